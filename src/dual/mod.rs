//! The coordination step, its step rules, and the detection of divergence.

mod balls;
mod capacity_prices;
mod coordinator;
mod half_spaces;
mod parameters;
mod rules;
mod slblr;

pub use capacity_prices::{capacity_prices, lift_together};
pub use coordinator::{Coordinator, Start, Step};
pub use parameters::{Detector, Method, Parameters};

/// One update of the multipliers, as a step rule and its detector see it.
#[derive(Clone, Copy, Debug)]
struct Move<'a> {
    /// Where the multipliers are now, and how far they just moved.
    to: &'a [f64],
    change: &'a [f64],
    length_squared: f64,
    /// The step size, and the surrogate value and ‖g‖² that it came from.
    size: f64,
    value: f64,
    norm_squared: f64,
    deadline: &'a crate::work::Deadline,
}

/// How a method chooses its step sizes.
trait StepRule: Send {
    /// The estimate of the best dual value that steps aim at, if the rule keeps one.
    fn level(&self) -> Option<f64> {
        None
    }

    /// The step size at surrogate value `value`, along a direction of squared length `norm_squared` > 0.
    fn size(&mut self, value: f64, norm_squared: f64) -> f64;

    /// Learns of the move that was made.
    fn moved(&mut self, _move: Move<'_>) {}

    /// Learns the dual function's value at recent multipliers.
    fn evaluated(&mut self, _value: f64) {}
}
