//! The best multipliers as CSV.

use super::schedules::csv;
use crate::families::schedule::Table;
use crate::solver::Snapshot;

/// A line for each coupling row, and then one for each copy of a linking column.
pub fn write(snapshot: &Snapshot) -> String {
    let rows = snapshot.prices().into_iter().map(|(row, multiplier)| vec![row, multiplier.to_string()]);
    csv(&Table { heading: &["row", "multiplier"], rows: rows.collect() })
}
