//! A block as the coordinator sees it: prices go in, a solution and a bound come out.

use super::{Coupling, Infeasible, Listing, Pool};
use crate::engine::subproblem::Hinge;
use crate::work::Deadline;

/// What a block is asked.
#[derive(Clone, Copy, Debug)]
pub struct Prices<'a> {
    pub coupling: &'a Coupling,
    pub multipliers: &'a [f64],
    /// What all blocks' current solutions put into the coupling rows, and the weight of the rows' violation.
    pub activity: &'a [f64],
    pub penalty: f64,
    /// Whether a bound is wanted, or only a solution better than the last.
    pub exact: bool,
    pub deadline: &'a Deadline,
}

impl Prices<'_> {
    pub fn hinge(&self, row: usize) -> Hinge {
        Hinge::new((self.coupling.lower[row], self.coupling.upper[row]), self.multipliers[row], self.penalty)
    }
}

/// A block's reply. The numbers are priced costs, and mean something only if a bound was wanted.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    /// Whether the block holds a new solution, no worse than its current one.
    pub ready: bool,
    /// Whether it did its search, and neither failed nor ran out of time.
    pub fresh: bool,
    /// The least priced cost found, and one that is proved not to be undercut.
    pub found: f64,
    pub bound: f64,
    /// The sum of the sizes of the terms in `bound`, which limits its rounding error.
    pub magnitude: f64,
}

/// A binary column of the model with its value in a block's solution, and how far the other value would raise the bound.
#[derive(Clone, Copy, Debug)]
pub struct Flip {
    pub column: u32,
    pub value: f64,
    pub rise: f64,
}

/// The cost of the blocks' current solutions, and what they put into each coupling row.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Totals {
    pub cost: f64,
    pub activity: Vec<f64>,
}

/// What [`Blocks`](super::Blocks) holds. Most are a [`Subproblem`](crate::Subproblem) over columns. Others
/// read the multipliers directly, which spares them a pass over all their columns.
pub trait Block: Send {
    /// Whether solving it takes an LP.
    fn needs_lp(&self) -> bool {
        false
    }

    /// About the nanoseconds that re-solving it takes.
    fn work(&self) -> u64;

    /// Learns what it is about to be asked, before any block of the batch is.
    fn announce(&mut self, _prices: Prices<'_>) {}

    /// Solves the block, and holds the solution ready. The current one stays current.
    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible>;

    /// As [`ask`](Self::ask) for a bound, with the flips of that solution. Past `limit` they may be understated.
    fn ask_with_flips(&mut self, prices: Prices<'_>, _limit: f64) -> Result<(Offer, Vec<Flip>), Infeasible> {
        Ok((self.ask(prices)?, Vec::new()))
    }

    /// The solution that is ready, for identical blocks. Those that are never identical need not give it.
    fn ready(&self) -> &[f64] {
        &[]
    }

    /// Holds an identical block's solution ready.
    fn make_ready(&mut self, _values: &[f64]) {}

    /// Its columns in the model, and the solutions that it has had.
    fn pool(&self) -> Option<(&[u32], &Pool)> {
        None
    }

    /// Takes bounds on the model's columns, and returns its own. One that ignores them still gives valid bounds.
    fn restrict(&mut self, _bounds: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        &[]
    }

    /// For a block that has a pool: its solutions up to a priced cost, and up to a number.
    fn list(&mut self, _prices: Prices<'_>, _integer: &[bool], _limits: (f64, usize)) -> Option<Listing> {
        None
    }

    /// Adds the current solution to `totals`, for the restricted master and for debug assertions. Returns whether it can.
    fn account(&self, _totals: &mut Totals) -> bool {
        false
    }

    /// Makes the solution that is ready the current one. Returns whether anything changed.
    fn adopt(&mut self, totals: &mut Totals) -> bool;

    /// Shows each column of the current solution that is not 0, or returns false if there is no solution yet.
    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool;
}
