//! The best multipliers as CSV.

use super::schedules::csv;
use crate::solver::Snapshot;
use crate::structures::schedule::Table;

/// A line for each coupling row, and then one for each copy of a linking column.
pub fn write(snapshot: &Snapshot) -> String {
    let rows = snapshot.prices().into_iter().map(|(row, multiplier)| vec![row, multiplier.to_string()]);
    csv(&Table { heading: &["row", "multiplier"], rows: rows.collect() })
}
