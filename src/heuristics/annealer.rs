//! Improvement of solutions by simulated annealing, in runs that start from the prices or from the incumbent.

use rand::{Rng, SeedableRng};

use crate::engine::{Context, Heuristic, ROUND};
use crate::work::Random;

/// The first run starts before there are prices, and gets only this share of the moves.
const FIRST_SHARE: f64 = 0.1;
/// A run from the incumbent starts at a temperature within these shares of the way from cold to hot.
const REHEAT: std::ops::Range<f64> = 0.3..0.9;
/// No one temperature suits every instance, so other runs start within these.
const FRESH_HEAT: std::ops::Range<f64> = 0.6..1.5;
/// The share of a run that is its finish.
const FINISH: f64 = 0.15;

/// How to anneal one kind of solution.
#[derive(Clone, Copy, Debug)]
pub struct CoolingSchedule {
    pub hot: f64,
    pub cold: f64,
    /// The moves in the first run, and the work of one.
    pub moves: f64,
    pub work: u64,
    /// Each run is this much longer than the last, so that any time limit gets both many runs and a long one.
    pub growth: f64,
}

/// A current solution, and the moves that lead from it.
pub trait Landscape: Send {
    fn cooling_schedule(&self) -> CoolingSchedule;

    /// Does a piece of the work of making a new solution from the prices. Returns that work, and whether the
    /// solution is finished. After each piece there is a current one, whose cost is infinite if it breaks a row.
    fn build(&mut self, multipliers: &[f64], random: &mut Random) -> (u64, bool);

    fn adopt(&mut self, values: &[f64]);

    /// Tries one move, and keeps it unless it raises the energy by more than `tolerance`. The energy is the
    /// cost, or the cost with a slope across its plateaus.
    fn step(&mut self, tolerance: f64, random: &mut Random);

    /// The last part of a run begins, in which costlier moves pay.
    fn begin_finish(&mut self) {}

    fn cost(&self) -> f64;

    fn values(&self) -> Vec<f64>;
}

/// How much worse the next move may make things.
pub fn tolerance(temperature: f64, random: &mut Random) -> f64 {
    -temperature * f64::from((1.0 - random.random::<f32>()).ln())
}

pub struct Annealer<L> {
    landscape: L,
    schedule: CoolingSchedule,
    random: Random,
    building: bool,
    runs: i32,
    moves_left: u64,
    finishing_moves: u64,
    temperature: f64,
    cooling: f64,
}

impl<L: Landscape> Annealer<L> {
    pub fn new(landscape: L, seed: u64) -> Self {
        Self {
            schedule: landscape.cooling_schedule(),
            landscape,
            random: Random::seed_from_u64(seed),
            building: false,
            runs: 0,
            moves_left: 0,
            finishing_moves: 0,
            temperature: 0.0,
            cooling: 1.0,
        }
    }

    fn begin_run(&mut self, incumbent: Option<&[f64]>) {
        let CoolingSchedule { hot, cold, moves, growth, .. } = self.schedule;
        let incumbent = incumbent.filter(|_| self.runs % 2 == 1);
        let warmth = if incumbent.is_some() { REHEAT } else { FRESH_HEAT };
        let warmth = self.random.random_range(warmth);
        if let Some(values) = incumbent {
            self.landscape.adopt(values);
        }
        self.building = incumbent.is_none();
        let moves = if self.runs == 0 { FIRST_SHARE * moves } else { moves };
        self.moves_left = (warmth * moves * growth.powi(self.runs)) as u64 + 1;
        self.finishing_moves = (FINISH * self.moves_left as f64) as u64;
        self.temperature = cold * (hot / cold).powf(warmth);
        self.cooling = (cold / self.temperature).powf(1.0 / self.moves_left as f64);
        self.runs += 1;
    }
}

impl<L: Landscape> Heuristic for Annealer<L> {
    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let mut best: Option<Vec<f64>> = None;
        let mut best_cost = guide.cost;
        let mut done = 0;
        while done < ROUND {
            if self.moves_left == 0 {
                self.begin_run(best.as_deref().or(guide.incumbent));
            }
            if self.building {
                let (spent, finished) = self.landscape.build(guide.multipliers, &mut self.random);
                done += spent;
                self.building = !finished;
            } else {
                if self.moves_left == self.finishing_moves {
                    self.landscape.begin_finish();
                }
                self.landscape.step(tolerance(self.temperature, &mut self.random), &mut self.random);
                self.temperature *= self.cooling;
                self.moves_left -= 1;
                done += self.schedule.work;
            }
            let cost = self.landscape.cost();
            if cost + 1e-10 * cost.abs() < best_cost {
                best = Some(self.landscape.values());
                best_cost = cost;
            }
        }
        context.report.iterations = 1;
        if let Some(values) = best {
            context.offer(values);
        }
    }
}
