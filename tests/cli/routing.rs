//! Routing models, from `generate` to the table of stops.

use crate::Folder;

#[test]
fn a_generated_model_is_explained_proved_and_listed() {
    let folder = Folder::new();
    folder.ok("generate routing --customers 12 --vehicles 3 --seed 2 --to vans.mps");
    assert!(folder.read("vans.mps").contains("\nROWS\n"));
    let meaning = "3 identical vehicles, with a capacity and time windows";
    assert!(folder.ok("inspect vans.mps").contains(meaning));
    assert_eq!(folder.json("inspect vans.mps")["meaning"], meaning);

    let outcome =
        folder.json("solve vans.mps --max-iterations 5000 --schedule stops.csv --solution vans.sol");
    assert_eq!(outcome["status"], "optimal");
    assert_ne!(outcome["bound_by"], "backend");
    let (table, solution) = (folder.read("stops.csv"), folder.read("vans.sol"));
    assert!(table.starts_with("vehicle,position,stop\n") && table.lines().count() == 13, "{table}");
    let mut last = "0";
    for line in table.lines().skip(1) {
        let [vehicle, position, stop] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let from = if position == "1" { "0" } else { last };
        assert!(solution.contains(&format!("\nx_{from}_{stop}_{vehicle} 1\n")), "{line}");
        last = stop;
    }
}

#[test]
fn the_lp_file_is_the_same_model_and_always_has_a_solution() {
    let folder = Folder::new();
    for (seed, flags) in ["--no-time-windows", "--window 0", "--window 30"].into_iter().enumerate() {
        let [as_mps, as_lp] = ["vans.mps", "vans.lp"].map(|file| {
            folder.ok(&format!(
                "generate routing --customers 9 --vehicles 4 {flags} --seed {seed} --to {file}"
            ));
            folder.json(&format!("solve {file} --max-iterations 5000"))["objective"].as_f64().unwrap()
        });
        assert_eq!(as_mps, as_lp);
    }
    assert!(folder.read("vans.lp").contains("\nSubject To\n"));
    folder.fails("solve vans.lp --gantt plan.svg", 2, "need a scheduling problem");
}
