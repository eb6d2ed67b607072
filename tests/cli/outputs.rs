//! Outputs that are no ordinary files, and runs that outlive their terminal.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::Folder;

const SOLUTION: &str = include_str!("../samples/solution-v1.sol");

/// Runs a line of the shell, in which `slblr` is the program.
fn shell(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &line.replace("slblr", "\"$0\""), env!("CARGO_BIN_EXE_slblr")]);
    command.current_dir(folder.0.path());
    command
}

#[test]
fn a_hangup_ends_a_run_only_without_nohup() {
    let folder = Folder::new();
    folder.ok("generate assignment --machines 40 --jobs 400 --to hard.txt");
    for (start, stop) in [("nohup", "iteration_limit"), ("", "interrupted")] {
        let line =
            format!("exec {start} slblr solve hard.txt --max-iterations 30000 --time-limit 600 --json");
        let mut command = shell(&folder, &line);
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        progress.find(|line| line.contains("iteration")).unwrap();
        assert!(shell(&folder, &format!("kill -HUP {}", child.id())).status().unwrap().success());
        let outcome: serde_json::Value =
            serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(outcome["stop"], stop);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_in_shared_memory_is_replaced() {
    let (folder, shared) = (Folder::new(), Folder(tempfile::tempdir_in("/dev/shm").unwrap()));
    let place = shared.0.path().display();
    shared.write("out.sol", "an older solution\n");
    folder.ok(&format!("solve tiny.txt --solution {place}/out.sol --checkpoint {place}/saved"));
    assert_eq!(shared.read("out.sol"), SOLUTION);
    folder.ok(&format!("solve tiny.txt --resume {place}/saved"));
    folder.ok(&format!("export tiny.txt --to {place}/out.mps"));
    assert!(shared.read("out.dec").contains("NBLOCKS"));
}

#[test]
fn a_solution_and_the_report_can_share_a_file() {
    let folder = Folder::new();
    for (flags, before) in [("/dev/stdout > out", ""), ("/dev/fd/1 >> out", "older\n"), ("out > out", "")] {
        folder.write("out", "older\n");
        assert!(
            shell(&folder, &format!("slblr solve tiny.txt -q --solution {flags}"))
                .output()
                .unwrap()
                .status
                .success()
        );
        assert!(folder.read("out").starts_with(&format!("{before}{SOLUTION}Status ")), "{flags}");
    }
    assert!(
        shell(&folder, "slblr solve tiny.txt -q --solution /dev/fd/3 3> out")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(folder.read("out"), SOLUTION);
}

#[test]
fn a_checkpoint_to_a_pipe_is_refused() {
    let folder = Folder::new();
    assert!(shell(&folder, "mkfifo pipe").status().unwrap().success());
    for pipe in ["pipe", "/dev/stdout"] {
        folder.fails(&format!("solve tiny.txt --checkpoint {pipe}"), 1, "needs a regular file");
    }
    folder.ok("solve tiny.txt --checkpoint /dev/null");
}

#[test]
fn one_of_a_kind_is_counted_in_the_singular() {
    let folder = Folder::new();
    folder.write("one.lp", "min x st r: x >= 1 end");
    assert!(folder.ok("inspect one.lp --plot one.svg").contains("1 row, 1 column (0 integer), 1 entry\n"));
    assert!(folder.read("one.svg").contains("1 row down, 1 column across"));
}

#[test]
fn the_next_write_removes_abandoned_drafts_and_nothing_else() {
    let folder = Folder::new();
    let abandoned = ".slblr-draft-Abandoned123.tmp";
    let in_use = ".slblr-draft-InUse1234567.tmp";
    let kept = [in_use, ".slblrconfig", ".slblr-draft-notes.tmp"];
    for name in kept.into_iter().chain([abandoned]) {
        folder.write(name, "text");
    }
    let lock = std::fs::File::open(folder.0.path().join(in_use)).unwrap();
    lock.lock().unwrap();
    folder.ok("solve tiny.txt --solution out.sol");
    assert!(!folder.0.path().join(abandoned).exists());
    assert_eq!(kept.map(|name| folder.read(name)), ["text"; 3]);
}

#[test]
fn runs_that_are_killed_while_they_write_leave_one_draft_at_most() {
    let folder = Folder::new();
    let drafts = || {
        let entries = std::fs::read_dir(folder.0.path()).unwrap();
        entries
            .filter(|entry| entry.as_ref().unwrap().file_name().to_string_lossy().starts_with(".slblr"))
            .count()
    };
    for _ in 0..3 {
        // A signal ends the run once its file outgrows the limit.
        let line =
            "ulimit -c 0; ulimit -f 1; exec slblr generate assignment --machines 20 --jobs 200 --to big.txt";
        assert_eq!(shell(&folder, line).status().unwrap().code(), None);
        assert_eq!(drafts(), 1);
    }
    folder.ok("generate assignment --to big.txt");
    assert_eq!(drafts(), 0);
}
