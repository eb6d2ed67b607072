//! The penalty heuristic's sweep over blocks of any kind.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::{Cycle, Schedule, Sweep};
use crate::engine::dual::FIRST_PENALTY;
use crate::engine::relaxation::Relaxation;
use crate::engine::{Context, Heuristic, Phase, ROUND};
use crate::heuristics::SCATTER;
use crate::heuristics::neighbourhood::{LOCAL_TIME_SHARE, NeighbourhoodSearch, Repair};
use crate::work::{Deadline, Random};

/// It rises to this multiple.
const MOST_PENALTY: f64 = 20.0;
/// The sweeps of a cycle.
const SWEEPS: u64 = 24;
/// At 0.3 and more, cycles end far worse.
const DRIFT: f64 = 0.1;

pub struct BlockPenalty {
    random: Random,
    /// The size of a typical price.
    unit: f64,
    cycle: Cycle,
    multipliers: Vec<f64>,
    waiting: Vec<usize>,
    /// For a cycle that ends short of a solution.
    repair: Option<NeighbourhoodSearch<Repair>>,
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
        let coupling = self.relaxation.coupling();
        let mut direction = vec![0.0; self.multipliers.len()];
        coupling.violations(self.multipliers, self.relaxation.activity(), &mut direction);
        for (price, entry) in self.multipliers.iter_mut().zip(&direction) {
            *price += step * entry.clamp(-1.0, 1.0) * random.random_range(0.5..1.5);
        }
        coupling.project(self.multipliers);
        direction.iter().filter(|entry| entry.abs() >= 1e-9).count() as u32
    }
}

impl BlockPenalty {
    pub fn new(seed: u64, unit: f64, repair: Option<NeighbourhoodSearch<Repair>>) -> Self {
        Self {
            random: Random::seed_from_u64(seed),
            unit,
            cycle: Cycle::default(),
            multipliers: Vec::new(),
            waiting: Vec::new(),
            repair,
        }
    }

    /// Starts from near the multipliers `best`, with a small penalty.
    fn begin_cycle(&mut self, relaxation: &dyn Relaxation, best: &[f64]) {
        let scattered = |price: &f64| price * self.random.random_range(1.0 - SCATTER..1.0 + SCATTER);
        self.multipliers = best.iter().map(scattered).collect();
        relaxation.coupling().project(&mut self.multipliers);
        let penalties = (FIRST_PENALTY * self.unit, MOST_PENALTY * self.unit);
        self.cycle = Cycle::new(Schedule::rising(penalties, SWEEPS, DRIFT));
    }
}

impl Heuristic for BlockPenalty {
    /// A cycle cannot be interrupted, so costly blocks first have to show that they can afford several.
    fn is_ready(&self, context: &Context<'_>) -> bool {
        let guide = context.guide;
        guide.root.is_some()
            && (!guide.has_costly_sweeps || guide.repeatable || guide.sweeps >= 4 * SWEEPS as usize)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let deadline = context.deadline(LOCAL_TIME_SHARE);
        let Some(blocks) = &mut context.blocks else { return };
        if self.cycle.has_ended() {
            self.begin_cycle(&*blocks.relaxation, guide.multipliers);
        }
        let solves = ROUND * blocks.relaxation.block_count() as u64 / blocks.relaxation.sweep_work().max(1);
        let mut cost = guide.cost;
        for _ in 0..solves.max(1) {
            let mut sweep = BlockSweep {
                relaxation: &mut *blocks.relaxation,
                multipliers: &mut self.multipliers,
                waiting: &mut self.waiting,
                deadline: &deadline,
            };
            if self.cycle.advance(&mut sweep, &mut self.random).is_some() {
                context.report.iterations += 1;
            }
            if blocks.relaxation.cost() < cost && blocks.relaxation.is_feasible() {
                cost = blocks.relaxation.cost();
                context.report.found.extend(blocks.values(guide.columns).map(|values| (values, None)));
            }
            if self.cycle.has_ended() || deadline.has_passed() {
                break;
            }
        }
        context.report.penalty = Some(self.cycle.penalty);
        context.report.unfinished = !self.cycle.has_ended();
        let has_failed = self.cycle.has_ended() && !blocks.relaxation.is_feasible();
        if has_failed
            && let Some(repair) = &mut self.repair
            && let Some(values) = repair.find(context, &deadline)
        {
            context.report.found.push((values, Some(Phase::Repair)));
        }
    }
}
