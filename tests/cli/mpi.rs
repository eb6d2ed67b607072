//! Real ranks on one machine. `SLBLR_MPIRUN` names the launcher of the library that was built in, and
//! `SLBLR_OTHER_MPIRUN` that of another.

use std::io::{BufRead, BufReader};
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

/// Starts groups of ranks, each with its own line. Open MPI is held to shared memory, whose sends wait for the receiver
/// from 4 kB on.
fn launch_with(launcher: &str, folder: &Folder, groups: &[(usize, &str)]) -> Child {
    let mut command = Command::new(launcher);
    for (number, (ranks, line)) in groups.iter().enumerate() {
        command.args((number > 0).then_some(":")).args([
            "-n",
            &ranks.to_string(),
            env!("CARGO_BIN_EXE_slblr"),
        ]);
        command.args(line.split(' ')).args(["--json", "--threads", "1"]);
    }
    command.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
        ("HYDRA_IFACE", "lo"),
        ("UCX_TLS", "self,sm"),
    ]);
    command.current_dir(folder.0.path()).stdin(Stdio::null());
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn launcher() -> String {
    std::env::var("SLBLR_MPIRUN").unwrap_or("mpirun".to_owned())
}

fn launch(folder: &Folder, ranks: usize, line: &str) -> Child {
    launch_with(&launcher(), folder, &[(ranks, line)])
}

/// Fails unless exactly one rank has printed.
fn json(output: &Output) -> Value {
    // MPICH's launcher adds lines of its own.
    let text = String::from_utf8_lossy(&output.stdout);
    let reports: Vec<Value> = text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    <[Value; 1]>::try_from(reports).map_or_else(|_| panic!("{output:?}"), |[report]| report)
}

fn finished(folder: &Folder, ranks: usize, line: &str) -> Value {
    let output = launch(folder, ranks, line).wait_with_output().unwrap();
    assert!(output.status.success(), "{output:?}");
    json(&output)
}

/// The processes below `process` that have started none of their own.
fn leaves(process: i32) -> Vec<i32> {
    let listed = Command::new("pgrep").args(["-P", &process.to_string()]).output().unwrap().stdout;
    let children: Vec<i32> =
        String::from_utf8(listed).unwrap().lines().map(|id| id.parse().unwrap()).collect();
    if children.is_empty() { vec![process] } else { children.into_iter().flat_map(leaves).collect() }
}

/// Starts three ranks, and returns the run once it has saved some prices, with its ranks' process ids.
fn under_way(folder: &Folder, line: &str) -> (Child, Vec<i32>) {
    let child = launch(folder, 3, line);
    let has_prices =
        || std::fs::read_to_string(folder.0.path().join("s.ckpt")).is_ok_and(|own| own.contains("open_1 in"));
    assert!((0..1200).any(|_| (std::thread::sleep(Duration::from_millis(50)), has_prices()).1));
    let ranks = leaves(child.id() as i32);
    (child, ranks)
}

/// So many scenarios that each message is larger than what shared memory takes at once.
fn many_servers() -> Folder {
    let folder = Folder::new();
    folder.ok("generate stochastic --sites 4 --clients 3 --scenarios 500 --to s.cor");
    folder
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
        let (child, ranks) = under_way(&folder, ENDLESS);
        signal(target.map_or(child.id() as i32, |rank| ranks[rank]), kind);
        assert_eq!(json(&child.wait_with_output().unwrap())["stop"], "interrupted");
    }
}

#[test]
fn a_dead_rank_ends_the_job_and_other_ranks_resume_it() {
    let folder = servers();
    let (child, ranks) = under_way(&folder, ENDLESS);
    signal(ranks[2], libc::SIGKILL);
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let mut reports = text.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    assert!(!output.status.success() && reports.all(|report| report["stop"] != "time_limit"), "{output:?}");
    let result = finished(&folder, 2, "solve s.cor --resume s.ckpt");
    assert!(
        result["status"] == "optimal" && result["notes"][0].as_str().unwrap().contains("156 of the 156"),
        "{result}"
    );
}

#[test]
fn a_late_rank_is_heard_out_before_the_job_ends() {
    let folder = many_servers();
    let (mut child, ranks) = under_way(&folder, ENDLESS);
    signal(ranks[2], libc::SIGSTOP);
    signal(ranks[0], libc::SIGTERM);
    let mut report = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut report).unwrap();
    signal(ranks[2], libc::SIGCONT);
    let output = child.wait_with_output().unwrap();
    assert!(report.contains("interrupted") && output.status.success(), "{report} {output:?}");
}

#[test]
fn a_stalled_rank_does_not_defeat_the_time_limit() {
    // On a busy machine a run may be over before it has prices, and so before a rank can be stalled.
    let stalled_within = |seconds: u32| {
        let folder = many_servers();
        let line = format!("solve s.cor --prices-only --time-limit {seconds} --checkpoint s.ckpt");
        let started = std::time::Instant::now();
        let (mut child, ranks) = under_way(&folder, &line);
        if started.elapsed().as_secs_f64() > f64::from(seconds) - 1.0 {
            child.wait().unwrap();
            return None;
        }
        signal(ranks[2], libc::SIGSTOP);
        Some((child, folder))
    };
    let (child, _folder) = [5, 15, 45].into_iter().find_map(stalled_within).unwrap();
    let output = child.wait_with_output().unwrap();
    let result = json(&output);
    assert!(result["stop"] == "time_limit" && result["bound"].is_number(), "{result}");
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stderr).contains("does not answer"),
        "{output:?}"
    );
}

fn assert_refused(child: Child, words: &str) {
    let output = child.wait_with_output().unwrap();
    assert!(
        !output.status.success() && !String::from_utf8_lossy(&output.stdout).contains("status"),
        "{output:?}"
    );
    assert!(String::from_utf8_lossy(&output.stderr).contains(words), "{output:?}");
}

#[test]
fn ranks_with_different_jobs_are_refused() {
    let folder = servers();
    folder.ok("generate stochastic --sites 4 --clients 10 --scenarios 40 --seed 2 --to other.cor");
    for (line, words) in [
        ("solve other.cor", "rank 2: the model that it has read differs from s.cor"),
        ("solve s.cor --subsolver crude", "rank 2: its flags differ"),
        ("solve nothing.cor", "rank 2: nothing.cor"),
    ] {
        assert_refused(launch_with(&launcher(), &folder, &[(2, "solve s.cor"), (1, line)]), words);
    }
}

#[test]
#[ignore = "needs SLBLR_OTHER_MPIRUN"]
fn the_launcher_of_another_library_is_refused() {
    let (other, folder) = (std::env::var("SLBLR_OTHER_MPIRUN").unwrap(), servers());
    assert_refused(
        launch_with(&other, &folder, &[(2, "solve s.cor")]),
        "needs the launcher of that MPI library",
    );
}
