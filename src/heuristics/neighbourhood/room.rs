//! Fixing columns one after another, each within the room that its rows have left.

use crate::model::propagation::Activity;
use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

pub struct Room<'a> {
    model: &'a Model,
    by_column: &'a Sparse,
    pub bounds: Vec<(f64, f64)>,
    /// Of each row, within those bounds.
    activities: Vec<Activity>,
}

impl<'a> Room<'a> {
    pub fn new(model: &'a Model, by_column: &'a Sparse) -> Self {
        let bounds = model.all_bounds();
        let activity = |row| Activity::new(model.matrix.line(row), |column| bounds[column]);
        let activities = (0..model.row_count()).map(activity).collect();
        Self { model, by_column, bounds, activities }
    }

    /// Fixes a column as near to `wanted` as each of its rows by itself allows.
    pub fn fix(&mut self, column: usize, wanted: f64) {
        let mut value = wanted;
        let integer = self.model.integer[column];
        let give = if integer { 0.5 * FEASIBILITY_TOLERANCE } else { 0.0 };
        for (row, coefficient) in self.by_column.line(column) {
            let others = &mut self.activities[row];
            others.remove(coefficient, self.bounds[column]);
            let (lower, upper) = self.model.row_bounds(row);
            let at_lower = (lower - others.most() - give) / coefficient;
            let at_upper = (upper - others.least() + give) / coefficient;
            let (from, to) = if coefficient > 0.0 { (at_lower, at_upper) } else { (at_upper, at_lower) };
            value = if integer { value.max(from.ceil()).min(to.floor()) } else { value.max(from).min(to) };
        }
        let (lower, upper) = self.bounds[column];
        let value = value.max(lower).min(upper);
        self.bounds[column] = (value, value);
        for (row, coefficient) in self.by_column.line(column) {
            self.activities[row].add(coefficient, (value, value));
        }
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
