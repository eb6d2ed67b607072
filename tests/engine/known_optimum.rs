//! The engine is told the optimum, and panics if a bound, a fixing, a table or the tree ever cuts it off.
//!
//! The heuristics and the back end's takeover are off, since they would find that optimum before it is lost.
//! `SLBLR_OPTIMUM_ROUNDS` multiplies the number of models.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use slblr::internal::commitment::Case;
use slblr::internal::schedule::Scheduling;
use slblr::internal::{Family, Part, Snapshot, jobshop, plant};
use slblr::{Model, Problem, Solution, Status};

use crate::certificates::assert_certified;
use crate::drafts::{self, BlockMaker, Draft};
use crate::parts::with_only;
use crate::schedules;
use crate::support::*;
use crate::textbook::{self, Dice};

/// Runs `check` for so many seeds, and fails unless it says of `least_share` of them that they were proved.
fn for_seeds(count: u64, least_share: f64, check: impl Fn(u64) -> bool) {
    let count = count * std::env::var("SLBLR_OPTIMUM_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let is_proved = |&seed: &u64| {
        catch_unwind(AssertUnwindSafe(|| check(seed))).unwrap_or_else(|_| panic!("with the seed {seed}"))
    };
    let proved = (0..count).filter(is_proved).count();
    assert!(proved as f64 >= least_share * count as f64, "only {proved} of {count} were proved");
}

fn solve_knowing(mut problem: Problem, optimum: Option<&Solution>, seed: u64, parts: &[Part]) -> Snapshot {
    if let Some(optimum) = optimum {
        let decisions = optimum.values()[..problem.model().columns().len()].to_vec();
        problem = problem.with_known_optimum(decisions);
    }
    let mut settings = with_only(&[&[Part::Fixing, Part::TreeSearch], parts].concat(), 100_000);
    settings.backend = backends()[seed as usize / 2 % backends().len()];
    let snapshot = run(problem, &settings);
    assert_bounded(&snapshot.outcome, optimum.map(Solution::objective));
    snapshot
}

/// What is proved must also get a certificate, unless its family is left out of those.
fn is_proved(snapshot: &Snapshot, family: Option<&dyn Family>) -> bool {
    let is_proved = matches!(snapshot.outcome.status, Status::Optimal | Status::Infeasible);
    if is_proved && family.is_none_or(|family| family.blueprint().is_some()) {
        assert_certified(snapshot, family);
    }
    is_proved
}

/// Every second model is a near miss of its structure. Some get a column in no row, and some an optimum of 0.
fn check_drafts(count: u64, make: impl Fn(u64) -> Draft) {
    for_seeds(count, 0.8, |seed| {
        let dice = &mut Dice::new(!seed);
        let mut draft = make(seed);
        if seed % 2 == 1 {
            draft.spoil(dice);
        }
        if dice.below(3) == 0 {
            draft.add_lone_column(dice);
        }
        let mut optimum = solution_of_whole(draft.problem().model().clone());
        if let Some(solution) = optimum.as_mut().filter(|_| dice.below(4) == 0) {
            draft.constant = -solution.objective();
            *solution = draft.problem().model().check(solution.values()).unwrap();
        }
        // Enumeration is no mere heuristic: it gives bounds.
        let parts: &[Part] = if dice.below(4) == 0 { &[Part::Enumeration] } else { &[] };
        is_proved(&solve_knowing(draft.problem(), optimum.as_ref(), seed, parts), None)
    });
}

fn check_blocks(count: u64, maker: BlockMaker) {
    check_drafts(count, |seed| {
        let dice = &mut Dice::new(seed);
        let blocks = 3 + dice.below(4);
        let kinds = [1, 1, 2, blocks][dice.below(4)];
        Draft::coupled(dice, maker, blocks, kinds)
    });
}

fn check_models(count: u64, make: impl Fn(u64) -> Model) {
    check_drafts(count, |seed| Draft::of(&make(seed)));
}

fn check_family(family: Arc<dyn Scheduling>, seed: u64, parts: &[Part]) -> bool {
    let optimum = solution_of_whole(family.milp().unwrap().problem.model().clone());
    is_proved(
        &solve_knowing(Problem::of_family(family.clone()), optimum.as_ref(), seed, parts),
        Some(&*family),
    )
}

#[test]
fn choices() {
    check_blocks(60, drafts::choice);
}

#[test]
fn knapsacks() {
    check_blocks(40, drafts::knapsack);
}

#[test]
fn general_blocks() {
    check_blocks(40, drafts::general);
}

#[test]
fn diagrams_and_identical_blocks() {
    check_blocks(80, drafts::integers);
    check_models(40, |seed| textbook::cutting(seed, 4, 6, seed % 4 < 2));
    check_models(30, |seed| textbook::colouring(seed, 9, 5, None));
    check_models(40, |seed| textbook::colouring(seed, 8, 4, Some(0.7)));
    check_models(30, |seed| textbook::roster(seed, 4, 5, [1, 2, 4][seed as usize % 3]));
    check_models(20, |seed| textbook::tardiness(seed, 6));
}

#[test]
fn packings() {
    use slblr::internal::assignment::{Assignment, Kind};
    check_models(30, |seed| Assignment::generate(Kind::D, 3, 10, seed).problem().model().clone());
    check_models(20, |seed| {
        let dice = &mut Dice::new(seed);
        let sizes: Vec<f64> = (0..6).map(|_| dice.whole(20..70)).collect();
        let larger = 100.0 + 20.0 * dice.whole(0..2);
        textbook::bins(&sizes, &[[(100.0, 100.0), (larger, larger)]; 2].concat())
    });
}

#[test]
fn switched_knapsacks() {
    check_models(40, |seed| textbook::location(seed, 4, 7, seed % 4 < 2, (seed % 3 == 0).then_some(3.0)));
    check_models(16, |seed| textbook::network(seed, 3, 3));
}

#[test]
fn lot_sizing() {
    check_models(30, |seed| textbook::lot_sizing(seed, 3, 4, if seed % 4 < 2 { 1e4 } else { 70.0 }));
}

#[test]
fn lone_columns() {
    check_models(10, |seed| textbook::covering(seed, 20, 40));
    check_models(10, |seed| textbook::covering(seed, 30, 210));
}

#[test]
fn linking_columns() {
    check_models(20, |seed| textbook::scenarios(seed, 2, 4, 4));
    check_models(8, |seed| textbook::chain(seed, 60));
}

#[test]
fn scenarios() {
    for_seeds(80, 1.0, |seed| {
        check_family(drafts::two_stages(&mut Dice::new(seed)).scheduling.unwrap(), seed, &[])
    });
    for_seeds(6, 0.5, |seed| {
        check_family(crate::smps::random_program(seed, 2, seed % 3 > 0).scheduling.unwrap(), seed, &[])
    });
}

#[test]
fn shops() {
    let random = Random::seed_from_u64;
    for_seeds(30, 0.9, |seed| check_family(schedules::shop(&mut random(seed), 0.0), seed, &[]));
    for_seeds(6, 0.0, |seed| check_family(schedules::shop(&mut random(seed), 0.3), seed, &[]));
    for_seeds(6, 0.8, |seed| {
        check_family(jobshop::JobShop::generate(3, 5, 1, (0.0, 0.0), seed).prepare().unwrap(), seed, &[])
    });
    for_seeds(30, 0.9, |seed| {
        let objective = [plant::Objective::Makespan, plant::Objective::Lateness][seed as usize % 2];
        check_family(schedules::classic_shop(&mut random(seed), objective), seed, &[])
    });
}

#[test]
fn timed_assignments() {
    for_seeds(40, 1.0, |seed| check_family(schedules::timed(&mut Random::seed_from_u64(seed)), seed, &[]));
}

/// These have no tree, so only their bounds are at stake. Unit blocks wait for a solution.
#[test]
fn plants_and_generators() {
    for_seeds(6, 0.0, |seed| {
        let plant = schedules::plant(&mut Random::seed_from_u64(seed), 1);
        check_family(plant, seed, &[Part::LocalSearch, Part::UnitBlocks])
    });
    for_seeds(6, 0.0, |seed| check_family(Case::generate(3, 6, seed).prepare(), seed, &[]));
}

#[test]
#[should_panic = "the known optimum is cut off"]
fn a_subproblem_that_overstates_its_optimum_is_found_out() {
    struct Overstating;
    impl slblr::Oracle for Overstating {
        fn solve(&mut self, _: &slblr::Request<'_>, values: &mut [f64]) -> slblr::Answer {
            values.fill(0.0);
            slblr::Answer::Optimal
        }
    }
    let problem = Draft::coupled(&mut Dice::new(1), drafts::knapsack, 3, 3).problem();
    let optimum = solution_of_whole(problem.model().clone());
    solve_knowing(problem.with_oracle(0, Overstating), optimum.as_ref(), 0, &[]);
}
