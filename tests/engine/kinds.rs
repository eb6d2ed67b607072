//! The kinds of model that people bring: their blocks are found, and the answers are those of the whole model.

use slblr::internal::{Part, Report};
use slblr::{Backend, Model, Outcome, Phase, Problem, Status};

use crate::support::*;
use crate::textbook::*;

/// On each back end, which may solve parts but never the whole model.
fn agree(seeds: u64, make: fn(u64) -> Model, also: fn(&Outcome) -> bool) {
    for (seed, backend) in (0..seeds).flat_map(|seed| backends().into_iter().map(move |own| (seed, own))) {
        let mut settings = bounded(3_000_000);
        (settings.backend, settings.without, settings.threads) =
            (backend, vec![Part::Backend], 1 + seed as usize % 2);
        let outcome = solve(Problem::new(make(seed)), &settings);
        assert_solved(&outcome, optimum_of_whole(make(seed)));
        assert!(outcome.blocks > 1 && also(&outcome), "{seed}: {outcome:?}");
    }
}

fn needs_no_lp(outcome: &Outcome) -> bool {
    outcome.subsolves.crude + outcome.subsolves.branch_and_cut + outcome.subsolves.for_bounds == 0
}

#[test]
fn location_agrees_with_the_whole_model() {
    agree(20, |seed| location(seed, 5, 10, false, None), needs_no_lp);
    agree(20, |seed| location(seed, 5, 10, true, None), needs_no_lp);
    agree(20, |seed| location(seed, 6, 10, seed % 4 < 2, Some(2.0)), needs_no_lp);
}

#[test]
fn network_design_agrees_with_the_whole_model() {
    agree(12, |seed| network(seed, 4, 5), needs_no_lp);
}

#[test]
fn lot_sizing_agrees_with_the_whole_model() {
    agree(20, |seed| lot_sizing(seed, 4, 5, 1e4), |_| true);
    agree(12, |seed| lot_sizing(seed, 4, 5, 70.0), |_| true);
}

#[test]
fn scenarios_agree_with_the_whole_model() {
    agree(12, |seed| scenarios(seed, 3, 5, 4), |_| true);
}

#[test]
fn covering_agrees_with_the_whole_model() {
    agree(12, |seed| covering(seed, 40, 220), needs_no_lp);
}

#[test]
fn a_chain_agrees_with_the_whole_model() {
    for seed in 0..4 {
        assert_solved(
            &solve(Problem::new(chain(seed, 60)), &without_back_end(30_000)),
            optimum_of_whole(chain(seed, 60)),
        );
    }
}

#[test]
fn identical_bins_are_filled_and_counted_without_the_back_end() {
    for seed in 0..3 {
        let outcome = solve(Problem::new(bin_packing(seed, 14)), &without_back_end(3_000_000));
        assert_solved(&outcome, Some(14.0));
        assert_eq!((outcome.found_by, outcome.bound_by), (Some(Phase::PenaltyCycles), Some(Phase::Prices)));
    }
}

#[test]
fn large_items_pay_for_the_room_that_they_waste() {
    // By volume, six bins would do.
    let sizes = [60.0, 61.0, 62.0, 63.0, 64.0, 65.0, 66.0, 41.0, 42.0, 43.0];
    let mut settings = bounded(1);
    settings.prices_only = true;
    assert_eq!(solve(Problem::new(bins(&sizes, &[(100.0, 1.0); 10])), &settings).bound, Some(9.0));
    assert_solved(
        &solve(Problem::new(bins(&sizes, &[(100.0, 1.0); 10])), &without_back_end(10_000)),
        Some(9.0),
    );
}

#[test]
fn small_bin_packings_agree_with_the_whole_model() {
    fn make(seed: u64, kinds: usize) -> Model {
        let sizes: Vec<f64> =
            (1..8).map(|item| (20 + (item * item * 7 + seed * item * 13) % 55) as f64).collect();
        let room = |bin: usize| 100.0 + 20.0 * (bin % kinds) as f64;
        bins(&sizes, &Vec::from_iter((0..7).map(|bin| (room(bin), room(bin) + 5.0))))
    }
    agree(12, |seed| make(seed, 1), needs_no_lp);
    agree(6, |seed| make(seed, 2), needs_no_lp);
}

#[test]
fn blocks_are_found_and_judged() {
    for (model, blocks, linking, outlook) in [
        (
            location(1, 8, 30, false, None),
            "8 switched knapsacks",
            0,
            "is likely to pay: every block has a fast",
        ),
        (location(1, 8, 30, true, Some(4.0)), "8 knapsacks", 0, "is likely to pay"),
        (network(1, 5, 8), "20 switched knapsacks", 0, "is likely to pay"),
        (lot_sizing(1, 6, 15, 1e4), "6 lot-sizing problems", 0, "is likely to pay"),
        (scenarios(1, 4, 10, 20), "20 general blocks", 4, "may pay: 20 blocks need branching"),
        (scenarios(1, 4, 10, 3), "3 general blocks", 4, "may not pay: with 3 blocks"),
        (covering(1, 40, 220), "220 columns in no block", 0, "gain little on the LP's bound"),
    ] {
        let report = Report::new(&model, None).unwrap().0;
        assert!(report.groups[0].to_string().starts_with(blocks), "{blocks}: {:?}", report.groups);
        assert!(
            report.linking_columns == linking && report.outlook.contains(outlook),
            "{blocks}: {}",
            report.outlook
        );
    }
    let report = Report::new(&chain(1, 400), None).unwrap().0;
    assert!(
        report.blocks > 3 && report.coupling_rows == 0 && report.linking_columns > 0,
        "{}",
        report.verdict
    );
}

#[test]
fn the_prices_alone_settle() {
    for model in [location(2, 12, 60, false, None), lot_sizing(2, 10, 12, 1e4), network(2, 6, 12)] {
        let bound = |iterations: u64| {
            let mut settings = bounded(iterations);
            settings.prices_only = true;
            solve(Problem::new(model.clone()), &settings).lagrangian_bound.unwrap()
        };
        let (soon, late) = (bound(5000), bound(100_000));
        assert!(soon > 0.999 * late, "{soon} against {late}");
        assert!(late <= optimum_of_whole(model).unwrap() + 1e-6);
    }
}

#[test]
fn sign_steps_find_prices_of_any_size_without_an_lp() {
    let bound = |without: Vec<Part>| {
        let mut settings = bounded(70);
        (settings.prices_only, settings.without, settings.backend) = (true, without, Backend::Microlp);
        let outcome = solve(Problem::new(location(3, 12, 60, false, None)), &settings);
        assert_ne!(outcome.status, Status::Optimal);
        outcome.lagrangian_bound.unwrap()
    };
    let (with, without) = (bound(Vec::new()), bound(vec![Part::SignSteps]));
    let best = optimum_of_whole(location(3, 12, 60, false, None)).unwrap();
    assert!(with > 0.95 * best && with > without, "{with}, {without} and {best}");
}
