//! Fixing columns one after another, each within the room that its rows have left.

use crate::model::propagation::{Activity, End, Side};
use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

pub struct Room<'a> {
    model: &'a Model,
    by_column: &'a Sparse,
    pub bounds: Vec<(f64, f64)>,
    /// Of each row, within those bounds.
    activities: Vec<Activity>,
    /// For each row, the most by which one column can move it. With more room than that, it implies nothing.
    reaches: Vec<f64>,
    /// The rows that a fixing by force has broken. They have no more say.
    is_given_up: Vec<bool>,
}

/// The columns that have been narrowed, each with its bounds before.
type Trail = Vec<(usize, (f64, f64))>;

impl<'a> Room<'a> {
    pub fn new(model: &'a Model, by_column: &'a Sparse) -> Self {
        let bounds = model.all_bounds();
        let rows = 0..model.row_count();
        let activity = |row| Activity::new(model.matrix.line(row), |column| bounds[column]);
        let reach = |(column, entry): (usize, f64)| entry.abs() * (model.upper[column] - model.lower[column]);
        Self {
            model,
            by_column,
            activities: rows.clone().map(activity).collect(),
            reaches: rows.map(|row| model.matrix.line(row).map(reach).fold(0.0, f64::max)).collect(),
            is_given_up: vec![false; model.row_count()],
            bounds,
        }
    }

    pub fn free_integers(&self) -> Vec<usize> {
        let is_free = |column: usize| matches!(self.bounds[column], (lower, upper) if lower < upper);
        (0..self.bounds.len()).filter(|&column| self.model.integer[column] && is_free(column)).collect()
    }

    /// Returns the bounds that it had.
    fn set(&mut self, column: usize, range: (f64, f64)) -> (f64, f64) {
        let old = std::mem::replace(&mut self.bounds[column], range);
        for (row, coefficient) in self.by_column.line(column) {
            self.activities[row].remove(coefficient, old);
            self.activities[row].add(coefficient, range);
        }
        old
    }

    /// Fixes a column, and narrows the others by what that implies. If some row then cannot hold, it changes nothing and
    /// returns false.
    pub fn try_fixing(&mut self, column: usize, value: f64) -> bool {
        let mut trail = vec![(column, self.set(column, (value, value)))];
        let mut done = 0;
        // Bounds can creep toward each other for ever.
        while done < trail.len().min(self.bounds.len()) {
            let (narrowed, _) = trail[done];
            done += 1;
            let by_column = self.by_column;
            if !by_column
                .line(narrowed)
                .all(|(row, _)| self.is_given_up[row] || self.propagate(row, &mut trail))
            {
                for (column, old) in trail.into_iter().rev() {
                    self.set(column, old);
                }
                return false;
            }
        }
        true
    }

    /// Returns whether the row can hold.
    fn propagate(&mut self, row: usize, trail: &mut Trail) -> bool {
        let model = self.model;
        for end in End::BOTH {
            let Some(slack) = self.activities[row].slack(model, Side { row, end }) else { continue };
            if slack.is_broken() {
                return false;
            }
            if slack.room() >= self.reaches[row] && self.reaches[row].is_finite() {
                continue;
            }
            for (column, coefficient) in model.matrix.line(row) {
                let old @ (old_lower, old_upper) = self.bounds[column];
                let Some(deduction) = slack.deduce(column, coefficient, old) else { continue };
                let new @ (lower, upper) = deduction.applied_to(old);
                if lower > upper {
                    return false;
                }
                let is_marked = upper - lower < 0.9 * (old_upper - old_lower) - FEASIBILITY_TOLERANCE;
                if model.integer[column] || is_marked {
                    trail.push((column, self.set(column, new)));
                }
            }
        }
        true
    }

    /// Fixes a column whatever its rows say.
    pub fn force(&mut self, column: usize, value: f64) {
        self.set(column, (value, value));
        for (row, _) in self.by_column.line(column) {
            let mut slacks = End::BOTH
                .into_iter()
                .filter_map(|end| self.activities[row].slack(self.model, Side { row, end }));
            self.is_given_up[row] |= slacks.any(|slack| slack.is_broken());
        }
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
    fn a_fixing_is_propagated_or_else_undone() {
        let mut model = Model::default();
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| model.add_binary(name, 0.0));
        model.add_row("a needs b", [(a, 1.0), (b, -1.0)], ..=0.0);
        model.add_row("b bars c", [(b, 1.0), (c, 1.0)], ..=1.0);
        model.add_row("a needs c", [(a, 1.0), (c, -1.0)], ..=0.0);
        model.add_row("c or d", [(c, 1.0), (d, 1.0)], 1.0..);
        let by_column = model.matrix.transposed(4);
        let mut room = Room::new(&model, &by_column);
        assert!(!room.try_fixing(0, 1.0));
        assert_eq!(room.bounds, model.all_bounds());
        assert!(room.try_fixing(1, 1.0));
        assert_eq!(room.bounds, [(0.0, 0.0), (1.0, 1.0), (0.0, 0.0), (1.0, 1.0)]);
    }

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
