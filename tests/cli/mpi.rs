//! Real ranks under Open MPI, on loopback.

use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::Folder;

/// A run that only ends when it is told to.
const ENDLESS: &str = "solve s.cor --prices-only --time-limit 100 --checkpoint s.ckpt";

fn servers() -> Folder {
    let folder = Folder::new();
    folder.ok("generate stochastic --sites 4 --clients 10 --scenarios 40 --to s.cor");
    folder
}

fn launch(folder: &Folder, ranks: usize, line: &str) -> Child {
    let flags = "--allow-run-as-root --oversubscribe --mca btl self,tcp --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo";
    let mut command = Command::new("mpirun");
    command.args(flags.split(' ')).args(["-n", &ranks.to_string(), env!("CARGO_BIN_EXE_slblr")]);
    command.args(line.split(' ')).args(["--json", "--threads", "1"]).current_dir(folder.0.path());
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Fails unless exactly one rank has printed.
fn json(output: &Output) -> Value {
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
}

fn finished(folder: &Folder, ranks: usize, line: &str) -> Value {
    let output = launch(folder, ranks, line).wait_with_output().unwrap();
    assert!(output.status.success(), "{output:?}");
    json(&output)
}

/// Starts an endless run, and returns it once it has saved some prices, with its ranks' process ids.
fn under_way(folder: &Folder) -> (Child, Vec<i32>) {
    let child = launch(folder, 3, ENDLESS);
    let has_prices =
        || std::fs::read_to_string(folder.0.path().join("s.ckpt")).is_ok_and(|own| own.contains("open_1 in"));
    assert!((0..1200).any(|_| (std::thread::sleep(Duration::from_millis(50)), has_prices()).1));
    let listed = Command::new("pgrep").args(["-P", &child.id().to_string()]).output().unwrap().stdout;
    (child, String::from_utf8(listed).unwrap().lines().map(|own| own.parse().unwrap()).collect())
}

fn signal(process: i32, signal: i32) {
    assert_eq!(unsafe { libc::kill(process, signal) }, 0);
}

#[test]
fn ranks_prove_the_optimum_of_a_program_and_of_its_export() {
    let folder = servers();
    let optimum = folder.json("solve s.cor")["objective"].as_f64().unwrap();
    folder.ok("export s.cor --to s.mps");
    for (ranks, file) in [(2, "s.cor"), (4, "s.cor"), (3, "s.mps")] {
        let result = finished(&folder, ranks, &format!("solve {file} --solution s.sol"));
        assert!(result["ranks"] == ranks && result["status"] == "optimal", "{result}");
        assert!((result["objective"].as_f64().unwrap() - optimum).abs() < 1e-4, "{result}");
        folder.ok("check s.cor s.sol");
    }
    assert_eq!(finished(&folder, 2, "solve tiny.txt")["status"], "optimal");
    assert_eq!(finished(&folder, 3, "solve s.cor --prices-only --time-limit 0.5")["stop"], "time_limit");
}

#[test]
fn bad_input_is_told_once() {
    let output = launch(&Folder::new(), 3, "solve nothing.cor").wait_with_output().unwrap();
    assert!(!output.status.success());
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("nothing.cor").count(), 1, "{output:?}");
}

#[test]
fn a_signal_to_the_launcher_or_to_any_rank_ends_all_with_a_report() {
    for (target, kind) in
        [(None, libc::SIGINT), (None, libc::SIGTERM), (Some(0), libc::SIGTERM), (Some(2), libc::SIGTERM)]
    {
        let folder = servers();
        let (child, ranks) = under_way(&folder);
        signal(target.map_or(child.id() as i32, |rank| ranks[rank]), kind);
        assert_eq!(json(&child.wait_with_output().unwrap())["stop"], "interrupted");
    }
}

#[test]
fn a_dead_rank_ends_the_job_and_other_ranks_resume_it() {
    let folder = servers();
    let (child, ranks) = under_way(&folder);
    signal(ranks[2], libc::SIGKILL);
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success() && !String::from_utf8_lossy(&output.stdout).contains("time_limit"));
    let result = finished(&folder, 2, "solve s.cor --resume s.ckpt");
    assert!(
        result["status"] == "optimal" && result["notes"][0].as_str().unwrap().contains("156 of the 156"),
        "{result}"
    );
}
