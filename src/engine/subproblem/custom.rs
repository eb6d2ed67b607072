//! The caller's own subproblems: the simple [`Oracle`], and what stands in for abilities that one lacks.

use super::{Answer, Request, Subproblem};
use crate::model::Condition;

/// The simplest way to solve a block whose rows are written out: at given costs, with no penalty and no branching
/// decision. For those the solver uses the rows. See [`Subproblem`] for one that can do more.
///
/// The solver believes what an oracle says about optimality and bounds, since it cannot check that. It does
/// check every solution of the whole model before reporting it.
pub trait Oracle: Send {
    /// Writes a solution to `values`, which has one entry per column of the block. On entry it holds the
    /// block's previous solution, or zeros on the first call.
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer;

    /// Internal: the costs that the next request is likely to have. A whole batch is announced before any is solved.
    #[doc(hidden)]
    fn announce(&mut self, _costs: &[f64]) {}
}

pub struct FromOracle<O>(pub O);

impl<O: Oracle> Subproblem for FromOracle<O> {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        self.0.solve(request, values)
    }

    fn announce(&mut self, costs: &[f64]) {
        self.0.announce(costs);
    }
}

/// Folds into the costs what a subproblem cannot take, for a block that has no rows to fall back on. A penalty
/// becomes its slope at the previous solution. A column that is fixed at an end of its range gets a cost for leaving
/// that end which outweighs all others.
pub struct Emulated {
    inner: Box<dyn Subproblem>,
    widest: Vec<(f64, f64)>,
    /// The block's check, which settles a request in which every column is fixed.
    condition: Option<Condition>,
}

impl Emulated {
    pub fn new(inner: Box<dyn Subproblem>, widest: Vec<(f64, f64)>, condition: Option<Condition>) -> Self {
        Self { inner, widest, condition }
    }

    /// The columns that are fixed at an end, each with the sign of the cost that holds it there.
    fn held(&self, request: &Request<'_>) -> Vec<(usize, f64)> {
        let hold = |column: usize| {
            let ((lower, upper), widest) = (request.bounds[column], self.widest[column]);
            let sign = f64::from(upper == widest.0) - f64::from(lower == widest.1);
            (sign != 0.0).then_some((column, sign))
        };
        (0..self.widest.len()).filter_map(hold).collect()
    }
}

impl Subproblem for Emulated {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        if let Some(condition) =
            self.condition.as_ref().filter(|_| request.bounds.iter().all(|range| range.0 == range.1))
        {
            values.iter_mut().zip(request.bounds).for_each(|(value, bounds)| *value = bounds.0);
            return condition.check_own(values).map_or(Answer::Infeasible, |()| Answer::Optimal);
        }
        let (mut costs, mut asked) = (request.costs.to_vec(), *request);
        let linearised = asked.penalty.take_if(|_| !self.inner.takes_penalties());
        linearised.iter().for_each(|penalty| penalty.add_slopes(values, &mut costs));
        let spread = costs
            .iter()
            .zip(&self.widest)
            .filter(|pair| *pair.0 != 0.0)
            .map(|(cost, range)| cost.abs() * (range.1 - range.0));
        let weight = Some(2.0 * spread.sum::<f64>()).filter(|&weight| weight > 0.0).unwrap_or(1.0);
        let can_hold = !self.inner.takes_bounds() && weight.is_finite() && asked.penalty.is_none();
        let held = if can_hold { self.held(request) } else { Vec::new() };
        held.iter().for_each(|&(column, sign)| costs[column] += sign * weight);
        let paid: f64 = held.iter().map(|&(column, sign)| sign * weight * request.bounds[column].0).sum();
        asked.good_enough = asked.good_enough.filter(|_| linearised.is_none()).map(|cost| cost + paid);
        let answer = self.inner.solve(&Request { costs: &costs, ..asked }, values);
        let strays = held.iter().any(|&(column, _)| (values[column] - request.bounds[column].0).abs() > 0.75);
        match answer {
            Answer::Infeasible | Answer::Failed => answer,
            _ if linearised.is_some() => Answer::Feasible { bound: f64::NEG_INFINITY },
            Answer::Optimal if strays => Answer::Infeasible,
            Answer::Optimal => answer,
            Answer::Feasible { bound } => Answer::Feasible { bound: bound - paid },
        }
    }

    fn announce(&mut self, costs: &[f64]) {
        self.inner.announce(costs);
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn takes_penalties(&self) -> bool {
        true
    }

    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], limit: f64, flips: &mut [f64]) {
        if self.inner.takes_bounds() || request.bounds == self.widest {
            self.inner.flip_costs(request, values, limit, flips);
        }
    }
}
