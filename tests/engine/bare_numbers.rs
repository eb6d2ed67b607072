//! Files of bare numbers: what each is taken for, and what is said where that is in doubt.

use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::orlib;
use slblr::{Backend, Format, Input, ReadError, ReadOptions, read_bytes, read_file};

use crate::support::*;

/// Three jobs on three machines, whose best makespan is 11.
pub const PAIRS: &str = "3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3 0 1\n";
pub const TAILLARD: &str = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n\
                            3 3 7 8 11 10\nTimes\n3 2 2\n2 1 4\n4 3 1\nMachines\n1 2 3\n1 3 2\n2 3 1\n";

pub fn read_as(text: &str, format: Option<Format>) -> Result<Input, ReadError> {
    let mut options = ReadOptions::default();
    options.format = format;
    read_bytes("file", text.as_bytes(), &options)
}

pub fn read(text: &str) -> Input {
    read_as(text, None).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The optimum, which each back end must prove. A run that is bounded by iterations tries no proof of a schedule,
/// so that comes from its MILP.
pub fn optimum(input: impl Fn() -> Input) -> f64 {
    let found = solve(input().problem, &bounded(2000)).objective;
    for backend in [Backend::Microlp, Backend::Highs].into_iter().filter(|backend| backend.is_available()) {
        let (Input { problem, scheduling, .. }, mut settings) = (input(), bounded(1_000_000));
        (settings.backend, settings.decompose) = (backend, scheduling.is_none());
        assert_solved(
            &solve(scheduling.map_or(problem, |own| own.milp().unwrap().problem), &settings),
            found,
        );
    }
    found.unwrap()
}

pub fn assert_noted(input: &Input, words: &str) {
    assert!(input.notes.iter().any(|note| note.contains(words)), "{words}: {:?}", input.notes);
}

fn assert_refused(text: &str, line: usize, words: &[&str]) {
    let error = read_as(text, None).expect_err(text);
    assert!(error.line == Some(line) && words.iter().all(|words| error.cause.contains(words)), "{error}");
}

/// The shop's MILP, which does not depend on how its machines are called.
fn milp(input: Input) -> slblr::Model {
    input.scheduling.unwrap().milp().unwrap().problem.model().clone()
}

#[test]
fn each_file_is_told_what_it_was_taken_for() {
    for (text, note) in [
        (include_str!("../samples/assignment.txt"), "an assignment: 2 machines, 3 jobs"),
        ("1 1\n5\n1\n1\n", "an assignment: 1 machine, 1 job"),
        (include_str!("../samples/shop.fjs"), "a flexible job shop: 2 machines, 2 jobs"),
        (PAIRS, "a job shop: 3 machines, 3 jobs"),
        (TAILLARD, "a job shop: 3 machines, 3 jobs"),
    ] {
        assert_eq!(read(text).notes, [format!("The file is read as {note}.")]);
    }
    let covering = include_str!("../samples/faults/set_covering_5x8.txt");
    assert_refused(covering, 12, &["read as an assignment: 5 machines, 8 jobs", "--format"]);
    assert_refused("1,2\n#REF!,3\n1,1\n2\n", 2, &["#REF!"]);
    assert_refused("3 2\n1 2 3\n4 5 6\n1 1 1\n1 1 1\n2 2\n", 6, &["swap the two counts"]);
}

#[test]
fn a_job_shop_reads_the_same_in_every_spelling() {
    assert_eq!(optimum(|| read(PAIRS)), 11.0);
    let banner = " +++++++++++++\n\n instance own\n\n +++++++++++++\n 3 jobs, by no one (1999)\n";
    let wordless: String =
        TAILLARD.lines().filter(|line| !line.contains('i')).map(|line| format!("{line}\n")).collect();
    for text in [
        TAILLARD.to_owned(),
        wordless.replace(" 7 8 11 10", ""),
        wordless,
        "3 3\nMachines\n0 1 2\n0 2 1\n1 2 0\n\nProcessing times:\n3 2 2\n2 1 4\n4 3 1\n".to_owned(),
        format!("#++++\n# instance own\n#++++\n# 1\n# 2\n{PAIRS}# the end\n"),
        format!("{banner}{PAIRS} +++++++++++++\n EOF\n"),
        format!("This file\nholds\nsome\n1 instances\nand prose.\n{banner}{PAIRS}"),
        PAIRS.replace(' ', "\t").replace('\n', "\r\n\r\n"),
        PAIRS.replace(' ', ";"),
        PAIRS.replace("2 2\n", "2 2 # the first job\n"),
        PAIRS.replacen('\n', "\nmachine time machine time machine time\n", 1),
        "3 3\n1 3 2 2 3 2\n1 2 3 1 2 4\n2 4 3 3 1 1\n".to_owned(),
        "3 3\n0 3 1 2\n2 2\n0 2 2 1\n1 4\n1 4 2 3\n0 1\n".to_owned(),
        "3 3\n3 1 0 3 1 1 2 1 2 2\n3 1 0 2 1 2 1 1 1 4\n3 1 1 4 1 2 3 1 0 1\n".to_owned(),
    ] {
        assert!(milp(read(&text)) == milp(read(PAIRS)), "{text}");
    }
}

#[test]
fn machines_keep_the_numbers_of_their_file() {
    for (text, first) in [(PAIRS, "M0"), (TAILLARD, "M1"), ("1 2\n1 1 0 4\n", "M0"), ("1 2\n1 1 1 4\n", "M1")]
    {
        let Input { problem, scheduling, .. } =
            read_as(text, (text.len() < 15).then_some(Format::Fjs)).unwrap();
        let found = solve(problem, &bounded(100)).solution.unwrap();
        let picture = scheduling.unwrap().picture(found.values());
        assert!(
            matches!(picture, slblr::internal::schedule::Picture::Timetable(own) if own.lanes[0].name == first)
        );
    }
    assert_refused("2 2 1\n1 1 0 4\n1 1 2 4\n", 3, &["a whole number from 0 to 1", "a flexible job shop"]);
}

#[test]
fn one_of_several_job_shops_can_be_chosen() {
    for text in [
        format!("+++\ninstance a\n+++\n1 2\n0 5 1 2\n+++\ninstance b\n+++\n{PAIRS}+++\n"),
        format!("Jobs, machines\n1 2 0 0 7 7\nTimes\n5 2\nMachines\n1 2\n{TAILLARD}"),
    ] {
        assert_noted(&read(&text), "holds 2 instances");
        assert_eq!(optimum(|| read(&text)), 7.0);
        let mut options = ReadOptions::default();
        options.instance = Some(2);
        assert!(milp(read_bytes("file", text.as_bytes(), &options).unwrap()) == milp(read(PAIRS)));
    }
}

#[test]
fn a_damaged_job_shop_is_refused_as_one() {
    for (text, line, cause) in [
        (PAIRS.replace(" 0 1\n", "\n"), 4, "expected 6 numbers for the machines and times of job 3"),
        (PAIRS.replace("1 4 2 3 0 1\n", ""), 3, "the file ends before the machine of operation 1 of job 3"),
        (PAIRS.replace("2 3 0", "2 3.5 0"), 4, "the time of operation 2 of job 3"),
        (PAIRS.replace("2 3 0", "3 3 0"), 4, "a whole number from 0 to 2"),
        (format!("{PAIRS}0 1 1 1 2 1\n"), 5, "to end after its last job"),
        (TAILLARD.replace("2 1 4\n", "2 1\n"), 5, "expected 3 numbers for the times of job 2"),
    ] {
        assert_refused(&text, line, &[cause, "read as a job shop: 3 machines, 3 jobs"]);
    }
    let flow = "jobs, machines, initial seed, bounds :\n3 2 77 9 9\nprocessing times :\n5 8 1\n7 3 1\n";
    assert_refused(flow, 3, &["flow shops are not read"]);
    let skipping = PAIRS.replace(" 0 1\n", "\n");
    assert_noted(
        &read_as(&skipping, Some(Format::JobShop)).unwrap(),
        "Job 3 does not visit each machine once",
    );
    assert_noted(&read(&PAIRS.replace("2 3 0", "1 3 0")), "Job 3 does not visit each machine once");
}

#[test]
fn a_job_shop_with_due_dates_is_not_taken_for_an_assignment() {
    let beside = "3 3\n0 3 1 2 2 2 9\n0 2 2 1 1 4 8\n1 4 2 3 0 1 12\n";
    let before = "3 3\n9 0 3 1 2 2 2\n8 0 2 2 1 1 4\n12 1 4 2 3 0 1\n";
    for (text, line) in [(beside, 2), (before, 2), (&format!("{PAIRS}9 8 12\n"), 5)] {
        assert_refused(text, line, &["due dates", "--format assignment", "read as a job shop"]);
        assert!(read_as(text, Some(Format::Assignment)).unwrap().assignment.is_some());
    }
}

#[test]
fn numbers_that_fit_two_formats_are_told_of_both() {
    let text = "1 2\n1 1 2 5\n";
    assert_noted(&read(text), "also fit a job shop: 2 machines, 1 job. --format jobshop");
    assert_eq!(optimum(|| read(text)), 5.0);
    assert_eq!(optimum(|| read_as(text, Some(Format::JobShop)).unwrap()), 6.0);

    // Its lines are those of jobs, and not of a table.
    let flexible = "2 3\n2 1 1 3 1 2 4\n2 1 3 4 1 2 5\n";
    assert!(read(flexible).scheduling.is_some());
    assert_noted(&read(flexible), "also fit an assignment: 2 machines, 3 jobs. --format assignment");
}

#[test]
fn typed_layouts_are_read_by_their_rows() {
    let beside = include_str!("../samples/faults/sheet_capacity_beside_sizes_2x3.csv");
    let down = include_str!("../samples/faults/sheet_jobs_down_2x3.csv");
    for (text, by_rows, in_order) in [(beside, 12.0, 18.0), (down, 6.0, 10.0)] {
        assert_noted(&read(text), "--format assignment");
        assert_eq!(optimum(|| read(text)), by_rows);
        assert_eq!(optimum(|| read_as(text, Some(Format::Assignment)).unwrap()), in_order);
    }
    // Without cells, the same lines may as well have been wrapped by a program.
    let spaced = down.replace(',', " ");
    assert_noted(&read(&spaced), "--format sheet");
    assert_eq!(optimum(|| read(&spaced)), 10.0);
    assert_eq!(optimum(|| read_as(&spaced, Some(Format::Sheet)).unwrap()), 6.0);

    for (text, line) in
        [("2 3\n1 2 3 2 2 2 4\n7 8 9 2 2 2 6\n", 2), ("2 3\n1 2 3\n7 8\n9 2 2 2 2\n2 2 4 6\n", 3)]
    {
        assert_noted(&read(text), &format!("Line {line} contradicts that layout"));
    }
}

#[test]
fn an_assignment_may_be_wrapped_at_any_width() {
    let instance = Assignment::generate(Kind::C, 3, 8, 1);
    let text = orlib::write(&instance);
    let numbers: Vec<&str> = text.split_whitespace().skip(2).collect();
    for width in 1..=numbers.len() {
        let input = read(&format!(
            "3 8\n{}",
            numbers.chunks(width).map(|line| line.join(" ") + "\n").collect::<String>()
        ));
        // Lines of 3 also fit a row for each job, and lines of 17 a machine's costs, sizes and capacity.
        assert_eq!(
            input.notes.len(),
            1 + usize::from(width == 3 || width == 17),
            "{width}: {:?}",
            input.notes
        );
        assert_eq!(input.assignment.as_ref(), Some(&instance));
    }
}

#[test]
fn a_named_format_is_the_only_one_tried() {
    for format in [Format::Mps, Format::Lp, Format::Json, Format::Assignment, Format::Sheet, Format::Fjs] {
        assert!(read_as(PAIRS, Some(format)).is_err(), "{format}");
    }
    assert!(read_as(include_str!("../samples/plant.lp"), Some(Format::Lp)).is_ok());
    assert!(read_as(TAILLARD, Some(Format::JobShop)).is_ok());
}

#[test]
fn an_operation_of_time_0_waits_for_no_machine_in_any_format() {
    let flexible = include_str!("../samples/faults/zero_time_3_jobs.fjs");
    let with_setups = format!("{flexible}{}", "0 0 0 0 0 0 0 0\n".repeat(24));
    let classic = "3 3\n0 9 1 0 2 0\n1 2 0 0 2 3\n1 4 0 0 2 1\n";
    let plant = r#"{"problem": "plant", "stages": [{"units": ["B"]}, {"units": ["A"]}, {"units": ["C"]}], "orders": [
        {"times": {"A": 9}}, {"times": {"B": 2, "A": 0, "C": 3}}, {"times": {"B": 4, "A": 0, "C": 1}}]}"#;
    for text in [flexible, &with_setups, classic, plant] {
        assert_eq!(optimum(|| read(text)), 9.0, "{text}");
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn public_files_are_read_as_what_they_are() {
    let open =
        |folder: &str, file: &str| read_file(instances(folder).join(file), &ReadOptions::default()).unwrap();
    for (folder, kind) in [("gap", "an assignment"), ("plant", "a flexible job shop")] {
        for row in expected(folder) {
            let notes = open(folder, &row[0]).notes;
            assert!(notes.len() == 1 && notes[0].contains(kind), "{}: {notes:?}", row[0]);
        }
    }
    let is_shop = |row: &Vec<String>| {
        row[3] == "optimal" && (row[0].starts_with("job_shop") || row[0].ends_with(".fjs"))
    };
    for row in expected("faults").into_iter().filter(is_shop) {
        assert_eq!(optimum(|| open("faults", &row[0])).to_string(), row[4], "{}", row[0]);
    }
}
