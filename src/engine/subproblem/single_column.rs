//! A column that is in no block's rows.

use super::{Answer, Penalty, Request, Subproblem};

/// A block of one column and no rows.
#[derive(Clone, Copy, Debug)]
pub struct SingleColumn {
    pub integer: bool,
    /// How far the column goes toward an infinite bound when that pays. No bound follows from such a value.
    pub far: f64,
}

impl SingleColumn {
    /// The penalised cost is convex and piecewise linear, so it is least at an end or next to a kink. In a tie
    /// the column would rather `stay` where it is than go where it would have `reached` without the penalty.
    fn under_penalty(
        &self,
        cost: f64,
        penalty: Penalty<'_>,
        (lower, upper): (f64, f64),
        stay: f64,
        reached: f64,
    ) -> f64 {
        let kinks = penalty.hinges.iter().enumerate().flat_map(|(line, hinge)| {
            let slope = penalty.terms.dot(line, &[1.0]);
            [hinge.lower / slope, hinge.upper / slope]
        });
        let whole = |value: f64| if self.integer { [value.floor(), value.ceil()] } else { [value; 2] };
        let candidates = kinks.filter(|kink| kink.is_finite()).flat_map(whole);
        let total = |value: f64| cost * value + penalty.at(&[value]);
        let all = [stay, reached].into_iter().chain(candidates.map(|value| value.clamp(lower, upper)));
        all.map(|value| (total(value), value))
            .min_by(|(a, _), (b, _)| a.total_cmp(b))
            .map_or(stay, |(_, value)| value)
    }
}

impl Subproblem for SingleColumn {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let cost = request.costs[0];
        let (lower, upper) = request.bounds[0];
        let stay = values[0].clamp(lower, upper);
        let end = if cost > 0.0 { lower } else { upper };
        let origin = 0f64.clamp(lower, upper);
        let reached = if end.is_finite() { end } else { origin + self.far.copysign(end) };
        values[0] = match request.penalty {
            Some(penalty) => self.under_penalty(cost, penalty, (lower, upper), stay, reached),
            None if cost == 0.0 => stay,
            None => reached,
        };
        if cost == 0.0 || end.is_finite() {
            Answer::Optimal
        } else {
            Answer::Feasible { bound: f64::NEG_INFINITY }
        }
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn takes_penalties(&self) -> bool {
        true
    }

    fn flip_costs(&mut self, request: &Request<'_>, _values: &[f64], _limit: f64, flips: &mut [f64]) {
        flips[0] = request.costs[0].abs();
    }
}
