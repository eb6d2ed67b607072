//! A conflict as names, and as lines for a person to read.

use super::Bound;
use crate::model::Model;
use crate::model::wording::counted;
use crate::solver::MOST_LISTED;

/// The most terms of a row that are written out.
const MOST_TERMS: usize = 6;

#[derive(Clone, Debug, Default)]
pub struct Conflict {
    /// The rows, and then the columns.
    pub names: Vec<String>,
    pub lines: Vec<String>,
}

fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e12).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}

fn within(middle: &str, (lower, upper): (f64, f64)) -> String {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => format!("{middle} = {}", number(lower)),
        (true, true) => format!("{} <= {middle} <= {}", number(lower), number(upper)),
        (true, false) => format!("{middle} >= {}", number(lower)),
        (false, _) => format!("{middle} <= {}", number(upper)),
    }
}

fn row_in_words(model: &Model, row: usize) -> String {
    let terms = model.matrix.line(row);
    let mut sum = String::new();
    let more = terms.len().saturating_sub(MOST_TERMS);
    for (column, value) in terms.take(MOST_TERMS) {
        sum += match (sum.is_empty(), value < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if value.abs() != 1.0 {
            sum += &(number(value.abs()) + " ");
        }
        sum += model.column_names.get(column);
    }
    if more > 0 {
        sum += &format!(" + ({})", counted(more, "more term"));
    }
    format!(
        "{}: {}",
        model.row_names.get(row),
        within(if sum.is_empty() { "0" } else { &sum }, model.row_bounds(row))
    )
}

/// `bounds` are one or both of a single column's.
fn bounds_in_words(model: &Model, bounds: &[Bound]) -> String {
    let column = bounds[0].column;
    let has = |upper: bool| bounds.iter().any(|bound| bound.upper == upper);
    let lower = if has(false) { model.lower[column] } else { f64::NEG_INFINITY };
    let upper = if has(true) { model.upper[column] } else { f64::INFINITY };
    within(model.column_names.get(column), (lower, upper))
}

/// Says how many rows and bounds clash.
fn heading(model: &Model, rows: &[usize], bounds: &[Bound]) -> String {
    let mut terms = rows.iter().flat_map(|&row| model.matrix.line(row));
    let has_integers = terms.any(|(column, _)| model.integer[column])
        || bounds.iter().any(|bound| model.integer[bound.column]);
    let counts = [(rows.len(), "row"), (bounds.len(), "bound")].into_iter().filter(|&(count, _)| count > 0);
    let what: Vec<String> = counts.map(|(count, noun)| counted(count, noun)).collect();
    let together = if rows.len() + bounds.len() > 1 { " together" } else { "" };
    let whole = if has_integers { ", with the integer columns whole" } else { "" };
    format!("{} cannot hold{together}{whole}:", what.join(" and "))
}

impl Conflict {
    /// `bounds` is sorted. `sentence` is the family's, which then stands for the rows.
    pub(super) fn new(
        model: &Model,
        rows: &[usize],
        bounds: &[Bound],
        sentence: Option<String>,
        irreducible: bool,
    ) -> Self {
        let columns: Vec<&[Bound]> = bounds.chunk_by(|a, b| a.column == b.column).collect();
        let names = rows.iter().map(|&row| model.row_names.get(row));
        let names = names.chain(columns.iter().map(|bounds| model.column_names.get(bounds[0].column)));
        let mut lines = Vec::from_iter(sentence);
        if lines.is_empty() {
            lines.push(heading(model, rows, bounds));
            let row_lines = rows.iter().map(|&row| row_in_words(model, row));
            let bound_lines = columns.iter().map(|bounds| bounds_in_words(model, bounds));
            lines.extend(row_lines.chain(bound_lines).take(MOST_LISTED));
            let more = (rows.len() + columns.len()).saturating_sub(MOST_LISTED);
            if more > 0 {
                lines.push(format!("and {more} more, which the JSON result lists as conflict."));
            }
        }
        if !irreducible {
            lines.push("A smaller conflict may lie within this one.".to_owned());
        }
        Self { names: names.map(str::to_owned).collect(), lines }
    }
}
