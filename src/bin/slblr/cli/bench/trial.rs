//! One timed run, reading included.

use std::path::Path;
use std::time::Instant;

use slblr::{Event, Outcome, ReadOptions, Sense, Settings, Solver};

pub struct Trial {
    pub outcome: Outcome,
    /// When each better solution came, and its objective.
    history: Vec<(f64, f64)>,
}

impl Trial {
    pub fn run(path: &Path, sense: Sense, settings: &Settings) -> Result<Self, String> {
        let started = Instant::now();
        let mut problem =
            slblr::read_file(path, &ReadOptions::default()).map_err(|error| error.to_string())?.problem;
        problem.model_mut().set_sense(sense);
        let mut solver =
            Solver::new(problem, settings).map_err(|error| format!("{}: {error}", path.display()))?;
        solver.set_elapsed(started.elapsed());
        let mut history = Vec::new();
        let mut outcome = solver.solve_observed(|event| {
            if let Event::Solution(progress) = event {
                history.extend(progress.objective.map(|objective| (progress.seconds, objective)));
            }
        });
        outcome.solution = None;
        Ok(Self { outcome, history })
    }

    /// When the run first had a solution as good as `target`, or infinity.
    pub fn seconds_to(&self, target: Option<f64>) -> f64 {
        let reaches = |objective: f64, target: f64| {
            if self.outcome.sense == Sense::Maximize { objective >= target } else { objective <= target }
        };
        let found = self.history.iter().find(|entry| target.is_some_and(|target| reaches(entry.1, target)));
        found.map_or(f64::INFINITY, |entry| entry.0)
    }
}
