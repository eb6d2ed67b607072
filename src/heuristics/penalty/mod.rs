//! The penalty heuristic.
//!
//! A cycle starts from the best multipliers with a small penalty ρ on each row's violation, and re-solves the blocks
//! one by one. Multipliers of violated rows drift, which keeps the violations wandering until they meet and cancel.
//! ρ rises until the rows hold. The cycle is the same for every kind of block, and only the sweep is specialised.

mod blocks;

pub use blocks::BlockPenalty;

use crate::work::Random;

/// A cycle whose penalty is at its cap is stuck, and ages this many times as fast.
const STUCK_HASTE: u64 = 32;

/// Blocks under a penalty.
pub trait Sweep {
    /// Re-solves some blocks, and returns whether that ends a sweep over all of them.
    fn resolve(&mut self, penalty: f64, random: &mut Random) -> bool;

    /// Moves the multipliers of violated rows by about `step`. Returns how many violations there are.
    fn drift(&mut self, step: f64, random: &mut Random) -> u32;

    /// For an adaptive cycle: whether the blocks' solutions have become too costly to lead to a better incumbent.
    fn is_too_costly(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Schedule {
    /// ρ at the start, which is also its least, and at most, and its factor per sweep.
    pub first: f64,
    pub most: f64,
    pub growth: f64,
    pub sweeps: u64,
    /// Multipliers drift by about this share of ρ per sweep.
    pub drift: f64,
    /// Whether ρ may also fall. If not, it only rises, and the cycle ends at its first solution.
    pub is_adaptive: bool,
}

impl Schedule {
    /// From `first` to `most` in so many sweeps.
    pub fn rising((first, most): (f64, f64), sweeps: u64, drift: f64) -> Self {
        Self {
            first,
            most,
            growth: (most / first).powf(1.0 / sweeps as f64),
            sweeps,
            drift,
            is_adaptive: false,
        }
    }
}

/// The default has ended.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cycle {
    schedule: Schedule,
    pub penalty: f64,
    sweeps_left: u64,
}

impl Cycle {
    pub fn new(schedule: Schedule) -> Self {
        Self { schedule, penalty: schedule.first, sweeps_left: schedule.sweeps }
    }

    pub fn has_ended(&self) -> bool {
        self.sweeps_left == 0
    }

    /// Does a piece of a sweep. If that ends it, returns the number of violations.
    #[inline(always)]
    pub fn advance(&mut self, blocks: &mut impl Sweep, random: &mut Random) -> Option<u32> {
        let Schedule { first, most, growth, drift, is_adaptive, .. } = self.schedule;
        if !blocks.resolve(self.penalty, random) {
            return None;
        }
        let violations = blocks.drift(drift * self.penalty, random);
        let factor = match violations {
            0 => 0.5,
            // A lone violation takes long to meet its opposite, and a few more help.
            _ if is_adaptive && (violations == 1 || blocks.is_too_costly()) => 1.0 / growth,
            _ => growth,
        };
        self.penalty = (self.penalty * factor).max(first).min(most);
        let ageing = match violations {
            0 if !is_adaptive => u64::MAX,
            _ if is_adaptive && self.penalty == most => 1 + STUCK_HASTE,
            _ => 1,
        };
        self.sweeps_left = self.sweeps_left.saturating_sub(ageing);
        Some(violations)
    }
}
