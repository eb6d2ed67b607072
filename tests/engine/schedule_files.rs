//! The scheduling families' files.

use slblr::internal::{ScheduleChart, schedules, solution, to_svg};
use slblr::{Input, ModelError, Problem, ReadOptions, Sense, SolveError, Solver, read_bytes};

use crate::support::*;

pub const SHOP: &str = include_str!("../samples/jobshop-v1.json");
pub const PLANT: &str = include_str!("../samples/plant-v1.json");
pub const TIMED: &str = include_str!("../samples/timed-v1.json");
pub const FJS: &str = include_str!("../samples/shop.fjs");

fn read(text: &str) -> Input {
    read_bytes("file", text.as_bytes(), &ReadOptions::default()).unwrap()
}

#[test]
fn the_frozen_samples_have_the_costs_worked_out_by_hand() {
    // Table: fails first (1/2) and ends at 7, or second (1/4) and ends at 5 or 7. Chair: ends at 3 or at 7.
    let shop = 2.0 * (0.5 * 2.0 + 0.125 * 2.0) + (0.5 * 4.0 + 0.5 * 8.0);
    for (text, cost) in [(SHOP, shop), (PLANT, 5.0), (TIMED, 6.5), (FJS, 11.0)] {
        assert_eq!(solve(read(text).problem, &bounded(500)).objective, Some(cost), "{text}");
    }
}

#[test]
fn quoted_numbers_and_padded_names_read_as_the_clean_file() {
    let messy = PLANT.replace(r#""due": 5"#, r#""Due": "5""#).replace(r#""A": 2"#, r#"" A ": 2"#).replacen(
        r#""product": "red""#,
        r#""product": "red ""#,
        1,
    );
    assert_eq!(format!("{:?}", read(&messy).scheduling), format!("{:?}", read(PLANT).scheduling));
}

#[test]
fn a_name_is_the_same_in_any_unicode_form() {
    for spelling in ["Fru\u{308}h", r"Fru\u0308h"] {
        for text in [
            TIMED.replacen("Früh", spelling, 1),
            TIMED.replace("Früh", spelling).replacen(spelling, "Früh", 1),
        ] {
            assert_eq!(format!("{:?}", read(&text).scheduling), format!("{:?}", read(TIMED).scheduling));
        }
    }
}

#[test]
fn names_that_look_alike_are_told_of() {
    for (text, note) in [
        (
            include_str!("../samples/faults/plant_product_in_other_case.json"),
            r#"product names "red" and "Red" differ only in case"#,
        ),
        (&SHOP.replace("Chair", "Table."), r#"job names "Table" and "Table." differ only in punctuation"#),
        (&TIMED.replace("Late", "FRÜH"), r#"machine names "Früh" and "FRÜH""#),
        (&PLANT.replace(r#""A": 2"#, r#""A": 0"#), "in time 0"),
    ] {
        assert!(read(text).notes.concat().contains(note), "{note}: {:?}", read(text).notes);
    }
    assert!([SHOP, PLANT, TIMED].iter().all(|text| read(text).notes.is_empty()));
}

#[test]
fn a_fault_is_named_with_its_entry_and_its_line() {
    for (text, from, to, line, message) in [
        (
            SHOP,
            r#""machine": "Drill""#,
            r#""machine": "Dril""#,
            5,
            r#"job "Chair", operation 1, "machine": there is no machine named "Dril"; did you mean "Drill"?"#,
        ),
        (
            SHOP,
            r#""time": 2"#,
            r#""time": -2"#,
            4,
            r#"job "Table", operation 1, "time": expected a whole number of periods from 0"#,
        ),
        (SHOP, r#""time": 2"#, r#""time": 2.5"#, 4, "but found 2.5"),
        (
            SHOP,
            r#""defect": 0.5"#,
            r#""defect": 5"#,
            1,
            r#""defect": expected a probability from 0 to 1, but found 5"#,
        ),
        (
            SHOP,
            "weight",
            "wieght",
            4,
            r#"job "Table", "wieght": there is no such key; did you mean "weight"?"#,
        ),
        (SHOP, r#""due": -1"#, r#""due": -1, "Due": 2"#, 5, "given twice"),
        (SHOP, r#""due": -1, "#, "", 5, r#"job "Chair": "due" is missing"#),
        (SHOP, "Chair", "Table", 5, "another job is already named"),
        (SHOP, r#""version": 1"#, r#""version": 2"#, 1, "use a newer one"),
        (SHOP, "}]},", "}]}", 5, "not valid JSON"),
        (PLANT, r#""B": 1"#, r#""C": 1"#, 6, r#"order "O2", "times", "C": there is no unit named "C""#),
        (PLANT, r#""white": 4"#, r#""whit": 4"#, 9, "there is no product named"),
        (PLANT, r#""product": "white""#, r#""product": "pink""#, 6, "not among"),
        (PLANT, "zero_wait", "none", 1, r#"expected "unlimited" or "zero_wait""#),
        (
            TIMED,
            r#""until": 12"#,
            r#""until": 3"#,
            2,
            r#"machine "Late", "until": expected a whole number of periods from 4"#,
        ),
        (TIMED, r#""cost": 4.5"#, r#""cost": 1e308"#, 5, r#"job "J2", "options", "Late", "cost""#),
        (FJS, "1 2 1 2 2 9", "1 2 1 2 3 9", 3, "a machine for operation 1 of job 2"),
        (FJS, "0 1 0\n", "0 1\n", 11, "the file ends before the setup on machine 2"),
    ] {
        assert!(text.contains(from), "{from}");
        let error =
            read_bytes("file", text.replacen(from, to, 1).as_bytes(), &ReadOptions::default()).unwrap_err();
        assert!(error.line == Some(line) && error.cause.contains(message), "{error}");
    }
}

#[test]
fn schedules_whose_tables_would_be_too_large_are_refused() {
    let many = |item: &str, count: usize| vec![item; count].join(",");
    let shop = |operation: &str, operations: usize, jobs: usize| {
        let jobs = many(&format!(r#"{{"due": 0, "operations": [{}]}}"#, many(operation, operations)), jobs);
        format!(r#"{{"problem": "jobshop", "defect": 0.1, "machines": [{{}}], "jobs": [{jobs}]}}"#)
    };
    let timed = many(r#"{"options": {"M1": {"time": 4000000, "cost": 1}}}"#, 3);
    for (text, message) in [
        (shop(r#"{"machine": "M1", "time": 1}"#, 1000, 1), "more than 1000000 operations"),
        (shop(r#"{"machine": "M1", "time": 1000}"#, 1, 1000), "operations times busy periods"),
        (shop(r#"{"machine": "M1", "time": 6000000}"#, 1, 1), "machines times periods"),
        (
            format!(
                r#"{{"problem": "timed_assignment", "machines": [{{"until": 9000000}}], "jobs": [{timed}]}}"#
            ),
            "jobs times open periods",
        ),
    ] {
        let error = read_bytes("file", text.as_bytes(), &ReadOptions::default()).unwrap_err();
        assert!(error.cause.contains(message), "{error}");
    }
}

#[test]
fn each_checker_names_the_rule_that_is_broken() {
    let shop = "start_1_1 1\nstart_1_2 3\n";
    let plant = "on_1_1_1 1\nstart_1_2 2\nstart_2_1 8\nstart_2_2 9\n";
    for (text, claim, message) in [
        (SHOP, "start_1_1 0".to_owned(), "operation 1 of job Table starts at 0, but cannot start before 1"),
        (
            SHOP,
            shop.to_owned() + "start_1_rework1_1 3",
            "in the rework after operation 1 fails, starts at 3, but cannot start before 4",
        ),
        (PLANT, "start_1_1 0".to_owned(), "step 1 of order O1 is on 0 units"),
        (PLANT, plant.replace("start_1_2 2", "start_1_2 3"), "may not wait past 2"),
        (
            PLANT,
            plant.to_owned() + "start_3_1 5",
            "after step 1 of order O3 unit Füller is not ready until 10",
        ),
        (
            TIMED,
            "x_1_1 1\nx_1_2 1\nx_1_3 1".to_owned(),
            "job J2 ends at 11 at the earliest, but machine Früh closes at 10",
        ),
        (
            r#"{"problem": "jobshop", "machines": [{"name": "M"}], "jobs": [{"due": 0, "operations": [{"machine": "M", "time": 2}]},
            {"due": 0, "operations": [{"machine": "M", "time": 2}]}]}"#,
            "start_2_1 1".to_owned(),
            "machine M has a load of 2 in period 1",
        ),
    ] {
        let problem = read(text).problem;
        let values = solution::read("claim", claim.as_bytes(), problem.model()).unwrap().values;
        let fault = problem.model().check(&values).unwrap_err().to_string();
        assert!(fault.contains(message), "{fault}");
    }
}

#[test]
fn a_changed_schedule_is_refused() {
    let mut problem = read(PLANT).problem;
    let copy = Problem::new(problem.model().clone());
    problem.model_mut().set_sense(Sense::Maximize);
    for problem in [problem, copy] {
        assert_eq!(
            Solver::new(problem, &bounded(10)).err(),
            Some(SolveError::Model(ModelError::ChangedSchedule))
        );
    }
}

#[test]
fn names_stay_text_in_charts_and_tables() {
    let Input { problem, scheduling, .. } =
        read(&TIMED.replace("J1", "=1+1").replace("Late", r#"<b>\"a\",&"#));
    let (scheduling, found) = (scheduling.unwrap(), solve(problem, &bounded(500)).solution.unwrap());
    let table = schedules::csv(&scheduling.table(found.values()));
    assert!(table.contains("\n'=1+1,") && table.contains(r#","<b>""a"",&","#), "{table}");
    let chart = ScheduleChart::new(scheduling.picture(found.values()), None);
    assert!(to_svg(&chart, (800.0, chart.height())).contains("&lt;b&gt;"));
}
