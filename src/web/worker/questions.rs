//! The jobs that have one answer, and no run to go on with.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use web_time::Instant;

use super::input::refusal;
use crate::internal::course::{Day, crude};
use crate::internal::{Report, Stepper, dec, row_families, tables, walk};
use crate::web::protocol::{Bounds, Choice, Job, Reply, Task};
use crate::{Decomposition, Input};

/// By then every method has either converged or stopped moving.
const MOST_WATCHED_STEPS: u64 = 20_000;
/// The time for each of the two bounds that are compared, and for a proof of infeasibility when there is a sign of it.
const BOUND_TIME: Duration = Duration::from_secs(3);
/// The time for that proof when there is no sign.
const GLANCE: Duration = Duration::from_millis(400);
/// A larger bound comes from prices that have run away.
const LARGEST_BOUND: f64 = 1e30;

/// Reads the job's model anew.
type Reader<'a> = &'a dyn Fn() -> Result<Input, Reply>;

fn inspect(job: &Job, Input { problem, notes, scheduling, script, .. }: Input) -> Result<Reply, Reply> {
    if let Some(scheduling) = scheduling {
        return Ok(Reply::Described(scheduling.describe(), notes));
    }
    let (mut report, blocks) = Report::new(problem.model(), problem.decomposition()).map_err(refusal)?;
    if job.relaxed.is_some() {
        "These blocks are what your choice leaves.".clone_into(&mut report.verdict);
    }
    let write = |blocks: &Decomposition| {
        let mut text = Vec::new();
        dec::write(problem.model(), blocks, &mut text).ok().and(String::from_utf8(text).ok())
    };
    let families = row_families(problem.model(), blocks.as_ref());
    let algebra = script.and_then(|script| script.algebra(problem.model(), blocks.as_ref()));
    Ok(Reply::Inspected(
        Box::new(report),
        Choice { families, algebra, dec: blocks.as_ref().and_then(write) },
        notes,
    ))
}

fn refuse_infeasible(input: Reader<'_>, limit: Duration) -> Result<(), Reply> {
    walk::why_infeasible(input()?.problem, limit)
        .map_err(refusal)?
        .map_or(Ok(()), |why| Err(Reply::Infeasible(why)))
}

fn bounds(job: &Job, input: Reader<'_>) -> Result<Reply, Reply> {
    let problem = input()?.problem;
    let lp = walk::lp_bound(problem.model(), BOUND_TIME);
    refuse_infeasible(input, if lp.is_some() { GLANCE } else { BOUND_TIME })?;
    let sign = problem.model().sense().sign();
    let mut settings = job.settings.clone();
    settings.time_limit = Some(BOUND_TIME);
    let lagrangian = walk::settled(problem, &settings).map_err(refusal)?.outcome().lagrangian_bound;
    if lagrangian.is_none_or(|bound| bound.abs() > LARGEST_BOUND) {
        refuse_infeasible(input, BOUND_TIME)?;
    }
    Ok(Reply::Bounded(Bounds {
        lp,
        lagrangian: lagrangian.filter(|bound| bound.abs() <= LARGEST_BOUND),
        sign,
    }))
}

fn steps(job: &Job, input: Reader<'_>, steps: usize, is_first: bool) -> Result<Reply, Reply> {
    let walk = walk::Walk::new(input()?.problem, &job.settings, steps, &job.typed);
    if walk.as_ref().map_or(true, |walk| walk.has_diverged) {
        refuse_infeasible(input, BOUND_TIME)?;
    } else if is_first {
        refuse_infeasible(input, GLANCE)?;
    }
    Ok(Reply::Walked(Box::new(walk.map_err(refusal)?)))
}

fn approach(job: &Job, input: Input, best: [f64; 2]) -> Result<Reply, Reply> {
    let started = Instant::now();
    let steps = job.settings.max_iterations.unwrap_or(MOST_WATCHED_STEPS).min(MOST_WATCHED_STEPS) as usize;
    let moments = Stepper::new(input.problem, &job.settings)
        .and_then(|stepper| stepper.record(steps, 1))
        .map_err(refusal)?;
    let distance = |at: &[f64]| (at[0] - best[0]).hypot(at[1] - best[1]).min(f64::MAX);
    Ok(Reply::Distances(
        moments.iter().map(|moment| distance(&moment.to)).collect(),
        started.elapsed().as_secs_f64(),
    ))
}

/// Nothing for a job that is a run.
pub fn answer(job: &Job, input: Reader<'_>) -> Option<Reply> {
    let reply = match job.task {
        Task::Solve => return None,
        Task::Inspect => input().and_then(|input| inspect(job, input)),
        Task::Bounds => bounds(job, input),
        Task::Walk { steps: count, is_first } => steps(job, input, count, is_first),
        Task::Approach(best) => input().and_then(|input| approach(job, input, best)),
        Task::Exhibit(seed) => Ok(super::gallery::exhibit(&job.name, seed)),
        Task::Trials(seed) => {
            Ok(Reply::Trials(crude::SUBSOLVERS.map(|subsolver| crude::trial(subsolver, seed))))
        }
        Task::Tariff(seed) => Ok(Reply::Tariff(Day::new(seed).best_prices())),
        Task::Workbook => {
            tables::xlsx(&job.tables).map(|bytes| Reply::Workbook(STANDARD.encode(bytes))).map_err(refusal)
        }
    };
    Some(reply.unwrap_or_else(|refusal| refusal))
}
