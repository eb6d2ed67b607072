//! `slblr STUB -AMPL`. The Python tests call it through Pyomo.

use crate::Folder;

const VAN: &str = include_str!("../samples/nl/van.nl");

/// The .sol file's message, and the lines below "Options".
fn answer(text: &str, words: &str, options: &str) -> (String, String) {
    let folder = Folder::new();
    folder.write("van.v2.nl", text);
    let output = folder.command(words).env("slblr_options", options).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let (message, rest) = folder
        .read("van.v2.sol")
        .split_once("\n\nOptions\n")
        .map(|(a, b)| (a.to_owned(), b.to_owned()))
        .unwrap();
    (String::from_utf8(output.stdout).unwrap() + &message, rest.trim_end().replace('\n', " "))
}

#[test]
fn the_answer_has_the_duals_the_values_and_the_status() {
    let (message, rest) = answer(VAN, "van.v2 -AMPL", "outlev=0");
    assert_eq!(message, format!("slblr {}: optimal; objective 22; bound 22", slblr::VERSION));
    assert_eq!(rest, "3 1 1 0 4 4 5 5 1.0 0.0 0.0 0.0 0.5 0.0 1.0 0.0 2.0 objno 0 0");
    assert_eq!(answer(&VAN.replace("1 8.5", "1 1"), "van.v2.nl -AMPL", "").1, "3 1 1 0 4 0 5 0 objno 0 200");
    let with_tolerance = VAN.replace("g3 1 1 0", "g3 1 3 0 1e-8");
    assert_eq!(
        answer(&with_tolerance, "van.v2 -AMPL timelim=0", "warmstart 0").1,
        "5 1 3 0 4 0 5 0 1e-8 objno 0 470"
    );
}

#[test]
fn options_come_from_the_environment_and_from_the_line() {
    let (log, _) = answer(
        VAN,
        "van.v2.nl -AMPL seed=8 mipgap=0.001",
        "seed = 7 threads 1 lim:time='9' relax=\"_scon[1]\"",
    );
    assert!(
        log.contains("1 thread, seed 8 and a time limit of 9 s") && log.contains("tied by 1 coupling row"),
        "{log}"
    );

    let folder = Folder::new();
    folder.write("van.nl", VAN);
    folder.fails("van -AMPL time_limt=3", 2, "time_limit");
    folder.fails("van -AMPL seed", 2, "seed needs a value");
    folder.fails("car -AMPL", 1, "car.nl: cannot be read");
    assert!(!folder.0.path().join("van.sol").exists() && folder.ok("-v").contains(slblr::VERSION));
}
