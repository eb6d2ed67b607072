//! Bound propagation that remembers its reasons. It finds the plainest conflicts in a model of any size.

use std::collections::{BTreeSet, VecDeque};

use crate::model::Model;
use crate::model::propagation::{Deduction, End, MOST_PASSES, Side, Slack};

/// A continuous bound has to move by this share to be worth passing on.
const LEAST_GAIN: f64 = 1e-3;

/// A deduction on the trail.
struct Step {
    deduction: Deduction,
    /// The step whose bound it replaced, unless that was the model's.
    earlier: Option<usize>,
}

/// A side that has a part in a conflict, and whose bounds still have to be explained.
struct Cause {
    side: Side,
    /// The column whose bound it implied.
    implied: Option<usize>,
    /// The length of the trail at that time.
    moment: usize,
}

struct Propagation<'a> {
    model: &'a Model,
    bounds: Vec<(f64, f64)>,
    /// By column and [`End`], the step that gave the bound, unless it is the model's.
    latest: Vec<[Option<usize>; 2]>,
    trail: Vec<Step>,
}

impl Propagation<'_> {
    /// The step that had given this bound when the trail had the length `moment`.
    fn step_behind(&self, column: usize, end: End, moment: usize) -> Option<usize> {
        let latest = self.latest[column][end as usize];
        std::iter::successors(latest, |&step| self.trail[step].earlier).find(|&step| step < moment)
    }

    /// The row of a side that cannot hold, and the rows behind the bounds that break it.
    fn rows_to_blame(&self, broken: Side) -> Vec<usize> {
        let mut rows = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![Cause { side: broken, implied: None, moment: self.trail.len() }];
        while let Some(Cause { side, implied, moment }) = pending.pop() {
            rows.insert(side.row);
            for (column, coefficient) in self.model.matrix.line(side.row) {
                if Some(column) != implied
                    && let Some(step) = self.step_behind(column, side.rests_on(coefficient), moment)
                    && seen.insert(step)
                {
                    let side = self.trail[step].deduction.reason;
                    pending.push(Cause { side, implied: Some(column), moment: step });
                }
            }
        }
        rows.into_iter().collect()
    }

    fn is_worth_passing_on(&self, Deduction { column, end, value, .. }: Deduction) -> bool {
        let gain = (value - end.of(self.bounds[column])).abs();
        self.model.integer[column] || gain > LEAST_GAIN * (1.0 + value.abs())
    }

    /// Tightens the bounds by a side. Returns false if it cannot hold.
    fn apply(&mut self, side: Side) -> bool {
        let Some(slack) = Slack::new(self.model, side, &self.bounds) else { return true };
        if slack.is_broken() {
            return false;
        }
        for (column, coefficient) in self.model.matrix.line(side.row) {
            if let Some(deduction) = slack.deduce(column, coefficient, self.bounds[column])
                && self.is_worth_passing_on(deduction)
            {
                self.bounds[column] = deduction.applied_to(self.bounds[column]);
                let earlier = self.latest[column][deduction.end as usize].replace(self.trail.len());
                self.trail.push(Step { deduction, earlier });
            }
        }
        true
    }
}

/// Rows that clash with each other and the columns' bounds, if propagation finds any.
pub fn clashing_rows(model: &Model) -> Option<Vec<usize>> {
    let latest = vec![[None; 2]; model.column_count()];
    let mut propagation = Propagation { model, bounds: model.all_bounds(), latest, trail: Vec::new() };
    let by_column = model.matrix.transposed(model.column_count());
    let mut queue: VecDeque<usize> = (0..model.row_count()).collect();
    let mut is_queued = vec![true; model.row_count()];
    let mut work_left = MOST_PASSES * (model.matrix.values.len() + model.row_count() + 1000);
    while let Some(row) = queue.pop_front() {
        work_left = work_left.checked_sub(1 + model.matrix.span(row).len())?;
        is_queued[row] = false;
        let (lower, upper) = model.row_bounds(row);
        if lower > upper || (upper - lower).is_finite() && model.misses_the_lattice(row) {
            return Some(vec![row]);
        }
        let known = propagation.trail.len();
        for side in End::BOTH.map(|end| Side { row, end }) {
            if !propagation.apply(side) {
                return Some(propagation.rows_to_blame(side));
            }
        }
        for step in &propagation.trail[known..] {
            for (row, _) in by_column.line(step.deduction.column) {
                if !std::mem::replace(&mut is_queued[row], true) {
                    queue.push_back(row);
                }
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_rows_of_the_chain_are_blamed() {
        let mut model = Model::default();
        let [x, y, z] = ["x", "y", "z"].map(|name| model.add_integer(name, 0.0, 0.0..));
        model.add_row("limit", [(z, 1.0)], ..=50.0);
        model.add_row("last", [(y, 2.0)], ..=7.0);
        model.add_row("middle", [(x, 1.0), (y, -1.0)], ..=0.0);
        model.add_row("bystander", [(x, 1.0), (z, -1.0)], ..=0.0);
        assert_eq!(clashing_rows(&model), None);
        model.add_row("first", [(x, 1.0)], 3.2..);
        assert_eq!(clashing_rows(&model), Some(vec![1, 2, 4]));
    }
}
