//! The caller's own rule for the step size.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::DualMethod;
use crate::engine::Addition;

/// Gives the step size s in λ ← project(λ + s·g), in place of the method's own. The run then has no momentum and no
/// restricted master.
pub trait StepRule: Send {
    /// A size that is negative or not finite counts as 0.
    fn size(&mut self, step: &StepState<'_>) -> f64;
}

/// What a [`StepRule`] knows. Objectives are to be minimised, so those of a maximisation are negated.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StepState<'a> {
    /// The steps that the rule has given so far.
    pub count: u64,
    /// L, the Lagrangian at the blocks' current solutions.
    pub surrogate: f64,
    /// g, for each coupling row: its side less its activity, or 0 where the multiplier cannot follow that.
    pub violation: &'a [f64],
    /// ‖g‖², which is above 0. It includes the disagreement between copies of linking columns.
    pub norm_squared: f64,
    /// γ, the share of the blocks that one step re-solves.
    pub share: f64,
    /// The best value of the dual function so far.
    pub best_value: f64,
    /// The cost of the best solution so far.
    pub best_cost: Option<f64>,
}

struct Shared {
    rule: Box<dyn StepRule>,
    count: u64,
    best_cost: Option<f64>,
}

/// The rule outlasts a coordinator, since the ascent may start anew.
#[derive(Clone)]
pub struct SharedRule(Arc<Mutex<Shared>>);

impl SharedRule {
    pub fn new(rule: impl StepRule + 'static) -> Self {
        Self(Arc::new(Mutex::new(Shared { rule: Box::new(rule), count: 0, best_cost: None })))
    }

    fn open(&self) -> MutexGuard<'_, Shared> {
        let Self(shared) = self;
        shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn tell_cost(&self, cost: f64) {
        self.open().best_cost = cost.is_finite().then_some(cost);
    }
}

/// The rule sees the rows in the model's units, and its steps are taken in those.
pub struct CustomSteps {
    rule: SharedRule,
    /// For each coupling row, how many of the model's units make one of the relaxation's.
    units: Vec<f64>,
    violation: Vec<f64>,
    share: f64,
    best_value: f64,
}

impl CustomSteps {
    pub fn new(rule: SharedRule, units: Vec<f64>, share: f64, best_value: f64) -> Self {
        Self { rule, violation: vec![0.0; units.len()], units, share, best_value }
    }
}

impl DualMethod for CustomSteps {
    fn step_size(&mut self, value: f64, direction: &mut [f64], mut norm_squared: f64) -> f64 {
        for ((violation, entry), unit) in self.violation.iter_mut().zip(direction).zip(&self.units) {
            *violation = unit * *entry;
            norm_squared += violation.powi(2) - entry.powi(2);
            *entry = unit * *violation;
        }
        let Self { ref violation, share, best_value, .. } = *self;
        let mut shared = self.rule.open();
        let Shared { count, best_cost, .. } = *shared;
        shared.count += 1;
        let state =
            StepState { count, surrogate: value, violation, norm_squared, share, best_value, best_cost };
        shared.rule.size(&state).max(0.0)
    }

    fn evaluated(&mut self, value: f64) {
        self.best_value = self.best_value.max(value);
    }

    fn corrected(&mut self, best_value: f64) {
        self.best_value = best_value;
    }

    fn addition(&self) -> Option<Addition> {
        Some(Addition::CustomSteps)
    }
}
