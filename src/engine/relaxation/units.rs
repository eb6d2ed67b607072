//! The unit of each priced row. One step size serves all multipliers, so a row's unit decides how fast its own moves.
//!
//! A row's activity jumps by about J when its price changes by about its own size P. The dual function then curves by
//! J/P in that price, and a unit of √(J/P) makes it curve alike in all.

use super::HANDFUL;
use crate::model::Model;

/// Rows are left as they are unless their units would differ by more than this factor.
const WIDEST_SPREAD: f64 = 2.0;
/// The same for a handful of rows, whose steps people follow by hand.
const WIDEST_SPREAD_OF_HANDFUL: f64 = 16.0;
/// P is a rough guess, so it may change a unit by this factor at most.
const MOST_CORRECTION: f64 = 8.0;

/// How a priced row responds to its price.
struct Response {
    /// J.
    jump: f64,
    /// J·P, which is 0 if no column has a cost.
    stake: f64,
}

impl Response {
    /// A column's cost is shared among the priced rows that hold it, which `heights` counts.
    fn of_row(model: &Model, row: usize, heights: &[f64]) -> Self {
        let mut jump = 0f64;
        let mut reach = 0.0;
        let mut cost = 0.0;
        for (column, value) in model.matrix.line(row) {
            let range = range(model, column);
            let swing = value.abs() * range;
            jump = jump.max(swing);
            reach += swing;
            cost += model.cost[column].abs() * range / heights[column];
        }
        Self { jump, stake: jump * cost / reach }
    }

    fn of_copy(model: &Model, column: usize) -> Self {
        let jump = range(model, column);
        Self { jump, stake: model.cost[column].abs() * jump }
    }
}

/// The distance between a column's bounds, or 1 if it lacks one.
fn range(model: &Model, column: usize) -> f64 {
    let width = model.upper[column] - model.lower[column];
    if width.is_finite() { width } else { 1.0 }
}

/// Powers of two: for each of `rows`, and then for the agreement of each of the `linking` columns' copies.
pub fn units(model: &Model, rows: &[usize], linking: &[usize]) -> Vec<f64> {
    let mut heights = vec![0.0; model.column_count()];
    for (column, _) in rows.iter().flat_map(|&row| model.matrix.line(row)) {
        heights[column] += 1.0;
    }
    let of_rows = rows.iter().map(|&row| Response::of_row(model, row, &heights));
    let of_copies = linking.iter().map(|&column| Response::of_copy(model, column));
    let responses: Vec<Response> = of_rows.chain(of_copies).collect();

    let stakes = || responses.iter().map(|response| response.stake).filter(|stake| stake.is_normal());
    let mean = (stakes().map(f64::ln).sum::<f64>() / stakes().count() as f64).exp();
    let unit = |&Response { jump, stake }: &Response| {
        let correction = if stake.is_normal() { (mean / stake).sqrt() } else { 1.0 };
        (jump * correction.clamp(1.0 / MOST_CORRECTION, MOST_CORRECTION)).log2().round().exp2()
    };
    let units: Vec<f64> = responses.iter().map(unit).collect();

    let known = || units.iter().copied().filter(|unit| unit.is_normal());
    let spread = if units.len() <= HANDFUL { WIDEST_SPREAD_OF_HANDFUL } else { WIDEST_SPREAD };
    let even = known().fold(0.0, f64::max) <= spread * known().fold(f64::INFINITY, f64::min);
    units.iter().map(|&unit| if even || !unit.is_normal() { 1.0 } else { unit }).collect()
}
