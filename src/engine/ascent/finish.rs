//! When the restricted master finishes the prices, and how it shares the time with SLBLR.

use super::start::{SWEEPS_PER_BOUND, is_default_method};
use crate::engine::dual::{Coordinator, LEAST_LEAD};
use crate::engine::heuristic::{LONGEST_PASS, ROUND};
use crate::engine::master::{RootMaster, has_room, root_master};
use crate::engine::relaxation::{Decomposed, Infeasible, Relaxation};
use crate::engine::{Part, Settings};
use crate::work::Deadline;

/// Nothing waits for a master with more rows, since its LP is dense in them.
const MOST_AWAITED_ROWS: usize = 1000;
/// About the work of ten of the master's solves, for each cube of its rows.
const MASTER_WORK: f64 = 250.0;

/// Each counts down in SLBLR's sweeps.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// SLBLR does the travelling, for at least so long.
    Travelling(usize),
    /// The master collects the solutions that SLBLR finds.
    Collecting(usize),
    /// It has begun, and its next round comes after so many.
    Working(usize),
}

pub struct Finish {
    pub master: Box<dyn RootMaster>,
    stage: Stage,
    /// Whether the search needs the master. Otherwise it only finishes the prices, once that costs little beside SLBLR.
    pub is_awaited: bool,
    /// Whether it begins as soon as it may.
    is_urgent: bool,
    /// The size of a typical multiplier.
    price: f64,
}

fn wants_master(settings: &Settings) -> bool {
    is_default_method(settings) && !settings.compares_methods() && settings.has(Part::Master)
}

/// Whether the settings and the number of coupling rows let a search count on the restricted master.
pub fn can_await_master(settings: &Settings, relaxation: &dyn Relaxation) -> bool {
    wants_master(settings)
        && relaxation.coupling().priced_count() <= MOST_AWAITED_ROWS
        && has_room(relaxation)
}

/// The least length of the first two stages.
fn least_sweeps() -> usize {
    3 * SWEEPS_PER_BOUND / 2
}

impl Finish {
    /// Nothing if the settings ask for SLBLR alone. `price` is the size of the multipliers so far.
    pub fn new(settings: &Settings, blocks: &Decomposed, price: f64) -> Option<Self> {
        // Those of general blocks may have stalled far below what the costs suggest.
        let least_price = if blocks.reformulation.is_some() { blocks.typical_price } else { 0.0 };
        let is_awaited = settings.best_prices
            || (blocks.properties.awaits_master && can_await_master(settings, &*blocks.relaxation));
        wants_master(settings).then(|| Self {
            master: root_master(&*blocks.relaxation, blocks.reformulation.clone(), price.max(least_price)),
            stage: Stage::Travelling(least_sweeps()),
            is_awaited,
            is_urgent: is_awaited && (blocks.properties.reports_prices || settings.best_prices),
            price,
        })
    }

    /// Far from the best multipliers the master's solves are slow, and its columns of no use.
    fn may_begin(
        &self,
        coordinator: &Coordinator,
        relaxation: &dyn Relaxation,
        sweeps: usize,
        is_opening: bool,
    ) -> bool {
        let value = coordinator.best_value();
        let lead = coordinator.level().map_or(0.0, |level| level - value);
        let has_arrived = lead <= LEAST_LEAD * value.abs().max(self.price);
        let rows = relaxation.coupling().priced_count() as f64;
        let is_cheap = MASTER_WORK * rows.powi(3) <= sweeps as f64 * relaxation.sweep_work() as f64;
        if self.is_awaited {
            self.is_urgent || has_arrived || is_cheap
        } else {
            has_arrived && is_cheap && !is_opening
        }
    }

    /// SLBLR has made so many `sweeps` with this one.
    pub fn end_sweep(
        &mut self,
        coordinator: &Coordinator,
        relaxation: &dyn Relaxation,
        sweeps: usize,
        is_opening: bool,
    ) {
        self.stage = match self.stage {
            Stage::Travelling(..=1) if self.may_begin(coordinator, relaxation, sweeps, is_opening) => {
                Stage::Collecting(least_sweeps())
            }
            Stage::Travelling(left) => Stage::Travelling(left.saturating_sub(1)),
            Stage::Collecting(left) => Stage::Collecting(left.saturating_sub(1)),
            Stage::Working(left) => Stage::Working(left.saturating_sub(1)),
        };
        if matches!(self.stage, Stage::Collecting(_)) {
            self.master.collect(relaxation, coordinator.best());
        }
    }

    pub fn is_due(&self) -> bool {
        !self.master.status().has_ended && matches!(self.stage, Stage::Collecting(0) | Stage::Working(0))
    }

    /// Where the master's LP is too slow to be solved in one go, SLBLR gets as much work before the next round.
    pub fn round(
        &mut self,
        coordinator: &mut Coordinator,
        relaxation: &mut dyn Relaxation,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let before = self.master.status().work;
        self.master.round(coordinator, relaxation, deadline)?;
        let work = self.master.status().work - before;
        let sweep_work = relaxation.sweep_work().max(ROUND / 4);
        self.stage = Stage::Working(if work > LONGEST_PASS { (work / sweep_work) as usize } else { 0 });
        Ok(())
    }
}
