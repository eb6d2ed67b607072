//! One job, from its file to its end.

use std::time::Duration;

use slblr::internal::solution;
use slblr::{Event, ReadOptions, Sense, Solver};
use web_time::Instant;

use crate::protocol::{Job, Reply, Update};

/// The length of one stretch of work, and so the time between two redraws of the page.
const STRETCH: Duration = Duration::from_millis(100);

pub struct Session {
    solver: Solver,
    events: Vec<Event>,
}

impl Session {
    pub fn open(job: &Job, bytes: &[u8], dec: &[u8]) -> Result<Self, Reply> {
        let started = Instant::now();
        let mut options = ReadOptions::default();
        options.instance = job.instance;
        let mut input = slblr::read_bytes(&job.name, bytes, &options).map_err(Reply::Unreadable)?;
        if let Some(name) = &job.dec_name {
            input = input.with_dec(name, dec).map_err(Reply::Unreadable)?;
        }
        if job.maximize {
            input.problem.model_mut().set_sense(Sense::Maximize);
        }
        let mut solver =
            Solver::new(input.problem, &job.settings).map_err(|error| Reply::Refused(error.to_string()))?;
        solver.set_elapsed(started.elapsed());
        Ok(Self { solver, events: input.notes.into_iter().map(Event::Note).collect() })
    }

    pub fn work(&mut self) -> Reply {
        let (started, mut events) = (Instant::now(), std::mem::take(&mut self.events));
        while !self.solver.is_finished() && started.elapsed() < STRETCH {
            events.extend(self.solver.advance());
        }
        let improved = events.iter().any(|event| matches!(event, Event::Solution(_)));
        let solution = self
            .solver
            .solution()
            .filter(|_| improved)
            .map(|found| solution::write(self.solver.model(), found));
        Reply::Update(Box::new(Update { events, outcome: self.solver.outcome(), solution }))
    }
}
