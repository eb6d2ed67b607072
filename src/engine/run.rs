//! What all phases of a run share: the model, the limits, the best results and the events.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::best::{Best, Contradiction, Gap, Incumbent, OPTIMAL_GAP};
use super::dual::{SharedRule, Step};
use super::relaxation::Decomposed;
use super::subproblem::Tally;
use super::{Addition, Event, LpSolution, Phase, Progress, Settings, Stop, Trace};
use crate::model::{KnownOptimum, Model, Scaling, Solution};
use crate::work::{Deadline, Interrupt, Team};

/// Every iteration is sampled at first, and then each time their number has grown by this share.
const SAMPLE_SPACING: f64 = 0.005;

pub struct Run {
    /// The model as the caller gave it, and as the engine works on it. Mostly they are one.
    pub original: Arc<Model>,
    pub model: Arc<Model>,
    /// Given if their units differ.
    pub scaling: Option<Scaling>,
    pub settings: Settings,
    /// The threads that the back end leaves to the search, and their number.
    pub team: Team,
    pub threads: usize,
    pub ranks: usize,
    pub interrupt: Interrupt,
    pub deadline: Deadline,
    pub best: Best,
    pub lp: Option<Arc<LpSolution>>,
    pub iterations: u64,
    /// The number of blocks, and of coupling rows.
    pub counts: (usize, usize),
    /// For each coupling row, the multiplier to start from if one was given by name. It may be empty.
    pub warm: Vec<Option<f64>>,
    /// What the multiplier of each coupling row, and then of each copy, is multiplied by for the original model.
    pub price_factors: Vec<f64>,
    pub step_rule: Option<SharedRule>,
    /// Whether the caller has brought a heuristic or a rule, which is to get its turn before the back end.
    pub has_custom_search: bool,
    pub additions: BTreeSet<Addition>,
    /// Of the minimised model, if that is an LP which the back end has solved.
    pub lp_duals: Option<Vec<f64>>,
    pub events: Vec<Event>,
    pub notes: Vec<String>,
    /// The notes that call for attention.
    pub warnings: Vec<String>,
    pub tally: Arc<Tally>,
    /// Time used before the current slice, and when that began. Time between slices does not count.
    pub spent: Duration,
    slice_start: Option<Instant>,
    next_sample: u64,
    last_sampled: f64,
    pub phase: Phase,
    /// While set, only limits end the run. A run that must repeat exactly waits for the back end's last word.
    pub waiting: bool,
}

impl Run {
    pub fn new(model: Model, settings: Settings, interrupt: Interrupt) -> Self {
        let model = Arc::new(model);
        Self {
            team: Team::new(settings.threads),
            threads: settings.threads,
            ranks: 1,
            best: Best::new(&model),
            original: model.clone(),
            model,
            scaling: None,
            settings,
            interrupt,
            deadline: Deadline::default(),
            lp: None,
            iterations: 0,
            counts: (0, 0),
            warm: Vec::new(),
            price_factors: Vec::new(),
            step_rule: None,
            has_custom_search: false,
            additions: BTreeSet::new(),
            lp_duals: None,
            events: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            tally: Arc::default(),
            last_sampled: 0.0,
            spent: Duration::ZERO,
            slice_start: None,
            next_sample: 0,
            phase: Phase::Prices,
            waiting: false,
        }
    }

    /// Mends the model's rounding errors, and changes to units in which absolute tolerances mean something. Without
    /// `columns`, only rows get new ones.
    pub fn condition(&mut self, columns: bool) {
        let mut model = self.original.without_rounding_errors();
        if let Cow::Owned(simpler) = model.without_idle_sides() {
            model = Cow::Owned(simpler);
        }
        self.scaling = Scaling::of(&model, columns);
        if let Some(scaling) = &self.scaling {
            model = Cow::Owned(scaling.apply(&model));
        }
        if let Cow::Owned(model) = model {
            self.best = Best::new(&model);
            self.model = Arc::new(model);
        }
    }

    fn in_engine_units(&self, solution: &Solution) -> Vec<f64> {
        let values = solution.values();
        self.scaling.as_ref().map_or_else(|| values.to_vec(), |scaling| scaling.to_scaled(values))
    }

    /// Has every claim from now on checked against this optimum of the original model.
    pub fn expect(&mut self, optimum: &Solution) {
        let cost = self.model.sense.sign() * optimum.objective();
        let room = 10.0 * OPTIMAL_GAP * (1.0 + cost.abs() + self.model.constant.abs());
        self.best.known =
            Some(Arc::new(KnownOptimum { values: self.in_engine_units(optimum), cost: cost + room }));
    }

    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
        self.team = Team::new(threads);
    }

    pub fn begin_slice(&mut self) {
        self.slice_start = Some(Instant::now());
        let left = self.settings.time_limit.map(|limit| limit.saturating_sub(self.spent));
        let deadline = Deadline::new(left, self.interrupt.clone());
        self.deadline = if self.is_repeatable() { deadline.indivisible() } else { deadline };
    }

    pub fn end_slice(&mut self) {
        self.spent += self.slice_start.take().map_or(Duration::ZERO, |start| start.elapsed());
    }

    pub fn seconds(&self) -> f64 {
        (self.spent + self.slice_start.map_or(Duration::ZERO, |start| start.elapsed())).as_secs_f64()
    }

    /// A seed for each thread's search.
    pub fn seeds(&self) -> impl Iterator<Item = u64> {
        (0..self.settings.threads as u64)
            .map(|thread| self.settings.seed.wrapping_mul(1024).wrapping_add(thread))
    }

    /// Whether the run has to repeat exactly, so that nothing may depend on the clock.
    pub fn is_repeatable(&self) -> bool {
        self.settings.max_iterations.is_some()
    }

    pub fn iterations_left(&self) -> u64 {
        self.settings.max_iterations.map_or(u64::MAX, |most| most.saturating_sub(self.iterations))
    }

    /// Whether more than the prices are wanted. The searches have costs of their own, which a run that is over need not pay.
    pub fn searches(&self) -> bool {
        !self.settings.prices_only && self.due_stop().is_none()
    }

    /// Whether more than half of the iteration limit is used.
    pub fn is_past_half(&self) -> bool {
        self.iterations > self.iterations_left()
    }

    pub fn has_time_limit(&self) -> bool {
        self.deadline.remaining().is_some()
    }

    /// Counts the iterations of a round. A round is not cut short, but it counts only up to the limit.
    pub fn count(&mut self, iterations: u64) {
        self.iterations += iterations.max(1).min(self.iterations_left());
    }

    /// The cost up to which a solution is worth finding. Within the gap asked for, a better one still shortens the proof.
    pub fn improvement_cutoff(&self) -> f64 {
        self.best.cutoff(Gap { relative: self.settings.gap.min(OPTIMAL_GAP), absolute: 0.0 })
    }

    /// The cost up to which solutions must be ruled out.
    pub fn cutoff(&self) -> f64 {
        self.best.cutoff(self.gap())
    }

    fn gap(&self) -> Gap {
        Gap { relative: self.settings.gap, absolute: self.settings.absolute_gap }
    }

    /// A cost to minimise as a value in the model's own sense, if it is finite.
    pub fn shown(&self, cost: f64) -> Option<f64> {
        cost.is_finite().then_some(self.model.sense.sign() * cost + 0.0)
    }

    /// Checks values against the original model, and keeps them if they are the best yet. Returns whether
    /// they passed.
    pub fn offer(&mut self, values: &[f64], found_by: Phase) -> bool {
        let Ok(scaled) = self.model.check(values) else { return false };
        let solution = match &self.scaling {
            Some(scaling) => self.original.check(&scaling.to_original(scaled.values())),
            None if Arc::ptr_eq(&self.model, &self.original) => Ok(scaled),
            None => self.original.check(scaled.values()),
        };
        let Ok(solution) = solution else { return false };
        self.keep(solution, found_by);
        true
    }

    /// Keeps a solution of the original model if it is the best yet.
    pub fn keep(&mut self, solution: Solution, found_by: Phase) {
        let cost = self.model.sense.sign() * solution.objective();
        if cost < self.best.cost() {
            let values = self.in_engine_units(&solution).into();
            let incumbent = Incumbent { solution, values, cost, found_by, seconds: self.seconds() };
            self.best.improve(incumbent, &self.model);
            self.events.push(Event::Solution(self.progress(found_by)));
        }
    }

    /// As [`offer`](Self::offer) for a back end's values. If they lean on its tolerances, which could make them look
    /// cheaper than any true solution, the continuous columns are first solved for again.
    pub fn offer_or_polish(&mut self, values: &[f64], found_by: Phase) {
        // A family's rules are not among the rows, so no LP of them can polish.
        let can_polish = values.len() == self.model.column_count()
            && self.model.integer.contains(&false)
            && self.model.rules.is_none();
        if !can_polish {
            self.offer(values, found_by);
            return;
        }
        if self.model.is_clean(values) && self.offer(values, found_by) {
            return;
        }
        let polished = self.settings.backend.polish(&self.model.minimised(), values, &self.deadline);
        if !polished.is_some_and(|polished| self.offer(&polished, found_by)) {
            self.offer(values, found_by);
        }
    }

    /// Says why no bound is reported, if a solution has beaten one.
    pub fn note_contradiction(&mut self, has_custom_parts: bool) {
        let Some(Contradiction { bound, by }) = self.best.contradiction else { return };
        let claim = match self.shown(bound) {
            Some(bound) => format!("the bound of {bound}"),
            None => "the claim that there is none".to_owned(),
        };
        let cause = if has_custom_parts {
            "The likely cause is a subproblem that calls a solution optimal when it is not. One that proves nothing \
             should answer that its solution is feasible, with no bound."
        } else {
            "Either the solution gains much from the checker's tolerance, or this is a fault in slblr."
        };
        let objective = self.shown(self.best.cost()).unwrap_or_default();
        self.warn(format!(
            "A checked solution with the objective {objective} contradicts {claim} (by {by}), so no bound is \
             reported and nothing is proved. {cause}"
        ));
    }

    pub fn note(&mut self, note: String) {
        self.notes.push(note.clone());
        self.events.push(Event::Note(note));
    }

    pub fn warn(&mut self, note: String) {
        self.warnings.push(note.clone());
        self.note(note);
    }

    /// The relaxation's multipliers as those of the original model's coupling rows, and then of the copies.
    pub fn shown_multipliers(&self, blocks: &Decomposed, multipliers: &[f64]) -> Vec<f64> {
        let sign = self.model.sense.sign();
        let outer = blocks.to_outer(multipliers).into_iter().zip(&self.price_factors);
        outer.map(|(multiplier, factor)| sign * multiplier * factor + 0.0).collect()
    }

    /// Offers the blocks' current solutions, if they satisfy the coupling rows and are an improvement.
    pub fn offer_blocks(&mut self, blocks: &Decomposed, found_by: Phase) {
        let cost = blocks.relaxation.cost();
        if cost + 1e-9 * cost.abs() < self.best.cost()
            && blocks.relaxation.is_feasible()
            && let Some(values) = blocks.values(self.model.column_count())
        {
            self.offer(&values, found_by);
        }
    }

    pub fn progress(&self, phase: Phase) -> Progress {
        Progress {
            seconds: self.seconds(),
            iteration: self.iterations,
            phase,
            objective: self.shown(self.best.cost()),
            bound: self.shown(self.best.bound),
            lagrangian_bound: self.shown(self.best.lagrangian_bound),
            surrogate: None,
            level: None,
            step: None,
            violation: None,
            penalty: None,
        }
    }

    /// Emits a sample, with what `complete` adds to it, if one is due.
    pub fn sample(&mut self, phase: Phase, complete: impl FnOnce(&Self, &mut Progress)) {
        self.phase = phase;
        if self.iterations >= self.next_sample || self.settings.trace > Trace::Samples {
            self.next_sample = self.iterations + 1 + (SAMPLE_SPACING * self.iterations as f64) as u64;
            let mut progress = self.progress(phase);
            complete(self, &mut progress);
            self.events.push(Event::Progress(progress));
        }
    }

    /// As [`sample`](Self::sample), for a step that was taken `from` these multipliers. Only some traces need them.
    pub fn sample_step(&mut self, step: &Step, blocks: &Decomposed, from: &[f64]) {
        self.sample(Phase::Prices, |run, progress| {
            progress.surrogate = run.shown(step.value);
            progress.level = step.level.and_then(|level| run.shown(level));
            progress.step = Some(step.size);
            progress.violation = Some(step.norm_squared.sqrt());
            progress.penalty = (step.penalty > 0.0).then_some(step.penalty);
        });
        if self.settings.trace == Trace::Multipliers {
            let mut multipliers = self.shown_multipliers(blocks, from);
            multipliers.truncate(blocks.units.len());
            self.events.push(Event::Multipliers(multipliers));
        }
    }

    /// Emits a sample now and then for a phase that makes no iterations.
    pub fn sample_by_time(&mut self, phase: Phase) {
        self.phase = phase;
        if self.seconds() > 1.02 * self.last_sampled + 0.1 {
            self.last_sampled = self.seconds();
            self.events.push(Event::Progress(self.progress(phase)));
        }
    }

    /// The reason to stop now, if there is one.
    pub fn due_stop(&self) -> Option<Stop> {
        if self.best.contradiction.is_some() {
            return Some(Stop::Exhausted);
        }
        let goal = if self.waiting { None } else { self.reached_goal() };
        goal.or_else(|| self.reached_limit())
    }

    fn reached_goal(&self) -> Option<Stop> {
        let Settings { target, prices_only, .. } = self.settings;
        let is_closed = !prices_only && self.best.is_within(self.gap());
        let is_optimal = is_closed && self.best.is_optimal();
        if self.best.is_infeasible() || self.best.unbounded || is_optimal {
            Some(Stop::Proved)
        } else if is_closed {
            Some(Stop::Gap)
        } else if target.is_some_and(|target| self.best.cost() <= self.model.sense.sign() * target) {
            Some(Stop::Target)
        } else {
            None
        }
    }

    fn reached_limit(&self) -> Option<Stop> {
        if self.interrupt.is_requested() {
            Some(Stop::Interrupted)
        } else if self.iterations_left() == 0 {
            Some(Stop::IterationLimit)
        } else if self.deadline.has_passed() {
            Some(Stop::TimeLimit)
        } else {
            None
        }
    }
}
