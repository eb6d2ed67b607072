//! Neighbourhood search: a [`FixingRule`] fixes most of the columns, and the MILP of the others is solved.

mod agreement;
mod consensus;
mod core;
mod few_blocks;
mod graph;
mod mending;
mod repair;
mod rounding;
pub(super) mod size;
mod window;

pub use agreement::Agreement;
pub use consensus::Consensus;
pub use core::Undecided;
pub use few_blocks::FewBlocks;
pub use graph::Graph;
pub use mending::Mending;
pub use repair::Repair;
pub use rounding::Rounding;
pub use size::Size;
pub use window::Window;

use std::sync::Arc;

use rand::SeedableRng;

use super::subsearch;
use crate::backend::{Backend, Ending, Task};
use crate::engine::subproblem::BRIEF_NODES;
use crate::engine::{Context, Guide, Heuristic};
use crate::model::Model;
use crate::presolve::Reduced;
use crate::work::{Deadline, Random};

/// The share of the time left for a search that changes a small part of some values.
pub const LOCAL_TIME_SHARE: f64 = 0.03;
/// The same for one that builds a solution anew.
pub const FRESH_TIME_SHARE: f64 = 0.15;
/// The same for one that solves all blocks, or that can end the run.
pub const WHOLE_TIME_SHARE: f64 = 0.4;
/// The integers that a rule which counts them frees at first.
const FIRST_INTEGERS: usize = 50;
/// Continuous columns that stay free let the fixed part make room. HiGHS can take this many.
const MOST_HIGHS_CONTINUOUS: usize = 5000;
/// The same for microlp.
const MOST_MICROLP_CONTINUOUS: usize = 1500;

fn most_continuous(backend: Backend) -> usize {
    if backend == Backend::Microlp { MOST_MICROLP_CONTINUOUS } else { MOST_HIGHS_CONTINUOUS }
}

/// Says what is fixed in each search.
pub trait FixingRule: Send {
    /// Of the time left, for one turn.
    fn time_share(&self) -> f64 {
        LOCAL_TIME_SHARE
    }

    /// Whether a search that found nothing counts as the last one.
    fn waits_after_failure(&self) -> bool {
        true
    }

    /// Takes the sweeps at its last search. Most rules need a solution to search around.
    fn is_ready(&self, guide: &Guide<'_>, _last: Option<usize>) -> bool {
        (guide.root.is_some() || guide.has_costly_sweeps) && guide.incumbent.is_some()
    }

    /// Nothing if no search is worthwhile now.
    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood>;

    /// Hears how the search ended, and may improve what it found.
    fn review(&mut self, result: &mut Searched, turn: &mut Turn<'_, '_>) -> Next;
}

/// What a rule has at hand.
pub struct Turn<'a, 'b> {
    /// With an objective to minimise.
    model: &'a Model,
    backend: Backend,
    context: &'a mut Context<'b>,
    deadline: &'a Deadline,
    random: &'a mut Random,
}

/// The MILP that a rule leaves.
pub struct Neighbourhood {
    /// Nothing if presolve shows that there is no solution.
    reduced: Option<Reduced>,
    cutoff: Option<f64>,
    /// The relative gap to which it is solved.
    gap: f64,
    /// Whether the back end skips the heuristics that pay only on large models.
    is_light: bool,
}

impl Neighbourhood {
    fn within(model: &Model, bounds: Vec<(f64, f64)>) -> Self {
        Self { reduced: subsearch::within(model, bounds), cutoff: None, gap: 1e-6, is_light: true }
    }

    /// The columns that are not free keep their values in `base`.
    fn around(model: &Model, base: &[f64], is_free: impl Fn(usize) -> bool) -> Self {
        let range =
            |column: usize| if is_free(column) { model.bounds(column) } else { (base[column], base[column]) };
        Self::within(model, (0..base.len()).map(range).collect())
    }

    /// As [`around`](Self::around), but all continuous columns are free if presolve then leaves few of them.
    fn making_room(model: &Model, base: &[f64], is_free: impl Fn(usize) -> bool) -> Self {
        let continuous = |model: &Model| model.integer.iter().filter(|&&whole| !whole).count();
        let wide = Self::around(model, base, |column| is_free(column) || !model.integer[column]);
        let is_small = |reduced: &Reduced| continuous(&reduced.model) <= MOST_MICROLP_CONTINUOUS;
        if wide.reduced.as_ref().is_none_or(is_small) { wide } else { Self::around(model, base, is_free) }
    }

    fn solve(self, backend: Backend, deadline: &Deadline) -> Searched {
        let Self { reduced, cutoff, gap, is_light } = self;
        let Some(reduced) = reduced else {
            return Searched { ending: Ending::Infeasible, found: None, was_quick: true };
        };
        let task = Task {
            cutoff,
            node_limit: Some(BRIEF_NODES),
            gap,
            light: is_light,
            ..Task::for_solutions(deadline)
        };
        let quick = deadline.remaining().map(|_| deadline.share(FRESH_TIME_SHARE));
        let reply = subsearch::solve(&reduced, backend, task);
        // An LP that is cut off has nothing more to give.
        let is_cut_off =
            reply.ending == Ending::Stopped && cutoff.is_some_and(|cutoff| reply.bound >= cutoff);
        let ending = if is_cut_off { Ending::Infeasible } else { reply.ending };
        Searched { ending, found: reply.values, was_quick: quick.is_some_and(|quick| !quick.has_passed()) }
    }
}

/// What came of one neighbourhood.
pub struct Searched {
    ending: Ending,
    /// Unchecked.
    found: Option<Vec<f64>>,
    /// Whether it took only a small part of its time.
    was_quick: bool,
}

impl Searched {
    /// A neighbourhood that gains keeps its size, unless a larger one would cost little.
    fn resize(&self, size: &mut Size) {
        size.adapt(self.found.is_some() && !self.was_quick, self.is_complete());
    }

    fn is_complete(&self) -> bool {
        matches!(self.ending, Ending::Optimal | Ending::Infeasible)
    }
}

/// Whether a rule wants another neighbourhood in the same turn.
#[derive(PartialEq, Eq)]
pub enum Next {
    Retry,
    Stop,
}

pub struct NeighbourhoodSearch<Rule> {
    /// With an objective to minimise.
    model: Arc<Model>,
    rule: Rule,
    backend: Backend,
    random: Random,
    /// The sweeps at its last search.
    last: Option<usize>,
}

impl<Rule: FixingRule> NeighbourhoodSearch<Rule> {
    pub fn new(model: &Arc<Model>, rule: Rule, backend: Backend, seed: u64) -> Self {
        Self { model: model.clone(), rule, backend, random: Random::seed_from_u64(seed), last: None }
    }

    /// What it finds is unchecked.
    pub fn find(&mut self, context: &mut Context<'_>, deadline: &Deadline) -> Option<Vec<f64>> {
        let backend = self.backend;
        let mut turn = Turn { model: &self.model, backend, context, deadline, random: &mut self.random };
        loop {
            let mut result = self.rule.fix(&mut turn)?.solve(backend, deadline);
            if self.rule.review(&mut result, &mut turn) == Next::Stop || deadline.has_passed() {
                return result.found;
            }
        }
    }
}

impl<Rule: FixingRule> Heuristic for NeighbourhoodSearch<Rule> {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        self.rule.is_ready(&context.guide, self.last)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let deadline = context.deadline(self.rule.time_share());
        let found = self.find(context, &deadline);
        if found.is_some() || self.rule.waits_after_failure() {
            self.last = Some(context.guide.sweeps);
        }
        if let Some(values) = found {
            context.offer(values);
        }
    }
}

/// Whether a rule that reads the primal estimate may search. During the opening it waits for the `first` so many
/// sweeps, and then for twice those at its `last` search.
fn has_estimate(guide: &Guide<'_>, first: usize, last: Option<usize>) -> bool {
    guide.sweeps > 0 && (guide.root.is_some() || guide.sweeps >= last.map_or(first, |last| 2 * last))
}
