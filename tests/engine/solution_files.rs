//! Solutions as other solvers write them.

use slblr::internal::solution::{self, Claim};

use crate::names::sample;
use crate::reading::{read, saved_forms};

const MODEL: &str = include_str!("../samples/programs/gurobi.mps");

fn claim(bytes: impl AsRef<[u8]>) -> Result<Claim, String> {
    solution::read("file", bytes.as_ref(), &read(MODEL).unwrap()).map_err(|error| error.to_string())
}

#[test]
fn each_solvers_file_gives_the_optimum() {
    for solver in ["highs", "highs-table", "highs-sparse", "scip", "cbc", "cbc-all", "gurobi", "python-mip"] {
        let text = std::fs::read_to_string(sample(&format!("programs/{solver}.sol"))).unwrap();
        for form in saved_forms(&text) {
            let claim = claim(form).unwrap();
            assert_eq!(read(MODEL).unwrap().check(&claim.values).unwrap().objective(), 13.5, "{solver}");
            assert_eq!(claim.objective, (solver != "python-mip").then_some(13.5), "{solver}");
        }
    }
}

#[test]
fn other_spellings_are_read() {
    for text in [
        "solution status: optimal solution found\nobjective value: 4\ny 4 \t(obj:1)",
        "Stopped on time - objective value 4.00000000\n** 1 y 4 0",
        "name,solution\nx,0\ny,4",
        "Columns\nIndex Status Lower Upper Primal Dual Name\n1 BS 0 inf 4 -0 y\nRows",
    ] {
        assert_eq!(claim(text).unwrap().values, [0.0, 4.0, 0.0], "{text}");
    }
}

#[test]
fn a_file_without_a_solution_is_not_taken_for_zeros() {
    for (text, message) in [
        ("Model status\nInfeasible\n\n# Primal solution values\nNone", "line 2: the file holds no solution"),
        ("Model status\nOptimal\n# Columns 3\nx 4", "line 3: the file ends before its 3 columns"),
        ("solution status: infeasible\nno solution available", "line 1: the file holds no solution"),
        ("Infeasible - objective value 3.0\n 0 x 1 0", "line 1: the file holds no solution"),
        ("Optimal - objective value 3.0\n 0 w 1 0", "line 2: the model has no column \"w\""),
        ("Problem: plan\nRows: 3", "line 1: this is a report in GLPK's style"),
    ] {
        assert!(claim(text).unwrap_err().contains(message), "{text}");
    }
}
