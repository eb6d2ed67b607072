//! What recognisers and proofs ask about a model's rows.

use std::borrow::Cow;

use super::check::RELATIVE_TOLERANCE;
use super::numeric::common_step;
use super::propagation::Activity;
use super::{FEASIBILITY_TOLERANCE, Model};

impl Model {
    pub(crate) fn has_crossed_column(&self) -> bool {
        (0..self.column_count()).map(|column| self.bounds(column)).any(|(lower, upper)| lower > upper)
    }

    /// The rows that the columns' bounds do not satisfy by themselves.
    pub(crate) fn binding_rows(&self) -> Vec<usize> {
        (0..self.row_count()).filter(|&row| !self.holds_anyway(row)).collect()
    }

    pub(crate) fn holds_anyway(&self, row: usize) -> bool {
        let bounds = |column: usize| (self.lower[column], self.upper[column]);
        Activity::new(self.matrix.line(row), bounds).stays_within(self.row_bounds(row))
    }

    /// The model without those sides of ranged rows that the columns' bounds satisfy by themselves, such as the first
    /// in 0 ≤ load ≤ capacity. Recognisers then see an inequality.
    pub(crate) fn without_idle_sides(&self) -> Cow<'_, Self> {
        let mut model = Cow::Borrowed(self);
        for row in 0..self.row_count() {
            let (lower, upper) = self.row_bounds(row);
            if lower.is_finite() && upper.is_finite() && lower < upper {
                let activity =
                    Activity::new(self.matrix.line(row), |column| (self.lower[column], self.upper[column]));
                if activity.stays_within((lower, f64::INFINITY)) {
                    model.to_mut().row_lower[row] = f64::NEG_INFINITY;
                } else if activity.stays_within((f64::NEG_INFINITY, upper)) {
                    model.to_mut().row_upper[row] = f64::INFINITY;
                }
            }
        }
        model
    }

    /// The number of which the row's activity is always a multiple, if there is one.
    pub(super) fn activity_step(&self, row: usize) -> Option<f64> {
        let terms = self.matrix.line(row);
        let is_over_integers = terms.len() > 0 && terms.clone().all(|(column, _)| self.integer[column]);
        is_over_integers.then(|| common_step(terms.map(|(_, coefficient)| coefficient)))?
    }

    /// Whether a row over integers asks for a sum that is no multiple of its coefficients' common divisor.
    pub(crate) fn misses_the_lattice(&self, row: usize) -> bool {
        self.activity_step(row).is_some_and(|step| {
            let (lower, upper) = self.row_bounds(row);
            let margin = |side: f64| 2.0 * FEASIBILITY_TOLERANCE + RELATIVE_TOLERANCE * side.abs();
            ((lower - margin(lower)) / step).ceil() > ((upper + margin(upper)) / step).floor()
        })
    }

    /// An inequality as `Σ terms ≤ limit`.
    pub(crate) fn as_at_most(&self, row: usize) -> Option<(impl Iterator<Item = (usize, f64)>, f64)> {
        let (sign, limit) = match self.row_bounds(row) {
            (f64::NEG_INFINITY, upper) => (1.0, upper),
            (lower, f64::INFINITY) => (-1.0, -lower),
            _ => return None,
        };
        Some((self.matrix.line(row).map(move |(column, value)| (column, sign * value)), limit))
    }
}
