//! Names as other programs and other systems write them.

use slblr::internal::text::{counted, lookalikes};
use slblr::internal::{ScheduleChart, solution, to_svg};
use slblr::{Model, ReadOptions, Sense, read_file};

use crate::formats::{assert_alike, assert_refused, input, lp, mps};
use crate::reading::{PLANT_LP, block_names, read};
use crate::support::{assert_solved, bounded, solve};

pub fn sample(name: &str) -> String {
    format!("{}/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn column_names(model: &Model) -> Vec<&str> {
    let mut names: Vec<_> = model.columns().map(|column| model.column_name(column)).collect();
    names.sort_unstable();
    names
}

#[test]
fn files_that_were_misread_have_their_values() {
    for (file, optimum) in [
        ("awkward_names.mps", 13.0),
        ("binary_after_bound.mps", 0.0),
        ("packed.mps.bz2", 249.5),
        ("packed.mps.zip", 249.5),
        ("spaces_in_names_scip.mps", 249.5),
        ("pulp_colon_in_column_names.lp", 7.0),
        ("pulp_names_start_with_year.lp", 7.0),
        ("same_row_name_old_pulp_dummy.lp", 2.0),
    ] {
        let problem = read_file(sample(&format!("faults/{file}")), &ReadOptions::default()).unwrap().problem;
        assert_solved(&solve(problem, &bounded(100_000)), Some(optimum));
    }
}

/// Each program was given the same model, under other names.
#[test]
fn names_are_read_as_programs_write_them() {
    for (file, names, note) in [
        ("scip-spaces.lp", ["New York", "a - b", "bolt 2"], "holds a space"),
        ("scip-spaces.mps", ["New York", "a - b", "bolt 2"], "hold spaces"),
        ("scip-operators.lp", ["New-York", "a/b*c", "nut-1"], "holds an operator"),
        ("scip-colons.lp", ["on:b", "on_08:00", "z"], "holds a colon"),
        ("gurobi-operators.lp", ["New-York", "a/b*c", "nut-1"], "holds an operator"),
        ("gurobi-digits.lp", ["1e5x", "2024_sales", "3rd"], "starts with a digit"),
        ("gurobi-repeated-row.lp", ["x", "y", "z"], "the second \"cap\" is \"cap_2\""),
        ("pulp-digits.lp", ["1e5x", "2024_sales", "3rd"], "starts with a digit"),
        ("python-mip-spaces.mps", ["x(é,-1)", "x[New York,1]", "x[a,b [x]]"], "needs --maximize"),
    ] {
        let mut input = read_file(sample(&format!("programs/{file}")), &ReadOptions::default()).unwrap();
        assert_eq!(column_names(input.problem.model()), names, "{file}");
        assert!(input.notes.concat().contains(note), "{file}: {:?}", input.notes);
        input.problem.model_mut().set_sense(Sense::Maximize);
        assert_solved(&solve(input.problem, &bounded(10_000)), Some(13.5));
    }
}

const PULP: &str = "\\* t *\\|Maximize|OBJ: ";
const GUROBI: &str = "\\ LP format - for model browsing.|Maximize| ";
const SCIP: &str = "\\ SCIP STATISTICS|Maximize| Obj: ";

#[test]
fn a_term_is_told_from_a_name() {
    for (start, rest, names, note) in [
        ("max ", "3x + 2y|st|2x + y <= 4", &["x", "y"][..], ""),
        ("max ", "3x + 2y|st|2x + 5y <= 4", &["x", "y"], ""),
        ("max ", "1st + 2nd|st|1st + 2nd <= 4", &["nd", "st"], "not read as one name"),
        ("max ", "2024_a + 2025_a|st|2024_a <= 4", &["2024_a", "2025_a"], "starts with a digit"),
        ("max ", "2_a + b|st|_a + b <= 4", &["_a", "b"], ""),
        ("max ", "x[New York]|st|my row: 2 x[New York] <= 4", &["x[New York]"], "holds a space"),
        (PULP, "1A + 2A|Subject To|r: 1A + 2A <= 4", &["1A", "2A"], "starts with a digit"),
        (PULP, "3x + 2y|Subject To|r: 2x + y <= 4", &["x", "y"], "not read as one name"),
        (GUROBI, "x + y|Subject To| r: x-y <= 4", &["x", "y"], "not read as one name"),
        (GUROBI, "x + y|Subject To| r: x <= 4|Semi-continuous", &["x", "y"], ""),
        (SCIP, "+1 x +1 y|Subject to| r: x + y <= 4", &["x", "y"], "not read as one name"),
        (
            SCIP,
            "+1 a b +2 c|Subject to| r: +1 a b <= +4|Bounds| a b free|Generals| c a b",
            &["a b", "c"],
            "space",
        ),
    ] {
        let text = format!("{start}{rest}|End").replace('|', "\n");
        let found = input(&text);
        assert_eq!(column_names(found.problem.model()), names, "{text}");
        assert!(
            found.notes.is_empty() == note.is_empty() && found.notes.concat().contains(note),
            "{text}: {:?}",
            found.notes
        );
    }
}

#[test]
fn where_no_reading_is_plain_the_cause_is_named() {
    for (text, message) in [
        (
            lp("New York + x >= 1"),
            "line 4: expected +, -, <=, >= or =, but found \"York\"; a name in an LP file cannot hold a space",
        ),
        (lp("2 at:x + y >= 1"), "cannot hold a colon"),
        (lp("3 1 + x >= 1"), "cannot start with a digit"),
        (
            format!("{PULP}A + 1A|Subject To|r: A + 1A <= 4|End"),
            "line 3: \"1A\" can be a name that starts with a digit",
        ),
        (
            format!("{PULP}1 + 2|Subject To|r: 1 + 2 <= 4|End"),
            "line 5: a number stands among the row's terms",
        ),
        (format!("{GUROBI}3 x + x|Subject To|End"), "line 3: \"x\" has a second cost, so two columns share"),
        (
            format!("{SCIP}+1 a +1 b +1 a b|Subject to|Generals| a b|End"),
            "line 6: names hold spaces, so this list",
        ),
        (mps("G r| G", ""), "give each row its own, or write the model as an LP file"),
        (mps("G", " New York r 1"), "if a name holds spaces"),
        (
            format!("* SCIP STATISTICS|{}", mps("G", " x r 1")),
            "line 8: \"x\" starts again, so two columns share",
        ),
        (
            "ROWS| N OBJROW| L a| L b a|COLUMNS|    longer name b a 1.|ENDATA".to_owned(),
            "line 6: \"longer name b a 1.\" can be read in two ways",
        ),
    ] {
        assert_refused(&text, message);
    }
    // A misspelt row does not become part of a column's name.
    for entry in [" x q 1 r 1", " x  q  1  r  1", " x q 1   r 1"] {
        assert_refused(&format!("ROWS| N z| G r|COLUMNS|{entry}|ENDATA"), "line 5: ROWS has no row \"q\"");
    }
}

#[test]
fn rows_of_one_name_are_all_kept() {
    let plain = lp("r: x >= 1|r_2_: y >= 1|r_2: x <= 5|r_4: y <= 5");
    assert_alike(&lp("r: x >= 1|r: y >= 1|r_2: x <= 5|r: y <= 5"), &plain, "repeat a name");
}

#[test]
fn unicode_forms_of_a_name_are_one_name() {
    assert_alike(&lp("é + x >= 1|e\u{301} <= 4"), &lp("é + x >= 1|é <= 4"), "");
    let found = input(&lp("é: x >= 1|y <= 4")).with_dec("blocks", "BLOCK 1\ne\u{301}".as_bytes()).unwrap();
    assert_eq!(block_names(&found.problem), [["é"]]);
    let claim = solution::read("file", "make[e\u{301},1] 6".as_bytes(), &read(PLANT_LP).unwrap()).unwrap();
    assert_eq!(claim.values, [6.0, 0.0, 0.0, 0.0]);
}

#[test]
fn names_that_look_alike_get_a_note() {
    assert_alike(&lp("X + y >= 1"), &lp("X + y >= 1"), "\"x\" and \"X\" differ only in case");
    for (names, difference) in [
        ("red|blue|Red", Some("in case,")),
        ("São_Paulo|SÃO_PAULO", Some("in case,")),
        ("New York|NewYork", Some("in punctuation")),
        ("cap_a|Cap.a", Some("in case and punctuation")),
        ("x_1|x_2|X_1|X_2", None),
        ("x_1_12|x_11_2|x_112", None),
        ("x[-1]|x[1]|d+|d-|d", None),
        ("red|red", None),
    ] {
        let note = lookalikes("column", names.split('|'));
        assert_eq!(note.is_some(), difference.is_some(), "{names}: {note:?}");
        assert!(note.unwrap_or_default().contains(difference.unwrap_or_default()), "{names}");
    }
}

#[test]
fn no_name_makes_a_chart_ill_formed() {
    for odd in ["\\uffff", "\\ufffe", "<&]]>\\\"'"] {
        let found = input(&crate::schedule_files::SHOP.replace("Drill", &format!("{odd}Saw")));
        let outcome = solve(found.problem, &bounded(50));
        let chart =
            ScheduleChart::new(found.scheduling.unwrap().picture(outcome.solution.unwrap().values()), None);
        let svg = to_svg(&chart, (1100.0, chart.height()));
        let parsed = roxmltree::Document::parse(&svg).unwrap();
        assert!(parsed.descendants().any(|node| node.text().is_some_and(|text| text.contains("Saw"))));
    }
}

#[test]
fn counts_read_properly() {
    let found = [counted(1, "column"), counted(0, "row"), counted(2, "entry"), counted(2, "batch")];
    assert_eq!(found, ["1 column", "0 rows", "2 entries", "2 batches"]);
}
