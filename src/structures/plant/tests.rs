use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::line::{Line, Plan};
use super::router::Pricing;
use super::{Objective, Order, Plant, Step, Unit, Works};
use crate::engine::relaxation::Totals;
use crate::model::numeric::dot;
use crate::structures::schedule::{PriceSums, Router, Slot, Time};
use crate::work::Random;

pub(super) fn random_plant(random: &mut Random) -> Plant {
    let unit =
        |_| Unit { changeovers: Some((0..4).map(|_| random.random_range(0..4)).collect()), ..Unit::new("U") };
    let units = (0..4).map(unit).collect();
    let order = |product: usize| {
        let step = |stage: usize| Step {
            product,
            options: (2 * stage..2 * stage + 2).map(|unit| (unit, random.random_range(1..=4))).collect(),
        };
        let steps = (0..2).map(step).collect();
        Order {
            name: "O".into(),
            release: random.random_range(0..3),
            due: random.random_range(0..8),
            weight: 0.5,
            steps,
        }
    };
    let orders = (0..2).map(order).collect();
    let objective = if random.random() { Objective::Makespan } else { Objective::Lateness };
    Plant { units, products: vec![String::new(); 2], orders, objective, zero_wait: random.random() }
}

#[test]
fn the_oracle_agrees_with_enumeration() {
    let random = &mut Random::seed_from_u64(1);
    for _ in 0..200 {
        let works = Arc::new(Works::new(random_plant(random)));
        let pricing = Pricing::new(works.clone());
        let plant = &works.plant;
        let rows = 4 * pricing.timeline().buckets;
        let last = 2 * pricing.timeline().horizon() + 10;
        let multipliers: Vec<f64> = (0..rows).map(|_| random.random_range(-3.0..1.0f64).min(0.0)).collect();
        let priced = |slots: &[Slot]| {
            let mut totals = Totals { cost: 0.0, activity: vec![0.0; rows] };
            pricing.account(0, slots, 1.0, &mut totals);
            totals.cost - dot(&multipliers, &totals.activity)
        };
        let slots = |from: Time, to: Time| {
            (from..=to).flat_map(|start| (0..2).map(move |option| Slot { start, option }))
        };
        let routes = slots(plant.orders[0].release, last).flat_map(|first| {
            let ready = works.end_in(0, first);
            slots(ready, if plant.zero_wait { ready } else { ready.max(last) })
                .map(move |second| [first, second])
        });
        let best = routes.map(|route| priced(&route)).fold(f64::INFINITY, f64::min);
        let route = pricing.route(0, &mut PriceSums::new(pricing.timeline(), &multipliers));
        assert!((route.value - best).abs() < 1e-9 && (priced(&route.slots) - best).abs() < 1e-9, "{plant:?}");
    }
}

#[test]
fn timing_the_rest_of_a_list_agrees_with_timing_all() {
    let random = &mut Random::seed_from_u64(1);
    for zero_wait in [false, true] {
        let mut plant = Plant::generate(12, Objective::Makespan, zero_wait, 1);
        // A step that ends at time 0 leaves its unit as if unused.
        plant.orders[0].release = 0;
        plant.orders[0].steps[0].options = vec![(0, 0)];
        let works = Works::new(plant);
        let mut line = Line::new(&works);
        line.draw_slope(random);
        let mut whole = Plan::new(&line);
        whole.list = (0..works.steps() as u32).collect();
        line.time(&mut whole, 0);
        for steps in &works.steps_of {
            let mut rest = whole.clone();
            rest.end[steps.start..works.steps()].fill(0);
            line.time(&mut rest, steps.start);
            assert_eq!((&rest.end, rest.energy), (&whole.end, whole.energy));
        }
    }
}
