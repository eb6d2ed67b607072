//! What rounding may have done to a case's numbers, and the notes on those that were put right.

use crate::formats::ReadError;
use crate::formats::schedules::json::Node;
use crate::model::numeric::NOISE;

/// The most that rounding to two decimals changes, with room for the arithmetic.
const HALF_A_HUNDREDTH: f64 = 0.005 + NOISE;
/// The share by which two numbers of six digits may differ.
const SIX_DIGITS: f64 = 1e-5;
/// What a solver's tolerance leaves in a number that was taken from its solution.
const SOLVER_TOLERANCE: f64 = 1e-6;

/// Whether two numbers of MW differ by rounding alone.
pub fn is_near_output(one: f64, other: f64) -> bool {
    let size = one.abs().max(other.abs());
    // The data of a very small generator has more decimals than two.
    let by_decimals = HALF_A_HUNDREDTH.min(0.01 * size);
    (one - other).abs() <= by_decimals.max(SIX_DIGITS * size).max(SOLVER_TOLERANCE)
}

/// Whether two costs differ by rounding alone: each by its own, and by that of an output which costs `slope` per MW.
pub fn is_near_cost(one: f64, other: f64, slope: f64) -> bool {
    let size = one.abs().max(other.abs());
    let by_decimals = (2.0 * HALF_A_HUNDREDTH * (1.0 + slope.abs())).min(0.01 * size);
    (one - other).abs() <= by_decimals.max(SIX_DIGITS * size).max(SOLVER_TOLERANCE)
}

struct Kind {
    /// What the numbers were changed to.
    target: &'static str,
    first_change: String,
    count: usize,
}

/// The numbers that were changed. Each kind is told once, with its first example.
#[derive(Default)]
pub struct Mended(Vec<Kind>);

impl Mended {
    /// Records that a number is changed to `target`, and returns its new value.
    pub fn change(&mut self, node: &Node<'_>, old: f64, new: f64, target: &'static str) -> f64 {
        // Even pglib-uc's own cases are off in the tenth digit and beyond, which is worth no note.
        if (old - new).abs() <= 1e-10 * old.abs().max(new.abs()) {
            return new;
        }
        match self.0.iter_mut().find(|kind| kind.target == target) {
            Some(kind) => kind.count += 1,
            None => {
                let first_change = format!("On {}: {old} is taken as {new}, {target}", node.place());
                self.0.push(Kind { target, first_change, count: 1 });
            }
        }
        new
    }

    /// A number of MW, which is not negative.
    pub fn amount(&mut self, node: &Node<'_>) -> Result<f64, ReadError> {
        node.weight().or_else(|fault| match node.cost() {
            Ok(amount) if is_near_output(amount, 0.0) => {
                Ok(self.change(node, amount, 0.0, "the least amount"))
            }
            _ => Err(fault),
        })
    }

    pub fn notes(self) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|Kind { first_change, count, .. }| {
            let others =
                if count > 1 { format!(" In all, {count} numbers are changed so.") } else { String::new() };
            format!("{first_change}, since only rounding parts them.{others}")
        })
    }
}
