//! The model with its coupling rows priced: the [`Relaxation`] seam, and the blocks behind it.

mod block;
mod blocks;
mod blueprint;
pub mod cluster;
mod coupling;
mod decomposed;
mod estimate;
mod identical;
mod linear_block;
pub mod linking;
mod listing;
mod pool;
mod units;

use std::ops::Range;

pub use block::{Block, Flip, Offer, Prices, Totals};
pub use blocks::Blocks;
pub use blueprint::{BlockBlueprint, Blueprint, JointRow};
pub use coupling::Coupling;
pub use decomposed::{Copy, Custom, Customs, Decomposed, typical_price};
pub use estimate::Estimate;
pub use linear_block::{BlockKind, LinearBlock, Parts, priced_cost};
pub use listing::Listing;
pub use pool::Pool;
pub use units::units;

use crate::work::{Deadline, Team};

/// Up to this many coupling rows, the method runs as in the paper's small example, with nothing added for size.
pub const HANDFUL: usize = 8;

/// A block has no solution, so the model has none within the present bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

/// All blocks solved at the same multipliers, with no penalty.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Evaluation {
    /// Proved: no solution of the model costs less. Negative infinity if some block proved nothing.
    pub bound: f64,
    /// The Lagrangian at the solutions found. With exact subproblems it is the bound, up to rounding. Nothing if a
    /// block failed or ran out of time, since an older solution would overstate it.
    pub value: Option<f64>,
}

/// What a dual method needs of a relaxation. Each block has a current solution, which may be from older multipliers.
pub trait DualFunction {
    fn coupling(&self) -> &Coupling;

    /// The cost of the blocks' current solutions.
    fn cost(&self) -> f64;

    /// What they put into each coupling row.
    fn activity(&self) -> &[f64];

    /// Solves every block exactly. With `adopt`, the solutions must also replace the current ones.
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        adopt: bool,
        deadline: &Deadline,
    ) -> Result<Evaluation, Infeasible>;

    /// The blocks that can be re-solved apart.
    fn block_count(&self) -> usize {
        1
    }

    /// Re-solves a batch of blocks so that the penalised Lagrangian does not rise, and says whether any changed.
    fn improve(
        &mut self,
        _batch: Range<usize>,
        multipliers: &[f64],
        _penalty: f64,
        deadline: &Deadline,
    ) -> Result<bool, Infeasible> {
        self.evaluate(multipliers, true, deadline).map(|_| true)
    }

    /// Whether the blocks' current solutions satisfy the coupling rows.
    fn is_feasible(&self) -> bool {
        self.coupling().is_satisfied(self.activity())
    }
}

/// All blocks of a model, wherever they run. Only numbers and column ids cross this seam, a batch at a time, and
/// each call ends early once its deadline has passed.
pub trait Relaxation: DualFunction + Send {
    /// About the nanoseconds that re-solving every block once takes. It is the same on every machine.
    fn sweep_work(&self) -> u64;

    /// Whether no block needs an LP.
    fn is_light(&self) -> bool;

    /// The first of the blocks that are identical to this one, before any is restricted. Their number is its multiplicity.
    fn first_identical(&self, block: usize) -> usize;

    /// The blocks that are in this process, to be shared among ranks.
    fn into_blocks(self: Box<Self>) -> Blocks;

    /// The threads that it may use from now on.
    fn lend(&mut self, team: Team);

    /// Shows the current solutions' values that are not 0, or returns false if a block has none yet. The copies of
    /// a linking column each show a share, so that they add up to their mean.
    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool;

    /// As [`visit`](Self::visit), for those of a batch that are in this process.
    fn visit_batch(&self, batch: Range<usize>, visit: &mut dyn FnMut(usize, f64));

    /// Shows each block's number with its own part of the cost and the activity, or returns false if one cannot.
    fn account(&self, visit: &mut dyn FnMut(usize, &Totals)) -> bool;

    /// Holds the blocks within these bounds on the model's first columns, or without any, within their own.
    fn restrict(&mut self, bounds: Option<&[(f64, f64)]>);

    /// As [`evaluate`](DualFunction::evaluate), and returns the bound. It shows binary columns with their values,
    /// and how far the bound would rise if they had to take the other one. Past `limit` that may be understated.
    fn flip_costs(
        &mut self,
        multipliers: &[f64],
        limit: f64,
        deadline: &Deadline,
        visit: &mut dyn FnMut(usize, f64, f64),
    ) -> Result<f64, Infeasible>;

    /// Has each block, by itself and for its pool only, come near to `wanted` in the coupling rows.
    fn explore(&mut self, wanted: &Coupling, multipliers: &[f64], penalty: f64, deadline: &Deadline);

    /// For each block that has a pool, its solutions with which the model can cost at most the first limit, up to the second
    /// in number.
    /// Nothing if a block fails, or has a priced column that `integer` does not mark.
    fn list(
        &mut self,
        multipliers: &[f64],
        integer: &[bool],
        limits: (f64, usize),
        deadline: &Deadline,
    ) -> Option<Vec<Listing>>;

    /// The column pool: for each block that keeps its earlier solutions, its columns in the model and those solutions.
    fn pools(&self) -> Vec<(&[u32], &Pool)>;
}
