//! Exported models in HiGHS, SCIP and CBC, and their solutions in `check`.

use std::process::Command;

use slblr::internal::mps;
use slblr::{Model, Sense};

use crate::Folder;

/// Solves each file that it is given, and writes a solution beside it.
const HIGHS_AND_SCIP: &str = "
import sys, highspy, pyscipopt
for file in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(file)
    highs.run()
    highs.writeSolution(file + '.highs', 0)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(file)
    scip.optimize()
    scip.writeBestSol(file + '.scip')
";

/// A model in which every row, range, bound and integer counts.
fn model(sense: Sense, columns: &[&str], rows: &[&str]) -> Model {
    let (mut model, gain) = (Model::new(sense), if sense == Sense::Maximize { 1.0 } else { -1.0 });
    let x = [
        model.add_integer(columns[0], 3.0 * gain, 0.0..),
        model.add_continuous(columns[1], -gain, ..=-1.0),
        model.add_binary(columns[2], 2.0 * gain),
        model.add_continuous(columns[3], gain, ..),
    ];
    model.add_row(rows[0], [(x[0], 2.0), (x[2], 0.5)], ..=7.5);
    model.add_row(rows[1], [(x[1], 1.0), (x[2], 1.0)], -4.0..=9.0);
    model.add_row(rows[2], [(x[3], 2.0), (x[0], 1.0)], -2.0..=-2.0);
    model.add_row(rows[3], [(x[0], 1.0)], ..);
    model.set_constant(10.0 * gain);
    model
}

/// The size of the optimum of [`model`].
const OPTIMUM: f64 = 23.5;

#[test]
#[ignore = "needs CBC, HiGHS and SCIP, which scripts/test installs"]
fn an_export_means_the_same_to_other_solvers() {
    let long = ["w".repeat(300), "w".repeat(301), "é".repeat(100)];
    let names = "a b|a_b|ab|x 1|$x|$ x|*y|RHS|rhs|RANGES|BOUNDS|ENDATA|NAME|ROWS|OBJSENSE|MAX|SOS|S1|MARKER|'MARKER'|\
                 'INTORG'|+|-|-1|1|1e5|é|東京|N|UP|FREE|objective|bound|range|#|a\\b|x|abcdefgh|abcdefghi|%s";
    let names: Vec<&str> = names.split('|').chain(long.iter().map(String::as_str)).collect();
    let (folder, mut cases) = (Folder::new(), Vec::new());
    let mut add = |model: Model, optimum: f64| {
        let (file, mut text) = (format!("{}.mps", cases.len()), Vec::new());
        mps::write(&model, &mut text).unwrap();
        folder.write(&file, &String::from_utf8(text).unwrap());
        cases.push((file, optimum));
    };
    for (position, group) in names.windows(8).enumerate() {
        let (sense, optimum) = [(Sense::Maximize, OPTIMUM), (Sense::Minimize, -OPTIMUM)][position % 2];
        add(model(sense, &group[..4], &group[4..]), optimum);
        add(model(sense, &group[4..], &group[..4]), optimum);
    }
    let mut cases: Vec<_> = cases.into_iter().map(|(file, optimum)| (file.clone(), file, optimum)).collect();
    folder.write("awkward", include_str!("../samples/faults/awkward_names.mps"));
    folder.ok("export awkward --to out.mps");
    cases.push(("awkward".to_owned(), "out.mps".to_owned(), 13.0));

    let run = |command: &mut Command| {
        let output = command.current_dir(folder.0.path()).output().unwrap();
        assert!(output.status.success(), "{command:?}: {output:?}");
    };
    let python = std::env::var("SLBLR_SOLVER_PYTHON").unwrap_or_else(|_| "python3".to_owned());
    run(Command::new(python).args(["-c", HIGHS_AND_SCIP]).args(cases.iter().map(|case| &case.1)));
    for (source, file, optimum) in &cases {
        run(Command::new("cbc").args([file, "-solve", "-solution", &format!("{file}.cbc")]));
        for solver in ["highs", "scip", "cbc"] {
            let said = folder.ok(&format!("check {source} {file}.{solver}"));
            assert_eq!(said, format!("feasible, objective {optimum}\n"), "{solver}: {}", folder.read(file));
        }
    }
}

#[test]
fn a_maximisation_is_negated_unless_objsense_is_asked_for() {
    let folder = Folder::new();
    folder.write("m.mps", include_str!("../samples/faults/awkward_names.mps"));
    assert!(folder.run("export m.mps --to negated.mps").err.contains("the objective is negated"));
    folder.ok("export m.mps --objsense --to kept.mps");
    for (file, has_objsense) in [("negated.mps", false), ("kept.mps", true)] {
        assert_eq!(folder.read(file).contains("OBJSENSE"), has_objsense);
        let outcome = folder.json(&format!("solve {file}"));
        assert!(outcome["sense"] == "max" && outcome["objective"] == 13.0, "{outcome}");
    }
    folder.write("theirs.sol", "objective value: -13\noak_1 3\n_RHS 2\n");
    assert_eq!(folder.ok("check m.mps theirs.sol"), "feasible, objective 13\n");
    folder.write("ours.sol", "=obj= -13\noak 1 3\nRHS 2\n");
    folder.fails("check m.mps ours.sol", 1, "its objective is 13 and not -13");
}
