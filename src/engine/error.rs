//! Why a run cannot start.

use crate::model::{ModelError, Violation};

/// Why a run cannot start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SolveError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error("{name} must be {expected}")]
    Setting { name: &'static str, expected: String },
    #[error("the solution to start from is not feasible: {0}")]
    Start(Violation),
}

/// Fails unless the setting `name` is valid, and then says what was `expected` of it.
pub fn require(is_valid: bool, name: &'static str, expected: &str) -> Result<(), SolveError> {
    if is_valid { Ok(()) } else { Err(SolveError::Setting { name, expected: expected.to_owned() }) }
}
