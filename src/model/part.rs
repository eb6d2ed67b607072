//! Smaller models cut from a larger one.

use super::{FEASIBILITY_TOLERANCE, Model, Names, Sparse};

/// What remains of a model when some columns are fixed. It has no names, and keeps the costs as they are.
#[derive(Debug)]
pub struct Part<'a> {
    pub model: Model,
    /// The whole model's column behind each of the part's, and the values of all the others.
    pub columns: Vec<usize>,
    base: &'a [f64],
}

impl Part<'_> {
    /// Values for the whole model, from values for the part.
    pub fn complete(&self, values: &[f64]) -> Vec<f64> {
        let mut whole = self.base.to_vec();
        self.columns.iter().zip(values).for_each(|(&column, &value)| whole[column] = value);
        whole
    }
}

impl Model {
    /// Fixes the columns that are not `free` at `base`. Nothing if that alone breaks a row.
    pub(crate) fn part<'a>(&self, base: &'a [f64], free: impl Fn(usize) -> bool) -> Option<Part<'a>> {
        let mut part =
            Part { model: Self { constant: self.constant, ..Self::default() }, columns: Vec::new(), base };
        let mut place = vec![None; self.column_count()];
        for column in 0..self.column_count() {
            if free(column) {
                place[column] = Some(part.columns.len());
                part.columns.push(column);
                part.model.add_column("", self.cost[column], self.bounds(column), self.integer[column]);
            } else {
                part.model.constant += self.cost[column] * base[column];
            }
        }
        for row in 0..self.row_count() {
            let fixed: f64 = self
                .matrix
                .line(row)
                .filter(|term| place[term.0].is_none())
                .map(|(j, value)| value * base[j])
                .sum();
            let (lower, upper) = (self.row_lower[row] - fixed, self.row_upper[row] - fixed);
            let mut terms =
                self.matrix.line(row).filter_map(|(column, value)| Some((place[column]?, value))).peekable();
            if terms.peek().is_some() {
                part.model.push_row("", terms, (lower, upper));
            } else if lower.max(-upper) > FEASIBILITY_TOLERANCE.max(1e-9 * fixed.abs()) {
                return None;
            }
        }
        Some(part)
    }

    /// The model of just these rows, with no costs. `columns` is sorted and holds all their columns.
    pub(crate) fn block(&self, rows: &[usize], columns: &[usize]) -> Self {
        let (lower, upper) = columns.iter().map(|&column| self.bounds(column)).unzip();
        let mut block = Self {
            cost: vec![0.0; columns.len()],
            lower,
            upper,
            integer: columns.iter().map(|&column| self.integer[column]).collect(),
            column_names: Names::blank(columns.len()),
            matrix: Sparse::with_capacity(
                rows.len(),
                rows.iter().map(|&row| self.matrix.span(row).len()).sum(),
            ),
            ..Self::default()
        };
        for &row in rows {
            let terms = self
                .matrix
                .line(row)
                .map(|(column, value)| (columns.partition_point(|&other| other < column), value));
            block.push_row("", terms, self.row_bounds(row));
        }
        block
    }

    /// All that sets its solutions apart from another model's, with each list's length before it.
    pub(crate) fn numbers_but_costs(&self) -> Vec<u64> {
        let mut numbers = self.matrix.numbers();
        for list in [&self.lower, &self.upper, &self.row_lower, &self.row_upper] {
            numbers.push(list.len() as u64);
            numbers.extend(list.iter().map(|value| value.to_bits()));
        }
        numbers.extend(self.integer.iter().map(|&whole| u64::from(whole)));
        numbers
    }

    /// The same model with an objective to minimise.
    pub(crate) fn minimised(&self) -> Self {
        self.clone().into_minimised()
    }

    pub(crate) fn into_minimised(mut self) -> Self {
        let sign = std::mem::take(&mut self.sense).sign();
        self.cost.iter_mut().chain([&mut self.constant]).for_each(|cost| *cost *= sign);
        self
    }
}
