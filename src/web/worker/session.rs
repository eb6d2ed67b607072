//! One job, from its file to its end.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::mail::Workers;
use crate::internal::assignment::Assignment;
use crate::internal::schedule::Scheduling;
use crate::internal::{
    Explanation, Itinerary, Link, MachineLoads, Report, Stepper, dec, explain, ranks, relaxing, row_families,
    schedules, solution, walk,
};
use crate::web::protocol::{Bounds, Choice, Job, PricedRows, Reply, Task, Update};
use crate::{
    Event, Input, Interrupt, Outcome, Phase, ReadError, ReadOptions, Sense, Solution, Solver, Status,
};

/// A stretch of work lasts a quarter of the run so far, within these seconds. The page redraws after each, and
/// there is most to see at the start.
const STRETCH: (f64, f64) = (0.05, 0.35);
/// By then every method has either converged or stopped moving.
const MOST_WATCHED_STEPS: u64 = 20_000;
/// The time for each of the two bounds that are compared.
const BOUND_TIME: Duration = Duration::from_secs(3);
/// A run that is over within the first of these seconds leaves the prices unsettled. They then get the second for
/// their table, or so many steps.
const SETTLING: (f64, f64, u64) = (1.0, 0.3, 5000);
const MOST_PRICES: usize = 100;

pub struct Session {
    solver: Solver,
    assignment: Option<Assignment>,
    scheduling: Option<Arc<dyn Scheduling>>,
    routes: Option<Box<dyn Explanation>>,
    /// The Lagrangian bound when the prices were last sent.
    priced_at: Option<f64>,
    /// The job and its files, until the run is too old to need them for its prices.
    files: Option<(Job, Vec<u8>, Vec<u8>)>,
}

fn read(job: &Job, bytes: &[u8], dec: &[u8]) -> Result<Input, ReadError> {
    let mut options = ReadOptions::default();
    (options.instance, options.format) = (job.instance, job.format);
    let mut input = crate::read_bytes(&job.name, bytes, &options)?;
    if let Some(name) = &job.dec_name {
        input = input.with_dec(name, dec)?;
    }
    if let Some(names) = job.relaxed.as_ref().filter(|_| input.scheduling.is_none()) {
        let blocks = relaxing(input.problem.model(), names);
        input.problem = input.problem.with_decomposition(blocks);
    }
    if job.maximize {
        // A schedule that is to be maximised is refused by the solver.
        input.maximize().unwrap_or_else(|_| input.problem.model_mut().set_sense(Sense::Maximize));
    }
    Ok(input)
}

fn refusal(error: impl ToString) -> Reply {
    Reply::Refused(error.to_string())
}

/// Solves blocks for the worker that has hired this one. That has read the same job without fault.
pub fn help(job: &Job, bytes: &[u8], dec: &[u8]) {
    let problem = read(job, bytes, dec).expect("the first worker has read it").problem;
    ranks::serve(&Workers(job.workers), problem, &job.settings, Interrupt::default())
        .expect("the first worker has made the same blocks");
}

impl Session {
    /// A job that has one answer, and no run to go on with, gives that answer as the error.
    pub fn open(job: &Job, bytes: &[u8], dec: &[u8]) -> Result<Self, Reply> {
        let started = Instant::now();
        let input = || read(job, bytes, dec).map_err(Reply::Unreadable);
        match job.task {
            Task::Exhibit(seed) => Err(super::gallery::exhibit(&job.name, seed)),
            Task::Inspect => {
                let Input { problem, notes, scheduling, .. } = input()?;
                if let Some(scheduling) = scheduling {
                    return Err(Reply::Described(scheduling.describe(), notes));
                }
                let (mut report, blocks) =
                    Report::new(problem.model(), problem.decomposition()).map_err(refusal)?;
                if job.relaxed.is_some() {
                    "These blocks are what your choice leaves.".clone_into(&mut report.verdict);
                }
                let write = |blocks: &crate::Decomposition| {
                    let mut text = Vec::new();
                    dec::write(problem.model(), blocks, &mut text).ok().and(String::from_utf8(text).ok())
                };
                let families = row_families(problem.model(), blocks.as_ref());
                Err(Reply::Inspected(
                    Box::new(report),
                    Choice { families, dec: blocks.as_ref().and_then(write) },
                    notes,
                ))
            }
            Task::Bounds => {
                let (problem, mut settings) = (input()?.problem, job.settings.clone());
                let (lp, sign) =
                    (walk::lp_bound(problem.model(), BOUND_TIME), problem.model().sense().sign());
                settings.time_limit = Some(BOUND_TIME);
                let lagrangian =
                    walk::settled(problem, &settings).map_err(refusal)?.outcome().lagrangian_bound;
                Err(Reply::Bounded(Bounds { lp, lagrangian, sign }))
            }
            Task::Walk(steps) => {
                let walk =
                    walk::Walk::new(input()?.problem, &job.settings, steps, &job.typed).map_err(refusal)?;
                Err(Reply::Walked(Box::new(walk)))
            }
            Task::Approach(best) => {
                let steps = job.settings.max_iterations.unwrap_or(MOST_WATCHED_STEPS).min(MOST_WATCHED_STEPS)
                    as usize;
                let moments = Stepper::new(input()?.problem, &job.settings)
                    .and_then(|stepper| stepper.record(steps, 1))
                    .map_err(refusal)?;
                let distance = |at: &[f64]| {
                    at.iter().zip(best).map(|(at, best)| (at - best).powi(2)).sum::<f64>().sqrt()
                };
                Err(Reply::Distances(
                    moments.iter().map(|moment| distance(&moment.to).min(f64::MAX)).collect(),
                ))
            }
            Task::Solve => {
                let Input { problem, assignment, scheduling, .. } = input()?;
                let routes = explain(problem.model(), problem.decomposition());
                let mut solver = Solver::new(problem, &job.settings).map_err(refusal)?;
                solver.set_elapsed(started.elapsed());
                let files = Some((job.clone(), bytes.to_vec(), dec.to_vec()));
                Ok(Self { solver, assignment, scheduling, routes, priced_at: None, files })
            }
        }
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
        let repriced =
            std::mem::replace(&mut self.priced_at, outcome.lagrangian_bound) != outcome.lagrangian_bound;
        let heat =
            self.scheduling.as_ref().filter(|_| repriced).and_then(|own| own.heat(&outcome.multipliers));
        self.files.take_if(|_| outcome.seconds > SETTLING.0);
        let settled = self.settled(&outcome);
        let prices = (self.scheduling.is_none() && (repriced || improved || settled.is_some()))
            .then(|| self.prices(settled.as_ref().unwrap_or(&self.solver)));
        Reply::Update(Box::new(Update { events, outcome, solution, schedule, routes, heat, prices }))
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
        if count > MOST_PRICES {
            rows.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
            rows.truncate(MOST_PRICES);
        }
        PricedRows { rows, count, bound: priced.progress().lagrangian_bound }
    }
}
