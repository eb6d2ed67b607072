//! The row over the switches, as a sum of the model's own rows.

use crate::engine::relaxation::{Blueprint, JointRow};
use crate::model::{Layout, Model};

/// "The open capacity covers the demand" is the sum of all capacity rows, and of each demand row times the least room
/// that a unit of it takes.
fn covering(model: &Model, layout: &Layout) -> Vec<(usize, f64)> {
    let mut multiples = Vec::new();
    let mut sizes = vec![0.0; model.column_count()];
    for &row in layout.block_rows.iter().flatten() {
        let Some((terms, _)) = model.as_at_most(row) else { continue };
        let items: Vec<_> = terms.filter(|&(_, size)| size > 0.0).collect();
        if items.len() > 1 {
            multiples.push((row, if model.row_upper[row].is_finite() { -1.0 } else { 1.0 }));
            items.into_iter().for_each(|(column, size)| sizes[column] = size);
        }
    }
    for &row in layout.coupling_rows.iter().filter(|&&row| model.row_lower[row] > 0.0) {
        let rooms = model.matrix.line(row).map(|(column, value)| sizes[column] / value);
        multiples.extend(rooms.reduce(f64::min).filter(|&room| room > 0.0).map(|room| (row, room)));
    }
    multiples
}

/// `kept_row` is among the coupling rows.
pub fn blueprint(model: &Model, layout: &Layout, switches: &[usize], kept_row: Option<usize>) -> Blueprint {
    let multiples =
        kept_row.map_or_else(|| covering(model, layout), |row| vec![(layout.coupling_rows[row], 1.0)]);
    let joint_row = (!multiples.is_empty()).then(|| JointRow { binaries: switches.to_vec(), multiples });
    Blueprint { joint_row, ..Blueprint::of_fast_blocks(layout) }
}
