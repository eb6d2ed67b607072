//! Subproblems that need no search.

use std::ops::RangeInclusive;

use super::{Answer, Penalty, Request, Subproblem};

/// A block of one column and no rows.
#[derive(Clone, Copy, Debug)]
pub struct SingleColumn {
    pub integer: bool,
    /// How far the column goes toward an infinite bound when that pays. No bound follows from such a value.
    pub far: f64,
}

impl SingleColumn {
    /// The penalised cost is convex and piecewise linear, so it is least at an end or next to a kink.
    fn under_penalty(
        &self,
        cost: f64,
        penalty: Penalty<'_>,
        (lower, upper): (f64, f64),
        start: [f64; 2],
    ) -> f64 {
        let kinks = penalty.hinges.iter().enumerate().flat_map(|(line, hinge)| {
            let slope = penalty.terms.dot(line, &[1.0]);
            [hinge.lower / slope, hinge.upper / slope]
        });
        let whole = |value: f64| if self.integer { [value.floor(), value.ceil()] } else { [value; 2] };
        let candidates = kinks.filter(|kink| kink.is_finite()).flat_map(whole);
        let total = |value: f64| cost * value + penalty.at(&[value]);
        let all = start.into_iter().chain(candidates.map(|value| value.clamp(lower, upper)));
        all.map(|value| (total(value), value))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(start[0], |best| best.1)
    }
}

impl Subproblem for SingleColumn {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let (cost, (lower, upper)) = (request.costs[0], request.bounds[0]);
        let stay = values[0].clamp(lower, upper);
        let end = if cost > 0.0 { lower } else { upper };
        let origin = 0f64.clamp(lower, upper);
        let reached = if end.is_finite() { end } else { origin + self.far.copysign(end) };
        values[0] = match request.penalty {
            Some(penalty) => self.under_penalty(cost, penalty, (lower, upper), [stay, reached]),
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

/// One row that asks for a number of the block's binaries within a range: choose-one, or choose-k.
#[derive(Clone, Debug)]
pub struct Choose {
    range: (f64, f64),
    /// Room for the columns that are not fixed. Nothing is kept in it from one call to the next.
    free: Vec<usize>,
}

impl Choose {
    pub fn new(range: (f64, f64)) -> Self {
        Self { range, free: Vec::new() }
    }

    /// Lists the columns that are not fixed, and returns how many of them may be chosen. Nothing if no number will do.
    fn list_free(&mut self, bounds: &[(f64, f64)]) -> Option<RangeInclusive<usize>> {
        self.free.clear();
        self.free.extend((0..bounds.len()).filter(|&column| bounds[column].0 < bounds[column].1));
        let fixed: f64 = bounds.iter().map(|bounds| bounds.0).sum();
        let least = (self.range.0 - fixed).ceil().max(0.0);
        let most = (self.range.1 - fixed).floor().min(self.free.len() as f64);
        (least <= most).then_some(least as usize..=most as usize)
    }
}

impl Subproblem for Choose {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let Request { costs, bounds, .. } = *request;
        let Some(counts) = self.list_free(bounds) else { return Answer::Infeasible };
        let count = self
            .free
            .iter()
            .filter(|&&column| costs[column] < 0.0)
            .count()
            .clamp(*counts.start(), *counts.end());
        if count < self.free.len() {
            self.free.select_nth_unstable_by(count, |&a, &b| costs[a].total_cmp(&costs[b]));
        }
        values.iter_mut().zip(bounds).for_each(|(value, bounds)| *value = bounds.0);
        self.free[..count].iter().for_each(|&column| values[column] += 1.0);
        Answer::Optimal
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    /// A column that comes in is added or replaces the dearest chosen one, and one that leaves likewise.
    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        let Request { costs, bounds, .. } = *request;
        let Some(counts) = self.list_free(bounds) else { return };
        let (chosen, others): (Vec<usize>, Vec<usize>) =
            self.free.iter().partition(|&&column| values[column] > bounds[column].0);
        let unless_full = if chosen.len() < *counts.end() { 0.0 } else { f64::NEG_INFINITY };
        let unless_needed = if chosen.len() > *counts.start() { 0.0 } else { f64::INFINITY };
        let dearest = chosen.iter().fold(unless_full, |most, &column| most.max(costs[column]));
        let cheapest = others.iter().fold(unless_needed, |least, &column| least.min(costs[column]));
        chosen.iter().for_each(|&column| flips[column] = cheapest - costs[column]);
        others.iter().for_each(|&column| flips[column] = costs[column] - dearest);
    }
}
