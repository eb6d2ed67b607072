//! Bounds that the rows imply. They keep blocks bounded at any prices, and let more of them be recognised.

use std::borrow::Cow;

use super::Model;
use super::propagation::{End, Side, Slack};

/// Each pass carries bounds one row further. Few models gain after these.
const PASSES: u8 = 4;
/// An implied bound beyond this helps no block, and harms its numerics.
const LARGEST_USEFUL: f64 = 1e9;

/// The column's bounds with the one that the slack implies, if that is worth having.
fn tighter_bounds(
    model: &Model,
    slack: Slack<'_>,
    (column, coefficient): (usize, f64),
    bounds: (f64, f64),
) -> Option<(f64, f64)> {
    let deduction = if model.integer[column] {
        slack.deduce(column, coefficient, bounds)?
    } else {
        // A continuous column keeps its finite bounds, and gets room around a new one so that it stays redundant.
        let roomy = slack.with_margin(1e-6 * (slack.size() + coefficient.abs()));
        roomy
            .deduce(column, coefficient, bounds)
            .filter(|deduction| deduction.end.of(bounds).is_infinite())?
    };
    let (lower, upper) = deduction.applied_to(bounds);
    (deduction.value.abs() < LARGEST_USEFUL && lower <= upper).then_some((lower, upper))
}

/// A model with the same solutions and tighter bounds.
pub fn tighten(model: &Model) -> Cow<'_, Model> {
    tighten_by(model, 0..model.row_count())
}

/// As [`tighten`], with only what these rows imply.
pub fn tighten_by(model: &Model, rows: impl Iterator<Item = usize> + Clone) -> Cow<'_, Model> {
    let mut tightened = Cow::Borrowed(model);
    let mut bounds = model.all_bounds();
    // A block without rows may be held to a bound only by its costs, and those drive a column to its true ends.
    let mut is_kept = vec![false; model.column_count()];
    for &column in model.conditions.iter().flat_map(|condition| &condition.columns) {
        is_kept[column] = true;
    }
    // The last pass that changed each column. A row has nothing new to say until one of its columns has changed.
    let mut changed_in = vec![0; model.column_count()];
    for pass in 1..=PASSES {
        for row in rows.clone() {
            if model.matrix.line(row).all(|(column, _)| changed_in[column] + 1 < pass) {
                continue;
            }
            for end in End::BOTH {
                let Some(slack) = Slack::new(model, Side { row, end }, &bounds) else { continue };
                for term @ (column, _) in model.matrix.line(row).filter(|&(column, _)| !is_kept[column]) {
                    let Some(tighter) = tighter_bounds(model, slack, term, bounds[column]) else { continue };
                    let tightened = tightened.to_mut();
                    (tightened.lower[column], tightened.upper[column]) = tighter;
                    bounds[column] = tighter;
                    changed_in[column] = pass;
                }
            }
        }
        if !changed_in.contains(&pass) {
            break;
        }
    }
    tightened
}
