//! A generator in the terms of the model, where output is the part above the minimum.

use super::curve::Piece;
use super::{Generator, NOISE, Start};
use crate::model::numeric::dot;

#[derive(Clone, Debug)]
pub struct Unit {
    pub minimum: f64,
    pub range: f64,
    /// The cost of a period at the minimum, and of the output above it.
    pub base_cost: f64,
    pub pieces: Vec<Piece>,
    /// At most the range.
    pub ramp_up: f64,
    pub ramp_down: f64,
    /// The most output and reserve in the first period on, and in the last. Negative if it cannot start, or stop.
    pub start_cap: f64,
    pub stop_cap: f64,
    /// At least 1.
    pub up_time: usize,
    pub down_time: usize,
    pub must_run: bool,
    pub was_on: bool,
    /// The output before the first period, and for how many periods it then has to stay on, or off.
    pub before: f64,
    pub held: usize,
    pub initial_down: usize,
    pub starts: Vec<Start>,
}

/// What one generator does in each period, and what that costs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub on: Vec<bool>,
    pub above: Vec<f64>,
    pub reserve: Vec<f64>,
    pub cost: f64,
}

impl Plan {
    pub fn off(periods: usize) -> Self {
        Self { on: vec![false; periods], above: vec![0.0; periods], reserve: vec![0.0; periods], cost: 0.0 }
    }
}

impl Unit {
    pub fn new(generator: &Generator) -> Self {
        let range = generator.maximum - generator.minimum;
        let cap = |limit: f64| match limit.min(generator.maximum) - generator.minimum {
            cap if cap > -NOISE => cap.max(0.0),
            _ => -1.0,
        };
        let piece = |ends: &[(f64, f64)]| {
            let (from, cost_from) = ends[0];
            let (to, cost_to) = ends[1];
            Piece { to: to - generator.minimum, slope: (cost_to - cost_from) / (to - from) }
        };
        let (_, base_cost) = generator.points[0];
        Self {
            minimum: generator.minimum,
            range,
            base_cost,
            pieces: generator.points.windows(2).map(piece).collect(),
            ramp_up: generator.ramp_up.min(range),
            ramp_down: generator.ramp_down.min(range),
            start_cap: cap(generator.startup_limit).min(generator.ramp_up),
            stop_cap: cap(generator.shutdown_limit),
            up_time: generator.up_time.max(1),
            down_time: generator.down_time.max(1),
            must_run: generator.must_run,
            was_on: generator.was_on,
            before: if generator.was_on {
                (generator.initial_output - generator.minimum).clamp(0.0, range)
            } else {
                0.0
            },
            held: match generator.was_on {
                true => generator.up_time.saturating_sub(generator.initial_up),
                false => generator.down_time.saturating_sub(generator.initial_down),
            },
            initial_down: generator.initial_down,
            starts: generator.starts.clone(),
        }
    }

    /// The cost of a period on at this output.
    pub fn running_cost(&self, above: f64) -> f64 {
        let mut cost = self.base_cost;
        let mut from = 0.0;
        for piece in &self.pieces {
            cost += piece.slope * (above.min(piece.to) - from).max(0.0);
            from = piece.to;
        }
        cost
    }

    /// The most output in the last period on.
    pub fn stop_output(&self) -> f64 {
        self.stop_cap.min(self.ramp_down)
    }

    /// The kind of start that is always allowed, and costs most.
    pub fn coldest_start(&self) -> Start {
        self.starts[self.starts.len() - 1]
    }

    /// The periods from which a stop allows a start of this kind, which is not the coldest. Early in the horizon the
    /// model goes by the initial state alone, and the error says whether that allows it.
    pub fn stops_for(&self, kind: usize, period: usize) -> Result<std::ops::Range<usize>, bool> {
        let lag = self.starts[kind].lag;
        let colder = self.starts[kind + 1].lag;
        if period + 1 < colder {
            return Err(period + self.initial_down < colder);
        }
        Ok(period + 1 - colder..period + 1 - lag.max(1))
    }

    /// The cheapest kind of start, given the first period off after the last stop within the horizon.
    pub fn start_kind(&self, period: usize, stop: Option<usize>) -> usize {
        let is_allowed = |&kind: &usize| match self.stops_for(kind, period) {
            Ok(stops) => stop.is_some_and(|stop| stops.contains(&stop)),
            Err(allowed) => allowed,
        };
        (0..self.starts.len() - 1).find(is_allowed).unwrap_or(self.starts.len() - 1)
    }

    /// Each period in which it starts, with the kind of start.
    pub fn starts_in<'a>(&'a self, on: &'a [bool]) -> impl Iterator<Item = (usize, usize)> + 'a {
        let mut was_on = self.was_on;
        let mut stop = None;
        on.iter().enumerate().filter_map(move |(period, &on)| {
            let before = std::mem::replace(&mut was_on, on);
            if before && !on {
                stop = Some(period);
            }
            (on && !before).then(|| (period, self.start_kind(period, stop)))
        })
    }

    /// The most output and reserve in a period on, whatever the output before it.
    pub fn cap(&self, starts: bool, stops: bool) -> f64 {
        let cap = if starts { self.start_cap } else { self.range };
        if stops { cap.min(self.stop_cap) } else { cap }
    }

    /// Gives the plan all the reserve that it can hold, and its cost.
    pub fn complete(&self, plan: &mut Plan) {
        plan.cost = self.starts_in(&plan.on).map(|(_, kind)| self.starts[kind].cost).sum();
        let mut was_on = self.was_on;
        let mut before = self.before;
        for (period, (&on, &above)) in plan.on.iter().zip(&plan.above).enumerate() {
            plan.reserve[period] = 0.0;
            if on {
                let cap = self.cap(!was_on, plan.on.get(period + 1) == Some(&false));
                plan.reserve[period] = (cap.min(before + self.ramp_up) - above).max(0.0);
                plan.cost += self.running_cost(above);
            }
            was_on = on;
            before = above;
        }
    }

    /// The plan's cost less what its energy and reserve earn.
    pub fn priced_cost(&self, plan: &Plan, prices: &[f64]) -> f64 {
        let (energy, reserve) = prices.split_at(plan.on.len());
        let while_on: f64 = energy.iter().zip(&plan.on).map(|(price, &on)| price * f64::from(on)).sum();
        plan.cost - self.minimum * while_on - dot(energy, &plan.above) - dot(reserve, &plan.reserve)
    }

    /// Adds `sign` times what the plan puts into the rows.
    pub fn account(&self, plan: &Plan, sign: f64, activity: &mut [f64]) {
        let (energy, reserve) = activity.split_at_mut(plan.on.len());
        for period in (0..plan.on.len()).filter(|&period| plan.on[period]) {
            energy[period] += sign * (self.minimum + plan.above[period]);
            reserve[period] += sign * plan.reserve[period];
        }
    }
}
