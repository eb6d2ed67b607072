//! First multipliers without an LP: each one follows the sign of its row's violation, with a step of its own.
//!
//! A step grows while the sign stays and halves when it turns (Riedmiller and Braun, 1993). That finds each price's
//! size in a few dozen evaluations, whatever its unit. It stalls at kinks, and SLBLR goes on from there.

use super::choice::LEAST_LEAD;
use super::{Coordinator, DualMethod, Step};
use crate::engine::relaxation::{DualFunction, Infeasible};
use crate::work::Deadline;

/// A step doubles until its sign first turns. From then on it grows by this factor between turns.
const GROWTH: f64 = 1.2;
/// The steps have settled when so many evaluations have brought less than `SETTLED_GAIN` of the whole rise.
const SETTLED_EVALUATIONS: usize = 6;
const SETTLED_GAIN: f64 = 0.003;
/// They end after this many, settled or not.
const MOST_EVALUATIONS: usize = 60;
/// The first step, in typical prices. One too short costs a few cheap evaluations, and one too long many costly ones.
const FIRST_STEP: f64 = 0.02;

/// How one row's multiplier moves.
#[derive(Clone, Copy)]
struct RowStep {
    length: f64,
    /// The last sign that was not 0, and the factor on the length while that stays.
    last_sign: f64,
    growth: f64,
}

struct SignSteps {
    rows: Vec<RowStep>,
}

impl DualMethod for SignSteps {
    fn step_size(&mut self, _value: f64, direction: &mut [f64], _norm_squared: f64) -> f64 {
        for (row, entry) in self.rows.iter_mut().zip(direction) {
            let sign = if *entry == 0.0 { 0.0 } else { entry.signum() };
            if sign * row.last_sign < 0.0 {
                row.length /= 2.0;
                row.growth = GROWTH;
            } else if sign * row.last_sign > 0.0 {
                row.length *= row.growth;
            }
            if sign != 0.0 {
                row.last_sign = sign;
            }
            *entry = sign * row.length;
        }
        1.0
    }
}

pub struct FirstPrices {
    pub multipliers: Vec<f64>,
    /// The best dual value plus what the later half of the steps gained.
    pub level: Option<f64>,
    pub steps: Vec<SignStep>,
}

/// For the trace.
pub struct SignStep {
    pub from: Vec<f64>,
    pub step: Step,
    pub bound: f64,
}

/// Starts from 0. `price` is a guess at the multipliers' size. Where each step was taken is kept only on request.
pub fn sign_steps(
    relaxation: &mut dyn DualFunction,
    price: f64,
    keeps_multipliers: bool,
    deadline: &Deadline,
) -> Result<FirstPrices, Infeasible> {
    let rows = relaxation.coupling().count();
    let first_step = RowStep { length: FIRST_STEP * price, last_sign: 0.0, growth: 2.0 };
    let method = SignSteps { rows: vec![first_step; rows] };
    let mut coordinator = Coordinator::new(relaxation, vec![0.0; rows], Box::new(method));
    let mut values = Vec::new();
    let mut steps = Vec::new();
    while values.len() < MOST_EVALUATIONS && !deadline.has_passed() {
        let from = if keeps_multipliers { coordinator.multipliers().to_vec() } else { Vec::new() };
        let step = coordinator.step(relaxation, deadline)?;
        let has_stopped = step.size == 0.0;
        steps.push(SignStep { from, step, bound: coordinator.bound() });
        let best = coordinator.best_value();
        values.push(best);
        let earlier = values.len().checked_sub(SETTLED_EVALUATIONS + 1).map(|then| values[then]);
        let has_settled = earlier.is_some_and(|earlier| best - earlier < SETTLED_GAIN * (best - values[0]));
        if has_stopped || has_settled {
            break;
        }
    }
    let best = coordinator.best_value();
    let lead = values.get(values.len() / 2).map(|half| (best - half).max(LEAST_LEAD * best.abs()));
    let level = lead.filter(|lead| lead.is_normal()).map(|lead| best + lead);
    Ok(FirstPrices { multipliers: coordinator.best().to_vec(), level, steps })
}
