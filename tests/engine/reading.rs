use std::io::Write;

use slblr::internal::solution;
use slblr::{Model, ReadError, ReadOptions, read_bytes};

const ASSIGNMENT: &str = include_str!("../samples/assignment.txt");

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
            "input, line 3: the file ends before the cost of job 3 on machine 2 (2 machines, 3 jobs)",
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
        assert_eq!(refusal(text), message);
    }
    assert!(refusal([0x1f, 0x8b, 8, 0]).contains("gzip data is damaged"));
}

#[test]
fn one_of_several_instances_can_be_chosen() {
    let both = format!("2\n1 1\n5\n1\n1\n{ASSIGNMENT}");
    let mut options = ReadOptions::default();
    assert_eq!(read_bytes("input", both.as_bytes(), &options).unwrap().notes.len(), 1);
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
