//! A point that may break rows, and what it costs once each broken row is charged by its weight.

use crate::model::numeric::dot;
use crate::model::{FEASIBILITY_TOLERANCE, Model, NONE, Sparse};

/// What a row counts for being broken at all, so that mending it beats coming near.
const BREACH: f64 = 0.5;

/// A change of one column.
#[derive(Clone, Copy)]
pub struct Move {
    pub column: usize,
    pub change: f64,
}

#[derive(Clone, Copy)]
struct Row {
    activity: f64,
    lower: f64,
    upper: f64,
    /// The reciprocal of its mean coefficient.
    scale: f64,
    weight: f64,
}

impl Row {
    /// In mean coefficients.
    #[inline]
    fn violation(&self, change: f64) -> f64 {
        let activity = self.activity + change;
        let excess = (self.lower - activity).max(activity - self.upper);
        if excess > FEASIBILITY_TOLERANCE / 2.0 { BREACH + self.scale * excess } else { 0.0 }
    }
}

pub struct Point {
    pub by_column: Sparse,
    pub values: Vec<f64>,
    pub cost: f64,
    /// What a unit of cost weighs against the rows.
    pub cost_weight: f64,
    rows: Vec<Row>,
    /// The broken rows, and each row's place among them.
    pub broken: Vec<usize>,
    places: Vec<usize>,
    /// The moves so far, and what they were when each row last broke.
    pub moves: usize,
    pub broken_at: Vec<usize>,
}

impl Point {
    /// Its values are 0, and it knows its rows only once it is [placed](Self::place).
    pub fn new(model: &Model) -> Self {
        let row = |row: usize| {
            let (lower, upper) = model.row_bounds(row);
            let size: f64 = model.matrix.line(row).map(|(_, entry)| entry.abs()).sum();
            Row {
                activity: 0.0,
                lower,
                upper,
                scale: model.matrix.span(row).len() as f64 / size,
                weight: 1.0,
            }
        };
        Self {
            by_column: model.matrix.transposed(model.column_count()),
            values: vec![0.0; model.column_count()],
            cost: f64::INFINITY,
            cost_weight: 0.0,
            rows: (0..model.row_count()).map(row).collect(),
            broken: Vec::new(),
            places: vec![NONE; model.row_count()],
            moves: 0,
            broken_at: vec![0; model.row_count()],
        }
    }

    /// Goes to the nearest values that are within their bounds, and whole where they have to be. The weights stay.
    pub fn place(&mut self, model: &Model, values: &[f64]) {
        let nearest = |(column, &value): (usize, &f64)| {
            let value = value.max(model.lower[column]).min(model.upper[column]);
            if model.integer[column] { value.round() } else { value }
        };
        self.values = values.iter().enumerate().map(nearest).collect();
        self.cost = model.constant + dot(&model.cost, &self.values);
        for row in 0..self.rows.len() {
            self.set_activity(row, model.matrix.dot(row, &self.values));
        }
    }

    #[inline]
    fn set_activity(&mut self, row: usize, activity: f64) {
        self.rows[row].activity = activity;
        match (self.is_broken(row), self.rows[row].violation(0.0) > 0.0) {
            (false, true) => {
                self.places[row] = self.broken.len();
                self.broken.push(row);
                self.broken_at[row] = self.moves;
            }
            (true, false) => {
                let place = std::mem::replace(&mut self.places[row], NONE);
                self.broken.swap_remove(place);
                if let Some(&moved) = self.broken.get(place) {
                    self.places[moved] = place;
                }
            }
            _ => {}
        }
    }

    pub fn is_broken(&self, row: usize) -> bool {
        self.places[row] != NONE
    }

    /// The changes of a row's activity with which it holds.
    pub fn room(&self, row: usize) -> (f64, f64) {
        let Row { activity, lower, upper, .. } = self.rows[row];
        (lower - activity, upper - activity)
    }

    /// By how much the move would lower the weighted sum of the cost and the violations.
    pub fn gain(&self, model: &Model, Move { column, change }: Move) -> f64 {
        let in_row = |(row, entry): (usize, f64)| {
            let row = &self.rows[row];
            row.weight * (row.violation(0.0) - row.violation(entry * change))
        };
        self.by_column.line(column).map(in_row).sum::<f64>() - self.cost_weight * model.cost[column] * change
    }

    pub fn make(&mut self, model: &Model, Move { column, change }: Move) {
        self.moves += 1;
        self.values[column] += change;
        self.cost += model.cost[column] * change;
        for place in self.by_column.span(column) {
            let row = self.by_column.indices[place] as usize;
            self.set_activity(row, self.rows[row].activity + self.by_column.values[place] * change);
        }
    }

    pub fn raise_weight(&mut self, row: usize) {
        self.rows[row].weight += 1.0;
    }

    /// Keeps a share of what the weights have gained.
    pub fn fade_weights(&mut self, share: f64) {
        self.cost_weight *= share;
        for row in &mut self.rows {
            row.weight = 1.0 + share * (row.weight - 1.0);
        }
    }
}
