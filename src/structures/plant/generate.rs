//! Random plants of the shape of the pharmaceutical case in Kopanos, Méndez and Puigjaner (2010), whose own
//! data is not public.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::{Objective, Order, Plant, Step, Unit};
use crate::structures::schedule::Time;
use crate::work::Random;

struct Stage {
    units: usize,
    longest_changeover: u32,
}

/// They make 17 units.
const STAGES: [Stage; 6] = [
    Stage { units: 2, longest_changeover: 6 },
    Stage { units: 3, longest_changeover: 12 },
    Stage { units: 3, longest_changeover: 9 },
    Stage { units: 3, longest_changeover: 15 },
    Stage { units: 3, longest_changeover: 9 },
    Stage { units: 3, longest_changeover: 6 },
];
/// A step takes this long for each unit of its stage, so that no stage is the bottleneck by its size alone.
const TIME_PER_UNIT: RangeInclusive<f64> = 3.0..=11.0;
/// The chance that a unit can take an order.
const ELIGIBLE: f64 = 0.75;
/// The chance that an order skips the third stage.
const SKIPS: f64 = 0.2;

impl Plant {
    /// Each order is a product of its own. The same arguments give the same plant.
    pub fn generate(orders: usize, objective: Objective, zero_wait: bool, seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let mut units = Vec::new();
        let mut stages = Vec::new();
        for (stage, Stage { units: count, longest_changeover: longest }) in STAGES.into_iter().enumerate() {
            let time = |cell: usize| {
                if cell.is_multiple_of(orders + 1) { 0 } else { random.random_range(longest / 3..=longest) }
            };
            let table: Arc<[u32]> = (0..orders * orders).map(time).collect();
            stages.push(units.len()..units.len() + count);
            units.extend(stages[stage].clone().map(|unit| Unit {
                name: format!("U{}", unit + 1),
                stage: Some(format!("S{}", stage + 1)),
                changeovers: Some(table.clone()),
            }));
        }
        let orders: Vec<Order> =
            (0..orders).map(|product| random_order(product, orders, &stages, random)).collect();
        Self {
            units,
            products: orders.iter().map(|order| order.name.clone()).collect(),
            orders,
            objective,
            zero_wait,
        }
    }
}

/// One of `orders` orders. `stages` holds each stage's units.
fn random_order(product: usize, orders: usize, stages: &[Range<usize>], random: &mut Random) -> Order {
    let skipped = random.random_bool(SKIPS).then_some(2);
    let mut steps = Vec::new();
    for (stage, units) in stages.iter().enumerate() {
        if Some(stage) != skipped {
            steps.push(random_step(product, units, random));
        }
    }
    let release = random.random_range(0..=2 * orders as Time);
    let least_time: Time = steps.iter().map(Step::fastest).sum();
    let due = release + least_time + random.random_range(0..=5 * orders as Time);
    let weight = f64::from(random.random_range(1..=5));
    Order { name: format!("O{}", product + 1), release, due, weight, steps }
}

fn random_step(product: usize, units: &Range<usize>, random: &mut Random) -> Step {
    let usual_time = random.random_range(TIME_PER_UNIT) * units.len() as f64;
    let sure_unit = random.random_range(units.clone());
    let mut options = Vec::new();
    for unit in units.clone() {
        let time = (usual_time * random.random_range(0.8..1.25)).round() as Time;
        if random.random_bool(ELIGIBLE) || unit == sure_unit {
            options.push((unit, time));
        }
    }
    Step { product, options }
}
