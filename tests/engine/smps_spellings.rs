//! SMPS as other programs write it.

use slblr::internal::{Part, smps};

use crate::smps::{equivalent, read};
use crate::support::{assert_solved, bounded, optimum_of_whole, solve};

/// Ovens are bought before the orders are known, and what they cannot bake is bought in.
const CORE: &str = "NAME\nROWS\n N cost\n L floor\n L bake\n G orders\nCOLUMNS\n ovens cost 30 floor 1\n ovens bake -10
 baked cost 1 bake 1\n baked orders 1\n bought cost 7 orders 1\nRHS\n B floor 6 orders 20\nBOUNDS\n UI SET ovens 6\nENDATA\n";
pub const LP_CORE: &str = "min\ncost: 30 ovens + 1 baked + 7 bought\ns.t.\nfloor: ovens <= 6
bake: -10 ovens + baked <= 0\norders: baked + bought >= 20\nbounds\n ovens <= 6\ngeneral\n ovens\nend\n";
pub const TIME: &str = "TIME\nPERIODS\n ovens cost TIME1\n baked bake TIME2\nENDATA\n";
pub const EXPLICIT_TIME: &str =
    "TIME\nPERIODS EXPLICIT\n TIME1\n TIME2\nROWS\n cost TIME1\n floor TIME1\n bake TIME2
 orders TIME2\nCOLS\n ovens TIME1\n baked TIME2\n bought TIME2\nENDATA\n";
pub const DEMANDS: &str =
    "STOCH\nSCENARIOS\n SC a ROOT .25 TIME2\n RHS orders 12\n SC b ROOT .5 TIME2\n RHS orders 27
 SC c ROOT .25 TIME2\n RHS orders 48\nENDATA\n";
/// Three ovens cost 90, and the three days 12, 27 and 30 + 7 × 18.
const OPTIMUM: f64 = 145.5;

/// Solves the program whole and by scenarios alone. Returns the reader's notes.
#[track_caller]
fn assert_optimum(files: [&str; 3], optimum: f64) -> String {
    let input = read(files).unwrap();
    let whole = optimum_of_whole(equivalent(&input)).unwrap();
    assert!((whole - optimum).abs() < 1e-6, "{whole} for {files:?}");
    let program = input.program.unwrap();
    let mut settings = bounded(5000);
    if program.scenario_count() > 1 {
        settings.without = vec![Part::Backend];
    }
    let outcome = solve(input.problem, &settings);
    assert_solved(&outcome, Some(optimum));
    assert_eq!(outcome.blocks > 1, program.scenario_count() > 1, "{outcome:?}");
    input.notes.join("\n")
}

#[track_caller]
fn assert_refused(files: [&str; 3], words: &str) {
    let error = read(files).unwrap_err();
    assert!(error.contains(words), "{error}");
}

#[test]
fn the_right_hand_side_has_its_usual_names_but_no_others() {
    for name in ["B", "RHS", "rhs", "RIGHT", "RHS1"] {
        assert_eq!(assert_optimum([CORE, TIME, &DEMANDS.replace("RHS", name)], OPTIMUM), "");
    }
    assert_refused(
        [CORE, TIME, &DEMANDS.replace("RHS", "bougth")],
        "a.sto, line 4: the core file has no column",
    );
    let right = DEMANDS.replace("RHS", "RIGHT");
    assert_refused([&CORE.replace("bought", "RIGHTS"), TIME, &right], "a slip for its column \"RIGHTS\"");
    let ranged = CORE.replace("BOUNDS", "RANGES\n RIGHT orders 5\nBOUNDS");
    for stoch in [&right, &DEMANDS.replace("RHS", "right")] {
        assert_refused([&ranged, TIME, stoch], "random ranges are not supported");
    }
}

#[test]
fn a_stoch_file_may_be_empty_spell_out_its_heading_or_bound_its_scenarios() {
    for stoch in ["STOCH\nENDATA\n", "STOCH\nINDEP DISCRETE\nENDATA\n", "STOCH\nSCENARIOS\nENDATA\n"] {
        assert!(assert_optimum([CORE, TIME, stoch], 80.0).contains("no entries"));
    }
    let independent =
        "STOCH\nINDEPENDENT DISCRETE\n RHS orders 12 .25\n RHS orders 27 .5\n RHS orders 48 .25\nENDATA\n";
    assert_optimum([CORE, TIME, independent], OPTIMUM);
    assert!(
        assert_optimum([CORE, TIME, &DEMANDS.replace("TIME2", "TIME2 -5.0")], OPTIMUM).contains("not used")
    );
    assert_refused([CORE, TIME, &DEMANDS.replace("TIME2", "TIME2 more")], "line 3: expected SC");
}

#[test]
fn stages_are_matched_by_number_only_where_one_can_be_meant() {
    let periods = DEMANDS.replace("TIME2", "PERIOD2");
    for time in [TIME, &TIME.replace("TIME2", "LATER")] {
        assert!(assert_optimum([CORE, time, &periods], OPTIMUM).contains("\"PERIOD2\" is"));
    }
    assert_refused([CORE, TIME, &DEMANDS.replace("TIME2", "PERIOD3")], "no stage \"PERIOD3\"");
    let from_zero = "TIME\nPERIODS\n ovens cost T0\n baked bake T1\n bought orders T2\nENDATA\n";
    assert_refused([CORE, from_zero, &periods], "no stage \"PERIOD2\"");
}

#[test]
fn a_bound_without_a_type_changes_the_one_that_the_core_gives() {
    let stoch = DEMANDS.replace("orders 48\n", "orders 48\n bought SET 8\n");
    let with = |bounds: &str| CORE.replace("ENDATA", &format!("{bounds}\nENDATA"));
    // At most 8 are bought on the last day, so a fourth oven is needed.
    assert_optimum([&with(" UP SET bought 99"), TIME, &stoch], 160.5);
    assert_optimum([&with(" UP SET bought 99"), TIME, &stoch.replace("SET", "BND")], 160.5);
    assert_optimum([&with(" FX SET bought 0"), TIME, &stoch], 160.5);
    assert_optimum([&with(" LO SET bought 0"), TIME, &stoch], OPTIMUM);
    assert_optimum(
        [&LP_CORE.replace("general", " bought <= 99\ngeneral"), TIME, &stoch.replace("SET", "BND")],
        160.5,
    );
    assert_refused([CORE, TIME, &stoch], "line 9: the core file gives \"bought\" no bound");
    assert_refused([&with(" LO SET bought 0\n UP SET bought 99"), TIME, &stoch], "two bounds");
    assert_refused([CORE, TIME, &stoch.replace("bought", "bougth")], "no column \"bougth\"");
    assert_refused([CORE, TIME, &stoch.replace("SET", "ordres")], "no row \"ordres\"");
}

#[test]
fn an_independent_outcome_takes_no_bound_from_the_first() {
    // Two ovens cost 60. One day buys 5 and bakes 15, and the other bakes all 20.
    let stoch = "STOCH\nINDEP DISCRETE\n FX SET bought 5 .5\n UP SET bought 15 .5\nENDATA\n";
    assert_optimum([CORE, TIME, stoch], 95.0);
}

#[test]
fn any_stage_may_have_no_columns() {
    let core = "NAME\nROWS\n N cost\n L cap\n L spare\n G need\nCOLUMNS\n x cost 3 cap 1\n x need 1\n y cost 5 need 2
RHS\n RHS cap 5\nBOUNDS\n UI B x 9\n UI B y 9\nENDATA\n";
    let stoch = "STOCH\nINDEP\n RHS need 4 .75\n RHS need 7 .25\nENDATA\n";
    let time = |stages: &str| format!("TIME\nPERIODS\n{stages}\nENDATA\n");
    // Both are decided before the need is known, so they must cover 7.
    assert_optimum([core, &time(" x cap T1\n RHS need T2"), stoch], 18.0);
    assert_optimum([core, &time(" x cap T1\n RHS spare T2\n RHS need T3"), stoch], 18.0);
    assert_optimum(
        [&core.replace("x 9", "x 1").replace("y 9", "y 3"), &time(" x cap T1\n RHS need T2"), stoch],
        18.0,
    );
    // With x = 0, y is 2 or 4.
    let two_levels = stoch.replace("ENDATA", " RHS spare 1 .5\n RHS spare 2 .5\nENDATA");
    assert_optimum([core, &time(" x cap T1\n RHS spare T2\n y need T3"), &two_levels], 12.5);
    // Each scenario decides for itself, at 10 or 18.
    assert_optimum([core, &time(" RHS cost T1\n x cap T2"), stoch], 12.0);
    assert_refused([core, &time(" RHS cap T1\n RHS need T2"), stoch], "no stage starts with a column");
}

#[test]
fn an_lp_core_is_staged_by_its_objective_and_its_rows() {
    assert_eq!(assert_optimum([LP_CORE, TIME, DEMANDS], OPTIMUM), "");
    // A column of the first stage that costs nothing comes up after those of the second.
    let with_room = LP_CORE.replace("ovens <= 6\nbake: -10 ovens", "room - ovens <= 0\nbake: -10 room");
    for first in ["ovens", "room"] {
        assert_optimum([&with_room, &TIME.replace("ovens", first), DEMANDS], OPTIMUM);
    }
    let with_constant = LP_CORE
        .replace("cost:", "cost: 5 ONE_VAR_CONSTANT +")
        .replace("bounds", "one: ONE_VAR_CONSTANT = 1\nbounds");
    assert_optimum([&with_constant, TIME, DEMANDS], OPTIMUM + 5.0);
    let with_slack = LP_CORE.replace("bought >= 20", "bought - spare = 20");
    assert!(
        assert_optimum([&with_slack, TIME, DEMANDS], OPTIMUM).contains("\"spare\" is put in stage \"TIME2\"")
    );
    let bought_early = LP_CORE.replace("1 baked + 7 bought", "7 bought + 1 baked");
    assert!(
        read([&bought_early, TIME, DEMANDS]).unwrap().notes[0]
            .contains("\"bought\" is put in stage \"TIME1\"")
    );
    let in_disorder = LP_CORE.replace("30 ovens + 1 baked", "1 baked + 30 ovens");
    assert!(assert_optimum([&in_disorder, TIME, DEMANDS], OPTIMUM).contains("not in the stages' order"));
    for objective in ["1 baked + 7 bought + 30 ovens", "7 bought + 30 ovens + 1 baked", "30 ovens + 7 bought"]
    {
        let core = LP_CORE.replace("30 ovens + 1 baked + 7 bought", objective);
        assert_refused([&core, TIME, DEMANDS], "does not tell the stage of \"bought\"");
    }
    for row in ["20 <= baked + bought <= 90", "baked + bought + 5 >= 25"] {
        assert_refused(
            [&LP_CORE.replace("baked + bought >= 20", row), TIME, DEMANDS],
            "unclear which number",
        );
    }
}

#[test]
fn explicit_periods_take_columns_and_rows_in_any_order() {
    let shuffled =
        "min\ncost: 7 bought + baked + 30 ovens\nst\norders: baked + bought >= 20\nfloor: ovens <= 6
bake: -10 ovens + baked <= 0\ngeneral\n ovens\nend\n";
    for core in [CORE, LP_CORE, shuffled] {
        assert_eq!(assert_optimum([core, EXPLICIT_TIME, DEMANDS], OPTIMUM), "");
    }
    for (from, to, words) in [
        (" bought TIME2\n", "", "column \"bought\" has no stage"),
        (" floor TIME1\n", "", "row \"floor\" has no stage"),
        ("bought TIME2", "bought TIME3", "line 13: PERIODS lists no stage"),
        ("bought TIME2", "baked TIME1", "already in stage \"TIME2\""),
        ("bake TIME2", "bake TIME1", "holds \"baked\" of a later stage"),
    ] {
        assert_refused([CORE, &EXPLICIT_TIME.replace(from, to), DEMANDS], words);
    }
}

#[test]
fn the_three_files_are_picked_from_those_that_are_dropped() {
    let pick = |names: &str| {
        let list = &b"# low demand\r\ndata\\low.sto\r\na.mps\r\nb.tim\r\n"[..];
        smps::pick(&names.split(' ').map(|name| (name, list)).collect::<Vec<_>>())
    };
    assert_eq!(pick("a.sto a.LP.gz a.tim"), Ok(Some([1, 2, 0])));
    assert_eq!(pick("a.mps a.cor a.tim a.sto"), Ok(Some([1, 2, 3])));
    assert_eq!(pick("p.smps high.sto low.sto.gz b.tim a.mps"), Ok(Some([4, 3, 2])));
    assert_eq!(pick("a.mps a.dec"), Ok(None));
    for incomplete in ["a.mps a.tim", "a.cor a.tim low.sto high.sto", "p.smps a.mps b.tim high.sto"] {
        assert!(pick(incomplete).is_err(), "{incomplete}");
    }
}
