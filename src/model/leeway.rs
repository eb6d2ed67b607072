//! Models whose ranges take in what the checker lets pass.
//!
//! Proofs of infeasibility are exact, while data is rounded and the checker has a tolerance. So a model that is
//! infeasible only by rounding needs other ranges before anything can be proved of it.

use std::borrow::Cow;

use super::check::{LARGEST_SHARE, RELATIVE_TOLERANCE};
use super::{Magnitudes, Model};

/// The shares of the checker's tolerances by which ranges are widened.
#[derive(Clone, Copy, Debug)]
pub struct Leeway {
    pub rows: f64,
    pub columns: f64,
    /// Whether a row or column of very small values gets less. In such units the tolerance is no mere rounding.
    pub is_relative: bool,
}

impl Model {
    /// New sides for a row over integers, if a multiple of its `step` lies outside them by at most `tolerance`.
    fn sides_on_step(&self, row: usize, step: f64, tolerance: f64) -> Option<(f64, f64)> {
        let (lower, upper) = self.row_bounds(row);
        let least = step * ((lower - tolerance) / step).ceil();
        let most = step * ((upper + tolerance) / step).floor();
        let gains = least < lower - 1e-14 * lower.abs() || most > upper + 1e-14 * upper.abs();
        (gains && least <= most).then_some((least, most))
    }

    /// New sides for a row that by itself shuts out what the checker would pass.
    fn mended_sides(&self, row: usize) -> Option<(f64, f64)> {
        let (lower, upper) = self.row_bounds(row);
        if self.matrix.line(row).all(|(column, _)| self.lower[column] == self.upper[column]) {
            let activity = self.matrix.dot(row, &self.lower);
            let is_mended = !(lower..=upper).contains(&activity) && self.check_row(row, &self.lower).is_ok();
            return is_mended.then_some((activity, activity));
        }
        let is_fractional = |side: f64| side.is_finite() && side != side as i64 as f64;
        if let Some(step) =
            (is_fractional(lower) || is_fractional(upper)).then(|| self.activity_step(row)).flatten()
        {
            return self.sides_on_step(row, step, 0.99 * self.least_tolerance(row));
        }
        let middle = 0.5 * (lower + upper);
        (lower > upper && lower - middle < self.least_tolerance(row)).then_some((middle, middle))
    }

    /// The model without the rounding errors that show in a single range: ends that cross, a row of fixed columns that
    /// just misses its side, and a side just short of what its integers add up to.
    pub(crate) fn without_rounding_errors(&self) -> Cow<'_, Self> {
        let mut model = Cow::Borrowed(self);
        for column in (0..self.column_count()).filter(|&column| !self.integer[column]) {
            let (lower, upper) = (self.lower[column], self.upper[column]);
            let middle = 0.5 * (lower + upper);
            if lower > upper && lower - middle < self.column_tolerance(column) {
                let model = model.to_mut();
                (model.lower[column], model.upper[column]) = (middle, middle);
            }
        }
        for row in 0..self.row_count() {
            if let Some(sides) = model.mended_sides(row) {
                let model = model.to_mut();
                (model.row_lower[row], model.row_upper[row]) = sides;
            }
        }
        model
    }

    /// The model with wider ranges. A row's tolerance depends on the values, so it is taken at their likely sizes.
    pub(crate) fn loosened(&self, leeway: Leeway) -> Self {
        let mut model = self.clone();
        let magnitudes = Magnitudes::new(self, |column| !self.is_binary(column));
        let limited = |tolerance: f64, size: f64| {
            if leeway.is_relative { tolerance.min(LARGEST_SHARE * size) } else { tolerance }
        };
        for column in (0..self.column_count()).filter(|&column| !self.integer[column]) {
            let room = leeway.columns * limited(self.column_tolerance(column), magnitudes.of(column));
            model.lower[column] -= room;
            model.upper[column] += room;
        }
        for row in 0..self.row_count() {
            let (lower, upper) = self.row_bounds(row);
            let side = 0f64.max(lower).min(upper).abs();
            let terms = self.matrix.line(row).map(|(column, entry)| entry.abs() * magnitudes.of(column));
            let size = terms.reduce(f64::max).map_or(1.0, |largest| largest.max(side));
            let tolerance = limited(self.row_tolerance(row, 0.0, |column| magnitudes.of(column)), size);
            (model.row_lower[row], model.row_upper[row]) = match self.activity_step(row) {
                Some(step) => {
                    self.sides_on_step(row, step, leeway.rows * tolerance).unwrap_or((lower, upper))
                }
                None => {
                    let room = leeway.rows * tolerance.max(RELATIVE_TOLERANCE * side);
                    (lower - room, upper + room)
                }
            };
        }
        model
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_checker_would_pass_is_mended() {
        for (miss, is_mended) in [(1e-8, true), (1e-5, false)] {
            let mut model = Model::default();
            let crossed = model.add_continuous("crossed", 0.0, 0.3 + miss..=0.3);
            let fixed = model.add_continuous("fixed", 0.0, 0.1..=0.1);
            let free = model.add_continuous("free", 0.0, ..);
            let whole = model.add_integer("whole", 0.0, 0.0..);
            model.add_row("empty", [], miss..=miss);
            model.add_row("of fixed columns", [(fixed, 3.0)], ..=0.3 - miss);
            model.add_row("crossed", [(free, 1.0), (crossed, 1.0)], 2.0 + miss..=2.0);
            model.add_row("over integers", [(whole, 0.1)], ..=0.7 - miss);
            let mended = model.without_rounding_errors();
            assert_eq!(mended.lower[0] == mended.upper[0], is_mended);
            assert!(
                model.rows().all(|row| (mended.sides(row) != model.sides(row)) == is_mended),
                "{mended:?}"
            );
        }
    }
}
