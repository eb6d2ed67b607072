//! One generator's best plan at given prices, by dynamic programming (Frangioni and Gentile, 2006).
//!
//! Each period in which the present run may have begun has a label, with a [`Curve`]. A label goes when another
//! dominates it (Wuijts, van den Akker and van den Broek, 2021), or when even without ramps it cannot beat a known plan.

use std::cell::RefCell;
use std::collections::VecDeque;

use super::NOISE;
use super::curve::{Curve, Period};
use super::unit::{Plan, Unit};
use crate::model::numeric::lesser;

/// A label that is better by no more than this share of the size of the terms still counts as dominated.
const TIE: f64 = 1e-14;

/// A period on, and the way back from it.
#[derive(Clone, Copy)]
struct Link {
    period: usize,
    /// The best output if the run ends here.
    last: f64,
    /// The best output in the period before, as far as the ramps allow.
    best_before: f64,
    parent: Option<u32>,
}

struct Label {
    curve: Curve,
    /// The first period in which the unit may be off again.
    free_from: usize,
    link: Option<u32>,
}

/// A way to be off from `period` on. Nothing stands for the time before the horizon.
#[derive(Clone, Copy)]
struct Stop {
    period: Option<usize>,
    value: f64,
    link: Option<u32>,
}

/// A way to start: its cost so far, and the stop that it follows.
struct Restart {
    value: f64,
    stop: Stop,
}

/// The least priced cost from each period to the end, without ramps and with hot starts only.
#[derive(Default)]
struct Outlook {
    /// For a unit that stays on, for one that is on and may stop, and for one that is off and may start.
    staying: Vec<f64>,
    running: Vec<f64>,
    idle: Vec<f64>,
}

#[derive(Default)]
struct Program {
    outlook: Outlook,
    labels: Vec<Label>,
    spare: Vec<Curve>,
    links: Vec<Link>,
    /// Stops that the minimum down time still binds, and those after which it may start, oldest first.
    waiting: VecDeque<Stop>,
    rested: Vec<Stop>,
}

/// A priced cost that no plan undercuts, and the size of its terms.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub least: f64,
    pub magnitude: f64,
}

impl Outlook {
    /// Returns the size of the terms.
    fn renew(&mut self, unit: &Unit, energy: &[f64], reserve: &[f64]) -> f64 {
        let periods = energy.len();
        let mut size = unit.coldest_start().cost;
        for costs in [&mut self.staying, &mut self.running, &mut self.idle] {
            costs.clear();
            costs.resize(periods + 1, 0.0);
        }
        let maximum = unit.minimum + unit.range;
        let most_cost = unit.base_cost.abs() + unit.running_cost(unit.range).abs();
        for t in (0..periods).rev() {
            let mut cost = unit.base_cost - energy[t] * unit.minimum - reserve[t] * unit.range;
            let mut from = 0.0;
            for piece in &unit.pieces {
                cost += lesser(piece.slope - energy[t] + reserve[t], 0.0) * (piece.to - from);
                from = piece.to;
            }
            size += most_cost + (energy[t].abs() + reserve[t]) * maximum;
            self.staying[t] = cost + self.staying[t + 1];
            self.running[t] = lesser(cost + self.running[t + 1], self.off(t + unit.down_time));
            self.idle[t] = lesser(self.idle[t + 1], unit.starts[0].cost + self.on(t, t + unit.up_time));
        }
        size
    }

    fn on(&self, period: usize, free_from: usize) -> f64 {
        let free_from = free_from.clamp(period, self.staying.len() - 1);
        self.staying[period] - self.staying[free_from] + self.running[free_from]
    }

    fn off(&self, free_from: usize) -> f64 {
        self.idle[free_from.min(self.idle.len() - 1)]
    }
}

impl Program {
    fn add_label(&mut self, output: f64, value: f64, free_from: usize, link: Option<u32>) {
        let mut curve = self.spare.pop().unwrap_or_default();
        curve.set_point(output, value);
        self.labels.push(Label { curve, free_from, link });
    }

    /// Moves the stops whose down time is over to `rested`, and keeps there only those that can lead to a best start.
    fn update_rested(&mut self, unit: &Unit, period: usize) {
        let has_rested =
            |stop: &Stop| period >= stop.period.map_or(unit.held, |since| since + unit.down_time);
        let coldest = unit.coldest_start();
        while let Some(stop) = self.waiting.front().copied().filter(has_rested) {
            self.waiting.pop_front();
            // A later stop never makes the start cost more.
            self.rested.truncate(self.rested.partition_point(|older| older.value < stop.value));
            let can_win = self
                .rested
                .first()
                .is_none_or(|oldest| stop.value + unit.starts[0].cost < oldest.value + coldest.cost);
            if can_win {
                self.rested.push(stop);
            }
        }
        // Once the second stop allows only a cold start, the first, which costs less, beats it.
        let second_stop = self.rested.get(1).and_then(|stop| stop.period);
        if second_stop.is_some_and(|since| period >= since + coldest.lag) {
            self.rested.remove(1);
        }
    }

    /// The cheapest way to start in this period.
    fn best_start(&self, unit: &Unit, period: usize) -> Option<Restart> {
        let can_start = unit.start_cap >= 0.0;
        let restart = |&stop: &Stop| {
            let kind = unit.start_kind(period, stop.period);
            Restart { value: stop.value + unit.starts[kind].cost, stop }
        };
        self.rested.iter().map(restart).min_by(|a, b| a.value.total_cmp(&b.value)).filter(|_| can_start)
    }

    /// Takes all labels through a period with those prices of `energy` and `reserve`, and notes the best way to stop after
    /// it. The labels from `new` on start in it.
    fn advance(&mut self, unit: &Unit, period: usize, energy: f64, reserve: f64, new: usize, ceiling: f64) {
        let Self { outlook, labels, spare, links, waiting, .. } = self;
        let after = period + 1;
        let may_stop = !unit.must_run && unit.stop_cap >= 0.0 && after + 1 < outlook.idle.len();
        let most_at_stop = ceiling - outlook.off(after + unit.down_time);
        let cheapest = outlook.staying[period] - outlook.staying[after];
        let mut next = spare.pop().unwrap_or_default();
        let mut stop: Option<(f64, Link)> = None;
        for (number, label) in labels.iter_mut().enumerate() {
            let link = |next: &Curve, best_before: f64| Link {
                period,
                last: next.best,
                best_before,
                parent: label.link,
            };
            let limit = stop.map_or(most_at_stop, |(value, _)| value);
            if may_stop && after >= label.free_from && label.curve.least + cheapest <= limit {
                let cap = unit.cap(number >= new, true);
                let last_period = Period { energy, reserve, cap, most: lesser(cap, unit.ramp_down) };
                if let Some(best_before) = label.curve.step(unit, last_period, &mut next)
                    && next.least <= limit
                {
                    stop = Some((next.least, link(&next, best_before)));
                }
            }
            let cap = unit.cap(number >= new, false);
            let best_before = label.curve.step(unit, Period { energy, reserve, cap, most: cap }, &mut next);
            links.push(link(&next, best_before.expect("a unit that stays on can hold its output")));
            label.link = Some(links.len() as u32 - 1);
            std::mem::swap(&mut label.curve, &mut next);
        }
        spare.push(next);
        if let Some((value, link)) = stop {
            waiting.push_back(Stop { period: Some(after), value, link: Some(links.len() as u32) });
            links.push(link);
        }
    }

    /// Drops the labels that cannot lead to a best plan from `period` on.
    fn prune(&mut self, period: usize, ceiling: f64, tie: f64) {
        for number in (0..self.labels.len()).rev() {
            let label = &self.labels[number];
            let dominates = |(place, other): (usize, &Label)| {
                place != number
                    && other.free_from <= label.free_from.max(period)
                    && other.curve.dominates(&label.curve, tie)
            };
            if label.curve.least + self.outlook.on(period, label.free_from) > ceiling
                || self.labels.iter().enumerate().any(dominates)
            {
                self.spare.push(self.labels.remove(number).curve);
            }
        }
    }

    fn trace_back(&self, unit: &Unit, mut link: Option<u32>, plan: &mut Plan) {
        plan.on.fill(false);
        plan.above.fill(0.0);
        let mut later: Option<(Link, f64)> = None;
        while let Some(current) = link.map(|number| self.links[number as usize]) {
            let output = match later {
                Some((next, next_output)) if next.period == current.period + 1 => {
                    next.best_before.max(next_output - unit.ramp_up).min(next_output + unit.ramp_down)
                }
                _ => current.last,
            };
            plan.on[current.period] = true;
            plan.above[current.period] = output;
            link = current.parent;
            later = Some((current, output));
        }
        unit.complete(plan);
    }

    /// Forgets the last solve, and takes up the unit's state before the horizon.
    fn reset(&mut self, unit: &Unit) {
        self.spare.extend(self.labels.drain(..).map(|label| label.curve));
        self.links.clear();
        self.waiting.clear();
        self.rested.clear();
        if unit.was_on {
            self.add_label(unit.before, 0.0, unit.held, None);
        }
        let may_stop_at_once = unit.held == 0 && !unit.must_run && unit.before <= unit.stop_output() + NOISE;
        if !unit.was_on || may_stop_at_once {
            self.waiting.push_back(Stop { period: unit.was_on.then_some(0), value: 0.0, link: None });
        }
    }

    fn solve(&mut self, unit: &Unit, prices: &[f64], known: f64, plan: &mut Plan) -> Option<Value> {
        let (energy, reserve) = prices.split_at(prices.len() / 2);
        let periods = energy.len();
        let size = self.outlook.renew(unit, energy, reserve);
        let ceiling = known + NOISE * size;
        self.reset(unit);
        for period in 0..periods {
            self.update_rested(unit, period);
            let new = self.labels.len();
            let free_from = period + unit.up_time;
            let most = ceiling - self.outlook.on(period, free_from);
            if let Some(Restart { value, stop }) = self.best_start(unit, period)
                && value <= most
            {
                self.add_label(0.0, value, free_from, stop.link);
            }
            if unit.must_run {
                self.waiting.clear();
                self.rested.clear();
            }
            if !self.labels.is_empty() {
                self.advance(unit, period, energy[period], reserve[period], new, ceiling);
                self.prune(period + 1, ceiling, TIE * size);
            }
        }
        let stopped = self.rested.iter().chain(&self.waiting).map(|stop| (stop.value, stop.link));
        let running = self.labels.iter().map(|label| (label.curve.least, label.link));
        let (least, link) = stopped.chain(running).min_by(|(a, _), (b, _)| a.total_cmp(b))?;
        if least <= ceiling {
            self.trace_back(unit, link, plan);
            Some(Value { least, magnitude: size * periods as f64 })
        } else {
            None
        }
    }
}

impl Unit {
    /// Writes the plan that costs least at the prices of energy in each period and then of reserve, which are not
    /// negative. A `known` plan speeds that up. Nothing if there is no plan.
    pub fn solve(&self, prices: &[f64], known: Option<&Plan>, plan: &mut Plan) -> Option<Value> {
        thread_local!(static PROGRAM: RefCell<Program> = RefCell::default());
        PROGRAM.with_borrow_mut(|program| {
            // A known plan that leans on the checker's tolerance can undercut every true one.
            known
                .and_then(|known| program.solve(self, prices, self.priced_cost(known, prices), plan))
                .or_else(|| program.solve(self, prices, f64::INFINITY, plan))
        })
    }
}
