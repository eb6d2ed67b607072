//! The time file. IMPLICIT periods name each stage's first column and row, and EXPLICIT ones list them all.

use super::core::{CoreFile, Names};
use super::lp_order::LpOrder;
use super::stages::{Stage, Staging};
use super::{File, expected};
use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::mps::Role;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Title,
    Periods,
    Rows,
    Columns,
}

struct Reader<'a, 'core> {
    core: &'core CoreFile<'core>,
    names: Names<'core>,
    section: Section,
    line: usize,
    is_explicit: bool,
    stages: Vec<Stage<'a>>,
    /// Of IMPLICIT periods, by stage. A stage may have no columns.
    first_columns: Vec<Option<usize>>,
    first_rows: Vec<usize>,
    /// Of EXPLICIT periods, by column and by row.
    column_stages: Vec<Option<usize>>,
    row_stages: Vec<Option<usize>>,
}

impl<'a> Reader<'a, '_> {
    fn take(&mut self, words: &[&'a str]) -> Result<(), String> {
        let keyword = words[0].to_ascii_uppercase();
        match (self.section, keyword.as_str(), words) {
            (Section::Title, "TIME" | "NAME", _) => {}
            (Section::Title, "PERIODS", _) => {
                self.section = Section::Periods;
                self.is_explicit = words.get(1).is_some_and(|form| form.eq_ignore_ascii_case("EXPLICIT"));
            }
            (Section::Title, ..) => return Err(expected("TIME or PERIODS", &words[..1])),
            (_, "ROWS" | "COLUMNS" | "COLS", [word]) if !self.is_explicit => {
                return Err(format!("the section {word} needs PERIODS EXPLICIT"));
            }
            (_, "ROWS", [_]) => self.section = Section::Rows,
            (_, "COLUMNS" | "COLS", [_]) => self.section = Section::Columns,
            (Section::Periods, _, &[name]) if self.is_explicit => self.add_stage(name)?,
            (Section::Periods, ..) if self.is_explicit => {
                return Err(expected("a stage's name alone, since the periods are EXPLICIT", words));
            }
            (Section::Periods, _, &[column, row, name]) => self.start_stage(column, row, name)?,
            (Section::Periods, ..) => return Err(expected("a column, a row and a stage's name", words)),
            (_, _, &[name, stage]) => self.assign(name, stage)?,
            _ => return Err(expected("a name and its stage", words)),
        }
        Ok(())
    }

    fn add_stage(&mut self, name: &'a str) -> Result<(), String> {
        if self.stages.iter().any(|stage| stage.name == name) {
            return Err(format!("there is already a stage {}", quoted(name)));
        }
        self.stages.push(Stage { name, line: self.line });
        Ok(())
    }

    /// Takes a line of IMPLICIT periods.
    fn start_stage(&mut self, column: &str, row: &str, name: &'a str) -> Result<(), String> {
        // Smi starts a stage that has no columns at the right-hand side.
        let column = if self.names.is_side_set(column) { None } else { Some(self.names.column(column)?) };
        let (role, row) = self.names.row(row)?;
        let previous = self.stages.last().copied();
        self.add_stage(name)?;
        let column_fits = column.is_none_or(|column| self.may_start_stage(column));
        match previous {
            None if !column_fits || (row > 0 && role == Role::Constraint) => {
                return Err(
                    "the first stage must start with the core's first column and first row".to_owned()
                );
            }
            None => self.first_rows.push(0),
            Some(previous) if !column_fits || self.first_rows.last() > Some(&row) => {
                return Err(format!(
                    "stage {} must start after stage {} in the core's order",
                    quoted(name),
                    quoted(previous.name)
                ));
            }
            Some(_) => self.first_rows.push(row),
        }
        self.first_columns.push(column);
        Ok(())
    }

    fn may_start_stage(&self, column: usize) -> bool {
        // The order of an LP file's columns is judged once all stages are known.
        if self.core.lp_objective_columns.is_some() {
            return !self.first_columns.contains(&Some(column));
        }
        match self.first_columns.iter().flatten().last() {
            Some(&previous) => column > previous,
            None => column == 0,
        }
    }

    /// Takes a line of ROWS or COLUMNS.
    fn assign(&mut self, name: &str, stage_name: &str) -> Result<(), String> {
        let stage = self.stages.iter().position(|stage| stage.name == stage_name);
        let stage = stage.ok_or_else(|| format!("PERIODS lists no stage {}", quoted(stage_name)))?;
        let assigned = match self.section {
            Section::Columns if self.names.is_side_set(name) => return Ok(()),
            Section::Columns => &mut self.column_stages[self.names.column(name)?],
            _ => match self.names.row(name)? {
                (Role::Constraint, row) => &mut self.row_stages[row],
                _ => return Ok(()),
            },
        };
        match assigned.replace(stage) {
            Some(other) if other != stage => {
                Err(format!("{} is already in stage {}", quoted(name), quoted(self.stages[other].name)))
            }
            _ => Ok(()),
        }
    }

    fn explicit_staging(self) -> Result<Staging<'a>, ReadError> {
        let complete = |stages: &[Option<usize>], names: &crate::model::Names, noun: &str| {
            let missing = |name| ReadError::at(self.line, format!("{noun} {} has no stage", quoted(name)));
            let named = stages.iter().zip(names.iter());
            named.map(|(stage, name)| stage.ok_or_else(|| missing(name))).collect::<Result<Vec<_>, _>>()
        };
        let column_stages = complete(&self.column_stages, &self.core.model.column_names, "column")?;
        let row_stages = complete(&self.row_stages, &self.core.model.row_names, "row")?;
        Ok(Staging { stages: self.stages, column_stages, row_stages })
    }

    fn implicit_staging(self, notes: &mut Vec<String>) -> Result<Staging<'a>, ReadError> {
        let model = &self.core.model;
        if self.first_columns.iter().all(Option::is_none) {
            return Err(ReadError::at(self.line, "no stage starts with a column"));
        }
        let stage_of_row = |row: usize| self.first_rows.partition_point(|&first| first <= row) - 1;
        let row_stages: Vec<usize> = (0..model.row_count()).map(stage_of_row).collect();
        let column_stages = match self.core.lp_objective_columns {
            Some(objective_columns) => LpOrder {
                model,
                objective_columns,
                stages: &self.stages,
                first_columns: &self.first_columns,
                row_stages: &row_stages,
            }
            .column_stages(notes)?,
            None => {
                let mut column_stages = vec![0; model.column_count()];
                for (stage, first_column) in self.first_columns.iter().enumerate() {
                    if let Some(first_column) = *first_column {
                        column_stages[first_column..].fill(stage);
                    }
                }
                column_stages
            }
        };
        Ok(Staging { stages: self.stages, column_stages, row_stages })
    }
}

pub fn read<'a>(
    file: File<'a>,
    core: &CoreFile<'_>,
    notes: &mut Vec<String>,
) -> Result<Staging<'a>, ReadError> {
    let mut reader = Reader {
        core,
        names: Names::new(core),
        section: Section::Title,
        line: 1,
        is_explicit: false,
        stages: Vec::new(),
        first_columns: Vec::new(),
        first_rows: Vec::new(),
        column_stages: vec![None; core.model.column_count()],
        row_stages: vec![None; core.model.row_count()],
    };
    file.each_line(|line, words, _| {
        reader.line = line;
        reader.take(words)
    })?;
    if reader.stages.len() < 2 {
        let cause = format!("expected two stages or more, but found {}", reader.stages.len());
        return Err(ReadError::at(reader.line, cause));
    }
    let staging =
        if reader.is_explicit { reader.explicit_staging()? } else { reader.implicit_staging(notes)? };
    staging.check(&core.model)?;
    Ok(staging)
}
