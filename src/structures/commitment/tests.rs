use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::core::{Core, Freedom};
use super::schedule::{Market, Schedule};
use super::*;
use crate::backend::{Backend, Ending, Task};
use crate::engine::Family;
use crate::model::Model;
use crate::work::{Deadline, Random};

/// Limits are often equal to each other, and often bind.
fn generator(random: &mut Random) -> Generator {
    let mut pick = |values: &[f64]| *values.choose(random).unwrap();
    let minimum = pick(&[0.0, 10.0, 25.5]);
    let range = pick(&[0.0, 20.0, 20.0, 47.3, 60.0, 60.0]);
    let ramps = [0.0, 7.0, 10.0, 13.7, 20.0, 31.0, 1e6];
    let ramp_up = pick(&ramps);
    let ramp_down = pick(&ramps);
    let above_minimum = [-1.0, 0.0, 0.0, 8.0, 20.0, 33.0, 99.0];
    let startup_limit = (minimum + pick(&above_minimum)).max(0.0);
    let shutdown_limit = (minimum + pick(&above_minimum)).max(0.0);
    let initial_output = minimum + range * pick(&[0.0, 0.3, 1.0]);
    let was_on = pick(&[0.0, 1.0]) == 1.0;
    let mut points = vec![(minimum, pick(&[0.0, 150.0, 400.0]))];
    let mut slope = pick(&[-3.0, 5.0, 12.0]);
    let pieces = if range > 0.0 { random.random_range(1..4) } else { 0 };
    for piece in 1..=pieces {
        let (last_output, last_cost) = points[points.len() - 1];
        let output = minimum + range * f64::from(piece) / f64::from(pieces);
        let cost = last_cost + slope * (output - last_output);
        points.push((if piece == pieces { minimum + range } else { output }, cost));
        slope += random.random_range(0.0..8.0);
    }
    let down_time = random.random_range(0..5);
    let since = random.random_range(0..7);
    let mut starts = vec![Start {
        lag: random.random_range(0..=down_time),
        cost: random.random_range(0..2) as f64 * 40.0,
    }];
    for _ in 0..random.random_range(0..3) {
        let last = starts[starts.len() - 1];
        starts.push(Start {
            lag: last.lag + random.random_range(1..4),
            cost: last.cost + random.random_range(0.0..200.0),
        });
    }
    Generator {
        name: "G".to_owned(),
        must_run: was_on && random.random_bool(0.1),
        minimum,
        maximum: minimum + range,
        ramp_up,
        ramp_down,
        startup_limit,
        shutdown_limit,
        up_time: random.random_range(0..6),
        down_time,
        was_on,
        initial_output: if was_on { initial_output } else { 0.0 },
        initial_up: if was_on { since } else { 0 },
        initial_down: if was_on { 0 } else { since },
        starts,
        points,
    }
}

fn prices(random: &mut Random, periods: usize) -> Vec<f64> {
    let mut price = 15.0;
    let has_reserve = random.random_bool(0.7);
    let walk = |_| {
        price = 15.0 + 0.5 * (price - 15.0) + random.random_range(-30.0..30.0);
        price
    };
    let energy: Vec<f64> = (0..periods).map(walk).collect();
    energy
        .into_iter()
        .chain((0..periods).map(|_| random.random_range(-8.0..12f64).max(0.0) * f64::from(has_reserve)))
        .collect()
}

fn system(generators: Vec<Generator>, periods: usize) -> System {
    System::new(Case {
        demand: vec![0.0; periods],
        reserves: vec![0.0; periods],
        generators,
        renewables: Vec::new(),
    })
}

fn optimum(model: &Model) -> f64 {
    let reply = Backend::default().solve(model, &Task { gap: 1e-9, light: true, ..Task::default() });
    assert_eq!(reply.ending, Ending::Optimal);
    model.constant + crate::model::numeric::dot(&model.cost, &reply.values.unwrap())
}

#[test]
fn the_dynamic_program_agrees_with_the_generators_milp() {
    let random = &mut Random::seed_from_u64(1);
    let mut restarts = 0;
    for _ in 0..1000 {
        let periods = random.random_range(1..=14);
        let mut system = system(vec![generator(random)], periods);
        system.sides.fill((f64::NEG_INFINITY, f64::INFINITY));
        let unit = &system.units[0];
        let decisions = crate::Problem::of_family(Arc::new(system.clone())).model;
        let mut milp = system.milp().unwrap().problem.model;
        let mut known: Option<Plan> = None;
        for _ in 0..3 {
            let prices = prices(random, periods);
            let mut plan = Plan::off(periods);
            for period in 0..periods {
                milp.cost[system.column(0, period) + POWER] = -prices[period];
                milp.cost[system.column(0, period) + RESERVE] = -prices[periods + period];
            }
            let least = unit.solve(&prices, known.as_ref(), &mut plan).unwrap().least;
            assert!((least - optimum(&milp)).abs() < 1e-3, "{least} {:?} {prices:?}", system.case);
            assert!((least - unit.priced_cost(&plan, &prices)).abs() < 1e-8, "{:?} {prices:?}", system.case);

            let decisions_in = |t: usize| {
                [1.0, unit.minimum + plan.above[t], plan.reserve[t]]
                    .map(|value| value * f64::from(plan.on[t]))
            };
            let values: Vec<f64> = (0..periods).flat_map(decisions_in).collect();
            assert!((decisions.check(&values).unwrap().objective() - plan.cost).abs() < 1e-8);
            assert!(
                (milp.check(&system.complete(&milp, &values).unwrap()).unwrap().objective() - least).abs()
                    < 1e-6
            );
            restarts += usize::from(unit.starts_in(&plan.on).count() > 1);
            known = Some(plan);
        }
    }
    assert!(restarts > 100, "{restarts}");
}

#[test]
fn a_core_has_the_optimum_of_the_milp_under_the_same_fixings() {
    let random = &mut Random::seed_from_u64(2);
    for _ in 0..500 {
        let periods = random.random_range(2..=10);
        let loose = system((0..3).map(|_| generator(random)).collect(), periods);
        let core_prices = prices(random, periods);
        let wanted = prices(random, periods);
        let plans = loose.respond(&wanted, None).unwrap();
        let activity = loose.activity(&plans);
        let reserves = activity[periods..].iter().map(|held| held * random.random_range(0.0..1.0)).collect();
        let maximum = (0..periods).map(|_| random.random_range(0.0..40.0)).collect();
        let renewables = vec![Renewable { name: "W".to_owned(), minimum: vec![0.0; periods], maximum }];
        let system =
            System::new(Case { demand: activity[..periods].to_vec(), reserves, renewables, ..loose.case });

        let mut freedom = Freedom::of_outputs(&system, &plans, &(0..periods));
        let mut milp = system.milp().unwrap().problem.model;
        let share = *[0.0, 0.5, 0.8, 1.0].choose(random).unwrap();
        for (unit, period) in (0..3).flat_map(|unit| (0..periods).map(move |period| (unit, period))) {
            let is_open = system.case.generators[unit].forced(period).is_none() && random.random_bool(share);
            freedom[unit][period].is_open = is_open;
            if !is_open {
                let column = system.column(unit, period);
                let on = f64::from(plans[unit].on[period]);
                milp.lower[column] = on;
                milp.upper[column] = on;
            }
        }
        let core = Core::new(&system, &plans, &freedom, &core_prices, None);
        let best = optimum(&milp);
        assert!(
            (optimum(&core.model) - best).abs() < 1e-2,
            "{} {best} {:?} {plans:?} {freedom:?}",
            optimum(&core.model),
            system.case
        );

        let around = Schedule::new(&system, plans);
        let deadline = &Deadline::default();
        let market = Market { system: &system, prices: &core_prices, penalty: 1e6, deadline };
        let found = market.improve(&around, &freedom, &(0..periods), u64::MAX).better.unwrap_or(around);
        let checked =
            crate::Problem::of_family(Arc::new(system.clone())).model.check(&system.values(&found.plans));
        assert!((checked.unwrap().objective() - best).abs() < 1e-2, "{:?}", system.case);
    }
}
