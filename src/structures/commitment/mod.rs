//! Unit commitment as pglib-uc defines it: which generators run in each period, and what they produce.
//!
//! Demand and reserves are priced, and each generator is a block that a dynamic program solves. There is no tree, so
//! the gap cannot fall below the duality gap, unless the case is so small that the back end gets turns on its MILP.

mod block;
mod check;
mod core;
mod curve;
mod family;
mod generate;
mod milp;
mod neighbourhood;
mod program;
mod sampler;
mod schedule;
mod search;
mod show;
#[cfg(test)]
mod tests;
mod tuning;
mod unit;

use std::sync::Arc;

use self::unit::{Plan, Unit};
use crate::model::numeric::NOISE;
use crate::structures::schedule::Scheduling;

/// The places of a generator's three decisions in a period, counted from [`System::column`].
const ON: usize = 0;
const POWER: usize = 1;
const RESERVE: usize = 2;

/// A start costs this much once the generator has been off for `lag` periods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Start {
    pub lag: usize,
    pub cost: f64,
}

/// A thermal generator. Outputs are whole outputs in MW, and times are in periods.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    pub name: String,
    pub must_run: bool,
    pub minimum: f64,
    pub maximum: f64,
    pub ramp_up: f64,
    pub ramp_down: f64,
    /// The most output and reserve in its first period on, and in its last.
    pub startup_limit: f64,
    pub shutdown_limit: f64,
    pub up_time: usize,
    pub down_time: usize,
    /// Before the first period: whether it is on, its output, and for how long it has been on and off.
    pub was_on: bool,
    pub initial_output: f64,
    pub initial_up: usize,
    pub initial_down: usize,
    /// From hot to cold. Costs do not fall, and of several lags the first is at most `down_time`, or 1.
    pub starts: Vec<Start>,
    /// Outputs from the minimum to the maximum, with their costs. They are convex.
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Renewable {
    pub name: String,
    pub minimum: Vec<f64>,
    pub maximum: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub demand: Vec<f64>,
    pub reserves: Vec<f64>,
    pub generators: Vec<Generator>,
    pub renewables: Vec<Renewable>,
}

/// A case that is ready to be solved. Its rows are the demand in each period, and then the reserves in each.
#[derive(Clone, Debug)]
struct System {
    case: Case,
    units: Vec<Unit>,
    /// The least and the most that all renewables give in each period.
    renewable: Vec<(f64, f64)>,
    /// Each row's range. The search for a conflict opens some.
    sides: Vec<(f64, f64)>,
}

impl Generator {
    /// Whether it is on in a period, if it has no choice. The first period is 0.
    pub fn forced(&self, period: usize) -> Option<bool> {
        match self.was_on {
            false if period + self.initial_down < self.down_time => Some(false),
            true if period + self.initial_up < self.up_time => Some(true),
            _ => self.must_run.then_some(true),
        }
    }
}

impl Case {
    pub fn prepare(self) -> Arc<dyn Scheduling> {
        Arc::new(System::new(self))
    }

    /// The least and the most that all renewables give in a period.
    pub fn renewable(&self, period: usize) -> (f64, f64) {
        let add =
            |(least, most), plant: &Renewable| (least + plant.minimum[period], most + plant.maximum[period]);
        self.renewables.iter().fold((0.0, 0.0), add)
    }
}

impl System {
    fn new(case: Case) -> Self {
        let demand = case.demand.iter().map(|&demand| (demand, demand));
        let reserves = case.reserves.iter().map(|&reserve| (reserve, f64::INFINITY));
        Self {
            units: case.generators.iter().map(Unit::new).collect(),
            renewable: (0..case.demand.len()).map(|period| case.renewable(period)).collect(),
            sides: demand.chain(reserves).collect(),
            case,
        }
    }

    fn periods(&self) -> usize {
        self.case.demand.len()
    }

    /// The first of the decisions on, power and reserve for a generator in a period.
    fn column(&self, unit: usize, period: usize) -> usize {
        3 * (unit * self.periods() + period)
    }

    /// A generator's part of all decisions, three for each period.
    fn decisions_of<'a>(&self, unit: usize, values: &'a [f64]) -> &'a [f64] {
        &values[self.column(unit, 0)..self.column(unit + 1, 0)]
    }

    fn renewable_column(&self, plant: usize, period: usize) -> usize {
        self.column(self.units.len(), 0) + plant * self.periods() + period
    }

    fn capacity(&self) -> f64 {
        self.case.generators.iter().map(|generator| generator.maximum).sum()
    }

    /// The mean cost of a MW at full output.
    fn typical_price(&self) -> f64 {
        let full = || self.case.generators.iter().filter_map(|generator| generator.points.last());
        let cost: f64 = full().map(|&(_, cost)| cost.abs()).sum();
        let output: f64 = full().map(|&(output, _)| output).sum();
        let price = cost / output;
        if price.is_normal() { price } else { 1.0 }
    }

    /// Every generator's best plan at the prices. Plans that are `known` speed that up.
    fn respond(&self, prices: &[f64], known: Option<&[Plan]>) -> Option<Vec<Plan>> {
        let solve = |number: usize| {
            let mut plan = Plan::off(self.periods());
            self.units[number].solve(prices, known.map(|plans| &plans[number]), &mut plan).map(|_| plan)
        };
        (0..self.units.len()).map(solve).collect()
    }

    /// What the generators put into each row.
    fn activity(&self, plans: &[Plan]) -> Vec<f64> {
        let mut activity = vec![0.0; self.sides.len()];
        for (unit, plan) in self.units.iter().zip(plans) {
            unit.account(plan, 1.0, &mut activity);
        }
        activity
    }

    /// The decisions for these plans. The renewables share what is left of the demand, and the generators the reserves.
    fn values(&self, plans: &[Plan]) -> Vec<f64> {
        let periods = self.periods();
        let activity = self.activity(plans);
        let mut values = vec![0.0; self.renewable_column(self.case.renewables.len(), 0)];
        let share = |part: f64, whole: f64| if whole > 0.0 { (part / whole).clamp(0.0, 1.0) } else { 0.0 };
        for period in 0..periods {
            let held = share(self.case.reserves[period], activity[periods + period]);
            for (number, plan) in plans.iter().enumerate().filter(|(_, plan)| plan.on[period]) {
                let power = self.units[number].minimum + plan.above[period];
                let reserve = held * plan.reserve[period];
                values[self.column(number, period)..][..3].copy_from_slice(&[1.0, power, reserve]);
            }
            let (least, most) = self.renewable[period];
            let used = share(self.case.demand[period] - activity[period] - least, most - least);
            for (number, plant) in self.case.renewables.iter().enumerate() {
                let least = plant.minimum[period];
                let most = plant.maximum[period];
                values[self.renewable_column(number, period)] = (least + used * (most - least)).min(most);
            }
        }
        values
    }

    /// A generator's plan in decisions that have passed the checker, with all the reserve that it could hold.
    fn plan(&self, number: usize, values: &[f64]) -> Plan {
        let unit = &self.units[number];
        let mut plan = Plan::off(self.periods());
        for (period, decisions) in self.decisions_of(number, values).chunks(3).enumerate() {
            plan.on[period] = decisions[ON] == 1.0;
            plan.above[period] = decisions[ON] * (decisions[POWER] - unit.minimum).clamp(0.0, unit.range);
        }
        unit.complete(&mut plan);
        plan
    }

    fn plans(&self, values: &[f64]) -> Vec<Plan> {
        (0..self.units.len()).map(|number| self.plan(number, values)).collect()
    }
}
