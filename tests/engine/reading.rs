use std::io::Write;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use slblr::internal::{dec, mps, solution};
use slblr::{Decomposition, Model, Problem, ReadError, ReadOptions, Sense, read_bytes, read_file};

use crate::support::seeded;

const ASSIGNMENT: &str = include_str!("../samples/assignment.txt");
const FIXED: &str = include_str!("../samples/fixed.mps");
pub const PLANT_LP: &str = include_str!("../samples/plant.lp");
pub const PLANT_MPS: &str = include_str!("../samples/plant.mps");
pub const PLANT_DEC: &str = include_str!("../samples/plant.dec");

pub fn read(bytes: impl AsRef<[u8]>) -> Result<Model, ReadError> {
    read_bytes("input", bytes.as_ref(), &ReadOptions::default()).map(|input| input.problem.model().clone())
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap_err().to_string()
}

/// The same text as other programs and systems save it.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let marked = format!("\u{feff}{text}");
    let latin1 = text.chars().map(|c| c as u8).collect();
    let line_ends = ["\r\n", "\r", " \n\n"].map(|end| text.replace('\n', end).into_bytes());
    let encodings =
        [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(text, u16::to_le_bytes)];
    line_ends
        .into_iter()
        .chain(encodings)
        .chain([gzip.finish().unwrap(), marked.into_bytes(), latin1])
        .collect()
}

#[test]
fn saved_forms_of_an_assignment_file_read_alike() {
    let rewrapped =
        [ASSIGNMENT.replace('\n', " "), ASSIGNMENT.replace(' ', "\n"), format!("1\n{ASSIGNMENT}")];
    for form in saved_forms(ASSIGNMENT).into_iter().chain(rewrapped.map(String::into_bytes)) {
        assert_eq!(read(form), read(ASSIGNMENT));
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, message) in [
        ("", "input, line 1: the file is empty"),
        (
            "2 3\n4 6 5\n7 3",
            "input, line 3: the file ends before the cost of job 3 on machine 2 (read as an assignment: 2 machines, 3 jobs;",
        ),
        (
            "1 2\n4 six\n1 1\n2",
            "input, line 2: expected a number for the cost of job 2 on machine 1, but found \"six\"",
        ),
        (
            "1 1\nNaN\n1\n2",
            "input, line 2: expected a number for the cost of job 1 on machine 1, but found \"NaN\"",
        ),
        (
            "1 1\n1e308\n1\n2",
            "input, line 2: the cost of job 1 on machine 1 is \"1e308\", but the limit is 1e15",
        ),
        ("1 1\n1\n-1\n2", "input, line 3: the size of job 1 on machine 1 is negative: -1"),
        ("1 1\n1\n1\n2\n9", "input, line 5: expected the file to end after the capacities, but found \"9\""),
        (
            "5 1000000000\n1",
            "input, line 1: 5 machines by 1000000000 jobs is past the limit of 50000000 pairs",
        ),
        ("0 4", "input, line 1: expected the number of machines, a whole number from 1, but found \"0\""),
    ] {
        assert!(refusal(text).starts_with(message), "{}", refusal(text));
    }
    assert!(refusal([0x1f, 0x8b, 8, 0]).contains("gzip data is damaged"));
}

#[test]
fn one_of_several_instances_can_be_chosen() {
    let both = format!("2\n1 1\n5\n1\n1\n{ASSIGNMENT}");
    let mut options = ReadOptions::default();
    assert_eq!(read_bytes("input", both.as_bytes(), &options).unwrap().notes.len(), 2);
    options.instance = Some(2);
    assert_eq!(
        *read_bytes("input", both.as_bytes(), &options).unwrap().problem.model(),
        read(ASSIGNMENT).unwrap()
    );
    options.instance = Some(3);
    assert!(read_bytes("input", both.as_bytes(), &options).is_err());
}

#[test]
fn the_frozen_solution_sample_opens() {
    let (model, sample) = (read(ASSIGNMENT).unwrap(), include_str!("../samples/solution-v1.sol"));
    for form in saved_forms(sample) {
        let claim = solution::read("sample", &form, &model).unwrap();
        assert_eq!(claim.objective, Some(15.0));
        assert_eq!(solution::write(&model, &model.check(&claim.values).unwrap()), sample);
    }
}

pub fn block_names(problem: &Problem) -> Vec<Vec<&str>> {
    let blocks = problem.decomposition().unwrap().blocks();
    blocks.map(|rows| rows.into_iter().map(|row| problem.model().row_name(row)).collect()).collect()
}

fn exported(model: &Model, blocks: &Decomposition) -> [String; 2] {
    let [mut model_file, mut dec_file] = [Vec::new(), Vec::new()];
    mps::write(model, &mut model_file).unwrap();
    dec::write(model, blocks, &mut dec_file).unwrap();
    [model_file, dec_file].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn saved_forms_of_models_and_blocks_read_alike() {
    for text in [PLANT_LP, PLANT_MPS, FIXED] {
        saved_forms(text).into_iter().for_each(|form| assert_eq!(read(form).unwrap(), read(text).unwrap()));
    }
    let blocks = |bytes: &[u8]| dec::read("blocks", bytes, &read(PLANT_LP).unwrap()).unwrap();
    saved_forms(PLANT_DEC).iter().for_each(|form| assert_eq!(blocks(form), blocks(PLANT_DEC.as_bytes())));
}

#[test]
fn a_stray_byte_changes_no_name_and_leaves_a_note() {
    let bytes = [b"* caf\xe9\n", PLANT_MPS.as_bytes()].concat();
    let input = read_bytes("input", &bytes, &ReadOptions::default()).unwrap();
    assert_eq!(*input.problem.model(), read(PLANT_MPS).unwrap());
    assert!(input.notes.concat().contains("Windows-1252"));
}

#[test]
fn the_frozen_exports_open() {
    let blocks = include_str!("../samples/export-v1.dec");
    let newest = include_str!("../samples/export-v2.mps");
    for frozen in [include_str!("../samples/export-v1.mps"), newest] {
        let input = read_bytes("model", frozen.as_bytes(), &ReadOptions::default()).unwrap();
        let problem = input.with_dec("blocks", blocks.as_bytes()).unwrap().problem;
        assert_eq!(*problem.model(), read(PLANT_LP).unwrap());
        assert_eq!(block_names(&problem), [["limit_1"], ["limit_2"]]);
        assert_eq!(exported(problem.model(), problem.decomposition().unwrap()), [newest, blocks]);
    }
    assert_eq!(
        read(include_str!("../samples/export-v1-fixed.mps")),
        read(include_str!("../samples/faults/awkward_names.mps").replace("$both", "both "))
    );
}

#[test]
fn the_dec_file_beside_a_model_is_used() {
    for (model, blocks) in [
        ("m.mps", "m.dec"),
        ("m.mps.gz", "m.dec"),
        ("m.mps.bz2", "m.dec"),
        ("m.lp.XZ", "m.lp.dec"),
        ("m.zip", "m.dec"),
        ("m.txt.lp", "m.txt.dec"),
        ("m.lp", "m.lp.dec"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let (model, blocks) = (folder.path().join(model), folder.path().join(blocks));
        let mut options = ReadOptions::default();
        let has_blocks =
            |options: &ReadOptions| read_file(&model, options).unwrap().problem.decomposition().is_some();
        std::fs::write(&model, PLANT_MPS).unwrap();
        assert!(!has_blocks(&options));
        std::fs::write(&blocks, PLANT_DEC).unwrap();
        assert!(has_blocks(&options) && read_file(&model, &options).unwrap().notes[0].contains("beside"));
        options.ignore_dec = true;
        assert!(!has_blocks(&options));
        options.dec = Some(blocks);
        assert!(has_blocks(&options));
    }
}

#[test]
fn export_changes_only_what_mps_cannot_hold() {
    let again = |model: &Model| read(&exported(model, &Decomposition::new())[0]).unwrap();
    assert_eq!(Ok(again(&read(FIXED).unwrap())), read(FIXED.replace("COL ", "COL_").replace("ROW ", "ROW_")));

    let mut model = Model::new(Sense::Minimize);
    let x = ["a long name", "a_long_name"].map(|name| model.add_continuous(name, 1.0, 0.0..))[0];
    model.add_row("r", [(x, 1.0)], 5.0..=3.0);
    let plain = "min a_long_name_1 + a_long_name st r: a_long_name_1 >= 5 r_upper: a_long_name_1 <= 3 end";
    assert_eq!(again(&model), read(plain).unwrap());
    assert_eq!(mps::Plan::new(&model).notes.len(), 2);
}

#[test]
fn export_keeps_the_dec_file_it_read_and_leaves_no_stale_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let export = |line: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_slblr"));
        let output = command.arg("export").args(line.split(' ')).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
        read_file(path(line.rsplit(' ').next().unwrap()), &ReadOptions::default()).unwrap().problem
    };
    let files =
        [("m.lp", PLANT_LP), ("m.dec", PLANT_DEC), ("other.dec", "BLOCK 1 demand"), ("new.lp", "min x end")];
    files.iter().for_each(|(name, text)| std::fs::write(path(name), text).unwrap());

    assert_eq!(block_names(&export("m.lp --to m.mps")), [["limit_1"], ["limit_2"]]);
    assert_eq!(block_names(&export("m.lp --dec other.dec --to m.mps")), [["demand"]]);
    assert_eq!(std::fs::read_to_string(path("m.dec")).unwrap(), PLANT_DEC);
    assert_eq!(block_names(&export("m.lp --to out.mps.gz")), [["limit_1"], ["limit_2"]]);
    assert!(export("new.lp --to out.mps.gz").decomposition().is_none_or(|found| found.blocks().len() == 0));
}

/// Names that a reader could take for something else, but that an export keeps.
fn awkward_names(count: usize) -> impl Strategy<Value = Vec<&'static str>> {
    let names = "MASTERCONSS BLOCK NBLOCKS MARKER é['a',1] objective range bound 1 2 N a\\b \\z LINKINGVARS x$ OBJROW";
    Just(names.split(' ').collect::<Vec<_>>()).prop_shuffle().prop_map(move |names| names[..count].to_vec())
}

fn ends() -> impl Strategy<Value = (f64, f64)> {
    let quarter = || (-12..12).prop_map(|count| f64::from(count) / 4.0);
    (
        prop_oneof![Just(f64::NEG_INFINITY), Just(0.0), quarter()],
        prop_oneof![Just(f64::INFINITY), Just(1.0), quarter()],
    )
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn what_is_written_reads_back(
        names in awkward_names(10),
        columns in prop::collection::vec((-3..3, ends(), any::<bool>()), 0..5),
        rows in prop::collection::vec((prop::array::uniform5(-2..3), ends(), 0..3_usize), 0..5),
        (maximize, constant, scale) in (any::<bool>(), -2..3, select(vec![1.0, 0.5, 1e-300, 1e14, 1.0 / 3.0])),
    ) {
        let mut model = Model::new(if maximize { Sense::Maximize } else { Sense::Minimize });
        model.set_constant(f64::from(constant));
        for (&name, &(cost, (lower, upper), integer)) in names.iter().zip(&columns) {
            let add = if integer { Model::add_integer } else { Model::add_continuous };
            add(&mut model, name, scale * f64::from(cost), lower..=upper);
        }
        let mut lists = [Vec::new(), Vec::new(), Vec::new()];
        for (name, (values, (lower, upper), list)) in names[3..].iter().zip(rows) {
            let terms = model.columns().zip(values.map(|value| scale * f64::from(value)));
            lists[list].push(model.add_row(name, terms, lower.min(upper)..=upper));
        }
        let mut blocks = Decomposition::new();
        for rows in lists.into_iter().skip(1).filter(|rows| !rows.is_empty()) {
            blocks.add_block(rows);
        }
        let [model_file, dec_file] = exported(&model, &blocks);
        let input = read_bytes("model", model_file.as_bytes(), &ReadOptions::default()).unwrap();
        let problem = input.with_dec("blocks", dec_file.as_bytes()).unwrap().problem;
        prop_assert_eq!((problem.model(), problem.decomposition()), (&model, Some(&blocks)), "{}", model_file);
    }
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn damaged_files_are_read_or_refused_with_a_line(
        sample in select(vec![PLANT_LP, PLANT_MPS, FIXED, PLANT_DEC, ASSIGNMENT]),
        edits in prop::collection::vec((any::<Index>(), 0..6_usize, any::<Index>()), 1..4),
    ) {
        let pieces: Vec<_> = "| |\n|\t|é|≤|-|:|[|(|*|$|\\|\\*|*\\|<=|=|.|1e999|nan|inf|0|\nend\n|\nRHS\n|BLOCK ".split('|').collect();
        let mut chars: Vec<char> = sample.chars().collect();
        for (place, length, piece) in edits {
            let start = place.index(chars.len());
            chars.splice(start..chars.len().min(start + length), piece.get(&pieces).chars());
        }
        let text: String = chars.into_iter().collect();
        let model = match sample {
            PLANT_DEC => read(PLANT_LP).and_then(|model| dec::read("input", text.as_bytes(), &model).map(|_| model)),
            _ => read(&text),
        };
        match model {
            Ok(model) => prop_assert!(read(&exported(&model, &Decomposition::new())[0]).is_ok(), "{}", text),
            Err(error) => {
                prop_assert!(error.line.is_some_and(|line| (1..=text.lines().count()).contains(&line)), "{}", error);
            }
        }
    }
}

#[test]
fn an_assignment_reads_the_same_from_a_spreadsheet_or_under_a_title() {
    let read = |text: &str| {
        slblr::read_bytes("file", text.as_bytes(), &Default::default())
            .map(|input| input.problem.model().clone())
    };
    let clean = read("2 2\n1 2.5\n3 4\n1 1\n1 1\n2 2\n").unwrap();
    for text in [
        "Plan for week 12\n\n2 2\n1 2.5\n3 4\n1 1\n1 1\n2 2\n",
        "Minimum cost plan\n2 2\n1 2.5\n3 4\n1 1\n1 1\n2 2\n",
        "2 jobs on 2 machines\n2 2\n1\u{a0}2.5\n3 4\u{200b}\n1 1\n1 1\n2 2\n",
        "\"2,2\"\n\"1,2.5\"\n\"3,4\"\n\"1,1\"\n\"1,1\"\n\"2,2\"\n",
        "\"\",\"2\",\"2\",\"\"\n\"\",\"1\",\"2.5\",\"\"\n\"\",\"\"\n3,\"4\"\n\"1\",1\n1,1\n2,2\n",
        "2,2,,\n1,2.5,,\n3,4,,\n,,,\n1,1,,\n1,1,,\n2,2,,\n",
        "sep=;\nMachines;Jobs\n\"2\";\"2\"\n\"1\";\"2.5\"\n3; 4\n1;1\n1;1\n2;2\n",
    ] {
        assert_eq!(read(text).as_ref(), Ok(&clean), "{text}");
    }
    for (text, cause) in [
        ("2;2\n1;2,500\n3;4\n1;1\n1;1\n2;2\n", "with a decimal point and no commas"),
        ("2 2\n1 2,500\n3 4\n1 1\n1 1\n2 2\n", "with a decimal point and no commas"),
        ("2,2\n\"1,200\",2\n3,4\n1,1\n1,1\n2\n", "with a decimal point and no commas"),
        ("2,2\n2,\"1,200\"\n3,4\n1,1\n1,1\n2\n", "with a decimal point and no commas"),
        ("2,3\n1,,5\n3,4,5\n", "the cell for the cost of job 2 on machine 1"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.line == Some(2) && error.cause.contains(cause), "{error}");
    }
    let cut_short = slblr::read_bytes("shop.fjs", b"2 2\n2 1 1 3 1 2 4\n1 1 2\n", &Default::default());
    assert!(cut_short.unwrap().notes.concat().contains("as an .fjs file it fails: the file ends before"));
}

#[test]
fn files_past_the_limits_are_refused() {
    use std::io::Write;
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all(&vec![b' '; 1 << 20]).unwrap();
    let nested =
        format!("{{\"problem\": \"plant\", \"stages\": {}{}}}", "[".repeat(1 << 20), "]".repeat(1 << 20));
    for (bytes, cause) in [
        (packer.finish().unwrap().repeat(2000), "unpacks to more than"),
        (nested.into_bytes(), "stage 1: expected an object, but found a list"),
        (b"20 1000000000\n1 2 3".to_vec(), "past the limit"),
        (b"1000000000 5 2\n1 1 1 1".to_vec(), "past the limit"),
        (b"1 1\nNaN\n1\n1".to_vec(), "expected a number"),
        (b"1 1\n1e308\n1\n1".to_vec(), "the limit is 1e15"),
    ] {
        let error = slblr::read_bytes("file", &bytes, &Default::default()).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}
