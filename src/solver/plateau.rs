//! How long a run has gone without a better solution or bound.

use crate::search::{Best, OPTIMAL_GAP};

/// A plateau is long once it has lasted for half of the run's rounds, and this many more.
const LEAST_ROUNDS: u64 = 300;

pub struct Plateau {
    rounds: u64,
    /// The round in which it began, with the cost and the bound then.
    began: u64,
    cost: f64,
    bound: f64,
}

impl Default for Plateau {
    fn default() -> Self {
        Self { rounds: 0, began: 0, cost: f64::INFINITY, bound: f64::NEG_INFINITY }
    }
}

impl Plateau {
    /// Takes what the run has after one more round.
    pub fn observe(&mut self, best: &Best) {
        self.rounds += 1;
        let is_cheaper = self.cost - best.cost() > OPTIMAL_GAP * best.cost().abs();
        let is_tighter = best.bound - self.bound > OPTIMAL_GAP * best.bound.abs();
        if is_cheaper || is_tighter {
            *self = Self { began: self.rounds, cost: best.cost(), bound: best.bound, ..*self };
        }
    }

    pub fn is_long(&self) -> bool {
        self.rounds > 2 * self.began + LEAST_ROUNDS
    }
}
