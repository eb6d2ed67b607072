//! The coordination's part of the main loop: where it starts, and how much of the effort it deserves.

mod start;

pub use start::SWEEPS_PER_BOUND;

use self::start::{Guess, has_crossed_range, is_default_method};
use super::dual::Coordinator;
use super::heuristic::ROUND;
use super::master::LinearMaster;
use super::relaxation::{Decomposed, Infeasible};
use super::run::Run;
use super::scheduler::LEAST_GAIN;
use super::{Part, Phase};
use crate::model::numeric::FAR;
use crate::work::Deadline;

/// The opening, before fixing and most heuristics, lasts this many sweeps.
const OPENING_SWEEPS: usize = 250;
/// It ends sooner at this share of the time or of the iterations.
const OPENING_SHARE: f64 = 0.2;
/// The coordination keeps its full share up to this many sweeps, which lets it recover once from a level that fell too
/// fast. That ends after so many rounds at the latest, and no opening lasts longer.
const EARLY_SWEEPS: usize = 1500;
const EARLY_ROUNDS: u64 = 400;
/// A round ends after this many seconds, where blocks take far longer than was reckoned.
const LONGEST_ROUND: f64 = 0.1;
/// A restricted master takes over at this sweep, with the solutions of the later half of those before.
const MASTER_TAKES_OVER_AT: usize = 30;
/// Its LP is dense in the coupling rows, so it needs them to be few.
const MOST_MASTER_ROWS: usize = 1000;
/// Where its LP takes more work than this many sweeps, SLBLR gets as much between two of its rounds.
const CHEAP_MASTER: u64 = 10;

pub struct Ascent {
    pub coordinator: Coordinator,
    master: Option<LinearMaster>,
    /// The sweeps after which it next has a round.
    master_due: usize,
    /// The size of a typical multiplier.
    pub price: f64,
    steps_per_sweep: u64,
    steps_per_round: u64,
    steps: u64,
    rounds: u64,
    /// The best dual value after each sweep.
    history: Vec<f64>,
    opening: bool,
}

fn wants_master(run: &Run, blocks: &Decomposed) -> bool {
    let settings = &run.settings;
    let is_allowed = is_default_method(settings) && !settings.prices_only && settings.has(Part::Master);
    blocks.properties.has_master && is_allowed && blocks.relaxation.coupling().count() <= MOST_MASTER_ROWS
}

/// How many steps take the work of one round.
fn steps_per_round(blocks: &Decomposed, steps_per_sweep: u64) -> u64 {
    let rows = blocks.relaxation.coupling().count() as u64;
    let step_work = blocks.relaxation.sweep_work() / steps_per_sweep + 3 * rows + 500;
    (ROUND / step_work).max(1)
}

impl Ascent {
    /// `lp_duals` are those of the coupling rows, with the objective minimised, if a back end gave them.
    pub fn new(
        run: &mut Run,
        blocks: &mut Decomposed,
        lp_duals: Option<Vec<f64>>,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        if has_crossed_range(run, blocks) {
            return Err(Infeasible);
        }
        let mut guess = Guess::from_best_source(run, blocks, lp_duals, deadline)?;
        guess.take_warm_prices(run, blocks);
        let price = guess.price;
        let coordinator = guess.start_coordinator(run, blocks, deadline)?;
        let steps_per_sweep = coordinator.sweep(&*blocks.relaxation) as u64;
        let ascent = Self {
            coordinator,
            master: wants_master(run, blocks).then(|| LinearMaster::new(&*blocks.relaxation, price)),
            master_due: MASTER_TAKES_OVER_AT,
            price,
            steps_per_sweep,
            steps_per_round: steps_per_round(blocks, steps_per_sweep),
            steps: 0,
            rounds: 0,
            history: Vec::new(),
            opening: true,
        };
        ascent.report(run, blocks, Phase::Prices);
        Ok(ascent)
    }

    pub fn sweeps(&self) -> usize {
        self.history.len()
    }

    fn report(&self, run: &mut Run, blocks: &Decomposed, by: Phase) {
        run.best.raise_lagrangian(self.coordinator.bound(), by);
        run.offer_blocks(blocks, by);
    }

    /// Makes one round: the master's if that is due, and otherwise one of coordination steps.
    pub fn advance(
        &mut self,
        run: &mut Run,
        blocks: &mut Decomposed,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let sweeps = self.sweeps();
        if let Some(master) = &mut self.master
            && !master.has_ended
            && sweeps >= self.master_due
        {
            master.round(&mut self.coordinator, &mut *blocks.relaxation, deadline)?;
            let work_in_sweeps = master.work / blocks.relaxation.sweep_work().max(ROUND / 4);
            self.master_due =
                sweeps + if work_in_sweeps > CHEAP_MASTER { work_in_sweeps as usize } else { 0 };
            self.history.push(self.coordinator.best_value());
            self.report(run, blocks, Phase::Master);
            run.count(1);
            run.sample(Phase::Master, |_, _| {});
            return Ok(());
        }
        // The first rounds are short, so that small models get to their solutions soon.
        let most = (4 * self.steps_per_sweep)
            .max(self.steps)
            .min((OPENING_SHARE * run.iterations_left() as f64).ceil() as u64);
        let started = run.seconds();
        for _ in 0..self.steps_per_round.min(most) {
            let overran = !run.is_repeatable() && run.seconds() > started + LONGEST_ROUND;
            if run.due_stop().is_some() || deadline.has_passed() || overran {
                break;
            }
            self.step(run, blocks, deadline)?;
        }
        self.rounds += 1;
        self.opening = self.opening && self.goes_on_opening(run);
        Ok(())
    }

    fn step(
        &mut self,
        run: &mut Run,
        blocks: &mut Decomposed,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let step = self.coordinator.step(&mut *blocks.relaxation, deadline)?;
        run.iterations += 1;
        self.steps += 1;
        self.report(run, blocks, Phase::Prices);
        run.sample(Phase::Prices, |run, progress| {
            progress.surrogate = run.shown(step.value);
            progress.level = step.level.and_then(|level| run.shown(level));
            progress.step = Some(step.size);
            progress.violation = Some(step.norm_squared.sqrt());
            progress.penalty = (step.penalty > 0.0).then_some(step.penalty);
        });
        if self.steps.is_multiple_of(self.steps_per_sweep) && !run.settings.prices_only {
            self.end_sweep(blocks);
        }
        Ok(())
    }

    /// Records the dual value, and shows the blocks' solutions to the master and to the primal estimate.
    fn end_sweep(&mut self, blocks: &mut Decomposed) {
        self.history.push(self.coordinator.best_value());
        let is_collecting = (MASTER_TAKES_OVER_AT / 2..=MASTER_TAKES_OVER_AT).contains(&self.sweeps());
        if let Some(master) = &mut self.master
            && !master.has_ended
            && is_collecting
        {
            master.collect(&*blocks.relaxation);
        }
        blocks.estimate.sample(&*blocks.relaxation);
    }

    /// How much the best dual value rose in the later half of the sweeps, which spans the lull after a lift of the level.
    fn recent_gain(&self) -> f64 {
        let then = self.history.get(self.history.len() / 2);
        then.map_or(f64::INFINITY, |then| self.coordinator.best_value() - then)
    }

    fn goes_on_opening(&self, run: &Run) -> bool {
        let iteration_limit = run.iterations_left().saturating_add(run.iterations);
        let time_limit = run.settings.time_limit.filter(|_| !run.is_repeatable());
        let is_within_share = (run.iterations as f64) < OPENING_SHARE * iteration_limit as f64
            && time_limit.is_none_or(|limit| run.seconds() < OPENING_SHARE * limit.as_secs_f64());
        self.is_early() && is_within_share && self.sweeps() < OPENING_SWEEPS
    }

    fn is_early(&self) -> bool {
        self.sweeps() < EARLY_SWEEPS && self.rounds < EARLY_ROUNDS
    }

    /// No dual value is higher.
    pub fn ceiling(&self) -> f64 {
        self.master.as_ref().map_or(f64::INFINITY, |master| master.ceiling)
    }

    pub fn is_opening(&self) -> bool {
        self.opening
    }

    /// Prices that have run away point to infeasibility, and raising them further is no gain.
    pub fn is_gaining(&self, at_stake: f64) -> bool {
        self.recent_gain() > LEAST_GAIN * at_stake
            && self.coordinator.best().iter().all(|multiplier| multiplier.abs() < FAR * self.price)
    }

    /// Whether it still deserves its full share of the effort.
    pub fn is_getting_on(&self, at_stake: f64) -> bool {
        let master_has_finished =
            self.master.as_ref().is_some_and(|master| master.has_ended && master.ceiling.is_finite());
        !master_has_finished && (self.is_early() || self.is_gaining(at_stake))
    }
}
