//! The best multipliers as CSV.

use super::schedules::csv;
use crate::families::schedule::Table;
use crate::solver::Solver;

pub fn named(solver: &Solver) -> Vec<(String, f64)> {
    solver.named_multipliers()
}

/// A line for each coupling row, and then one for each copy of a linking column.
pub fn write(solver: &Solver) -> String {
    let rows = named(solver).into_iter().map(|(row, multiplier)| vec![row, multiplier.to_string()]);
    csv(&Table { heading: &["row", "multiplier"], rows: rows.collect() })
}
