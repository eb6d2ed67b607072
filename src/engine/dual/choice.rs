//! From the settings to a method. Whatever is not given follows from the first evaluation.

use super::coordinator::{PenaltyRule, Surrogate};
use super::custom::{CustomSteps, SharedRule};
use super::rivals::{Contraction, PathLevel, Polyak};
use super::safeguards::{DEFAULT_ZETA, Safeguarded};
use super::{Coordinator, DualMethod, Method, Parameters};
use crate::engine::relaxation::{DualFunction, Infeasible};
use crate::work::Deadline;

/// SLR's M for each step of a sweep, and its r. Steps then shrink by about 5% a sweep, and ever more slowly.
const SLR_M_PER_STEP: f64 = 10.0;
const SLR_R: f64 = 0.02;
/// SAVLR's penalty starts at this share of the distance, and needs some hundred sweeps to rival the prices.
pub const FIRST_PENALTY: f64 = 0.01;
const PENALTY_GROWTH_PER_SWEEP: f64 = 1.01;
/// The path-based level's R, in guessed distances to the best multipliers.
const PATH_LENGTH: f64 = 4.0;

/// A first level lies above the dual value by at least this share: of that value, or in case it is near 0, of the rise
/// that the distance suggests.
pub const LEAST_LEAD: f64 = 1e-3;

/// Where coordination begins.
#[derive(Clone, Debug)]
pub struct Start {
    pub multipliers: Vec<f64>,
    /// A guess at how far a typical multiplier is from its best value. All defaults scale with it.
    pub distance: f64,
    /// A guess at the most that the dual value will rise, as a share of its size.
    pub most_rise: Option<f64>,
    /// A guess at a first level, if finding the multipliers gave one.
    pub level: Option<f64>,
    /// How many blocks one step re-solves.
    pub batch: usize,
    /// Sweeps over the blocks between two exact evaluations, if there are to be any.
    pub sweeps_per_bound: Option<usize>,
}

/// What the first evaluation tells of the problem's size. A method's defaults follow from it.
struct Scale {
    /// The dual value, and the subgradient's length.
    value: f64,
    norm: f64,
    rows: usize,
    /// The steps of a sweep.
    sweep: usize,
    /// A guess at the length of the way to the best multipliers.
    reach: f64,
    most_rise: Option<f64>,
    level: Option<f64>,
}

impl Scale {
    /// γ, the share of the blocks that one step re-solves.
    fn gamma(&self) -> f64 {
        1.0 / self.sweep as f64
    }

    /// How far above the dual value the first level lies, when a step goes `share` of the way there.
    fn first_rise(&self, method: Method, parameters: &Parameters, share: f64) -> f64 {
        let Self { value, norm, reach, most_rise, .. } = *self;
        // Level and first step fix each other through the step formula. By default a sweep covers the reach.
        let default = reach * norm;
        let of_level = parameters.first_level.map(|level| level - value);
        let of_step = parameters.first_step.map(|step| step * norm * norm / share);
        let expected = most_rise.map(|most| (most * value.abs()).max(LEAST_LEAD * reach * norm).min(default));
        let guessed = self.level.map(|level| level - value).filter(|&rise| rise > 0.0);
        let rise = of_level.or(of_step).or(guessed).or(expected).unwrap_or(default);
        if rise > 0.0 || method == Method::Subgradient { rise } else { default }
    }

    fn set_up(&self, method: Method, parameters: &Parameters) -> Box<dyn DualMethod> {
        let Self { value, norm, rows, sweep, reach, .. } = *self;
        let gamma = self.gamma();
        let zeta = if method == Method::Slblr { parameters.zeta.unwrap_or(DEFAULT_ZETA) } else { 1.0 };
        let share = gamma * zeta;
        let rise = self.first_rise(method, parameters, share);
        match method {
            Method::Slblr => {
                let mut slblr = Safeguarded::new(parameters, rows, gamma, value, value + rise);
                if self.most_rise.is_none() {
                    slblr.watch_ridges(parameters);
                }
                Box::new(slblr)
            }
            Method::Subgradient => {
                Box::new(Polyak::new(value, value + rise, parameters.first_level.is_none()))
            }
            Method::Level => {
                let path = parameters.path_length.unwrap_or(PATH_LENGTH * reach);
                Box::new(PathLevel::new(gamma, value, parameters.delta.unwrap_or(rise), path))
            }
            Method::Slr | Method::Savlr => {
                let m = parameters.slr_m.unwrap_or(SLR_M_PER_STEP * sweep as f64);
                Box::new(Contraction::new(m, parameters.slr_r.unwrap_or(SLR_R), share * rise / norm))
            }
        }
    }
}

impl Coordinator {
    /// Solves every block at the first multipliers, and sets up the method. A first level is one to minimise.
    pub fn start(
        relaxation: &mut dyn DualFunction,
        method: Method,
        parameters: &Parameters,
        Start { multipliers, distance, most_rise, level, batch, sweeps_per_bound }: Start,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        // The method depends on the first evaluation, so another stands in until then.
        let mut coordinator = Self::new(relaxation, multipliers, Box::new(Polyak::new(0.0, 0.0, false)));
        coordinator.evaluate_here(relaxation, deadline)?;
        let Surrogate { value: surrogate, norm_squared } = coordinator.measure(relaxation);
        let dual_value = coordinator.best_value();
        let rows = coordinator.multipliers().len();
        let blocks = relaxation.block_count().max(1);
        coordinator.batch = if method == Method::Subgradient { blocks } else { batch.clamp(1, blocks) };
        let scale = Scale {
            value: if dual_value.is_finite() { dual_value } else { surrogate },
            norm: if norm_squared > 0.0 { norm_squared.sqrt() } else { 1.0 },
            rows,
            sweep: coordinator.sweep(relaxation),
            reach: distance * (rows.max(1) as f64).sqrt(),
            most_rise,
            level,
        };

        coordinator.method = scale.set_up(method, parameters);
        coordinator.penalty = (method == Method::Savlr).then(|| PenaltyRule {
            weight: parameters.first_penalty.unwrap_or(FIRST_PENALTY * distance),
            growth: parameters.penalty_growth.unwrap_or(PENALTY_GROWTH_PER_SWEEP.powf(scale.gamma())),
            failures: 0,
        });
        let sweeps_per_bound = if method == Method::Level { Some(1) } else { sweeps_per_bound };
        coordinator.steps_per_bound = sweeps_per_bound.map(|sweeps| sweeps * scale.sweep);
        coordinator.momentum = parameters.momentum.unwrap_or(0.0);
        Ok(coordinator)
    }

    /// Has the caller's rule give the step sizes. For each coupling row, so many `units` of the model make one here.
    pub fn follow(&mut self, rule: SharedRule, units: Vec<f64>, relaxation: &dyn DualFunction) {
        let share = 1.0 / self.sweep(relaxation) as f64;
        self.method = Box::new(CustomSteps::new(rule, units, share, self.best_value()));
    }
}
