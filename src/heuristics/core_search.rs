//! The core heuristic: fix what the primal estimate is sure of, and solve the rest as a MILP.
//!
//! Near the best multipliers few columns still change from one subproblem solution to the next, about as many as there
//! are coupling rows. They are the core. It widens to those that changed earlier when it holds no better solution.

use std::sync::Arc;

use super::subsearch;
use crate::backend::{Backend, Ending, Task};
use crate::engine::relaxation::Estimate;
use crate::engine::{Context, Heuristic};
use crate::model::Model;
use crate::model::numeric::dot;
use crate::work::Deadline;

/// The integers in the first core.
const FIRST_SIZE: f64 = 60.0;
/// The core grows by this factor when it was searched in full to no avail, and shrinks when it was too hard.
const GROWTH: f64 = 1.7;
/// For HiGHS, all continuous columns stay free if presolve leaves at most this many at first.
const MOST_HIGHS_CONTINUOUS: f64 = 4000.0;
/// The same for microlp.
const MOST_MICROLP_CONTINUOUS: f64 = 1500.0;
const NODES: u64 = 300;
const TIME_SHARE: f64 = 0.15;
/// The core's MILP is solved to this share of the run's gap.
const GAP_SHARE: f64 = 0.2;
/// However wide the run's gap is, the core's is at most this.
const WIDEST_GAP: f64 = 2e-3;
/// The estimate needs this many samples. During the opening, a new core needs that many times those of the last.
const FIRST_SAMPLES: usize = 30;
const SAMPLE_GROWTH: usize = 2;
const MOST_WIDENINGS: usize = 4;

pub struct CoreSearch {
    /// With an objective to minimise.
    model: Arc<Model>,
    backend: Backend,
    size: f64,
    most_continuous: f64,
    next_sweeps: usize,
}

impl CoreSearch {
    pub fn new(model: Arc<Model>, backend: Backend) -> Self {
        let most_continuous =
            if backend == Backend::Microlp { MOST_MICROLP_CONTINUOUS } else { MOST_HIGHS_CONTINUOUS };
        Self { model, backend, most_continuous, size: FIRST_SIZE, next_sweeps: FIRST_SAMPLES }
    }

    /// Fixes all but the integers that changed last, and returns the sample since which the others have not.
    fn fix_integers(&self, estimate: &Estimate, incumbent: Option<&[f64]>, bounds: &mut [(f64, f64)]) -> u32 {
        let is_open = |&column: &usize| {
            let (lower, upper) = bounds[column];
            self.model.integer[column] && lower < upper
        };
        let mut integers: Vec<usize> = (0..bounds.len()).filter(is_open).collect();
        let doubt = |column: usize| (estimate.mean(column) - estimate.latest[column]).abs();
        integers.sort_by(|&a, &b| {
            estimate.changed[b].cmp(&estimate.changed[a]).then(doubt(b).total_cmp(&doubt(a)))
        });
        let (free, mut fixed) = integers.split_at((self.size as usize).min(integers.len()));
        let since = free.last().map_or(0, |&last| estimate.changed[last]);
        // Those that changed together are freed together, or their blocks could not follow.
        fixed = &fixed[fixed.partition_point(|&column| since > 0 && estimate.changed[column] == since)..];
        let differs =
            |column: usize| incumbent.is_some_and(|values| values[column] != estimate.latest[column].round());
        let holds_incumbent = fixed.iter().filter(|&&column| differs(column)).count() <= free.len();
        for &column in fixed {
            if holds_incumbent && differs(column) {
                continue;
            }
            let (lower, upper) = bounds[column];
            let value = estimate.latest[column].round().clamp(lower, upper);
            bounds[column] = (value, value);
        }
        since
    }
}

impl Heuristic for CoreSearch {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.sweeps > 0 && (guide.root.is_some() || guide.sweeps >= self.next_sweeps)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let deadline = context.deadline(TIME_SHARE);
        self.next_sweeps = context.guide.sweeps * SAMPLE_GROWTH;
        // A core that is too narrow is soon found to be so.
        for _ in 0..MOST_WIDENINGS {
            if self.attempt(context, &deadline) != Some(Ending::Infeasible) || deadline.has_passed() {
                break;
            }
        }
    }
}

impl CoreSearch {
    fn attempt(&mut self, context: &mut Context<'_>, deadline: &Deadline) -> Option<Ending> {
        let guide = context.guide;
        let model = &*self.model;
        let blocks = context.blocks.as_ref()?;
        let estimate = &blocks.estimate;
        let can_round = !blocks.tuning.takes_penalties;
        let mut bounds = guide.root.and_then(|root| root.core.bounds()).unwrap_or_else(|| model.all_bounds());
        let since =
            self.fix_integers(estimate, guide.incumbent, &mut bounds).min(estimate.samples / 2).max(1);
        let mut core = subsearch::within(model, bounds.clone());
        let is_narrowed = core.as_ref().is_some_and(|core| {
            core.model.integer.iter().filter(|&&whole| !whole).count() as f64 > self.most_continuous
        });
        if is_narrowed {
            for column in
                (0..bounds.len()).filter(|&column| !model.integer[column] && estimate.changed[column] < since)
            {
                bounds[column] = (estimate.latest[column], estimate.latest[column]);
            }
            core = subsearch::within(model, bounds);
        }
        // An early estimate leaves so much open that the time would go on the root, and rounding does better.
        let columns = core.as_ref().map_or(0, |core| core.model.column_count());
        let is_early_and_large = guide.root.is_none() && columns as f64 > self.most_continuous;
        if is_early_and_large && (self.backend == Backend::Microlp || can_round) {
            return None;
        }
        let gap = guide.root.map_or(1.0, |root| (guide.cost - root.penalties.bound) / guide.cost.abs());
        // Without an incumbent the run's gap is no number.
        let gap = if gap.is_nan() { WIDEST_GAP } else { (GAP_SHARE * gap).clamp(0.0, WIDEST_GAP) };
        let task = Task {
            cutoff: Some(guide.cutoff).filter(|_| guide.incumbent.is_some()),
            ..Task::for_solutions(deadline)
        };
        let whole = Task { node_limit: Some(NODES), gap, ..task.clone() };
        let reply = core.map(|core| subsearch::solve(&core, self.backend, whole));
        let (ending, found) = reply.map_or((Ending::Infeasible, None), |reply| (reply.ending, reply.values));
        let completed = found.as_ref().filter(|_| is_narrowed).and_then(|values| {
            subsearch::complete(
                model,
                values,
                self.backend,
                Task { deadline: context.deadline(TIME_SHARE), ..task },
            )
        });
        let cost = |values: &Vec<f64>| model.constant + dot(&model.cost, values);
        let gains = found.iter().chain(&completed).any(|values| cost(values) < guide.cutoff);
        self.resize(ending, gains, is_narrowed);
        for values in found.into_iter().chain(completed) {
            context.offer(values);
        }
        Some(ending)
    }

    /// Widens a core that was searched in full, and narrows one that was too hard.
    fn resize(&mut self, ending: Ending, gains: bool, is_narrowed: bool) {
        let factor = match ending {
            Ending::Optimal if gains => GROWTH.sqrt(),
            Ending::Optimal | Ending::Infeasible => GROWTH,
            _ if gains => 1.0,
            _ => 1.0 / GROWTH,
        };
        if is_narrowed == (factor > 1.0) {
            self.most_continuous *= factor;
        }
        self.size = (factor * self.size).clamp(2.0, self.model.column_count().max(2) as f64);
    }
}
