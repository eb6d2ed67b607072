//! Writes MPS that other solvers read without guessing: every integer's bounds are spelt out.

use std::io::{self, Write};

use super::fields::NAME_WIDTH;
use super::plan::{Plan, RowForm, spelt};
use crate::model::{Model, Names, Sense};

/// The comment by which a maximisation reads back as one.
pub(super) const NEGATED: &str = "* The model is a maximisation, written with its objective negated.";
/// How an export starts. The number of its version follows.
pub const EXPORT_MARK: &str = "* slblr MPS, version";

/// Writes free format. [`Plan`] tells what is changed.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    Plan::new(model).write(out)
}

impl Plan<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write_model(&self.model, self.negates, Lines { out })
    }
}

fn write_model(model: &Model, negates: bool, mut lines: Lines<'_>) -> io::Result<()> {
    let objective = unused("objective", &model.row_names);
    let forms = (0..model.row_count()).map(|row| RowForm::new(model.row_bounds(row)));
    let rows: Vec<_> = model.row_names.iter().zip(forms).collect();
    let sign = if negates { -1.0 } else { 1.0 };

    lines.heading(&format!("{EXPORT_MARK} 2"))?;
    if negates {
        lines.heading(NEGATED)?;
    }
    // Without the last word, CBC guesses the layout line by line.
    lines.heading("NAME          slblr FREE")?;
    if model.sense == Sense::Maximize && !negates {
        lines.heading("OBJSENSE\n    MAX")?;
    }
    lines.heading(&format!("ROWS\n N  {objective}"))?;
    rows.iter().try_for_each(|(name, form)| writeln!(lines.out, " {}  {name}", form.kind))?;
    write_columns(model, &objective, sign, &mut lines)?;

    lines.heading("RHS")?;
    let set = unused("rhs", &model.row_names);
    let sides = rows.iter().map(|(name, form)| (*name, form.side));
    for (name, side) in
        [(&*objective, -sign * model.constant)].into_iter().chain(sides).filter(|row| row.1 != 0.0)
    {
        lines.data("", &set, name, Some(side))?;
    }
    if rows.iter().any(|(_, form)| form.range.is_some()) {
        lines.heading("RANGES")?;
        let set = unused("range", &model.row_names);
        for (name, form) in rows.iter().filter(|(_, form)| form.range.is_some()) {
            lines.data("", &set, name, form.range)?;
        }
    }
    write_bounds(model, &mut lines)?;
    lines.heading("ENDATA")
}

/// A name like `stem` that is not among `names`. Some readers take a set that is named like a row for the row.
fn unused(stem: &str, names: &Names) -> String {
    let taken: foldhash::HashSet<&str> = names.iter().filter(|name| name.starts_with(stem)).collect();
    let (mut name, mut number) = (stem.to_owned(), 0);
    while taken.contains(&*name) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name
}

struct Lines<'a> {
    out: &'a mut dyn Write,
}

impl Lines<'_> {
    fn heading(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{text}")
    }

    /// Short names keep to the columns of fixed format, counted in bytes, or SCIP would join two fields into one.
    fn data(&mut self, code: &str, first: &str, second: &str, value: Option<f64>) -> io::Result<()> {
        let [one, two] = [first, second].map(|name| NAME_WIDTH.saturating_sub(name.len()));
        match value {
            Some(value) => {
                writeln!(self.out, " {code:2} {first}{:one$}  {second}{:two$}  {}", "", "", spelt(value))
            }
            None => writeln!(self.out, " {code:2} {first}{:one$}  {second}", ""),
        }
    }

    fn marker(&mut self, opens: bool) -> io::Result<()> {
        writeln!(
            self.out,
            "    MARKER    'MARKER'                 '{}'",
            if opens { "INTORG" } else { "INTEND" }
        )
    }
}

fn write_columns(model: &Model, objective: &str, sign: f64, lines: &mut Lines<'_>) -> io::Result<()> {
    lines.heading("COLUMNS")?;
    let by_column = model.matrix.transposed(model.column_count());
    let mut among_integers = false;
    for (column, name) in model.column_names.iter().enumerate() {
        if std::mem::replace(&mut among_integers, model.integer[column]) != among_integers {
            lines.marker(among_integers)?;
        }
        if model.cost[column] != 0.0 || by_column.span(column).is_empty() {
            lines.data("", name, objective, Some(sign * model.cost[column] + 0.0))?;
        }
        for (row, value) in by_column.line(column) {
            lines.data("", name, model.row_names.get(row), Some(value))?;
        }
    }
    if among_integers {
        lines.marker(false)?;
    }
    Ok(())
}

fn write_bounds(model: &Model, lines: &mut Lines<'_>) -> io::Result<()> {
    lines.heading("BOUNDS")?;
    let set = unused("bound", &model.column_names);
    for (column, name) in model.column_names.iter().enumerate() {
        let mut bound = |code: &str, value: Option<f64>| lines.data(code, &set, name, value);
        match (model.lower[column], model.upper[column]) {
            (0.0, 1.0) if model.integer[column] => bound("BV", None)?,
            (f64::NEG_INFINITY, f64::INFINITY) => bound("FR", None)?,
            (lower, upper) if lower == upper => bound("FX", Some(lower))?,
            (lower, upper) => {
                if lower == f64::NEG_INFINITY {
                    bound("MI", None)?;
                } else if lower != 0.0 || upper < 0.0 {
                    bound("LO", Some(lower))?;
                }
                if upper.is_finite() {
                    bound("UP", Some(upper))?;
                } else if model.integer[column] {
                    bound("PL", None)?;
                }
            }
        }
    }
    Ok(())
}
