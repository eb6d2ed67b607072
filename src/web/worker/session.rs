//! One run, from its file to its end.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::input::{read, refusal};
use super::mail::Workers;
use crate::internal::assignment::Assignment;
use crate::internal::mathprog::Script;
use crate::internal::schedule::Scheduling;
use crate::internal::tables::{Solutions, of_prices};
use crate::internal::{
    Explanation, Itinerary, Link, MachineLoads, explain, ranks, schedules, solution, walk,
};
use crate::web::protocol::{Job, PricedRows, Reply, Update};
use crate::{Event, Input, Interrupt, Outcome, Phase, Settings, Solution, Solver, Status};

/// A stretch of work lasts a quarter of the run so far, within these seconds. The page redraws after each, and
/// there is most to see at the start.
const STRETCH: (f64, f64) = (0.05, 0.35);
/// A run that is over within the first of these seconds leaves the prices unsettled. They then get the second for
/// their table, or so many steps.
const SETTLING: (f64, f64, u64) = (1.0, 0.3, 5000);
const MOST_PRICES: usize = 100;

pub struct Session {
    solver: Solver,
    assignment: Option<Assignment>,
    scheduling: Option<Arc<dyn Scheduling>>,
    routes: Option<Box<dyn Explanation>>,
    tables: Option<Solutions>,
    script: Option<Arc<Script>>,
    /// The Lagrangian bound when the prices were last sent.
    priced_at: Option<f64>,
    /// The job and its files, until the run is too old to need them for its prices.
    files: Option<(Job, Vec<u8>, Vec<u8>)>,
}

/// Solves blocks for the worker that has hired this one. That has read the same job without fault.
pub fn help(job: &Job, bytes: &[u8], dec: &[u8]) {
    let problem = read(job, bytes, dec).expect("the first worker has read it").problem;
    ranks::serve(&Workers(job.workers), problem, &job.settings, Interrupt::default())
        .expect("the first worker has made the same blocks");
}

impl Session {
    pub fn open(job: &Job, bytes: &[u8], dec: &[u8]) -> Result<Self, Reply> {
        let started = Instant::now();
        let Input { problem, assignment, scheduling, script, .. } =
            read(job, bytes, dec).map_err(Reply::Unreadable)?;
        let routes = explain(problem.model(), problem.decomposition());
        let mut solver = Solver::new(problem, &job.settings).map_err(refusal)?;
        solver.set_elapsed(started.elapsed());
        let files = Some((job.clone(), bytes.to_vec(), dec.to_vec()));
        let tables = scheduling.is_none().then(|| Solutions::new(solver.model(), assignment.as_ref()));
        Ok(Self { solver, assignment, scheduling, routes, tables, script, priced_at: None, files })
    }

    pub fn share(&mut self, hire: impl FnOnce() -> Option<Arc<dyn Link>>) {
        if let Some(link) = self.solver.is_worth_sharing().then(hire).flatten() {
            self.solver.share(link);
        }
    }

    pub fn work(&mut self) -> Reply {
        let (started, mut events) = (Instant::now(), Vec::new());
        let stretch = (0.25 * self.solver.progress().seconds).clamp(STRETCH.0, STRETCH.1);
        let mut is_due = self.solver.is_finished();
        while !is_due {
            let had_solution = self.solver.solution().is_some();
            events.extend(self.solver.advance());
            is_due = self.solver.is_finished()
                || self.solver.solution().is_some() != had_solution
                || started.elapsed().as_secs_f64() >= stretch;
        }
        let improved = events.iter().any(|event| matches!(event, Event::Solution(_)));
        let shown = |found: &Solution| {
            let loads = self.assignment.as_ref().map(|instance| MachineLoads::new(instance, found));
            (solution::write(self.solver.model(), found), loads)
        };
        let outcome = self.solver.outcome();
        let solution = outcome.solution.as_ref().filter(|_| improved).map(shown);
        let found = outcome.solution.as_ref().filter(|_| improved).map(Solution::values);
        let schedule = self
            .scheduling
            .as_ref()
            .zip(found)
            .map(|(own, values)| (own.picture(values), schedules::csv(&own.table(values))));
        let routes = self.routes.as_ref().zip(found).map(|(routes, values)| {
            let itineraries = routes.itineraries(values);
            let table = schedules::csv(&Itinerary::table(&itineraries));
            (itineraries, table)
        });
        let families = self.tables.as_ref().zip(found).map(|(tables, values)| tables.families(values));
        let printed = found.and_then(|_| self.printed(&outcome));
        let repriced =
            std::mem::replace(&mut self.priced_at, outcome.lagrangian_bound) != outcome.lagrangian_bound;
        let heat =
            self.scheduling.as_ref().filter(|_| repriced).and_then(|own| own.heat(&outcome.multipliers));
        self.files.take_if(|_| outcome.seconds > SETTLING.0);
        let settled = self.settled(&outcome);
        let prices = (self.scheduling.is_none() && (repriced || improved || settled.is_some()))
            .then(|| self.prices(settled.as_ref().unwrap_or(&self.solver)));
        Reply::Update(Box::new(Update {
            events,
            outcome,
            solution,
            families,
            printed,
            schedule,
            routes,
            heat,
            prices,
        }))
    }

    fn printed(&self, outcome: &Outcome) -> Option<(String, Option<String>)> {
        let script = self.script.as_ref().filter(|script| script.has_report)?;
        let duals = match script
            .reads_duals
            .then(|| outcome.duals(self.solver.model(), &Settings::default()))
            .transpose()
        {
            Ok(duals) => duals,
            Err(cause) => {
                return Some((
                    String::new(),
                    Some(format!("The model prints duals, and there are none, since {cause}.")),
                ));
            }
        };
        let (text, fault) = script.report(outcome.solution.as_ref()?.values(), duals.as_ref());
        Some((text, fault.map(|fault| fault.to_string())))
    }

    /// For a run that was proved by other means: better prices, if a moment is enough to find them.
    fn settled(&self, outcome: &Outcome) -> Option<Solver> {
        let is_early = self.scheduling.is_none()
            && outcome.status == Status::Optimal
            && outcome.bound_by != Some(Phase::Prices);
        let ((job, bytes, dec), before) =
            (self.files.as_ref().filter(|_| is_early)?, outcome.lagrangian_bound?);
        let mut settings = job.settings.clone();
        (settings.time_limit, settings.max_iterations) =
            (Some(Duration::from_secs_f64(SETTLING.1)), Some(SETTLING.2));
        let solver = walk::settled(read(job, bytes, dec).ok()?.problem, &settings).ok()?;
        (outcome.sense.sign() * (solver.progress().lagrangian_bound? - before) > 0.0).then_some(solver)
    }

    fn prices(&self, priced: &Solver) -> PricedRows {
        let mut rows = walk::prices_and_slack(priced, self.solver.solution());
        rows.retain(|own| own.1.is_finite());
        let count = rows.len();
        let families = of_prices(priced.model(), &priced.snapshot().prices());
        if count > MOST_PRICES {
            rows.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
            rows.truncate(MOST_PRICES);
        }
        PricedRows { rows, count, families, bound: priced.progress().lagrangian_bound }
    }
}
