//! The phase that raises the bound: coordination steps, until the dual values level off.

use super::run::Run;
use super::{Part, Phase, Settings};
use crate::dual::{Coordinator, Detector, Method, Start, capacity_prices, lift_together};
use crate::model::numeric::dot;
use crate::oracle::{BlockKind, Infeasible};
use crate::structure::Relaxed;
use crate::work::Deadline;

/// How far LP duals and given multipliers are taken to be from the best ones, in typical prices. A wrong guess
/// costs SLBLR only a few changes of level.
const DISTANCE_FROM_PACKING_LP: f64 = 0.002;
const DISTANCE_PER_LIFT: f64 = 0.1;
const DISTANCE_FROM_LP: f64 = 0.3;
const DISTANCE_FROM_GIVEN: f64 = 0.05;
/// A step has costs of its own, so many blocks are re-solved in batches. More steps gave no better bounds.
const STEPS_PER_SWEEP: usize = 10;
pub const SWEEPS_PER_BOUND: usize = 10;
/// For packings and schedules, whose dual functions have long ridges. At 1 the multipliers swing.
const MOMENTUM: f64 = 0.9;
/// Its gain is judged over this share of its sweeps, which spans the lull after a lift of the level.
pub const MEMORY: f64 = 0.6;

pub struct Ascent {
    pub coordinator: Coordinator,
    pub sweep: u64,
    /// The size of a typical multiplier.
    pub price: f64,
    steps: u64,
    /// The best dual value after each sweep.
    records: Vec<f64>,
}

impl Ascent {
    /// `lp_duals` are those of the coupling rows, with the objective minimised, if a back end gave them.
    pub fn new(
        run: &mut Run,
        relaxed: &mut Relaxed,
        lp_duals: Option<Vec<f64>>,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        let sign = run.model.sense.sign();
        let mut parameters = run.settings.parameters.clone();
        parameters.first_level = parameters.first_level.map(|level| sign * level);
        let lp_duals = lp_duals.map(|duals| relaxed.to_inner(&duals));
        let size = |duals: &Vec<f64>| (dot(duals, duals) / duals.len() as f64).sqrt();
        let price = lp_duals
            .as_ref()
            .map(size)
            .filter(|size| *size > 1e-3 * relaxed.typical_price)
            .unwrap_or(relaxed.typical_price);
        let given = parameters
            .first_multipliers
            .take()
            .map(|given| given.iter().map(|m| sign * m).collect::<Vec<_>>());
        let (mut multipliers, mut distance) = match (given, &relaxed.form, lp_duals) {
            (Some(given), ..) if given.iter().all(|&multiplier| multiplier == 0.0) => {
                (relaxed.to_inner(&given), 1.0)
            }
            (Some(given), ..) => (relaxed.to_inner(&given), DISTANCE_FROM_GIVEN),
            (None, Some(form), _) => {
                let mut prices = capacity_prices(&form.packing, deadline);
                let lift = lift_together(&form.packing, &mut prices, price, deadline);
                (prices, DISTANCE_FROM_PACKING_LP.max(DISTANCE_PER_LIFT * lift / price))
            }
            (None, None, Some(duals)) => (duals, DISTANCE_FROM_LP),
            (None, None, None) => (relaxed.to_inner(&[]), 1.0),
        };
        for ((multiplier, unit), warm) in multipliers.iter_mut().zip(relaxed.all_units()).zip(&run.warm) {
            *multiplier = warm.map_or(*multiplier, |warm| sign * warm * unit);
        }
        if 2 * run.warm.iter().flatten().count() > run.warm.len() {
            distance = distance.min(DISTANCE_FROM_GIVEN);
        }
        let relaxation = &mut relaxed.relaxation;
        // Whoever compares methods, or sets the paper's own test, gets the pure method.
        let Settings { method, prices_only, .. } = run.settings;
        let pure = prices_only
            || method != Method::Slblr
            || parameters.nu.is_some()
            || parameters.detector != Detector::Auto;
        let routes = relaxation.blocks.iter().all(|block| block.kind() == BlockKind::Route);
        parameters.momentum =
            parameters.momentum.or((!pure && (routes || relaxed.form.is_some())).then_some(MOMENTUM));
        let threads = if relaxation.is_light() { 1 } else { run.team.size() };
        let batch = relaxation.blocks.len().div_ceil(STEPS_PER_SWEEP).next_multiple_of(threads);
        let sweeps_per_bound = (run.settings.without != Some(Part::Bounds)).then_some(SWEEPS_PER_BOUND);
        let start = Start { multipliers, distance: distance * price, batch, sweeps_per_bound };
        let coordinator = Coordinator::new(relaxation, run.settings.method, &parameters, start, deadline)?;
        let ascent = Self {
            sweep: coordinator.sweep(relaxation) as u64,
            coordinator,
            price,
            steps: 0,
            records: Vec::new(),
        };
        ascent.report(run, relaxed);
        Ok(ascent)
    }

    pub fn sweeps(&self) -> usize {
        self.records.len()
    }

    fn report(&self, run: &mut Run, relaxed: &Relaxed) {
        if self.coordinator.bound() > run.record.lagrangian_bound {
            run.record.lagrangian_bound = self.coordinator.bound();
            run.record.raise(self.coordinator.bound(), Phase::Prices);
        }
        run.offer_blocks(relaxed, Phase::Prices);
    }

    /// Makes up to `steps` coordination steps.
    pub fn advance(
        &mut self,
        run: &mut Run,
        relaxed: &mut Relaxed,
        steps: u64,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        for _ in 0..steps {
            if run.due_stop().is_some() {
                break;
            }
            let step = self.coordinator.step(&mut relaxed.relaxation, deadline)?;
            run.iterations += 1;
            self.steps += 1;
            self.report(run, relaxed);
            run.sample(Phase::Prices, |run, progress| {
                progress.surrogate = run.shown(step.value);
                progress.level = step.level.and_then(|level| run.shown(level));
                progress.step = Some(step.size);
                progress.violation = Some(step.norm_squared.sqrt());
                progress.penalty = (step.penalty > 0.0).then_some(step.penalty);
            });
            if self.steps.is_multiple_of(self.sweep) && !run.settings.prices_only {
                self.records.push(self.coordinator.record());
            }
        }
        Ok(())
    }

    /// How much the best dual value rose in the last `share` of the sweeps.
    pub fn recent_gain(&self, share: f64) -> f64 {
        self.records
            .get(((1.0 - share) * self.records.len() as f64) as usize)
            .map_or(f64::INFINITY, |then| self.coordinator.record() - then)
    }
}
