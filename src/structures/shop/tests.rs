use rand::{Rng, SeedableRng};

use super::family::Shop;
use super::{Job, JobShop, Machine, Operation};
use crate::engine::relaxation::Totals;
use crate::model::numeric::dot;
use crate::structures::schedule::{PriceSums, Router, Slot, Time};
use crate::work::Random;

/// The least priced cost over all starts that keep the job's order, with waits of up to `longest` periods in all.
fn least(shop: &Shop, starts: &mut Vec<Time>, longest: Time, priced: &dyn Fn(&[Slot]) -> f64) -> f64 {
    if starts.len() == shop.tree.tasks.len() {
        return priced(&starts.iter().map(|&start| Slot { start, option: 0 }).collect::<Vec<_>>());
    }
    let ready = shop.tree.ready(starts.len(), starts);
    let best_after = |start: Time| {
        starts.push(start);
        let value = least(shop, starts, longest, priced);
        starts.pop();
        value
    };
    (ready..=ready.max(longest)).map(best_after).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_oracle_agrees_with_enumeration() {
    let random = &mut Random::seed_from_u64(1);
    for _ in 0..150 {
        let operation = |_| Operation {
            machine: [None, Some(0), Some(1), Some(1)][random.random_range(0..4)],
            time: random.random_range(0..=2),
        };
        let operations = (0..2).map(operation).collect();
        let job = Job {
            name: "J".into(),
            weight: 0.4,
            release: random.random_range(0..2),
            due: random.random_range(-1..6),
            operations,
        };
        let machines = ["A", "B"].map(|name| Machine { name: name.into(), capacity: 2 }).into();
        let defect = [0.0, 0.3, 1.0][random.random_range(0..3)];
        let rework = [0.0, 0.4, 1.0][random.random_range(0..3)];
        let shop = Shop::new(JobShop {
            machines,
            jobs: vec![job],
            defect,
            rework,
            shift: random.random_range(1..=3),
        })
        .unwrap();
        let rows = shop.timeline.buckets * (2 + shop.seats.iter().flatten().count());
        let multipliers: Vec<f64> = (0..rows).map(|_| random.random_range(-3.0..1.0f64).min(0.0)).collect();
        let priced = |slots: &[Slot]| {
            let mut totals = Totals { cost: 0.0, activity: vec![0.0; rows] };
            shop.account(0, slots, 1.0, &mut totals);
            totals.cost - dot(&multipliers, &totals.activity)
        };
        let route = shop.route(0, &mut PriceSums::new(shop.timeline, &multipliers));
        let best = least(&shop, &mut Vec::new(), shop.timeline.horizon(), &priced);
        assert!(
            (route.value - best).abs() < 1e-9 && (priced(&route.slots) - best).abs() < 1e-9,
            "{:?}",
            shop.tree.shop
        );
    }
}
