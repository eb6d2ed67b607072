//! Fixing columns one after another, each within the room that its rows have left.

use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

/// The finite terms of a sum, and the number of the others.
#[derive(Clone, Copy, Default)]
struct Sum(f64, i32);

impl Sum {
    fn with(self, term: f64, times: i32) -> Self {
        if term.is_finite() {
            Self(self.0 + f64::from(times) * term, self.1)
        } else {
            Self(self.0, self.1 + times)
        }
    }
}

pub struct Room<'a> {
    model: &'a Model,
    by_column: &'a Sparse,
    pub bounds: Vec<(f64, f64)>,
    /// Each row's least and greatest activity within the bounds.
    reach: Vec<[Sum; 2]>,
}

fn ends(value: f64, (lower, upper): (f64, f64)) -> [f64; 2] {
    if value > 0.0 { [value * lower, value * upper] } else { [value * upper, value * lower] }
}

impl<'a> Room<'a> {
    pub fn new(model: &'a Model, by_column: &'a Sparse) -> Self {
        let reach = vec![Default::default(); model.row_count()];
        let mut room = Self { model, by_column, bounds: model.all_bounds(), reach };
        (0..model.column_count()).for_each(|column| room.count(column, 1));
        room
    }

    fn count(&mut self, column: usize, times: i32) {
        for (row, value) in self.by_column.line(column) {
            let ([least, most], own) = (self.reach[row], ends(value, self.bounds[column]));
            self.reach[row] = [least.with(own[0], times), most.with(own[1], times)];
        }
    }

    /// Fixes a column as near to `wanted` as each of its rows by itself allows.
    pub fn fix(&mut self, column: usize, wanted: f64) {
        self.count(column, -1);
        let (mut value, integer) = (wanted, self.model.integer[column]);
        let give = if integer { 0.5 * FEASIBILITY_TOLERANCE } else { 0.0 };
        for (row, entry) in self.by_column.line(column) {
            let ([least, most], (lower, upper)) = (self.reach[row], self.model.row_bounds(row));
            let from = if most.1 == 0 { lower - most.0 - give } else { f64::NEG_INFINITY };
            let to = if least.1 == 0 { upper - least.0 + give } else { f64::INFINITY };
            let [from, to] = ends(1.0 / entry, (from, to));
            value = if integer { value.max(from.ceil()).min(to.floor()) } else { value.max(from).min(to) };
        }
        let value = value.max(self.bounds[column].0).min(self.bounds[column].1);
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
        [1.0, 1.0, 7.0, 0.0].into_iter().enumerate().for_each(|(column, wanted)| room.fix(column, wanted));
        assert_eq!(room.bounds, [(1.0, 1.0), (0.0, 0.0), (5.0, 5.0), (2.0, 2.0)]);
    }
}
