//! What [SLBLR](super::slblr) needs beyond the paper. Under (22) a level can fall below the best dual value, and
//! so can a first level that was guessed. The steps would then die out, so such a level is raised again.

use super::balls::MergedBall;
use super::slblr::{Rate, Slblr, Window};
use super::{Detector, DualMethod, Move, Parameters};
use crate::engine::Addition;
use crate::engine::relaxation::HANDFUL;
use crate::engine::scheduler::LEAST_GAIN;
use crate::model::numeric::NEGLIGIBLE;

/// The paper's choice, and the best in its Table 1.
pub const DEFAULT_ZETA: f64 = 1.0 / 1.5;
/// The sweeps that a window of balls lasts at first. With 3 the bound stalls early on the 1,600-job files, and with
/// 30 it takes three times as long.
const FIRST_WINDOW: f64 = 10.0;
/// A level is too low once the dual values have cut its lead to this share. It then gets twice its former lead.
const CAUGHT_UP: f64 = 0.3;
/// A level that has collapsed onto the best dual value stops the multipliers wherever they are. Windows that were too
/// short can cause that. So they double, and the level gets back this share of its first lead.
const RECOVERED_LEAD: f64 = 0.3;

/// The sweeps since the gain was last looked at, and how things stood then.
#[derive(Clone, Copy)]
struct Stretch {
    sweeps: f64,
    best_value: f64,
    lead: f64,
    had_gained: bool,
}

pub struct Safeguarded {
    slblr: Slblr,
    best_value: f64,
    /// How far above the best dual value the level was when it was last set, and at first.
    lead: f64,
    first_lead: f64,
    /// Whether half-spaces have shown the level to lie above every dual value.
    trusted: bool,
    has_raised: bool,
    /// Given while it watches for ridges.
    stretch: Option<Stretch>,
}

impl Safeguarded {
    pub fn new(parameters: &Parameters, rows: usize, gamma: f64, value: f64, level: f64) -> Self {
        // A window of half-spaces needs more steps than there are rows to become empty, and its LP grows with both.
        let few_rows = rows <= HANDFUL && parameters.nu.is_none();
        let window = match parameters.detector {
            Detector::HalfSpaces => Window::HalfSpaces(Box::default()),
            Detector::Auto if few_rows => Window::HalfSpaces(Box::default()),
            _ => Window::Balls(
                MergedBall::default(),
                parameters.nu.map_or(Rate::Sweeps(FIRST_WINDOW), Rate::Nu),
            ),
        };
        let slblr = Slblr::new(level, parameters.zeta.unwrap_or(DEFAULT_ZETA), gamma, window);
        let lead = (level - value).abs();
        Self {
            slblr,
            best_value: value,
            lead,
            first_lead: lead,
            trusted: false,
            has_raised: false,
            stretch: None,
        }
    }

    /// For a first level that is a mere guess. Momentum follows ridges by itself, and a given ν is the caller's own test.
    pub fn watch_ridges(&mut self, parameters: &Parameters) {
        let is_free =
            matches!(self.slblr.window, Window::Balls(_, Rate::Sweeps(_))) && parameters.momentum.is_none();
        let Self { best_value, lead, .. } = *self;
        self.stretch = is_free.then_some(Stretch { sweeps: 0.0, best_value, lead, had_gained: false });
    }

    /// On a long ridge the steps gain steadily, but too slowly for (22), and the level would drop before they arrive. So it
    /// keeps its lead over a stretch that has gained, and doubles it from the second in a row. Returns whether one just did.
    fn follow_ridge(&mut self) -> bool {
        let Some(stretch) = &mut self.stretch else { return false };
        stretch.sweeps += self.slblr.gamma;
        if stretch.sweeps + self.slblr.gamma / 2.0 < FIRST_WINDOW {
            return false;
        }
        let Stretch { best_value, lead, had_gained, .. } = *stretch;
        let has_gained = self.best_value - best_value > LEAST_GAIN * lead;
        let deserved = if had_gained { 2.0 * lead } else { lead };
        if has_gained && self.slblr.level < self.best_value + deserved {
            self.raise_level(deserved);
        }
        let lead = self.slblr.level - self.best_value;
        self.stretch =
            Some(Stretch { sweeps: 0.0, best_value: self.best_value, lead, had_gained: has_gained });
        has_gained
    }

    fn raise_level(&mut self, lead: f64) {
        self.has_raised = true;
        self.slblr.set_level(self.best_value + lead);
        self.lead = self.slblr.level - self.best_value;
    }
}

impl DualMethod for Safeguarded {
    fn level(&self) -> Option<f64> {
        Some(self.slblr.level)
    }

    fn step_size(&mut self, value: f64, _direction: &mut [f64], norm_squared: f64) -> f64 {
        self.slblr.step_size(value, norm_squared)
    }

    fn moved(&mut self, step: Move<'_>) {
        let has_dropped = self.slblr.moved(step);
        if self.follow_ridge() || !has_dropped {
            return;
        }
        let last_lead = std::mem::replace(&mut self.lead, self.slblr.level - self.best_value);
        let collapsed = self.lead < NEGLIGIBLE * self.best_value.abs().max(1e-3 * self.first_lead);
        match &mut self.slblr.window {
            Window::HalfSpaces(_) => self.trusted = true,
            Window::Balls(_, Rate::Sweeps(sweeps)) if collapsed => {
                *sweeps *= 2.0;
                self.raise_level(RECOVERED_LEAD * self.first_lead.min(1e4 * last_lead));
            }
            Window::Balls(..) => {}
        }
    }

    fn addition(&self) -> Option<Addition> {
        self.has_raised.then_some(Addition::RaisedLevel)
    }

    fn corrected(&mut self, best_value: f64) {
        self.best_value = best_value;
        self.raise_level(self.lead);
    }

    fn evaluated(&mut self, value: f64) {
        self.best_value = self.best_value.max(value);
        let least_lead = if self.trusted { 0.0 } else { CAUGHT_UP * self.lead.max(0.0) };
        if self.slblr.level - self.best_value <= least_lead {
            self.raise_level((2.0 * self.lead).max(1e-13 * self.best_value.abs()));
        }
    }
}
