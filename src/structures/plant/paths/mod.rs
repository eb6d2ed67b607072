//! A second relaxation of a plant, with a block for each unit, whose bound sees the changeovers.
//!
//! Orders and units each choose the steps' starts, and every start has a price that is to make them agree: Lagrangian
//! decomposition. That is up to millions of prices, of which a subgradient would move a few hundred. So the dual function
//! is smoothed. All paths get a probability, which moves all prices at once, and the temperature falls slowly. The first
//! prices are those of the units' time.

mod order;
mod soft;
#[cfg(test)]
mod tests;
mod unit;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::dispatch;

use self::order::{Lateness, OrderBlock};
use self::unit::{UnitBlock, Visit};
use super::router::Pricing;
use super::tuning::TUNING;
use super::{Objective, Order, Works};
use crate::engine::{BoundingSearch, Context, Guide, LONGEST_PASS, ROUND, SWEEPS_PER_BOUND};
use crate::structures::schedule::{PriceSums, Router, Slot, Time};
use crate::work::{Team, simd};

/// They take about 50 MB, and suffice for about 120 generated orders. With shorter periods fewer orders fit.
const MOST_PRICES: f64 = 2.5e6;
/// Costs of such weights stay far within single precision.
const WEIGHTS: Range<f64> = 1e-9..1e12;

struct Blocks {
    orders: Vec<OrderBlock>,
    units: Vec<UnitBlock>,
    horizon: usize,
    /// For the makespan.
    deadline: Option<Time>,
    first_temperature: f64,
}

/// A unit's block, in which each start has the price of the periods that it holds.
fn priced_unit(
    works: &Works,
    unit: usize,
    horizon: usize,
    pricing: &Pricing,
    time_prices: &mut PriceSums<'_>,
) -> UnitBlock {
    let visit = |(step, time): (usize, Time)| {
        let option = works.step(step).option_on(unit).unwrap_or(0);
        Visit { step, option, time: time as usize, starts: 0..0 }
    };
    let visits = works.occupants(unit).into_iter().map(visit).collect();
    let mut block = UnitBlock::new(works, unit, visits, horizon);
    for (visit, prices) in block.visits.iter().zip(block.prices.chunks_mut(horizon)) {
        let (_, window) = pricing.held(visit.step, Slot { start: 0, option: visit.option });
        let mut row = vec![0.0; horizon];
        time_prices.add_windows(unit, window, 1.0, &mut row);
        for (price, window_price) in prices.iter_mut().zip(row) {
            *price = window_price as f32;
        }
    }
    block
}

impl Blocks {
    fn new(works: &Arc<Works>, multipliers: &[f64], horizon: usize) -> Self {
        let plant = &works.plant;
        let pricing = Pricing::new(works.clone());
        let mut time_prices = PriceSums::new(pricing.timeline(), multipliers);
        let units: Vec<UnitBlock> = (0..plant.units.len())
            .map(|unit| priced_unit(works, unit, horizon, &pricing, &mut time_prices))
            .collect();
        let order = |(number, order): (usize, &Order)| {
            let lateness = Lateness { due: order.due, weight: Some(order.weight) };
            OrderBlock::new(works, number, &units, horizon, lateness)
        };
        let (squares, sum) = multipliers.iter().fold((0.0, 0.0), |(squares, sum), multiplier| {
            (squares + multiplier * multiplier, sum - multiplier)
        });
        let least_price = if plant.objective == Objective::Makespan {
            1.0 / units.len() as f64
        } else {
            works.mean_weight()
        };
        let price = (squares / sum / pricing.timeline().width as f64).max(least_price);
        let orders = plant.orders.iter().enumerate().map(order).collect();
        let mut blocks = Self {
            orders,
            units,
            horizon,
            deadline: None,
            first_temperature: TUNING.first_smoothing * price,
        };
        blocks.set_deadline(works, None);
        blocks
    }

    fn set_deadline(&mut self, works: &Works, deadline: Option<Time>) {
        self.deadline = deadline;
        if let Some(due) = deadline {
            for order in &mut self.orders {
                order.lateness = Lateness { due, weight: None };
            }
        }
        let fastest = |steps: Range<usize>| steps.map(|step| works.step(step).fastest()).sum::<Time>();
        for visit in self.units.iter_mut().flat_map(|unit| &mut unit.visits) {
            let order = works.order_of[visit.step];
            let horizon = self.horizon as Time;
            let steps = &works.steps_of[order];
            let after = visit.time as Time + fastest(visit.step + 1..steps.end);
            let until = deadline.map_or(horizon, |deadline| (deadline + 1 - after).clamp(0, horizon));
            let from = works.plant.orders[order].release + fastest(steps.start..visit.step);
            visit.starts = from.min(until) as usize..until as usize;
        }
    }

    fn sweep(&mut self, works: &Works, temperature: f32, team: &Team) {
        let Self { orders, units, .. } = self;
        let level = simd();
        team.map(orders, |order| dispatch!(level, _ => order.weigh(units, temperature)));
        let demand = |visit: &Visit| {
            let order = works.order_of[visit.step];
            orders[order].demand(visit.step - works.steps_of[order].start, visit.option)
        };
        team.map(units, |unit| dispatch!(level, _ => unit.reprice(temperature, demand)));
    }

    /// The dual function, without smoothing.
    fn value(&mut self, team: &Team) -> f64 {
        let Self { orders, units, .. } = self;
        let level = simd();
        let paid: f64 = team.map(orders, |order| dispatch!(level, _ => order.bound(units))).iter().sum();
        paid + team.map(units, |unit| dispatch!(level, _ => unit.bound())).iter().sum::<f64>()
    }
}

struct Size {
    prices: f64,
    /// What a sweep spends on the arcs of the units' paths.
    path_work: f64,
}

pub struct UnitPaths {
    works: Arc<Works>,
    team: Team,
    blocks: Option<Blocks>,
    sweeps: u32,
    /// The work that it has done ahead of its rounds.
    ahead: u64,
}

impl UnitPaths {
    /// Nothing for a plant without changeovers, whose orders' routes give the same bound.
    pub fn new(works: Arc<Works>, team: &Team) -> Option<Self> {
        let weights_fit =
            works.plant.orders.iter().all(|order| order.weight == 0.0 || WEIGHTS.contains(&order.weight));
        (works.plant.has_changeovers() && weights_fit).then(|| Self {
            works,
            team: team.clone(),
            blocks: None,
            sweeps: 0,
            ahead: 0,
        })
    }

    fn size(&self, horizon: usize) -> Size {
        let mut size = Size { prices: 0.0, path_work: 0.0 };
        for steps in &self.works.eligible {
            let span = horizon as f64 + steps.iter().map(|&(_, time)| time).max().unwrap_or(0) as f64;
            size.prices += steps.len() as f64 * span;
            size.path_work += 0.4 * (steps.len() as f64).powi(2) * span;
        }
        size
    }

    fn start(&self, guide: Guide<'_>) -> Option<Blocks> {
        let slots = self.works.slots(guide.incumbent?);
        let horizon = (0..slots.len()).map(|step| self.works.end(step, &slots)).max()? as usize;
        let Size { prices, path_work } = self.size(horizon);
        (horizon > 0 && prices <= MOST_PRICES && path_work <= LONGEST_PASS as f64)
            .then(|| Blocks::new(&self.works, guide.multipliers, horizon))
    }
}

impl BoundingSearch for UnitPaths {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        let has_first_prices = context.guide.sweeps >= TUNING.settling_sweeps as usize;
        has_first_prices && self.sweeps < TUNING.most_sweeps && context.guide.incumbent.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) -> Option<f64> {
        let guide = context.guide;
        let round = ROUND * self.team.size() as u64;
        let Some(mut blocks) = self.blocks.take().or_else(|| self.start(guide)) else {
            self.sweeps = TUNING.most_sweeps;
            return None;
        };
        let works = &self.works;
        let Size { prices, path_work } = self.size(blocks.horizon);
        let mut bound = guide.bound.max(0.0);
        while self.ahead < round && !context.should_stop() {
            let cooled = 1.0 / (1.0 + f64::from(self.sweeps) / f64::from(TUNING.settling_sweeps / 2));
            let is_over = |deadline: Time| {
                (deadline as f64) < bound || self.sweeps.is_multiple_of(TUNING.settling_sweeps)
            };
            if works.plant.objective == Objective::Makespan && blocks.deadline.is_none_or(is_over) {
                let deadline = bound + TUNING.deadline_lead * cooled.sqrt() * (guide.cost - bound);
                blocks.set_deadline(works, Some(deadline as Time));
            }
            let temperature = blocks.first_temperature * cooled;
            blocks.sweep(works, temperature as f32, &self.team);
            self.sweeps += 1;
            // Colder sweeps gain less, so they count for more work, which leaves the time to the search.
            let surcharge = cooled.recip().ln().max(1.0);
            self.ahead += ((5e4 + 20.0 * prices + path_work) * surcharge) as u64;
            // A bound takes a pass without smoothing, which moves no price.
            if self.sweeps.is_multiple_of(SWEEPS_PER_BOUND as u32) {
                let value = blocks.value(&self.team);
                bound = match blocks.deadline {
                    Some(deadline) if value > 0.0 => (deadline + 1) as f64,
                    Some(_) => bound,
                    None => bound.max(value),
                };
            }
        }
        self.ahead = self.ahead.saturating_sub(round);
        self.blocks = Some(blocks);
        Some(bound)
    }
}
