//! Fits a model to what MPS can hold: the layout, the names, and each row's type, side and range.

use std::borrow::Cow;

use foldhash::HashSet;

use super::fields::{NAME_WIDTH, NUMBER_WIDTH};
use crate::formats::error::quoted;
use crate::model::{Model, Names};

/// What every reader takes for infinity.
const INFINITY: f64 = 1e30;

/// A model as it will be written.
pub struct Plan<'a> {
    /// The rows and columns keep their positions, so a decomposition still fits.
    pub(in crate::formats) model: Cow<'a, Model>,
    pub(super) fixed: bool,
    /// Whether a .dec file for the original would name rows that the written model lacks.
    pub renames_rows: bool,
    /// What had to be changed.
    pub notes: Vec<String>,
}

impl<'a> Plan<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut plan =
            Self { model: Cow::Borrowed(model), fixed: false, renames_rows: false, notes: Vec::new() };
        plan.split_crossed_rows();
        let spaced = model.row_names.iter().chain(model.column_names.iter()).any(|name| name.contains(' '));
        plan.fixed = spaced && fits_fixed(&plan.model);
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

    /// The names made distinct and fit for the layout, unless they are so already.
    fn respelt(&mut self, names: fn(&Model) -> &Names, noun: &str) -> Option<Names> {
        let names = names(&self.model);
        let unfit = |c: char| (c.is_whitespace() && !self.fixed) || c.is_control();
        let mut taken = HashSet::default();
        let kept: Vec<bool> = names
            .iter()
            .map(|name| !name.is_empty() && !name.contains(unfit) && taken.insert(Cow::from(name)))
            .collect();
        let first = kept.iter().position(|kept| !kept)?;
        let mut respelt = Names::default();
        for (position, name) in names.iter().enumerate() {
            let mut name = name.replace(unfit, "_");
            while !kept[position] && (name.is_empty() || !taken.insert(name.clone().into())) {
                name = format!("{name}_{}", position + 1);
            }
            respelt.push(name);
        }
        let (old, new) = (quoted(names.get(first)), quoted(respelt.get(first)));
        self.notes.push(format!(
            "Names in free MPS are distinct and hold no spaces, so {noun} {old} is now {new}."
        ));
        Some(respelt)
    }
}

/// Whether every name and number keeps its exact form in fixed format.
fn fits_fixed(model: &Model) -> bool {
    let [rows, columns] =
        [&model.row_names, &model.column_names].map(|names| names.iter().collect::<HashSet<_>>());
    let name_fits = |name: &&str| {
        let plain = name.bytes().all(|byte| matches!(byte, b' '..=b'~'));
        let misleads = name.split(' ').any(|word| word.starts_with(['$', '*', '\'']))
            || ["BLOCK ", "MARKER"].iter().any(|keyword| name.to_ascii_uppercase().contains(keyword));
        (1..=NAME_WIDTH).contains(&name.len()) && name.trim() == *name && plain && !misleads
    };
    // The column "x r 1" would read in free format as an entry of x in row r.
    let is_entry = |name: &&str| matches!(name.split_whitespace().collect::<Vec<_>>()[..], [_, row, _] if rows.contains(row) || row.starts_with("obj"));
    let forms = (0..model.row_count()).map(|row| RowForm::new(model.row_bounds(row)));
    let lists = [&model.cost, &model.lower, &model.upper, &model.matrix.values];
    let mut numbers = (lists.into_iter().flatten().copied())
        .chain(forms.flat_map(|form| [form.side, form.range.unwrap_or(0.0)]))
        .chain([-model.constant]);
    (rows.len(), columns.len()) == (model.row_count(), model.column_count())
        && rows.iter().chain(&columns).all(name_fits)
        && !columns.iter().any(is_entry)
        && numbers.all(|value| spelt(value).len() <= NUMBER_WIDTH)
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
        let exact = |&range: &f64| if kind == "G" { lower + range == upper } else { upper - range == lower };
        let range = (width > 0.0 && width.is_finite())
            .then(|| [width, width.next_up(), width.next_down()].into_iter().find(exact).unwrap_or(width));
        Self { kind, side, range }
    }
}
