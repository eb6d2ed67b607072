//! The coordination step, which all methods share.

use fearless_simd::{Level, dispatch};

use super::rules::{Contraction, PathLevel, Polyak};
use super::slblr::{DEFAULT_ZETA, Slblr};
use super::{Method, Move, Parameters, StepRule};
use crate::model::numeric::dot;
use crate::oracle::{Infeasible, Relaxation};
use crate::work::Deadline;

/// SLR's M for each step of a sweep, and its r. Steps then shrink by about 5% a sweep, and ever more slowly.
const SLR_M_PER_STEP: f64 = 10.0;
const SLR_R: f64 = 0.02;
/// SAVLR's penalty starts at this share of the distance, and needs some hundred sweeps to rival the prices.
const FIRST_PENALTY: f64 = 0.01;
const PENALTY_GROWTH_PER_SWEEP: f64 = 1.01;

/// Where coordination begins.
#[derive(Clone, Debug)]
pub struct Start {
    pub multipliers: Vec<f64>,
    /// A guess at how far a typical multiplier is from its best value. All defaults scale with it.
    pub distance: f64,
    /// How many blocks one step re-solves.
    pub batch: usize,
    /// Sweeps over the blocks between two exact evaluations, if there are to be any.
    pub sweeps_per_bound: Option<usize>,
}

/// What one step did.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Step {
    /// The blocks that were re-solved.
    pub blocks: std::ops::Range<usize>,
    /// The surrogate value L before the move, without the penalty.
    pub value: f64,
    /// The level that the step aimed at.
    pub level: Option<f64>,
    pub size: f64,
    /// ‖g‖²
    pub norm_squared: f64,
    pub penalty: f64,
}

/// SAVLR's penalty ρ, which rises after a success and falls when no block can improve.
#[derive(Clone, Copy, Debug)]
struct PenaltyRule {
    weight: f64,
    growth: f64,
    failures: usize,
}

pub struct Coordinator {
    multipliers: Vec<f64>,
    direction: Vec<f64>,
    change: Vec<f64>,
    rule: Box<dyn StepRule>,
    penalty: Option<PenaltyRule>,
    batch: usize,
    next_block: usize,
    steps_per_bound: Option<usize>,
    /// The sum of the multipliers since the last bound. Their mean lies nearer the optimum than any of them.
    sum: Vec<f64>,
    summed: usize,
    /// The share of the way between the last two means by which the multipliers go on.
    momentum: f64,
    last_mean: Vec<f64>,
    /// The best proved bound, the best dual value found, and the multipliers that gave the latter.
    bound: f64,
    record: f64,
    best: Vec<f64>,
    simd: Level,
}

impl Coordinator {
    /// Solves every block at the first multipliers, and sets up the method. A first level is one to minimise.
    pub fn new(
        relaxation: &mut Relaxation,
        method: Method,
        parameters: &Parameters,
        start: Start,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        let Start { mut multipliers, distance, batch, sweeps_per_bound } = start;
        relaxation.coupling.project(&mut multipliers);
        let first = relaxation.evaluate(&multipliers, true, deadline)?;
        let (rows, blocks) = (multipliers.len(), relaxation.blocks.len().max(1));
        let batch = if method == Method::Subgradient { blocks } else { batch.clamp(1, blocks) };
        let sweep = blocks.div_ceil(batch);
        let gamma = 1.0 / sweep as f64;

        let mut direction = vec![0.0; rows];
        relaxation.coupling.violations(&multipliers, relaxation.activity(), &mut direction);
        relaxation.coupling.drop_blocked(&multipliers, &mut direction);
        let norm = Some(dot(&direction, &direction).sqrt()).filter(|&norm| norm > 0.0).unwrap_or(1.0);

        // Level and first step fix each other through the step formula. By default a sweep covers `distance`.
        let share =
            gamma * if method == Method::Slblr { parameters.zeta.unwrap_or(DEFAULT_ZETA) } else { 1.0 };
        let reach = distance * (rows.max(1) as f64).sqrt();
        let given_rise = parameters.first_level.map(|level| level - first.value);
        let rise = given_rise
            .or(parameters.first_step.map(|step| step * norm * norm / share))
            .unwrap_or(reach * norm);
        let rise = if rise > 0.0 || method == Method::Subgradient { rise } else { reach * norm };
        let level = first.value + rise;
        let rule: Box<dyn StepRule> = match method {
            Method::Slblr => Box::new(Slblr::new(parameters, rows, gamma, first.value, level)),
            Method::Subgradient => Box::new(Polyak::new(first.value, level, given_rise.is_none())),
            Method::Level => {
                let (delta, path) =
                    (parameters.delta.unwrap_or(rise), parameters.path_length.unwrap_or(4.0 * reach));
                Box::new(PathLevel::new(gamma, first.value, delta, path))
            }
            Method::Slr | Method::Savlr => {
                let m = parameters.slr_m.unwrap_or(SLR_M_PER_STEP * sweep as f64);
                Box::new(Contraction::new(m, parameters.slr_r.unwrap_or(SLR_R), share * rise / norm))
            }
        };
        let penalty = (method == Method::Savlr).then(|| PenaltyRule {
            weight: parameters.first_penalty.unwrap_or(FIRST_PENALTY * distance),
            growth: parameters.penalty_growth.unwrap_or(PENALTY_GROWTH_PER_SWEEP.powf(gamma)),
            failures: 0,
        });
        Ok(Self {
            change: vec![0.0; rows],
            sum: vec![0.0; rows],
            best: multipliers.clone(),
            multipliers,
            direction,
            rule,
            penalty,
            batch,
            next_block: 0,
            steps_per_bound: if method == Method::Level { Some(1) } else { sweeps_per_bound }
                .map(|sweeps| sweeps * sweep),
            summed: 0,
            momentum: parameters.momentum.unwrap_or(0.0),
            last_mean: Vec::new(),
            bound: first.bound,
            record: first.value,
            simd: crate::work::simd(),
        })
    }

    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// The direction of the last step.
    pub fn direction(&self) -> &[f64] {
        &self.direction
    }

    pub fn level(&self) -> Option<f64> {
        self.rule.level()
    }

    /// The best proved value of the dual function.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The best value of the dual function that the oracles reported, proved or not.
    pub fn record(&self) -> f64 {
        self.record
    }

    /// The multipliers that gave the record.
    pub fn best(&self) -> &[f64] {
        &self.best
    }

    /// The number of steps in which every block is re-solved once.
    pub fn sweep(&self, relaxation: &Relaxation) -> usize {
        relaxation.blocks.len().div_ceil(self.batch).max(1)
    }

    /// Re-solves a batch of blocks and moves the multipliers.
    pub fn step(&mut self, relaxation: &mut Relaxation, deadline: &Deadline) -> Result<Step, Infeasible> {
        let all = 0..relaxation.blocks.len();
        let mut blocks = self.next_block..(self.next_block + self.batch).min(all.end);
        self.next_block = if blocks.end == all.end { 0 } else { blocks.end };
        let penalty = self.penalty.map_or(0.0, |penalty| penalty.weight);
        let whole = blocks == all && self.penalty.is_none();
        if whole {
            self.evaluate_here(relaxation, deadline)?;
        } else {
            let changed = relaxation.improve(blocks.clone(), &self.multipliers, penalty, deadline)?;
            self.adjust_penalty(changed, self.sweep(relaxation));
        }

        let (mut value, mut norm_squared) = self.measure(relaxation);
        if !whole && self.rule.level().is_some_and(|level| value >= level) {
            // Stale blocks may be all that holds the surrogate value up.
            self.evaluate_here(relaxation, deadline)?;
            (value, norm_squared) = self.measure(relaxation);
            blocks = all;
        }
        let level = self.rule.level();
        let size = if norm_squared > 0.0 { self.rule.size(value, norm_squared) } else { 0.0 };
        let length_squared = self.move_by(size, relaxation);
        if length_squared > 0.0 {
            let (to, change) = (&self.multipliers[..], &self.change[..]);
            self.rule.moved(Move { to, change, length_squared, size, value, norm_squared, deadline });
        }
        if !whole && self.steps_per_bound.is_some_and(|steps| self.summed >= steps) {
            self.evaluate_mean(relaxation, deadline)?;
        }
        Ok(Step { blocks, value, level, size, norm_squared, penalty })
    }

    /// Sets the direction, and returns the surrogate value and the direction's squared length.
    fn measure(&mut self, relaxation: &Relaxation) -> (f64, f64) {
        dispatch!(self.simd, _ => {
                relaxation.coupling.violations(&self.multipliers, relaxation.activity(), &mut self.direction);
                let value = relaxation.cost() + dot(&self.multipliers, &self.direction);
                relaxation.coupling.drop_blocked(&self.multipliers, &mut self.direction);
                (value, dot(&self.direction, &self.direction))
        })
    }

    /// λ ← project(λ + s·g). Returns the squared length of the move.
    fn move_by(&mut self, size: f64, relaxation: &Relaxation) -> f64 {
        self.summed += 1;
        dispatch!(self.simd, _ => {
                self.change.copy_from_slice(&self.multipliers);
                self.multipliers.iter_mut().zip(&self.direction).for_each(|(price, entry)| *price += size * entry);
                relaxation.coupling.project(&mut self.multipliers);
                for ((change, sum), price) in self.change.iter_mut().zip(&mut self.sum).zip(&self.multipliers) {
                    *change = price - *change;
                    *sum += price;
                }
                dot(&self.change, &self.change)
        })
    }

    fn adjust_penalty(&mut self, success: bool, sweep: usize) {
        let Some(penalty) = &mut self.penalty else { return };
        penalty.failures = if success { 0 } else { penalty.failures + 1 };
        if success {
            penalty.weight *= penalty.growth;
        } else if penalty.failures >= sweep {
            penalty.weight /= penalty.growth;
        }
    }

    fn evaluate_here(&mut self, relaxation: &mut Relaxation, deadline: &Deadline) -> Result<(), Infeasible> {
        self.sum.copy_from_slice(&self.multipliers);
        self.evaluate_sum(relaxation, true, deadline)
    }

    fn evaluate_mean(&mut self, relaxation: &mut Relaxation, deadline: &Deadline) -> Result<(), Infeasible> {
        self.sum.iter_mut().for_each(|sum| *sum /= self.summed as f64);
        relaxation.coupling.project(&mut self.sum);
        if self.momentum > 0.0 {
            let drift = self.sum.iter().zip(&self.last_mean).map(|(mean, last)| mean - last);
            self.multipliers.iter_mut().zip(drift).for_each(|(price, drift)| *price += self.momentum * drift);
            relaxation.coupling.project(&mut self.multipliers);
            self.last_mean.clone_from(&self.sum);
        }
        self.evaluate_sum(relaxation, false, deadline)
    }

    /// Evaluates the dual function at the point in `sum`, and starts a new sum.
    fn evaluate_sum(
        &mut self,
        relaxation: &mut Relaxation,
        adopt: bool,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let evaluation = relaxation.evaluate(&self.sum, adopt, deadline)?;
        self.bound = self.bound.max(evaluation.bound);
        if evaluation.value > self.record {
            self.record = evaluation.value;
            self.best.copy_from_slice(&self.sum);
        }
        self.rule.evaluated(evaluation.value);
        self.sum.fill(0.0);
        self.summed = 0;
        Ok(())
    }
}
