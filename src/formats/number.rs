//! The numbers of MPS and LP files, and their limits.

use super::error::quoted;
use super::text::finite_number;
use crate::model::LARGEST_NUMBER;

/// Sides and bounds of this size are infinite, as they are to CPLEX, SCIP and HiGHS.
pub const INFINITE: f64 = 1e20;

/// The word's value, also with Fortran's `D` for the exponent. NaN is no number.
pub fn parse(word: &str) -> Option<f64> {
    let fortran =
        || word.split_once(['D', 'd']).and_then(|(digits, power)| format!("{digits}e{power}").parse().ok());
    let value: f64 = word.parse().ok().or_else(fortran)?;
    (!value.is_nan()).then_some(value + 0.0)
}

/// A cost, a coefficient or a constant. `what` names it in a message.
pub fn coefficient(word: &str, what: impl FnOnce() -> String) -> Result<f64, String> {
    match parse(word) {
        Some(value) if value.abs() <= LARGEST_NUMBER => Ok(value),
        Some(_) => Err(format!("{} is {}, but the limit is 1e15", what(), quoted(word))),
        None => finite_number(word, what),
    }
}

/// A side, a range or a bound, which may be infinite.
pub fn side(word: &str, what: impl FnOnce() -> String) -> Result<f64, String> {
    parse(word).map_or_else(|| finite_number(word, what), |value| Ok(widened(value)))
}

/// The value, or infinity if it is large enough to stand for that.
pub fn widened(value: f64) -> f64 {
    if value.abs() >= INFINITE { f64::INFINITY.copysign(value) } else { value + 0.0 }
}

/// Refuses the ends that leave no number: a lower one at infinity, an upper one at minus infinity.
pub fn reachable((lower, upper): (f64, f64), what: impl FnOnce() -> String) -> Result<(), String> {
    let demand = match (lower, upper) {
        (f64::INFINITY, _) => "at least infinity",
        (_, f64::NEG_INFINITY) => "at most minus infinity",
        _ => return Ok(()),
    };
    Err(format!("{} would have to be {demand} (1e20 and more in size is infinite)", what()))
}

/// Adds short decimals as decimals, so that 0.7 and 0.1 make 0.8. A certificate is exact about the result.
pub fn sum(first: f64, second: f64) -> f64 {
    let in_units = |places: i32| {
        let unit = 10f64.powi(places);
        let whole = |number: f64| {
            Some((number * unit).round())
                .filter(|whole| whole.abs() < LARGEST_NUMBER && whole / unit == number)
        };
        Some((whole(first)? + whole(second)?) / unit)
    };
    if first == 0.0 { second } else { (0..=15).find_map(in_units).unwrap_or(first + second) }
}
