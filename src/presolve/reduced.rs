//! The model that a reduction leaves, and the way back from its solutions.

use super::Reduction;
use crate::model::numeric::dot;
use crate::model::{Model, Sparse};

/// What remains of a model. It has no names, and keeps the costs as they are.
pub struct Reduced {
    pub model: Model,
    /// The whole model's column behind each of its columns.
    pub columns: Vec<usize>,
    /// A value for each column of the whole model: that at which it is fixed, or else 0.
    fixed_values: Vec<f64>,
}

impl Reduction {
    /// The value at which a column is fixed, or else 0.
    fn fixed_value(&self, column: usize) -> f64 {
        let (lower, _) = self.bounds[column];
        if self.is_free(column) { 0.0 } else { lower }
    }

    /// Some rows, with the fixed columns moved to their sides. `columns` holds their others, and `place` finds those.
    pub fn block(
        &self,
        model: &Model,
        rows: &[usize],
        columns: &[usize],
        place: impl Fn(usize) -> usize,
    ) -> Model {
        let mut block = Model { matrix: Sparse::with_capacity(rows.len(), 0), ..Model::default() };
        for &column in columns {
            block.add_column("", model.cost[column], self.bounds[column], model.integer[column]);
        }
        for &row in rows {
            let free_terms = model.matrix.line(row).filter(|&(column, _)| self.is_free(column));
            let terms = free_terms.map(|(column, coefficient)| (place(column), coefficient));
            block.push_row("", terms, self.remaining_sides(model, row));
        }
        block
    }

    /// A row's sides less what its fixed columns add up to.
    pub(super) fn remaining_sides(&self, model: &Model, row: usize) -> (f64, f64) {
        let terms = model.matrix.line(row);
        let fixed: f64 = terms.map(|(column, coefficient)| coefficient * self.fixed_value(column)).sum();
        (model.row_lower[row] - fixed, model.row_upper[row] - fixed)
    }

    pub fn apply(&self, model: &Model) -> Reduced {
        let all = 0..self.bounds.len();
        let columns: Vec<usize> = all.clone().filter(|&column| self.is_free(column)).collect();
        let fixed_values: Vec<f64> = all.map(|column| self.fixed_value(column)).collect();
        let mut places = vec![0; self.bounds.len()];
        for (place, &column) in columns.iter().enumerate() {
            places[column] = place;
        }
        let mut reduced = self.block(model, &self.rows, &columns, |column| places[column]);
        reduced.constant = model.constant + dot(&model.cost, &fixed_values);
        Reduced { model: reduced, columns, fixed_values }
    }
}

impl Reduced {
    /// The way back: values for the whole model, from values for this one.
    pub fn complete(&self, values: &[f64]) -> Vec<f64> {
        let mut whole = self.fixed_values.clone();
        for (&column, &value) in self.columns.iter().zip(values) {
            whole[column] = value;
        }
        whole
    }
}
