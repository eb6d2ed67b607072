//! What recognisers ask about a block's rows.

use super::Model;

impl Model {
    pub(crate) fn has_crossed_column(&self) -> bool {
        (0..self.column_count()).map(|column| self.bounds(column)).any(|(lower, upper)| lower > upper)
    }

    /// The rows that the columns' bounds do not satisfy by themselves.
    pub(crate) fn binding_rows(&self) -> Vec<usize> {
        (0..self.row_count()).filter(|&row| !self.holds_anyway(row)).collect()
    }

    fn holds_anyway(&self, row: usize) -> bool {
        let mut least = 0.0;
        let mut most = 0.0;
        for (column, value) in self.matrix.line(row) {
            let at_lower = value * self.lower[column];
            let at_upper = value * self.upper[column];
            least += at_lower.min(at_upper);
            most += at_lower.max(at_upper);
        }
        least >= self.row_lower[row] && most <= self.row_upper[row]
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
