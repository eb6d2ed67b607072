use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::{SIX_VARIABLE_MULTIPLIERS, six_variables};
use slblr::{
    Addition, Decomposition, Detector, Event, Model, Problem, Sense, Settings, SolveError, Solver, StepRule,
    StepState, Trace,
};

use crate::support::*;
use crate::textbook;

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

/// Each iteration's number, with the multipliers at which it was taken.
fn path(problem: Problem, settings: &Settings) -> (Vec<(u64, Vec<f64>)>, slblr::Outcome) {
    let (mut settings, mut path, mut iteration) = (settings.clone(), Vec::new(), 0);
    settings.trace = Trace::Multipliers;
    let outcome = Solver::new(problem, &settings).unwrap().solve_observed(|event| match event {
        Event::Progress(progress) => iteration = progress.iteration,
        Event::Multipliers(multipliers) => path.push((iteration, multipliers.clone())),
        _ => {}
    });
    (path, outcome)
}

#[test]
fn all_methods_start_from_the_same_prices_whatever_their_parameters() {
    let problem = || Problem::new(textbook::lot_sizing(1, 8, 12, 1e4));
    let sign_steps = |settings: &Settings| {
        let mut first = Solver::new(problem(), settings).unwrap();
        let events = std::iter::repeat_with(|| first.advance()).flatten();
        let mut samples =
            events.filter_map(|event| if let Event::Progress(sample) = event { Some(sample) } else { None });
        samples.next().unwrap().iteration as usize - 1
    };
    let count = sign_steps(&prices_only(400));
    let (reference, outcome) = path(problem(), &prices_only(400));
    assert!(
        count > 5
            && reference[count].1.iter().any(|&price| price != 0.0)
            && outcome.additions.contains(&Addition::SignSteps)
    );
    assert!(reference.iter().map(|(iteration, _)| *iteration).eq(1..=400));
    for method in METHODS {
        let mut settings = prices_only(400);
        (settings.method, settings.parameters.zeta) = (method, Some(1.0 / 1.5));
        let (other, _) = path(problem(), &settings);
        assert_eq!(other[..=count], reference[..=count], "{method:?}");
        assert_eq!(other == reference, method == slblr::Method::Slblr);
    }
}

#[test]
fn the_report_names_what_the_papers_do_not_have() {
    let additions =
        |settings: &Settings| solve(Assignment::generate(Kind::D, 10, 60, 1).problem(), settings).additions;
    let full = additions(&bounded(5000));
    assert!(
        [Addition::StructurePrices, Addition::Momentum, Addition::Search]
            .iter()
            .all(|used| full.contains(used)),
        "{full:?}"
    );
    let mut pure = prices_only(500);
    (pure.method, pure.parameters.first_multipliers) = (slblr::Method::Subgradient, Some(vec![0.0]));
    assert_eq!(additions(&pure), [Addition::GuessedTarget]);
    pure.parameters.first_level = Some(4000.0);
    assert_eq!(additions(&pure), []);
}

#[test]
fn the_callers_rule_gives_the_steps() {
    /// Polyak's, toward the example's known dual value.
    struct Knowing(f64);
    impl StepRule for Knowing {
        fn size(&mut self, step: &StepState<'_>) -> f64 {
            self.0 * step.share * (15.6 - step.surrogate).max(0.0) / step.norm_squared
        }
    }
    let bound = |factor: f64| {
        solve(six_variables().with_step_rule(Knowing(factor)), &prices_only(2000)).lagrangian_bound.unwrap()
    };
    assert!(bound(1.0) > 15.5 && bound(0.0) <= 0.0 && bound(f64::NAN) <= 0.0, "{}", bound(1.0));
}
