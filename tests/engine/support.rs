use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};
use slblr::internal::Snapshot;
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

/// As [`bounded`], where the back end may solve parts but never the whole model.
pub fn without_back_end(iterations: u64) -> Settings {
    let mut settings = bounded(iterations);
    settings.without = vec![slblr::internal::Part::Backend];
    settings
}

pub fn backends() -> Vec<Backend> {
    [Backend::Highs, Backend::Microlp].into_iter().filter(|backend| backend.is_available()).collect()
}

/// No run may have a solution that beats its own bound.
pub fn solve(problem: Problem, settings: &Settings) -> Outcome {
    run(problem, settings).outcome
}

/// As [`solve`], with all that a certificate is made from.
pub fn run(problem: Problem, settings: &Settings) -> Snapshot {
    let mut solver = Solver::new(problem, settings).unwrap();
    while !solver.is_finished() {
        solver.advance();
    }
    let snapshot = solver.snapshot();
    assert!(
        !snapshot.outcome.notes.iter().any(|note| note.contains("contradicts")),
        "{:?}",
        snapshot.outcome
    );
    snapshot
}

/// For a run that need not find a solution: it has a bound, and nothing that it claims is false.
pub fn assert_bounded(outcome: &Outcome, optimum: Option<f64>) {
    assert!(outcome.bound.is_some() || outcome.status == Status::Infeasible, "{outcome:?}");
    assert_nothing_false(outcome, optimum);
}

/// For a run that need not prove its solution optimal.
pub fn assert_sound(outcome: &Outcome, optimum: Option<f64>) {
    assert_ne!(outcome.status, Status::Unknown, "{outcome:?}");
    assert_bounded(outcome, optimum);
}

/// Holds everything that an outcome claims against the true optimum, which is `None` if there is no solution.
fn assert_nothing_false(outcome: &Outcome, optimum: Option<f64>) {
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
pub fn solution_of_whole(model: slblr::Model) -> Option<slblr::Solution> {
    let mut settings = bounded(10_000_000);
    settings.decompose = false;
    let outcome = solve(Problem::new(model), &settings);
    assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{outcome:?}");
    outcome.solution
}

pub fn optimum_of_whole(model: slblr::Model) -> Option<f64> {
    solution_of_whole(model).map(|solution| solution.objective())
}
