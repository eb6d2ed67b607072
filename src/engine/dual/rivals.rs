//! The methods that SLBLR is compared with.

use super::{DualMethod, Move};
use crate::engine::Addition;

/// Polyak's step toward a target.
pub struct Polyak {
    target: f64,
    /// A target that was given is followed to the letter. A guessed one is moved when it proves wrong.
    guessed: bool,
    best_value: f64,
    span: f64,
    stalled: u32,
}

impl Polyak {
    /// Steps without a better dual value after which a guessed target is taken to be too high.
    const PATIENCE: u32 = 30;

    pub fn new(value: f64, target: f64, guessed: bool) -> Self {
        Self { target, guessed, best_value: value, span: target - value, stalled: 0 }
    }
}

impl DualMethod for Polyak {
    fn level(&self) -> Option<f64> {
        Some(self.target)
    }

    fn step_size(&mut self, value: f64, _direction: &mut [f64], norm_squared: f64) -> f64 {
        (self.target - value).max(0.0) / norm_squared
    }

    fn evaluated(&mut self, value: f64) {
        self.stalled = if value > self.best_value { 0 } else { self.stalled + 1 };
        self.best_value = self.best_value.max(value);
        let reached = self.target - self.best_value < 0.25 * self.span;
        if self.guessed && (reached || self.stalled >= Self::PATIENCE) {
            self.span *= if reached { 2.0 } else { 0.5 };
            self.target = self.best_value + self.span;
            self.stalled = 0;
        }
    }

    fn addition(&self) -> Option<Addition> {
        self.guessed.then_some(Addition::GuessedTarget)
    }
}

/// The level is the best dual value at the start of a round plus δ. An ascent of δ/2 starts a new round; so does a
/// path longer than R, which also halves δ.
pub struct PathLevel {
    gamma: f64,
    delta: f64,
    longest_path: f64,
    path: f64,
    best_value: f64,
    round_best: f64,
}

impl PathLevel {
    pub fn new(gamma: f64, value: f64, delta: f64, longest_path: f64) -> Self {
        Self { gamma, delta, longest_path, path: 0.0, best_value: value, round_best: value }
    }

    fn start_round(&mut self) {
        self.round_best = self.best_value;
        self.path = 0.0;
    }
}

impl DualMethod for PathLevel {
    fn level(&self) -> Option<f64> {
        Some(self.round_best + self.delta)
    }

    fn step_size(&mut self, value: f64, _direction: &mut [f64], norm_squared: f64) -> f64 {
        self.gamma * (self.round_best + self.delta - value).max(0.0) / norm_squared
    }

    fn moved(&mut self, step: Move<'_>) {
        self.path += step.length_squared.sqrt();
    }

    fn evaluated(&mut self, value: f64) {
        self.best_value = self.best_value.max(value);
        if self.best_value >= self.round_best + 0.5 * self.delta {
            self.start_round();
        } else if self.path > self.longest_path {
            self.delta *= 0.5;
            self.start_round();
        }
    }
}

/// SLR: each move is shorter than the last by the factor 1 − 1/(M·kᵖ), with p = 1 − 1/kʳ.
pub struct Contraction {
    m: f64,
    r: f64,
    steps: f64,
    /// s‖g‖ of the last step.
    length: f64,
}

impl Contraction {
    pub fn new(m: f64, r: f64, first_length: f64) -> Self {
        Self { m, r, steps: 0.0, length: first_length }
    }
}

impl DualMethod for Contraction {
    fn step_size(&mut self, _value: f64, _direction: &mut [f64], norm_squared: f64) -> f64 {
        if self.steps > 0.0 {
            let p = 1.0 - self.steps.powf(-self.r);
            self.length *= 1.0 - 1.0 / (self.m * self.steps.powf(p));
        }
        self.steps += 1.0;
        self.length / norm_squared.sqrt()
    }
}
