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
