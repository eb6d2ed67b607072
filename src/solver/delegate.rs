//! A second solver at work on a family's MILP: for comparisons, and to prove small instances.

use std::time::Duration;

use foldhash::HashMap;

use super::family::{Family, Milp};
use super::run::Run;
use super::{Event, Settings, SolveError, Solver};
use crate::model::ModelError;

pub struct Delegate {
    pub solver: Box<Solver>,
    complete: bool,
    /// The iterations that have been passed on.
    counted: u64,
}

impl Delegate {
    /// Starts from the incumbent, if the MILP holds it.
    pub fn start(run: &Run, family: &dyn Family, settings: &Settings) -> Result<Self, SolveError> {
        let Milp { mut problem, complete } = family.milp().map_err(ModelError::Blocks)?;
        problem.start = run.record.incumbent.as_ref().and_then(|incumbent| {
            let (model, decisions) = (problem.model(), incumbent.solution.values());
            let auxiliaries: HashMap<String, f64> = family.auxiliaries(decisions).into_iter().collect();
            let rest = model.column_names.iter().skip(decisions.len());
            let rest = rest.map(|name| auxiliaries.get(name).copied().unwrap_or(0.0));
            Some(decisions.iter().copied().chain(rest).collect::<Vec<_>>())
                .filter(|values| model.check(values).is_ok())
        });
        let solver = Solver::nested(problem, settings, run.interrupt.clone())?;
        Ok(Self { solver: Box::new(solver), complete, counted: 0 })
    }

    /// A delegate that has the whole run to itself.
    pub fn in_charge(run: &mut Run, family: &dyn Family) -> Result<Self, SolveError> {
        let delegate = Self::start(run, family, &run.settings)?;
        (run.counts, run.tally) = (delegate.solver.run.counts, delegate.solver.run.tally.clone());
        if !delegate.complete {
            run.note(
                "The MILP ends at a horizon and the schedule does not, so the MILP's bounds are not used."
                    .to_owned(),
            );
        }
        Ok(delegate)
    }

    /// Does a slice of its work, and takes over what that found. Returns its events.
    pub fn advance(&mut self, run: &mut Run) -> Vec<Event> {
        self.solver.set_elapsed(Duration::from_secs_f64(run.seconds()));
        let events = self.solver.advance();
        let inner = &self.solver.run;
        if let Some(found) = inner.record.incumbent.as_ref().filter(|found| found.cost < run.record.cost()) {
            run.offer(&found.solution.values()[..run.model.column_count()], found.found_by);
        }
        if let Some(by) = inner.record.bound_by.filter(|_| self.complete) {
            run.record.lagrangian_bound = run.record.lagrangian_bound.max(inner.record.lagrangian_bound);
            // A bound that has met the MILP's cost has only the back end's precision.
            run.record.raise_warily(inner.record.bound, by);
        }
        run.iterations += inner.iterations - std::mem::replace(&mut self.counted, inner.iterations);
        events
    }

    /// As [`advance`](Self::advance), for a delegate that is in charge.
    pub fn lead(&mut self, run: &mut Run) {
        for event in self.advance(run) {
            match event {
                Event::Note(note) => run.note(note),
                Event::Progress(mut sample) => {
                    let own = run.progress(sample.phase);
                    (sample.objective, sample.bound) = (own.objective, own.bound);
                    sample.lagrangian_bound = own.lagrangian_bound;
                    run.phase = sample.phase;
                    run.events.push(Event::Progress(sample));
                }
                Event::Solution(_) => {}
            }
        }
    }
}
