//! Recognition of blocks that have a fast oracle.

use crate::model::Model;
use crate::oracle::KnapsackShape;

/// The block as a knapsack, if it is one inequality over integer columns.
pub fn knapsack(model: &Model, rows: &[usize], columns: &[usize]) -> Option<KnapsackShape> {
    let &[row] = rows else { return None };
    if !columns.iter().all(|&column| model.integer[column]) {
        return None;
    }
    let (sign, limit) = match model.row_bounds(row) {
        (f64::NEG_INFINITY, upper) if upper.is_finite() => (1.0, upper),
        (lower, f64::INFINITY) if lower.is_finite() => (-1.0, -lower),
        _ => return None,
    };
    let mut terms: Vec<_> = columns.iter().map(|&column| (0.0, model.bounds(column))).collect();
    for (column, value) in model.matrix.line(row) {
        terms[columns.binary_search(&column).ok()?].0 = sign * value;
    }
    KnapsackShape::new(&terms, limit)
}
