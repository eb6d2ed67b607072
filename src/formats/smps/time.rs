//! The time file: the first column and the first row of each stage.

use std::ops::Range;

use super::File;
use super::core::Names;
use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::mps::Role;
use crate::model::Model;

pub type Stages = Vec<(Range<usize>, Range<usize>)>;

/// The stages' names, and their columns and rows.
pub fn read<'a>(
    file: File<'a>,
    model: &Model,
    names: &Names<'_>,
) -> Result<(Vec<&'a str>, Stages), ReadError> {
    // Each stage's name, line, first column and first row.
    let (mut firsts, mut has_periods, mut last_line) = (Vec::<(&str, usize, usize, usize)>::new(), false, 1);
    file.each_line(|line, words, at_margin| {
        last_line = line;
        let keyword = if at_margin || !has_periods { words[0].to_ascii_uppercase() } else { String::new() };
        match (keyword.as_str(), words) {
            ("TIME" | "NAME", _) if !has_periods => {}
            ("PERIODS", [_, form, ..]) if form.eq_ignore_ascii_case("EXPLICIT") => {
                return Err("EXPLICIT periods are not supported: put the core in the stages' order, and name each stage's first column and row".to_owned());
            }
            ("PERIODS", _) if !has_periods => has_periods = true,
            ("ROWS" | "COLUMNS", [word]) => return Err(format!("the section {word} of an EXPLICIT time file is not supported")),
            _ if !has_periods => return Err(format!("expected TIME or PERIODS, but found {}", quoted(words[0]))),
            (_, &[column, row, name]) => {
                let (column, (role, row)) = (names.column(column)?, names.row(row)?);
                match firsts.last() {
                    _ if firsts.iter().any(|own| own.0 == name) => return Err(format!("there is already a stage {}", quoted(name))),
                    None if column > 0 || (row > 0 && role == Role::Constraint) => {
                        return Err("the first stage must start with the core's first column and first row".to_owned());
                    }
                    None => firsts.push((name, line, 0, 0)),
                    Some(last) if column <= last.2 || row < last.3 => {
                        return Err(format!("stage {} must start after stage {} in the core's order", quoted(name), quoted(last.0)));
                    }
                    Some(_) => firsts.push((name, line, column, row)),
                }
            }
            _ => return Err(format!("expected a column, a row and a stage's name, but found {}", quoted(&words.join(" ")))),
        }
        Ok(())
    })?;
    if firsts.len() < 2 {
        return Err(ReadError::at(
            last_line,
            format!("expected two stages or more, but found {}", firsts.len()),
        ));
    }
    let mut stages = Stages::new();
    for (number, &(name, line, column, row)) in firsts.iter().enumerate() {
        let (_, later_line, columns, rows) =
            firsts.get(number + 1).copied().unwrap_or(("", line, model.column_count(), model.row_count()));
        let late =
            (row..rows).find_map(|row| Some((row, model.matrix.line(row).find(|term| term.0 >= columns)?.0)));
        if let Some((row, column)) = late {
            let (row, column) = (quoted(model.row_names.get(row)), quoted(model.column_names.get(column)));
            return Err(ReadError::at(
                later_line,
                format!("row {row} is in stage {}, but holds {column} of a later stage", quoted(name)),
            ));
        }
        stages.push((column..columns, row..rows));
    }
    Ok((firsts.into_iter().map(|own| own.0).collect(), stages))
}
