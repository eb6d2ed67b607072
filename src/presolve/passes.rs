//! The passes over the rows that find the reductions.

use super::Reduction;
use crate::model::numeric::NOISE;
use crate::model::propagation::{Activity, End, MOST_PASSES, Side, Slack};
use crate::model::{FEASIBILITY_TOLERANCE, Model};

/// What the columns' bounds make of a row.
enum Verdict {
    Needed,
    Settled,
    Broken,
}

struct Passes<'a> {
    model: &'a Model,
    reduction: Reduction,
    /// The pass under way, from 1.
    number: usize,
    /// The last pass that changed each column, or 0.
    changed_in: Vec<usize>,
}

/// Reduces by `rows` until nothing changes. Nothing if one of them cannot hold.
pub fn reduce(model: &Model, rows: Vec<usize>, bounds: Vec<(f64, f64)>) -> Option<Reduction> {
    let changed_in = vec![0; bounds.len()];
    let mut passes = Passes { model, reduction: Reduction { bounds, rows }, number: 0, changed_in };
    while passes.number < MOST_PASSES && passes.changed_in.contains(&passes.number) {
        passes.number += 1;
        for row in std::mem::take(&mut passes.reduction.rows) {
            let verdict = if passes.is_due(row) { passes.reduce_by(row) } else { Verdict::Needed };
            match verdict {
                Verdict::Needed => passes.reduction.rows.push(row),
                Verdict::Settled => {}
                Verdict::Broken => return None,
            }
        }
    }
    Some(passes.reduction)
}

impl Passes<'_> {
    /// A row has nothing new to say until one of its columns has changed.
    fn is_due(&self, row: usize) -> bool {
        let has_changed = |(column, _): (usize, f64)| self.changed_in[column] + 1 >= self.number;
        self.number == 1 || self.model.matrix.line(row).any(has_changed)
    }

    /// Gives a column these bounds, as far as they lie within its present ones.
    fn narrow(&mut self, column: usize, (lower, upper): (f64, f64)) {
        let old @ (old_lower, old_upper) = self.reduction.bounds[column];
        let new = (lower.max(old_lower).min(old_upper), upper.min(old_upper).max(old_lower));
        if new != old {
            self.reduction.bounds[column] = new;
            self.changed_in[column] = self.number;
        }
    }

    fn reduce_by(&mut self, row: usize) -> Verdict {
        let model = self.model;
        let activity = Activity::new(model.matrix.line(row), |column| self.reduction.bounds[column]);
        if activity.stays_within(model.row_bounds(row)) {
            return Verdict::Settled;
        }
        // Columns are often fixed at a solution's values, whose errors grow with all of the row's terms.
        let size = activity.size(End::Lower) + activity.size(End::Upper);
        let margin = FEASIBILITY_TOLERANCE + NOISE * size;
        // A side with an unbounded term is left alone, since a chain of those can drive bounds to any size.
        let slacks = End::BOTH.map(|end| {
            let slack = activity.slack(model, Side { row, end })?;
            slack.room().is_finite().then(|| slack.with_margin(margin))
        });
        if slacks.iter().flatten().any(Slack::is_broken) {
            return Verdict::Broken;
        }
        if activity.free_columns == 0 {
            return Verdict::Settled;
        }
        // A side that has no room holds each column at the bound that it rests on.
        let forcing = slacks.iter().flatten().find(|slack| slack.room() == 0.0).map(Slack::side);
        for (column, coefficient) in model.matrix.line(row) {
            if !self.reduction.is_free(column) {
                continue;
            }
            let bounds = self.reduction.bounds[column];
            if model.integer[column] {
                let mut implied = bounds;
                for slack in slacks.iter().flatten() {
                    if let Some(deduction) = slack.deduce(column, coefficient, bounds) {
                        implied = deduction.applied_to(implied);
                    }
                }
                match implied {
                    (lower, upper) if lower > upper => return Verdict::Broken,
                    _ if implied != bounds => self.narrow(column, implied),
                    _ => {}
                }
            } else if activity.free_columns == 1 {
                self.turn_into_bounds(row, column, coefficient);
                return Verdict::Settled;
            } else if let Some(side) = forcing
                // Beside much larger terms, rounding could hide the column's room.
                && size < 1e6 * coefficient.abs()
            {
                let value = side.rests_on(coefficient).of(bounds);
                self.narrow(column, (value, value));
            }
        }
        Verdict::Needed
    }

    /// For a row whose only free column is continuous. The bounds take the row's place, so they have no margin.
    fn turn_into_bounds(&mut self, row: usize, column: usize, coefficient: f64) {
        let (lower, upper) = self.reduction.remaining_sides(self.model, row);
        let at_lower = lower / coefficient;
        let at_upper = upper / coefficient;
        self.narrow(column, (at_lower.min(at_upper), at_lower.max(at_upper)));
    }
}
