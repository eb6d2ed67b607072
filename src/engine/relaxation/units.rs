//! The unit of each priced row. One step size serves all multipliers, so a row's unit decides how fast its own moves.
//!
//! A row's activity jumps by about J when its price changes by about its own size P. The dual function then curves by
//! J/P in that price, and a unit of √(J/P) makes it curve alike in all.

use crate::model::Model;

/// Rows are left as they are unless their units would differ by more than this factor.
const WIDEST_SPREAD: f64 = 2.0;
/// The same for a handful of rows, whose steps people follow by hand.
const WIDEST_SPREAD_OF_HANDFUL: f64 = 16.0;
const HANDFUL: usize = 8;
/// P is a rough guess, so it may change a unit by this factor at most.
const MOST_CORRECTION: f64 = 8.0;

/// Powers of two: for each of `rows`, and then for the agreement of each of the `linking` columns' copies.
pub fn units(model: &Model, rows: &[usize], linking: &[usize]) -> Vec<f64> {
    let range = |column: usize| {
        Some(model.upper[column] - model.lower[column]).filter(|width| width.is_finite()).unwrap_or(1.0)
    };
    let mut heights = vec![0.0; model.column_count()];
    rows.iter().flat_map(|&row| model.matrix.line(row)).for_each(|(column, _)| heights[column] += 1.0);
    // J, and J·P, which is 0 if no column has a cost.
    let of_row = |&row: &usize| {
        let ([mut jump, mut reach, mut cost], terms) = ([0f64; 3], model.matrix.line(row));
        for (column, value) in terms {
            let swing = value.abs() * range(column);
            (jump, reach, cost) = (
                jump.max(swing),
                reach + swing,
                cost + model.cost[column].abs() * range(column) / heights[column],
            );
        }
        (jump, jump * cost / reach)
    };
    let of_copy = |&column: &usize| (range(column), model.cost[column].abs() * range(column));
    let sizes: Vec<(f64, f64)> = rows.iter().map(of_row).chain(linking.iter().map(of_copy)).collect();
    let stakes = || sizes.iter().map(|size| size.1).filter(|stake| stake.is_normal());
    let mean = (stakes().map(f64::ln).sum::<f64>() / stakes().count() as f64).exp();
    let unit = |&(jump, stake): &(f64, f64)| {
        let correction = if stake.is_normal() { (mean / stake).sqrt() } else { 1.0 };
        (jump * correction.clamp(1.0 / MOST_CORRECTION, MOST_CORRECTION)).log2().round().exp2()
    };
    let units: Vec<f64> = sizes.iter().map(unit).collect();
    let known = || units.iter().copied().filter(|unit| unit.is_normal());
    let spread = if units.len() <= HANDFUL { WIDEST_SPREAD_OF_HANDFUL } else { WIDEST_SPREAD };
    let even = known().fold(0.0, f64::max) <= spread * known().fold(f64::INFINITY, f64::min);
    units.iter().map(|&unit| if even || !unit.is_normal() { 1.0 } else { unit }).collect()
}
