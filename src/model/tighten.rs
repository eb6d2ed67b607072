//! Bounds that the rows imply. They keep blocks bounded at any prices, and let more of them be recognised.

use std::borrow::Cow;

use super::numeric::common_step;
use super::{FEASIBILITY_TOLERANCE, Model};

/// Each pass carries bounds one row further. Few models gain after these.
const PASSES: u8 = 4;
/// An implied bound beyond this helps no block, and harms its numerics.
const LARGEST_USEFUL: f64 = 1e9;

/// The bounds that `Σ sign·a·x ≤ limit` implies, where they are worth having.
fn implied(
    model: &Model,
    bounds: &[(f64, f64)],
    row: usize,
    sign: f64,
    limit: f64,
) -> Vec<(usize, (f64, f64))> {
    let terms = || model.matrix.line(row).map(|(column, value)| (column, sign * value));
    let least =
        |(column, value): (usize, f64)| value * if value > 0.0 { bounds[column].0 } else { bounds[column].1 };
    let (mut sum, mut size, mut unlimited) = (0.0, limit.abs(), 0);
    for term in terms().map(least) {
        if term.is_finite() { (sum, size) = (sum + term, size + term.abs()) } else { unlimited += 1 }
    }
    let tighter = |(column, value): (usize, f64)| {
        let own = least((column, value));
        let others = match unlimited {
            0 => sum - own,
            1 if !own.is_finite() => sum,
            _ => return None,
        };
        let (lower, upper) = bounds[column];
        // A continuous column keeps its finite bounds, and gets room around a new one so that it stays redundant.
        let margin = if model.integer[column] { 1e-6 } else { 1e-6 * size + 1e-6 * value.abs() };
        let end = (limit - others + 1e-12 * size + margin) / value;
        let bounds = match (value > 0.0, model.integer[column]) {
            (true, true) if end < upper => (lower, end.floor()),
            (false, true) if end > lower => (end.ceil(), upper),
            (true, false) if upper.is_infinite() => (lower, end),
            (false, false) if lower.is_infinite() => (end, upper),
            _ => return None,
        };
        (end.abs() < LARGEST_USEFUL && bounds.0 <= bounds.1).then_some((column, bounds))
    };
    terms().filter_map(tighter).collect()
}

impl Model {
    /// Whether a row over integers asks for a sum that is no multiple of its coefficients' common divisor.
    pub(crate) fn misses_the_lattice(&self, row: usize) -> bool {
        let terms = self.matrix.line(row);
        let all_whole = terms.clone().all(|(column, _)| self.integer[column]);
        all_whole.then(|| common_step(terms.map(|term| term.1))).flatten().is_some_and(|step| {
            let (lower, upper) = self.row_bounds(row);
            let give = |side: f64| 2.0 * FEASIBILITY_TOLERANCE + 1e-9 * side.abs();
            ((lower - give(lower)) / step).ceil() > ((upper + give(upper)) / step).floor()
        })
    }
}

/// A model with the same solutions and tighter bounds.
pub fn tighten(model: &Model) -> Cow<'_, Model> {
    let mut model = Cow::Borrowed(model);
    let mut bounds: Vec<_> = (0..model.column_count()).map(|column| model.bounds(column)).collect();
    // The last pass that changed each column. A row has nothing new to say until one of its columns has changed.
    let mut changed_in = vec![0; model.column_count()];
    for pass in 1..=PASSES {
        for row in 0..model.row_count() {
            if model.matrix.line(row).all(|(column, _)| changed_in[column] + 1 < pass) {
                continue;
            }
            let sides = [(1.0, model.row_upper[row]), (-1.0, -model.row_lower[row])];
            for (sign, limit) in sides.into_iter().filter(|side| side.1.is_finite()) {
                for (column, tighter) in implied(&model, &bounds, row, sign, limit) {
                    let model = model.to_mut();
                    (model.lower[column], model.upper[column]) = tighter;
                    (bounds[column], changed_in[column]) = (tighter, pass);
                }
            }
        }
        if !changed_in.contains(&pass) {
            break;
        }
    }
    model
}
