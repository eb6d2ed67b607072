//! Fits a model to what MPS can hold: the sense, the names, and each row's type, side and range.

use std::borrow::Cow;

use super::names::respelt;
use crate::formats::error::quoted;
use crate::formats::number::sum;
use crate::model::{Model, Names, Sense};

/// What every reader takes for infinity.
const INFINITY: f64 = 1e30;
/// The width of a number's field in fixed format.
const NUMBER_WIDTH: usize = 12;

/// A model as it will be written.
pub struct Plan<'a> {
    /// The rows and columns keep their positions, so a decomposition still fits.
    pub(in crate::formats) model: Cow<'a, Model>,
    /// Whether a maximisation is written as the minimisation of its negative, since CBC ignores OBJSENSE.
    pub negates: bool,
    /// Whether a .dec file for the original would name rows that the written model lacks.
    pub renames_rows: bool,
    /// What had to be changed in the rows and the names.
    pub notes: Vec<String>,
}

impl<'a> Plan<'a> {
    pub fn new(model: &'a Model) -> Self {
        let negates = model.sense == Sense::Maximize;
        let mut plan = Self { model: Cow::Borrowed(model), negates, renames_rows: false, notes: Vec::new() };
        plan.split_crossed_rows();
        if let Some(names) = plan.respelt(|model| &model.row_names, "row") {
            plan.model.to_mut().row_names = names;
            plan.renames_rows = true;
        }
        if let Some(names) = plan.respelt(|model| &model.column_names, "column") {
            plan.model.to_mut().column_names = names;
        }
        plan
    }

    /// A range cannot be negative, so the upper end of a crossed row goes into a copy of the row.
    fn split_crossed_rows(&mut self) {
        let crossed =
            (0..self.model.row_count()).filter(|&row| self.model.row_lower[row] > self.model.row_upper[row]);
        for (position, row) in crossed.collect::<Vec<_>>().into_iter().enumerate() {
            let model = self.model.to_mut();
            let upper = std::mem::replace(&mut model.row_upper[row], f64::INFINITY);
            let (name, terms) =
                (model.row_names.get(row).to_owned(), model.matrix.line(row).collect::<Vec<_>>());
            model.push_row(format_args!("{name}_upper"), terms, (f64::NEG_INFINITY, upper));
            if position == 0 {
                self.notes.push(format!(
                    "Rows whose ends cross, such as {}, are written as two rows.",
                    quoted(&name)
                ));
            }
        }
    }

    fn respelt(&mut self, names: fn(&Model) -> &Names, noun: &str) -> Option<Names> {
        let names = names(&self.model);
        let (respelt, first) = respelt(names)?;
        let (old, new) = (quoted(names.get(first)), quoted(respelt.get(first)));
        self.notes.push(format!(
            "Names that other solvers would misread are changed, so {noun} {old} is now {new}."
        ));
        Some(respelt)
    }
}

/// A text that reads back as exactly `value`, and is short where the plain one is long.
pub fn spelt(value: f64) -> String {
    let plain = value.to_string();
    if plain.len() <= NUMBER_WIDTH {
        return plain;
    }
    let scientific = format!("{value:e}");
    if scientific.len() < plain.len() { scientific } else { plain }
}

/// A row's ends in the terms of MPS.
pub struct RowForm {
    pub kind: &'static str,
    pub side: f64,
    pub range: Option<f64>,
}

impl RowForm {
    pub fn new((lower, upper): (f64, f64)) -> Self {
        let (kind, side) = match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => ("E", lower),
            // Readers drop an N row, and a .dec file may name it.
            (false, false) => ("L", INFINITY),
            // The other end comes from a sum, whose rounding matters least at the larger end.
            _ if lower.abs() <= upper.abs() => ("G", lower),
            _ => ("L", upper),
        };
        let width = upper - lower;
        let exact =
            |&range: &f64| if kind == "G" { sum(lower, range) == upper } else { sum(upper, -range) == lower };
        let range = (width > 0.0 && width.is_finite())
            .then(|| [width, width.next_up(), width.next_down()].into_iter().find(exact).unwrap_or(width));
        Self { kind, side, range }
    }
}
