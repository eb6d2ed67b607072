//! The penalty heuristic's sweep over blocks of any kind.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::{Cycle, Schedule, Sweep};
use crate::engine::relaxation::Relaxation;
use crate::engine::{Context, Heuristic, Phase, ROUND};
use crate::heuristics::neighbourhood::Neighbourhoods;
use crate::work::{Deadline, Random};

/// A cycle's penalty runs between these multiples of the typical price.
const PENALTY_RANGE: (f64, f64) = (0.01, 20.0);
/// The sweeps of a cycle, for blocks that take microseconds and for the others.
const SWEEPS: (u64, u64) = (60, 12);
/// At 0.3 and more, cycles end far worse.
const DRIFT: f64 = 0.1;
/// Each cycle's multipliers are off by up to this share, so that blocks which are indifferent fall another way.
const SCATTER: f64 = 0.05;

pub struct BlockPenalty {
    random: Random,
    /// The size of a typical price.
    unit: f64,
    cycle: Cycle,
    multipliers: Vec<f64>,
    waiting: Vec<usize>,
    /// For a cycle that ends short of a solution.
    repair: Option<Neighbourhoods>,
}

struct BlockSweep<'a> {
    relaxation: &'a mut dyn Relaxation,
    multipliers: &'a mut [f64],
    waiting: &'a mut Vec<usize>,
    deadline: &'a Deadline,
}

impl Sweep for BlockSweep<'_> {
    fn resolve(&mut self, penalty: f64, random: &mut Random) -> bool {
        if self.waiting.is_empty() {
            self.waiting.extend(0..self.relaxation.block_count());
            self.waiting.shuffle(random);
        }
        if let Some(block) = self.waiting.pop() {
            // A block that is infeasible would have been found to be so by the first evaluation.
            let _ = self.relaxation.improve(block..block + 1, self.multipliers, penalty, self.deadline);
        }
        self.waiting.is_empty()
    }

    fn drift(&mut self, step: f64, random: &mut Random) -> u32 {
        let (coupling, mut direction) = (self.relaxation.coupling(), vec![0.0; self.multipliers.len()]);
        coupling.violations(self.multipliers, self.relaxation.activity(), &mut direction);
        for (price, entry) in self.multipliers.iter_mut().zip(&direction) {
            *price += step * entry.clamp(-1.0, 1.0) * random.random_range(0.5..1.5);
        }
        coupling.project(self.multipliers);
        direction.iter().filter(|entry| entry.abs() >= 1e-9).count() as u32
    }
}

impl BlockPenalty {
    pub fn new(seed: u64, unit: f64, repair: Option<Neighbourhoods>) -> Self {
        let (cycle, multipliers, waiting) = Default::default();
        Self { random: Random::seed_from_u64(seed), unit, cycle, multipliers, waiting, repair }
    }
}

impl Heuristic for BlockPenalty {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let (guide, deadline) = (context.guide, context.deadline(Neighbourhoods::TIME_SHARE));
        let Some(blocks) = &mut context.blocks else { return };
        if self.cycle.has_ended() {
            let scattered = |price: &f64| price * self.random.random_range(1.0 - SCATTER..1.0 + SCATTER);
            self.multipliers = guide.multipliers.iter().map(scattered).collect();
            blocks.relaxation.coupling().project(&mut self.multipliers);
            let sweeps = if blocks.relaxation.is_light() { SWEEPS.0 } else { SWEEPS.1 };
            self.cycle = Cycle::new(Schedule::rising(
                (PENALTY_RANGE.0 * self.unit, PENALTY_RANGE.1 * self.unit),
                sweeps,
                DRIFT,
            ));
        }
        let solves = ROUND * blocks.relaxation.block_count() as u64 / blocks.relaxation.sweep_work().max(1);
        let mut cost = guide.cost;
        for _ in 0..solves.max(1) {
            let (relaxation, multipliers, waiting) =
                (&mut *blocks.relaxation, &mut self.multipliers, &mut self.waiting);
            let mut sweep = BlockSweep { relaxation, multipliers, waiting, deadline: &deadline };
            context.report.iterations +=
                u64::from(self.cycle.advance(&mut sweep, &mut self.random).is_some());
            if blocks.relaxation.cost() < cost && blocks.relaxation.is_feasible() {
                cost = blocks.relaxation.cost();
                context.report.found.extend(blocks.values(guide.columns).map(|values| (values, None)));
            }
            if self.cycle.has_ended() || deadline.has_passed() {
                break;
            }
        }
        (context.report.penalty, context.report.unfinished) =
            (Some(self.cycle.penalty), !self.cycle.has_ended());
        if self.cycle.has_ended()
            && !blocks.relaxation.is_feasible()
            && let Some((repair, base)) = self.repair.as_mut().zip(blocks.values(guide.columns))
        {
            context.report.found.extend(
                repair.around(&base, f64::INFINITY, &deadline).map(|values| (values, Some(Phase::Repair))),
            );
        }
    }
}
