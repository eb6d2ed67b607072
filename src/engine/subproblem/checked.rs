//! For tests: a subproblem whose every claim is held against the block's part of a known optimum.

use super::{Answer, Ranked, Request, Subproblem};
use crate::model::FEASIBILITY_TOLERANCE;
use crate::model::numeric::dot;

pub struct Checked {
    inner: Box<dyn Subproblem>,
    known: Vec<f64>,
}

/// Panics if `bound` passes what the `known` values cost, by more than their own tolerance explains.
pub(super) fn assert_not_above(what: &str, bound: f64, costs: &[f64], known: &[f64]) {
    let cost = dot(costs, known);
    let size: f64 = costs.iter().zip(known).map(|(cost, value)| cost.abs() * (1.0 + value.abs())).sum();
    assert!(
        bound <= cost + FEASIBILITY_TOLERANCE * size + 1e-9,
        "the known optimum is cut off: {what} is {bound}, and it costs {cost} in this block"
    );
}

impl Checked {
    pub fn new(inner: Box<dyn Subproblem>, known: Vec<f64>) -> Self {
        Self { inner, known }
    }

    /// Whether the answer has to allow for the known values. Under a penalty it is taken for no bound.
    fn covers_known(&self, request: &Request<'_>) -> bool {
        let is_within =
            |(value, (lower, upper)): (&f64, &(f64, f64))| (lower - 1e-9..=upper + 1e-9).contains(value);
        request.penalty.is_none() && self.known.iter().zip(request.bounds).all(is_within)
    }
}

impl Subproblem for Checked {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let answer = self.inner.solve(request, values);
        if self.covers_known(request) {
            let bound = match answer {
                Answer::Optimal => request.total(values),
                Answer::Feasible { bound } => bound,
                Answer::Infeasible => request.cutoff,
                Answer::Failed => f64::NEG_INFINITY,
            };
            assert_not_above("a subproblem's bound", bound, request.costs, &self.known);
        }
        answer
    }

    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], limit: f64, flips: &mut [f64]) {
        self.inner.flip_costs(request, values, limit, flips);
        if self.covers_known(request) {
            let is_flipped = |&column: &usize| {
                let (lower, upper) = request.bounds[column];
                upper - lower == 1.0 && (values[column] - self.known[column]).abs() == 1.0
            };
            let largest = (0..flips.len()).filter(is_flipped).map(|column| flips[column]).reduce(f64::max);
            let bound = largest.map_or(f64::NEG_INFINITY, |flip| request.total(values) + flip);
            assert_not_above("the cost after a flip", bound, request.costs, &self.known);
        }
    }

    fn rank(&mut self, request: &Request<'_>, priced: &[usize], limits: (f64, usize)) -> Option<Ranked> {
        self.inner.rank(request, priced, limits)
    }

    fn takes_bounds(&self) -> bool {
        self.inner.takes_bounds()
    }

    fn takes_penalties(&self) -> bool {
        self.inner.takes_penalties()
    }

    fn announce(&mut self, costs: &[f64]) {
        self.inner.announce(costs);
    }
}
