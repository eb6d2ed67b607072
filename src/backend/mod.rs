//! One interface to LP and MILP solvers.

mod micro;

use crate::model::Model;
use crate::work::Deadline;

/// What a back end is asked to do.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub deadline: Deadline,
}

/// How a back end's run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Optimal,
    Infeasible,
    Unbounded,
    /// A limit was reached.
    Stopped,
    Failed,
}

/// A back end's result. Its values have not been checked.
#[derive(Clone, Debug)]
pub struct Reply {
    pub ending: Ending,
    pub values: Option<Vec<f64>>,
}

/// Minimises `model`.
pub fn solve(model: &Model, task: &Task) -> Reply {
    micro::solve(model, task)
}
