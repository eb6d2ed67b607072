//! The parts of the solver, as results credit them.

use serde::{Deserialize, Serialize};

/// A part of the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// The multiplier updates of the chosen method.
    Prices,
    /// Mending the blocks' solutions where they break coupling rows.
    Repair,
    /// Re-solving blocks under a growing penalty on violations.
    PenaltyCycles,
    /// Lagrangian variable fixing and branching.
    TreeSearch,
    /// Picking one earlier solution for each block, by a small MILP.
    Recombination,
    /// Freeing a few blocks of the best solution, and solving that MILP.
    Neighbourhood,
    /// The back end, on the whole model or on its LP relaxation.
    Backend,
    /// The solution that the caller gave.
    Given,
    /// Making solutions from the prices, and improving them by small moves.
    LocalSearch,
    /// The caller's own [`Heuristic`](crate::Heuristic).
    Custom,
    /// Fixing what the subproblem solutions agree on, and solving the rest as a MILP.
    Core,
    /// Giving all copies of the linking columns one value, and solving the blocks.
    Consensus,
    /// Rounding the average of the subproblem solutions, and solving the LP that is left.
    Rounding,
    /// The restricted master, whose duals finish what the multiplier updates began.
    Master,
    /// A plant's second relaxation, which has a block for each unit.
    UnitBlocks,
    /// Rounding the restricted master's solution up, one step at a time, with new columns after each.
    Dive,
}
