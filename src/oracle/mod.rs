//! What solves a block at given prices, and the seam through which the coordinator reaches the blocks.

mod bin_block;
mod block;
mod coupling;
mod filling;
pub mod knapsack;
mod knapsack_block;
mod linear_block;
mod losses;
mod milp;
pub mod packing;
mod penalty;
mod relaxation;
mod simple;

pub use block::{Block, BlockKind, Infeasible, Offer, Prices, Totals};
pub use coupling::Coupling;
pub use filling::Filling;
pub use knapsack_block::{KnapsackOracle, KnapsackShape};
pub use linear_block::{LinearBlock, Parts};
pub use losses::Losses;
pub use milp::{MilpOracle, Policy, Subsolver, Subsolves, Tally};
pub use penalty::{Hinge, Penalty};
pub use relaxation::Relaxation;
pub use simple::{Choose, SingleColumn};

use crate::model::numeric::dot;
use crate::work::Deadline;

/// Solves one block: minimises a linear cost over the block's own rows, bounds and integrality conditions.
///
/// The solver believes what an oracle says about optimality and bounds, since it cannot check that. It does
/// check every solution of the whole model before reporting it.
pub trait Oracle: Send {
    /// Writes a solution to `values`, which has one entry per column of the block. On entry it holds the
    /// block's previous solution, or zeros on the first call.
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer;
}

/// One question to an [`Oracle`].
#[derive(Debug)]
pub struct Request<'a> {
    pub(crate) costs: &'a [f64],
    pub(crate) good_enough: Option<f64>,
    pub(crate) deadline: &'a Deadline,
    /// Whether the values passed in are a solution.
    pub(crate) previous: bool,
    /// Given only to oracles that can take it, and only where it cannot be folded into the costs.
    pub(crate) penalty: Option<Penalty<'a>>,
}

impl Request<'_> {
    /// The cost of each column at the current prices. Always minimise it, even if the model maximises.
    pub fn costs(&self) -> &[f64] {
        self.costs
    }

    /// If given, any solution that costs less will do. Otherwise the solver wants a bound.
    pub fn good_enough(&self) -> Option<f64> {
        self.good_enough
    }

    /// What `values` cost, with the penalty if there is one.
    pub(crate) fn total(&self, values: &[f64]) -> f64 {
        dot(self.costs, values) + self.penalty.map_or(0.0, |penalty| penalty.at(values))
    }

    /// Whether time is up. A slow oracle should ask now and then, and answer with what it has.
    pub fn should_stop(&self) -> bool {
        self.deadline.has_passed()
    }
}

/// What an [`Oracle`] found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// The values are a solution of least cost.
    Optimal,
    /// The values are a solution, and none costs less than `bound`.
    Feasible {
        /// Negative infinity if nothing is proved.
        bound: f64,
    },
    /// The block has no solution, at any prices.
    Infeasible,
    /// Nothing was found or proved. The block keeps its previous solution.
    Failed,
}
