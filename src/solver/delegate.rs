//! A second solver at work in the run's place: on a family's MILP, or on the model with looser ranges.

use std::time::Duration;

use super::Solver;
use crate::engine::{Event, Family, Milp, Run, SolveError};
use crate::model::ModelError;

pub struct Delegate {
    pub solver: Box<Solver>,
    complete: bool,
}

impl Delegate {
    pub fn new(run: &mut Run, family: &dyn Family) -> Result<Self, SolveError> {
        let Milp { mut problem, complete } = family.milp().map_err(ModelError::Blocks)?;
        problem.start = run
            .best
            .incumbent
            .as_ref()
            .and_then(|incumbent| family.complete(problem.model(), &incumbent.values));
        problem.step_rule.clone_from(&run.step_rule);
        let solver = Solver::nested(problem, &run.settings, run.interrupt.clone())?;
        if !complete {
            run.note(
                "The MILP ends at a horizon and the schedule does not, so the MILP's bounds are not used."
                    .to_owned(),
            );
        }
        Ok(Self { complete, ..Self::of_relaxed(run, solver) })
    }

    /// For a problem that has every solution of the run's, with the run's columns first.
    pub fn of_relaxed(run: &mut Run, solver: Solver) -> Self {
        run.counts = solver.run.counts;
        run.tally = solver.run.tally.clone();
        Self { solver: Box::new(solver), complete: true }
    }

    /// Does a slice of its work, and takes over what that found.
    pub fn advance(&mut self, run: &mut Run) {
        self.solver.set_elapsed(Duration::from_secs_f64(run.seconds()));
        let events = self.solver.advance();
        let inner = &self.solver.run;
        if let Some(found) = inner.best.incumbent.as_ref().filter(|found| found.cost < run.best.cost())
            && let Ok(solution) = run.original.check(&found.solution.values()[..run.model.column_count()])
        {
            run.keep(solution, found.found_by);
        }
        if inner.best.contradiction.is_some() {
            run.best.drop_bounds();
        }
        if let Some(by) = inner.best.bound_by.filter(|_| self.complete) {
            run.best.lp_bound = inner.best.lp_bound;
            run.best.lagrangian_bound = run.best.lagrangian_bound.max(inner.best.lagrangian_bound);
            // A bound that has met the MILP's cost has only the back end's precision.
            run.best.raise_inexact(inner.best.bound, by);
        }
        run.iterations = inner.iterations;
        run.additions.extend(&inner.additions);
        run.best.unbounded = inner.best.unbounded;
        for event in events {
            match event {
                Event::Note(note) => run.note(note),
                Event::Progress(mut sample) => {
                    let outer = run.progress(sample.phase);
                    sample.objective = outer.objective;
                    sample.bound = outer.bound;
                    sample.lagrangian_bound = outer.lagrangian_bound;
                    run.phase = sample.phase;
                    run.events.push(Event::Progress(sample));
                }
                Event::Multipliers(_) => run.events.push(event),
                Event::Solution(_) => {}
            }
        }
    }
}
