//! One generator's part of a core problem.
//!
//! Where its status is open, each piece of its output gets limits of its own, which keeps the LP tight. Elsewhere its reserve is a
//! concave function of its outputs, so only its ramps need rows.

use super::Freedom;
use super::linear::{Builder, Sum};
use crate::structures::commitment::NOISE;
use crate::structures::commitment::unit::{Plan, Unit};

pub struct Part<'a> {
    builder: &'a mut Builder,
    unit: &'a Unit,
    pub on: Vec<Sum>,
    /// These have one more period, in which nothing happens.
    start: Vec<Sum>,
    stop: Vec<Sum>,
    pub above: Vec<Sum>,
    pub reserve: Vec<Sum>,
}

impl<'a> Part<'a> {
    pub fn new(builder: &'a mut Builder, unit: &'a Unit, plan: &Plan, freedom: &[Freedom]) -> Self {
        let [on, start, stop, above, reserve] = Default::default();
        let mut part = Self { builder, unit, on, start, stop, above, reserve };
        part.add_status(plan, freedom);
        part.add_minimum_times(freedom);
        part.add_horizon_ends();
        for period in 0..freedom.len() {
            part.add_start_cost(period);
        }
        let mut reach = Sum::of(unit.before + unit.ramp_up);
        if part.is_settled(0) {
            reach.constant = reach.constant.min(part.cap(0));
        }
        for (period, &Freedom { outputs, .. }) in freedom.iter().enumerate() {
            let next = part.add_output(period, outputs);
            part.add_ramps_and_reserve(period, std::mem::replace(&mut reach, next));
        }
        part
    }

    fn add_status(&mut self, plan: &Plan, freedom: &[Freedom]) {
        let Self { builder, unit, on, start, stop, .. } = self;
        let mut before = Sum::of(unit.was_on);
        for (&Freedom { is_open, .. }, &is_on) in freedom.iter().zip(&plan.on) {
            let now = if is_open { builder.binary() } else { Sum::of(is_on) };
            let rise = now.clone().plus(-1.0, &before);
            let starts = if before.is(1.0) || now.is(0.0) || unit.start_cap < 0.0 {
                Sum::of(0.0)
            } else if before.is(0.0) || now.is(1.0) {
                rise.clone()
            } else {
                builder.column(0.0, 1.0)
            };
            let stops =
                if before.is(0.0) || now.is(1.0) { Sum::of(0.0) } else { starts.clone().plus(-1.0, &rise) };
            let most_stops = if unit.stop_cap < 0.0 { 0.0 } else { f64::INFINITY };
            builder.within(starts.clone().plus(-1.0, &rise), (0.0, most_stops));
            builder.pay(unit.base_cost, &now);
            before = now.clone();
            on.push(now);
            start.push(starts);
            stop.push(stops);
        }
    }

    /// The plan keeps them up to the first open period, so the rows begin there.
    fn add_minimum_times(&mut self, freedom: &[Freedom]) {
        let Self { builder, unit, on, start, stop, .. } = self;
        let first_open = freedom.iter().position(|freedom| freedom.is_open).unwrap_or(on.len());
        for (period, on) in on.iter().enumerate().skip(first_open) {
            let lately =
                |events: &[Sum], time: usize| Sum::total(&events[(period + 1).saturating_sub(time)..=period]);
            builder.at_most(lately(start, unit.up_time).plus(-1.0, on), 0.0);
            builder.at_most(lately(stop, unit.down_time).plus(1.0, on), 1.0);
        }
    }

    /// A unit whose initial output is too high cannot stop at once, and nothing happens after the last period.
    fn add_horizon_ends(&mut self) {
        let Self { builder, unit, start, stop, .. } = self;
        if unit.before > unit.stop_output() + NOISE {
            builder.at_most(stop[0].clone(), 0.0);
        }
        start.push(Sum::of(0.0));
        stop.push(Sum::of(0.0));
    }

    /// A start costs as much as a cold one, less a discount for each hotter kind that a stop allows.
    fn add_start_cost(&mut self, period: usize) {
        let Self { builder, unit, start, stop, .. } = self;
        if start[period].is(0.0) {
            return;
        }
        let allowed = |kind: usize| match unit.stops_for(kind, period) {
            Ok(stops) => Sum::total(&stop[stops]),
            Err(allowed) => Sum::of(allowed),
        };
        let kinds = 0..unit.starts.len() - 1;
        let sure = kinds
            .clone()
            .find(|&kind| allowed(kind).is_known() && !allowed(kind).is(0.0))
            .unwrap_or(kinds.end);
        let cost = unit.starts[sure].cost;
        let mut discounts = Sum::of(0.0);
        builder.pay(cost, &start[period]);
        for kind in (0..sure).filter(|&kind| !allowed(kind).is(0.0)) {
            let discount = builder.column(unit.starts[kind].cost - cost, 1.0);
            discounts.add(1.0, &discount);
            builder.at_most(discount.plus(-1.0, &allowed(kind)), 0.0);
        }
        if !discounts.is_known() {
            builder.at_most(discounts.plus(-1.0, &start[period]), 0.0);
        }
    }

    /// Whether it is known to be on, and known whether it starts and whether it stops afterwards.
    fn is_settled(&self, period: usize) -> bool {
        self.on.get(period).is_some_and(|on| on.is(1.0))
            && self.start[period].is_known()
            && self.stop[period + 1].is_known()
    }

    /// Of a period that is settled.
    fn cap(&self, period: usize) -> f64 {
        self.unit.cap(self.start[period].is(1.0), self.stop[period + 1].is(1.0))
    }

    /// Upper limits on the part of the output between two levels, or with `reserve` on output and reserve together.
    /// They are lower while the unit ramps up from a start, and down to a stop.
    fn limits(&self, period: usize, from: f64, to: f64, reserve: bool) -> Vec<Sum> {
        let unit = self.unit;
        let cuts = |events: &mut dyn Iterator<Item = &Sum>, first: f64, ramp: f64| -> Vec<Sum> {
            let cut = |(age, event): (usize, &Sum)| {
                let cut = to - (first + age as f64 * ramp).max(from);
                (cut > 0.0).then(|| Sum::of(0.0).plus(cut, event))
            };
            let mut cuts: Vec<Sum> = events.take(unit.up_time).enumerate().map_while(cut).collect();
            cuts.truncate(cuts.iter().rposition(|cut| !cut.is(0.0)).map_or(0, |last| last + 1));
            cuts
        };
        let rising = cuts(&mut self.start[..=period].iter().rev(), unit.start_cap.max(0.0), unit.ramp_up);
        let (last, ramp) =
            if reserve { (unit.stop_cap, unit.range) } else { (unit.stop_output(), unit.ramp_down) };
        let falling = cuts(&mut self.stop[period + 1..].iter(), last.max(0.0), ramp);
        // A start and a stop may be in one row only if the minimum up time keeps them apart.
        let limit = |starts: usize, stops: usize| {
            let cuts = rising.iter().take(starts).chain(falling.iter().take(stops));
            cuts.fold(Sum::of(0.0).plus(to - from, &self.on[period]), |sum, cut| sum.plus(-1.0, cut))
        };
        let mut limits = vec![limit(rising.len(), unit.up_time - rising.len())];
        if rising.len() + falling.len() > unit.up_time {
            limits.push(limit(unit.up_time - falling.len(), falling.len()));
        }
        limits
    }

    /// Returns what output and reserve can reach in the next period, which is exact if that is settled.
    fn add_output(&mut self, period: usize, (lower, upper): (f64, f64)) -> Sum {
        let unit = self.unit;
        let is_settled = self.is_settled(period);
        let (least, most) = if self.on[period].is(0.0) {
            (0.0, 0.0)
        } else if is_settled {
            (lower, upper.min(self.cap(period)).max(lower))
        } else {
            (0.0, unit.range)
        };
        let kink =
            if self.is_settled(period + 1) { self.cap(period + 1) - unit.ramp_up } else { f64::INFINITY };
        let mut above = Sum::of(least);
        let mut reach = Sum::of(least.min(kink) + unit.ramp_up);
        let mut from = least;
        self.builder.model.constant += unit.running_cost(least) - unit.base_cost;
        for (end, slope) in
            unit.pieces.iter().flat_map(|piece| [(piece.to.min(kink), piece.slope), (piece.to, piece.slope)])
        {
            let to = end.min(most);
            if to > from {
                let piece = self.builder.column(slope, to - from);
                // Where the period is settled, the ramps' rows imply the limits that are constants.
                let limits = self.limits(period, from, to, false);
                for limit in limits.iter().filter(|limit| !(is_settled && limit.is_known())) {
                    self.builder.at_most(piece.clone().plus(-1.0, limit), 0.0);
                }
                above.add(1.0, &piece);
                reach.add(f64::from(to <= kink), &piece);
                from = to;
            }
        }
        self.above.push(above);
        reach
    }

    fn add_ramps_and_reserve(&mut self, period: usize, reach: Sum) {
        let unit = self.unit;
        let above = self.above[period].clone();
        let (was_on, before) = match period.checked_sub(1) {
            Some(earlier) => (self.on[earlier].clone(), self.above[earlier].clone()),
            None => (Sum::of(unit.was_on), Sum::of(unit.before)),
        };
        let fall = before.clone().plus(-1.0, &above);
        if self.is_settled(period) {
            self.builder.within(fall, (-unit.ramp_up, unit.ramp_down));
            self.reserve.push(reach.plus(-1.0, &above));
            return;
        }
        if unit.ramp_down < unit.range || unit.stop_cap < unit.range {
            let at_stop = unit.ramp_down - unit.stop_output().max(0.0);
            self.builder.at_most(fall.plus(-unit.ramp_down, &was_on).plus(at_stop, &self.stop[period]), 0.0);
        }
        let mut limits = self.limits(period, 0.0, unit.range, true);
        if unit.ramp_up < unit.range {
            let at_start = unit.start_cap.max(0.0) - unit.ramp_up;
            limits.push(before.plus(unit.ramp_up, &self.on[period]).plus(at_start, &self.start[period]));
        }
        let reserve = match &limits[..] {
            _ if self.on[period].is(0.0) => Sum::of(0.0),
            [only] => only.clone().plus(-1.0, &above),
            _ => {
                let reserve = self.builder.column(0.0, unit.range);
                for limit in &limits {
                    self.builder.at_most(reserve.clone().plus(1.0, &above).plus(-1.0, limit), 0.0);
                }
                reserve
            }
        };
        self.reserve.push(reserve);
    }
}
