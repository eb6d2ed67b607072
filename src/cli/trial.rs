//! One timed run, reading included.

use std::path::Path;
use std::time::Instant;

use super::Failure;
use crate::internal::relative_gap;
use crate::{Event, Outcome, Problem, Progress, ReadOptions, Sense, Settings, Solver, Stop};

pub struct Trial {
    pub outcome: Outcome,
    pub last_multipliers: Vec<f64>,
    /// When each better solution came, and its objective.
    history: Vec<(f64, f64)>,
    /// The gap over time, from the first solution on. It is infinite while there is no bound.
    gaps: Vec<(f64, f64)>,
}

impl Trial {
    pub fn of_file(path: &Path, settings: &Settings) -> Result<Self, Failure> {
        Self::of_file_with(path, None, false, settings)
    }

    /// `sense` replaces the file's own.
    pub fn of_file_with(
        path: &Path,
        sense: Option<Sense>,
        ignore_dec: bool,
        settings: &Settings,
    ) -> Result<Self, Failure> {
        let read = || {
            let options = ReadOptions { ignore_dec, ..ReadOptions::default() };
            let mut problem = crate::read_file(path, &options)?.problem;
            if let Some(sense) = sense.filter(|&sense| sense != problem.model().sense()) {
                problem.model_mut().set_sense(sense);
            }
            Ok(problem)
        };
        Self::run(read, settings)
    }

    /// Runs a file with the seeds from 0 up.
    pub fn of_seeds(path: &Path, seeds: u64, settings: &Settings) -> Result<Vec<Self>, Failure> {
        let trial = |seed: u64| {
            let mut settings = settings.clone();
            settings.seed = seed;
            Self::of_file(path, &settings)
        };
        (0..seeds).map(trial).collect()
    }

    pub fn run(
        make: impl FnOnce() -> Result<Problem, Failure>,
        settings: &Settings,
    ) -> Result<Self, Failure> {
        let started = Instant::now();
        let mut solver = Solver::new(make()?, settings).map_err(|error| Failure::Input(error.to_string()))?;
        solver.set_elapsed(started.elapsed());
        let (mut history, mut gaps) = (Vec::new(), Vec::new());
        while !solver.is_finished() {
            for event in solver.advance() {
                if let Event::Solution(progress) | Event::Progress(progress) = event {
                    let Progress { seconds, objective, bound, .. } = progress;
                    let gap =
                        |objective: f64| bound.map_or(f64::INFINITY, |bound| relative_gap(objective, bound));
                    gaps.extend(objective.map(|objective| (seconds, gap(objective))));
                }
                if let Event::Solution(progress) = event {
                    history.extend(progress.objective.map(|objective| (progress.seconds, objective)));
                }
            }
        }
        let mut outcome = solver.outcome();
        outcome.solution = None;
        Ok(Self { outcome, last_multipliers: solver.multipliers(), history, gaps })
    }

    pub fn is_proved(&self) -> bool {
        self.outcome.stop == Some(Stop::Proved)
    }

    /// At the end. It is 0 after a proof, and infinite without a solution or a bound.
    pub fn gap(&self) -> f64 {
        if self.is_proved() { 0.0 } else { self.outcome.gap.unwrap_or(f64::INFINITY) }
    }

    /// When the run first had a solution within `gap` of its bound, or else when it ended.
    pub fn seconds_to_gap(&self, gap: f64) -> f64 {
        self.gaps.iter().find(|entry| entry.1 <= gap).map_or(self.outcome.seconds, |entry| entry.0)
    }

    /// When the run first had a solution as good as `target`, or infinity.
    pub fn seconds_to(&self, target: Option<f64>) -> f64 {
        let sign = self.outcome.sense.sign();
        let found =
            self.history.iter().find(|entry| target.is_some_and(|target| sign * entry.1 <= sign * target));
        found.map_or(f64::INFINITY, |entry| entry.0)
    }
}
