//! A time limit or a signal ends the run with a report, whatever it is doing.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Folder;

/// With a model that never arrives, and the files of an earlier run.
fn stalled() -> Folder {
    let folder = Folder::new();
    assert!(Command::new("mkfifo").arg(folder.0.path().join("model")).status().unwrap().success());
    ["saved", "found", "prices"].iter().for_each(|name| folder.write(name, "earlier"));
    folder
}

const SOLVE: &str = "solve model --checkpoint saved --solution found --prices prices";

fn assert_empty_report(folder: &Folder, result: &Value, stop: &str) {
    assert!(result["status"] == "unknown" && result["stop"] == stop, "{result}");
    assert!(result["notes"][0].as_str().unwrap().contains("still being read"), "{result}");
    assert_eq!(["saved", "found", "prices"].map(|name| folder.read(name)), ["earlier"; 3]);
}

#[test]
fn the_time_limit_ends_the_reading() {
    let folder = stalled();
    assert_empty_report(&folder, &folder.json(&format!("{SOLVE} --time-limit 0.1")), "time_limit");
}

#[test]
fn a_report_from_the_reading_credits_no_back_end() {
    let output = stalled().command("solve model --time-limit 0.1").output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert!(report.contains("time limit") && !report.contains("back end"), "{report}");
}

#[test]
fn a_signal_ends_the_reading() {
    let folder = stalled();
    let child = folder.command(&format!("{SOLVE} --json")).stdout(Stdio::piped()).spawn().unwrap();
    // This returns once the run has opened its end.
    let _writer = std::fs::File::options().write(true).open(folder.0.path().join("model")).unwrap();
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGINT) }, 0);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert_empty_report(&folder, &serde_json::from_slice(&output.stdout).unwrap(), "interrupted");
}

#[test]
fn an_absolute_gap_is_a_flag() {
    let folder = Folder::new();
    folder.ok("generate assignment --type d --machines 10 --jobs 100 --to plan");
    assert_eq!(folder.json("solve plan --absolute-gap 30 --max-iterations 1000000")["stop"], "gap");
    folder.fails("solve plan --absolute-gap -1", 2, "absolute gap");
}
