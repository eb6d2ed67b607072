//! The coordination step, which all methods share.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::{DualMethod, Move};
use crate::engine::Addition;
use crate::engine::relaxation::{DualFunction, Infeasible};
use crate::model::numeric::{NEGLIGIBLE, dot};
use crate::work::Deadline;

/// What one step did.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Step {
    /// The blocks that were re-solved.
    pub blocks: Range<usize>,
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
pub(super) struct PenaltyRule {
    pub weight: f64,
    pub growth: f64,
    pub failures: usize,
}

/// The Lagrangian at the blocks' current solutions.
pub(super) struct Surrogate {
    /// L
    pub value: f64,
    /// ‖g‖²
    pub norm_squared: f64,
}

pub struct Coordinator {
    multipliers: Vec<f64>,
    direction: Vec<f64>,
    change: Vec<f64>,
    pub(super) method: Box<dyn DualMethod>,
    pub(super) penalty: Option<PenaltyRule>,
    pub(super) batch: usize,
    next_block: usize,
    pub(super) steps_per_bound: Option<usize>,
    /// The sum of the multipliers since the last bound. Their mean lies nearer the optimum than any of them.
    sum: Vec<f64>,
    summed: usize,
    /// The share of the way between the last two means by which the multipliers go on.
    pub(super) momentum: f64,
    last_mean: Vec<f64>,
    /// The best proved bound, the best dual value found, and the multipliers that gave the latter.
    bound: f64,
    best_value: f64,
    /// Those of the best bound. They differ from the best ones where a block was not solved to the end.
    proving: Vec<f64>,
    best: Vec<f64>,
    simd: Level,
}

impl Coordinator {
    /// A coordinator whose every step solves all blocks exactly.
    pub fn new(
        relaxation: &dyn DualFunction,
        mut multipliers: Vec<f64>,
        method: Box<dyn DualMethod>,
    ) -> Self {
        relaxation.coupling().project(&mut multipliers);
        let rows = multipliers.len();
        Self {
            best: multipliers.clone(),
            multipliers,
            direction: vec![0.0; rows],
            change: vec![0.0; rows],
            method,
            penalty: None,
            batch: relaxation.block_count().max(1),
            next_block: 0,
            steps_per_bound: None,
            sum: vec![0.0; rows],
            summed: 0,
            momentum: 0.0,
            last_mean: Vec::new(),
            bound: f64::NEG_INFINITY,
            best_value: f64::NEG_INFINITY,
            proving: Vec::new(),
            simd: crate::work::simd(),
        }
    }

    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// Moves the multipliers by hand, as far as their signs allow.
    pub fn place(&mut self, multipliers: Vec<f64>, relaxation: &dyn DualFunction) {
        self.multipliers = multipliers;
        relaxation.coupling().project(&mut self.multipliers);
    }

    /// The direction of the last step.
    pub fn direction(&self) -> &[f64] {
        &self.direction
    }

    pub fn level(&self) -> Option<f64> {
        self.method.level()
    }

    /// What its steps have that the papers' do not.
    pub fn additions(&self, relaxation: &dyn DualFunction) -> impl Iterator<Item = Addition> {
        let averages =
            self.steps_per_bound.is_some() && (self.sweep(relaxation) > 1 || self.penalty.is_some());
        let of_coordinator =
            [(averages, Addition::AveragedBounds), (self.momentum > 0.0, Addition::Momentum)];
        let used = of_coordinator.into_iter().filter_map(|(is_used, addition)| is_used.then_some(addition));
        used.chain(self.method.addition())
    }

    /// The best proved value of the dual function.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The best value of the dual function that the blocks reported, proved or not.
    pub fn best_value(&self) -> f64 {
        self.best_value
    }

    /// The multipliers that gave that value.
    pub fn best(&self) -> &[f64] {
        &self.best
    }

    /// The multipliers at which the [`bound`](Self::bound) was proved.
    pub fn proving(&self) -> &[f64] {
        if self.proving.is_empty() { &self.best } else { &self.proving }
    }

    /// The number of steps in which every block is re-solved once.
    pub fn sweep(&self, relaxation: &dyn DualFunction) -> usize {
        relaxation.block_count().div_ceil(self.batch).max(1)
    }

    /// Re-solves a batch of blocks so that L does not rise (11), and moves the multipliers.
    pub fn step(
        &mut self,
        relaxation: &mut dyn DualFunction,
        deadline: &Deadline,
    ) -> Result<Step, Infeasible> {
        let all = 0..relaxation.block_count();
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

        self.correct_best_value(relaxation);
        let mut surrogate = self.measure(relaxation);
        if !whole && self.method.level().is_some_and(|level| surrogate.value >= level) {
            // Blocks solved at older multipliers overstate L. Re-solve them all before concluding that the level is too low.
            self.evaluate_here(relaxation, deadline)?;
            surrogate = self.measure(relaxation);
            blocks = all;
        }
        let Surrogate { value, norm_squared } = surrogate;
        let level = self.method.level();
        let size = if norm_squared > 0.0 {
            self.method.step_size(value, &mut self.direction, norm_squared)
        } else {
            0.0
        };
        // Blocks can prove nothing at infinite prices, but may seem to.
        let size = if size.is_finite() { size } else { 0.0 };
        let length_squared = self.move_by(size, relaxation);
        if length_squared > 0.0 {
            let to = &self.multipliers;
            let change = &self.change;
            self.method.moved(Move { to, change, length_squared, size, value, norm_squared, deadline });
        }
        if !whole && self.steps_per_bound.is_some_and(|steps| self.summed >= steps) {
            self.evaluate_mean(relaxation, deadline)?;
        }
        Ok(Step { blocks, value, level, size, norm_squared, penalty })
    }

    /// Blocks that were not solved to the end overstate a dual value, and identical ones multiply the error. A level that
    /// rests on such a value drives the steps away. Later solutions expose it: L at any solutions is at least the true value.
    fn correct_best_value(&mut self, relaxation: &dyn DualFunction) {
        let noise = NEGLIGIBLE * self.best_value.abs();
        if !self.is_best_proved() {
            relaxation.coupling().violations(&self.best, relaxation.activity(), &mut self.direction);
            let at_most = (relaxation.cost() + dot(&self.best, &self.direction)).max(self.bound);
            if at_most < self.best_value - noise {
                self.best_value = at_most;
                self.method.corrected(at_most);
            }
        }
    }

    /// Sets the direction to the surrogate subgradient g.
    pub(super) fn measure(&mut self, relaxation: &dyn DualFunction) -> Surrogate {
        dispatch!(self.simd, _ => {
                relaxation.coupling().violations(&self.multipliers, relaxation.activity(), &mut self.direction);
                let value = relaxation.cost() + dot(&self.multipliers, &self.direction);
                relaxation.coupling().drop_blocked(&self.multipliers, &mut self.direction);
                let first_copies = relaxation.coupling().centre(&mut self.direction);
                Surrogate { value, norm_squared: first_copies + dot(&self.direction, &self.direction) }
        })
    }

    /// λ ← project(λ + s·g). Returns the squared length of the move.
    fn move_by(&mut self, size: f64, relaxation: &dyn DualFunction) -> f64 {
        // Where every step gives a bound, the momentum acts at every step.
        let inertia = if self.batch >= relaxation.block_count() { self.momentum } else { 0.0 };
        self.summed += 1;
        dispatch!(self.simd, _ => {
                for ((price, change), entry) in self.multipliers.iter_mut().zip(&mut self.change).zip(&self.direction) {
                    let step = size * entry + inertia * *change;
                    // It holds the old price until the new one is projected.
                    *change = *price;
                    *price += step;
                }
                relaxation.coupling().project(&mut self.multipliers);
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

    pub(super) fn evaluate_here(
        &mut self,
        relaxation: &mut dyn DualFunction,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        self.sum.copy_from_slice(&self.multipliers);
        self.evaluate_sum(relaxation, true, deadline)
    }

    /// Solves all blocks at multipliers that are not the method's own. They become the best if they are.
    pub fn evaluate_at(
        &mut self,
        multipliers: &[f64],
        relaxation: &mut dyn DualFunction,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        self.sum.copy_from_slice(multipliers);
        relaxation.coupling().project(&mut self.sum);
        self.evaluate_sum(relaxation, true, deadline)
    }

    /// Whether the bound is about as high as the best dual value.
    pub fn is_best_proved(&self) -> bool {
        self.best_value - self.bound <= NEGLIGIBLE * self.best_value.abs()
    }

    /// Tries for a bound at the best multipliers, if they have given less. An LP's duals lie on the edge of the prices at
    /// which the blocks are bounded, and their errors can put them past it. So they are drawn toward 0 until there is one.
    pub fn prove_best(
        &mut self,
        relaxation: &mut dyn DualFunction,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        if self.is_best_proved() {
            return Ok(());
        }
        let best = self.best.clone();
        for shrinking in [NEGLIGIBLE / 2.0, 1e-3, 1e-2, 0.1] {
            let nearer: Vec<f64> = best.iter().map(|multiplier| (1.0 - shrinking) * multiplier).collect();
            self.evaluate_at(&nearer, relaxation, deadline)?;
            if self.bound.is_finite() || deadline.has_passed() {
                break;
            }
        }
        Ok(())
    }

    fn evaluate_mean(
        &mut self,
        relaxation: &mut dyn DualFunction,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        for sum in &mut self.sum {
            *sum /= self.summed as f64;
        }
        relaxation.coupling().project(&mut self.sum);
        if self.momentum > 0.0 {
            let drift = self.sum.iter().zip(&self.last_mean).map(|(mean, last)| mean - last);
            for (price, drift) in self.multipliers.iter_mut().zip(drift) {
                *price += self.momentum * drift;
            }
            relaxation.coupling().project(&mut self.multipliers);
            self.last_mean.clone_from(&self.sum);
        }
        self.evaluate_sum(relaxation, false, deadline)
    }

    /// Evaluates the dual function at the point in `sum`, and starts a new sum.
    fn evaluate_sum(
        &mut self,
        relaxation: &mut dyn DualFunction,
        adopt: bool,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let evaluation = relaxation.evaluate(&self.sum, adopt, deadline)?;
        if evaluation.bound > self.bound {
            self.bound = evaluation.bound;
            self.proving.clone_from(&self.sum);
        }
        if let Some(value) = evaluation.value {
            if value > self.best_value {
                self.best_value = value;
                self.best.copy_from_slice(&self.sum);
            }
            self.method.evaluated(value);
        }
        self.sum.fill(0.0);
        self.summed = 0;
        Ok(())
    }
}
