//! The three parts of a program, and the endings of their files.

use std::fmt;
use std::path::Path;

use crate::formats::text::ending;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Core,
    Time,
    Stoch,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Core, Self::Time, Self::Stoch];

    /// The short ending and the long one.
    pub fn endings(self) -> [&'static str; 2] {
        match self {
            Self::Core => ["cor", "core"],
            Self::Time => ["tim", "time"],
            Self::Stoch => ["sto", "stoch"],
        }
    }

    /// The part that a file is by its name, if any.
    pub fn of(path: &Path) -> Option<Self> {
        let ending = ending(path);
        Self::ALL.into_iter().find(|part| part.endings().contains(&ending.as_str()))
    }

    /// As [`Self::of`], where any MPS or LP file counts as a core.
    pub fn of_any_core(path: &Path) -> Option<Self> {
        Self::of(path).or_else(|| matches!(ending(path).as_str(), "mps" | "lp").then_some(Self::Core))
    }
}

impl fmt::Display for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [_, long] = self.endings();
        formatter.write_str(long)
    }
}
