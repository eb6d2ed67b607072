//! The sections of an MPS file, and the sets within them.

use crate::formats::builder::Notes;
use crate::formats::error::quoted;
use crate::formats::number;

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    /// Lazy constraints and user cuts.
    MoreRows,
    Columns,
    Sides,
    Ranges,
    Bounds,
    End,
    /// Holds the feature's name.
    Unsupported(&'static str),
}

impl Section {
    pub fn named(word: &str) -> Option<Self> {
        Some(match word.to_ascii_uppercase().as_str() {
            "NAME" => Self::Name,
            "OBJSENSE" | "OBJSENS" => Self::Sense,
            "OBJNAME" => Self::ObjectiveName,
            "ROWS" => Self::Rows,
            "LAZYCONS" | "USERCUTS" => Self::MoreRows,
            "COLUMNS" => Self::Columns,
            "RHS" => Self::Sides,
            "RANGES" => Self::Ranges,
            "BOUNDS" => Self::Bounds,
            "ENDATA" => Self::End,
            "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX" => Self::Unsupported("quadratic terms"),
            "SOS" | "SETS" => Self::Unsupported("SOS constraints"),
            "INDICATORS" => Self::Unsupported("indicator constraints"),
            "CSECTION" => Self::Unsupported("conic constraints"),
            "GENCONS" => Self::Unsupported("general constraints"),
            "PWLOBJ" | "PWLNAM" | "PWLCON" => Self::Unsupported("piecewise-linear functions"),
            "SCENARIOS" => Self::Unsupported("scenarios"),
            _ => return None,
        })
    }

    /// The section that the line opens. A column may be called RHS, and free format need not indent its data,
    /// so the number of words decides as well.
    pub fn opened_by(line: &str, words: &[&str], before_rows: bool) -> Option<Self> {
        let indented = line.starts_with(char::is_whitespace);
        if indented && words.len() > 1 && !before_rows {
            return None;
        }
        let alone = words.get(1).is_none_or(|word| word.starts_with(['$', '*']) && words.len() != 3);
        Self::named(words[0]).filter(|section| match section {
            Self::Name => before_rows,
            Self::Sense | Self::ObjectiveName => before_rows || words.len() <= 2,
            Self::Unsupported(_) => true,
            // Old files name the set there.
            Self::Sides | Self::Ranges | Self::Bounds => {
                words.len() == 1 || (words.len() == 2 && number::parse(words[1]).is_none())
            }
            // Gurobi adds how lazy the rows are.
            Self::MoreRows => words.len() <= 2,
            _ => alone,
        })
    }
}

/// A file may hold several sets of sides, ranges or bounds. The first is the model's.
#[derive(Default)]
pub struct FirstSet<'a> {
    pub name: Option<&'a str>,
    skipping: bool,
}

impl<'a> FirstSet<'a> {
    /// Whether a line of the set `name` counts. A blank name continues the line before.
    pub fn admits(&mut self, name: &'a str, section: &'static str, notes: &mut Notes) -> bool {
        if !name.is_empty() {
            let first = *self.name.get_or_insert(name);
            self.skipping = name != first;
            if self.skipping {
                notes.once(section, || {
                    let (first, other) = (quoted(first), quoted(name));
                    format!("{section} holds several sets. The first, {first}, is used, and not {other}.")
                });
            }
        }
        !self.skipping
    }
}
