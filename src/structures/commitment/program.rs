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

/// As shares of the size of the terms: by how much a label may be better and still count as dominated, and by how much
/// it has to lose against the known plan.
const TIE: f64 = 1e-14;
const MARGIN: f64 = 1e-9;

/// A period on, and the way back from it.
#[derive(Clone, Copy)]
struct Link {
    period: usize,
    /// The best output if the run ends here, and the best in the period before, as far as the ramps allow.
    last: f64,
    lean: f64,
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
        let (periods, mut size) = (energy.len(), unit.starts[unit.starts.len() - 1].cost);
        for own in [&mut self.staying, &mut self.running, &mut self.idle] {
            own.clear();
            own.resize(periods + 1, 0.0);
        }
        let (maximum, most_cost) =
            (unit.minimum + unit.range, unit.base_cost.abs() + unit.running_cost(unit.range).abs());
        for t in (0..periods).rev() {
            let (mut cost, mut from) =
                (unit.base_cost - energy[t] * unit.minimum - reserve[t] * unit.range, 0.0);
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
    fn add_label(&mut self, (output, value): (f64, f64), free_from: usize, link: Option<u32>) {
        let mut curve = self.spare.pop().unwrap_or_default();
        curve.set_point(output, value);
        self.labels.push(Label { curve, free_from, link });
    }

    /// The cheapest way to start in this period: its cost so far, and the stop that it follows.
    fn best_start(&mut self, unit: &Unit, period: usize) -> Option<(f64, Stop)> {
        let has_rested = |own: &Stop| period >= own.period.map_or(unit.held, |stop| stop + unit.down_time);
        let coldest = unit.starts[unit.starts.len() - 1];
        while let Some(stop) = self.waiting.front().copied().filter(has_rested) {
            self.waiting.pop_front();
            // A later stop never makes the start dearer.
            self.rested.truncate(self.rested.partition_point(|older| older.value < stop.value));
            if self
                .rested
                .first()
                .is_none_or(|own| stop.value + unit.starts[0].cost < own.value + coldest.cost)
            {
                self.rested.push(stop);
            }
        }
        if self.rested.get(1).and_then(|own| own.period).is_some_and(|stop| period >= stop + coldest.lag) {
            self.rested.remove(1);
        }
        let start =
            |&stop: &Stop| (stop.value + unit.starts[unit.start_kind(period, stop.period)].cost, stop);
        self.rested.iter().map(start).min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| unit.start_cap >= 0.0)
    }

    /// Takes all labels through a period, and notes the best way to stop after it. From `new` on they start in it.
    fn advance(&mut self, unit: &Unit, period: usize, prices: (f64, f64), new: usize, ceiling: f64) {
        let Self { outlook, labels, spare, links, waiting, .. } = self;
        let ((energy, reserve), after) = (prices, period + 1);
        let may_stop = !unit.must_run && unit.stop_cap >= 0.0 && after + 1 < outlook.idle.len();
        let (most_at_stop, cheapest) =
            (ceiling - outlook.off(after + unit.down_time), outlook.staying[period] - outlook.staying[after]);
        let (mut next, mut stop) = (spare.pop().unwrap_or_default(), None::<(f64, Link)>);
        for (number, label) in labels.iter_mut().enumerate() {
            let link = |next: &Curve, lean: f64| Link { period, last: next.best, lean, parent: label.link };
            let limit = stop.map_or(most_at_stop, |own| own.0);
            if may_stop && after >= label.free_from && label.curve.least + cheapest <= limit {
                let cap = unit.cap(number >= new, true);
                let own = Period { energy, reserve, cap, most: lesser(cap, unit.ramp_down) };
                if let Some(lean) = label.curve.step(unit, own, &mut next).filter(|_| next.least <= limit) {
                    stop = Some((next.least, link(&next, lean)));
                }
            }
            let cap = unit.cap(number >= new, false);
            let lean = label.curve.step(unit, Period { energy, reserve, cap, most: cap }, &mut next);
            links.push(link(&next, lean.expect("a unit that stays on can hold its output")));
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
            let own = &self.labels[number];
            let dominates = |(place, other): (usize, &Label)| {
                place != number
                    && other.free_from <= own.free_from.max(period)
                    && other.curve.dominates(&own.curve, tie)
            };
            if own.curve.least + self.outlook.on(period, own.free_from) > ceiling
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
        while let Some(own) = link.map(|number| self.links[number as usize]) {
            let output = match later.filter(|later| later.0.period == own.period + 1) {
                Some((later, output)) => later.lean.max(output - unit.ramp_up).min(output + unit.ramp_down),
                None => own.last,
            };
            (plan.on[own.period], plan.above[own.period]) = (true, output);
            (link, later) = (own.parent, Some((own, output)));
        }
        unit.complete(plan);
    }

    fn solve(&mut self, unit: &Unit, prices: &[f64], known: f64, plan: &mut Plan) -> Option<Value> {
        let (energy, reserve) = prices.split_at(prices.len() / 2);
        let (periods, size) = (energy.len(), self.outlook.renew(unit, energy, reserve));
        let ceiling = known + MARGIN * size;
        self.spare.extend(self.labels.drain(..).map(|label| label.curve));
        self.links.clear();
        self.waiting.clear();
        self.rested.clear();
        if unit.was_on {
            self.add_label((unit.before, 0.0), unit.held, None);
        }
        if !unit.was_on || (unit.held == 0 && !unit.must_run && unit.before <= unit.stop_output() + NOISE) {
            self.waiting.push_back(Stop { period: unit.was_on.then_some(0), value: 0.0, link: None });
        }
        for period in 0..periods {
            let (new, free_from) = (self.labels.len(), period + unit.up_time);
            let most = ceiling - self.outlook.on(period, free_from);
            if let Some((value, stop)) = self.best_start(unit, period).filter(|start| start.0 <= most) {
                self.add_label((0.0, value), free_from, stop.link);
            }
            if unit.must_run {
                self.waiting.clear();
                self.rested.clear();
            }
            if !self.labels.is_empty() {
                self.advance(unit, period, (energy[period], reserve[period]), new, ceiling);
                self.prune(period + 1, ceiling, TIE * size);
            }
        }
        let stopped = self.rested.iter().chain(&self.waiting).map(|stop| (stop.value, stop.link));
        let running = self.labels.iter().map(|label| (label.curve.least, label.link));
        let (least, link) = stopped.chain(running).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least <= ceiling).then(|| self.trace_back(unit, link, plan))?;
        Some(Value { least, magnitude: size * periods as f64 })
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
