//! Writes free-format MPS that other solvers read without guessing: every integer's bounds are spelt out.

use std::io::{self, Write};

use crate::model::{Model, Sense};

/// A name for the objective that no row has.
fn objective_name(model: &Model) -> String {
    let mut name = "objective".to_owned();
    while model.row_names.iter().any(|row| row == name) {
        name.push('_');
    }
    name
}

pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let objective = objective_name(model);
    writeln!(out, "NAME slblr")?;
    if model.sense == Sense::Maximize {
        writeln!(out, "OBJSENSE\n    MAX")?;
    }
    writeln!(out, "ROWS\n N  {objective}")?;
    for (row, name) in model.row_names.iter().enumerate() {
        let kind = match model.row_bounds(row) {
            (lower, upper) if lower == upper => 'E',
            (lower, _) if lower.is_finite() => 'G',
            (_, upper) if upper.is_finite() => 'L',
            _ => 'N',
        };
        writeln!(out, " {kind}  {name}")?;
    }
    write_columns(model, &objective, out)?;

    writeln!(out, "RHS")?;
    if model.constant != 0.0 {
        writeln!(out, "    rhs  {objective}  {}", -model.constant)?;
    }
    let rows = || model.row_names.iter().enumerate().map(|(row, name)| (name, model.row_bounds(row)));
    for (name, (lower, upper)) in rows() {
        if let Some(side) =
            [lower, upper].into_iter().find(|side| side.is_finite()).filter(|&side| side != 0.0)
        {
            writeln!(out, "    rhs  {name}  {side}")?;
        }
    }
    let ranged = rows().filter(|(_, (lower, upper))| lower != upper && (upper - lower).is_finite());
    for (position, (name, (lower, upper))) in ranged.enumerate() {
        writeln!(out, "{}    range  {name}  {}", if position == 0 { "RANGES\n" } else { "" }, upper - lower)?;
    }
    write_bounds(model, out)?;
    writeln!(out, "ENDATA")
}

fn write_columns(model: &Model, objective: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "COLUMNS")?;
    let by_column = model.matrix.transposed(model.column_count());
    let mut among_integers = false;
    for (column, name) in model.column_names.iter().enumerate() {
        if std::mem::replace(&mut among_integers, model.integer[column]) != among_integers {
            writeln!(out, "    MARKER  'MARKER'  '{}'", if among_integers { "INTORG" } else { "INTEND" })?;
        }
        if model.cost[column] != 0.0 || by_column.span(column).is_empty() {
            writeln!(out, "    {name}  {objective}  {}", model.cost[column])?;
        }
        for (row, value) in by_column.line(column) {
            writeln!(out, "    {name}  {}  {value}", model.row_names.get(row))?;
        }
    }
    if among_integers {
        writeln!(out, "    MARKER  'MARKER'  'INTEND'")?;
    }
    Ok(())
}

fn write_bounds(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "BOUNDS")?;
    for (column, name) in model.column_names.iter().enumerate() {
        match (model.lower[column], model.upper[column]) {
            (0.0, 1.0) if model.integer[column] => writeln!(out, " BV bound  {name}")?,
            (f64::NEG_INFINITY, f64::INFINITY) => writeln!(out, " FR bound  {name}")?,
            (lower, upper) if lower == upper => writeln!(out, " FX bound  {name}  {lower}")?,
            (lower, upper) => {
                if lower == f64::NEG_INFINITY {
                    writeln!(out, " MI bound  {name}")?;
                } else if lower != 0.0 || upper < 0.0 {
                    writeln!(out, " LO bound  {name}  {lower}")?;
                }
                if upper.is_finite() {
                    writeln!(out, " UP bound  {name}  {upper}")?;
                } else if model.integer[column] {
                    writeln!(out, " PL bound  {name}")?;
                }
            }
        }
    }
    Ok(())
}
