//! What MPS, LP and .dec files mean, and what is said of faulty ones.

use slblr::internal::dec;
use slblr::{Input, Model, ReadOptions, Sense, read_bytes};

use crate::reading::{PLANT_DEC, PLANT_LP, PLANT_MPS, block_names, read, refusal};

pub fn input(text: &str) -> Input {
    read_bytes("input", text.as_bytes(), &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// An LP file with the objective x + y. A bar ends a line.
pub fn lp(rest: &str) -> String {
    format!("min|x + y|st|{rest}|end").replace('|', "\n")
}

/// The MPS form of `lp("r: x + y …")`, where `kind` is the row's type. `rest` starts on line 7.
pub fn mps(kind: &str, rest: &str) -> String {
    format!("ROWS| N z| {kind} r|COLUMNS| x z 1 r 1| y z 1 r 1|{rest}|ENDATA").replace('|', "\n")
}

/// Both texts give one model, and the first has just the note that holds `note`, or none if that is empty.
pub fn assert_alike(text: &str, plain: &str, note: &str) {
    let Input { problem, notes, .. } = input(text);
    assert_eq!(problem.model(), input(plain).problem.model(), "{text}");
    assert!(
        notes.len() == usize::from(!note.is_empty()) && notes.concat().contains(note),
        "{text}: {notes:?}"
    );
}

pub fn assert_refused(text: &str, message: &str) {
    let found = refusal(text.replace('|', "\n"));
    assert!(found.contains(message), "{text}: {found}");
}

#[test]
fn the_samples_give_the_models_they_describe() {
    let mut plant = Model::new(Sense::Maximize);
    let first = plant.add_continuous("make[é,1]", 3.0, 0.0..);
    let second = plant.add_integer("make[b,-1]", 2.5, 0.0..=9.0);
    let (open, stock) = (plant.add_binary("open#1", -4.0), plant.add_continuous("stock", -1.0, ..=3.0));
    plant.add_row("limit_1", [(first, 1.0), (open, -6.0)], ..=0.0);
    plant.add_row("limit_2", [(second, 1.0), (stock, -1.0)], -2.0..=5.0);
    plant.add_row("demand", [(first, 1.0), (second, 1.0)], 8.0..=8.0);
    plant.set_constant(7.0);
    assert_eq!([read(PLANT_LP).unwrap(), read(PLANT_MPS).unwrap()], [plant.clone(), plant]);

    let mut fixed = Model::new(Sense::Minimize);
    let columns = [fixed.add_integer("COL 1", 1.5, 0.0..=4.0), fixed.add_continuous("COL 2", 1.0, 0.0..)];
    fixed.add_row("ROW 1", columns.into_iter().zip([2.0, 1.0]), 3.0..);
    assert_eq!(read(include_str!("../samples/fixed.mps")), Ok(fixed));
}

#[test]
fn mps_sides_and_ranges() {
    for (kind, rest, row, note) in [
        ("L", "RHS| b r 4|RANGES| g r -3", "1 <= x + y <= 4", ""),
        ("G", "RANGES| r -3|RHS| r 4", "4 <= x + y <= 7", ""),
        ("E", "RHS| b r 4|RANGES| g r 3", "4 <= x + y <= 7", ""),
        ("E", "RHS| b r 4|RANGES| g r -3", "1 <= x + y <= 4", ""),
        ("L", "RHS|RHS r 1.5D2 $ a comment", "x + y <= 150", ""),
        ("L", "RHS| b r 1e20", "x + y <= inf", ""),
        ("G", "RHS| one r 1| two r 2| r 3", "x + y >= 1", "several sets"),
        ("G", " x r 2| y r 1", "3 x + 2 y >= 0", "added up"),
        ("G", "SOS|ENDATA|IMPORTANCES", "x + y >= 0", "after ENDATA"),
    ] {
        assert_alike(&mps(kind, rest), &lp(&format!("r: {row}")), note);
    }
}

#[test]
fn mps_bounds() {
    let integers = " m 'MARKER' 'INTORG'| v z 0| w z 0| m 'MARKER' 'INTEND'|BOUNDS";
    for (rest, plain, note) in [
        ("BOUNDS| UP b x -3| UP b y -1", "bounds|-inf <= x <= -3|-inf <= y <= -1", "negative upper"),
        ("BOUNDS| UP b x -3| LO b x 0", "bounds|0 <= x <= -3", "infeasible"),
        ("BOUNDS| FR x| FX y 2", "bounds|x free|y = 2", ""),
        ("BOUNDS| MI b x| PL b y", "bounds|x >= -1e30", ""),
        ("BOUNDS| BV x 1| LI y -2| UI y 5", "bounds|-2 <= y <= 5|bin|x|gen|y", ""),
        ("BOUNDS| UP b x 1| UP b x 2", "bounds|x <= 2", "given twice"),
        ("BOUNDS| UP b x 0| BV b x", "bounds|x <= 0|gen|x", "tighter"),
        ("BOUNDS| LO b x 1| BV b x", "bounds|x = 1|gen|x", "tighter"),
        ("BOUNDS| UP b x 9| BV b x| MI b y| BV b y", "bin|x y", ""),
        ("BOUNDS| UP b u 2", "bounds|u <= 2", "in no row"),
        (integers, "bin|v w", "are binary"),
        (&format!("{integers}| LO b v 1| PL b w"), "bounds|v >= 1|gen|v w", ""),
    ] {
        assert_alike(&mps("G", rest), &lp(&format!("r: x + y >= 0|{plain}")), note);
    }
}

#[test]
fn mps_objectives() {
    let (model, maximum) = (mps("G", ""), lp("r: x + y >= 0").replace("min", "max"));
    assert_alike(&format!("OBJSENSE MAXIMIZE\n{model}"), &maximum, "");
    assert_alike(&format!("*SENSE:Maximize\n{model}"), &maximum, "PuLP");
    assert_alike(&format!("*SENSE:Maximize\nOBJSENSE\nMIN\n{model}"), &model, "");
    assert_alike(&model.replace(" G r", " N other\n G r"), &model, "left out");
    assert_alike(&format!("OBJNAME z\n{}", model.replace(" N z", " N other\n N z")), &model, "left out");
    assert_alike(&model.replace(" G r", "LAZYCONS 2\n G r"), &model, "ordinary rows");
}

#[test]
fn lp_spellings() {
    for (text, plain, note) in [
        ("3x+2e3y=<4", "c1: 3 x + 2000 y <= 4", ""),
        ("r:|x|+|2|y|=>|-|1|-x > -5", "r: x + 2 y >= -1|c2: - 1 x >= -5", ""),
        ("x < 1|c1: y < 1", "c1_: x <= 1|c1: y <= 1", ""),
        ("5 >= x - - y >= -5", "-5 <= x + y <= 5", ""),
        ("3 <= x", "x >= 3", ""),
        ("1 + x + 1 >= 2 + 3", "x >= 3", "moved"),
        ("x + y + x - y = 1", "2 x = 1", "added up"),
        ("a: >= -1|b: 0 <= 2|x >= 1", "a: 0 x >= -1|b: 0 x <= 2|x >= 1", ""),
        ("\\**** open|x >= 1 \\* shut *\\ y: y >= 2", "x >= 1|y: y >= 2", ""),
        ("x >= 1|Lazy Constraints 2|y >= 2|semi-continuous|sos", "x >= 1|y >= 2", "ordinary rows"),
        ("bounds|+Infinity >= x >= -INF|2 >= y", "bounds|x free|0 <= y <= 2", ""),
        ("bounds|x = 0|y free|binary|x y", "bounds|x <= 0|y <= 1|general|x y", "tighter"),
        ("bounds|x <= -1", "bounds|0 <= x <= -1", "infeasible"),
    ] {
        assert_alike(&lp(text), &lp(plain), note);
    }
    assert_alike("max\nobj:\nst\nx + y >= 1\nend", "max 0 x + 0 y subject to x + y >= 1 end", "");
}

#[test]
fn lp_keywords_can_be_names() {
    let layouts = [
        "Minimize|obj: @|Subject To|@: @ + y >= 1|@ + 2 y <= 9|Bounds|@ <= 4|Generals|y|@|End",
        "min| @|st| @ : y +| @ >= 1| @| + 2 y <= 9|bounds| 0 <= @ <= 4|bin|gen| @| y|semi|end",
    ];
    for name in ["end", "st", "bin", "gen", "max", "free", "bounds", "general", "subject", "sos", "e1"] {
        let mut model = Model::new(Sense::Minimize);
        let (x, y) = (model.add_integer(name, 1.0, 0.0..=4.0), model.add_integer("y", 0.0, 0.0..));
        model.add_row(name, [(x, 1.0), (y, 1.0)], 1.0..);
        model.add_row("c2", [(x, 1.0), (y, 2.0)], ..=9.0);
        // An objective that is just "st" is an empty one.
        for layout in &layouts[..if name == "st" { 1 } else { 2 }] {
            let text = layout.replace('|', "\n").replace('@', name);
            assert_eq!(read(&text).as_ref(), Ok(&model), "{text}");
        }
    }
}

#[test]
fn what_is_more_than_a_milp_is_refused_by_name() {
    for (text, feature) in [
        (mps("G", "QUADOBJ| x x 1"), "quadratic terms"),
        (mps("G", "ENDATA|NAME|QSECTION z| x x 1"), "quadratic terms"),
        (mps("G", "SOS| S1 s"), "SOS constraints"),
        (mps("G", "INDICATORS| IF r x 1"), "indicator constraints"),
        (mps("G", "CSECTION k 0 QUAD| x"), "conic constraints"),
        (mps("G", "GENCONS| MAX g"), "general constraints"),
        (mps("G", "BOUNDS| SC b x 4"), "semi-integer columns"),
        (mps("N second 2 1 0 0| G", ""), "multiple objectives"),
        (lp("x + [ x * y ] <= 1"), "quadratic terms"),
        (lp("x*y <= 1"), "quadratic terms"),
        (lp("3 x² <= 1"), "quadratic terms"),
        (lp("x = 1 -> y <= 0"), "indicator constraints"),
        (lp("s: S1:: x:1 y:2"), "SOS constraints"),
        (lp("semis|x"), "semi-integer columns"),
        (lp("General Constraints|g: x = MAX ( y )"), "general constraints"),
        ("Minimize multi-objectives|a: Priority=2|x|End".to_owned(), "multiple objectives"),
    ] {
        assert_refused(&text, &format!("{feature} are not supported"));
    }
}

#[test]
fn faults_in_models_are_named_with_their_line() {
    for (text, message) in [
        ("|Dear all,".to_owned(), "line 2: expected the start of MPS (NAME or ROWS), CPLEX LP"),
        ("{\"jobs\": []}".to_owned(), "\"problem\" is missing"),
        ("<html>".to_owned(), "or .fjs file (a number), but found \"<html>\""),
        (mps("G r| G", ""), "line 4: there is already a row \"r\", on line 3"),
        (mps("G", " x q 1"), "line 7: ROWS has no row \"q\""),
        (mps("G", " x r"), "line 7: expected a column, then pairs of a row and a number"),
        (mps("G", " w r nan"), "line 7: expected a number for the coefficient of \"w\" in row \"r\""),
        (mps("G", " w z 2e15"), "line 7: the coefficient of \"w\" in row \"z\" is \"2e15\", but the limit"),
        (mps("G", " x r 1e15"), "line 7: the coefficients of \"x\" in row \"r\" add up to more than"),
        (mps("G", "RHS| b r 1e30"), "line 8: row \"r\" would have to be at least infinity"),
        (mps("G", "RHS| b r 1 r 2"), "line 8: the right-hand side of row \"r\" is given twice"),
        (mps("G", "BOUNDS| LO b x"), "line 8: the LO bound of \"x\" has no value"),
        (mps("G", "BOUNDS| UP w 1"), "line 8: COLUMNS has no column \"w\""),
        (mps("G", "BOUND"), "line 7: expected a section such as"),
        (lp("x y >= 1"), "line 4: expected +, -, <=, >= or =, but found \"y\""),
        (lp("x + y; >= 1"), "line 4: \"y;\" would be a column of its own beside \"y\""),
        (lp("3×x >= 1"), "line 4: \"×x\" would be a column of its own beside \"x\""),
        (lp("x >= 1|general|x, y"), "line 6: \"x,\" would be a column of its own"),
        (lp("x >= 2 y"), "line 4: expected the row to end after the number"),
        (lp("x + 1,5 y >= 1"), "line 4: expected a number or a column after the sign, but found \"1,5\""),
        (lp("x >= NaN"), "line 4: expected a number on the right-hand side"),
        (lp("1e16 x >= 1"), "line 4: the coefficient of \"x\" is \"1e16\", but the limit is 1e15"),
        (lp("1 <= x >= 0"), "line 4: the two relations of this row must both be <= or both >="),
        (lp("bounds|x <= -inf"), "line 5: column \"x\" would have to be at most minus infinity"),
        (lp("end|x >= 1"), "line 5: expected the file to end after End"),
    ] {
        assert_refused(&text, message);
    }
}

#[test]
fn marks_in_a_name_are_told_of_and_unseen_ones_dropped() {
    assert_alike(&lp("x + area_m² >= 1"), &lp("x + area_m² >= 1"), "\"area_m²\" on line 4");
    assert_alike(&lp("x\u{200b} + \u{ad}y >=\u{a0}1"), &lp("x + y >= 1"), "");
}

#[test]
fn a_model_that_is_cut_short_is_refused() {
    for text in [PLANT_LP, PLANT_MPS] {
        for length in 0..text.trim_end().len() {
            assert!(read(&text.as_bytes()[..length]).is_err(), "{length}");
        }
    }
    assert_refused("min|x", "input, line 2: the file ends without End");
    assert_refused("ROWS| N z", "input, line 2: the file ends without ENDATA");
}

#[test]
fn dec_spellings() {
    for (text, note) in [
        (PLANT_DEC, ""),
        ("nblocks 2|block 0 \\ first|limit_1|block|1|limit_2|masterconss|demand", ""),
        ("CONSDEFAULTMASTER|1|BLOCK 7 limit_1|BLOCK 3 limit_2", "coupling rows: 1 of 3"),
        (&format!("PRESOLVED|1|{PLANT_DEC}"), "presolved"),
        (&format!("Blocks of the plant||2026-03-01|{PLANT_DEC}"), "\"Blocks of the plant\" is taken for"),
        (&format!("Block structure, by hand|{PLANT_DEC}"), "title"),
        (&format!("{PLANT_DEC}STATICVARS|stock"), "not needed"),
        (&format!("{PLANT_DEC}BLOCKVARS 1|open#1|LINKINGVARS|stock"), "not needed"),
        (&format!("{}BLOCK 3", PLANT_DEC.replacen("\n2", "\n3", 1)), "left out: 1 of 3"),
    ] {
        let found = input(PLANT_LP).with_dec("blocks", text.replace('|', "\n").as_bytes()).unwrap();
        assert_eq!(block_names(&found.problem), [["limit_1"], ["limit_2"]], "{text}");
        assert!(
            found.notes.len() == usize::from(!note.is_empty()) && found.notes.concat().contains(note),
            "{text}"
        );
    }
}

#[test]
fn faults_in_dec_files_are_named_with_their_line() {
    let model = read(PLANT_LP).unwrap();
    for (text, message) in [
        ("BLOCK 1|limit_3", "line 2: the model has no row \"limit_3\""),
        ("BLOCK 1|demand|MASTERCONSS|demand", "line 4: row \"demand\" is already listed, on line 2"),
        ("NBLOCKS|2|BLOCK 1|demand", "line 2: NBLOCKS is 2, but the file lists 1"),
        (
            "PRESOLVED 1|BLOCK 1|t_1",
            "line 3: the model has no row \"t_1\"; the file is for a presolved model",
        ),
        ("BLOCK 1|demand|MASTERVARS|z", "line 4: the model has no column \"z\""),
        ("BLOCK 1|BLOCK 1", "line 2: there is already a block 1, on line 1"),
        ("BLOCK|demand", "line 2: expected a whole number after BLOCK"),
        ("NBLOCKS", "line 1: the file ends before the number after NBLOCKS"),
        ("BLOK 1|limit_1|BLOCK 2|limit_2", "line 1: expected a keyword such as NBLOCKS or BLOCK"),
        ("BLOK 1 limit_1|BLOCK 2 limit_2", "line 1: expected a keyword such as NBLOCKS or BLOCK"),
        ("demand", "line 1: expected a keyword such as NBLOCKS or BLOCK"),
    ] {
        let found = dec::read("blocks", text.replace('|', "\n").as_bytes(), &model).unwrap_err().to_string();
        assert!(found.starts_with(&format!("blocks, {message}")), "{found}");
    }
}
