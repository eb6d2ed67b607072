use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};
use slblr::{Backend, Method, Outcome, Problem, Sense, Settings, Solver, Status};

pub const METHODS: [Method; 5] =
    [Method::Slblr, Method::Slr, Method::Savlr, Method::Level, Method::Subgradient];

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

/// Settings that no clock can influence.
pub fn bounded(iterations: u64) -> Settings {
    let mut settings = Settings::default();
    settings.time_limit = None;
    settings.max_iterations = Some(iterations);
    settings
}

pub fn backends() -> Vec<Backend> {
    [Backend::Highs, Backend::Microlp].into_iter().filter(|backend| backend.is_available()).collect()
}

pub fn solve(problem: Problem, settings: &Settings) -> Outcome {
    Solver::new(problem, settings).unwrap().solve()
}

/// Holds everything that an outcome claims against the true optimum, which is `None` if there is no solution.
pub fn assert_sound(outcome: &Outcome, optimum: Option<f64>) {
    let Some(optimum) = optimum else {
        assert!(matches!(outcome.status, Status::Infeasible | Status::Unknown), "{outcome:?}");
        return;
    };
    let sign = if outcome.sense == Sense::Minimize { 1.0 } else { -1.0 };
    let slack = 1e-6 * optimum.abs().max(1.0);
    assert!(!matches!(outcome.status, Status::Infeasible | Status::Unbounded), "{outcome:?}");
    for bound in [outcome.bound, outcome.lagrangian_bound].into_iter().flatten() {
        assert!(sign * bound <= sign * optimum + slack, "the bound passes {optimum}: {outcome:?}");
    }
    if let Some(objective) = outcome.objective {
        assert!(sign * objective >= sign * optimum - slack, "the cost beats {optimum}: {outcome:?}");
        assert!(
            outcome.status != Status::Optimal || (objective - optimum).abs() <= 2.0 * slack,
            "{optimum}: {outcome:?}"
        );
    }
}

pub fn assert_solved(outcome: &Outcome, optimum: Option<f64>) {
    assert_sound(outcome, optimum);
    assert_eq!(
        outcome.status,
        if optimum.is_some() { Status::Optimal } else { Status::Infeasible },
        "{outcome:?}"
    );
}

pub fn instances(folder: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SLBLR_INSTANCES").expect("SLBLR_INSTANCES names the instances' folder"))
        .join(folder)
}

/// The lines of a folder's expected.csv, split at commas.
pub fn expected(folder: &str) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(instances(folder).join("expected.csv")).unwrap();
    table.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

/// What the back end makes of the model without blocks.
pub fn optimum_of_whole(model: slblr::Model) -> Option<f64> {
    let mut settings = bounded(10_000_000);
    settings.decompose = false;
    let outcome = solve(Problem::new(model), &settings);
    assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{outcome:?}");
    outcome.objective
}
