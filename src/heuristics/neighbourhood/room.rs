//! Fixing columns one after another, each within the room that its rows have left.

use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

/// A sum from which terms can be taken out again, even infinite ones.
#[derive(Clone, Copy, Default)]
struct Sum {
    finite: f64,
    infinite_terms: i32,
}

impl Sum {
    fn add(&mut self, term: f64, times: i32) {
        if term.is_finite() {
            self.finite += f64::from(times) * term;
        } else {
            self.infinite_terms += times;
        }
    }
}

/// A row's least and greatest activity within the bounds.
#[derive(Clone, Copy, Default)]
struct Reach {
    least: Sum,
    most: Sum,
}

pub struct Room<'a> {
    model: &'a Model,
    by_column: &'a Sparse,
    pub bounds: Vec<(f64, f64)>,
    reach: Vec<Reach>,
}

/// The least and the greatest product of `value` with a number in the range.
fn ends(value: f64, (lower, upper): (f64, f64)) -> [f64; 2] {
    if value > 0.0 { [value * lower, value * upper] } else { [value * upper, value * lower] }
}

impl<'a> Room<'a> {
    pub fn new(model: &'a Model, by_column: &'a Sparse) -> Self {
        let reach = vec![Reach::default(); model.row_count()];
        let mut room = Self { model, by_column, bounds: model.all_bounds(), reach };
        for column in 0..model.column_count() {
            room.count(column, 1);
        }
        room
    }

    /// Adds a column to its rows' reach, or with `times` of −1 takes it out.
    fn count(&mut self, column: usize, times: i32) {
        for (row, value) in self.by_column.line(column) {
            let [least, most] = ends(value, self.bounds[column]);
            self.reach[row].least.add(least, times);
            self.reach[row].most.add(most, times);
        }
    }

    /// Fixes a column as near to `wanted` as each of its rows by itself allows.
    pub fn fix(&mut self, column: usize, wanted: f64) {
        self.count(column, -1);
        let mut value = wanted;
        let integer = self.model.integer[column];
        let give = if integer { 0.5 * FEASIBILITY_TOLERANCE } else { 0.0 };
        for (row, entry) in self.by_column.line(column) {
            let Reach { least, most } = self.reach[row];
            let (lower, upper) = self.model.row_bounds(row);
            let from = if most.infinite_terms == 0 { lower - most.finite - give } else { f64::NEG_INFINITY };
            let to = if least.infinite_terms == 0 { upper - least.finite + give } else { f64::INFINITY };
            let [from, to] = ends(1.0 / entry, (from, to));
            value = if integer { value.max(from.ceil()).min(to.floor()) } else { value.max(from).min(to) };
        }
        let (lower, upper) = self.bounds[column];
        let value = value.max(lower).min(upper);
        self.bounds[column] = (value, value);
        self.count(column, 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_columns_get_what_is_left() {
        let mut model = Model::default();
        let [a, b] = ["a", "b"].map(|name| model.add_binary(name, 0.0));
        let [x, y] = ["x", "y"].map(|name| model.add_continuous(name, 0.0, 0.0..));
        model.add_row("knapsack", [(a, 3.0), (b, 2.0)], ..=4.0);
        model.add_row("switch", [(x, -1.0), (a, 5.0)], 0.0..);
        model.add_row("demand", [(x, 1.0), (y, 2.0)], 9.0..);
        let by_column = model.matrix.transposed(4);
        let mut room = Room::new(&model, &by_column);
        for (column, wanted) in [1.0, 1.0, 7.0, 0.0].into_iter().enumerate() {
            room.fix(column, wanted);
        }
        assert_eq!(room.bounds, [(1.0, 1.0), (0.0, 0.0), (5.0, 5.0), (2.0, 2.0)]);
    }
}
