//! The checker: the only way to make a [`Solution`].

use super::{Column, Model};

/// How far a value may lie outside a bound, or off a whole number, and still pass.
pub const FEASIBILITY_TOLERANCE: f64 = 1e-6;
/// Rows with fractional terms also get this share of their largest term, which simplex solvers need.
pub(super) const RELATIVE_TOLERANCE: f64 = 1e-9;
/// In small units 1e-6 would let anything pass, so no row or range is missed by more than this share of its size.
pub(super) const LARGEST_SHARE: f64 = 1e-4;
/// A miss of this size is a rounding error, and no use of a back end's tolerance.
const ROUNDING: f64 = 1e-10;

/// Values that have passed [`Model::check`].
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    values: Vec<f64>,
    objective: f64,
}

impl Solution {
    /// The objective value, in the model's own sense and with its constant.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The value of one column. Integer columns hold exact whole numbers.
    pub fn value(&self, column: Column) -> f64 {
        self.values[column.0]
    }

    /// Whether a column is not 0, which for a binary means that it is 1.
    pub fn is_set(&self, column: Column) -> bool {
        self.value(column) != 0.0
    }

    /// The value of a sum of terms, as a row takes them.
    pub fn sum(&self, terms: &[(Column, f64)]) -> f64 {
        terms.iter().map(|&(column, coefficient)| coefficient * self.value(column)).sum()
    }

    /// All values, by [`Column::index`].
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

/// Why values are not a solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Violation {
    #[error("{given} values were given for {expected} columns")]
    Length { given: usize, expected: usize },
    #[error("column {name} is {value}, but must be {}", describe(*lower, *upper))]
    Bound { name: String, value: f64, lower: f64, upper: f64 },
    #[error("column {name} is {value}, but must be a whole number")]
    Fraction { name: String, value: f64 },
    #[error("row {name} adds up to {activity}, but must be {}", describe(*lower, *upper))]
    Row { name: String, activity: f64, lower: f64, upper: f64 },
    /// A rule of a schedule or of a custom block is broken.
    #[error("{0}")]
    Rule(String),
}

fn describe(lower: f64, upper: f64) -> String {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => format!("{lower}"),
        (true, true) => format!("between {lower} and {upper}"),
        (true, false) => format!("at least {lower}"),
        (false, true) => format!("at most {upper}"),
        (false, false) => "finite".to_owned(),
    }
}

fn within(value: f64, (lower, upper): (f64, f64), tolerance: f64) -> bool {
    value.is_finite() && value >= lower - tolerance && value <= upper + tolerance
}

impl Model {
    /// Whether values that fail the check are sure to be no solution.
    pub(crate) fn is_check_decisive(&self) -> bool {
        self.conditions.iter().all(|condition| condition.is_decisive)
    }

    /// Checks one value per column against every bound, integrality condition and row.
    ///
    /// Integer columns are rounded before the rows are added up, so 0.999999 cannot slip past a large
    /// coefficient. The tolerance is 1e-6, or a ten-thousandth of the row's largest number if that is less.
    pub fn check(&self, values: &[f64]) -> Result<Solution, Violation> {
        if values.len() != self.column_count() {
            return Err(Violation::Length { given: values.len(), expected: self.column_count() });
        }
        let values =
            (0..values.len()).map(|j| self.check_column(j, values[j])).collect::<Result<Vec<_>, _>>()?;
        let own_cost =
            self.rules.as_ref().map_or(Ok(0.0), |rules| rules.0.check(&values)).map_err(Violation::Rule)?;
        for row in 0..self.row_count() {
            self.check_row(row, &values)?;
        }
        self.conditions.iter().try_for_each(|condition| condition.check(&values)).map_err(Violation::Rule)?;
        let cost: f64 = self.cost.iter().zip(&values).map(|(cost, value)| cost * value).sum();
        Ok(Solution { objective: self.constant + cost + own_cost + 0.0, values })
    }

    /// Whether `values`, with the integers rounded, keep every bound and row but for rounding errors.
    pub(crate) fn is_clean(&self, values: &[f64]) -> bool {
        let value =
            |column: usize| if self.integer[column] { values[column].round() } else { values[column] };
        let keeps_row = |row: usize| {
            let terms = self.matrix.line(row).map(|(column, coefficient)| coefficient * value(column));
            let (activity, size) =
                terms.fold((0.0, 1.0), |(sum, size), term| (sum + term, size + 1e-3 * term.abs()));
            within(activity, self.row_bounds(row), ROUNDING * size)
        };
        (0..self.column_count()).all(|column| within(value(column), self.bounds(column), ROUNDING))
            && (0..self.row_count()).all(keeps_row)
    }

    pub(super) fn column_tolerance(&self, column: usize) -> f64 {
        let (lower, upper) = (self.lower[column], self.upper[column]);
        let width = if upper > lower && !self.integer[column] { upper - lower } else { 1.0 };
        FEASIBILITY_TOLERANCE.min(LARGEST_SHARE * width)
    }

    /// A row's tolerance at these values, before the allowance for large fractional terms.
    pub(super) fn row_tolerance(&self, row: usize, activity: f64, value: impl Fn(usize) -> f64) -> f64 {
        // A row without terms has no units to go by. Modelling tools leave one where all its columns are fixed.
        if self.matrix.span(row).is_empty() {
            return FEASIBILITY_TOLERANCE;
        }
        let (lower, upper) = self.row_bounds(row);
        let terms = self.matrix.line(row).map(|(column, entry)| entry.abs() * value(column).abs().max(1.0));
        let size = terms.fold(activity.max(lower).min(upper).abs(), f64::max);
        FEASIBILITY_TOLERANCE.min(LARGEST_SHARE * size)
    }

    /// What a row may be missed by, whatever the values.
    pub(crate) fn least_tolerance(&self, row: usize) -> f64 {
        self.row_tolerance(row, 0.0, |_| 0.0)
    }

    pub(crate) fn check_column(&self, column: usize, value: f64) -> Result<f64, Violation> {
        let name = || self.column_names.get(column).to_owned();
        let (lower, upper) = (self.lower[column], self.upper[column]);
        if !within(value, (lower, upper), self.column_tolerance(column)) {
            return Err(Violation::Bound { name: name(), value, lower, upper });
        }
        if !self.integer[column] || value == 0.0 {
            return Ok(value + 0.0);
        }
        if (value - value.round()).abs() > FEASIBILITY_TOLERANCE {
            return Err(Violation::Fraction { name: name(), value });
        }
        Ok(value.round() + 0.0)
    }

    pub(crate) fn check_row(&self, row: usize, values: &[f64]) -> Result<(), Violation> {
        let (mut activity, mut largest_fraction) = (0.0, 0.0f64);
        for (column, coefficient) in self.matrix.line(row).filter(|&(column, _)| values[column] != 0.0) {
            let term = coefficient * values[column];
            activity += term;
            if term.fract() != 0.0 {
                largest_fraction = largest_fraction.max(term.abs());
            }
        }
        let (lower, upper) = self.row_bounds(row);
        let tolerance = || {
            self.row_tolerance(row, activity, |column| values[column])
                .max(RELATIVE_TOLERANCE * largest_fraction)
        };
        if within(activity, (lower, upper), 0.0) || within(activity, (lower, upper), tolerance()) {
            Ok(())
        } else {
            Err(Violation::Row { name: self.row_names.get(row).to_owned(), activity, lower, upper })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Sense;

    #[test]
    fn rejects_each_kind_of_fault() {
        let mut model = Model::new(Sense::Minimize);
        let x = model.add_binary("x", 2.0);
        let y = model.add_continuous("y", 1.0, 0.0..);
        model.add_row("link", [(y, 1.0), (x, -1e9)], ..=0.0);
        assert_eq!(model.check(&[1.0 - 1e-7, 5.0]).unwrap().objective(), 7.0);
        assert!(matches!(model.check(&[1e-7, 50.0]), Err(Violation::Row { .. })));
        assert!(matches!(model.check(&[0.5, 0.0]), Err(Violation::Fraction { .. })));
        assert!(matches!(model.check(&[1.0, f64::NAN]), Err(Violation::Bound { .. })));
        assert!(matches!(model.check(&[1.0]), Err(Violation::Length { .. })));
    }

    #[test]
    fn small_units_do_not_loosen_a_row() {
        let mut model = Model::new(Sense::Minimize);
        let x = [model.add_binary("a", 0.0), model.add_binary("b", 0.0)];
        model.add_row("one", x.map(|column| (column, 1e-9)), ..=1e-9);
        assert!(model.check(&[1.0, 0.0]).is_ok() && model.check(&[1.0, 1.0]).is_err());
    }

    #[test]
    fn whole_numbers_are_held_exactly() {
        let mut model = Model::new(Sense::Minimize);
        let x = model.add_binary("x", 0.0);
        model.add_row("room", [(x, 1e12 + 1.0)], ..=1e12);
        assert!(model.check(&[1.0]).is_err());
    }
}
