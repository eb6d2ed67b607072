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

pub struct FromOracle<O> {
    pub oracle: O,
}

impl<O: Oracle> Subproblem for FromOracle<O> {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        self.oracle.solve(request, values)
    }

    fn announce(&mut self, costs: &[f64]) {
        self.oracle.announce(costs);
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

/// A column that is fixed at an end of its range.
struct Held {
    column: usize,
    value: f64,
    /// The sign of the cost that holds it there.
    sign: f64,
}

impl Emulated {
    pub fn new(inner: Box<dyn Subproblem>, widest: Vec<(f64, f64)>, condition: Option<Condition>) -> Self {
        Self { inner, widest, condition }
    }

    fn held(&self, request: &Request<'_>) -> Vec<Held> {
        let hold = |column: usize| {
            let (lower, upper) = request.bounds[column];
            let (lowest, highest) = self.widest[column];
            let sign = f64::from(upper == lowest) - f64::from(lower == highest);
            (sign != 0.0).then_some(Held { column, value: lower, sign })
        };
        (0..self.widest.len()).filter_map(hold).collect()
    }

    /// A cost per unit that outweighs all that the columns can gain at `costs`.
    fn holding_weight(&self, costs: &[f64]) -> f64 {
        let spreads = costs
            .iter()
            .zip(&self.widest)
            .filter(|&(&cost, _)| cost != 0.0)
            .map(|(cost, (lower, upper))| cost.abs() * (upper - lower));
        let weight = 2.0 * spreads.sum::<f64>();
        if weight > 0.0 { weight } else { 1.0 }
    }
}

impl Subproblem for Emulated {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        if let Some(condition) = &self.condition
            && condition.is_decisive
            && request.bounds.iter().all(|(lower, upper)| lower == upper)
        {
            for (value, &(lower, _)) in values.iter_mut().zip(request.bounds) {
                *value = lower;
            }
            return condition.check_own(values).map_or(Answer::Infeasible, |()| Answer::Optimal);
        }
        let mut costs = request.costs.to_vec();
        let mut asked = *request;
        let linearised = asked.penalty.take_if(|_| !self.inner.takes_penalties());
        if let Some(penalty) = linearised {
            penalty.add_slopes(values, &mut costs);
        }

        let weight = self.holding_weight(&costs);
        let can_hold = !self.inner.takes_bounds() && weight.is_finite() && asked.penalty.is_none();
        let held = if can_hold { self.held(request) } else { Vec::new() };
        for &Held { column, sign, .. } in &held {
            costs[column] += sign * weight;
        }
        let paid: f64 = held.iter().map(|&Held { value, sign, .. }| sign * weight * value).sum();
        asked.good_enough = asked.good_enough.filter(|_| linearised.is_none()).map(|cost| cost + paid);

        let answer = self.inner.solve(&Request { costs: &costs, ..asked }, values);
        let strays = held.iter().any(|&Held { column, value, .. }| (values[column] - value).abs() > 0.75);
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
