//! A conflict as names, and as lines for a person to read.

use super::Bound;
use crate::model::Model;
use crate::model::wording::counted;

/// The most rows and bounds that are written out, and the most terms of a row.
const MOST_LINES: usize = 20;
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
    let (terms, mut sum) = (model.matrix.line(row), String::new());
    let more = terms.len().saturating_sub(MOST_TERMS);
    for (column, value) in terms.take(MOST_TERMS) {
        sum += [["", "-"], [" + ", " - "]][usize::from(!sum.is_empty())][usize::from(value < 0.0)];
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
        let names = names.chain(columns.iter().map(|own| model.column_names.get(own[0].column)));
        let bound_in_words = |own: &&[Bound]| {
            let (column, has) = (own[0].column, |upper: bool| own.iter().any(|bound| bound.upper == upper));
            let lower = if has(false) { model.lower[column] } else { f64::NEG_INFINITY };
            within(
                model.column_names.get(column),
                (lower, if has(true) { model.upper[column] } else { f64::INFINITY }),
            )
        };
        let mut lines = Vec::from_iter(sentence);
        if lines.is_empty() {
            let mut members = rows.iter().flat_map(|&row| model.matrix.line(row)).map(|term| term.0);
            let whole = members.any(|column| model.integer[column])
                || bounds.iter().any(|own| model.integer[own.column]);
            let counts =
                [(rows.len(), "row"), (bounds.len(), "bound")].into_iter().filter(|count| count.0 > 0);
            let what: Vec<String> = counts.map(|(count, noun)| counted(count, noun)).collect();
            let together = if rows.len() + bounds.len() > 1 { " together" } else { "" };
            let whole = if whole { ", with the integer columns whole" } else { "" };
            lines.push(format!("{} cannot hold{together}{whole}:", what.join(" and ")));
            let all =
                rows.iter().map(|&row| row_in_words(model, row)).chain(columns.iter().map(bound_in_words));
            lines.extend(all.take(MOST_LINES));
            let more = (rows.len() + columns.len()).saturating_sub(MOST_LINES);
            lines.extend(
                (more > 0).then(|| format!("and {more} more, which the JSON result lists as conflict.")),
            );
        }
        lines.extend((!irreducible).then(|| "A smaller conflict may lie within this one.".to_owned()));
        Self { names: names.map(str::to_owned).collect(), lines }
    }
}
