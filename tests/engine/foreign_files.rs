//! What other programs leave in their files: rounding, further keys, and forms of their own.

use slblr::{Input, ReadOptions};

use crate::commitment::CASE;
use crate::support::{bounded, optimum_of_whole, solve};

const SHOP: &str = include_str!("../samples/jobshop-v1.json");
const TIMED: &str = include_str!("../samples/timed-v1.json");

fn read(text: &str) -> Result<Input, String> {
    slblr::read_bytes("file", text.as_bytes(), &ReadOptions::default()).map_err(|error| error.to_string())
}

#[track_caller]
fn read_changed(text: &str, from: &str, to: &str) -> Result<Input, String> {
    assert!(text.contains(from), "{from}");
    read(&text.replacen(from, to, 1))
}

/// One generator that gives 90 MW at 12 a MW, stops, and starts again.
const ONE_GENERATOR: &str = r#"{"time_periods": 5, "demand": [90, 90, 0, 90, 90], "thermal_generators": {"slow": {
"must_run": 0, "power_output_minimum": 20, "power_output_maximum": 90, "ramp_up_limit": 90, "ramp_down_limit": 90,
"ramp_startup_limit": 90, "ramp_shutdown_limit": 90, "time_up_minimum": 1, "time_down_minimum": 1,
"power_output_t0": 90, "unit_on_t0": 1, "time_up_t0": 5, "time_down_t0": 0, "startup": [{"lag": 1, "cost": 0}],
"piecewise_production": [{"mw": 20, "cost": 240}, {"mw": 90, "cost": 1080}]}},
"renewable_generators": {"sun": {"power_output_minimum": [0, 0, 0, 0, 0], "power_output_maximum": [0, 0, 0, 0, 0]}}}"#;

#[test]
fn a_generator_that_is_off_by_rounding_is_mended_and_the_note_says_how() {
    let thirds = r#"240}, {"mw": 43.33, "cost": 520}, {"mw": 66.67, "cost": 800},"#;
    for (from, to, words) in [
        (
            "_t0\": 90",
            "_t0\": 90.0000001",
            "line 4, \"thermal_generators\", \"slow\", \"power_output_t0\": 90.0000001 is taken as 90,",
        ),
        ("_t0\": 90", "_t0\": 19.999", "19.999 is taken as 20,"),
        ("240},", thirds, "cost point 2: 520 is taken as 519.94"),
        ("240},", r#"240}, {"mw": 55, "cost": 660.01},"#, "660.01 is taken as 660,"),
        ("240},", r#"240}, {"mw": 90.001, "cost": 1080},"#, "90.001 is taken as 90,"),
        ("\"mw\": 20", "\"mw\": 20.004", "20.004 is taken as 20,"),
        ("\"mw\": 90", "\"mw\": 89.999", "89.999 is taken as 90,"),
        (
            "\"cost\": 0}",
            r#""cost": 0}, {"lag": 2, "cost": 9.01}, {"lag": 3, "cost": 9}"#,
            "9 is taken as 9.01,",
        ),
        ("minimum\": [0, 0,", "minimum\": [1e-7, 1e-7,", "In all, 2 numbers"),
        ("maximum\": [0,", "maximum\": [-1e-9,", "is taken as 0,"),
    ] {
        let input = read_changed(ONE_GENERATOR, from, to).unwrap();
        assert!(input.notes.len() == 1 && input.notes[0].contains(words), "{:?}", input.notes);
        let whole = optimum_of_whole(input.scheduling.unwrap().milp().unwrap().problem.model().clone());
        for cost in [whole, solve(input.problem, &bounded(500)).objective] {
            assert!((cost.unwrap() - 4320.0).abs() < 1e-6, "{to}: {cost:?}");
        }
    }
}

#[test]
fn a_generator_with_one_output_may_miss_it_by_rounding_everywhere() {
    let text = ONE_GENERATOR
        .replace("minimum\": 20", "minimum\": 90.001")
        .replace(r#"{"mw": 20, "cost": 240}"#, r#"{"mw": 90.001, "cost": 1080}"#)
        .replace(
            "up_limit\": 90, \"ramp_shutdown_limit\": 90",
            "up_limit\": 89.999, \"ramp_shutdown_limit\": 89.999",
        );
    let input = read(&text).unwrap();
    assert_eq!(input.notes.len(), 3, "{:?}", input.notes);
    assert_eq!(solve(input.problem, &bounded(500)).objective, Some(4320.0));
}

#[test]
fn more_than_rounding_is_still_a_fault() {
    // Each point is within rounding of the line between its neighbours, but the bulge as a whole is not.
    let bulge = (21..90).map(|mw| {
        format!(r#"{{"mw": {mw}, "cost": {}}},"#, 12.0 * mw as f64 + 0.01 * ((mw - 20) * (90 - mw)) as f64)
    });
    for (from, to, words) in [
        ("_t0\": 90", "_t0\": 90.02", "not between"),
        ("240},", r#"240}, {"mw": 55, "cost": 660.5},"#, "not convex"),
        ("240},", &format!("240}}, {}", bulge.collect::<String>()), "not convex"),
        ("\"mw\": 20", "\"mw\": 20.1", "must start at the minimum"),
        ("minimum\": 20", "minimum\": 90.1", "above the maximum"),
        ("minimum\": [0,", "minimum\": [0.004,", "above the maximum"),
        ("maximum\": [0,", "maximum\": [-1,", "expected a number from 0"),
    ] {
        let error = read_changed(ONE_GENERATOR, from, to).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_further_key_gets_a_note_at_any_level() {
    for text in [CASE, SHOP, TIMED, include_str!("../samples/plant-v1.json")] {
        let plain = read(text).unwrap().problem.model().columns().len();
        for (at, _) in text.match_indices('{') {
            let remarked = format!("{}{{\"remarks\": \"from 2024\", {}", &text[..at], &text[at + 1..]);
            let input = read(&remarked).unwrap();
            assert!(input.notes[0].contains("ignored: \"remarks\" on line"), "{:?}", input.notes);
            assert_eq!(input.problem.model().columns().len(), plain);
        }
    }
}

#[test]
fn a_key_that_looks_like_a_known_one_is_an_error() {
    for (text, known, written) in [
        (CASE, "reserves", "reserve"),
        (CASE, "reserves", "spinning_reserves"),
        (CASE, "renewable_generators", "renewables"),
        (CASE, "ramp_up_limit", "rampUpLimit"),
        (SHOP, "weight", "job_weight"),
        (TIMED, "from", "form"),
        (TIMED, "release", "release_date"),
    ] {
        let error = read_changed(text, &format!("\"{known}\""), &format!("\"{written}\"")).unwrap_err();
        assert!(error.contains(&format!("did you mean \"{known}\"")), "{error}");
    }
}

#[test]
fn other_programs_own_forms_are_refused_by_name() {
    for (text, words) in [
        (
            r#"{"Parameters": {}, "Buses": {}, "Generators": {}, "Reserves": {}}"#,
            ["UnitCommitment.jl", "pglib-uc"],
        ),
        (r#"{"elements": {"generator": {}}, "system": {}}"#, ["Egret", "pglib-uc"]),
        (&format!("// a case\n{CASE}"), ["line 1", "JSON has no comments"]),
        ("Maximize\n x + y\nSubject To\n set: x + 2 y = S1\nEnd", ["line 4", "SOS"]),
        ("Maximize\n x + y\nSubject To\n 1 x + 2 y =S2\nEnd", ["line 4", "SOS"]),
        ("NAME\nROWS\n N cost\n S2 set\nCOLUMNS\n x set 1\nENDATA", ["line 4", "SOS"]),
        ("Maximize\n x + S1\nSubject To\n x = S1\nEnd", ["line 4", "columns go on the left"]),
    ] {
        let error = read(text).unwrap_err();
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    }
}

#[test]
fn the_constant_that_glpk_writes_gets_a_note() {
    let lp = "\\* Problem: c *\\\n\nMinimize\n z: + x\n\\* constant term = 5 *\\\n\nSubject To\n a: + x >= 3\n\nEnd\n";
    let mps =
        "* Format:     Free MPS\nNAME\nROWS\n N z\n G a\nCOLUMNS\n x z 1 a 1\nRHS\n RHS1 z 5 a 3\nENDATA\n";
    for (text, words, optimum) in [(lp, "constant of 5 in a comment", 3.0), (mps, "takes it for 5", -2.0)] {
        let input = read(text).unwrap();
        assert!(input.notes[0].contains(words), "{:?}", input.notes);
        assert_eq!(solve(input.problem, &bounded(100)).objective, Some(optimum));
    }
}
