//! The equations with numbers in them that the lessons print. Each holds with its numbers as they are printed.
//!
//! They are in the page's notation: words stand between spaces, `[ a | b ]` is a fraction, `'some~text` is text,
//! `@level` gives a word a colour, and a line may break at `;`.

use super::master::Round;
use super::runs::{GAMMA, ZETA};
use super::{Market, crude};
use crate::charts::format_number;
use crate::solver::{Moment, Reading};

/// Smaller numbers are printed as 0.
const NOISE: f64 = 1e-9;

fn with_digits(value: f64, digits: i32) -> String {
    format_number(if value.abs() < NOISE { 0.0 } else { value }, digits)
}

fn bracketed(number: String) -> String {
    if number.starts_with('−') { format!("( {number} )") } else { number }
}

/// A number as it goes into an equation.
pub fn n(value: f64) -> String {
    with_digits(value, 4)
}

/// As [`n`], in brackets if it is negative, for use after an operator.
pub fn signed(value: f64) -> String {
    bracketed(n(value))
}

pub fn vector(values: &[f64]) -> String {
    format!("( {} )", values.iter().map(|&value| n(value)).collect::<Vec<_>>().join(" , "))
}

/// `high − low`, with enough digits for the difference to have four. `colour` goes with the first.
pub fn difference(high: f64, colour: &str, low: f64) -> String {
    let cancelled =
        (high.abs().max(low.abs()) / (high - low).abs().max(NOISE)).log10().ceil().clamp(0.0, 11.0);
    let [high, low] = [high, low].map(|value| with_digits(value, 4 + cancelled as i32));
    format!("{high}{colour} − {}", bracketed(low))
}

/// `cost + λ · g`, with a reading's numbers.
fn terms(prices: &[f64], reading: &Reading) -> String {
    let term = |(&price, &short): (&f64, &f64)| format!(" ; + {} · {}", n(price), signed(short));
    n(reading.cost) + &prices.iter().zip(&reading.violation).map(term).collect::<String>()
}

pub fn market(market: &Market, prices: [f64; 4], reading: &Reading) -> String {
    let [first, second] = [0, 1].map(|machine| n(market.profit(machine, prices)));
    let (sum, bound) = (n(prices.iter().sum()), n(reading.lagrangian));
    format!(
        "q@bound ( λ ) = 'sum~of~prices ; − 'machines’~profits ; = {sum} − ( {first} + {second} ) = {bound}@bound"
    )
}

pub fn dual(prices: &[f64], reading: &Reading) -> String {
    format!(
        "q@bound ( λ ) = 'cost + λ · g@violation ; = {} ; = {}@bound",
        terms(prices, reading),
        n(reading.lagrangian)
    )
}

/// Whether a price at 0 would fall, so that the step leaves that part of g out.
pub fn is_blocked(moment: &Moment) -> bool {
    moment.direction.iter().zip(&moment.reading.violation).any(|(&used, &short)| used == 0.0 && short != 0.0)
}

pub fn update(moment: &Moment) -> String {
    let [from, direction, to] = [&moment.from, &moment.direction, &moment.to].map(|values| vector(values));
    let size = n(moment.step.size);
    format!(
        "λ_k+1 = max ( 0 , λ_k + s_k@step g_k@violation ) ; = max ( 0 , {from} ; + {size}@step · {direction} ) ; = {to}"
    )
}

/// A step toward a level: `factors` times the way left, over ‖g‖². Each is given in symbols, and then in numbers.
fn step_size(moment: &Moment, value: &str, [symbols, factors]: [&str; 2]) -> String {
    let level = moment.step.level.unwrap_or(f64::NAN);
    if moment.step.norm_squared == 0.0 {
        return "s_k@step = 0@step , '~since~no~price~can~move".to_owned();
    }
    if level <= moment.step.value {
        return format!("s_k@step = 0@step , '~since~ {value} '~has~reached~ q̄@level");
    }
    format!(
        "s_k@step = {symbols} [ q̄@level − {value} | ‖ g_k@violation ‖^2 ] ; = {factors} [ {} | {}@violation ] ; = {}@step",
        difference(level, "@level", moment.step.value),
        n(moment.step.norm_squared),
        n(moment.step.size)
    )
}

pub fn polyak_step(moment: &Moment) -> String {
    step_size(moment, "q@bound ( λ_k )", ["", ""])
}

pub fn level_step(moment: &Moment) -> String {
    step_size(moment, "L_k@surrogate", ["ζ γ", &format!("{ZETA} · {GAMMA} ·")])
}

pub fn surrogate(moment: &Moment, bound: f64) -> String {
    format!(
        "L_k@surrogate = 'cost + λ_k · g_k@violation ; = {} ; = {}@surrogate ; ≥ q@bound ( λ_k ) = {}@bound",
        terms(&moment.from, &moment.reading),
        n(moment.reading.lagrangian),
        n(bound)
    )
}

pub fn penalised(reading: &Reading, penalty: f64) -> String {
    let miss: f64 = reading.violation.iter().map(|short| short.abs()).sum();
    format!(
        "'each~shop~minimises~ L@surrogate + ρ ‖ g@violation ‖_1 ; = {}@surrogate + {} · {}@violation = {}",
        n(reading.lagrangian),
        n(penalty),
        n(miss),
        n(reading.lagrangian + penalty * miss)
    )
}

pub fn surrogate_condition(step: &crude::Step) -> String {
    let has_gained = step.new < step.old - 1e-6;
    let digits =
        (5..12).find(|&digits| !has_gained || with_digits(step.new, digits) != with_digits(step.old, digits));
    let [new, old] = [step.new, step.old].map(|value| with_digits(value, digits.unwrap_or(12)));
    let relation = if has_gained { "<" } else { "=" };
    format!(
        "L@surrogate ( x_'new , λ_k ) = {new}@surrogate ; {relation} L@surrogate ( x_'old , λ_k ) = {old}@surrogate"
    )
}

pub fn reduced_cost(round: &Round) -> String {
    let bound = round.answer.lagrangian;
    let (terms, result) = (difference(bound, "@bound", round.cost), n(bound - round.cost));
    format!("'reduced~cost = q@bound ( λ ) − 'master@cost ; = {terms}@cost = {result}")
}

/// In whole units of money.
pub fn uplift(cost: f64, bound: f64) -> String {
    let [cost, bound] = [cost.round(), bound.round()];
    let [cost, bound, uplift] = [cost, bound, cost - bound].map(|value| with_digits(value, 9));
    let bound = if bound.starts_with('−') { bracketed(bound) } else { bound + "@bound" };
    format!(
        "'uplift = 'profits~if~free − 'on~schedule ; = 'cost@cost − q@bound ( λ ) ; = {cost}@cost − {bound} = {uplift}@violation"
    )
}

/// Takes the lengths of the arcs that work.
pub fn path(lengths: &[f64]) -> String {
    let terms: Vec<String> = lengths.iter().map(|&length| signed(length)).collect();
    format!("'length~of~the~path ; = {} ; = {}@bound", terms.join(" + "), n(lengths.iter().sum()))
}
