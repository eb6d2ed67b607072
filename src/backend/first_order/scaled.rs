//! The LP in units in which a first-order method does well, and how far a point is from its optimum.

use std::sync::Arc;

use super::Point;
use crate::model::numeric::dot;
use crate::model::{Model, Sparse};

/// The passes that bring the largest entry of each row and column near 1 (Ruiz, 2001).
const EQUILIBRATIONS: usize = 8;

#[derive(Clone)]
pub struct ScaledLp {
    pub by_row: Arc<Sparse>,
    pub by_column: Arc<Sparse>,
    pub cost: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    pub sides: Vec<(f64, f64)>,
    /// The model's row behind each of its own, and the number of the model's.
    rows: Vec<usize>,
    model_rows: usize,
    /// An entry is the model's times those of its row and its column.
    row_factors: Vec<f64>,
    column_factors: Vec<f64>,
}

/// Divides each entry by the square roots of the norms of its row and its column. `add` sums up a norm.
fn balance(matrix: &mut Sparse, rows: &mut [f64], columns: &mut [f64], add: impl Fn(f64, f64) -> f64) {
    let mut of_rows = vec![0.0; rows.len()];
    let mut of_columns = vec![0.0; columns.len()];
    for (row, norm) in of_rows.iter_mut().enumerate() {
        for (column, entry) in matrix.line(row) {
            *norm = add(*norm, entry.abs());
            of_columns[column] = add(of_columns[column], entry.abs());
        }
    }
    for (norm, factor) in of_rows.iter_mut().zip(rows).chain(of_columns.iter_mut().zip(columns)) {
        *norm = if *norm > 0.0 { norm.sqrt().recip() } else { 1.0 };
        *factor *= *norm;
    }
    for (row, of_row) in of_rows.iter().enumerate() {
        for place in matrix.span(row) {
            matrix.values[place] *= of_row * of_columns[matrix.indices[place] as usize];
        }
    }
}

impl ScaledLp {
    pub fn new(model: &Model, rows: Vec<usize>, bounds: &[(f64, f64)]) -> Self {
        let mut by_row = Sparse::default();
        for &row in &rows {
            by_row.push(model.matrix.line(row));
        }
        let mut row_factors = vec![1.0; rows.len()];
        let mut column_factors = vec![1.0; bounds.len()];
        for _ in 0..EQUILIBRATIONS {
            balance(&mut by_row, &mut row_factors, &mut column_factors, f64::max);
        }
        // This leaves the matrix a norm of at most 1 (Pock and Chambolle, 2011).
        balance(&mut by_row, &mut row_factors, &mut column_factors, |sum, entry| sum + entry);

        let sign = model.sense.sign();
        let side =
            |(&row, factor): (&usize, &f64)| (model.row_lower[row] * factor, model.row_upper[row] * factor);
        let mut lp = Self {
            by_column: Arc::new(by_row.transposed(bounds.len())),
            by_row: Arc::new(by_row),
            cost: model.cost.iter().zip(&column_factors).map(|(cost, factor)| sign * cost * factor).collect(),
            bounds: Vec::new(),
            sides: rows.iter().zip(&row_factors).map(side).collect(),
            rows,
            model_rows: model.row_count(),
            row_factors,
            column_factors,
        };
        lp.set_bounds(bounds);
        lp
    }

    pub fn set_bounds(&mut self, bounds: &[(f64, f64)]) {
        let scaled = |(&(lower, upper), factor): (&(f64, f64), &f64)| (lower / factor, upper / factor);
        self.bounds = bounds.iter().zip(&self.column_factors).map(scaled).collect();
    }

    pub fn scale(&self, values: &[f64], duals: &[f64]) -> Point {
        Point {
            values: values.iter().zip(&self.column_factors).map(|(value, factor)| value / factor).collect(),
            duals: self
                .rows
                .iter()
                .zip(&self.row_factors)
                .map(|(&row, factor)| duals[row] / factor)
                .collect(),
        }
    }

    pub fn unscaled_values(&self, point: &Point) -> Vec<f64> {
        point.values.iter().zip(&self.column_factors).map(|(value, factor)| value * factor).collect()
    }

    pub fn unscaled_duals(&self, point: &Point) -> Vec<f64> {
        let mut duals = vec![0.0; self.model_rows];
        for ((&row, dual), factor) in self.rows.iter().zip(&point.duals).zip(&self.row_factors) {
            duals[row] = dual * factor;
        }
        duals
    }

    /// The size of the costs over that of the sides, which is a guess at the duals' size over the values'.
    pub fn first_weight(&self) -> f64 {
        let ends = self.sides.iter().flat_map(|&(lower, upper)| [lower, upper]);
        let sides: f64 = ends.filter(|end| end.is_finite()).map(|end| end * end).sum();
        Some((dot(&self.cost, &self.cost) / sides).sqrt()).filter(|weight| weight.is_normal()).unwrap_or(1.0)
    }

    /// The larger of two shares: that of the rows' activities by which they are broken, and that of the objective which
    /// the duality gap and the broken rows and signs are worth.
    pub fn error(&self, Point { values, duals }: &Point) -> f64 {
        let primal_objective = dot(&self.cost, values);
        let mut dual_objective = 0.0;
        let mut worth_of_errors = 0.0;
        let mut violations = 0.0;
        let mut activities = 1.0;
        for (row, (&(lower, upper), &dual)) in self.sides.iter().zip(duals).enumerate() {
            let activity = self.by_row.dot(row, values);
            let violation = (lower - activity).max(activity - upper).max(0.0);
            violations += violation.powi(2);
            activities += activity.powi(2);
            worth_of_errors += violation * dual.abs();
            if dual != 0.0 {
                dual_objective += dual * if dual > 0.0 { lower } else { upper };
            }
        }
        for (column, (&(lower, upper), &value)) in self.bounds.iter().zip(values).enumerate() {
            let reduced_cost = self.cost[column] - self.by_column.dot(column, duals);
            let end = if reduced_cost > 0.0 { lower } else { upper };
            if end.is_finite() {
                dual_objective += reduced_cost * end;
            } else {
                worth_of_errors += reduced_cost.abs() * (1.0 + value.abs());
            }
        }
        let gap = (primal_objective - dual_objective).abs() + worth_of_errors;
        (gap / (1.0 + primal_objective.abs())).max((violations / activities).sqrt())
    }
}
