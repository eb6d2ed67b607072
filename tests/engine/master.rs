//! Prices that converge on any blocks: the LP's duals, diagrams, identical blocks, the master, its dives and its tree.

use slblr::internal::Part;
use slblr::internal::assignment::{Assignment, Kind};
use slblr::{Model, Outcome, Phase, Problem, Settings};

use crate::drafts::Draft;
use crate::parts::{assert_found, with_only};
use crate::support::*;
use crate::textbook;

fn solved(model: &Model, settings: &Settings) -> Outcome {
    solve(Problem::new(model.clone()), settings)
}

fn has_note(outcome: &Outcome, words: &str) -> bool {
    outcome.notes.iter().any(|note| note.contains(words))
}

fn lp_bound(model: &Model) -> f64 {
    let mut draft = Draft::of(model);
    for column in &mut draft.columns {
        column.integer = false;
    }
    optimum_of_whole(draft.problem().model().clone()).unwrap()
}

/// Of each kind one that the back end can still prove.
fn small_models() -> [Model; 4] {
    [
        textbook::cutting(1, 6, 12, false),
        textbook::colouring(1, 14, 7, None),
        textbook::roster(1, 6, 7, 6),
        textbook::tardiness(1, 12),
    ]
}

#[test]
fn the_master_finishes_the_prices_and_says_so() {
    let mut raised = 0;
    for seed in 0..6 {
        let model = textbook::roster(seed, 12, 14, 12);
        let mut settings = with_only(&[], 3000);
        let finished = solved(&model, &settings);
        settings.without.push(Part::Master);
        let unfinished = solved(&model, &settings);
        let [best, near] = [&finished, &unfinished].map(|outcome| outcome.lagrangian_bound.unwrap());
        assert!(has_note(&finished, "decision diagram"), "{finished:?}");
        assert!(best >= near.max(lp_bound(&model)) - 1e-4, "{finished:?} {unfinished:?}");
        assert_eq!(unfinished.bound_by, Some(Phase::Prices));
        raised += usize::from(best > near + 1e-4 && finished.bound_by == Some(Phase::Master));
    }
    assert!(raised >= 3, "{raised}");
}

#[test]
fn the_master_finishes_the_prices_of_a_packing_too() {
    let problem = || Assignment::generate(Kind::D, 4, 20, 1).problem();
    let mut settings = with_only(&[], 12_000);
    let finished = solve(problem(), &settings);
    settings.without.push(Part::Master);
    assert!(finished.lagrangian_bound > solve(problem(), &settings).lagrangian_bound, "{finished:?}");
    assert_bounded(&finished, optimum_of_whole(problem().model().clone()));
}

#[test]
fn slblr_alone_comes_near_the_masters_bound() {
    for model in
        [textbook::roster(1, 12, 14, 12), textbook::roster(2, 12, 14, 2), textbook::cutting(1, 20, 60, false)]
    {
        let best = solved(&model, &with_only(&[], 5000)).lagrangian_bound.unwrap();
        let mut settings = bounded(30_000);
        settings.prices_only = true;
        let alone = solved(&model, &settings);
        assert!(alone.lagrangian_bound.unwrap() >= 0.99 * best, "{best}: {alone:?}");
        assert_eq!(alone.bound_by, Some(Phase::Prices));
    }
}

#[test]
fn dives_alone_find_the_optimum() {
    for model in small_models() {
        let best = optimum_of_whole(model.clone()).unwrap();
        let mut settings = with_only(&[Part::Dives], 20_000);
        settings.target = Some(best);
        let outcome = solved(&model, &settings);
        assert_found(&outcome, Phase::Dive, best + 1e-6);
    }
}

#[test]
fn the_tree_alone_proves_the_optimum_of_identical_blocks() {
    for model in small_models() {
        let outcome = solved(&model, &with_only(&[Part::TreeSearch], 100_000));
        assert_solved(&outcome, optimum_of_whole(model));
        assert_eq!(outcome.found_by, Some(Phase::TreeSearch));
    }
}

#[test]
fn rows_that_order_identical_blocks_change_nothing() {
    let [plain, ordered] = [false, true].map(|ordered| {
        solved(&textbook::cutting(3, 20, 90, ordered), &with_only(&[Part::Dives, Part::TreeSearch], 3000))
    });
    assert_solved(&ordered, plain.objective);
    assert_eq!(ordered.blocks, 90);
    assert!((plain.lagrangian_bound.unwrap() - ordered.lagrangian_bound.unwrap()).abs() < 0.5);
}

#[test]
fn a_side_that_cannot_bind_changes_nothing() {
    let plain = Draft::of(Assignment::generate(Kind::D, 5, 30, 1).problem().model());
    let mut ranged = plain.clone();
    for row in ranged.rows.iter_mut().filter(|row| row.lower < row.upper) {
        row.lower = 0.0;
    }
    let [plain, ranged] = [plain, ranged].map(|draft| solve(draft.problem(), &without_back_end(1_000_000)));
    assert_solved(&ranged, plain.objective);
    assert_eq!(ranged.iterations, plain.iterations);
}

#[test]
fn the_lps_duals_are_taken_when_they_come() {
    // The model is too large for its LP to be solved first. With steps this short, only those duals can bring the bound.
    let model = textbook::location(1, 30, 80, false, None);
    let bound = lp_bound(&model);
    for (backend, threads) in backends().into_iter().flat_map(|backend| [(backend, 1), (backend, 2)]) {
        let mut settings = with_only(&[], 0);
        (settings.max_iterations, settings.backend, settings.threads) = (None, backend, threads);
        settings.time_limit = Some(std::time::Duration::from_secs(600));
        settings.without.push(Part::Master);
        settings.parameters.first_step = Some(1e-30);
        let mut solver = slblr::Solver::new(Problem::new(model.clone()), &settings).unwrap();
        while !solver.is_finished() && solver.outcome().lp_bound.is_none() {
            solver.advance();
        }
        let outcome = solver.outcome();
        assert!((outcome.lp_bound.unwrap() - bound).abs() < 1e-6 * bound, "{bound}: {outcome:?}");
        assert!(outcome.lagrangian_bound.unwrap() >= bound * (1.0 - 1e-6), "{bound}: {outcome:?}");
    }
}
