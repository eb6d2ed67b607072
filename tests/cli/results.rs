//! The log, the start, the duals and the trace.

use std::sync::Arc;
use std::time::{Duration, Instant};

use slblr::internal::cli::{Host, execute, keywords};

use crate::Folder;

const SUPPLY: &str = "Minimize\n 5 on + 3 made + 8 bought\nSubject To\n demand: made + bought >= 12\n most: made - 10 on <= 0\nBinary\n on\nEnd\n";

fn supply() -> Folder {
    let folder = Folder::new();
    folder.write("supply.lp", SUPPLY);
    folder
}

#[test]
fn duals_and_reduced_costs_are_written() {
    let folder = supply();
    folder.ok("solve supply.lp --duals rows.csv --reduced-costs columns.csv");
    assert_eq!(folder.read("rows.csv"), "row,dual,slack\ndemand,8,0\nmost,-5,0\n");
    assert_eq!(folder.read("columns.csv"), "column,value,reduced_cost\non,1,-45\nmade,10,0\nbought,2,0\n");

    folder.write("costly.sol", "on 1\nbought 15\n");
    let result = folder
        .json("solve supply.lp --start costly.sol --time-limit 0 --duals rows.csv --solution costly.sol");
    assert!(
        result["objective"] == 51.0
            && result["found_by"] == "given"
            && folder.read("costly.sol").contains("made 10"),
        "{result}"
    );

    folder.ok("generate unit-commitment --generators 5 --periods 4 --to day.json");
    folder.ok("solve day.json --max-iterations 2000 --duals rows.csv");
    let is_price = |line: &&str| {
        line.starts_with("demand") && line.split(',').nth(1).unwrap().parse::<f64>().unwrap() > 0.0
    };
    assert!(folder.read("rows.csv").lines().filter(is_price).count() >= 2, "{}", folder.read("rows.csv"));
}

#[test]
fn a_start_is_completed_and_one_that_is_infeasible_is_told() {
    let folder = supply();
    folder.write("off.sol", "on 0\n");
    let result = folder.json("solve supply.lp --start off.sol --whole --max-iterations 0");
    assert!(result["objective"] == 96.0 && result["found_by"] == "given", "{result}");

    folder.write("twice.sol", "x_1_1 1\nx_2_1 1\n");
    let ended = folder.run("solve tiny.txt --start twice.sol --quiet");
    assert!(
        ended.out.contains("optimal")
            && ended.err.contains("not feasible")
            && ended.err.contains("row job_1"),
        "{}",
        ended.err
    );
    folder.fails("solve tiny.txt --start off.sol", 1, "off.sol, line 1: the model has no column");
    folder.fails("solve supply.lp --start off.sol --trace off.sol", 2, "already an input");
}

#[test]
fn the_log_and_the_result_say_what_was_run() {
    let folder = Folder::new();
    let ended = folder.run("solve tiny.txt --seed 4 --threads 1 --zeta 0.5 --log run.log");
    let lines: Vec<&str> = ended.err.lines().filter(|line| !line.starts_with("note:")).collect();
    let opening = format!("slblr {}, with 1 thread, seed 4 and a time limit of 60 s", slblr::VERSION);
    assert_eq!(
        lines[..3],
        [&opening, "Model: 5 rows, 6 columns (6 integer), 12 entries", "Blocks: 2, tied by 3 coupling rows"]
    );
    assert_eq!(folder.read("run.log"), ended.err + &ended.out);

    let result = folder.json("solve tiny.txt --seed 4 --threads 1 --zeta 0.5 --time-limit inf");
    let settings = &result["settings"];
    assert!(result["version"] == slblr::VERSION && settings["time_limit"].is_null(), "{result}");
    assert!(settings["seed"] == 4 && settings["threads"] == 1 && settings["zeta"] == 0.5, "{result}");
}

/// The log of a run that began so many seconds ago, and that reads its model until the log has two lines of progress.
fn log_of_a_late_run(seconds: u64, settings: &[(&str, &str)]) -> Vec<String> {
    let settings: Vec<_> =
        settings.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
    let arguments = Arc::new(keywords::arguments("supply".as_ref(), &settings).unwrap());
    let ((sender, go_on), mut lines) = (std::sync::mpsc::channel(), Vec::new());
    let read = move || {
        _ = go_on.recv();
        Ok(slblr::read_bytes("supply", SUPPLY.as_bytes(), &Default::default())?)
    };
    let mut log = |line: &str| {
        lines.push(line.to_owned());
        if lines.len() > 2 {
            _ = sender.send(());
        }
    };
    let host = Host { log: Some(&mut log), ..Host::new(read, Default::default()) };
    assert!(execute(&arguments, Instant::now() - Duration::from_secs(seconds), host).is_ok());
    lines
}

#[test]
fn the_log_goes_on_while_the_run_is_silent_and_tells_of_the_default_limit() {
    let lines = log_of_a_late_run(4, &[("time_limit", "inf")]);
    assert!(lines[1..3].iter().all(|line| line.ends_with("s  reading the model")), "{lines:?}");
    let warns =
        |settings| log_of_a_late_run(61, settings).iter().any(|line| line.contains("default time limit"));
    assert!(warns(&[]) && !warns(&[("time_limit", "60")]));
}

#[test]
fn a_trace_may_have_every_iteration_with_its_multipliers() {
    let folder = Folder::new();
    let line = "solve tiny.txt --prices-only --method slr --first-multipliers 1,2,3 --max-iterations 900 --trace t.csv --prices p.csv";
    assert!(
        folder
            .run(&format!("{line} --trace-detail multipliers"))
            .err
            .contains("not been shown to have converged")
    );
    let trace = folder.read("t.csv");
    let lines: Vec<&str> = trace.lines().collect();
    assert!(
        lines[0].ends_with("penalty,job_1,job_2,job_3") && lines[1].ends_with(",1,2,3") && lines.len() > 900,
        "{}",
        lines[1]
    );
    folder.ok(line);
    assert!(folder.read("t.csv").lines().count() < 700);
}
