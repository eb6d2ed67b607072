//! Damaged files must be refused or solved, and never cause a panic. `SLBLR_FUZZ_ROUNDS` makes the search longer.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use slblr::internal::{Checkpoint, ScheduleChart, solution, to_svg};
use slblr::{Input, ReadOptions, Solver, read_bytes};

use crate::bare_numbers::{PAIRS, TAILLARD};
use crate::schedule_files::{FJS, PLANT, SHOP, TIMED};
use crate::sheets::NAMED;
use crate::support::*;

const LP: &str = include_str!("../samples/plant.lp");
const ASSIGNMENT: &str = include_str!("../samples/assignment.txt");
const NUMBERS: [&str; 12] =
    ["0", "1", "2", "7", "-1", "0.5", "1000", "1000000000", "1e15", "1e308", "NaN", "null"];
const PIECES: [&str; 14] = [" ", "\n", ",", ";", "\"", "[", "]", "{", "}", ":", "\\", "é", "<=", "\u{2212}"];

/// Mostly replaces numbers, which leaves a file that can still be read.
fn damaged(text: &str, random: &mut Random) -> String {
    let mut own: Vec<char> = text.chars().collect();
    for _ in 0..random.random_range(1..=3) {
        let from = random.random_range(0..own.len());
        let to = (from + random.random_range(0..12)).min(own.len() - 1);
        let digit = (from..own.len()).find(|&place| own[place].is_ascii_digit());
        let (range, new): (_, Vec<char>) = match (random.random_range(0..8), digit) {
            (0, _) => (from..to, Vec::new()),
            (1, _) => (from..from, own[from..to].to_vec()),
            (2, _) | (_, None) => (from..from, PIECES.choose(random).unwrap().chars().collect()),
            (_, Some(digit)) => (digit..digit + 1, NUMBERS.choose(random).unwrap().chars().collect()),
        };
        own.splice(range, new);
    }
    own.into_iter().collect()
}

fn read(text: &str) -> Option<Input> {
    let result = read_bytes("file", text.as_bytes(), &ReadOptions::default());
    result
        .inspect_err(|error| {
            assert!(error.file == "file" && error.line.unwrap_or(1) <= text.lines().count() + 1, "{error}")
        })
        .ok()
}

/// Returns whether the file could be read.
fn read_and_solve(text: &str) -> bool {
    let Some(Input { problem, scheduling, .. }) = read(text) else { return false };
    let outcome = solve(problem, &bounded(12));
    assert!(
        outcome
            .bound
            .zip(outcome.objective)
            .is_none_or(|(bound, cost)| bound.is_finite() && cost.is_finite())
    );
    if let Some((scheduling, found)) = scheduling.zip(outcome.solution) {
        let chart =
            ScheduleChart::new(scheduling.picture(found.values()), scheduling.heat(&outcome.multipliers));
        assert!(!to_svg(&chart, (400.0, chart.height())).contains(&i32::MAX.to_string()));
    }
    true
}

fn fuzz(sample: &str, rounds: usize, test: impl Fn(&str) -> bool + std::panic::RefUnwindSafe) {
    let rounds = std::env::var("SLBLR_FUZZ_ROUNDS").map_or(rounds, |rounds| rounds.parse().unwrap());
    let random = &mut Random::seed_from_u64(rounds as u64);
    let texts = (0..rounds).map(|_| damaged(sample, random));
    let passed = texts
        .filter(|text| {
            std::panic::catch_unwind(|| test(text)).unwrap_or_else(|_| panic!("on this file:\n{text}"))
        })
        .count();
    assert!(passed > 0 && passed < rounds);
}

#[test]
fn damaged_schedules() {
    [SHOP, PLANT, TIMED, FJS, PAIRS, TAILLARD, crate::commitment::CASE]
        .into_iter()
        .for_each(|sample| fuzz(sample, 150, read_and_solve));
}

#[test]
fn damaged_models() {
    fuzz(ASSIGNMENT, 300, read_and_solve);
    fuzz(crate::nl::TEXT, 1000, read_and_solve);
    for sample in [LP, include_str!("../samples/plant.mps"), include_str!("../samples/fixed.mps")] {
        fuzz(sample, 2000, |text| read(text).is_some());
    }
}

#[test]
fn damaged_algebra() {
    for sample in [crate::mathprog::DEPOTS, include_str!("../../static/examples/algebra-routing.mod")] {
        // Long numbers would make large models, which take long.
        let is_small = |text: &str| !text.contains("1000");
        fuzz(sample, 3000, |text| {
            let Some(Input { problem, script: Some(script), .. }) =
                is_small(text).then(|| read(text)).flatten()
            else {
                return false;
            };
            script.report(&vec![1.0; problem.model().columns().len()], None);
            script.algebra(problem.model(), None).is_some()
        });
    }
}

#[test]
fn damaged_sheets() {
    let side_by_side = "Cost;1;2;;Hours;1;2;Capacity\nA;9;2,5;;A;3;2;5\nB;6;4;;B;2;3;6\nTotal;15;6,5\n";
    let footer = "Job,Ann,Bo,Hours\nCut,9,6,3\nSew,2,4,2\nCapacity,5,6\n";
    for sample in [
        NAMED,
        &NAMED.replace(',', " ").replace("Job ", "J"),
        side_by_side,
        footer,
        "9,2\n6,4\n\n3,2,5\n2,3,6\n",
    ] {
        fuzz(sample, 2000, |text| read(text).is_some());
    }
}

#[test]
fn damaged_companions() {
    fuzz(include_str!("../samples/plant.dec"), 1000, |text| {
        read(LP).unwrap().with_dec("dec", text.as_bytes()).is_ok()
    });
    fuzz(include_str!("../samples/solution-v1.sol"), 1000, |text| {
        solution::read("file", text.as_bytes(), read(ASSIGNMENT).unwrap().problem.model()).is_ok()
    });
    fuzz(include_str!("../samples/checkpoint-v1.json"), 500, |text| {
        let (input, mut settings) = (read(ASSIGNMENT).unwrap(), bounded(3000));
        let fingerprint = input.fingerprint();
        let saved = Checkpoint::read("file", text.as_bytes()).ok();
        let problem = saved.and_then(|saved| saved.resume(input.problem, &fingerprint, &mut settings).ok());
        let optimum = solve(read(ASSIGNMENT).unwrap().problem, &bounded(3000)).objective;
        problem
            .map(|problem| assert_sound(&Solver::new(problem, &settings).unwrap().solve(), optimum))
            .is_some()
    });
}

#[test]
fn damaged_stochastic_programs() {
    use crate::smps::{CORE, STOCH, TIME};
    let blocks = "STOCH\nINDEP DISCRETE ADD\n UP B SELL 2 LATER 1\nBLOCKS\n BL B LATER .5\n SELL COST -9 DEMAND 2\n BL B LATER .5\nENDATA\n";
    fuzz(&[CORE, TIME, STOCH].concat(), 600, read_and_solve);
    fuzz(blocks, 600, |text| read_and_solve(&[CORE, TIME, text].concat()));
}

#[test]
fn damaged_stochastic_programs_with_an_lp_core() {
    use crate::smps_spellings::{DEMANDS, EXPLICIT_TIME, LP_CORE, TIME};
    for time in [TIME, EXPLICIT_TIME] {
        fuzz(&[LP_CORE, time, DEMANDS].concat(), 600, read_and_solve);
    }
}
