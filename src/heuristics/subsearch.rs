//! The model within narrower bounds, presolved and solved: what heuristics and the tree's leaves have in common.

use crate::backend::{Backend, Ending, LpEnding, Reply, Task, WarmLp};
use crate::engine::subproblem::solve_briefly;
use crate::model::Model;
use crate::model::numeric::{FAR, dot};
use crate::presolve::{Reduced, Reduction};

/// An LP of at most this many rows is solved sooner by the warm LP than by a call to HiGHS. microlp is never faster.
const MOST_WARM_ROWS: usize = 1500;

/// Branching on the warm LP gets about what HiGHS needs for its root, before HiGHS is called.
const BRIEF_WORK: u64 = 30_000_000;
/// With no HiGHS to follow, it gets this many nodes for each of the task's, since its own have no cuts.
const NODE_FACTOR: u64 = 8;

/// Nothing if presolve shows that there is no solution.
pub fn within(model: &Model, bounds: Vec<(f64, f64)>) -> Option<Reduced> {
    Some(Reduction::of_all_rows(model, bounds)?.apply(model))
}

/// Nothing unless it ends with a proof.
fn solve_warm(model: &Model, task: &Task) -> Option<Reply> {
    let mut lp = WarmLp::new(model, FAR);
    let cutoff = task.cutoff.unwrap_or(f64::INFINITY);
    lp.set_costs(&model.cost);
    let ending = lp.solve(cutoff - model.constant, &task.deadline);
    let bound = model.constant + lp.bound();
    let values: Vec<f64> = (0..model.column_count())
        .map(|column| lp.value(column).max(model.lower[column]).min(model.upper[column]))
        .collect();
    match ending {
        LpEnding::CutOff => Some(Reply { ending: Ending::Stopped, values: None, bound, duals: None }),
        LpEnding::Solved if bound.is_finite() && model.check(&values).is_ok() => {
            Some(Reply { ending: Ending::Optimal, values: Some(values), bound, duals: None })
        }
        _ => None,
    }
}

/// The task's start and the reply's values are for the whole model. Those are unchecked.
pub fn solve(reduced: &Reduced, backend: Backend, mut task: Task) -> Reply {
    let model = &reduced.model;
    let cutoff = task.cutoff.unwrap_or(f64::INFINITY);
    task.start = task.start.map(|start| reduced.columns.iter().map(|&column| start[column]).collect());
    task.start = task.start.filter(|start| model.check(start).is_ok());
    let has_integers = model.integer.contains(&true);
    let briefly = |node_limit: Option<u64>, work: u64| {
        solve_briefly(model, &Task { node_limit, ..task.clone() }, FAR, work)
    };
    let reply = match backend {
        Backend::Highs if model.row_count() > MOST_WARM_ROWS => backend.solve(model, &task),
        _ if !has_integers => solve_warm(model, &task).unwrap_or_else(|| backend.solve(model, &task)),
        _ if !task.solutions_only => backend.solve(model, &task),
        Backend::Microlp => briefly(task.node_limit.map(|nodes| nodes.saturating_mul(NODE_FACTOR)), u64::MAX),
        Backend::Highs => match briefly(None, BRIEF_WORK) {
            brief if brief.ending == Ending::Optimal => brief,
            brief => {
                let reply =
                    backend.solve(model, &Task { start: brief.values.clone().or(task.start), ..task });
                Reply { values: reply.values.or(brief.values), ..reply }
            }
        },
    };
    let cost = |values: &Vec<f64>| model.constant + dot(&model.cost, values);
    let reply = Reply { values: reply.values.filter(|values| cost(values) <= cutoff), ..reply };
    Reply { values: reply.values.map(|values| reduced.complete(&values)), ..reply }
}

/// The best continuous columns for the integers of `values`, if that costs less than the task's cutoff.
pub fn complete(model: &Model, values: &[f64], backend: Backend, task: Task) -> Option<Vec<f64>> {
    let range = |column: usize| {
        if model.integer[column] {
            (values[column].round(), values[column].round())
        } else {
            model.bounds(column)
        }
    };
    solve(&within(model, (0..model.column_count()).map(range).collect())?, backend, task).values
}
