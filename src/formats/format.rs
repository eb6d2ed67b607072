//! The formats that a model can be read as.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What to read a file as, where its content leaves a doubt. It is shown as `--format` spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// MPS, fixed or free.
    Mps,
    /// CPLEX LP.
    Lp,
    /// A schedule in JSON.
    Json,
    /// An assignment in OR-Library's order of numbers, wherever its lines end.
    Assignment,
    /// An assignment as the rows and columns of a spreadsheet.
    Sheet,
    /// A job shop in the text of OR-Library, JSPLIB or Taillard.
    JobShop,
    /// A flexible job shop, as in an .fjs file.
    Fjs,
    /// AMPL's .nl, as text or binary.
    Nl,
    /// GNU MathProg, the subset of AMPL that GLPK reads.
    MathProg,
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}
