//! Oracles that need no search.

use super::{Answer, Oracle, Penalty, Request};

/// A block of one column and no rows.
#[derive(Clone, Copy, Debug)]
pub struct SingleColumn {
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    /// How far the column goes toward an infinite bound when that pays. No bound follows from such a value.
    pub far: f64,
}

impl SingleColumn {
    /// The penalised cost is convex and piecewise linear, so it is least at an end or next to a kink.
    fn under_penalty(&self, cost: f64, penalty: Penalty<'_>, start: [f64; 2]) -> f64 {
        let kinks = penalty.hinges.iter().enumerate().flat_map(|(line, hinge)| {
            let slope = penalty.terms.dot(line, &[1.0]);
            [hinge.lower / slope, hinge.upper / slope]
        });
        let whole = |value: f64| if self.integer { [value.floor(), value.ceil()] } else { [value; 2] };
        let candidates = kinks.filter(|kink| kink.is_finite()).flat_map(whole);
        let total = |value: f64| cost * value + penalty.at(&[value]);
        let all = start.into_iter().chain(candidates.map(|value| value.clamp(self.lower, self.upper)));
        all.map(|value| (total(value), value))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(start[0], |best| best.1)
    }
}

impl Oracle for SingleColumn {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        if self.lower > self.upper {
            return Answer::Infeasible;
        }
        let cost = request.costs[0];
        let stay = values[0].clamp(self.lower, self.upper);
        let end = if cost > 0.0 { self.lower } else { self.upper };
        let origin = 0f64.clamp(self.lower, self.upper);
        let reached = if end.is_finite() { end } else { origin + self.far.copysign(end) };
        values[0] = match request.penalty {
            Some(penalty) => self.under_penalty(cost, penalty, [stay, reached]),
            None if cost == 0.0 => stay,
            None => reached,
        };
        if cost == 0.0 || end.is_finite() {
            Answer::Optimal
        } else {
            Answer::Feasible { bound: f64::NEG_INFINITY }
        }
    }
}

/// One row that asks for between `least` and `most` of the block's binaries: choose-one, or choose-k.
#[derive(Clone, Debug)]
pub struct Choose {
    least: usize,
    most: usize,
    /// The columns that are not fixed, and every column's value if it is not chosen.
    free: Vec<usize>,
    base: Vec<f64>,
}

impl Choose {
    /// Takes the row's range and each column's bounds. Nothing if the row cannot be satisfied.
    pub fn new((lower, upper): (f64, f64), bounds: &[(f64, f64)]) -> Option<Self> {
        let base: Vec<f64> = bounds.iter().map(|bounds| bounds.0).collect();
        let free: Vec<usize> =
            (0..bounds.len()).filter(|&column| bounds[column].0 < bounds[column].1).collect();
        let fixed: f64 = base.iter().sum();
        let (least, most) = ((lower - fixed).ceil().max(0.0), (upper - fixed).floor().min(free.len() as f64));
        (least <= most).then_some(Self { least: least as usize, most: most as usize, free, base })
    }
}

impl Oracle for Choose {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let costs = request.costs;
        let count =
            self.free.iter().filter(|&&column| costs[column] < 0.0).count().clamp(self.least, self.most);
        if count < self.free.len() {
            self.free.select_nth_unstable_by(count, |&a, &b| costs[a].total_cmp(&costs[b]));
        }
        values.copy_from_slice(&self.base);
        self.free[..count].iter().for_each(|&column| values[column] += 1.0);
        Answer::Optimal
    }
}
