//! The best solution of one request, and the means of improving it: branching, rounding and the back end.

use super::branch::{BranchAndBound, Limits, Proof};
use super::rounding::Roundings;
use crate::backend::{Backend, Ending, Task, WarmLp};
use crate::engine::subproblem::{Answer, Request};
use crate::model::Model;

/// What a call to the back end proved.
pub struct Call {
    pub bound: f64,
    /// Whether it stopped at a limit.
    pub stopped: bool,
}

/// The best solution of one request so far.
pub struct Best<'a> {
    pub block: &'a Model,
    pub request: &'a Request<'a>,
    pub values: &'a mut [f64],
    pub cost: f64,
}

impl Best<'_> {
    /// Returns the cost of values that pass the checker. They may go on past the block's own columns.
    fn offer(&mut self, values: &[f64]) -> Option<f64> {
        let solution = self.block.check(&values[..self.values.len()]).ok()?;
        let cost = self.request.total(solution.values());
        if cost < self.cost {
            self.values.copy_from_slice(solution.values());
            self.cost = cost;
        }
        Some(cost)
    }

    fn point(&self, lp: &WarmLp) -> Vec<f64> {
        (0..self.values.len())
            .map(|column| lp.value(column).max(self.block.lower[column]).min(self.block.upper[column]))
            .collect()
    }

    pub fn search(&mut self, search: &mut BranchAndBound, limits: Limits) -> Proof {
        let deadline = self.request.deadline;
        search.search(self.cost, limits, &mut |lp| self.offer(&self.point(lp)), deadline)
    }

    /// Looks only for solutions below the request's cutoff. Returns the answer if that settles the request.
    pub fn search_below_cutoff(&mut self, search: &mut BranchAndBound, work: u64) -> Option<Answer> {
        let cutoff = self.request.cutoff;
        self.cost = cutoff;
        let proof = self.search(search, Limits::of_work(work));
        if self.cost < cutoff {
            return proof.finished.then_some(Answer::Feasible { bound: proof.bound });
        }
        self.cost = f64::INFINITY;
        (proof.bound >= cutoff - 1e-8 * cutoff.abs()).then_some(Answer::Infeasible)
    }

    /// The crude attempt: the LP, and its roundings if it is fractional.
    pub fn solve_root_and_round(&mut self, search: &mut BranchAndBound, limits: Limits) -> Proof {
        let root = self.search(search, Limits { nodes: 1, ..limits });
        if !root.finished {
            self.round(search);
        }
        root
    }

    fn round(&mut self, search: &mut BranchAndBound) {
        let deadline = self.request.deadline;
        let roundings = Roundings::new(self.point(&search.lp), &self.block.integer);
        // These are the likeliest to be feasible, so their continuous columns are worth another LP.
        for values in [roundings.by(f64::round), roundings.by(f64::ceil)] {
            if self.block.integer.contains(&false) {
                search.complete(&values, &mut |lp| self.offer(&self.point(lp)), deadline);
            } else {
                self.offer(&values);
            }
        }
        for values in std::iter::once(roundings.by(f64::floor)).chain(roundings.next_to_nearest()) {
            self.offer(&values);
        }
    }

    /// Has the back end solve `model`, within so many `nodes`. It stops at a solution that is `good_enough`.
    pub fn call(&mut self, backend: Backend, model: &Model, nodes: u64, good_enough: Option<f64>) -> Call {
        let start = (self.cost.is_finite() && self.request.penalty.is_none()).then(|| self.values.to_vec());
        let task = Task {
            start,
            node_limit: Some(nodes),
            good_enough,
            gap: 1e-8,
            light: true,
            ..Task::until(self.request.deadline)
        };
        let reply = backend.solve(model, &task);
        if let Some(values) = reply.values
            && self.offer(&values).is_none()
            && let Some(polished) = backend.polish(model, &values, &task.deadline)
        {
            self.offer(&polished);
        }
        let is_infeasible = reply.ending == Ending::Infeasible && self.cost.is_infinite();
        Call {
            bound: if is_infeasible { f64::INFINITY } else { reply.bound },
            stopped: reply.ending == Ending::Stopped,
        }
    }
}
