//! What solves one block at given costs: the [`Subproblem`] seam, and the means that serve any block.

mod checked;
mod custom;
mod milp;
mod penalty;
mod single_column;

pub use checked::Checked;
pub use custom::{Emulated, FromOracle, Oracle};
pub use milp::{
    BACKEND_WORK_PER_CALL, BRIEF_NODES, BranchAndBound, GROWTH, MOST_BINARIES, Means, MilpSubproblem, Policy,
    ProofStep, Subsolver, Subsolves, Tabulated, Tally, backend_call_work, solve_briefly,
};
pub use penalty::{Hinge, Penalty};
pub use single_column::SingleColumn;

use crate::model::numeric::dot;
use crate::work::Deadline;

/// Solves one block: minimises a linear cost over the block's own solutions. It may keep any state between calls.
///
/// The solver believes what a subproblem says about optimality and bounds, since it cannot check that. It does
/// check every solution of the whole model before reporting it.
pub trait Subproblem: Send {
    /// Writes a solution to `values`, which has one entry per column of the block. On entry it holds the
    /// block's previous solution, or zeros on the first call.
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer;

    /// Whether [`solve`](Self::solve) keeps to [`Request::bounds`], which is how branching decisions arrive.
    /// If not, the solver imposes them in another way.
    fn takes_bounds(&self) -> bool {
        false
    }

    /// Whether [`solve`](Self::solve) adds [`Request::penalty`] to the cost. If not, it never gets one.
    fn takes_penalties(&self) -> bool {
        false
    }

    /// For the request that `values` has just answered, writes to `flips` how much more every solution costs that
    /// gives a binary column its other value. This lets the solver fix columns. Entries that are left alone claim
    /// nothing, and any may be understated, without harm past `limit`.
    #[expect(unused_variables)]
    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], limit: f64, flips: &mut [f64]) {}

    /// Internal: its best solutions in order, one for each setting of the `priced` columns, up to a cost and a number.
    /// Nothing unless it has a way of its own to find them.
    #[doc(hidden)]
    fn rank(&mut self, _request: &Request<'_>, _priced: &[usize], _limits: (f64, usize)) -> Option<Ranked> {
        None
    }

    /// Internal: each column's place in the order in which it decides them, if it has one.
    #[doc(hidden)]
    fn levels(&self) -> Option<std::sync::Arc<[u32]>> {
        None
    }

    /// Internal: the costs that the next request is likely to have. A whole batch is announced before any is solved.
    #[doc(hidden)]
    fn announce(&mut self, _costs: &[f64]) {}
}

/// Makes a further solver of one block, for a search that runs beside the others.
pub type MakeSubproblem = std::sync::Arc<dyn Fn() -> Box<dyn Subproblem> + Send + Sync>;

/// A block's best solutions, each as its columns that are not 0. No other setting costs less than `others`.
#[derive(Debug)]
pub struct Ranked {
    pub(crate) solutions: Vec<Vec<(usize, f64)>>,
    pub(crate) others: f64,
}

/// One question to a [`Subproblem`] or an [`Oracle`].
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub(crate) costs: &'a [f64],
    pub(crate) bounds: &'a [(f64, f64)],
    pub(crate) good_enough: Option<f64>,
    pub(crate) deadline: &'a Deadline,
    /// Whether the values passed in are a solution within the bounds.
    pub(crate) previous: bool,
    /// If every solution costs this or more, to 1e-8 of it, the block may answer that it is infeasible.
    pub(crate) cutoff: f64,
    /// Given only where it cannot be folded into the costs.
    pub(crate) penalty: Option<Penalty<'a>>,
}

impl<'a> Request<'a> {
    /// For a bound, with no penalty and no previous solution.
    pub(crate) fn exact(costs: &'a [f64], bounds: &'a [(f64, f64)], deadline: &'a Deadline) -> Self {
        Self {
            costs,
            bounds,
            good_enough: None,
            deadline,
            previous: false,
            cutoff: f64::INFINITY,
            penalty: None,
        }
    }

    /// The cost of each column at the current prices. Always minimise it, even if the model maximises.
    pub fn costs(&self) -> &[f64] {
        self.costs
    }

    /// The lower and upper bound of each column, as fixing and branching have narrowed them.
    pub fn bounds(&self) -> &[(f64, f64)] {
        self.bounds
    }

    /// What `values` pay for the coupling rows that they violate, given the other blocks' solutions. It is convex
    /// and piecewise linear. Where it is linear in the columns it is part of the costs, and this is 0.
    pub fn penalty(&self, values: &[f64]) -> f64 {
        self.penalty.map_or(0.0, |penalty| penalty.at(values))
    }

    /// If given, any solution that costs less will do. Otherwise the solver wants a bound.
    pub fn good_enough(&self) -> Option<f64> {
        self.good_enough
    }

    /// What `values` cost, with the penalty.
    pub(crate) fn total(&self, values: &[f64]) -> f64 {
        dot(self.costs, values) + self.penalty(values)
    }

    /// Whether time is up. A slow subproblem should ask now and then, and answer with what it has.
    pub fn should_stop(&self) -> bool {
        self.deadline.has_passed()
    }
}

/// What a [`Subproblem`] or an [`Oracle`] found.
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
    /// The block has no solution within the bounds, at any prices.
    Infeasible,
    /// Nothing was found or proved. The block keeps its previous solution.
    Failed,
}
