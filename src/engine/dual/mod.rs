//! The one loop that moves the multipliers, and the [`DualMethod`] seam that says how far.

mod balls;
mod choice;
mod coordinator;
mod custom;
mod deflected;
mod half_spaces;
mod parameters;
mod rivals;
mod safeguards;
mod sign_steps;
mod slblr;
#[cfg(test)]
mod tests;

pub use choice::{FIRST_PENALTY, LEAST_LEAD, Start};
pub use coordinator::{Coordinator, Step};
pub use custom::{SharedRule, StepRule, StepState};
pub use deflected::Deflected;
pub use parameters::{Detector, Method, Parameters};
pub use sign_steps::{SignStep, sign_steps};

use crate::engine::Addition;
use crate::work::Deadline;

/// One update of the multipliers, as a method and its detector see it.
#[derive(Clone, Copy, Debug)]
pub struct Move<'a> {
    /// Where the multipliers are now, and how far they just moved.
    to: &'a [f64],
    change: &'a [f64],
    length_squared: f64,
    /// The step size, and the surrogate value and ‖g‖² that it came from.
    size: f64,
    value: f64,
    norm_squared: f64,
    deadline: &'a Deadline,
}

/// Gives the next multipliers, as a step along a direction.
pub trait DualMethod: Send {
    /// The estimate of the best dual value that steps aim at, if the method keeps one.
    fn level(&self) -> Option<f64> {
        None
    }

    /// The step size at surrogate value `value`, where the subgradient `direction` has the squared length
    /// `norm_squared` > 0. The method may turn the direction.
    fn step_size(&mut self, value: f64, direction: &mut [f64], norm_squared: f64) -> f64;

    /// Learns of the move that was made.
    fn moved(&mut self, _move: Move<'_>) {}

    /// Learns the dual function's value at recent multipliers.
    fn evaluated(&mut self, _value: f64) {}

    /// Learns that the best of those values was overstated, and what it is at most.
    fn corrected(&mut self, _best_value: f64) {}

    /// How it has departed from the papers so far, if it has.
    fn addition(&self) -> Option<Addition> {
        None
    }
}
