//! What a core problem leaves open: where some other plans differ from a schedule's.

use std::ops::Range;

use super::System;
use super::core::Freedom;
use super::schedule::Schedule;
use super::unit::Plan;

/// All outputs in and near the window are free if there are at most this many. A small system has too few
/// generators at the margin.
const FEW_OUTPUTS: usize = 600;

pub struct Neighbourhood<'a> {
    pub system: &'a System,
    pub around: &'a Schedule,
    pub window: Range<usize>,
    pub freedom: Vec<Vec<Freedom>>,
    /// The number of statuses that may change.
    pub open: usize,
}

fn widened(periods: &Range<usize>, by: usize, horizon: usize) -> Range<usize> {
    periods.start.saturating_sub(by)..(periods.end + by).min(horizon)
}

impl<'a> Neighbourhood<'a> {
    pub fn new(system: &'a System, around: &'a Schedule, window: Range<usize>) -> Self {
        let near = widened(&window, 2, system.periods());
        let outputs = around.plans.iter().flat_map(|plan| &plan.on[near.clone()]).filter(|&&on| on).count();
        let mut freedom = Freedom::of_outputs(system);
        for (freedom, plan) in freedom.iter_mut().zip(&around.plans) {
            for period in (0..freedom.len()).filter(|period| outputs > FEW_OUTPUTS || !near.contains(period))
            {
                freedom[period].outputs = (plan.above[period], plan.above[period]);
            }
        }
        Self { system, around, window, freedom, open: 0 }
    }

    /// Allows a generator's outputs in `other`, and with `status` also each stretch in which its status differs.
    pub fn admit(&mut self, number: usize, other: &Plan, status: bool) {
        let (unit, own, freedom) =
            (&self.system.units[number], &self.around.plans[number], &mut self.freedom[number]);
        let periods = freedom.len();
        for period in widened(&self.window, 1, periods) {
            let (outputs, output) = (&mut freedom[period].outputs, other.above[period]);
            *outputs = (outputs.0.min(output), outputs.1.max(output));
        }
        let differs = |period: &usize| own.on[*period] != other.on[*period];
        let mut end = self.window.start;
        while let Some(first) = (end..self.window.end).find(differs).filter(|_| status) {
            let first = (0..=first).rev().take_while(differs).last().unwrap_or(first);
            end = (first..periods).find(|own| !differs(own)).unwrap_or(periods);
            for own in &mut freedom[first..end] {
                self.open += usize::from(!std::mem::replace(&mut own.is_open, true));
            }
            // The unit needs time to ramp to the change, and back.
            let ramping = (unit.range / unit.ramp_up.min(unit.ramp_down)).min(periods as f64).ceil() as usize;
            freedom[widened(&(first..end), ramping, periods)]
                .iter_mut()
                .for_each(|own| own.outputs = (0.0, unit.range));
        }
    }
}
