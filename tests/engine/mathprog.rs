//! Models in GNU MathProg. The command line's tests compare GLPK's own examples with what `glpsol` makes of them.

use proptest::prelude::*;
use slblr::internal::mathprog::with_data;
use slblr::{Input, Model, ReadError, ReadOptions, read_bytes};

use crate::support::*;

pub const DEPOTS: &str = include_str!("../samples/depots.mod");

fn read(text: &str) -> Result<Input, ReadError> {
    read_bytes("model.mod", text.as_bytes(), &ReadOptions::default())
}

fn model(text: &str) -> Model {
    read(text).unwrap_or_else(|error| panic!("{error}\n{text}")).problem.model().clone()
}

fn rows(model: &Model) -> Vec<String> {
    let line = |row| {
        let terms = model.terms(row).map(|(column, value)| format!(" {value} {}", model.column_name(column)));
        format!("{}:{} in {:?}", model.row_name(row), terms.collect::<String>(), model.sides(row))
    };
    model.rows().map(line).collect()
}

/// What these statements print in a model whose solution is x = 2.
fn printed(statements: &str) -> String {
    let (before, data) = statements.split_once("data;").unwrap_or((statements, ""));
    let text = format!("var x >= 2; minimize z: x; solve; {before} data; {data} end;");
    let (printed, fault) = read(&text).unwrap().script.unwrap().report(&[2.0], None);
    assert_eq!(fault, None, "{statements}");
    printed
}

#[test]
fn a_model_has_its_declared_names_and_prints_its_solution() {
    let Input { problem, script, .. } = read(DEPOTS).unwrap();
    assert_eq!(
        rows(problem.model())[2..],
        [
            "serve['Le Mans']: 1 x[North,'Le Mans'] 1 x[South,'Le Mans'] in (1.0, 1.0)",
            "fits[North]: -9 open[North] 4 x[North,1] 5 x[North,2] 3 x[North,'Le Mans'] in (-inf, 0.0)",
            "fits[South]: -6 open[South] 4 x[South,1] 3 x[South,'Le Mans'] in (-inf, 0.0)",
        ]
    );
    let outcome = solve(problem, &bounded(500));
    assert_solved(&outcome, Some(36.0));
    let (text, fault) = script.unwrap().report(outcome.solution.unwrap().values(), None);
    assert_eq!((&*text, fault), ("Spent: 36.0\nNorth  1 2\nSouth  Le Mans\n", None));
}

#[test]
fn files_as_people_save_them_give_the_same_model() {
    let utf16: Vec<u8> = format!("\u{feff}{DEPOTS}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (algebra, data) = DEPOTS.split_once("data;").unwrap();
    let texts = [
        DEPOTS.replace('\n', "\r\n"),
        DEPOTS.replace('\n', "\r"),
        DEPOTS.replace("  ", "\t"),
        DEPOTS.replace("end;", ""),
        DEPOTS.replace('\'', "\""),
        format!("\u{feff}/* Dépôts */ {DEPOTS}"),
        with_data(algebra, &[data]),
        with_data(&DEPOTS.replace("North 10", "North 99"), &[&format!("data;{data}")]),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        let input = read_bytes("any name", &bytes, &ReadOptions::default()).unwrap();
        assert_eq!(input.problem.model(), &model(DEPOTS));
    }
}

#[test]
fn expressions_have_the_values_that_glpk_gives_them() {
    for (statements, expected) in [
        ("printf '%g %g %g %g', -2^2, 2^3^2, -7 mod 3, 7 div 2;", "-4 512 2 3"),
        ("printf '%g %g %g', 3 less 5, round(2.345, 1), trunc(-2.7);", "0 2.3 -2"),
        (
            "printf '%5.1f|%-4d|%03d|%e|%s|%%', 3.14, 2.6, 7, 1500, 'a' & 1;",
            "  3.1|3   |007|1.500000e+03|a1|%",
        ),
        ("printf{i in 10..1 by -4} '%d ', i;", "10 6 2 "),
        ("printf{(i, j) in {1..2, 7, 8}} '%d%d ', i, j;", "17 18 27 28 "),
        ("printf{i in (1..4 diff {2}) symdiff {4, 7}} '%d', i;", "137"),
        ("printf '%d', card(setof{i in 1..3, j in i..3: i + j <> 4} (j, i));", "4"),
        ("printf '%d', if (exists{i in 1..3} i > 2) and not forall{i in 1..3} i > 2 then 1 else 2;", "1"),
        ("printf '%d %d', prod{i in 1..4} i, max{i in 1..4} (i * (4 - i));", "24 4"),
        ("printf '%s %d', substr('price', 2, 3), length('price');", "ric 5"),
        ("param f{n in 0..5000} := if n = 0 then 0 else f[n-1] + 2; printf '%d', f[5000];", "10000"),
        ("printf '%g %g', 3 * x + z, x.lb;", "8 2"),
        ("param p{1..2}; display p, x; data; param p := 1 5 2 6;", "p[1] = 5\np[2] = 6\nx = 2\n"),
        ("param p{1..2} symbolic default 'z'; printf '%s%s', p[1], p[2]; data; param p := 1 .;", ".z"),
        ("param p{1..2} symbolic default 'z'; printf '%s%s', p[1], p[2]; data; param : p := 1 . 2 a;", "za"),
        ("set S dimen 2; printf{(i,j) in S} '%s%s ', i, j; data; set S : a b := 1 + - 2 + +;", "1a 2a 2b "),
        ("set S{1..2}; printf '%d', card(S[2]); data; set S[1] := a; set S[2] := b c;", "2"),
    ] {
        assert_eq!(printed(statements), expected, "{statements}");
    }
}

#[test]
fn a_fault_has_its_place_and_its_cause_in_the_words_of_the_model() {
    const START: &str = "set I := 1..3; param cost{I, 1..9}; var x{I}; var y{I};\n";
    let deep = format!("param p := {}1{};", "(".repeat(5000), ")".repeat(5000));
    for (statement, column, cause) in [
        ("s.t. a: cost[3,7] * x[1] <= 1;", 9, "`cost[3,7]` has no value"),
        ("s.t. a{i in I, j in I}: x[i] * y[j] <= 1;", 25, "`x[i] * y[j]` is not linear"),
        ("s.t. a: x[4] <= 1;", 9, "`x[4]` is outside its domain"),
        ("s.t. a: x[1,2] <= 1;", 9, "is declared with 1"),
        ("s.t. a: z <= 1;", 9, "`z` is not declared"),
        ("s.t. a: x[1] / 0 <= 1;", 9, "divides by 0"),
        ("var z >= 0\nvar w;", 10, "expected `;`"),
        ("var x;", 5, "declared twice"),
        ("check card(I) = 2;", 7, "does not hold"),
        ("display x;", 9, "only after `solve;`"),
        ("param p := p + 1; s.t. a: x[1] <= p;", 7, "defined by itself"),
        ("data; param cost := 1 1 5 1 1 6;", 31, "`cost[1,1]` has data twice"),
        ("data; param price := 1;", 13, "does not declare it"),
        ("option solver cplex;", 1, "AMPL has `option`"),
        ("let cost[1,1] := 2;", 1, "AMPL has `let`"),
        ("set T ordered;", 7, "AMPL has `ordered`"),
        ("minimize z: <<1; 2, 3>> x[1];", 13, "piecewise-linear"),
        ("table t IN 'CSV' 'a.csv': [i], cost;", 1, "`table` statements reach outside the file"),
        ("s.t. a: sum{i in 1..1e6, j in 1..1e6} x[1] <= 1;", 12, "the limit is 1e8"),
        ("set S := 1..1e15; display S;", 10, "limit"),
        (&deep, 77, "limit"),
    ] {
        let error = read(&format!("{START}{statement}")).map(|_| ()).expect_err(statement);
        assert!(error.cause.contains(cause), "{statement}: {error}");
        assert_eq!((error.line, error.column), (Some(2), Some(column)), "{error}");
    }
}

#[test]
fn a_check_after_solve_keeps_what_was_printed_before_it() {
    let script = read("var x; minimize z: x; solve; printf 'a';\ncheck x > 3; printf 'b';").unwrap().script;
    let (printed, fault) = script.unwrap().report(&[2.0], None);
    assert_eq!((&*printed, fault.unwrap().line), ("a", Some(2)));
}

#[test]
fn the_models_to_start_from_fall_apart_as_they_say() {
    let paths = std::fs::read_dir("static/examples").unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "mod")).collect();
    assert_eq!(paths.len(), 8);
    for path in paths {
        let Input { problem, script, .. } = slblr::read_file(&path, &ReadOptions::default()).unwrap();
        let named = std::fs::read_to_string(&path).unwrap().split('`').nth(1).unwrap().to_owned() + "[";
        let relaxed = rows(problem.model()).iter().filter(|row| row.starts_with(&named)).count();
        let outcome = solve(problem, &bounded(3000));
        assert!(outcome.blocks > 1 && outcome.coupling_rows == relaxed, "{path:?}");
        assert_eq!(script.unwrap().report(outcome.solution.unwrap().values(), None).1, None);
    }
}

/// A linear expression in x[1] and x[2], with its coefficients and its constant.
fn linear() -> impl Strategy<Value = (String, [f64; 3])> {
    let leaf = prop_oneof![
        Just(("x[1]".to_owned(), [1.0, 0.0, 0.0])),
        Just(("x[2]".to_owned(), [0.0, 1.0, 0.0])),
        Just(("sum{k in 1..2} k * x[k]".to_owned(), [1.0, 2.0, 0.0])),
        (0..9i32).prop_map(|number| (number.to_string(), [0.0, 0.0, f64::from(number)])),
    ];
    leaf.prop_recursive(5, 30, 2, |part| {
        (part.clone(), part, 0..6).prop_map(|((left, a), (right, b), form)| {
            let (text, [of_left, of_right]) = match form {
                0 => (format!("{left} + ({right})"), [1.0, 1.0]),
                1 => (format!("{left} - ({right})"), [1.0, -1.0]),
                2 => (format!("-3 * ({left})"), [-3.0, 0.0]),
                3 => (format!("({left}) / 4 + 2 * ({right})"), [0.25, 2.0]),
                4 => (format!("(if 1 > 2 then {left} else {right})"), [0.0, 1.0]),
                _ => (format!("sum{{1..3}} ({left}) - ({right})"), [3.0, -1.0]),
            };
            (text, [0, 1, 2].map(|place| of_left * a[place] + of_right * b[place]))
        })
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_constraint_gathers_the_terms_of_both_sides((left, a) in linear(), (right, b) in linear()) {
        let model = model(&format!("var x{{1..2}}; minimize z: x[1] + x[2]; s.t. c: {left} <= {right};"));
        let row = model.rows().next().unwrap();
        let mut found = [0.0, 0.0, -model.sides(row).1];
        model.terms(row).for_each(|(column, value)| found[usize::from(model.column_name(column) == "x[2]")] += value);
        prop_assert_eq!(found, [0, 1, 2].map(|place| a[place] - b[place]));
    }

    #[test]
    fn every_form_of_data_gives_the_same_table(table in prop::array::uniform3(prop::array::uniform2(-9..9))) {
        let [[a, b], [c, d], [e, f]] = table;
        for data in [
            format!("param p := 1 u {a} 1 v {b} 2 u {c} 2 v {d} 3 u {e} 3 v {f};"),
            format!("param p : u v := 1 {a} {b} 2 {c} {d} 3 {e} {f};"),
            format!("param p (tr) : 1 2 3 := u {a} {c} {e} v {b} {d} {f};"),
            format!("param p : u := 1 {a} 2 {c} 3 {e} : v := 1 {b} 2 {d} 3 {f};"),
            format!("param p := [*,v] 1 {b}, 2 {d}, 3 {f} [*,u] 3 {e}, 2 {c}, 1 {a};"),
            format!("param p default {a} : u v := 1 . {b} 2 {c} {d} 3 {e} {f};"),
            format!("param : q p := 1 u 0 {a} 1 v . {b} 2 u 0 {c} 2 v 0 {d} 3 u 0 {e} 3 v 0 {f};"),
        ] {
            let model = "set J := {'u', 'v'}; param p{1..3, J}; param q{1..3, J}; printf{i in 1..3, j in J} '%d ', p[i,j];";
            prop_assert_eq!(printed(&format!("{model} data; {data}")), format!("{a} {b} {c} {d} {e} {f} "));
        }
    }
}
