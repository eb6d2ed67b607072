//! The coordination's part of the main loop: where it starts, and how much of the effort it deserves.

mod finish;
mod start;

pub use finish::can_await_master;
pub use start::{MOMENTUM, SWEEPS_PER_BOUND, first_sweeps};

use self::finish::Finish;
use self::start::{Guess, has_crossed_range};
use super::dual::Coordinator;
use super::heuristic::{LONGEST_PASS, ROUND};
use super::master::Status;
use super::relaxation::{Decomposed, Infeasible};
use super::run::Run;
use super::scheduler::LEAST_GAIN;
use super::{Addition, OPTIMAL_GAP, Phase, Trace};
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

pub struct Ascent {
    pub coordinator: Coordinator,
    finish: Option<Finish>,
    /// The size of a typical multiplier.
    pub price: f64,
    steps_per_sweep: u64,
    steps_per_round: u64,
    steps: u64,
    rounds: u64,
    /// The best dual value after each sweep.
    history: Vec<f64>,
    /// The run's seconds when it began.
    started: f64,
    opening: bool,
}

/// How many steps take the work of one round.
fn steps_per_round(blocks: &Decomposed, steps_per_sweep: u64) -> u64 {
    let rows = blocks.relaxation.coupling().count() as u64;
    let step_work = blocks.relaxation.sweep_work() / steps_per_sweep + 3 * rows + 500;
    (ROUND / step_work).max(1)
}

impl Ascent {
    /// `lp_duals` are those of the coupling rows, with the objective minimised, if the LP has been solved.
    pub fn new(
        run: &mut Run,
        blocks: &mut Decomposed,
        lp_duals: Option<Vec<f64>>,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        if has_crossed_range(run, blocks) {
            return Err(Infeasible);
        }
        let started = run.seconds();
        let has_units = blocks.units.iter().zip(&run.price_factors).any(|(unit, factor)| unit != factor);
        run.additions.extend(has_units.then_some(Addition::RowUnits));
        run.additions.extend(blocks.properties.addition);
        let mut guess = Guess::from_best_source(run, blocks, lp_duals, deadline)?;
        guess.take_warm_prices(run, blocks);
        let price = guess.price;
        let coordinator = guess.start_coordinator(run, blocks, deadline)?;
        let steps_per_sweep = coordinator.sweep(&*blocks.relaxation) as u64;
        let ascent = Self {
            coordinator,
            finish: Finish::new(&run.settings, blocks, price),
            price,
            steps_per_sweep,
            steps_per_round: steps_per_round(blocks, steps_per_sweep),
            steps: 0,
            rounds: 0,
            history: Vec::new(),
            started,
            opening: true,
        };
        ascent.report(run, blocks, Phase::Prices);
        Ok(ascent)
    }

    /// Starts anew from the LP's duals, if they are better than the best multipliers.
    pub fn consider(
        &mut self,
        run: &mut Run,
        blocks: &mut Decomposed,
        lp_duals: &[f64],
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let guess = Guess::of_lp(blocks, lp_duals);
        let price = guess.price;
        let rival = guess.start_coordinator(run, blocks, deadline)?;
        run.best.raise_lagrangian(rival.bound(), Phase::Prices);
        // A block that was not solved to the end overstates a dual value, so a better bound counts too.
        if rival.best_value() > self.coordinator.best_value() || rival.bound() > self.coordinator.bound() {
            self.coordinator = rival;
            self.price = price;
            self.finish = Finish::new(&run.settings, blocks, price);
        }
        Ok(())
    }

    /// A master that is awaited is mostly done sooner than the model's LP. It gets the opening to show that.
    pub fn is_awaiting_master(&self) -> bool {
        self.opening
            && self
                .finish
                .as_ref()
                .is_some_and(|finish| finish.is_awaited && !finish.master.status().has_ended)
    }

    fn master(&self) -> Option<&Status> {
        self.finish.as_ref().map(|finish| finish.master.status())
    }

    /// Whether the master has proved that the multipliers are the best.
    pub fn has_finished(&self) -> bool {
        self.master().is_some_and(|master| master.has_converged)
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
        if let Some(finish) = self.finish.as_mut().filter(|finish| finish.is_due()) {
            let had_ceiling = finish.master.status().ceiling.is_finite();
            finish.round(&mut self.coordinator, &mut *blocks.relaxation, deadline)?;
            if !self.opening && !had_ceiling {
                finish.master.hand_over();
            }
            self.opening &= !finish.master.status().has_converged;
            self.history.push(self.coordinator.best_value());
            self.report(run, blocks, Phase::Master);
            run.additions.insert(Addition::Master);
            run.count(1);
            run.sample(Phase::Master, |_, _| {});
            self.end_opening_if_due(run);
            return Ok(());
        }
        // The first rounds are short, so that small models get to their solutions soon.
        let most = (4 * self.steps_per_sweep)
            .max(self.steps)
            .min((OPENING_SHARE * run.iterations_left() as f64).ceil() as u64);
        let started = run.seconds();
        for _ in 0..self.steps_per_round.min(most) {
            // Blocks can take far longer than was reckoned.
            let overran = !run.is_repeatable() && run.seconds() > started + 1e-9 * LONGEST_PASS as f64;
            if run.due_stop().is_some() || deadline.has_passed() || overran {
                break;
            }
            self.step(run, blocks, deadline)?;
        }
        self.rounds += 1;
        run.additions.extend(self.coordinator.additions(&*blocks.relaxation));
        self.end_opening_if_due(run);
        Ok(())
    }

    fn step(
        &mut self,
        run: &mut Run,
        blocks: &mut Decomposed,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        if let Some(rule) = &run.step_rule {
            rule.tell_cost(run.best.cost());
        }
        let is_traced = run.settings.trace == Trace::Multipliers;
        let from = if is_traced { self.coordinator.multipliers().to_vec() } else { Vec::new() };
        let step = self.coordinator.step(&mut *blocks.relaxation, deadline)?;
        run.iterations += 1;
        self.steps += 1;
        self.report(run, blocks, Phase::Prices);
        run.sample_step(&step, blocks, &from);
        if self.steps.is_multiple_of(self.steps_per_sweep) && !run.settings.compares_methods() {
            self.end_sweep(blocks);
        }
        Ok(())
    }

    /// Records the dual value, and shows the blocks' solutions to the master and to the primal estimate.
    fn end_sweep(&mut self, blocks: &mut Decomposed) {
        self.history.push(self.coordinator.best_value());
        if let Some(finish) = &mut self.finish {
            finish.end_sweep(&self.coordinator, &*blocks.relaxation, self.history.len(), self.opening);
        }
        blocks.estimate.sample(&*blocks.relaxation);
    }

    /// How much the best dual value rose in the later half of the sweeps, which spans the lull after a lift of the level.
    fn recent_gain(&self) -> f64 {
        let then = self.history.get(self.history.len() / 2);
        then.map_or(f64::INFINITY, |then| self.coordinator.best_value() - then)
    }

    fn end_opening_if_due(&mut self, run: &Run) {
        if self.opening && !self.goes_on_opening(run) {
            self.opening = false;
            if let Some(finish) = &self.finish {
                finish.master.hand_over();
            }
        }
    }

    fn goes_on_opening(&self, run: &Run) -> bool {
        let iteration_limit = run.iterations_left().saturating_add(run.iterations);
        let time_limit = run.settings.time_limit.filter(|_| !run.is_repeatable());
        let is_within_share = (run.iterations as f64) < OPENING_SHARE * iteration_limit as f64
            && time_limit
                .is_none_or(|limit| run.seconds() < self.started + OPENING_SHARE * limit.as_secs_f64());
        self.rounds < EARLY_ROUNDS
            && is_within_share
            && (self.sweeps() < OPENING_SWEEPS || self.is_awaiting_master())
    }

    fn is_early(&self) -> bool {
        self.sweeps() < EARLY_SWEEPS && self.rounds < EARLY_ROUNDS
    }

    /// No dual value is higher.
    pub fn ceiling(&self) -> f64 {
        self.master().map_or(f64::INFINITY, |master| master.ceiling)
    }

    /// Whether no multipliers seem to give a bound that is better by the gap asked for. The master or a solution proves
    /// that, and a level that has come down to the bound suggests it.
    pub fn has_converged(&self, run: &Run) -> bool {
        let bound = self.coordinator.bound();
        let level = self.coordinator.level().filter(|_| run.settings.compares_methods());
        let highest = self
            .ceiling()
            .min(run.best.cost())
            .min(level.filter(|&level| level >= bound).unwrap_or(f64::INFINITY));
        let room = run.settings.gap.max(OPTIMAL_GAP) * bound.abs().max(self.price);
        self.has_finished() || (bound.is_finite() && highest - bound <= room)
    }

    pub fn is_opening(&self) -> bool {
        self.opening
    }

    /// Prices that have run away point to infeasibility, and raising them further is no gain.
    pub fn is_gaining(&self, at_stake: f64) -> bool {
        self.recent_gain() > LEAST_GAIN * at_stake
            && self.coordinator.best().iter().all(|multiplier| multiplier.abs() < FAR * self.price)
    }

    /// Whether the prices will fall short of a `bound` from elsewhere, even if they gain twice as much again as of late.
    pub fn falls_short_of(&self, bound: f64) -> bool {
        let hope = if self.sweeps() < SWEEPS_PER_BOUND { 0.0 } else { 2.0 * self.recent_gain().max(0.0) };
        !self.opening && self.coordinator.bound() + hope < bound
    }

    /// Whether it still deserves its full share of the effort.
    pub fn is_getting_on(&self, at_stake: f64) -> bool {
        !self.has_finished() && (self.is_early() || self.is_gaining(at_stake))
    }
}
