//! What a reader says about input that it cannot use.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A fault in an input file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadError {
    /// The file's name, as it was given.
    pub file: String,
    /// The line, from 1, unless the fault is in the file as a whole.
    pub line: Option<usize>,
    /// The character in that line, from 1, for a format whose statements are not lines.
    #[serde(default)]
    pub column: Option<usize>,
    /// What is wrong.
    pub cause: String,
}

impl ReadError {
    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { file: String::new(), line: Some(line), column: None, cause: cause.into() }
    }

    pub(crate) fn whole(cause: impl Into<String>) -> Self {
        Self { file: String::new(), line: None, column: None, cause: cause.into() }
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        file.clone_into(&mut self.file);
        self
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = self.column.map_or(String::new(), |column| format!(", column {column}"));
        match self.line {
            Some(line) => write!(formatter, "{}, line {line}{column}: {}", self.file, self.cause),
            None => write!(formatter, "{}: {}", self.file, self.cause),
        }
    }
}

impl std::error::Error for ReadError {}

/// A piece of the input for a message: in quotes, short, and with no control characters.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// What is wrong with some JSON: short, and without the place.
pub fn json_cause(error: &serde_json::Error) -> String {
    let message = error.to_string().replace("EOF", "the file ends");
    message.split(" at line ").next().unwrap_or_default().chars().take(120).collect()
}

/// The cause for a model that is more than a MILP. `feature` is in the plural.
pub fn unsupported(feature: &str) -> String {
    format!("{feature} are not supported: only linear models with continuous and integer columns can be read")
}
