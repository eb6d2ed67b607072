//! The stages of an LP core's columns, where the time file names only each stage's first.
//!
//! An LP file does not list its columns. The objective shows the order of those that it names, and the others come up
//! wherever a row holds them. So a column in the objective gets its stage by its place there, and any other that of the
//! first row that holds it.

use super::stages::Stage;
use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::model::Model;

/// Pyomo's column for constants. It is fixed at 1, and stands anywhere in the objective.
const PYOMO_CONSTANT: &str = "ONE_VAR_CONSTANT";
const REMEDY: &str = "name every column in the objective, stage by stage and with a cost of 0 if need be, or give the time file EXPLICIT periods";

pub struct LpOrder<'a> {
    pub model: &'a Model,
    /// How many columns the objective names. They come first.
    pub objective_columns: usize,
    pub stages: &'a [Stage<'a>],
    /// By stage, unless it has no columns.
    pub first_columns: &'a [Option<usize>],
    pub row_stages: &'a [usize],
}

impl LpOrder<'_> {
    /// For each column, the stage of the first row that holds it, if any does.
    fn first_uses(&self) -> Vec<Option<usize>> {
        let mut uses = vec![None; self.model.column_count()];
        for (row, &stage) in self.row_stages.iter().enumerate() {
            for (column, _) in self.model.matrix.line(row) {
                uses[column].get_or_insert(stage);
            }
        }
        uses
    }

    /// Whether the stages' first columns stand in the objective in their order, as far as it names them.
    fn objective_follows_stages(&self) -> bool {
        self.first_columns.iter().flatten().filter(|&&column| column < self.objective_columns).is_sorted()
    }

    /// The stages that a column can be in, by its place in the objective and by the first row that holds it.
    fn possible_stages(&self, column: usize, first_use: Option<usize>) -> Vec<usize> {
        let mut possible = Vec::new();
        for (stage, first_column) in self.first_columns.iter().enumerate() {
            let Some(first_column) = *first_column else { continue };
            if column < self.objective_columns && first_column < self.objective_columns {
                if first_column > column {
                    break;
                }
                possible.clear();
            }
            if first_use.is_none_or(|first_use| stage <= first_use) {
                possible.push(stage);
            }
        }
        possible
    }

    pub fn column_stages(&self, notes: &mut Vec<String>) -> Result<Vec<usize>, ReadError> {
        let mut column_stages = Vec::new();
        // The first column that only the objective places, and the first that only its rows place.
        let mut placed_by_objective = None;
        let mut placed_by_rows = None;
        // The first that may be of an earlier stage, since the objective does not follow the stages.
        let mut placed_in_disorder = None;
        let is_in_order = self.objective_follows_stages();
        for (column, first_use) in self.first_uses().into_iter().enumerate() {
            let name = self.model.column_names.get(column);
            if let Some(stage) = self.first_columns.iter().position(|&first| first == Some(column)) {
                column_stages.push(stage);
                continue;
            }
            if name == PYOMO_CONSTANT {
                column_stages.push(first_use.unwrap_or(self.stages.len() - 1));
                continue;
            }
            let stage = match self.possible_stages(column, first_use)[..] {
                [stage] => stage,
                [.., latest] if column >= self.objective_columns => {
                    placed_by_rows.get_or_insert((name, latest));
                    latest
                }
                _ => return Err(self.unclear(name)),
            };
            if first_use.is_some_and(|first_use| stage < first_use) {
                placed_by_objective.get_or_insert((name, stage));
            }
            if !is_in_order && stage > 0 && column < self.objective_columns {
                placed_in_disorder.get_or_insert((name, stage));
            }
            column_stages.push(stage);
        }
        let guesses = [
            (placed_by_objective, "by its place in the objective, though only later rows hold it"),
            (placed_by_rows, "by the first row that holds it, since the objective does not name it"),
            (placed_in_disorder, "as a guess, since the objective is not in the stages' order"),
        ];
        for (guess, reason) in guesses {
            let Some((name, stage)) = guess else { continue };
            notes.push(format!(
                "The LP core does not list its columns, so one such as {} is put in stage {} {reason}. If that is wrong, {REMEDY}.",
                quoted(name),
                quoted(self.stages[stage].name)
            ));
        }
        Ok(column_stages)
    }

    fn unclear(&self, column: &str) -> ReadError {
        let cause = format!(
            "the order in which the LP core names its columns does not tell the stage of {}; {REMEDY}",
            quoted(column)
        );
        ReadError::at(self.stages[1].line, cause)
    }
}
