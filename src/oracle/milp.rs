//! Blocks of no known form, solved by a back end.
//!
//! With ordinal optimisation (Liu, Luh, Bragin and Yan, 2020) the LP relaxation and its roundings come first, and
//! branch-and-cut runs only if none of them satisfies the surrogate condition.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::{Answer, Oracle, Penalty, Request};
use crate::backend::{Backend, Ending, Reply, Task};
use crate::model::Model;
use crate::model::numeric::dot;

/// HiGHS spends some milliseconds on the smallest MILP. Below this size microlp is tried first, with this many nodes.
const TINY_ENTRIES: usize = 400;
const TINY_NODES: u64 = 1000;
/// The node limit of a first exact solve. It grows fourfold each time it is hit, so one hard block cannot
/// take a whole run's time at prices that are still poor.
const FIRST_NODE_LIMIT: u64 = 4000;
/// All roundings of this many fractional columns are tried. Where each needs an LP, only the first few are.
const MOST_FRACTIONS: usize = 5;
const MOST_ROUNDING_LPS: usize = 2;

/// How blocks are solved between two bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Subsolver {
    /// Fast oracles where they fit. Other blocks try their earlier solutions, and then go on as in `Crude`.
    #[default]
    Auto,
    /// Branch-and-cut goes on past its first improvement, with no crude attempt. Fast oracles work as in `Auto`.
    Exact,
    /// The LP relaxation and its roundings, and branch-and-cut only if they fail, until its first improvement.
    Crude,
    /// As `Crude`, but with no branch-and-cut. Bounds are then those of the blocks' LP relaxations.
    CrudeOnly,
}

/// How often each means was the last one needed for a block that has no fast oracle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Subsolves {
    /// An earlier solution of the block was good enough.
    pub remembered: u64,
    /// The LP relaxation or one of its roundings settled it.
    pub crude: u64,
    /// Branch-and-cut was called in a step.
    pub branch_and_cut: u64,
    /// The block was solved for a bound.
    pub for_bounds: u64,
    /// The back end failed, and the block kept its solution.
    pub failed: u64,
}

/// [`Subsolves`] as the blocks count them, on any thread.
#[derive(Debug, Default)]
pub struct Tally([AtomicU64; 5]);

#[derive(Clone, Copy)]
pub(super) enum Means {
    Remembered,
    Crude,
    BranchAndCut,
    ForBounds,
    Failed,
}

impl Tally {
    pub(super) fn count(&self, means: Means) {
        self.0[means as usize].fetch_add(1, Ordering::Relaxed);
    }

    pub fn read(&self) -> Subsolves {
        let [remembered, crude, branch_and_cut, for_bounds, failed] =
            self.0.each_ref().map(|n| n.load(Ordering::Relaxed));
        Subsolves { remembered, crude, branch_and_cut, for_bounds, failed }
    }
}

/// What all back-end oracles of a run share.
#[derive(Clone, Debug)]
pub struct Policy {
    pub backend: Backend,
    pub subsolver: Subsolver,
    /// How far a column goes toward an infinite bound when that pays.
    pub far: f64,
    pub tally: Arc<Tally>,
}

pub struct MilpOracle {
    model: Model,
    policy: Policy,
    tiny: bool,
    node_limit: u64,
}

/// The block with one column per direction in which each hinge can be left, which makes the penalty linear.
fn with_penalty(block: &Model, penalty: Penalty<'_>) -> Model {
    let mut model = block.clone();
    for (line, hinge) in penalty.hinges.iter().enumerate() {
        let inside = model.add_column("", hinge.slope, (hinge.lower, hinge.upper), false).0;
        let [over, under] = [(); 2].map(|()| model.add_continuous("", hinge.weight, 0.0..).0);
        model.push_row(
            "",
            penalty.terms.line(line).chain([(inside, -1.0), (over, -1.0), (under, 1.0)]),
            (0.0, 0.0),
        );
    }
    model
}

impl MilpOracle {
    pub fn new(model: Model, policy: Policy) -> Self {
        let in_range = |column: usize| {
            !model.integer[column] || model.lower[column].abs().max(model.upper[column].abs()) < 1e9
        };
        let tiny = policy.backend == Backend::Highs
            && (0..model.column_count()).all(in_range)
            && model.matrix.values.len() <= TINY_ENTRIES;
        Self { model, policy, tiny, node_limit: FIRST_NODE_LIMIT }
    }

    fn call(&mut self, model: &Model, task: Task) -> Reply {
        let task = Task { light: true, ..task };
        let mut start = task.start.clone();
        if self.tiny {
            let reply = Backend::Microlp.solve(model, &Task { node_limit: Some(TINY_NODES), ..task.clone() });
            let enough =
                |values: &Vec<f64>| task.good_enough.is_some_and(|cost| dot(&model.cost, values) < cost);
            let late = task.deadline.has_passed();
            if late || reply.ending == Ending::Optimal || reply.values.as_ref().is_some_and(enough) {
                return reply;
            }
            self.tiny = reply.ending == Ending::Unbounded;
            start = reply.values.or(start);
        }
        self.policy.backend.solve(model, &Task { start, ..task })
    }

    /// Calls the back end. A block that is unbounded at these prices is solved within a box, and gives no bound.
    fn call_boxed(&mut self, model: &Model, task: Task) -> Reply {
        let reply = self.call(model, task.clone());
        if reply.ending != Ending::Unbounded {
            return reply;
        }
        let mut boxed = model.clone();
        for (lower, upper) in boxed.lower.iter_mut().zip(&mut boxed.upper).take(self.model.column_count()) {
            let origin = 0f64.max(*lower).min(*upper);
            (*lower, *upper) = (lower.max(origin - self.policy.far), upper.min(origin + self.policy.far));
        }
        Reply {
            ending: Ending::Stopped,
            bound: f64::NEG_INFINITY,
            ..self.call(&boxed, Task { start: None, ..task })
        }
    }

    /// The block's own columns of a back end's solution, if they pass the checker.
    fn checked(&self, values: &[f64]) -> Option<Vec<f64>> {
        self.model.check(&values[..self.model.column_count()]).ok().map(|solution| solution.values().to_vec())
    }

    /// The best feasible rounding of an LP solution.
    fn round(&self, model: &Model, point: &[f64], request: &Request<'_>) -> Option<Vec<f64>> {
        let off = |column: usize| (point[column] - point[column].round()).abs();
        let mut fractional: Vec<usize> =
            (0..point.len()).filter(|&j| model.integer[j] && off(j) > 1e-6).collect();
        if fractional.is_empty() {
            return self.checked(point);
        }
        fractional.sort_by(|&a, &b| off(b).total_cmp(&off(a)));
        let rounded = |up: &dyn Fn(usize, usize) -> bool| {
            let mut values = point.to_vec();
            for (rank, &j) in fractional.iter().enumerate() {
                values[j] = if up(rank, j) { point[j].ceil() } else { point[j].floor() };
            }
            values
        };
        let near = |flips: usize| {
            rounded(&|rank, j| {
                (point[j].round() > point[j]) != (rank < MOST_FRACTIONS && flips >> rank & 1 == 1)
            })
        };
        let extremes = [near(0), rounded(&|_, _| true), rounded(&|_, _| false)];
        let candidates = extremes.into_iter().chain((1..1 << fractional.len().min(MOST_FRACTIONS)).map(near));
        let lps = if self.model.integer.contains(&false) { MOST_ROUNDING_LPS } else { 0 };
        let backend = if self.tiny { Backend::Microlp } else { self.policy.backend };
        let feasible = candidates.enumerate().filter_map(|(number, values)| {
            self.checked(&if number < lps {
                backend.polish(model, &values, request.deadline)?
            } else {
                values
            })
        });
        feasible
            .map(|values| (request.total(&values), values))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }

    /// The answer of the LP relaxation and its roundings, if that settles the request.
    fn solve_crudely(&mut self, model: &Model, request: &Request<'_>, values: &mut [f64]) -> Option<Answer> {
        let lp = self.call_boxed(model, Task { relaxed: true, ..Task::until(request.deadline) });
        if lp.ending == Ending::Infeasible {
            return Some(Answer::Infeasible);
        }
        let current = request.previous.then(|| request.total(values));
        let enough = current.map_or(f64::INFINITY, improving);
        let rounded =
            lp.values.filter(|_| lp.bound < enough).and_then(|point| self.round(model, &point, request));
        let better = rounded.filter(|rounded| request.total(rounded) < enough);
        better.iter().for_each(|rounded| values.copy_from_slice(rounded));
        // A block needs one first solution, even where branch-and-cut is otherwise ruled out.
        let settled = better.is_some()
            || lp.bound >= enough
            || (self.policy.subsolver == Subsolver::CrudeOnly && request.previous);
        settled.then_some(Answer::Feasible { bound: lp.bound })
    }

    fn branch_and_cut(&mut self, model: &Model, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let task = Task {
            start: (request.previous && request.penalty.is_none()).then(|| values.to_vec()),
            good_enough: request
                .good_enough
                .filter(|_| self.policy.subsolver != Subsolver::Exact)
                .map(improving),
            node_limit: Some(self.node_limit),
            gap: 1e-8,
            ..Task::until(request.deadline)
        };
        let reply = self.call_boxed(model, task);
        if reply.ending == Ending::Stopped && request.good_enough.is_none() && !request.should_stop() {
            self.node_limit = self.node_limit.saturating_mul(4);
        }
        let polished =
            |found: &[f64]| self.checked(&self.policy.backend.polish(model, found, request.deadline)?);
        match reply.values.and_then(|found| self.checked(&found).or_else(|| polished(&found))) {
            Some(found) => values.copy_from_slice(&found),
            None if reply.ending == Ending::Infeasible && !request.previous => return Answer::Infeasible,
            None if reply.ending == Ending::Stopped && request.previous => {}
            None => {
                self.policy.tally.count(Means::Failed);
                return Answer::Failed;
            }
        }
        Answer::Feasible { bound: reply.bound }
    }
}

/// A cost that is below `cost` by more than a back end's noise.
fn improving(cost: f64) -> f64 {
    if cost.is_finite() { cost - 1e-8 * cost.abs() - 1e-12 } else { cost }
}

impl Oracle for MilpOracle {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        // Lack of time says nothing about the block, and must not change how it is solved later.
        if request.should_stop() {
            return Answer::Failed;
        }
        self.model.cost.copy_from_slice(request.costs);
        let model =
            request.penalty.map_or_else(|| self.model.clone(), |penalty| with_penalty(&self.model, penalty));
        let (subsolver, for_bound) = (self.policy.subsolver, request.good_enough.is_none());
        let crude_first = subsolver == Subsolver::CrudeOnly || (subsolver != Subsolver::Exact && !for_bound);
        let crude = crude_first.then(|| self.solve_crudely(&model, request, values)).flatten();
        self.policy.tally.count(match crude {
            _ if for_bound => Means::ForBounds,
            Some(_) => Means::Crude,
            None => Means::BranchAndCut,
        });
        crude.unwrap_or_else(|| self.branch_and_cut(&model, request, values))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::{Deadline, Interrupt};

    #[test]
    fn a_call_without_time_leaves_no_trace() {
        let mut model = Model::default();
        let x = model.add_integer("x", 0.0, 0.0..=9.0);
        model.add_row("row", [(x, 2.0)], ..=7.0);
        let policy = Policy {
            backend: Backend::default(),
            subsolver: Subsolver::Auto,
            far: 10.0,
            tally: Arc::default(),
        };
        let (mut oracle, interrupt, mut values) =
            (MilpOracle::new(model, policy), Interrupt::default(), [0.0]);
        let (before, passed) = ((oracle.tiny, oracle.node_limit), Deadline::new(None, interrupt.clone()));
        interrupt.request();
        let request =
            Request { costs: &[-1.0], good_enough: None, deadline: &passed, previous: false, penalty: None };
        assert_eq!(oracle.solve(&request, &mut values), Answer::Failed);
        assert_eq!(
            ((oracle.tiny, oracle.node_limit), oracle.policy.tally.read()),
            (before, Subsolves::default())
        );
        oracle.solve(&Request { deadline: &Deadline::default(), ..request }, &mut values);
        assert_eq!(values, [3.0]);
    }
}
