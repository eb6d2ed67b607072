//! AMPL's .nl files. The samples are from AMPL's own library for writing them.

use std::io::Write;

use slblr::{Phase, ReadOptions, Solver, read_bytes, read_file};

use crate::support::*;

pub const TEXT: &str = include_str!("../samples/nl/van.nl");
const BINARY: &[u8] = include_bytes!("../samples/nl/van-binary.nl");

fn read(bytes: &[u8]) -> Result<slblr::Input, slblr::ReadError> {
    read_bytes("van.nl", bytes, &ReadOptions::default())
}

#[test]
fn both_forms_give_the_model_with_its_integers_and_its_start() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(BINARY).unwrap();
    let text = read(TEXT.as_bytes()).unwrap().problem;
    for bytes in [BINARY, &packed.finish().unwrap(), TEXT.replace('\n', "\r\n").as_bytes()] {
        assert_eq!(read(bytes).unwrap().problem.model(), text.model());
    }
    let model = text.model();
    let domains: Vec<_> = model.columns().map(|column| model.domain(column)).collect();
    let free = (f64::NEG_INFINITY, f64::INFINITY);
    assert_eq!(
        domains,
        [((0.0, 9.0), false), (free, false), ((0.0, 1.0), true), ((0.0, 1.0), true), ((0.0, 3.0), true)]
    );
    let solver = Solver::new(text, &bounded(1000)).unwrap();
    assert_eq!((solver.outcome().found_by, solver.outcome().objective), (Some(Phase::Given), Some(17.0)));
    assert_solved(&solver.solve(), Some(22.0));

    let named =
        read_file(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/nl/van.nl"), &ReadOptions::default())
            .unwrap();
    let model = named.problem.model();
    assert_eq!(
        Vec::from_iter(model.rows().map(|row| model.row_name(row))),
        ["room", "items", "spare sand", "ballast"]
    );
}

#[test]
fn a_constant_moves_to_the_sides_and_a_suffix_gives_blocks() {
    let text = TEXT.replace("#items\nn0", "#items\nn-2") + "S1 2 block\n0 1\n2 7\n";
    let problem = read(text.as_bytes()).unwrap().problem;
    let rows: Vec<_> = problem.model().rows().collect();
    assert_eq!(problem.model().sides(rows[1]), (3.0, 6.0));
    assert_eq!(Vec::from_iter(problem.decomposition().unwrap().blocks()), [[rows[0]], [rows[2]]]);
}

#[test]
fn what_is_not_linear_or_not_whole_is_refused_with_its_line() {
    for (old, new, line, words) in [
        ("#items\nn0", "#items\no2\nv0\nv1", 28, "constraint \"_scon[2]\" is not linear"),
        ("n2.5", "o5\nv0\nn2", 34, "objective \"_sobj[1]\" is not linear"),
        ("x2", "S0 1 sosno\n0 1\nx2", 17, "SOS constraints"),
        (" 5 4 1 4 0", " 5 4 1 4 0 1", 2, "logical constraints"),
        (" 2 1 0 0 0", " 2 4 0 0 0", 7, "more integers"),
        (" 5 4 1 4 0", " 4000000000 4 1 4 0", 2, "too short"),
        ("4 70000", "5 70000", 54, "no variable 5"),
        ("4 70000", "4 70,000", 54, "expected a number"),
        ("4 70000", "4 7 000", 54, "expected the end of the line"),
        ("J3", "J2", 52, "twice"),
    ] {
        let error = read(TEXT.replace(old, new).as_bytes()).unwrap_err();
        assert!(error.line == Some(line) && error.cause.contains(words), "{error}");
    }
    let cuts = TEXT.trim_end().match_indices('\n').map(|(end, _)| &TEXT.as_bytes()[..=end]);
    for cut in cuts.chain((1..BINARY.len()).map(|end| &BINARY[..end])) {
        assert!(read(cut).is_err(), "{}", String::from_utf8_lossy(cut));
    }
    for place in 0..BINARY.len() {
        let mut damaged = BINARY.to_vec();
        damaged[place] ^= 0x7f;
        assert!(read(&damaged).err().is_none_or(|error| error.file == "van.nl"));
    }
}
