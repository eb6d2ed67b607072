//! Starts that are whole, partial or infeasible, and options for HiGHS.

use slblr::internal::assignment::{Assignment, Kind};
use slblr::{
    Backend, Column, Event, Model, Outcome, Phase, Problem, Sense, Solution, SolveError, Solver, Status,
};

use crate::support::*;
use crate::textbook;

/// The solution that the run begins with, and its notes.
fn begun(problem: Problem, start: impl IntoIterator<Item = (Column, f64)>) -> (Option<Solution>, Outcome) {
    let solver = Solver::new(problem.with_partial_start(start), &bounded(20_000)).unwrap();
    let outcome = solver.outcome();
    assert_eq!(outcome.found_by, outcome.solution.as_ref().map(|_| Phase::Given));
    (outcome.solution.clone(), outcome)
}

fn van() -> (Model, [Column; 3]) {
    let mut model = Model::new(Sense::Maximize);
    let x = [
        model.add_binary("piano", 9.0),
        model.add_binary("sofa", 6.0),
        model.add_continuous("sand", 1.0, 1.0..),
    ];
    model.add_row("room", x.into_iter().zip([4.0, 3.0, 1.0]), ..=6.5);
    (model, x)
}

#[test]
fn a_start_is_taken_completed_or_refused_with_its_row() {
    let (model, [piano, sofa, sand]) = van();
    for (start, values, words) in [
        (vec![(sofa, 1.0), (sand, 2.0)], Some([0.0, 1.0, 2.0]), "is a solution with the objective 8"),
        (vec![(sofa, 1.0)], Some([0.0, 1.0, 3.5]), "It was completed"),
        (vec![(piano, 1.0), (sofa, 0.0), (sand, 3.0)], Some([1.0, 0.0, 2.5]), "row room adds up to 7"),
        (vec![(piano, 1.0), (sofa, 1.0), (sand, 1.0)], None, "row room adds up to 8"),
        (vec![(piano, 1.0), (sofa, 1.0)], None, "keeps row room"),
        (vec![(piano, 0.5)], None, "column piano is 0.5"),
        (vec![(sand, f64::NAN)], None, "column sand is NaN"),
    ] {
        let (solution, outcome) = begun(Problem::new(model.clone()), start);
        assert_eq!(solution.as_ref().map(Solution::values), values.as_ref().map(|values| &values[..]));
        assert!(
            outcome.notes[0].contains(words) && outcome.warnings.is_empty() == values.is_some(),
            "{outcome:?}"
        );
    }
    let foreign = Problem::new(Model::default()).with_partial_start([(sand, 1.0)]);
    assert!(matches!(Solver::new(foreign, &bounded(1)), Err(SolveError::Model(_))));
}

#[test]
fn a_partial_start_keeps_its_values_and_does_not_bind_the_run() {
    let problem = || Assignment::generate(Kind::C, 5, 30, 1).problem();
    let optimum = solve(problem(), &bounded(50_000)).solution.unwrap();
    let unused: Vec<Column> =
        problem().model().columns().filter(|&column| !optimum.is_set(column)).take(2).collect();
    let start = || unused.iter().map(|&column| (column, 1.0));
    let first = begun(problem(), start()).0.unwrap();
    assert!(unused.iter().all(|&column| first.is_set(column)) && first.objective() > optimum.objective());
    assert_solved(&solve(problem().with_partial_start(start()), &bounded(50_000)), Some(optimum.objective()));
}

#[test]
fn a_schedule_is_completed_in_its_milp() {
    let read = || {
        slblr::read_bytes("shop", crate::schedule_files::SHOP.as_bytes(), &Default::default())
            .unwrap()
            .problem
    };
    let best = solve(read(), &bounded(20_000)).solution.unwrap();
    let last = read().model().columns().filter(|&column| best.is_set(column)).last().unwrap();
    let (found, outcome) = begun(read(), [(last, best.value(last))]);
    assert!(found.is_some_and(|found| found.value(last) == best.value(last)), "{outcome:?}");
}

#[test]
fn options_reach_highs_unless_they_would_spoil_a_proof() {
    let run = |name: &str, value: &str| {
        let mut settings = slblr::Settings::default();
        (settings.decompose, settings.time_limit) = (false, None);
        settings.highs_options = vec![(name.to_owned(), value.to_owned())];
        Solver::new(Problem::new(textbook::lot_sizing(1, 6, 8, 1e4)), &settings)
            .map(|solver| solver.solve_observed(|_: &Event| {}))
    };
    if !Backend::Highs.is_available() {
        return assert!(run("presolve", "off").is_err());
    }
    let limited = run("mip_max_improving_sols", "1").unwrap();
    assert!(limited.status == Status::Feasible && limited.notes[0].contains("a limit"), "{limited:?}");
    let optimum = run("mip_feasibility_tolerance", "1e-8").unwrap();
    assert!(optimum.status == Status::Optimal && optimum.warnings.is_empty(), "{optimum:?}");
    for (name, value) in
        [("objective_bound", "-1"), ("dual_feasibility_tolerance", "0.1"), ("mip_rel_gap", "0.5")]
    {
        let outcome = run(name, value).unwrap();
        assert_solved(&outcome, optimum.objective);
        assert!(outcome.warnings[0].contains(name), "{outcome:?}");
    }
    for (name, value) in [("presolv", "off"), ("presolve", "never"), ("mip_heuristic_effort", "much")] {
        assert!(run(name, value).unwrap_err().to_string().contains(name));
    }
}
