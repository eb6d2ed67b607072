//! Bound propagation that remembers its reasons. It finds the plainest conflicts in a model of any size.

use std::collections::{BTreeSet, VecDeque};

use crate::model::{FEASIBILITY_TOLERANCE, Model};

/// Bounds can creep toward each other for ever, so each entry is visited at most about this often.
const MOST_PASSES: usize = 20;
/// A continuous bound has to move by this share to be worth passing on.
const LEAST_GAIN: f64 = 1e-3;

/// A bound that a row has implied.
struct Deduction {
    row: usize,
    /// 1 if it came from the row's upper side, and −1 if from its lower.
    sign: f64,
    column: usize,
    /// The deduction that it replaced.
    earlier: Option<usize>,
}

/// A column's lower or upper bound.
#[derive(Clone, Copy)]
struct End {
    value: f64,
    /// The place on the trail of the deduction that gave it, unless it is the model's.
    reason: Option<usize>,
}

/// A side of a row that has a part in a conflict, and whose bounds still have to be explained.
struct Cause {
    row: usize,
    sign: f64,
    /// The column whose bound it implied.
    implied: Option<usize>,
    /// The length of the trail at that time.
    moment: usize,
}

struct Propagation<'a> {
    model: &'a Model,
    /// Each column's lower and upper bound.
    ends: Vec<[End; 2]>,
    trail: Vec<Deduction>,
}

impl Propagation<'_> {
    /// The rows behind `Σ sign·a·x` of `row` being too large.
    fn reasons(&self, row: usize, sign: f64) -> Vec<usize> {
        let mut rows = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![Cause { row, sign, implied: None, moment: self.trail.len() }];
        while let Some(Cause { row, sign, implied, moment }) = pending.pop() {
            rows.insert(row);
            for (column, value) in self.model.matrix.line(row).filter(|&(column, _)| Some(column) != implied)
            {
                let latest = self.ends[column][usize::from(sign * value < 0.0)].reason;
                let mut history = std::iter::successors(latest, |&step| self.trail[step].earlier);
                if let Some(step) = history.find(|&step| step < moment).filter(|&step| seen.insert(step)) {
                    let Deduction { row, sign, column, .. } = self.trail[step];
                    pending.push(Cause { row, sign, implied: Some(column), moment: step });
                }
            }
        }
        rows.into_iter().collect()
    }

    /// Tightens bounds by `Σ sign·a·x ≤ limit`. Returns false if that cannot hold.
    fn apply(&mut self, row: usize, sign: f64, limit: f64) -> bool {
        let model = self.model;
        let terms = || model.matrix.line(row).map(|(column, value)| (column, sign * value));
        let least = |ends: &[[End; 2]], (column, value): (usize, f64)| {
            value * ends[column][usize::from(value < 0.0)].value
        };
        let mut sum = 0.0;
        let mut size = limit.abs();
        let mut unlimited = 0;
        for term in terms().map(|term| least(&self.ends, term)) {
            if term.is_finite() {
                sum += term;
                size += term.abs();
            } else {
                unlimited += 1;
            }
        }
        // The allowance is the checker's, so that no solution that would pass it is ruled out.
        let room = limit - sum + FEASIBILITY_TOLERANCE + 1e-12 * size;
        if unlimited == 0 && room < 0.0 {
            return false;
        }
        for (column, value) in terms() {
            let least_term = least(&self.ends, (column, value));
            let end = match unlimited {
                0 => (room + least_term) / value.abs(),
                1 if !least_term.is_finite() => room / value.abs(),
                _ => continue,
            };
            // `end` bounds the column from above if its coefficient is positive, and its negative otherwise.
            let End { value: old, reason: earlier } = self.ends[column][usize::from(value > 0.0)];
            let (end, gain) = if model.integer[column] {
                (end.floor(), 0.5)
            } else {
                (end, LEAST_GAIN * (1.0 + end.abs()))
            };
            if end < value.signum() * old - gain {
                self.ends[column][usize::from(value > 0.0)] =
                    End { value: value.signum() * end, reason: Some(self.trail.len()) };
                self.trail.push(Deduction { row, sign, column, earlier });
            }
        }
        true
    }
}

/// Rows that clash with each other and the columns' bounds, if propagation finds any.
pub fn clashing_rows(model: &Model) -> Option<Vec<usize>> {
    let ends_of =
        |column: usize| <[f64; 2]>::from(model.bounds(column)).map(|value| End { value, reason: None });
    let ends = (0..model.column_count()).map(ends_of).collect();
    let mut state = Propagation { model, ends, trail: Vec::new() };
    let by_column = model.matrix.transposed(model.column_count());
    let mut queue: VecDeque<usize> = (0..model.row_count()).collect();
    let mut queued = vec![true; model.row_count()];
    let mut work = MOST_PASSES * (model.matrix.values.len() + model.row_count() + 1000);
    while let Some(row) = queue.pop_front() {
        work = work.checked_sub(1 + model.matrix.span(row).len())?;
        let (lower, upper) = model.row_bounds(row);
        let known = state.trail.len();
        queued[row] = false;
        if lower > upper || (upper - lower).is_finite() && model.misses_the_lattice(row) {
            return Some(vec![row]);
        }
        for (sign, limit) in [(1.0, upper), (-1.0, -lower)] {
            if limit.is_finite() && !state.apply(row, sign, limit) {
                return Some(state.reasons(row, sign));
            }
        }
        for (row, _) in state.trail[known..].iter().flat_map(|deduction| by_column.line(deduction.column)) {
            if !std::mem::replace(&mut queued[row], true) {
                queue.push_back(row);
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
