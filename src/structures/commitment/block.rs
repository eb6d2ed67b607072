//! The blocks: one for each generator, and one for the renewables in each period.

use std::sync::Arc;

use super::unit::Plan;
use super::{ON, POWER, RESERVE, System};
use crate::engine::relaxation::{Block, Infeasible, Offer, Prices, Totals};

/// About the nanoseconds that the dynamic program takes for a period.
const WORK_PER_PERIOD: u64 = 100;

pub struct UnitBlock {
    system: Arc<System>,
    number: usize,
    current: Option<Plan>,
    ready: Plan,
}

/// They give all that they can where energy has a positive price.
pub struct Renewables {
    system: Arc<System>,
    period: usize,
    /// Whether they give their most, in the adopted answer and in the one on offer.
    current: Option<bool>,
    ready: bool,
}

pub fn blocks(system: &Arc<System>) -> Vec<Box<dyn Block>> {
    let unit = |number: usize| -> Box<dyn Block> {
        Box::new(UnitBlock {
            system: system.clone(),
            number,
            current: None,
            ready: Plan::off(system.periods()),
        })
    };
    let renewables = |period: usize| -> Box<dyn Block> {
        Box::new(Renewables { system: system.clone(), period, current: None, ready: false })
    };
    let periods = if system.case.renewables.is_empty() { 0 } else { system.periods() };
    (0..system.units.len()).map(unit).chain((0..periods).map(renewables)).collect()
}

impl Block for UnitBlock {
    fn work(&self) -> u64 {
        WORK_PER_PERIOD * self.system.periods() as u64
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        let unit = &self.system.units[self.number];
        let value =
            unit.solve(prices.multipliers, self.current.as_ref(), &mut self.ready).ok_or(Infeasible)?;
        Ok(Offer {
            ready: true,
            fresh: true,
            found: value.least,
            bound: value.least,
            magnitude: value.magnitude,
        })
    }

    fn account(&self, totals: &mut Totals) -> bool {
        let Some(plan) = &self.current else { return false };
        self.system.units[self.number].account(plan, 1.0, &mut totals.activity);
        totals.cost += plan.cost;
        true
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        if self.current.as_ref() == Some(&self.ready) {
            return false;
        }
        let current = self.current.get_or_insert_with(|| Plan::off(self.system.periods()));
        for (plan, sign) in [(&*current, -1.0), (&self.ready, 1.0)] {
            self.system.units[self.number].account(plan, sign, &mut totals.activity);
            totals.cost += sign * plan.cost;
        }
        std::mem::swap(current, &mut self.ready);
        true
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let Some(plan) = &self.current else { return false };
        for period in (0..plan.on.len()).filter(|&period| plan.on[period]) {
            let power = self.system.units[self.number].minimum + plan.above[period];
            let first = self.system.column(self.number, period);
            visit(first + ON, 1.0);
            visit(first + POWER, power);
            visit(first + RESERVE, plan.reserve[period]);
        }
        true
    }
}

impl Renewables {
    fn output(&self, full: Option<bool>) -> f64 {
        let (least, most) = self.system.renewable[self.period];
        full.map_or(0.0, |full| if full { most } else { least })
    }
}

impl Block for Renewables {
    fn work(&self) -> u64 {
        WORK_PER_PERIOD
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        self.ready = prices.multipliers[self.period] > 0.0;
        let value = -prices.multipliers[self.period] * self.output(Some(self.ready));
        Ok(Offer { ready: true, fresh: true, found: value, bound: value, magnitude: value.abs() })
    }

    fn account(&self, totals: &mut Totals) -> bool {
        totals.activity[self.period] += self.output(self.current);
        self.current.is_some()
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let old = self.current.replace(self.ready);
        totals.activity[self.period] += self.output(self.current) - self.output(old);
        old != self.current
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let Some(full) = self.current else { return false };
        for (number, plant) in self.system.case.renewables.iter().enumerate() {
            let outputs = if full { &plant.maximum } else { &plant.minimum };
            visit(self.system.renewable_column(number, self.period), outputs[self.period]);
        }
        true
    }
}
