use slblr::internal::commitment::Case;
use slblr::internal::{Part, schedules};
use slblr::{Phase, Problem, ReadOptions, Status};

use crate::support::*;

pub const CASE: &str = include_str!("../samples/pglib-uc.json");

fn read(text: &str) -> Result<slblr::Input, String> {
    slblr::read_bytes("case.json", text.as_bytes(), &ReadOptions::default())
        .map_err(|error| error.to_string())
}

#[test]
fn the_frozen_case_has_the_cost_worked_out_by_hand() {
    // Coal gives 80, 120, 150 and 80, and gas 20 and 40 in between: 1480 + 2240 + 2900 + 1480 + 200 + 900 + 1700.
    let input = read(CASE).unwrap();
    let optimum = optimum_of_whole(input.scheduling.unwrap().milp().unwrap().problem.model().clone());
    let outcome = solve(input.problem, &without_back_end(1000));
    assert!((optimum.unwrap() - 10900.0).abs() < 1e-6, "{optimum:?}");
    assert!((outcome.objective.unwrap() - 10900.0).abs() < 1e-6, "{outcome:?}");
    assert_eq!((outcome.blocks, outcome.coupling_rows), (6, 8));
}

#[test]
fn a_contradiction_names_its_line_and_its_generator_or_period() {
    for (from, to, words) in [
        ("_minimum\": 20,", "_minimum\": 70,", ["line 11", "\"Gas\"", "70 MW is above the maximum of 60"]),
        ("[5, 10, 10, 5]", "[5, 10, 10]", ["line 3", "\"reserves\"", "is 4, but this list has 3"]),
        ("[20, 10, 0, 30]", "[20, 10, 0, 30, 1]", ["line 19", "\"Wind\"", "this list has 5"]),
        ("[0, 0, 0, 0]", "[0, 0, 1, 0]", ["\"Wind\"", "period 3", "above the maximum"]),
        ("1800", "2000", ["line 10", "\"Coal\"", "not convex: each MW costs 20 up to 100 MW, and only 18"]),
        (
            "150, 190",
            "150, 290",
            ["line 2", "period 3", "more than all available generators can give, which is 210"],
        ),
        ("150, 190", "150, 205", ["period 3", "and 10 MW of reserves", "210"]),
        ("[100, 150", "[40, 150", ["period 1", "cannot be off", "50"]),
        ("\"mw\": 60", "\"mw\": 55", ["\"Gas\"", "cost point 2", "must end at the maximum of 60"]),
        ("\"mw\": 100", "\"mw\": 40", ["\"Coal\"", "cost point 2", "must rise"]),
        ("t0\": 70", "t0\": 20", ["\"Coal\"", "power_output_t0", "not between"]),
        ("1500", "800", ["\"Coal\"", "category 2", "cannot cost less"]),
        ("\"lag\": 4", "\"lag\": 2", ["\"Coal\"", "category 2", "must rise"]),
        ("\"lag\": 2", "\"lag\": 3", ["\"Coal\"", "startup", "no category covers"]),
        (
            "\"ramp_up_limit\": 40",
            "\"ramp_up_limt\": 40",
            ["line 6", "\"Coal\"", "did you mean \"ramp_up_limit\""],
        ),
        ("\"Wind\": {", "\"Gas\": {", ["line 19", "already named", "Gas"]),
    ] {
        assert!(CASE.contains(from), "{from}");
        let error = read(&CASE.replacen(from, to, 1)).unwrap_err();
        assert!(words.iter().all(|word| error.contains(word)), "{to}: {error}");
    }
}

#[test]
fn demand_that_the_ramps_cannot_follow_is_a_conflict_that_names_its_periods() {
    let outcome = solve(read(&CASE.replace("[100, 150", "[55, 190")).unwrap().problem, &bounded(20_000));
    assert_solved(&outcome, None);
    assert_eq!(outcome.conflict.unwrap(), ["demand_1", "demand_2"]);
    assert!(outcome.why_infeasible[0].contains("the demand of periods 1 and 2"));
}

#[test]
fn the_checker_knows_each_rule() {
    let model = read(CASE).unwrap().problem.model().clone();
    let coal = [1.0, 80.0, 5.0, 1.0, 120.0, 0.0, 1.0, 140.0, 0.0, 1.0, 70.0, 5.0];
    let gas = [0.0, 0.0, 0.0, 1.0, 20.0, 10.0, 1.0, 50.0, 10.0, 0.0, 0.0, 0.0];
    let values = [&coal[..], &gas, &[20.0, 10.0, 0.0, 20.0]].concat();
    assert_eq!(model.check(&values).unwrap().objective(), 10920.0);
    for (changes, words) in [
        (&[(5, 1.0)][..], "period 2, generator Coal would rise with its reserve by 41"),
        (&[(10, 69.0)], "falls by 71"),
        (&[(8, 11.0)], "its maximum"),
        (&[(3, 0.0)], "stops after 2 of the 3 periods"),
        (&[(9, 0.0), (10, 0.0), (11, 0.0)], "shut-down limit"),
        (&[(13, 1.0)], "while off"),
        (&[(16, 19.0)], "its minimum"),
        (&[(17, 9.0)], "reserves_2"),
        (&[(24, 19.0)], "demand_1"),
    ] {
        let mut broken = values.clone();
        changes.iter().for_each(|&(column, value)| broken[column] = value);
        let fault = model.check(&broken).unwrap_err().to_string();
        assert!(fault.contains(words), "{fault}");
    }
}

#[test]
fn small_cases_agree_with_their_milp() {
    let agrees = |&seed: &u64| {
        crate::schedules::agrees_with_its_milp(&Case::generate(3 + seed as usize % 4, 14, seed).prepare())
    };
    assert_eq!((0..12).filter(agrees).count(), 12);
}

#[test]
fn a_generated_case_is_read_back_and_solved_by_prices_and_cores_alone() {
    let case = Case::generate(60, 24, 1);
    let mut settings = bounded(6000);
    (settings.without, settings.gap) = (vec![Part::Backend], 0.001);
    let outcome = solve(read(&schedules::pglib::write(&case)).unwrap().problem, &settings);
    assert_eq!((outcome.found_by, outcome.bound_by), (Some(Phase::Core), Some(Phase::Master)));
    assert!(outcome.gap.unwrap() <= 0.001, "{outcome:?}");
    assert_eq!(solve(Problem::of_family(case.prepare()), &settings).objective, outcome.objective);
}

#[test]
fn the_master_finds_the_convex_hull_prices_and_says_how_near_it_is() {
    let run = |iterations: u64, without: &[Part]| {
        let mut settings = without_back_end(iterations);
        settings.without.extend(without);
        solve(Problem::of_family(Case::generate(10, 12, 2).prepare()), &settings)
    };
    let (own, plain) = (run(1500, &[]), run(6000, &[Part::Master]));
    let (value, uplift) = (own.lagrangian_bound.unwrap(), own.uplift.unwrap());
    assert!(uplift > 1.0 && (own.objective.unwrap() - value - uplift).abs() < 1e-6, "{own:?}");
    assert!((0.0..1e-7 * value).contains(&(uplift - own.least_uplift.unwrap())), "{own:?}");
    // SLBLR alone comes near that value, and cannot pass it.
    assert!((-1e-7..1e-3).contains(&(1.0 - plain.lagrangian_bound.unwrap() / value)), "{plain:?}");
    assert!(plain.uplift.is_some() && plain.least_uplift.is_none());
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn the_public_cases_come_within_two_percent() {
    for line in expected("uc") {
        let mut settings = bounded(20_000);
        settings.gap = 0.02;
        let outcome = solve(
            slblr::read_file(instances("uc").join(&line[0]), &ReadOptions::default()).unwrap().problem,
            &settings,
        );
        assert!(
            outcome.status == Status::Feasible && outcome.gap.unwrap() <= 0.02,
            "{}: {outcome:?}",
            line[0]
        );
    }
}
