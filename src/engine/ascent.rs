//! The coordination's part of the main loop: where it starts, and how much of the effort it deserves.

use super::dual::{Coordinator, Detector, Method, Parameters, RestrictedMaster, Start, sign_steps};
use super::heuristic::ROUND;
use super::relaxation::{Coupling, Decomposed, Infeasible};
use super::run::Run;
use super::subproblem::Subsolver;
use super::{Part, Phase, Settings};
use crate::engine::FirstPrices;
use crate::model::numeric::dot;
use crate::work::Deadline;

/// How far LP duals and given multipliers are taken to be from the best ones, in typical prices. A wrong guess
/// costs SLBLR only a few changes of level.
const DISTANCE_FROM_LP: f64 = 0.3;
const DISTANCE_FROM_GIVEN: f64 = 0.05;
/// With a handful of rows SLBLR finds the prices' size by itself. Sign steps take at most that share of the start's time.
const MOST_ROWS_FROM_ZERO: usize = 8;
const SIGN_STEPS_SHARE: f64 = 0.25;
/// A step has costs of its own, so many blocks are re-solved in batches. More steps gave no better bounds.
const STEPS_PER_SWEEP: usize = 10;
pub const SWEEPS_PER_BOUND: usize = 10;
/// For dual functions that have long ridges. At 1 the multipliers swing.
const MOMENTUM: f64 = 0.9;
/// The opening, before fixing and most heuristics, lasts this many sweeps.
const OPENING_SWEEPS: usize = 250;
/// It goes on to this many while the last third of them closed `OPENING_GAIN` of the gap.
const LONG_OPENING_SWEEPS: usize = 2000;
const OPENING_GAIN: f64 = 0.1;
/// It ends sooner at this share of the time, or at that share of the iterations.
const OPENING_TIME: f64 = 0.15;
const OPENING_ITERATIONS: u64 = 3;
/// The coordination keeps its full share up to this many sweeps, which lets it recover once from a level that fell too
/// fast. Neither that nor the opening lasts for more than so many rounds.
const LEAST_SWEEPS: usize = 1500;
const MOST_EARLY_ROUNDS: u64 = 400;
/// After that it has to gain this share of what is at stake, in that share of its latest sweeps, which spans the lull
/// after a lift of the level. Otherwise it gets the small share.
const GAIN: f64 = 0.02;
const RECENT: f64 = 0.6;
const SMALL_SHARE: f64 = 1.0 / 32.0;
/// A round ends after this many seconds, where blocks take far longer than was reckoned.
const LONGEST_ROUND: f64 = 0.1;
/// Prices this many times the typical one point to infeasibility, and raising them further is no gain.
const RUNAWAY: f64 = 1e9;
/// A restricted master collects solutions from this sweep on.
const MASTER_COLLECTS_FROM: usize = 20;
/// It takes over at this sweep.
const MASTER_TAKES_OVER_AT: usize = 30;
/// Its LP is dense in the coupling rows, so it needs them to be few.
const MOST_MASTER_ROWS: usize = 1000;
/// Where its LP takes more work than this many sweeps, SLBLR gets as much between two of its rounds.
const CHEAP_MASTER: u64 = 10;

pub struct Ascent {
    pub coordinator: Coordinator,
    master: Option<RestrictedMaster>,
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

impl Ascent {
    /// `lp_duals` are those of the coupling rows, with the objective minimised, if a back end gave them.
    pub fn new(
        run: &mut Run,
        blocks: &mut Decomposed,
        lp_duals: Option<Vec<f64>>,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        // No block need notice a crossed range, and no price or penalty is defined for one.
        let Coupling { lower, upper, .. } = blocks.relaxation.coupling();
        if run.model.has_crossed_range() || lower.iter().zip(upper).any(|(lower, upper)| lower > upper) {
            return Err(Infeasible);
        }
        let sign = run.model.sense.sign();
        let mut parameters = run.settings.parameters.clone();
        parameters.first_level = parameters.first_level.map(|level| sign * level);
        let lp_duals = lp_duals.map(|duals| blocks.to_inner(&duals));
        let size = |duals: &Vec<f64>| (dot(duals, duals) / duals.len() as f64).sqrt();
        let mut price = lp_duals
            .as_ref()
            .map(size)
            .filter(|size| *size > 1e-3 * blocks.typical_price)
            .unwrap_or(blocks.typical_price);
        let given = parameters
            .first_multipliers
            .take()
            .map(|given| given.iter().map(|m| sign * m).collect::<Vec<_>>());
        let takes_sign_steps = blocks.tuning.starts_by_sign_steps
            && run.settings.has(Part::SignSteps)
            && run.settings.method == Method::Slblr
            && run.settings.subsolver == Subsolver::Auto
            && parameters == Parameters::default()
            && blocks.copies.len() <= blocks.units.len()
            && run.warm.iter().all(Option::is_none)
            && blocks.relaxation.coupling().count() > MOST_ROWS_FROM_ZERO;
        let of_structure = given.is_none().then(|| blocks.structure.first_prices(price, deadline)).flatten();
        let (mut multipliers, mut distance) = match (given, of_structure, lp_duals) {
            (Some(given), ..) if given.iter().all(|&multiplier| multiplier == 0.0) => {
                (blocks.to_inner(&given), 1.0)
            }
            (Some(given), ..) => (blocks.to_inner(&given), DISTANCE_FROM_GIVEN),
            (None, Some(FirstPrices { multipliers, distance }), _) => (multipliers, distance),
            (None, _, Some(duals)) => (duals, DISTANCE_FROM_LP),
            (None, _, None) if takes_sign_steps => {
                let deadline = run.piece_of(deadline, SIGN_STEPS_SHARE);
                let first = sign_steps(&mut *blocks.relaxation, price, &deadline)?;
                run.count(first.evaluations as u64);
                price = Some(size(&first.multipliers)).filter(|size| size.is_normal()).unwrap_or(price);
                parameters.first_level = first.level;
                (first.multipliers, DISTANCE_FROM_GIVEN)
            }
            (None, _, None) => (blocks.to_inner(&[]), 1.0),
        };
        for ((multiplier, unit), warm) in multipliers.iter_mut().zip(blocks.all_units()).zip(&run.warm) {
            *multiplier = warm.map_or(*multiplier, |warm| sign * warm * unit);
        }
        if 2 * run.warm.iter().flatten().count() > run.warm.len() {
            distance = distance.min(DISTANCE_FROM_GIVEN);
        }
        let relaxation = &mut *blocks.relaxation;
        // Whoever compares methods, or sets the paper's own test, gets the pure method.
        let Settings { method, prices_only, .. } = run.settings;
        let is_default =
            method == Method::Slblr && parameters.nu.is_none() && parameters.detector == Detector::Auto;
        // Where one block holds most of the model, every step solves all. On those dual functions, with their thousands
        // of rows, steps without momentum stall some percent short.
        let whole = !blocks.tuning.takes_penalties;
        let has_ridges = whole || (blocks.tuning.has_ridges && !prices_only);
        parameters.momentum = parameters.momentum.or((is_default && has_ridges).then_some(MOMENTUM));
        let threads = if relaxation.is_light() { 1 } else { run.team.size() * run.ranks };
        let batch = relaxation
            .block_count()
            .div_ceil(if whole { 1 } else { STEPS_PER_SWEEP })
            .next_multiple_of(threads);
        let sweeps_per_bound = run.settings.has(Part::Bounds).then_some(SWEEPS_PER_BOUND);
        let most_rise = blocks.tuning.most_rise;
        let start = Start { multipliers, distance: distance * price, most_rise, batch, sweeps_per_bound };
        let coordinator = Coordinator::start(relaxation, run.settings.method, &parameters, start, deadline)?;
        let steps_per_sweep = coordinator.sweep(relaxation) as u64;
        let step_work =
            relaxation.sweep_work() / steps_per_sweep + 3 * relaxation.coupling().count() as u64 + 500;
        let (steps_per_round, history) = ((ROUND / step_work).max(1), Vec::new());
        let has_master = blocks.tuning.has_master
            && (is_default && !prices_only && run.settings.has(Part::Master))
            && relaxation.coupling().count() <= MOST_MASTER_ROWS;
        let ascent = Self {
            coordinator,
            master: has_master.then(|| RestrictedMaster::new(relaxation, price)),
            master_due: MASTER_TAKES_OVER_AT,
            price,
            steps_per_sweep,
            steps_per_round,
            steps: 0,
            rounds: 0,
            history,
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

    /// Makes one round's coordination steps.
    pub fn advance(
        &mut self,
        run: &mut Run,
        blocks: &mut Decomposed,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let sweeps = self.sweeps();
        if let Some(master) =
            self.master.as_mut().filter(|master| !master.has_ended && sweeps >= self.master_due)
        {
            master.round(&mut self.coordinator, &mut *blocks.relaxation, deadline)?;
            let dearness = master.work / blocks.relaxation.sweep_work().max(ROUND / 4);
            self.master_due = sweeps + if dearness > CHEAP_MASTER { dearness as usize } else { 0 };
            self.history.push(self.coordinator.best_value());
            self.report(run, blocks, Phase::Master);
            run.count(1);
            run.sample(Phase::Master, |_, _| {});
            return Ok(());
        }
        // The first rounds are short, so that small models get to their solutions soon.
        let most = (4 * self.steps_per_sweep)
            .max(self.steps)
            .min(run.iterations_left().div_ceil(OPENING_ITERATIONS + 1));
        let started = run.seconds();
        for _ in 0..self.steps_per_round.min(most) {
            let overran = !run.is_repeatable() && run.seconds() > started + LONGEST_ROUND;
            if run.due_stop().is_some() || deadline.has_passed() || overran {
                break;
            }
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
                self.history.push(self.coordinator.best_value());
                let collects = |master: &&mut RestrictedMaster| {
                    !master.has_ended
                        && (MASTER_COLLECTS_FROM..=MASTER_TAKES_OVER_AT).contains(&self.history.len())
                };
                self.master
                    .iter_mut()
                    .filter(collects)
                    .for_each(|master| master.collect(&*blocks.relaxation));
                blocks.estimate.sample(&*blocks.relaxation);
            }
        }
        self.rounds += 1;
        self.opening = self.opening && self.goes_on_opening(run);
        Ok(())
    }

    /// How much the best dual value rose in the last `share` of the sweeps.
    fn recent_gain(&self, share: f64) -> f64 {
        let then = self.history.get(((1.0 - share) * self.history.len() as f64) as usize);
        then.map_or(f64::INFINITY, |then| self.coordinator.best_value() - then)
    }

    fn goes_on_opening(&self, run: &Run) -> bool {
        let gap = run.improvement_cutoff() - self.coordinator.best_value();
        let sweeps = if self.recent_gain(1.0 / 3.0) > OPENING_GAIN * gap {
            LONG_OPENING_SWEEPS
        } else {
            OPENING_SWEEPS
        };
        let limit = run.settings.time_limit.filter(|_| !run.is_repeatable());
        self.sweeps() < sweeps
            && self.rounds < MOST_EARLY_ROUNDS
            && run.iterations < (run.iterations_left().saturating_add(run.iterations)) / OPENING_ITERATIONS
            && limit.is_none_or(|limit| run.seconds() < OPENING_TIME * limit.as_secs_f64())
    }

    /// No dual value is higher.
    pub fn ceiling(&self) -> f64 {
        self.master.as_ref().map_or(f64::INFINITY, |master| master.ceiling)
    }

    pub fn is_opening(&self) -> bool {
        self.opening
    }

    pub fn is_gaining(&self, at_stake: f64) -> bool {
        self.recent_gain(RECENT) > GAIN * at_stake
            && self.coordinator.best().iter().all(|multiplier| multiplier.abs() < RUNAWAY * self.price)
    }

    pub fn share(&self, run: &Run, at_stake: f64) -> f64 {
        let early = self.opening || (self.sweeps() < LEAST_SWEEPS && self.rounds < MOST_EARLY_ROUNDS);
        match run.settings.has(Part::Prices) {
            false => 0.0,
            true if self
                .master
                .as_ref()
                .is_some_and(|master| master.has_ended && master.ceiling.is_finite()) =>
            {
                SMALL_SHARE
            }
            true if early || self.is_gaining(at_stake) => 1.0,
            true => SMALL_SHARE,
        }
    }
}
