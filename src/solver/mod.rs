//! A run from start to end: settings, phases, stopping, events and the outcome.

mod ascent;
mod general_search;
mod outcome;
mod packing_search;
mod problem;
mod record;
mod run;
mod settings;

use std::time::Duration;

use web_time::Instant;

pub use outcome::{Event, Outcome, Phase, Progress, Status, Stop, relative_gap};
pub use problem::Problem;
pub use settings::Settings;

use self::ascent::Ascent;
use self::general_search::GeneralSearch;
use self::packing_search::PackingSearch;
use self::run::Run;
use crate::model::{Layout, Model, ModelError, Solution};
use crate::oracle::Infeasible;
use crate::structure::{Relaxed, relax};
use crate::work::Interrupt;

/// How long [`Solver::advance`] goes on starting new pieces of work. The pieces themselves are measured in
/// work, not time, so where the slices fall does not change the run.
const SLICE: Duration = Duration::from_millis(10);

/// Why a run cannot start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SolveError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error("{name} must be {expected}")]
    Setting { name: &'static str, expected: String },
}

enum Stage {
    Fresh,
    PricesOnly(Ascent),
    Packing(Ascent, Box<PackingSearch>),
    General(Ascent, Box<GeneralSearch>),
}

/// One run on one problem. It works only while it is called, and prints nothing.
pub struct Solver {
    run: Run,
    relaxed: Relaxed,
    coupling_rows: usize,
    stage: Stage,
    stop: Option<Stop>,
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
        settings.validate()?;
        problem.model.validate()?;
        let mut run = Run::new(problem.model, settings.clone(), interrupt);
        run.begin_slice();
        let layout = Layout::new(&run.model, &problem.decomposition.unwrap_or_default())?;
        let rows = layout.coupling_rows.len();
        match &mut run.settings.parameters.first_multipliers {
            Some(given) if given.len() == 1 => *given = vec![given[0]; rows],
            Some(given) if given.len() != rows => {
                let expected = format!("{rows} numbers, one for each coupling row, or one number for all");
                return Err(SolveError::Setting { name: "first multipliers", expected });
            }
            _ => {}
        }
        let relaxed = relax(&run.model, &layout, run.team.clone())?;
        run.end_slice();
        Ok(Self { run, relaxed, coupling_rows: rows, stage: Stage::Fresh, stop: None })
    }

    /// Runs to the end.
    pub fn solve(self) -> Outcome {
        self.solve_observed(|_| {})
    }

    /// Runs to the end, and shows `observe` each event.
    pub fn solve_observed(mut self, mut observe: impl FnMut(&Event)) -> Outcome {
        while !self.is_finished() {
            self.advance().iter().for_each(&mut observe);
        }
        self.outcome()
    }

    /// Does a little more work, and returns what happened. The time between calls does not count.
    pub fn advance(&mut self) -> Vec<Event> {
        self.run.begin_slice();
        let started = Instant::now();
        while self.stop.is_none() && started.elapsed() < SLICE {
            if self.work() == Err(Infeasible) {
                self.run.record.raise(f64::INFINITY, Phase::Prices);
            }
            self.stop = self.run.due_stop();
            self.run.events.extend(self.stop.map(|_| Event::Progress(self.progress())));
        }
        self.run.end_slice();
        std::mem::take(&mut self.run.events)
    }

    fn work(&mut self) -> Result<(), Infeasible> {
        let Self { run, relaxed, stage, .. } = self;
        match stage {
            Stage::Fresh => {
                let ascent = Ascent::new(run, relaxed)?;
                *stage = match relaxed.form.clone() {
                    _ if run.settings.prices_only => Stage::PricesOnly(ascent),
                    Some(form) => Stage::Packing(ascent, Box::new(PackingSearch::new(run, form))),
                    None => Stage::General(ascent, Box::new(GeneralSearch::new(run, relaxed))),
                };
                Ok(())
            }
            Stage::PricesOnly(ascent) => ascent.advance(run, relaxed, 1),
            Stage::Packing(ascent, search) => search.advance(run, ascent, relaxed),
            Stage::General(ascent, search) => search.advance(run, ascent, relaxed),
        }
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
    pub fn model(&self) -> &Model {
        &self.run.model
    }

    /// The best solution so far.
    pub fn solution(&self) -> Option<&Solution> {
        self.run.record.incumbent.as_ref().map(|incumbent| &incumbent.solution)
    }

    fn ascent(&self) -> Option<&Ascent> {
        match &self.stage {
            Stage::Fresh => None,
            Stage::PricesOnly(ascent) | Stage::Packing(ascent, _) | Stage::General(ascent, _) => Some(ascent),
        }
    }

    fn in_own_sense(&self, multipliers: &[f64]) -> Vec<f64> {
        self.relaxed
            .to_outer(multipliers)
            .iter()
            .map(|multiplier| self.run.model.sense.sign() * multiplier + 0.0)
            .collect()
    }

    /// Where the method's multipliers are now. [`Outcome::multipliers`] has the best ones.
    pub fn multipliers(&self) -> Vec<f64> {
        self.in_own_sense(self.ascent().map_or(&[], |ascent| ascent.coordinator.multipliers()))
    }

    /// The result so far.
    pub fn outcome(&self) -> Outcome {
        let (run, record) = (&self.run, &self.run.record);
        let (objective, bound) = (run.shown(record.cost()), run.shown(record.bound));
        let status = match &record.incumbent {
            Some(_) if record.is_optimal() => Status::Optimal,
            Some(_) => Status::Feasible,
            None if record.bound == f64::INFINITY => Status::Infeasible,
            None => Status::Unknown,
        };
        Outcome {
            status,
            stop: self.stop,
            sense: run.model.sense,
            objective,
            bound,
            gap: objective.zip(bound).map(|(objective, bound)| relative_gap(objective, bound)),
            lagrangian_bound: run.shown(record.lagrangian_bound),
            seconds: run.seconds(),
            seconds_to_best: record.incumbent.as_ref().map(|incumbent| incumbent.seconds),
            iterations: run.iterations,
            blocks: self.relaxed.relaxation.blocks.len(),
            coupling_rows: self.coupling_rows,
            found_by: record.incumbent.as_ref().map(|incumbent| incumbent.found_by),
            bound_by: record.bound_by,
            solution: self.solution().cloned(),
            multipliers: self.in_own_sense(self.ascent().map_or(&[], |ascent| ascent.coordinator.best())),
        }
    }
}
