use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::{SIX_VARIABLE_MULTIPLIERS, six_variables};
use slblr::{Decomposition, Detector, Model, Problem, Sense, Settings, SolveError, Solver};

use crate::support::*;

fn prices_only(iterations: u64) -> Settings {
    let mut settings = bounded(iterations);
    settings.prices_only = true;
    settings
}

/// How far the six-variable example's multipliers end from the optimum, and the bound.
fn six_variable_run(settings: &Settings) -> (f64, f64) {
    let mut solver = Solver::new(six_variables(), settings).unwrap();
    while !solver.is_finished() {
        solver.advance();
    }
    let (at, best) = (solver.multipliers(), SIX_VARIABLE_MULTIPLIERS);
    ((at[0] - best[0]).hypot(at[1] - best[1]), solver.outcome().lagrangian_bound.unwrap())
}

#[test]
fn six_variable_multipliers_converge() {
    let mut as_in_the_paper = prices_only(1000);
    as_in_the_paper.parameters.zeta = Some(0.5);
    as_in_the_paper.parameters.first_level = Some(30.0);
    for settings in [prices_only(1000), as_in_the_paper] {
        let (distance, bound) = six_variable_run(&settings);
        assert!(distance < 1e-6 && (15.6 - 1e-5..=15.6).contains(&bound), "{distance} {bound}");
    }
}

#[test]
fn six_variables_cost_16() {
    for method in METHODS {
        let mut settings = bounded(20_000);
        settings.method = method;
        assert_solved(&solve(six_variables(), &settings), Some(16.0));
    }
}

#[test]
fn six_variables_are_solved_within_1000_iterations() {
    let outcome = solve(six_variables(), &bounded(1000));
    assert_solved(&outcome, Some(16.0));
    assert!(outcome.lagrangian_bound.unwrap() > 15.599);
}

#[test]
fn balls_converge_too_and_recover_from_a_low_level() {
    for (nu, first_level) in [(None, None), (Some(2.0), None), (None, Some(1.0))] {
        let mut settings = prices_only(5000);
        settings.parameters.detector = Detector::Balls;
        (settings.parameters.nu, settings.parameters.first_level) = (nu, first_level);
        let (distance, bound) = six_variable_run(&settings);
        assert!(
            distance < 1e-2 && (15.5..=15.6).contains(&bound),
            "{nu:?} {first_level:?}: {distance} {bound}"
        );
    }
}

#[test]
fn every_method_climbs_from_zero_with_its_defaults() {
    let instance = Assignment::generate(Kind::C, 5, 60, 1);
    let best = solve(instance.problem(), &prices_only(20_000)).lagrangian_bound.unwrap();
    for method in METHODS {
        let mut settings = prices_only(20_000);
        settings.method = method;
        assert!(six_variable_run(&settings).1 > 15.4, "{method:?}");
        settings.parameters.first_multipliers = Some(vec![0.0]);
        let bound = solve(instance.problem(), &settings).lagrangian_bound.unwrap();
        assert!(bound > 0.995 * best, "{method:?}: {bound} against {best}");
    }
}

#[test]
fn every_kind_of_row_gets_its_dual_value() {
    // Maximise 3x + 2y − z + w: each row's multiplier is what one more unit of its active end earns.
    let mut model = Model::new(Sense::Maximize);
    let [x, y, z, w] =
        [3.0, 2.0, -1.0, 1.0].map(|cost| model.add_continuous(format!("c{cost}"), cost, 0.0..=10.0));
    model.add_row("ranged", [(x, 1.0)], 2.0..=4.0);
    model.add_row("at most", [(y, 2.0)], ..=6.0);
    model.add_row("at least", [(z, 1.0)], 5.0..);
    model.add_row("equal", [(w, 1.0)], 7.0..=7.0);
    model.add_row("slack", [(x, 1.0), (y, 1.0)], -50.0..=50.0);
    let outcome = solve(Problem::new(model).with_decomposition(Decomposition::new()), &prices_only(5000));
    assert!((20.0..20.001).contains(&outcome.lagrangian_bound.unwrap()), "{outcome:?}");
    for (found, expected) in outcome.multipliers.iter().zip([3.0, 1.0, -1.0, 1.0, 0.0]) {
        assert!((found - expected).abs() < 1e-3, "{:?}", outcome.multipliers);
    }
}

#[test]
fn bad_settings_are_named() {
    let refusal = |change: fn(&mut Settings)| {
        let mut settings = Settings::default();
        change(&mut settings);
        match Solver::new(six_variables(), &settings) {
            Err(SolveError::Setting { name, .. }) => name,
            _ => "accepted",
        }
    };
    assert_eq!(refusal(|settings| settings.parameters.zeta = Some(1.0)), "zeta");
    assert_eq!(refusal(|settings| settings.gap = f64::NAN), "gap");
    assert_eq!(
        refusal(|settings| settings.parameters.first_multipliers = Some(vec![1.0; 3])),
        "first multipliers"
    );
}
