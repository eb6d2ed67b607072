//! Penalty cycles on blocks of any kind.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::oracle::{Infeasible, Relaxation};
use crate::work::{Deadline, Random};

/// A cycle's penalty runs between these multiples of the typical price.
const PENALTY_RANGE: (f64, f64) = (0.01, 20.0);
/// The multipliers move by this share of the penalty per sweep. At 0.3 and more, cycles end far worse.
const DRIFT: f64 = 0.1;

/// Re-solves the blocks one by one under a growing penalty ρ‖g‖₁, until they satisfy the coupling rows.
pub struct Cycles {
    random: Random,
    multipliers: Vec<f64>,
    direction: Vec<f64>,
    waiting: Vec<usize>,
    unit: f64,
    penalty: f64,
    growth: f64,
    /// The number of cycles that have ended.
    pub completed: u32,
}

impl Cycles {
    /// `unit` is the size of a typical price, and a cycle has at most `sweeps` sweeps.
    pub fn new(seed: u64, unit: f64, sweeps: u32) -> Self {
        let growth = (PENALTY_RANGE.1 / PENALTY_RANGE.0).powf(1.0 / f64::from(sweeps));
        let (multipliers, direction, waiting) = Default::default();
        Self {
            random: Random::seed_from_u64(seed),
            multipliers,
            direction,
            waiting,
            unit,
            penalty: 0.0,
            growth,
            completed: 0,
        }
    }

    pub fn penalty(&self) -> Option<f64> {
        (self.penalty > 0.0).then_some(self.penalty)
    }

    /// Re-solves one block. A new cycle starts from the prices `best`.
    pub fn step(
        &mut self,
        relaxation: &mut Relaxation,
        best: &[f64],
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        if self.penalty == 0.0 {
            // Blocks that are indifferent at the best prices should not fall the same way in every cycle.
            self.multipliers =
                best.iter().map(|price| price * self.random.random_range(0.95..1.05)).collect();
            relaxation.coupling.project(&mut self.multipliers);
            self.penalty = PENALTY_RANGE.0 * self.unit;
        }
        if self.waiting.is_empty() {
            self.waiting.extend(0..relaxation.blocks.len());
            self.waiting.shuffle(&mut self.random);
        }
        if let Some(block) = self.waiting.pop() {
            relaxation.improve(block..block + 1, &self.multipliers, self.penalty, deadline)?;
        }
        if self.waiting.is_empty() {
            self.end_sweep(relaxation);
        }
        Ok(())
    }

    fn end_sweep(&mut self, relaxation: &Relaxation) {
        self.direction.resize(self.multipliers.len(), 0.0);
        relaxation.coupling.violations(&self.multipliers, relaxation.activity(), &mut self.direction);
        for (price, entry) in self.multipliers.iter_mut().zip(&self.direction) {
            *price += DRIFT * self.penalty * entry.clamp(-1.0, 1.0) * self.random.random_range(0.5..1.5);
        }
        relaxation.coupling.project(&mut self.multipliers);
        self.penalty *= self.growth;
        if self.direction.iter().all(|entry| entry.abs() < 1e-9) || self.penalty > PENALTY_RANGE.1 * self.unit
        {
            self.penalty = 0.0;
            self.completed += 1;
        }
    }
}
