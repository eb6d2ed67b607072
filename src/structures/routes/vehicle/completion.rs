//! The times, loads and further columns that go with some routes: the least values that keep the rows.

use std::collections::VecDeque;

use crate::model::numeric::NOISE;
use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

/// What the rows say of some routes.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// These values for all columns keep them.
    Accepted(Vec<f64>),
    /// It is proved that no values do.
    Rejected,
    Unknown,
}

impl Verdict {
    pub fn values(self) -> Option<Vec<f64>> {
        if let Self::Accepted(values) = self { Some(values) } else { None }
    }
}

#[derive(Clone)]
pub struct Completion {
    by_column: Sparse,
    /// The columns that routes do not set.
    pub is_open: Vec<bool>,
}

impl Completion {
    pub fn new(model: &Model, is_open: Vec<bool>) -> Self {
        Self { by_column: model.matrix.transposed(model.column_count()), is_open }
    }

    /// Starts the open columns at their lower bounds, and raises one wherever a row is broken. As long as each row leaves
    /// no choice of that column, no solution has lower values.
    pub fn complete(&self, model: &Model, mut values: Vec<f64>) -> Verdict {
        let mut is_forced = true;
        for (column, value) in values.iter_mut().enumerate() {
            let (lower, upper) = model.bounds(column);
            if self.is_open[column] {
                is_forced &= lower.is_finite();
                *value = if lower.is_finite() { lower } else { upper.min(0.0) };
            } else if *value < lower - FEASIBILITY_TOLERANCE || *value > upper + FEASIBILITY_TOLERANCE {
                return Verdict::Rejected;
            }
        }

        let mut waiting: VecDeque<usize> = (0..model.row_count()).collect();
        let mut is_waiting = vec![true; model.row_count()];
        // Without a cycle of rows that raise each other for ever, a value passes through each column at most once.
        let mut visits_left =
            (2 + self.is_open.iter().filter(|&&is_open| is_open).count()) * model.row_count();
        while let Some(row) = waiting.pop_front() {
            is_waiting[row] = false;
            let Some(fewer) = visits_left.checked_sub(1) else { return Verdict::Unknown };
            visits_left = fewer;
            let activity = model.matrix.dot(row, &values);
            let (lower, upper) = model.row_bounds(row);
            let lack = activity.max(lower).min(upper) - activity;
            if lack.abs() <= NOISE {
                continue;
            }
            let can_help = |&(column, value): &(usize, f64)| {
                self.is_open[column] && value * lack > 0.0 && values[column] < model.bounds(column).1
            };
            let mut helpers = model.matrix.line(row).filter(can_help);
            let Some((column, value)) = helpers.next() else {
                match model.check_row(row, &values) {
                    Ok(()) => continue,
                    Err(_) if is_forced && self.is_beyond_tolerance(lack) => return Verdict::Rejected,
                    Err(_) => return Verdict::Unknown,
                }
            };
            is_forced &= helpers.next().is_none();
            let wanted = values[column] + lack / value;
            let wanted = if model.integer[column] { (wanted - FEASIBILITY_TOLERANCE).ceil() } else { wanted };
            let (_, most) = model.bounds(column);
            if std::mem::replace(&mut values[column], wanted.min(most)) < wanted {
                let changed = self.by_column.line(column).map(|(row, _)| row);
                waiting.extend(changed.filter(|&row| !std::mem::replace(&mut is_waiting[row], true)));
            }
        }
        Verdict::Accepted(values)
    }

    /// The checker's tolerance can add up along a route.
    fn is_beyond_tolerance(&self, lack: f64) -> bool {
        lack.abs() > FEASIBILITY_TOLERANCE * self.is_open.iter().filter(|&&is_open| is_open).count() as f64
    }
}
