//! What a model must satisfy before it is solved.

use super::Model;

/// The largest size of a cost or coefficient. Beyond it an `f64` no longer tells neighbouring integers apart.
pub const LARGEST_NUMBER: f64 = 1e15;

/// Why a model or its decomposition cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ModelError {
    #[error("{place} is {value}; numbers must be finite and at most 1e15 in size")]
    Number { place: String, value: f64 },
    #[error("{0} belongs to another model")]
    Foreign(String),
    #[error("{0}")]
    Blocks(String),
    #[error("a schedule can only be solved as it was read; export it as MPS to change it or to maximise it")]
    ChangedSchedule,
}

impl Model {
    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        let sound = |value: f64| value.abs() <= LARGEST_NUMBER;
        let fault = |place: String, value: f64| Err(ModelError::Number { place, value });
        let bad_end = |(lower, upper): (f64, f64)| {
            [(lower, f64::INFINITY), (upper, f64::NEG_INFINITY)]
                .into_iter()
                .find_map(|(end, wrong)| (end.is_nan() || end == wrong).then_some(end))
        };
        if !sound(self.constant) {
            return fault("the objective's constant".to_owned(), self.constant);
        }
        if self.conditions.iter().flat_map(|own| &own.columns).any(|&column| column >= self.column_count()) {
            return Err(ModelError::Foreign("a column of a subproblem".to_owned()));
        }
        for (column, name) in self.column_names.iter().enumerate() {
            if !sound(self.cost[column]) {
                return fault(format!("the cost of column {name}"), self.cost[column]);
            }
            if let Some(end) = bad_end((self.lower[column], self.upper[column])) {
                return fault(format!("a bound of column {name}"), end);
            }
        }
        for (row, name) in self.row_names.iter().enumerate() {
            if let Some(end) = bad_end(self.row_bounds(row)) {
                return fault(format!("a bound of row {name}"), end);
            }
            for (column, value) in self.matrix.line(row) {
                if column >= self.column_count() {
                    return Err(ModelError::Foreign(format!("a column in row {name}")));
                }
                if !sound(value) {
                    return fault(
                        format!("the coefficient of {} in row {name}", self.column_names.get(column)),
                        value,
                    );
                }
            }
        }
        Ok(())
    }
}
