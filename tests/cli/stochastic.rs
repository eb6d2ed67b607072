use std::io::Write;

use crate::Folder;

fn newsvendor() -> Folder {
    let folder = Folder::new();
    folder.write("news.cor", include_str!("../samples/smps/news.cor"));
    folder.write("news.time", include_str!("../samples/smps/news.tim"));
    let file = std::fs::File::create(folder.0.path().join("news.sto.gz")).unwrap();
    let mut packed = flate2::write::GzEncoder::new(file, Default::default());
    packed.write_all(include_bytes!("../samples/smps/news.sto")).unwrap();
    folder
}

#[test]
fn a_planner_gets_the_first_stage_the_scenarios_and_the_two_values() {
    let folder = newsvendor();
    let line = "solve news.cor --max-iterations 2000 --value-of-information --scenarios s.csv --chart s.svg --solution s.sol";
    let report = folder.ok(line);
    assert!(
        ["Stage 1    ORDER = 5\n", "EVPI       8.7 ", "VSS        0.5 "]
            .iter()
            .all(|own| report.contains(own)),
        "{report}"
    );
    assert!(
        folder.read("s.csv").starts_with("scenario,probability,cost\nLOW,0.4,0\n")
            && folder.read("s.svg").contains("expected: −9")
    );
    let json = folder.json(line);
    assert!(
        json["first_stage"]["ORDER"] == 5.0
            && json["scenarios"] == 3
            && json["ranks"] == 1
            && json["value_of"]["proved"] == true
    );
    folder.ok("export news.cor --to news.mps");
    assert_eq!(folder.ok("check news.cor s.sol"), folder.ok("check news.mps s.sol"));
    folder.fails("solve news.cor --solution news.time", 2, "news.time");
    folder.fails("solve tiny.txt --value-of-information", 2, "needs a stochastic program");
}

#[test]
fn a_core_file_is_a_plain_model_only_if_both_companions_are_missing() {
    let folder = newsvendor();
    folder.fails("solve news.time", 1, "give its .cor file");
    std::fs::remove_file(folder.0.path().join("news.time")).unwrap();
    folder.fails("solve news.cor", 1, "no .tim file");
    std::fs::remove_file(folder.0.path().join("news.sto.gz")).unwrap();
    let ended = folder.run("solve news.cor");
    assert!(
        ended.err.contains("solved as a plain model") && ended.out.contains("Objective  -12 "),
        "{}",
        ended.out
    );
}

const LP_CORE: &str =
    "min COST: 2 ORDER - 5 SELL\nst\nSTORE: ORDER <= 20\nSTOCK: SELL - ORDER <= 0\nDEMAND: SELL <= 4\nend\n";
const HIGH_DEMAND: &str = "STOCH\nINDEP\n RHS DEMAND 10 .5\n RHS DEMAND 12 .5\nENDATA\n";

fn rename(folder: &Folder, from: &str, to: &str) {
    std::fs::rename(folder.0.path().join(from), folder.0.path().join(to)).unwrap();
}

#[test]
fn a_core_may_be_named_mps_or_lp() {
    let folder = newsvendor();
    folder.ok("export news.cor --to news.mps");
    assert!(folder.run("solve news.mps").err.contains("since news.cor is the core"));
    std::fs::remove_file(folder.0.path().join("news.cor")).unwrap();
    assert!(folder.run("solve news.mps").err.contains("since it is an exported deterministic equivalent"));
    assert_eq!(folder.json("solve news.mps")["objective"], -9.0);

    folder.write("news.mps", include_str!("../samples/smps/news.cor"));
    folder.write("news.LP.gz", LP_CORE);
    for core in ["news.mps", "news.LP.gz"] {
        assert_eq!(folder.json(&format!("solve {core}"))["objective"], -9.0);
        folder.fails(&format!("export {core} --to news.time"), 2, "already an input");
    }
    rename(&folder, "news.sto.gz", "other.sto.gz");
    let ended = folder.run("solve news.mps --no-dec");
    assert!(ended.err.contains("no .sto file") && ended.out.contains("Objective  -12 "), "{}", ended.err);
}

#[test]
fn flags_name_the_other_two_files() {
    let folder = newsvendor();
    folder.write("high.txt", HIGH_DEMAND);
    assert_eq!(folder.json("solve news.cor --stoch high.txt")["objective"], -31.0);
    rename(&folder, "news.time", "stages");
    folder.fails("solve news.cor --stoch high.txt", 1, "name one with --time");
    let files = "news.cor --stoch high.txt --time stages";
    for command in ["solve --solution s.sol", "inspect", "export --to out.mps"] {
        folder.ok(&format!("{command} {files}"));
    }
    assert!(folder.ok(&format!("check {files} s.sol")).contains("-31"));
    folder.fails(&format!("solve {files} --trace high.txt"), 2, "already an input");
    folder.fails("solve news.cor --time missing", 1, "missing: cannot be read");
    folder.fails("solve tiny.txt --time 10", 2, "--time-limit");
}

#[test]
fn a_list_names_the_three_files_from_its_own_folder() {
    let folder = newsvendor();
    std::fs::create_dir(folder.0.path().join("runs")).unwrap();
    folder.write("runs/high demand.sto", HIGH_DEMAND);
    for (list, objective) in [
        ("../news.cor\n../news.time\n../news.sto\n", -9.0),
        ("../news.cor ../news.time ../news.sto.gz", -9.0),
        ("\u{feff}* a list\r\n\r\nhigh demand.sto # new\r\n\"..\\news.cor\"\r\n  ../news.time\r\n", -31.0),
    ] {
        folder.write("runs/a.smps", list);
        assert_eq!(folder.json("solve runs/a.smps")["objective"], objective, "{list}");
    }
    assert_eq!(folder.json("solve runs/a.smps --stoch news.sto.gz")["objective"], -9.0);
    folder.fails("export runs/a.smps --to news.cor", 2, "already an input");
    for (list, words) in [
        ("news.cor\nnews.time\nnone.sto\n", "a.smps, line 3: there is no stoch file \"none.sto\""),
        ("news.cor\nnews.sto\n", "line 2: the list names no time file"),
        ("news.cor\nnews.time\nnews.sto\nb.sto\n", "line 4: expected one core, one time and one stoch file"),
    ] {
        folder.write("a.smps", list);
        folder.fails("solve a.smps", 1, words);
    }
    folder.ok("generate stochastic --scenarios 2 --to joined.smps");
    folder.ok("inspect joined.smps");
}
