//! The deflected subgradient method, for short runs from good multipliers: at the tree's nodes, and for first prices.
//! SLBLR needs some hundred steps to settle its level, while these runs know what to aim at.

use super::DualMethod;
use crate::model::numeric::dot;

/// The weight of the newest subgradient in the direction.
const DEFLECTION: f64 = 0.3;

pub struct Deflected {
    /// Steps aim `lead` past the target, or past the best value once that is higher.
    target: f64,
    lead: f64,
    /// The factor on the steps' length after each that gains nothing, and all such factors so far.
    damping: f64,
    factor: f64,
    best_value: f64,
    direction: Vec<f64>,
    steps: f64,
}

impl Deflected {
    pub fn new(target: f64, lead: f64, damping: f64) -> Self {
        Self {
            target,
            lead,
            damping,
            factor: 1.0,
            best_value: f64::NEG_INFINITY,
            direction: Vec::new(),
            steps: 0.0,
        }
    }
}

impl DualMethod for Deflected {
    fn step_size(&mut self, value: f64, direction: &mut [f64], norm_squared: f64) -> f64 {
        self.steps += 1.0;
        let weight = DEFLECTION.max(1.0 / self.steps);
        self.direction.resize(direction.len(), 0.0);
        for (deflected, entry) in self.direction.iter_mut().zip(direction.iter_mut()) {
            *deflected += weight * (*entry - *deflected);
            *entry = *deflected;
        }
        // Subgradients that cancel each other must not make the step grow without limit.
        let norm_squared = dot(direction, direction).max(0.25 * weight * weight * norm_squared);
        let level = self.target.max(self.best_value).max(value) + self.lead;
        self.factor * weight * (level - value) / norm_squared
    }

    fn evaluated(&mut self, value: f64) {
        self.factor *= if value > self.best_value { 1.0 } else { self.damping };
        self.best_value = self.best_value.max(value);
    }
}
