//! microlp: pure Rust, so it also runs in the browser.

use std::time::Duration;

use microlp::{
    ComparisonOp, Error, OptimizationDirection, Problem, ResumeOptions, SolveOptions, SolveOutcome,
};
use microlp::{TerminationReason, Variable};

use super::{Ending, Reply, Task};
use crate::model::Model;

/// The longest that microlp runs before the deadline is looked at.
const SLICE: Duration = Duration::from_millis(50);
/// Nodes between two looks at whether the incumbent is good enough.
const NODES_PER_LOOK: u64 = 20;

/// Sides and coefficients within this size keep integers far inside an `i32`.
const MODEST: f64 = 1e6;

enum State {
    Fresh(Box<Problem>),
    Running(Box<SolveOutcome>),
    Ended,
}

/// A solve that goes on in slices.
pub struct Sliced {
    state: State,
    /// The LP relaxation, for as long as it has yet to be solved first.
    relaxation: Option<Box<Sliced>>,
    variables: Vec<Variable>,
    task: Task,
    constant: f64,
    /// False if an integer's range had to be cut to fit an `i32`, so that no bound or verdict can be trusted.
    whole_range: bool,
    pub nodes: u64,
    pub reply: Reply,
    objective: f64,
}

impl Sliced {
    pub fn new(model: &Model, task: Task) -> Self {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let (mut whole_range, mut unlimited) = (true, false);
        let mut add = |column: usize| {
            let (lower, upper) = model.bounds(column);
            if task.relaxed || !model.integer[column] {
                return problem.add_var(model.cost[column], (lower, upper));
            }
            whole_range &=
                [lower, upper].iter().all(|end| end.is_infinite() || end.abs() < f64::from(i32::MAX));
            unlimited |= (upper - lower).is_infinite();
            problem.add_integer_var(model.cost[column], (lower as i32, upper as i32))
        };
        let variables: Vec<_> = (0..model.column_count()).map(&mut add).collect();
        for row in (0..model.row_count()).filter(|&row| !model.matrix.span(row).is_empty()) {
            let terms = || model.matrix.line(row).map(|(column, value)| (variables[column], value));
            match model.row_bounds(row) {
                (lower, upper) if lower == upper => problem.add_constraint(terms(), ComparisonOp::Eq, lower),
                (lower, upper) => [(lower, ComparisonOp::Ge), (upper, ComparisonOp::Le)]
                    .into_iter()
                    .filter(|side| side.0.is_finite())
                    .for_each(|(end, relation)| problem.add_constraint(terms(), relation, end)),
            }
        }
        // microlp takes the ends of an `i32` for true bounds. Large numbers could carry an unlimited integer past
        // them, and so could an objective that falls without limit, which the LP tells.
        let sides = model.row_lower.iter().chain(&model.row_upper).chain(&model.lower).chain(&model.upper);
        let modest = sides.filter(|side| side.is_finite()).all(|side| side.abs() < MODEST)
            && model.matrix.values.iter().all(|value| (1.0 / MODEST..MODEST).contains(&value.abs()));
        whole_range &= modest || !unlimited;
        let relaxation = unlimited
            .then(|| Box::new(Self::new(model, Task { relaxed: true, ..Task::until(&task.deadline) })));
        let (state, reply) = (State::Fresh(Box::new(problem)), Reply::without_values(Ending::Stopped));
        Self {
            state,
            relaxation,
            variables,
            task,
            constant: model.constant,
            whole_range,
            nodes: 0,
            reply,
            objective: f64::INFINITY,
        }
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Ended)
    }

    fn resume(&mut self) -> Result<SolveOutcome, Error> {
        let task = &self.task;
        let time_limit = Some(task.deadline.remaining().map_or(SLICE, |left| left.min(SLICE)));
        let look = task.good_enough.map(|_| NODES_PER_LOOK - self.nodes % NODES_PER_LOOK);
        let node_limit =
            task.node_limit.map(|limit| limit.saturating_sub(self.nodes)).into_iter().chain(look).min();
        match std::mem::replace(&mut self.state, State::Ended) {
            State::Fresh(problem) => {
                let mut options = SolveOptions::default();
                (options.time_limit, options.node_limit, options.mip_gap) =
                    (time_limit, node_limit, task.gap);
                options.warm_start = task
                    .start
                    .as_ref()
                    .map(|start| self.variables.iter().copied().zip(start.clone()).collect());
                if task.careful {
                    (options.int_tol, options.tolerances.feasibility) = (1e-10, 1e-9);
                }
                problem.solve_with(options)
            }
            State::Running(outcome) => {
                let mut options = ResumeOptions::default();
                (options.time_limit, options.node_limit, options.mip_gap) =
                    (time_limit, node_limit, Some(task.gap));
                outcome.resume_with(options)
            }
            State::Ended => Err(Error::InvalidOperation(String::new())),
        }
    }

    /// Works for one slice, and returns whether it found a better solution.
    pub fn advance(&mut self) -> bool {
        if self.has_ended() {
            return false;
        }
        if let Some(mut lp) = self.relaxation.take() {
            lp.advance();
            match lp.reply.ending {
                _ if !lp.has_ended() => self.relaxation = Some(lp),
                Ending::Unbounded => (self.state, self.reply) = (State::Ended, lp.reply),
                Ending::Optimal => {
                    self.whole_range &= lp.reply.values.iter().flatten().all(|value| value.abs() < 1e9)
                }
                ending => self.whole_range &= ending == Ending::Infeasible,
            }
            return false;
        }
        // A panic counts as a failure of this one solve. In the browser it cannot be caught, and ends the worker.
        let resumed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.resume()));
        let outcome = match resumed {
            Ok(Ok(outcome)) => outcome,
            failure => {
                self.reply.ending = match failure {
                    Ok(Err(Error::Infeasible)) if self.whole_range => Ending::Infeasible,
                    Ok(Err(Error::Unbounded)) if self.whole_range => Ending::Unbounded,
                    _ => Ending::Failed,
                };
                return false;
            }
        };
        self.nodes = outcome.stats().nodes_solved;
        let better = outcome.solution().filter(|found| found.objective() < self.objective);
        if let Some(found) = better {
            self.objective = found.objective();
            self.reply.values =
                Some(self.variables.iter().map(|&variable| found.var_value(variable)).collect());
        }
        let improved = better.is_some();
        let bound = if outcome.is_optimal() { Some(self.objective) } else { outcome.stats().best_bound };
        self.reply.bound =
            bound.filter(|_| self.whole_range).map_or(f64::NEG_INFINITY, |bound| bound + self.constant);

        let closed = matches!(
            outcome.termination_reason(),
            TerminationReason::ProvenOptimal | TerminationReason::MipGap
        );
        let satisfied = self.task.good_enough.is_some_and(|enough| self.objective + self.constant < enough);
        if closed && self.whole_range {
            self.reply.ending = Ending::Optimal;
        }
        let spent =
            self.task.node_limit.is_some_and(|limit| self.nodes >= limit) || self.task.deadline.has_passed();
        if !(closed || satisfied || spent) {
            self.state = State::Running(Box::new(outcome));
        }
        improved
    }
}

pub fn solve(model: &Model, task: &Task) -> Reply {
    let mut solve = Sliced::new(model, task.clone());
    while !solve.has_ended() {
        solve.advance();
    }
    solve.reply
}
