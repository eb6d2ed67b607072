//! The command line's contract.
#![cfg(not(target_arch = "wasm32"))]

mod ampl;
mod certificates;
mod commitment;
mod faults;
#[cfg(unix)]
mod limits;
mod long_runs;
mod manual;
mod mathprog;
#[cfg(all(feature = "mpi", unix))]
mod mpi;
mod other_solvers;
#[cfg(unix)]
mod outputs;
mod results;
mod routing;
mod stochastic;
mod tables;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

struct Folder(tempfile::TempDir);

struct Ended {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("tiny.txt", include_str!("../samples/assignment.txt"));
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_slblr"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    fn run(&self, line: &str) -> Ended {
        let output = self.command(line).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Ended { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    fn ok(&self, line: &str) -> String {
        let ended = self.run(line);
        assert_eq!(ended.code, 0, "{line}: {}", ended.err);
        ended.out
    }

    fn json(&self, line: &str) -> Value {
        let text = self.ok(&format!("{line} --json"));
        assert!(!text.contains("contradicts"), "{line}: {text}");
        serde_json::from_str(&text).unwrap()
    }

    fn fails(&self, line: &str, code: i32, message: &str) {
        let ended = self.run(line);
        assert!(
            ended.code == code && ended.err.contains(message) && ended.out.is_empty(),
            "{line}: {} {}",
            ended.code,
            ended.err
        );
    }
}

#[test]
fn a_doubt_about_the_format_is_told_and_can_be_settled() {
    let folder = Folder::new();
    folder.write("down.csv", include_str!("../samples/faults/sheet_jobs_down_2x3.csv"));
    assert!(folder.run("inspect down.csv").err.contains("read as an assignment: 2 machines, 3 jobs"));
    assert_eq!(folder.json("solve down.csv")["objective"], 6.0);
    assert_eq!(folder.json("solve down.csv --format assignment")["objective"], 10.0);
    folder.fails("export down.csv --to out.mps --format jobshop", 1, "read as a job shop");
}

#[test]
fn json_has_every_promised_field() {
    let result = Folder::new().json("solve tiny.txt");
    let fields = "status stop sense objective bound gap lagrangian_bound seconds seconds_to_best iterations blocks \
                  coupling_rows found_by bound_by";
    fields.split_whitespace().for_each(|field| assert!(!result[field].is_null(), "{field}"));
    assert_eq!([&result["status"], &result["stop"], &result["sense"]], ["optimal", "proved", "min"]);
    assert_eq!([&result["objective"], &result["bound"], &result["gap"]], [15.0, 15.0, 0.0]);
    assert_eq!(Folder::new().json("solve tiny.txt --maximize")["objective"], 22.0);
}

#[test]
fn an_infeasible_model_is_a_finished_run() {
    let folder = Folder::new();
    folder.write("tight.txt", "2 3\n1 1 1\n1 1 1\n2 2 2\n2 2 2\n3 3\n");
    let result = folder.json("solve tight.txt --solution none.sol");
    assert!(result["status"] == "infeasible" && result["objective"].is_null() && result["gap"].is_null());
    assert!(!folder.0.path().join("none.sol").exists());
}

#[test]
fn generate_solve_and_check_work_together() {
    let folder = Folder::new();
    folder.ok("generate assignment --type c --machines 5 --jobs 40 --seed 4 --to plan.txt");
    assert_eq!(
        folder.ok("generate assignment --type C --machines 5 --jobs 40 --seed 4"),
        folder.read("plan.txt")
    );
    let summary = folder
        .ok("solve plan.txt --max-iterations 500000 --solution plan.sol --trace plan.csv --plot plan.svg");
    assert!(summary.starts_with("Status     optimal\n"), "{summary}");
    assert!(folder.ok("check plan.txt plan.sol").starts_with("feasible, objective "));
    assert!(folder.read("plan.csv").starts_with("seconds,iteration,phase,objective,bound,"));
    assert!(folder.read("plan.svg").contains("<polyline"));
}

#[test]
fn limits_end_the_run() {
    let folder = Folder::new();
    folder.ok("generate assignment --machines 20 --jobs 200 --to hard.txt");
    assert_eq!(folder.json("solve hard.txt --max-iterations 50")["iterations"], 50);
    assert_eq!(folder.json("solve hard.txt --time-limit 0")["stop"], "time_limit");
    assert_eq!(folder.json("solve hard.txt --max-iterations 99999 --gap 0.05")["stop"], "gap");
    assert_eq!(folder.json("solve hard.txt --max-iterations 99999 --target 20000")["stop"], "target");
}

#[test]
fn check_names_the_fault() {
    let folder = Folder::new();
    for (solution, message) in [
        ("x_1_1 1\nx_1_2 1\nx_2_3 1\n", "row capacity_1 adds up to 4, but must be at most 2"),
        ("x_1_3 1\nx_2_1 1\n", "row job_2 adds up to 0, but must be 1"),
        ("=obj= 14\nx_1_3 1\nx_2_1 1\nx_2_2 1\n", "its objective is 15 and not 14"),
        ("x_1_3 1\nx_9_9 1\n", "bad.sol, line 2: the model has no column \"x_9_9\""),
    ] {
        folder.write("bad.sol", solution);
        folder.fails("check tiny.txt bad.sol", 1, message);
    }
}

#[test]
fn bad_input_and_bad_usage_have_their_codes() {
    let folder = Folder::new();
    folder.write("cut.txt", "2 3\n4 6 5\n");
    folder.fails("solve cut.txt", 1, "cut.txt, line 2: the file ends before");
    folder.fails("solve missing.txt", 1, "missing.txt: cannot be read");
    folder.fails("solve tiny.txt --solution no/such/folder.sol", 1, "its folder does not exist");
    folder.fails("solve tiny.txt --solution ./tiny.txt", 2, "already an input or output");
    folder.fails("solve tiny.txt --zeta 2", 2, "zeta must be between 0 and 1");
    folder.fails("solve tiny.txt --time-limit -1", 2, "expected seconds");
    folder.fails("solve tiny.txt --method magic", 2, "possible values");
}

#[test]
fn export_writes_the_model_and_its_blocks() {
    let folder = Folder::new();
    folder.ok("export tiny.txt --to tiny.mps");
    assert!(folder.read("tiny.mps").contains("x_2_3     objective  9"));
    assert!(folder.read("tiny.dec").contains("BLOCK 2\ncapacity_2\nMASTERCONSS\njob_1\n"));
}

#[test]
fn inspect_finds_and_saves_blocks() {
    let folder = Folder::new();
    folder.ok("generate assignment --machines 4 --jobs 30 --to plan.txt");
    folder.ok("export plan.txt --to plan.mps");
    let shown = folder.ok("inspect plan.mps --no-dec --save-dec found.dec --plot plan.svg");
    assert!(
        shown.contains("4 knapsacks of 1 row and 30 columns")
            && shown.contains("by pricing the rows named job_"),
        "{shown}"
    );
    assert_eq!(folder.read("found.dec"), folder.read("plan.dec"));
    assert_eq!(folder.json("inspect plan.mps --dec found.dec")["coupling_rows"], 30);
    assert!(folder.read("plan.svg").contains("<polygon"));
}

#[test]
fn relax_overrules_the_dec_file_and_detection() {
    let folder = Folder::new();
    folder.write("plant.lp", include_str!("../samples/plant.lp"));
    folder.write("plant.dec", include_str!("../samples/plant.dec"));
    let optimum = folder.json("solve plant.lp")["objective"].clone();
    for (flags, rows) in [("--relax limit_*", 2), ("--relax limit_1 --relax dem?nd", 2), ("--relax *", 3)] {
        assert_eq!(folder.json(&format!("inspect plant.lp {flags}"))["coupling_rows"], rows);
        let outcome = folder.json(&format!("solve plant.lp {flags}"));
        assert_eq!((&outcome["coupling_rows"], &outcome["objective"]), (&rows.into(), &optimum));
    }
    let hint = "--relax 'limit' matches no row of plant.lp; its families of rows are limit, demand";
    folder.fails("solve plant.lp --relax limit", 2, hint);
    folder.ok("generate jobshop --to shop.json");
    folder.fails("solve shop.json --relax *", 2, "needs a model that is written in rows");
}

#[test]
fn bench_tabulates_and_catches_a_contradiction() {
    let folder = Folder::new();
    folder.write(
        "expected.csv",
        "file,sense,status,objective\ntiny.txt,min,optimal,15\ntiny.txt,max,optimal,22\n",
    );
    let table = folder.ok("bench . --seeds 2 --max-iterations 100000 --table out.md --plot out.svg");
    assert!(
        table.contains("| tiny.txt | 15 | 15 | 15 | 2/2 |")
            && table.contains("| tiny.txt | 22 | 22 | 22 | 2/2 |"),
        "{table}"
    );
    assert!(folder.read("out.md") == table && folder.read("out.svg").contains("Time to the expected value"));
    folder.write("expected.csv", "file,sense,status,objective\ntiny.txt,min,best_known,14\n");
    let ended = folder.run("bench . --no-peer --max-iterations 100000");
    assert!(ended.code == 1 && ended.out.contains("WRONG"));
}

#[test]
fn bench_sums_up_by_kind_and_draws_a_profile() {
    let folder = Folder::new();
    folder.write(
        "expected.csv",
        "file,sense,status,objective,kind\ntiny.txt,min,optimal,15,low\ntiny.txt,max,optimal,22,high\n",
    );
    let table = folder.ok("bench . --seeds 1 --no-dec --max-iterations 100000 --profile out.svg");
    assert!(
        table.contains("| low | 1 | 1 | 1 | 0% | 0% |") && table.contains("| All | 2 | 2 | 2 |"),
        "{table}"
    );
    assert!(folder.read("out.svg").contains("Time to the gap that both reach"));
}

#[test]
fn bench_reads_its_list_as_spreadsheets_save_it() {
    let folder = Folder::new();
    let clean = "file,sense,status,objective\ntiny.txt,max,optimal,22\n";
    for list in [
        clean.replace(',', "\t"),
        format!("sep=;\r\n{}", clean.replace(',', ";").replace('\n', "\r\n")),
        format!("My runs, 2024\n,,,\n{}", clean.replace('\n', "\n  \n")),
        format!("\u{feff}{}", clean.replace("file", "\"File\"").replace("max", " MAX ")),
    ] {
        folder.write("expected.csv", &list);
        let table = folder.ok("bench . --seeds 1 --no-peer --max-iterations 100000");
        assert!(table.contains("| tiny.txt | 22 | 22 | 22 | 1/1 |"), "{list}");
    }
    for (list, message) in [
        (clean.replace("max", "\u{1b}[32mmax"), "found \"\u{fffd}[32mmax\""),
        (clean.replace("\ntiny", "\n\ntinny"), "line 3: the folder has no file \"tinny.txt\""),
        (clean.replace("22", "22,5"), "line 2: this line has 5 cells, and the heading has 4"),
        (
            clean.replace(',', ";").replace("22", "22,5"),
            "line 2: the objective is \"22,5\"; write it with a decimal point",
        ),
        (clean.replace("status", "state"), "line 1: there is no column \"status\""),
    ] {
        folder.write("expected.csv", &list);
        folder.fails("bench .", 1, message);
    }
}

#[test]
fn the_six_variable_experiment_prints_its_table() {
    let folder = Folder::new();
    let table = folder.ok("experiment six-variables --plot six.svg");
    let last = |name: &str| -> f64 {
        let line = table.lines().find(|line| line.starts_with(&format!("| {name} |"))).unwrap();
        line.split('|').nth(4).unwrap().trim().replace('−', "-").parse().unwrap()
    };
    assert!(
        last("SLBLR") < 1e-6 && last("SLBLR") < last("SLR") && folder.read("six.svg").contains("SLR"),
        "{table}"
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_still_reports_and_writes_the_solution() {
    let folder = Folder::new();
    folder.ok("generate assignment --machines 40 --jobs 400 --to hard.txt");
    let mut command = folder.command("solve hard.txt --time-limit 600 --json --solution hard.sol");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    progress.find(|line| line.contains("cost") && !line.contains("cost none")).unwrap();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && result["stop"] == "interrupted" && result["status"] == "feasible");
    folder.ok("check hard.txt hard.sol");
}

#[test]
fn each_scheduling_family_is_generated_solved_drawn_and_checked() {
    let folder = Folder::new();
    for (family, heading) in [
        ("jobshop --jobs 5 --machines 3", "job,attempt,"),
        ("jobshop --jobs 5 --machines 3 --capacity 1 --defect 0", "job,attempt,"),
        ("plant --orders 5", "order,step,"),
        ("plant --orders 5 --objective weighted-lateness --storage zero-wait", "order,step,"),
        ("timed-assignment --machines 4 --jobs 12", "job,machine,"),
    ] {
        folder.ok(&format!("generate {family} --to plan.json"));
        let outcome = folder.json(
            "solve plan.json --max-iterations 300 --solution plan.sol --gantt plan.svg --schedule plan.csv",
        );
        assert!(outcome["bound"].as_f64().unwrap() <= outcome["objective"].as_f64().unwrap(), "{family}");
        assert!(folder.read("plan.csv").starts_with(heading) && folder.read("plan.svg").contains("period"));
        assert!(folder.ok("inspect plan.json").contains("dynamic programming"));
        folder.ok("export plan.json --to plan.mps");
        for model in ["plan.json", "plan.mps"] {
            assert!(folder.ok(&format!("check {model} plan.sol")).starts_with("feasible"), "{family}");
        }
    }
    folder.fails("solve plan.json --maximize", 2, "cannot be maximised");
    folder.fails("solve tiny.txt --gantt plan.svg", 2, "need a scheduling problem");
    folder.fails("solve tiny.txt --schedule plan.csv", 2, "or a routing model");
}
