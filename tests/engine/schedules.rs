//! The scheduling families against their MILPs, on small random instances.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use slblr::internal::schedule::Scheduling;
use slblr::internal::{Part, jobshop, plant, solution, timed};
use slblr::{Outcome, Phase, Problem, Status, Subsolver};

use crate::parts::with_only;
use crate::support::*;

pub fn shop(random: &mut Random, defect: f64) -> Arc<dyn Scheduling> {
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

pub fn plant(random: &mut Random, shortest: i64) -> Arc<dyn Scheduling> {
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

pub fn timed(random: &mut Random) -> Arc<dyn Scheduling> {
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
    let (decisions, outcome) = (problem.model().clone(), solve(problem, &without_back_end(3000)));
    assert_sound(&outcome, exact.objective);
    assert_eq!(outcome.solution.is_some(), exact.solution.is_some(), "{family:?}");
    let Some((found, best)) = outcome.solution.as_ref().zip(exact.solution.as_ref()) else {
        return outcome.status == Status::Infeasible;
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
        assert_bounded(&outcome, optimum);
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

fn optimum_of_milp(family: &Arc<dyn Scheduling>) -> f64 {
    let mut whole = bounded(1_000_000);
    whole.decompose = false;
    let exact = solve(family.milp().unwrap().problem, &whole);
    assert_eq!(exact.status, Status::Optimal);
    exact.objective.unwrap()
}

fn solve_with(family: &Arc<dyn Scheduling>, parts: &[Part], iterations: u64) -> Outcome {
    solve(Problem::of_family(family.clone()), &with_only(parts, iterations))
}

/// Four orders visit three units in any sequence, some twice and some in no time.
pub fn classic_shop(random: &mut Random, objective: plant::Objective) -> Arc<dyn Scheduling> {
    let order = |number: usize| plant::Order {
        name: format!("O{number}"),
        steps: (0..3)
            .map(|_| plant::Step {
                product: 0,
                options: vec![(random.random_range(0..3), random.random_range(0..9))],
            })
            .collect(),
        release: random.random_range(0..4),
        due: random.random_range(-2..20),
        weight: f64::from(random.random_range(0..7)) / 2.0,
    };
    let (units, orders) = (vec![plant::Unit::new("U"); 3], (0..4).map(order).collect());
    plant::Plant { units, products: vec![String::new()], orders, objective, zero_wait: false }
        .prepare()
        .unwrap()
}

#[test]
fn the_disjunctive_graph_alone_finds_and_proves_the_optimum() {
    let random = &mut Random::seed_from_u64(5);
    for objective in [plant::Objective::Makespan, plant::Objective::Lateness].repeat(25) {
        let family = classic_shop(random, objective);
        let own = solve_with(&family, &[Part::TreeSearch, Part::Fixing], 20_000);
        assert_eq!(own.status, Status::Optimal, "{family:?}");
        assert!((own.objective.unwrap() - optimum_of_milp(&family)).abs() < 1e-6, "{family:?}");
    }
}

#[test]
fn branching_on_windows_proves_shops_that_the_prices_do_not() {
    let mut by_tree = 0;
    for seed in 0..12 {
        let family =
            jobshop::JobShop::generate(3, 6, 1 + seed as u32 % 2, (0.0, 0.0), seed).prepare().unwrap();
        let own = solve_with(&family, &[Part::LocalSearch, Part::TreeSearch, Part::Fixing], 200_000);
        assert_eq!(own.status, Status::Optimal, "{seed}");
        assert!((own.objective.unwrap() - optimum_of_milp(&family)).abs() < 1e-6, "{seed}");
        by_tree += usize::from(own.bound_by == Some(Phase::TreeSearch));
    }
    assert!(by_tree >= 3, "{by_tree}");
}

#[test]
fn it_raises_the_bound_of_a_shop_with_scrap() {
    let family = jobshop::JobShop::generate(4, 8, 2, (0.1, 0.3), 1).prepare().unwrap();
    let own = solve_with(&family, &[Part::LocalSearch, Part::TreeSearch, Part::Fixing], 30_000);
    let (cost, first) = (own.objective.unwrap(), own.lagrangian_bound.unwrap());
    assert!(own.bound.unwrap() > first + 0.1 * (cost - first), "{own:?}");
}

#[test]
fn unit_blocks_see_the_changeovers() {
    for (objective, zero_wait) in [(plant::Objective::Makespan, false), (plant::Objective::Lateness, true)] {
        let family = plant::Plant::generate(10, objective, zero_wait, 1).prepare().unwrap();
        let own = solve_with(&family, &[Part::LocalSearch, Part::UnitBlocks], 6000);
        let (cost, first) = (own.objective.unwrap(), own.lagrangian_bound.unwrap());
        assert_eq!(own.bound_by, Some(Phase::UnitBlocks));
        assert!(own.bound.unwrap() > first + 0.2 * (cost - first), "{cost} {first} {:?}", own.bound);
    }
}

#[test]
fn tabu_search_alone_solves_a_classic_shop() {
    let random = &mut Random::seed_from_u64(2);
    let order = |number: usize| {
        let mut route: Vec<usize> = (0..7).collect();
        rand::seq::SliceRandom::shuffle(&mut route[..], random);
        let step = |unit| plant::Step { product: 0, options: vec![(unit, random.random_range(1..100))] };
        let steps = route.into_iter().map(step).collect();
        plant::Order { name: format!("O{number}"), release: 0, due: 0, weight: 1.0, steps }
    };
    let (units, orders, objective) =
        (vec![plant::Unit::new("U"); 7], (0..8).map(order).collect(), plant::Objective::Makespan);
    let family = plant::Plant { units, products: vec![String::new()], orders, objective, zero_wait: false }
        .prepare()
        .unwrap();
    let exact = solve_with(&family, &[Part::TreeSearch, Part::Fixing], 100_000);
    let own = solve_with(&family, &[Part::LocalSearch], 3000);
    assert_eq!(
        (exact.status, own.objective, own.found_by),
        (Status::Optimal, exact.objective, Some(Phase::LocalSearch))
    );
}

#[test]
fn under_zero_wait_a_quick_order_overtakes_a_slow_one() {
    let order = |name: &str, release: i64, steps: [(usize, i64); 3]| plant::Order {
        name: name.into(),
        release,
        due: 0,
        weight: 1.0,
        steps: steps.map(|option| plant::Step { product: 0, options: vec![option] }).into(),
    };
    let orders =
        vec![order("slow", 0, [(0, 1), (1, 10), (3, 1)]), order("quick", 1, [(0, 1), (2, 1), (3, 1)])];
    let (units, objective) = (vec![plant::Unit::new("U"); 4], plant::Objective::Makespan);
    let family = plant::Plant { units, products: vec![String::new()], orders, objective, zero_wait: true }
        .prepare()
        .unwrap();
    assert_eq!(solve_with(&family, &[Part::LocalSearch], 500).objective, Some(12.0));
}
