//! Each part of the search by itself, with the others and the back end's takeover turned off.

use std::sync::LazyLock;

use rand::{Rng, SeedableRng};
use slblr::internal::Part;
use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::jobshop::JobShop;
use slblr::{Decomposition, Model, Outcome, Phase, Problem, Sense, Settings};

use crate::support::*;
use crate::textbook;

const PARTS: [Part; 18] = [
    Part::Weighting,
    Part::LpDives,
    Part::Agreement,
    Part::Dives,
    Part::UnitBlocks,
    Part::Enumeration,
    Part::Core,
    Part::Consensus,
    Part::Rounding,
    Part::Windows,
    Part::Repair,
    Part::PenaltyCycles,
    Part::Recombination,
    Part::Neighbourhood,
    Part::LocalSearch,
    Part::Fixing,
    Part::TreeSearch,
    Part::Backend,
];

pub fn with_only(parts: &[Part], iterations: u64) -> Settings {
    let mut settings = bounded(iterations);
    settings.without = PARTS.into_iter().filter(|part| !parts.contains(part)).collect();
    settings
}

fn packing() -> Problem {
    Assignment::generate(Kind::D, 5, 40, 1).problem()
}

/// An assignment whose machines each have two capacities, which makes them general blocks. It has a duality gap.
pub fn general() -> Problem {
    with_two_capacities(5, 16)
}

fn with_two_capacities(machines: usize, jobs: usize) -> Problem {
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(4);
    let (mut model, mut blocks, mut places) =
        (Model::new(Sense::Minimize), Decomposition::new(), vec![Vec::new(); jobs]);
    for _ in 0..machines {
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let sizes: Vec<[f64; 2]> = places.iter().map(|_| [whole(5..25), whole(5..25)]).collect();
        let x: Vec<_> =
            sizes.iter().map(|size| model.add_binary("x", 60.0 - size[0] - size[1] + whole(0..10))).collect();
        blocks.add_block([0, 1].map(|kind| {
            model.add_row("room", x.iter().zip(&sizes).map(|(&x, size)| (x, size[kind])), ..=55.0)
        }));
        places.iter_mut().zip(x).for_each(|(place, x)| place.push((x, 1.0)));
    }
    places.into_iter().for_each(|place| _ = model.add_row("job", place, 1.0..=1.0));
    Problem::new(model).with_decomposition(blocks)
}

/// By the back end, which needs some seconds for each.
static PACKING_OPTIMUM: LazyLock<f64> =
    LazyLock::new(|| optimum_of_whole(packing().model().clone()).unwrap());
pub static GENERAL_OPTIMUM: LazyLock<f64> =
    LazyLock::new(|| optimum_of_whole(general().model().clone()).unwrap());

pub fn assert_found(outcome: &Outcome, by: Phase, most: f64) {
    assert!(outcome.found_by == Some(by) && outcome.objective.unwrap() <= most, "{most}: {outcome:?}");
}

#[test]
fn each_heuristic_finds_a_good_solution_by_itself() {
    let best = *PACKING_OPTIMUM;
    assert_found(&solve(packing(), &with_only(&[Part::Repair], 2000)), Phase::Repair, 1.05 * best);
    assert_found(
        &solve(packing(), &with_only(&[Part::PenaltyCycles], 20_000)),
        Phase::PenaltyCycles,
        1.002 * best,
    );
    let best = *GENERAL_OPTIMUM;
    for (part, phase, share) in [
        (Part::Repair, Phase::Repair, 1.05),
        (Part::PenaltyCycles, Phase::PenaltyCycles, 1.05),
        (Part::Recombination, Phase::Recombination, 1.05),
    ] {
        assert_found(&solve(general(), &with_only(&[part], 600)), phase, share * best);
    }
}

#[test]
fn enumeration_finds_and_proves_the_optimum_from_a_good_start() {
    let best = *GENERAL_OPTIMUM;
    let start = solve(general(), &with_only(&[Part::Recombination], 600)).solution.unwrap();
    assert!(start.objective() > best);
    for backend in backends() {
        let mut settings = with_only(&[Part::Enumeration], 5000);
        settings.backend = backend;
        let outcome = solve(general().with_start(start.values().to_vec()), &settings);
        assert_solved(&outcome, Some(best));
        assert_eq!([outcome.found_by, outcome.bound_by], [Some(Phase::Recombination); 2]);
    }
}

#[test]
fn neighbourhood_search_improves_a_poor_start() {
    let mut dearest = general();
    dearest.model_mut().set_sense(Sense::Maximize);
    let start = solve(dearest, &bounded(10_000)).solution.unwrap();
    let outcome =
        solve(general().with_start(start.values().to_vec()), &with_only(&[Part::Neighbourhood], 300));
    assert_found(&outcome, Phase::Neighbourhood, 0.5 * (start.objective() + *GENERAL_OPTIMUM));
}

#[test]
fn each_heuristic_for_mixed_blocks_finds_a_good_solution_by_itself() {
    for (model, part, phase, excess) in [
        (textbook::location(1, 12, 50, false, None), Part::Core, Phase::Core, 0.001),
        (textbook::lot_sizing(1, 8, 10, 1e4), Part::Core, Phase::Core, 0.005),
        (textbook::covering(1, 100, 400), Part::Core, Phase::Core, 0.03),
        (textbook::covering(1, 100, 400), Part::LocalSearch, Phase::LocalSearch, 1e-9),
        (textbook::network(1, 6, 12), Part::Rounding, Phase::Rounding, 0.1),
        (textbook::location(1, 12, 50, true, None), Part::PenaltyCycles, Phase::PenaltyCycles, 0.005),
        (textbook::scenarios(5, 5, 10, 10), Part::Consensus, Phase::Consensus, 0.001),
    ] {
        let best = optimum_of_whole(model.clone()).unwrap();
        let mut settings = with_only(&[part], if part == Part::PenaltyCycles { 20_000 } else { 2000 });
        settings.target = Some(best + excess * best.abs());
        assert_found(&solve(Problem::new(model), &settings), phase, best + excess * best.abs());
    }
}

/// Hides a colouring of a dense graph, and defines each vertex's colour number and cost by equations, as modellers do.
fn hidden_colouring() -> Model {
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut model = Model::new(Sense::Minimize);
    let has: Vec<[_; 4]> = (0..60).map(|_| [(); 4].map(|()| model.add_binary("has", 0.0))).collect();
    for (vertex, colours) in has.iter().enumerate() {
        model.add_row("one", colours.map(|colour| (colour, 1.0)), 1.0..=1.0);
        let misses = model.add_integer("misses", 0.0, 0.0..=1.0);
        let cost = model.add_continuous("cost", 1.0, ..);
        model.add_row("misses", [(misses, 1.0), (colours[vertex % 4], 1.0)], 1.0..=1.0);
        model.add_row("cost", [(cost, 1.0), (misses, -3.0)], 2.0..=2.0);
        for other in (0..vertex).filter(|other| other % 4 != vertex % 4 && random.random_bool(0.15)) {
            for (&mine, theirs) in colours.iter().zip(has[other]) {
                model.add_row("edge", [(mine, 1.0), (theirs, 1.0)], ..=1.0);
            }
        }
    }
    model
}

#[test]
fn the_search_with_weights_finds_solutions_and_improves_them() {
    let best = *GENERAL_OPTIMUM;
    assert_found(&solve(general(), &with_only(&[Part::Weighting], 600)), Phase::LocalSearch, 1.05 * best);

    // The start gives each vertex the colour after its hidden one, and only a change of nearly all leads to the optimum.
    let model = hidden_colouring();
    let mut start = vec![0.0; 240];
    for vertex in 0..60 {
        start[4 * vertex + (vertex + 1) % 4] = 1.0;
        start.extend([1.0, 5.0]);
    }
    assert_eq!(model.check(&start).unwrap().objective(), 300.0);
    let problem = Problem::new(model).with_decomposition(Decomposition::new()).with_start(start);
    assert_found(&solve(problem, &with_only(&[Part::Weighting], 3000)), Phase::LocalSearch, 120.0);
}

#[test]
fn windows_improve_a_poor_start() {
    let model = textbook::lot_sizing(2, 8, 10, 1e4);
    let (best, mut dearest) = (optimum_of_whole(model.clone()).unwrap(), model.clone());
    dearest.set_sense(Sense::Maximize);
    let start = solve(Problem::new(dearest), &bounded(300)).solution.unwrap();
    assert!(start.objective() > 1.5 * best);
    let mut settings = with_only(&[Part::Windows], 3000);
    settings.target = Some(1.001 * best);
    let outcome = solve(Problem::new(model).with_start(start.values().to_vec()), &settings);
    assert_found(&outcome, Phase::Neighbourhood, 1.001 * best);
}

#[cfg(feature = "highs")]
#[test]
fn the_lp_leads_to_solutions_without_any_block() {
    let best = *GENERAL_OPTIMUM;
    // Rounding the LP overloads some machine, so the dive has rows to mend.
    assert_found(&solve(general(), &with_only(&[Part::LpDives], 600)), Phase::Rounding, 1.15 * best);

    let model = textbook::lot_sizing(2, 8, 10, 1e4);
    let good = 1.001 * optimum_of_whole(model.clone()).unwrap();
    let mut settings = with_only(&[Part::Agreement], 3000);
    settings.target = Some(good);
    assert_found(&solve(Problem::new(model), &settings), Phase::Neighbourhood, good);
}

#[test]
fn the_tree_finds_and_proves_the_optimum_with_and_without_fixing() {
    for (problem, best) in [(packing as fn() -> Problem, *PACKING_OPTIMUM), (general, *GENERAL_OPTIMUM)] {
        for parts in [&[Part::TreeSearch][..], &[Part::TreeSearch, Part::Fixing]] {
            let outcome = solve(problem(), &with_only(parts, 10_000_000));
            assert_solved(&outcome, Some(best));
            assert_eq!(
                (outcome.found_by, outcome.bound_by),
                (Some(Phase::TreeSearch), Some(Phase::TreeSearch))
            );
        }
    }
}

#[test]
fn local_search_alone_schedules_a_shop() {
    let shop = || Problem::of_family(JobShop::generate(4, 12, 2, (0.1, 0.3), 1).prepare().unwrap());
    let [short, long] =
        [2, 300].map(|rounds| solve(shop(), &with_only(&[Part::LocalSearch], rounds)).objective.unwrap());
    assert_found(&solve(shop(), &with_only(&[Part::LocalSearch], 300)), Phase::LocalSearch, long);
    assert!(long < short, "{long} against {short}");
}

#[test]
fn the_back_end_races_the_search_in_the_default_mode() {
    // With no heuristic and no tree, only the back end can end the run. Nothing here depends on how soon it does.
    let problem = || with_two_capacities(4, 13);
    let best = optimum_of_whole(problem().model().clone());
    for (backend, threads) in backends().into_iter().flat_map(|backend| [(backend, 1), (backend, 2)]) {
        let mut settings = with_only(&[Part::Backend], 0);
        (settings.max_iterations, settings.backend, settings.threads) = (None, backend, threads);
        let outcome = solve(problem(), &settings);
        assert_solved(&outcome, best);
        assert_eq!(outcome.bound_by, Some(Phase::Backend));
        let starts_at_once = threads > 1 && backend == slblr::Backend::Highs;
        let has_waited = outcome.notes.iter().any(|note| note.contains("beside them"));
        assert_eq!(has_waited, !starts_at_once, "{outcome:?}");
        settings.without.clear();
        assert_solved(&solve(problem(), &settings), outcome.objective);
    }
}

#[test]
fn the_clock_shares_the_effort_in_the_default_mode() {
    // Neither the back end nor the tree can end this run, so the heuristics and the enumeration need their turns.
    for threads in [1, 2] {
        let mut settings = Settings::default();
        settings.threads = threads;
        settings.time_limit = Some(std::time::Duration::from_secs(600));
        settings.without = vec![Part::Backend, Part::TreeSearch, Part::Fixing];
        let outcome = solve(general(), &settings);
        assert_solved(&outcome, Some(*GENERAL_OPTIMUM));
        assert_eq!(outcome.bound_by, Some(Phase::Recombination));
    }
}
