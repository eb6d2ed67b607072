//! The scheduling families against their MILPs, on small random instances.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use slblr::internal::schedule::Scheduling;
use slblr::internal::{jobshop, plant, solution, timed};
use slblr::{Problem, Status, Subsolver};

use crate::support::*;

fn shop(random: &mut Random, defect: f64) -> Arc<dyn Scheduling> {
    let (count, most) = (if defect > 0.0 { 2 } else { 3 }, random.random_range(1..=2));
    let machines = ["A", "B"]
        .map(|name| jobshop::Machine { name: name.into(), capacity: random.random_range(1..=most) })
        .into();
    let job = |number: usize| {
        let operation = |_| jobshop::Operation {
            machine: [None, Some(0), Some(0), Some(1), Some(1)][random.random_range(0..5)],
            time: random.random_range(0..=2),
        };
        let operations = (0..count - number % 2).map(operation).collect();
        let weight = f64::from(random.random_range(0..=3));
        jobshop::Job {
            name: format!("J{number}"),
            weight,
            release: random.random_range(0..2),
            due: random.random_range(-1..5),
            operations,
        }
    };
    let jobs = (0..count).map(job).collect();
    let rework = [0.0, 0.5][random.random_range(0..2)];
    jobshop::JobShop { machines, jobs, defect, rework, shift: random.random_range(1..=3) }.prepare().unwrap()
}

fn plant(random: &mut Random, shortest: i64) -> Arc<dyn Scheduling> {
    let longest = [1, 3, 12][random.random_range(0..3)];
    let unit = |_| plant::Unit {
        changeovers: Some((0..9).map(|_| random.random_range(0..longest)).collect()),
        ..plant::Unit::new("U")
    };
    let units = (0..3).map(unit).collect();
    let order = |number: usize| {
        let (product, first) = (random.random_range(0..3), random.random_range(0..2));
        let step = |units: std::ops::Range<usize>| plant::Step {
            product,
            options: units.map(|unit| (unit, random.random_range(shortest..=5).max(0))).collect(),
        };
        let steps = [first..2, 2..3].map(step).into();
        plant::Order {
            name: format!("O{number}"),
            release: random.random_range(0..4),
            due: random.random_range(0..9),
            weight: 1.5,
            steps,
        }
    };
    let orders = (0..3).map(order).collect();
    let objective = if random.random() { plant::Objective::Makespan } else { plant::Objective::Lateness };
    plant::Plant { units, products: vec![String::new(); 3], orders, objective, zero_wait: random.random() }
        .prepare()
        .unwrap()
}

fn timed(random: &mut Random) -> Arc<dyn Scheduling> {
    let machine = |_| timed::Machine {
        name: "M".into(),
        from: random.random_range(0..5),
        until: random.random_range(9..16),
    };
    let machines = (0..2).map(machine).collect();
    let job = |_| {
        let offer = |machine: usize| timed::Offer {
            machine,
            time: random.random_range(1..=6),
            cost: f64::from(random.random_range(-2..9)),
        };
        timed::Job {
            options: (0..2).map(offer).collect(),
            name: "J".into(),
            release: random.random_range(0..10),
        }
    };
    timed::TimedAssignment { machines, jobs: (0..5).map(job).collect() }.prepare().unwrap()
}

/// Returns whether the family's own search found the optimum.
pub fn agrees_with_its_milp(family: &Arc<dyn Scheduling>) -> bool {
    let milp = family.milp().unwrap();
    assert!(milp.complete);
    let (rows, mut whole) = (milp.problem.model().clone(), bounded(1_000_000));
    whole.decompose = false;
    let exact = solve(milp.problem, &whole);
    assert!(matches!(exact.status, Status::Optimal | Status::Infeasible), "{exact:?}");

    let problem = Problem::of_family(family.clone());
    let (decisions, own) = (problem.model().clone(), solve(problem, &bounded(3000)));
    assert_sound(&own, exact.objective);
    assert_eq!(own.solution.is_some(), exact.solution.is_some(), "{family:?}");
    let Some((found, best)) = own.solution.as_ref().zip(exact.solution.as_ref()) else {
        return own.status == Status::Infeasible;
    };
    // Each side's solution file passes the other side's checker, at the same cost.
    for (model, solution, other) in [(&decisions, found, &rows), (&rows, best, &decisions)] {
        let claim = solution::read("claim", solution::write(model, solution).as_bytes(), other).unwrap();
        assert!(
            (other.check(&claim.values).unwrap().objective() - solution.objective()).abs() < 1e-5,
            "{family:?}"
        );
    }
    found.objective() <= best.objective() + 1e-5
}

fn optima_found(make: impl Fn(&mut Random) -> Arc<dyn Scheduling>, count: usize) -> usize {
    let random = &mut Random::seed_from_u64(3);
    (0..count).filter(|_| agrees_with_its_milp(&make(random))).count()
}

#[test]
fn a_deterministic_shops_optimum_lies_between_bound_and_cost() {
    assert_eq!(optima_found(|random| shop(random, 0.0), 40), 40);
}

#[test]
fn so_does_that_of_a_shop_with_scrap() {
    assert!(optima_found(|random| shop(random, 0.3), 30) >= 29);
}

#[test]
fn so_does_that_of_a_plant() {
    assert!(optima_found(|random| plant(random, 1), 60) >= 58);
}

#[test]
fn so_does_that_of_a_plant_with_steps_of_time_0() {
    assert!(optima_found(|random| plant(random, -2), 60) >= 58);
}

#[test]
fn so_does_that_of_a_timed_assignment() {
    assert_eq!(optima_found(timed, 100), 100);
}

#[test]
fn the_papers_big_m_blocks_are_sound_with_either_subsolver() {
    let family = timed::TimedAssignment::generate(2, 5, 50, 95.0, 1).prepare().unwrap();
    let optimum = solve(Problem::of_family(family.clone()), &bounded(100_000)).objective;
    for subsolver in [Subsolver::Exact, Subsolver::Crude] {
        let mut settings = bounded(60);
        (settings.fast_oracles, settings.subsolver) = (false, subsolver);
        let outcome = solve(Problem::of_family(family.clone()), &settings);
        assert_sound(&outcome, optimum);
        assert!(outcome.blocks == 2 && outcome.subsolves.for_bounds > 0, "{outcome:?}");
    }
}

#[test]
fn a_schedule_repeats_exactly() {
    let family = jobshop::JobShop::generate(4, 10, 2, (0.1, 0.3), 1).prepare().unwrap();
    let mut settings = bounded(3000);
    settings.threads = 2;
    let [first, second] = [(); 2].map(|()| solve(Problem::of_family(family.clone()), &settings));
    assert_eq!((first.solution, first.bound), (second.solution, second.bound));
}
