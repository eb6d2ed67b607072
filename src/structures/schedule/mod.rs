//! What the scheduling families share: priced time, blocks that are routes through it, and timetables.

mod block;
mod scratch;
mod timeline;
mod timetable;

pub use block::properties_of_routes;
pub(crate) use block::{Route, Router, Slot, relax_routes};
pub(crate) use scratch::Scratch;
pub(crate) use timeline::{PriceSums, Timeline};
pub use timetable::{Band, Bar, BarKind, Dispatch, Heat, Lane, Outcomes, Picture, Table, Timetable};

use crate::engine::Family;
use crate::model::Model;

/// A moment or a duration, in whole periods.
pub type Time = i64;

/// The latest moment and the longest duration that a file may give.
pub const LONGEST_TIME: Time = 1_000_000_000;
/// The most cells in the tables of dynamic programs that are needed at once.
pub(crate) const MOST_TABLE_CELLS: usize = 20_000_000;
/// The most entries in a family's MILP.
const MOST_ENTRIES: usize = 100_000_000;

/// A family whose solutions are shown as schedules.
pub trait Scheduling: Family {
    /// One sentence on the instance, and one on its blocks and prices.
    fn describe(&self) -> [String; 2];

    fn picture(&self, values: &[f64]) -> Picture;

    /// The schedule as a planner would list it.
    fn table(&self, values: &[f64]) -> Table;

    /// The multipliers as prices over time, if that is what they are.
    fn heat(&self, multipliers: &[f64]) -> Option<Heat>;
}

pub(crate) fn within_milp_limit(entries: f64) -> Result<(), String> {
    if entries > MOST_ENTRIES as f64 {
        let millions = (entries / 1e6).round();
        let most = MOST_ENTRIES / 1_000_000;
        return Err(format!(
            "as a MILP this has about {millions} million entries, and the limit is {most} million"
        ));
    }
    Ok(())
}

/// As [`within_milp_limit`], for a MILP with a binary for the order of each pair.
pub(crate) fn within_pairs_limit(family: &dyn Family) -> Result<(), String> {
    within_milp_limit(10.0 * family.binaries().unwrap_or(0) as f64)
}

/// Adds a column for a start. It has no upper bound but the one that keeps sums of times exact.
pub(crate) fn add_start(model: &mut Model, name: impl std::fmt::Display) {
    model.add_column(name, 0.0, (0.0, 1e15), true);
}
