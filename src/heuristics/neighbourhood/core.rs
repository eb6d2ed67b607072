//! The fixing rule of the core heuristic: it fixes what the primal estimate is sure of.
//!
//! Near the best multipliers few columns still change from one subproblem solution to the next, about as many as there
//! are coupling rows. They are the core. It widens to those that changed earlier when it holds no better solution.

use super::{
    FIRST_INTEGERS, FRESH_TIME_SHARE, FixingRule, Neighbourhood, Next, Searched, Turn, has_estimate,
    most_continuous,
};
use crate::backend::{Backend, Ending, Task};
use crate::engine::relaxation::Estimate;
use crate::engine::{Guide, first_sweeps};
use crate::heuristics::{Size, subsearch};
use crate::model::Model;
use crate::model::numeric::dot;

/// The core's MILP is solved to this share of the run's gap.
const GAP_SHARE: f64 = 0.2;
/// However wide the run's gap is, the core's is at most this.
const WIDEST_GAP: f64 = 2e-3;
/// The cores of one turn. One that is too narrow is soon found to be so.
const MOST_TRIES: usize = 6;

pub struct Undecided {
    integers: Size,
    /// All continuous columns stay free if presolve leaves at most this many.
    continuous: Size,
    /// Whether the core under way has fixed some of them.
    is_narrowed: bool,
    /// The cores of this turn that had no solution.
    failures: usize,
}

impl Undecided {
    pub fn new(model: &Model, backend: Backend) -> Self {
        Self {
            integers: Size::new(FIRST_INTEGERS, 2..=model.column_count()),
            continuous: Size::new(most_continuous(backend), 1..=usize::MAX),
            is_narrowed: false,
            failures: 0,
        }
    }

    /// Fixes all but the integers that changed last, and returns the sample since which the others have not.
    fn fix_integers(
        &self,
        model: &Model,
        estimate: &Estimate,
        incumbent: Option<&[f64]>,
        bounds: &mut [(f64, f64)],
    ) -> u32 {
        let is_open = |&column: &usize| {
            let (lower, upper) = bounds[column];
            model.integer[column] && lower < upper
        };
        let mut integers: Vec<usize> = (0..bounds.len()).filter(is_open).collect();
        let doubt = |column: usize| (estimate.mean(column) - estimate.latest[column]).abs();
        integers.sort_by(|&a, &b| {
            estimate.changed[b].cmp(&estimate.changed[a]).then(doubt(b).total_cmp(&doubt(a)))
        });
        let (free, mut fixed) = integers.split_at(self.integers.get().min(integers.len()));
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

fn cutoff(guide: &Guide<'_>) -> Option<f64> {
    guide.incumbent.map(|_| guide.cutoff)
}

impl FixingRule for Undecided {
    fn time_share(&self) -> f64 {
        FRESH_TIME_SHARE
    }

    fn is_ready(&self, guide: &Guide<'_>, last: Option<usize>) -> bool {
        has_estimate(guide, first_sweeps(), last)
    }

    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let guide = turn.context.guide;
        let model = turn.model;
        let blocks = turn.context.blocks.as_ref()?;
        let estimate = &blocks.estimate;
        let mut bounds = guide.root.and_then(|root| root.core.bounds()).unwrap_or_else(|| model.all_bounds());
        let since =
            self.fix_integers(model, estimate, guide.incumbent, &mut bounds).min(estimate.samples / 2).max(1);
        let mut reduced = subsearch::within(model, bounds.clone());
        self.is_narrowed = reduced.as_ref().is_some_and(|core| {
            core.model.integer.iter().filter(|&&whole| !whole).count() > self.continuous.get()
        });
        if self.is_narrowed {
            for column in
                (0..bounds.len()).filter(|&column| !model.integer[column] && estimate.changed[column] < since)
            {
                bounds[column] = (estimate.latest[column], estimate.latest[column]);
            }
            reduced = subsearch::within(model, bounds);
        }
        // An early estimate leaves so much open that the time would go on the root, and rounding does better.
        let columns = reduced.as_ref().map_or(0, |core| core.model.column_count());
        let is_early_and_large = guide.root.is_none() && columns > self.continuous.get();
        let can_round = !blocks.properties.takes_penalties;
        if is_early_and_large && (turn.backend == Backend::Microlp || can_round) {
            self.failures = 0;
            return None;
        }
        let gap = guide.root.map_or(1.0, |root| (guide.cost - root.penalties.bound) / guide.cost.abs());
        // Without an incumbent the run's gap is no number.
        let gap = if gap.is_nan() { WIDEST_GAP } else { (GAP_SHARE * gap).clamp(0.0, WIDEST_GAP) };
        Some(Neighbourhood { reduced, cutoff: cutoff(&guide), gap, is_light: false })
    }

    fn review(&mut self, result: &mut Searched, turn: &mut Turn<'_, '_>) -> Next {
        let guide = turn.context.guide;
        let model = turn.model;
        if self.is_narrowed
            && let Some(values) = &mut result.found
        {
            let task = Task {
                cutoff: cutoff(&guide),
                ..Task::for_solutions(&turn.context.deadline(FRESH_TIME_SHARE))
            };
            if let Some(completed) = subsearch::complete(model, values, turn.backend, task) {
                turn.context.offer(std::mem::replace(values, completed));
            }
        }
        let has_gained = result
            .found
            .as_ref()
            .is_some_and(|values| model.constant + dot(&model.cost, values) < guide.cutoff);
        // A core that was searched in full has given all it holds, so it widens even after a gain.
        let stays = has_gained && !result.is_complete();
        self.integers.adapt(stays, result.is_complete());
        if self.is_narrowed == result.is_complete() {
            self.continuous.adapt(stays, result.is_complete());
        }

        self.failures += 1;
        if result.ending == Ending::Infeasible && self.failures < MOST_TRIES {
            return Next::Retry;
        }
        self.failures = 0;
        Next::Stop
    }
}
