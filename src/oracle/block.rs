//! A block as the coordinator sees it: prices go in, a solution and a bound come out.

use serde::{Deserialize, Serialize};

use super::{Coupling, Hinge};
use crate::work::Deadline;

/// What solves a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BlockKind {
    SingleColumn,
    Knapsack,
    Choose,
    /// A job whose way through time is found by dynamic programming.
    Route,
    Milp,
    Custom,
}

impl BlockKind {
    /// Whether a solve takes microseconds.
    pub fn is_light(self) -> bool {
        !matches!(self, Self::Milp | Self::Custom)
    }
}

/// A block has no solution, so the model has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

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
    /// The least priced cost found, and one that is proved not to be undercut.
    pub found: f64,
    pub bound: f64,
    /// The sum of the sizes of the terms in `bound`, which limits its rounding error.
    pub magnitude: f64,
}

/// The cost of the blocks' current solutions, and what they put into each coupling row.
#[derive(Clone, Debug)]
pub struct Totals {
    pub cost: f64,
    pub activity: Vec<f64>,
}

/// Solutions that a block has had.
#[derive(Clone, Copy, Debug)]
pub struct Memory<'a> {
    /// The model's column behind each value, or nothing for a copy of a linking column.
    pub columns: &'a [Option<u32>],
    pub solutions: &'a [Vec<f64>],
    /// How often a solution came that was not among them.
    pub discoveries: u64,
}

pub trait Block: Send {
    fn kind(&self) -> BlockKind;

    fn columns(&self) -> usize;

    /// Solves the block, and holds the solution ready. The current one stays current.
    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible>;

    /// The solution that is ready, for the block's twins. Blocks that never have twins need not give it.
    fn ready(&self) -> &[f64] {
        &[]
    }

    /// Holds a twin's solution ready.
    fn make_ready(&mut self, _values: &[f64]) {}

    fn memory(&self) -> Option<Memory<'_>> {
        None
    }

    /// Makes the solution that is ready the current one. Returns whether anything changed.
    fn adopt(&mut self, totals: &mut Totals) -> bool;

    /// Shows each column of the current solution that is not 0, or returns false if there is no solution yet.
    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool;
}
