//! Assignments as people type them into a spreadsheet. In these texts, a bar ends a line.

use slblr::internal::assignment::Assignment;
use slblr::internal::{MachineLoads, solution, to_svg};
use slblr::{Format, Input};

use crate::bare_numbers::{assert_noted, optimum, read, read_as};
use crate::support::*;

pub const NAMED: &str = include_str!("../samples/faults/sheet_with_headers.csv");
const COSTS: &str = "Cost,Cut,Sew,Pack|Ann,9,2.5,7|Bo,6,4,3";
const HOURS: &str = "Hours,Cut,Sew,Pack|Ann,3,2,4|Bo,2,3,1";
const CAPACITIES: &str = "Capacity|Ann,5|Bo,6";

fn sheet(text: &str) -> Input {
    read(&text.replace('|', "\n"))
}

fn plain() -> String {
    format!("{COSTS}||{HOURS}||{CAPACITIES}")
}

fn instance(machines: &[&str], jobs: &[&str]) -> Assignment {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    Assignment {
        jobs: 3,
        costs: vec![9.0, 2.5, 7.0, 6.0, 4.0, 3.0],
        sizes: vec![3.0, 2.0, 4.0, 2.0, 3.0, 1.0],
        capacities: vec![5.0, 6.0],
        machine_names: owned(machines),
        job_names: owned(jobs),
    }
}

fn assert_all_read_as(texts: &[String], wanted: &Assignment) {
    let differs = |text: &&String| {
        let found = read_as(&text.replace('|', "\n"), None).map(|input| input.assignment);
        (found != Ok(Some(wanted.clone()))).then(|| eprintln!("{text}\n{found:?}")).is_some()
    };
    assert_eq!(texts.iter().filter(differs).count(), 0);
}

#[test]
fn names_reach_the_solution_and_the_chart() {
    assert_eq!(optimum(|| read(NAMED)), 13.0);
    let Input { problem, assignment, notes, .. } = read(NAMED);
    assert_eq!(notes[0], "The file is read as an assignment: 3 machines, 4 jobs.");
    let (model, found) = (problem.model().clone(), solve(problem, &bounded(1000)).solution.unwrap());
    let file = solution::write(&model, &found);
    assert!(file.contains("x_Chloé_Job 3 1\n"), "{file}");
    assert_eq!(solution::read("file", file.as_bytes(), &model).unwrap().values, found.values());
    let chart = to_svg(&MachineLoads::new(&assignment.unwrap(), &found), (760.0, 130.0));
    assert!(chart.contains("Chloé") && chart.contains("Job 3"), "{chart}");
}

#[test]
fn the_template_is_solved() {
    assert_eq!(optimum(|| read(include_str!("../../static/examples/assignment-sheet.csv"))), 255.0);
}

#[test]
fn tables_may_lie_in_many_ways() {
    let down = "Cost,Ann,Bo|Cut,9,6|Sew,2.5,4|Pack,7,3||Hours,Ann,Bo|Cut,3,2|Sew,2,3|Pack,4,1";
    let texts = [
        plain(),
        plain().replace("||", "|"),
        plain().replace('|', "|,,,|"),
        format!(",,|,{}", plain().replace('|', "|,")),
        plain().replace("Ann,", "Ann,,").replace("Bo,", "Bo,,").replace(",Cut", ",,Cut"),
        format!("Minimum cost plan|Week,12|Made by,Jo||{}||Ask Jo before changing this.", plain()),
        format!("Machines,2|Jobs,3|{}", plain()),
        format!("2,3||{}", plain()),
        format!("{CAPACITIES}||{HOURS}||{COSTS}"),
        plain().replace("Cost,", "Cost per job (EUR)|,").replace("Hours,", "Hours needed||Worker,"),
        plain().replace("Cost,", "NAME,").replace("Hours,", ",").replace("Capacity|", "").replace(',', "\t"),
        plain().replace("Cost", "Kustannus").replace("Hours", "Tunnit").replace("Capacity", "Raja"),
        plain().replace("Hours,Cut,Sew,Pack", "Capacity used"),
        plain().replace("Capacity|", "Worker,Hours available|"),
        plain().replace("Capacity|", "Capacity|Name,Hours|"),
        format!("{COSTS}||Hours,Pack,Cut,Sew|Bo,1,2,3|Ann,4,3,2||Capacity|Bo,6|Ann,5"),
        format!("{COSTS}||Hours,Ann,Bo|Cut,3,2|Sew,2,3|Pack,4,1||{CAPACITIES}"),
        format!("{COSTS}||{HOURS}||Capacity,5,6"),
        format!("{COSTS}||{HOURS}||Capacity|Bo,Ann|6,5"),
        format!("{COSTS}||{HOURS}||,Bo,Ann|Capacity,6,5"),
        format!("{COSTS}||Hours,Cut,Sew,Pack,Capacity|Ann,3,2,4,5|Bo,2,3,1,6"),
        format!("{COSTS}||Hours,Cut,Sew,Pack,,Max hours|Ann,3,2,4,,5|Bo,2,3,1,,6"),
        format!("{COSTS}||Hours,Cut,Sew,Pack|Ann,3,2,4,5|Bo,2,3,1,6"),
        format!("Cost,Limit,Cut,Sew,Pack|Ann,5,9,2.5,7|Bo,6,6,4,3||{HOURS}"),
        format!("Cost,Cut,Sew,Pack,Total,Notes|Ann,9,2.5,7,18.5,new|Bo,6,4,3,13|Total,15,6.5,10,31.5||{HOURS}||{CAPACITIES}"),
        format!("{down}||{CAPACITIES}"),
        format!("{down}|Capacity,5,6"),
        format!("{down}||Capacity,5,6"),
        format!("{down}|Capacity,5,6|Total,14,14"),
        plain().replace("Pack|", "Pack,Remarks|").replace("Capacity|", "Capacity,,,,seen|"),
        "Cost,Cut,Sew,Pack,,Hours,Cut,Sew,Pack,,Capacity|Ann,9,2.5,7,,Ann,3,2,4,,5|Bo,6,4,3,,Bo,2,3,1,,6".to_owned(),
        ",Cost,,,,Hours,,,,|,Cut,Sew,Pack,,Cut,Sew,Pack,,Capacity|Ann,9,2.5,7,,3,2,4,,5|Bo,6,4,3,,2,3,1,,6".to_owned(),
        "Worker,Cost Cut,Cost Sew,Cost Pack,Hours Cut,Hours Sew,Hours Pack,Capacity|Ann,9,2.5,7,3,2,4,5|Bo,6,4,3,2,3,1,6".to_owned(),
        format!("Job,Ann cost,Ann hours,Bo cost,Bo hours|Cut,9,3,6,2|Sew,2.5,2,4,3|Pack,7,4,3,1||{CAPACITIES}"),
    ];
    assert_all_read_as(&texts, &instance(&["Ann", "Bo"], &["Cut", "Sew", "Pack"]));
}

#[test]
fn cells_may_be_saved_in_many_ways() {
    let quoted = |separator: &str| format!("\"{}\"", plain().replace(',', separator).replace('|', "\"|\""));
    let texts = [
        plain().replace(',', ";").replace('.', ","),
        format!("sep=;|{}", plain().replace(',', ";")),
        plain().replace(',', "\t").replace('.', ","),
        plain().replace(',', " , "),
        plain().replace(',', "   "),
        plain().replace("Cost,", "Cost|").replace(',', " "),
        plain().replace("2.5", "\"2,5\""),
        plain().replace("9,2.5,7", "$9.00,$2.50,7 €"),
        plain().replace('|', "\r|"),
        quoted("\",\""),
        quoted("\";\""),
        quoted(","),
    ];
    assert_all_read_as(&texts, &instance(&["Ann", "Bo"], &["Cut", "Sew", "Pack"]));
    for (cells, first) in [
        ("\"1,200\",2.5", 1200.0),
        ("\"1,200\",\"2,5\"", 1.2),
        ("1.200,2", 1.2),
        ("\"1.200,5\",2", 1200.5),
        ("1 200,2", 1200.0),
    ] {
        assert_eq!(sheet(&plain().replace("9,2.5", cells)).assignment.unwrap().costs[0], first, "{cells}");
    }
}

#[test]
fn names_may_look_like_titles() {
    for names in [["Max", "Bo"], ["Night", "Day"], ["Truck", "Van"], ["Van", "Truck"]] {
        let text = plain().replace("Ann", names[0]).replace("Bo", names[1]).replace("Sew", "Load");
        assert_all_read_as(&[text], &instance(&names, &["Cut", "Load", "Pack"]));
    }
}

#[test]
fn names_may_be_numbers_or_missing() {
    let numbered = plain().replace("Cut,Sew,Pack", "101,102,103");
    let texts = [
        numbered.clone(),
        numbered.replace("Cost,", "Cost|,").replace("Hours,", "Hours|,"),
        numbered.replace("Cost", "Kustannus").replace("Hours", "Tunnit"),
    ];
    assert_all_read_as(&texts, &instance(&["Ann", "Bo"], &["101", "102", "103"]));
    let both = numbered.replace("Ann", "1").replace("Bo", "2");
    assert_all_read_as(
        &[both.replace("Capacity", "Machine,Capacity"), both],
        &instance(&["1", "2"], &["101", "102", "103"]),
    );
    assert_all_read_as(&[plain().replace(",Cut,Sew,Pack", "")], &instance(&["Ann", "Bo"], &[]));
    let titled = "Costs|9,2.5,7|6,4,3|Sizes|3,2,4|2,3,1|Capacities|5,6";
    let texts = [
        titled.to_owned(),
        titled.replace(',', " "),
        format!("2,3|{titled}"),
        "9,2.5,7|6,4,3||3,2,4|2,3,1||5,6".to_owned(),
        "9,2.5,7|6,4,3||3,2,4,5|2,3,1,6".to_owned(),
        "2;3|9;2,5;7|6;4;3|3;2;4|2;3;1|5;6".to_owned(),
    ];
    assert_all_read_as(&texts, &instance(&[], &[]));
}

#[test]
fn sizes_and_capacities_may_hold_for_each_machine() {
    let wanted =
        Assignment { sizes: [3.0, 2.0, 4.0].repeat(2), ..instance(&["Ann", "Bo"], &["Cut", "Sew", "Pack"]) };
    let texts = [
        format!("{COSTS}|Hours,3,2,4||{CAPACITIES}"),
        format!("{COSTS}||Job,Size|Sew,2|Cut,3|Pack,4||{CAPACITIES}"),
        "Job,Ann,Bo,Hours|Cut,9,6,3|Sew,2.5,4,2|Pack,7,3,4|Capacity,5,6".to_owned(),
    ];
    assert_all_read_as(&texts, &wanted);
    assert_eq!(sheet(&format!("{COSTS}||{HOURS}||Capacity,8")).assignment.unwrap().capacities, [8.0, 8.0]);
}

#[test]
fn in_a_square_sheet_the_capacities_tell_the_machines() {
    let tables = "Cost,A,B|C,1,2|D,3,4||Size,A,B|C,1,1|D,1,1";
    for (text, machine) in [
        (format!("{tables}||Capacity|A,1|B,2"), "A"),
        (format!("{tables}||Capacity|C,1|D,2"), "C"),
        (format!("{tables}|Capacity,1,2"), "A"),
        (format!("{tables}||Capacity,1,2"), "C"),
        (format!("{}||Capacity,1,2", tables.replace("C,", "Job 1,").replace("D,", "Job 2,")), "A"),
    ] {
        assert_eq!(sheet(&text).assignment.unwrap().machine_names[0], machine, "{text}");
    }
}

#[test]
fn what_was_guessed_is_told() {
    assert_noted(&sheet(&plain()), "The costs are \"Cost\" on line 1, with a row for each machine");
    assert_noted(&sheet(&plain().replace("Cost", "Profit")), "minimised unless --maximize");
    assert_noted(
        &sheet(&plain().replace("Bo,6,4,3", "Bo,6,4,3|Sum,15,6.5,10")),
        "\"Sum\" on line 4 is left out",
    );
    assert_noted(
        &sheet(&plain().replace("Bo,2", "BO,2")),
        "\"BO\" on line 7 is taken for the machine \"Bo\"",
    );
    assert_noted(&sheet(&plain().replace("Sew", "cut")), "\"Cut\" and \"cut\" differ only in case");
    let accents = sheet(&plain().replacen("Bo", "Zoe\u{308}", 1).replace("Bo", "Zoë"));
    assert!(accents.notes.len() == 2 && accents.assignment.unwrap().machine_names[1] == "Zoë");
    assert!(read_as(NAMED, Some(Format::Assignment)).is_ok() && read_as(NAMED, Some(Format::Sheet)).is_ok());
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (from, to, line, cause) in [
        ("Bo,6,4,3", "Bo,6,,3", 3, "the cell for the cost of job \"Sew\" on machine \"Bo\" is empty"),
        ("Bo,6,4,3", "Bo,6,4", 3, "the cell for the cost of job \"Pack\""),
        ("Bo,6,4,3", "Bo,6,x,3", 3, "to keep a job off a machine"),
        ("Bo,2,3,1", "Bo,2,-3,1", 7, "the size of job \"Sew\" on machine \"Bo\" is negative"),
        ("Bo,2,3,1", "Bob,2,3,1", 7, "has a machine \"Bob\", which \"Cost\" on line 1 lacks"),
        ("Bo,6,4,3", "Ann,6,4,3", 3, "two machines named \"Ann\""),
        ("Bo,6,4,3", ",6,4,3", 3, "machine 2 of \"Cost\" on line 1 has no name"),
        ("|Ann,5", "", 10, "lacks the machine \"Ann\""),
        (
            "Hours,Cut,Sew,Pack|Ann,3,2,4|Bo,2,3,1",
            "Hours,Cut,Sew|Ann,3,2|Bo,2,3",
            5,
            "lacks the job \"Pack\"",
        ),
        ("9,2.5", "\"1,200\",2", 2, "may be 1200 or 1.200"),
        ("9,2.5", "9,2,5", 1, "job 4 of \"Cost\" on line 1 has no name"),
        ("||Capacity|Ann,5|Bo,6", "", 7, "the capacities are missing"),
        (HOURS, "", 9, "but this has 1 table besides the capacities"),
        ("Hours", "Price", 5, "may hold the costs"),
    ] {
        let error = read_as(&plain().replace(from, to).replace('|', "\n"), None).expect_err(to);
        assert!(error.line == Some(line) && error.cause.contains(cause), "{to}: {error}");
        assert!(error.cause.contains("read as an assignment sheet"), "{error}");
    }
    for numbered in [
        "Fitter,A,B|1,9,2|2,6,4||Fitter,A,B,Capacity|1,3,2,5|2,2,3,6",
        "Costs|1,9,2|2,6,4|3,5,5|Sizes|1,3,2|2,2,3|3,1,1|Capacity|5,6,7",
    ] {
        assert!(read_as(&numbered.replace('|', "\n"), None).unwrap_err().cause.contains("may be names"));
    }
    let run_together =
        plain().replace("Ann", "a_b").replace("Bo", "a").replace("Sew", "b_Cut").replace('|', "\n");
    assert!(read_as(&run_together, None).unwrap_err().cause.contains("both be called \"x_a_b_Cut\""));
}
