//! SLBLR's step as printed (Bragin and Tucker, 2022), with the paper's equation numbers.
//!
//! The [coordinator](super::coordinator) re-solves a few blocks so that the surrogate value L does not rise (11), asks
//! for the step size s, and moves the multipliers: λ ← project(λ + s·g). The rest of the method is here.

use fearless_simd::dispatch;

use super::Move;
use super::balls::MergedBall;
use super::half_spaces::HalfSpaces;

/// The steps since the level last changed, as inequalities in an unknown λ that each step came nearer to.
pub enum Window {
    /// (15): ‖λ − λₖ₊₁‖ ≤ ‖λ − λₖ‖
    HalfSpaces(Box<HalfSpaces>),
    /// (22): ‖λ − λₖ₊₁‖ ≤ √(1 − 2νsₖ) ‖λ − λₖ‖
    Balls(MergedBall, Rate),
}

/// The rate of convergence that (22) demands.
#[derive(Clone, Copy)]
pub enum Rate {
    Nu(f64),
    /// Each step gets the ν for which a window lasts about this many sweeps, which suits any scale of costs.
    Sweeps(f64),
}

pub struct Slblr {
    /// q̄, an estimate of the best dual value from above.
    pub level: f64,
    zeta: f64,
    /// γ, the share of the blocks that one step re-solves.
    pub gamma: f64,
    pub window: Window,
    next_level: f64,
}

impl Slblr {
    pub fn new(level: f64, zeta: f64, gamma: f64, window: Window) -> Self {
        Self { level, zeta, gamma, window, next_level: f64::NEG_INFINITY }
    }

    /// (21): s = ζ γ (q̄ − L) / ‖g‖²
    pub fn step_size(&self, value: f64, norm_squared: f64) -> f64 {
        self.zeta * self.gamma * (self.level - value).max(0.0) / norm_squared
    }

    /// Adds a step to the window. Returns whether that made the level drop.
    pub fn moved(&mut self, step: Move<'_>) -> bool {
        // (20): if some step of the window was too long, the best dual value is below the largest L + s‖g‖²/γ.
        self.next_level = self.next_level.max(step.value + step.size * step.norm_squared / self.gamma);

        // (15) or (22): steps that are short enough all come nearer to one point, the optimal multipliers.
        let converging = match &mut self.window {
            Window::HalfSpaces(window) => window.admits(step),
            Window::Balls(window, rate) => {
                let epsilon = match *rate {
                    Rate::Nu(nu) => 2.0 * nu * step.size,
                    Rate::Sweeps(sweeps) => self.gamma / sweeps,
                };
                dispatch!(crate::work::simd(), _ => window.admits(step.change, step.length_squared, epsilon))
            }
        };
        if !converging {
            self.set_level(self.next_level);
        }
        !converging
    }

    /// Starts a new window.
    pub fn set_level(&mut self, level: f64) {
        self.level = level;
        self.next_level = f64::NEG_INFINITY;
        match &mut self.window {
            Window::HalfSpaces(window) => window.clear(),
            Window::Balls(window, _) => window.clear(),
        }
    }
}
