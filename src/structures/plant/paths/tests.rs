use rand::{Rng, SeedableRng};

use super::*;
use crate::structures::plant::Plant;
use crate::structures::plant::tests::random_plant;
use crate::work::Random;

fn with_random_prices(works: &Arc<Works>, horizon: usize, random: &mut Random) -> Blocks {
    let rows = works.plant.units.len() * works.timeline().buckets;
    let mut blocks = Blocks::new(works, &vec![0.0; rows], horizon);
    let prices = blocks.units.iter_mut().flat_map(|unit| &mut unit.prices);
    for price in prices {
        *price = random.random_range(-3.0..3.0);
    }
    blocks
}

/// The most that a path can earn after a visit that ends at some time.
fn most(works: &Works, unit: usize, block: &UnitBlock, horizon: usize, last: Option<(usize, usize)>) -> f64 {
    let mut best = 0.0f64;
    for (number, visit) in block.visits.iter().enumerate() {
        if last.is_some_and(|(step, _)| step == visit.step) {
            continue;
        }
        let ready = last.map_or(0, |(step, end)| end + works.changeover(unit, step, visit.step) as usize);
        for start in visit.starts.clone().filter(|&start| start >= ready) {
            let rest = most(works, unit, block, horizon, Some((visit.step, start + visit.time)));
            best = best.max(f64::from(block.prices[number * horizon + start]) + rest);
        }
    }
    best
}

#[test]
fn a_units_path_agrees_with_enumeration() {
    let random = &mut Random::seed_from_u64(1);
    let large = Plant::generate(3, Objective::Makespan, false, 1);
    for (plant, horizon) in
        Vec::from_iter((0..40).map(|_| (random_plant(random), 11))).into_iter().chain([(large, 60)])
    {
        let works = Arc::new(Works::new(plant));
        for (unit, block) in with_random_prices(&works, horizon, random).units.iter_mut().enumerate() {
            let bound = block.bound();
            let best = -most(&works, unit, block, horizon, None);
            assert!(bound <= best && bound > best - 1e-3, "{bound} {best}");
        }
    }
}

#[test]
fn an_orders_route_agrees_with_enumeration() {
    let random = &mut Random::seed_from_u64(2);
    for _ in 0..200 {
        let works = Arc::new(Works::new(random_plant(random)));
        let horizon = random.random_range(1..12);
        let mut blocks = with_random_prices(&works, horizon, random);
        let deadline = random.random_bool(0.4).then(|| random.random_range(0..horizon as Time));
        blocks.set_deadline(&works, deadline);
        let order = &works.plant.orders[0];
        let ways = |step: usize, starts: std::ops::Range<Time>| {
            let units = &blocks.units;
            works.step(step).options.iter().flat_map(move |&(unit, time)| {
                let price = move |start: Time| units[unit].prices[..horizon].get(start as usize).copied();
                starts.clone().map(move |start| (start + time, f64::from(price(start).unwrap_or(0.0))))
            })
        };
        let routes = ways(0, order.release..20).flat_map(|(ready, first)| {
            let starts = ready..if works.plant.zero_wait { ready + 1 } else { 30 };
            ways(1, starts).map(move |(end, second)| (end, first + second))
        });
        let cost = |(end, paid): (Time, f64)| match deadline {
            Some(deadline) if end > deadline => f64::INFINITY,
            Some(_) => paid,
            None => paid + order.weight * (end - order.due).max(0) as f64,
        };
        let best = routes.map(cost).fold(f64::INFINITY, f64::min);
        let bound = blocks.orders[0].bound(&blocks.units);
        assert!(bound <= best && (bound == best || bound > best - 1e-3), "{bound} {best}");
    }
}
