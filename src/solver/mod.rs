//! A run from start to end: settings, phases, stopping, events and the outcome.

mod conflict;
mod delegate;
mod duals;
mod fixed_lp;
mod handover;
mod infeasibility;
mod outcome;
pub(crate) mod prepare;
mod race;
#[allow(missing_docs)]
pub mod ranks;
mod root_lp;
mod sharing;
#[allow(missing_docs)]
mod snapshot;
mod stage;
mod start;
#[allow(missing_docs)]
mod stepper;
mod trial;
#[allow(missing_docs)]
pub mod walk;
#[allow(missing_docs)]
mod worth;

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

pub use duals::{Duals, NoDuals};
pub use outcome::{Outcome, Status, relative_gap};
pub use snapshot::Snapshot;
pub use stepper::{Moment, Reading, Stepper};
pub use worth::Worth;

use self::delegate::Delegate;
use self::infeasibility::Infeasibility;
use self::prepare::{Prepared, PriceNames, prepare};
use self::stage::Stage;
use crate::backend::options;
use crate::engine::dual::Coordinator;
use crate::engine::{
    Event, Family, OPTIMAL_GAP, Part, Phase, Problem, Progress, Run, Settings, SolveError, Stop,
};
use crate::model::{Model, Solution};
use crate::work::Interrupt;

/// How long [`Solver::advance`] goes on starting new pieces of work. The pieces themselves are measured in
/// work, not time, so where the slices fall does not change the run.
const SLICE: Duration = Duration::from_millis(10);
/// The most rows or columns that are listed for a person to read.
const MOST_LISTED: usize = 20;

impl Model {
    /// Solves the model and leaves it as it is, so that rows can be added for another round.
    ///
    /// For marked blocks, oracles or progress, make a [`Problem`] and a [`Solver`].
    pub fn solve(&self, settings: &Settings) -> Result<Outcome, SolveError> {
        Ok(Solver::new(Problem::new(self.clone()), settings)?.solve())
    }
}

/// One run on one problem. It works only while it is called, and prints nothing.
pub struct Solver {
    run: Run,
    prepared: Option<Prepared>,
    stage: Stage,
    stop: Option<Stop>,
    price_names: Option<PriceNames>,
    given_prices: Arc<[(String, f64)]>,
    /// Nothing if this solver works for another.
    infeasibility: Option<Infeasibility>,
}

fn uses_blocks(family: &dyn Family, settings: &Settings) -> bool {
    let fits = settings.uses_fast_oracles() || family.only_defers_rows();
    settings.decompose && fits && (settings.prices_only || !family.prefers_milp())
}

fn set_aside_highs_options(run: &mut Run) {
    for (name, value) in std::mem::take(&mut run.settings.highs_options) {
        match options::objection_to(&name, &value) {
            Some(why) => {
                run.warn(format!("The option {name}={value} is not passed on to HiGHS, since {why}."))
            }
            None => run.settings.highs_options.push((name, value)),
        }
    }
}

impl Solver {
    /// Validates the problem and the settings, and prepares the blocks.
    pub fn new(problem: Problem, settings: &Settings) -> Result<Self, SolveError> {
        Self::with_interrupt(problem, settings, Interrupt::default())
    }

    /// As [`new`](Self::new), for a run that ends early when `interrupt` is requested.
    pub fn with_interrupt(
        problem: Problem,
        settings: &Settings,
        interrupt: Interrupt,
    ) -> Result<Self, SolveError> {
        Self::after(Duration::ZERO, problem, settings, interrupt)
    }

    /// Internal: as [`with_interrupt`](Self::with_interrupt), for a caller that has `spent` some of the time.
    #[doc(hidden)]
    pub fn after(
        spent: Duration,
        problem: Problem,
        settings: &Settings,
        interrupt: Interrupt,
    ) -> Result<Self, SolveError> {
        let infeasibility = Some(Infeasibility::new(&problem));
        Ok(Self { infeasibility, ..Self::prepare(spent, problem, settings, interrupt)? })
    }

    /// A solver that works for another, and so neither confirms nor explains that a model is infeasible.
    fn nested(problem: Problem, settings: &Settings, interrupt: Interrupt) -> Result<Self, SolveError> {
        Self::prepare(Duration::ZERO, problem, settings, interrupt)
    }

    fn prepare(
        spent: Duration,
        problem: Problem,
        settings: &Settings,
        interrupt: Interrupt,
    ) -> Result<Self, SolveError> {
        settings.validate()?;
        problem.validate()?;
        let has_custom_parts = problem.has_custom_parts();
        let mut run = Run::new(problem.model, settings.clone(), interrupt);
        run.spent = spent;
        run.begin_slice();
        run.settings.prices_only |= settings.best_prices;
        run.settings.without.extend(problem.step_rule.is_some().then_some(Part::Additions));
        run.has_custom_search = problem.step_rule.is_some() || !problem.heuristics.is_empty();
        run.step_rule = problem.step_rule;
        set_aside_highs_options(&mut run);
        if problem.family.is_none() {
            // The caller's code knows the columns in the caller's units.
            run.condition(!has_custom_parts);
        }
        if let Some(optimum) = problem.known_optimum {
            run.expect(&run.original.check(&optimum).map_err(SolveError::Start)?);
        }
        if let Some(start) = problem.start {
            run.keep(run.original.check(&start).map_err(SolveError::Start)?, Phase::Given);
        }
        if let Some(start) = &problem.partial_start {
            start::take(&mut run, start, problem.family.as_deref(), problem.decomposition.as_ref());
        }
        let (blocks, stage) = match problem.family {
            None => (
                prepare(&mut run, problem.decomposition, problem.oracles, problem.subproblems)?,
                Stage::Fresh,
            ),
            Some(family) if uses_blocks(&*family, &run.settings) => {
                (Some(Prepared::of_family(&mut run, family)?), Stage::Fresh)
            }
            Some(family) => (None, Stage::Delegated(Delegate::new(&mut run, &*family)?)),
        };
        match (&blocks, &problem.prices) {
            (Some(blocks), Some(prices)) => blocks.take_prices(&mut run, prices),
            (None, Some(prices)) if !prices.is_empty() => {
                run.note("The checkpoint's prices are kept, but this run has no use for them.".to_owned())
            }
            _ => {}
        }
        run.counts = blocks.as_ref().map_or(run.counts, Prepared::counts);
        run.end_slice();
        let prepared =
            blocks.map(|blocks| Prepared { heuristics: problem.heuristics, has_custom_parts, ..blocks });
        let price_names = prepared.as_ref().map(|prepared| prepared.price_names(&run));
        let given_prices = problem.prices.unwrap_or_default().into();
        Ok(Self { run, prepared, stage, stop: None, price_names, given_prices, infeasibility: None })
    }

    /// Runs to the end.
    pub fn solve(self) -> Outcome {
        self.solve_observed(|_| {})
    }

    /// Runs to the end, and shows `observe` each event.
    pub fn solve_observed(mut self, mut observe: impl FnMut(&Event)) -> Outcome {
        while !self.is_finished() {
            for event in &self.advance() {
                observe(event);
            }
        }
        self.outcome()
    }

    /// Does a little more work, and returns what happened. The time between calls does not count.
    pub fn advance(&mut self) -> Vec<Event> {
        self.run.begin_slice();
        let started = Instant::now();
        let cost = self.run.best.cost();
        // The next piece may be long, and a new solution should not wait for it.
        while self.stop.is_none() && started.elapsed() < SLICE && self.run.best.cost() == cost {
            self.stop = self.work();
            if self.stop.is_some() {
                self.run.events.push(Event::Progress(self.progress()));
            }
        }
        self.run.end_slice();
        std::mem::take(&mut self.run.events)
    }

    /// Does one piece of work, and returns the reason to stop after it, if there is one.
    fn work(&mut self) -> Option<Stop> {
        let Self { run, stage, prepared, infeasibility, .. } = self;
        let is_confirming = infeasibility.as_ref().is_some_and(Infeasibility::is_being_confirmed);
        let has_worked = is_confirming || stage.advance(run, prepared.as_mut());
        if let Some(infeasibility) = infeasibility {
            infeasibility.advance(run, stage, prepared.as_ref());
            if infeasibility.is_being_confirmed() {
                return None;
            }
        }
        run.note_contradiction(prepared.as_ref().is_some_and(|prepared| prepared.has_custom_parts));
        run.due_stop().or((!has_worked).then_some(Stop::Exhausted))
    }

    /// Sets the time used so far, for a caller whose own work, such as reading, counts toward the limit.
    pub fn set_elapsed(&mut self, elapsed: Duration) {
        self.run.spent = elapsed;
    }

    /// Whether the run has ended.
    pub fn is_finished(&self) -> bool {
        self.stop.is_some()
    }

    /// Where the run stands.
    pub fn progress(&self) -> Progress {
        self.run.progress(self.run.phase)
    }

    /// The model being solved.
    #[expect(clippy::misnamed_getters, reason = "the run's own model may be scaled")]
    pub fn model(&self) -> &Model {
        &self.run.original
    }

    /// The best solution so far.
    pub fn solution(&self) -> Option<&Solution> {
        self.run.best.incumbent.as_ref().map(|incumbent| &incumbent.solution)
    }

    /// The coordinator's multipliers as those of the model's coupling rows, and then of the copies.
    fn with_copies(&self, pick: fn(&Coordinator) -> &[f64]) -> Vec<f64> {
        if let Some(delegate) = self.stage.delegate() {
            return delegate.with_copies(pick);
        }
        let Some((ascent, prepared)) = self.stage.ascent().zip(self.prepared.as_ref()) else {
            return Vec::new();
        };
        self.run.shown_multipliers(&prepared.blocks, pick(&ascent.coordinator))
    }

    /// Nothing if no row is priced.
    fn have_prices_converged(&self) -> Option<bool> {
        match self.stage.delegate() {
            Some(delegate) => delegate.have_prices_converged(),
            None => self.stage.ascent().map(|ascent| ascent.has_converged(&self.run)),
        }
    }

    /// In the original model's units, with the objective minimised.
    fn lp_duals(&self) -> Option<Vec<f64>> {
        let mut duals = self.run.lp_duals.clone()?;
        for (dual, factor) in duals.iter_mut().zip(self.run.scaling.iter().flat_map(|scaling| &scaling.rows))
        {
            *dual *= factor;
        }
        Some(duals)
    }

    fn shown(&self, pick: fn(&Coordinator) -> &[f64]) -> Vec<f64> {
        let (_, coupling_rows) = self.run.counts;
        self.with_copies(pick).into_iter().take(coupling_rows).collect()
    }

    /// Where the method's multipliers are now. [`Outcome::multipliers`] has the best ones.
    pub fn multipliers(&self) -> Vec<f64> {
        self.shown(Coordinator::multipliers)
    }

    /// The result so far.
    pub fn outcome(&self) -> Outcome {
        let run = &self.run;
        let best = &run.best;
        let incumbent = best.incumbent.as_ref().filter(|_| !best.unbounded);
        let objective = incumbent.and_then(|incumbent| run.shown(incumbent.cost));
        let bound = run.shown(best.bound).filter(|_| !best.unbounded);
        let status = match incumbent {
            _ if best.unbounded => Status::Unbounded,
            Some(_) if best.is_optimal() => Status::Optimal,
            Some(_) => Status::Feasible,
            None if best.is_infeasible() => Status::Infeasible,
            None => Status::Unknown,
        };
        // The uplift at some prices is the cost less their dual value.
        let is_market = self.prepared.as_ref().is_some_and(|prepared| prepared.blocks.properties.is_market);
        let uplift = |value: f64| {
            objective.filter(|_| is_market && value.is_finite()).map(|cost| (cost - value).max(0.0))
        };
        // At a cost of 0, any distance is a large share of it.
        let gap = objective.zip(bound).map(|(objective, bound)| match relative_gap(objective, bound) {
            share if share > OPTIMAL_GAP && status == Status::Optimal => 0.0,
            share => share,
        });
        let conflict = self.infeasibility.as_ref().and_then(|infeasibility| infeasibility.conflict.as_ref());
        let (blocks, coupling_rows) = run.counts;
        Outcome {
            status,
            stop: self.stop,
            sense: run.model.sense,
            objective,
            bound,
            gap,
            lagrangian_bound: run.shown(best.lagrangian_bound),
            lp_bound: run.shown(best.lp_bound),
            seconds: run.seconds(),
            seconds_to_best: incumbent.map(|incumbent| incumbent.seconds),
            iterations: run.iterations,
            blocks,
            coupling_rows,
            ranks: run.ranks,
            found_by: incumbent.map(|incumbent| incumbent.found_by),
            bound_by: best.bound_by,
            subsolves: run.tally.read(),
            notes: run.notes.clone(),
            warnings: run.warnings.clone(),
            additions: run.additions.iter().copied().collect(),
            prices_converged: self.have_prices_converged(),
            lp_duals: self.lp_duals(),
            conflict: conflict.map(|conflict| conflict.names.clone()),
            why_infeasible: conflict.map_or(Vec::new(), |conflict| conflict.lines.clone()),
            uplift: uplift(best.lagrangian_bound),
            least_uplift: self
                .stage
                .ascent()
                .and_then(|ascent| uplift(ascent.ceiling().max(best.lagrangian_bound))),
            solution: incumbent.map(|incumbent| incumbent.solution.clone()),
            multipliers: self.shown(Coordinator::best),
        }
    }
}
