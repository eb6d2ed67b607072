//! microlp: pure Rust, so it also runs in the browser.

use std::time::Duration;

use microlp::{
    ComparisonOp, Error, OptimizationDirection, Problem, ResumeOptions, SolveOptions, SolveOutcome,
};
use microlp::{TerminationReason, Variable};

use super::{Ending, Reply, Task};
use crate::model::{Model, tighten};

/// The longest that microlp runs before the deadline is looked at.
const SLICE: Duration = Duration::from_millis(50);
/// Nodes between two looks at whether the incumbent is good enough.
const NODES_PER_LOOK: u64 = 20;

/// microlp holds integers in 32 bits. Bounds within this leave a gap that an LP cannot cross by rounding.
const RANGE: f64 = 1e9;
/// It takes a bound from 2⁵² on for infinite, so those from here on are given as rows.
const LARGEST_BOUND: f64 = 1e15;
/// Each integer that is unlimited both ways needs two LPs to rule out what lies beyond the range.
const MOST_FREE_INTEGERS: usize = 20;

/// Whether an integer's bounds are within microlp's range.
pub fn holds((lower, upper): (f64, f64)) -> bool {
    lower >= -RANGE && upper <= RANGE
}

/// A bound for the solutions in which some integer is beyond the range, by the LPs that `solve` solves.
pub fn beyond_range(model: &Model, solve: impl Fn(&Model) -> Reply) -> Reply {
    let is_wide = |model: &Model, column: usize| model.integer[column] && !holds(model.bounds(column));
    let mut least = Reply::without_values(Ending::Infeasible);
    if !(0..model.column_count()).any(|column| is_wide(model, column)) {
        return least;
    }
    // The distances of those integers from their one near bound add up to at least the gap.
    let (implied, mut distances, mut limit, mut rows) = (tighten(model), Vec::new(), RANGE, Vec::new());
    for column in (0..model.column_count()).filter(|&column| is_wide(&implied, column)) {
        match implied.bounds(column) {
            (lower, _) if lower.abs() <= RANGE => {
                distances.push((column, 1.0));
                limit += lower;
            }
            (_, upper) if upper.abs() <= RANGE => {
                distances.push((column, -1.0));
                limit -= upper;
            }
            _ => rows.extend([1.0, -1.0].map(|sign| (vec![(column, sign)], RANGE))),
        }
    }
    if rows.len() > 2 * MOST_FREE_INTEGERS {
        return solve(model);
    }
    rows.extend((!distances.is_empty()).then_some((distances, limit)));
    for (terms, limit) in rows {
        let mut beyond = implied.clone().into_owned();
        beyond.push_row("", terms, (limit, f64::INFINITY));
        match solve(&beyond) {
            reply if reply.ending == Ending::Unbounded => return reply,
            reply if reply.ending == Ending::Infeasible => {}
            reply if least.ending == Ending::Infeasible || reply.bound < least.bound => least = reply,
            _ => {}
        }
    }
    least
}

enum State {
    Fresh(Box<Problem>),
    Running(Box<SolveOutcome>),
    Ended,
}

/// A solve that goes on in slices. What it says holds for the solutions whose integers fit 32 bits.
pub struct Sliced {
    state: State,
    variables: Vec<Variable>,
    task: Task,
    nodes: u64,
    pub reply: Reply,
    objective: f64,
}

impl Sliced {
    pub fn new(model: &Model, task: Task) -> Self {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut add = |column: usize| {
            let (cost, (lower, upper)) = (model.cost[column], model.bounds(column));
            let fits = lower <= f64::from(i32::MAX) && upper >= f64::from(i32::MIN);
            if model.integer[column] && !task.relaxed && fits {
                return problem.add_integer_var(cost, (lower as i32, upper as i32));
            }
            let near = |end: f64, open: f64| if end.abs() < LARGEST_BOUND { end } else { open };
            let variable =
                problem.add_var(cost, (near(lower, f64::NEG_INFINITY), near(upper, f64::INFINITY)));
            for (end, relation) in [(lower, ComparisonOp::Ge), (upper, ComparisonOp::Le)] {
                if end.is_finite() && end.abs() >= LARGEST_BOUND {
                    problem.add_constraint([(variable, 1.0)], relation, end);
                }
            }
            variable
        };
        let variables: Vec<_> = (0..model.column_count()).map(&mut add).collect();
        // The gap is relative to the whole objective, so the constant must be in it.
        if model.constant != 0.0 {
            problem.add_var(model.constant, (1.0, 1.0));
        }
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
        let (state, reply) = (State::Fresh(Box::new(problem)), Reply::without_values(Ending::Stopped));
        Self { state, variables, task, nodes: 0, reply, objective: f64::INFINITY }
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
                options.tolerances.prune_epsilon = 1e-12;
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
        // A panic counts as a failure of this one solve. In the browser it cannot be caught, and ends the worker.
        let resumed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.resume()));
        let outcome = match resumed {
            Ok(Ok(outcome)) => outcome,
            failure => {
                self.reply.ending = match failure {
                    Ok(Err(Error::Infeasible)) => Ending::Infeasible,
                    Ok(Err(Error::Unbounded)) => Ending::Unbounded,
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
        self.reply.bound = bound.unwrap_or(f64::NEG_INFINITY);

        let closed = matches!(
            outcome.termination_reason(),
            TerminationReason::ProvenOptimal | TerminationReason::MipGap
        );
        let satisfied = self.task.good_enough.is_some_and(|enough| self.objective < enough);
        if closed {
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
