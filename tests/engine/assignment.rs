use proptest::prelude::*;
use slblr::internal::assignment::{Assignment, Kind};
use slblr::{Sense, Status};

use crate::support::*;

fn brute_force(instance: &Assignment, sign: f64) -> Option<f64> {
    let (machines, jobs) = (instance.machines(), instance.jobs);
    let cost = |code: usize| {
        let (mut room, mut cost) = (instance.capacities.clone(), 0.0);
        for job in 0..jobs {
            let machine = code / machines.pow(job as u32) % machines;
            room[machine] -= instance.sizes[machine * jobs + job];
            cost += sign * instance.costs[machine * jobs + job];
        }
        room.iter().all(|&room| room >= -1e-9).then_some(cost)
    };
    (0..machines.pow(jobs as u32)).filter_map(cost).min_by(f64::total_cmp).map(|cost| sign * cost)
}

/// Tight enough that about a third have no solution. Costs and sizes are whole, decimal, real or huge.
fn small_instances() -> impl Strategy<Value = Assignment> {
    let unit = || prop::sample::select(vec![1.0, 1.0, 0.1, std::f64::consts::PI, 1_000_003.0]);
    (1..5usize, 1..8usize, unit(), unit(), 0.5..1.3f64).prop_flat_map(
        |(machines, jobs, cost_unit, size_unit, share)| {
            prop::collection::vec((-5..30, 0..12, 0..2), machines * jobs).prop_map(move |pairs| {
                let jitter = |extra: i32| if size_unit > 1e3 { f64::from(extra) } else { 0.0 };
                let sizes: Vec<f64> =
                    pairs.iter().map(|pair| f64::from(pair.1) * size_unit + jitter(pair.2)).collect();
                Assignment {
                    jobs,
                    costs: pairs.iter().map(|pair| f64::from(pair.0) * cost_unit).collect(),
                    capacities: sizes
                        .chunks(jobs)
                        .map(|own| share * own.iter().sum::<f64>() / machines as f64)
                        .collect(),
                    sizes,
                    ..Assignment::default()
                }
            })
        },
    )
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn agrees_with_brute_force(instance in small_instances(), maximize: bool, method in 0..5usize, threads in 1..3usize) {
        let mut problem = instance.problem();
        problem.model_mut().set_sense(if maximize { Sense::Maximize } else { Sense::Minimize });
        let mut settings = bounded(500_000);
        (settings.method, settings.threads) = (METHODS[method], threads);
        assert_solved(&solve(problem, &settings), brute_force(&instance, if maximize { -1.0 } else { 1.0 }));
    }
}

#[test]
fn proofs_agree_with_brute_force_on_hard_types() {
    for seed in 0..40 {
        let instance = Assignment::generate([Kind::D, Kind::E][seed % 2], 3, 11, seed as u64);
        assert_solved(&solve(instance.problem(), &bounded(500_000)), brute_force(&instance, 1.0));
    }
}

#[test]
fn the_scale_of_the_costs_does_not_matter() {
    let instance = Assignment::generate(Kind::D, 5, 60, 3);
    let plain = solve(instance.problem(), &bounded(2_000_000));
    assert_eq!(plain.status, Status::Optimal);
    for factor in [1000.0, 0.001, 1024.0] {
        let scaled = Assignment {
            costs: instance.costs.iter().map(|cost| cost * factor).collect(),
            ..instance.clone()
        };
        let outcome = solve(scaled.problem(), &bounded(2_000_000));
        assert_solved(&outcome, plain.objective.map(|cost| cost * factor));
        assert!((outcome.lagrangian_bound.unwrap() / factor - plain.lagrangian_bound.unwrap()).abs() < 0.3);
        // A power of two leaves every rounding as it was.
        assert!(factor != 1024.0 || outcome.iterations == plain.iterations);
    }
}

#[test]
fn runs_repeat_exactly() {
    let run = |seed: u64| {
        let mut settings = bounded(20_000);
        (settings.seed, settings.threads) = (seed, 2);
        let outcome = solve(Assignment::generate(Kind::D, 20, 200, 1).problem(), &settings);
        assert_eq!(outcome.iterations, 20_000);
        (outcome.solution.unwrap(), outcome.bound, outcome.multipliers)
    };
    assert_eq!(run(5), run(5));
    assert_ne!(run(5), run(6));
}

#[test]
fn every_generated_type_is_solved() {
    for kind in [Kind::A, Kind::B, Kind::C, Kind::D, Kind::E] {
        let outcome = solve(Assignment::generate(kind, 5, 50, 2).problem(), &bounded(2_000_000));
        assert_eq!(outcome.status, Status::Optimal, "{kind:?}");
    }
}
