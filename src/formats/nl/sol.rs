//! The .sol file, from which AMPL, JuMP and Pyomo take the result. They read it as text, whatever form the .nl file had.

use super::Header;
use crate::engine::Stop;
use crate::solver::{Outcome, Status};

/// AMPL's `solve_result_num`. Its hundreds say solved (0), infeasible (2), unbounded (3), at a limit (4) or failed (5).
fn result_number(outcome: &Outcome) -> u32 {
    match (outcome.status, outcome.stop) {
        (Status::Optimal, _) => 0,
        // AMPL's solvers call a solution within the gap that was asked for solved.
        (Status::Feasible, Some(Stop::Gap)) => 1,
        (Status::Infeasible, _) => 200,
        (Status::Unbounded, _) => 300,
        (Status::Feasible, _) => 400,
        (Status::Unknown, Some(Stop::Exhausted)) => 500,
        (Status::Unknown, _) => 470,
    }
}

/// `message` has no empty line, since one ends it. `duals` may be empty.
pub fn write(header: &Header, message: &str, outcome: &Outcome, duals: &[f64]) -> String {
    let values = outcome.solution.as_ref().map_or(&[][..], |solution| solution.values());
    let count = header.options.first().and_then(|count| count.parse::<usize>().ok()).unwrap_or(0);
    let usual = ["1", "1", "0"].map(str::to_owned);
    let options =
        header.options.get(1..=count).filter(|options| options.len() >= usual.len()).unwrap_or(&usual);
    // A second option of 3 announces a tolerance, which counts as two options and follows the sizes.
    let tolerance = header.options.get(count.saturating_add(1)).filter(|_| options[1] == "3");

    let mut lines = vec![message.to_owned(), String::new(), "Options".to_owned()];
    lines.push((options.len() + 2 * usize::from(tolerance.is_some())).to_string());
    lines.extend_from_slice(options);
    lines.extend([header.rows, duals.len(), header.columns, values.len()].map(|size| size.to_string()));
    lines.extend(tolerance.cloned());
    lines.extend(duals.iter().chain(values).map(|value| format!("{value:?}")));
    lines.push(format!("objno 0 {}\n", result_number(outcome)));
    lines.join("\n")
}
