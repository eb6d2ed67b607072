//! What a core problem leaves open: where some other plans differ from a schedule's.

use std::ops::Range;

use super::System;
use super::core::Freedom;
use super::schedule::Schedule;
use super::tuning::TUNING;
use super::unit::Plan;

pub struct Neighbourhood<'a> {
    pub system: &'a System,
    pub around: &'a Schedule,
    pub window: Range<usize>,
    pub freedom: Vec<Vec<Freedom>>,
    /// The number of statuses that may change.
    pub open: usize,
}

pub fn widened(periods: &Range<usize>, by: usize, horizon: usize) -> Range<usize> {
    periods.start.saturating_sub(by)..(periods.end + by).min(horizon)
}

impl<'a> Neighbourhood<'a> {
    pub fn new(system: &'a System, around: &'a Schedule, window: Range<usize>) -> Self {
        let near = widened(&window, 2, system.periods());
        let outputs = around.plans.iter().flat_map(|plan| &plan.on[near.clone()]).filter(|&&on| on).count();
        let free_periods = if outputs <= TUNING.few_outputs { near } else { 0..0 };
        let freedom = Freedom::of_outputs(system, &around.plans, &free_periods);
        Self { system, around, window, freedom, open: 0 }
    }

    /// Whether a generator's status in `other` would help with a row that is missed in the window, if any is.
    pub fn helps(&self, number: usize, other: &Plan) -> bool {
        let current = &self.around.plans[number];
        let misses = &self.around.misses;
        let missed = || {
            self.window
                .clone()
                .flat_map(|t| [(t, misses[t]), (t, misses[current.on.len() + t])])
                .filter(|&(_, miss)| miss != 0.0)
        };
        // A unit that ramps gives more, or less, some periods away from its start or stop.
        let offer = |plan: &Plan, t: usize| f64::from(plan.on[t]) + plan.above[t] + plan.reserve[t];
        missed().next().is_none()
            || missed().any(|(t, miss)| miss * (offer(other, t) - offer(current, t)) > 0.0)
    }

    /// Allows a generator's outputs in `other`, and with `status` also each stretch in which its status differs.
    pub fn admit(&mut self, number: usize, other: &Plan, status: bool) {
        for period in widened(&self.window, 1, self.system.periods()) {
            let (lower, upper) = &mut self.freedom[number][period].outputs;
            *lower = lower.min(other.above[period]);
            *upper = upper.max(other.above[period]);
        }
        if status {
            self.open_differences(number, other);
        }
    }

    /// Opens each stretch in which the status differs and that touches the window, also where it reaches beyond.
    fn open_differences(&mut self, number: usize, other: &Plan) {
        let unit = &self.system.units[number];
        let current = &self.around.plans[number];
        let by_period = &mut self.freedom[number];
        let periods = by_period.len();
        let differs = |period: &usize| current.on[*period] != other.on[*period];
        let mut end = self.window.start;
        while let Some(first) = (end..self.window.end).find(differs) {
            let first = (0..=first).rev().take_while(differs).last().unwrap_or(first);
            end = (first..periods).find(|period| !differs(period)).unwrap_or(periods);
            for freedom in &mut by_period[first..end] {
                self.open += usize::from(!freedom.is_open);
                freedom.is_open = true;
            }
            // The unit needs time to ramp to the change, and back.
            let ramping = (unit.range / unit.ramp_up.min(unit.ramp_down)).min(periods as f64).ceil() as usize;
            for freedom in &mut by_period[widened(&(first..end), ramping, periods)] {
                freedom.outputs = (0.0, unit.range);
            }
        }
    }
}
