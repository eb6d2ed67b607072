//! SLBLR's step rule: Polyak's step toward a level that drops whenever the multipliers diverge.

use fearless_simd::dispatch;

use super::balls::MergedBall;
use super::half_spaces::HalfSpaces;
use super::{Detector, Move, Parameters, StepRule};

/// The paper's choice, and the best in its Table 1.
pub const DEFAULT_ZETA: f64 = 1.0 / 1.5;
/// A window of half-spaces needs more steps than there are rows to become empty, and its LP grows with both.
const MOST_ROWS_FOR_HALF_SPACES: usize = 8;

/// Without a given ν, each step gets the ν for which a window lasts about this many sweeps. With 3 the bound
/// stalls early on the 1,600-job files, and with 30 it takes three times as long.
const FIRST_PATIENCE: f64 = 10.0;
/// The share of a level's lead over the record below which the level counts as too low.
const CAUGHT_UP: f64 = 0.3;
/// A level this near the record, relatively, has stopped the multipliers wherever they are. Windows that
/// were too short can cause that, so the level is lifted again and the windows get longer.
const COLLAPSED: f64 = 1e-7;

enum Window {
    HalfSpaces(Box<HalfSpaces>),
    Ball(MergedBall),
}

pub struct Slblr {
    level: f64,
    zeta: f64,
    gamma: f64,
    nu: Option<f64>,
    window: Window,
    /// The largest L + s‖g‖²/γ in the window: the next level, by (20).
    next_level: f64,
    /// The best dual value seen, and how far above it the level was when it was set.
    record: f64,
    span: f64,
    first_span: f64,
    /// About how many sweeps a window of balls lasts when ν is not given.
    patience: f64,
    /// Whether half-spaces have shown the level to lie above every dual value.
    trusted: bool,
}

impl Slblr {
    pub fn new(parameters: &Parameters, rows: usize, gamma: f64, value: f64, level: f64) -> Self {
        let few_rows = rows <= MOST_ROWS_FOR_HALF_SPACES && parameters.nu.is_none();
        let window = match parameters.detector {
            Detector::HalfSpaces => Window::HalfSpaces(Box::default()),
            Detector::Auto if few_rows => Window::HalfSpaces(Box::default()),
            Detector::Auto | Detector::Balls => Window::Ball(MergedBall::default()),
        };
        Self {
            level,
            zeta: parameters.zeta.unwrap_or(DEFAULT_ZETA),
            gamma,
            nu: parameters.nu,
            window,
            next_level: f64::NEG_INFINITY,
            record: value,
            span: (level - value).abs(),
            first_span: (level - value).abs(),
            trusted: false,
            patience: FIRST_PATIENCE,
        }
    }

    fn set_level(&mut self, level: f64) {
        self.level = level;
        self.span = level - self.record;
        self.next_level = f64::NEG_INFINITY;
        match &mut self.window {
            Window::HalfSpaces(window) => window.clear(),
            Window::Ball(window) => window.clear(),
        }
    }
}

impl StepRule for Slblr {
    fn level(&self) -> Option<f64> {
        Some(self.level)
    }

    /// (21)
    fn size(&mut self, value: f64, norm_squared: f64) -> f64 {
        self.zeta * self.gamma * (self.level - value).max(0.0) / norm_squared
    }

    fn moved(&mut self, step: Move<'_>) {
        self.next_level = self.next_level.max(step.value + step.size * step.norm_squared / self.gamma);
        let converging = match &mut self.window {
            Window::HalfSpaces(window) => window.admits(step),
            Window::Ball(window) => {
                let epsilon = self.nu.map_or(self.gamma / self.patience, |nu| 2.0 * nu * step.size);
                dispatch!(crate::work::simd(), _ => window.admits(step.change, step.length_squared, epsilon))
            }
        };
        if converging {
            return;
        }
        self.trusted = matches!(self.window, Window::HalfSpaces(_));
        let by_timer = self.nu.is_none() && matches!(self.window, Window::Ball(_));
        if by_timer
            && self.next_level - self.record < COLLAPSED * self.record.abs().max(1e-3 * self.first_span)
        {
            self.patience *= 3.0;
            self.next_level = self.record + 0.3 * self.first_span.min(1e4 * self.span);
        }
        self.set_level(self.next_level);
    }

    /// A level that the dual values catch up with was too low. Balls can cause that, and so can a short first step.
    fn evaluated(&mut self, value: f64) {
        self.record = self.record.max(value);
        let near = if self.trusted { 0.0 } else { CAUGHT_UP };
        if self.level - self.record <= near * self.span || self.level <= self.record {
            let noise = 1e-13 * self.record.abs();
            self.set_level(self.record + (2.0 * self.span).max(noise));
        }
    }
}
