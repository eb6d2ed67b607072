//! The stage of each column and row of the core.

use std::ops::Range;

use super::core::CoreFile;
use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::model::Model;

/// A stage as the time file declares it.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub name: &'a str,
    pub line: usize,
}

pub struct Staging<'a> {
    pub stages: Vec<Stage<'a>>,
    pub column_stages: Vec<usize>,
    pub row_stages: Vec<usize>,
}

impl Staging<'_> {
    /// Refuses a row that depends on a decision which is yet to be taken.
    pub fn check(&self, model: &Model) -> Result<(), ReadError> {
        for (row, &stage) in self.row_stages.iter().enumerate() {
            let mut columns = model.matrix.line(row).map(|(column, _)| column);
            if let Some(column) = columns.find(|&column| self.column_stages[column] > stage) {
                let cause = format!(
                    "row {} is in stage {}, but holds {} of a later stage",
                    quoted(model.row_names.get(row)),
                    quoted(self.stages[stage].name),
                    quoted(model.column_names.get(column))
                );
                return Err(ReadError::at(self.stages[stage + 1].line, cause));
            }
        }
        Ok(())
    }

    /// The core with its columns and rows in the stages' order.
    pub fn sort<'a>(&self, core: CoreFile<'a>) -> CoreFile<'a> {
        let order = |stages: &[usize]| {
            let mut order: Vec<usize> = (0..stages.len()).collect();
            order.sort_by_key(|&index| stages[index]);
            order
        };
        core.reordered(&order(&self.column_stages), &order(&self.row_stages))
    }

    /// Each stage's columns and rows in the sorted core.
    pub fn ranges(&self) -> Vec<(Range<usize>, Range<usize>)> {
        let ranges = |stages: &[usize]| {
            let mut sorted = stages.to_vec();
            sorted.sort_unstable();
            let start = move |stage: usize| sorted.partition_point(|&earlier| earlier < stage);
            (0..self.stages.len()).map(move |stage| start(stage)..start(stage + 1))
        };
        ranges(&self.column_stages).zip(ranges(&self.row_stages)).collect()
    }
}

/// The number that a name ends with.
fn last_number(name: &str) -> Option<usize> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    name[stem.len()..].parse().ok()
}

/// The stage that a name such as `PERIOD2` stands for, where the time file has none of that name but only one can be meant.
pub fn by_number(stages: &[Stage<'_>], name: &str) -> Option<usize> {
    let number = last_number(name)?;
    let counts_from_one = (1..).zip(stages).all(|(place, stage)| last_number(stage.name) == Some(place));
    match stages {
        _ if counts_from_one => (1..=stages.len()).contains(&number).then(|| number - 1),
        // Whether the count starts at 0 or 1, the second stage is the only one at which anything is random.
        [_, second] if number == 2 || last_number(second.name) == Some(number) => Some(1),
        _ => None,
    }
}
