//! microlp: pure Rust, so it also runs in the browser.

use microlp::{ComparisonOp, Error, OptimizationDirection, Problem, SolveOptions};

use super::{Ending, Reply, Task};
use crate::model::Model;

pub fn solve(model: &Model, task: &Task) -> Reply {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<_> =
        (0..model.column_count()).map(|j| problem.add_var(model.cost[j], model.bounds(j))).collect();
    for row in 0..model.row_count() {
        let terms = || model.matrix.line(row).map(|(column, value)| (variables[column], value));
        let (lower, upper) = model.row_bounds(row);
        for (end, relation) in [(lower, ComparisonOp::Ge), (upper, ComparisonOp::Le)] {
            if end.is_finite() {
                problem.add_constraint(terms(), relation, end);
            }
        }
    }
    let mut options = SolveOptions::default();
    options.time_limit = task.deadline.remaining();
    match problem.solve_with(options) {
        Ok(outcome) => Reply {
            ending: if outcome.is_optimal() { Ending::Optimal } else { Ending::Stopped },
            values: outcome.solution().map(|found| variables.iter().map(|&v| found.var_value(v)).collect()),
        },
        Err(Error::Infeasible) => Reply { ending: Ending::Infeasible, values: None },
        Err(Error::Unbounded) => Reply { ending: Ending::Unbounded, values: None },
        Err(_) => Reply { ending: Ending::Failed, values: None },
    }
}
