//! How long a run has gone without a better solution or bound.

use super::best::{Best, OPTIMAL_GAP};

/// A plateau is long once it has lasted for half of the run, and this many seconds more.
const LEAST_SECONDS: f64 = 1.2;

pub struct Plateau {
    now: f64,
    /// The time at which it began, with the cost and the bound then.
    began: f64,
    cost: f64,
    bound: f64,
}

impl Default for Plateau {
    fn default() -> Self {
        Self { now: 0.0, began: 0.0, cost: f64::INFINITY, bound: f64::NEG_INFINITY }
    }
}

impl Plateau {
    /// Takes what the run has after so many `seconds`.
    pub fn observe(&mut self, best: &Best, seconds: f64) {
        self.now = seconds;
        let is_cheaper = self.cost - best.cost() > OPTIMAL_GAP * best.cost().abs();
        let is_tighter = best.bound - self.bound > OPTIMAL_GAP * best.bound.abs();
        if is_cheaper || is_tighter {
            *self = Self { now: seconds, began: seconds, cost: best.cost(), bound: best.bound };
        }
    }

    pub fn is_long(&self) -> bool {
        self.now > 2.0 * self.began + LEAST_SECONDS
    }
}
