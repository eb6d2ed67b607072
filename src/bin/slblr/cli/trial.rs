//! One timed run, reading included.

use std::path::Path;
use std::time::Instant;

use slblr::{Event, Outcome, Problem, ReadOptions, Sense, Settings, Solver};

use super::Failure;

pub struct Trial {
    pub outcome: Outcome,
    pub last_multipliers: Vec<f64>,
    /// When each better solution came, and its objective.
    history: Vec<(f64, f64)>,
}

impl Trial {
    /// `sense` replaces the file's own.
    pub fn of_file(path: &Path, sense: Option<Sense>, settings: &Settings) -> Result<Self, Failure> {
        let read = || {
            let mut problem = slblr::read_file(path, &ReadOptions::default())?.problem;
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
            Self::of_file(path, None, &settings)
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
        let mut history = Vec::new();
        while !solver.is_finished() {
            for event in solver.advance() {
                if let Event::Solution(progress) = event {
                    history.extend(progress.objective.map(|objective| (progress.seconds, objective)));
                }
            }
        }
        let mut outcome = solver.outcome();
        outcome.solution = None;
        Ok(Self { outcome, last_multipliers: solver.multipliers(), history })
    }

    /// When the run first had a solution as good as `target`, or infinity.
    pub fn seconds_to(&self, target: Option<f64>) -> f64 {
        let sign = self.outcome.sense.sign();
        let found =
            self.history.iter().find(|entry| target.is_some_and(|target| sign * entry.1 <= sign * target));
        found.map_or(f64::INFINITY, |entry| entry.0)
    }
}
