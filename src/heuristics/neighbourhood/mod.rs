//! Neighbourhood search: a [`FixingRule`] frees a part of some values, and the MILP of that part is solved.

mod few_blocks;
mod size;
mod window;

pub use few_blocks::FewBlocks;
pub use size::Size;
pub use window::Window;

use std::sync::Arc;

use rand::SeedableRng;

use super::subsearch;
use crate::backend::{Backend, Ending, Task};
use crate::engine::{Context, Heuristic};
use crate::model::Model;
use crate::work::{Deadline, Random};

/// The share of the time left that one search may take.
pub const TIME_SHARE: f64 = 0.03;
/// A neighbourhood grows by this factor when it was searched in full to no avail, and shrinks when it was too hard.
const GROWTH: f64 = 1.4;

/// Says which columns are left free. A size is in the rule's own units, such as blocks.
pub trait FixingRule: Send + Sync {
    const FIRST_SIZE: f64;
    const NODE_LIMIT: u64;

    /// The size that frees the whole model.
    fn full_size(&self) -> usize;

    fn free_columns(&self, model: &Model, base: &[f64], size: usize, random: &mut Random) -> Vec<bool>;
}

/// As a heuristic, it searches around the incumbent.
pub struct NeighbourhoodSearch<Rule> {
    /// With an objective to minimise.
    model: Arc<Model>,
    rule: Arc<Rule>,
    backend: Backend,
    size: f64,
    random: Random,
}

impl<Rule: FixingRule> NeighbourhoodSearch<Rule> {
    pub fn new(model: &Arc<Model>, rule: &Arc<Rule>, backend: Backend, seed: u64) -> Self {
        Self {
            model: model.clone(),
            rule: rule.clone(),
            backend,
            size: Rule::FIRST_SIZE,
            random: Random::seed_from_u64(seed),
        }
    }

    /// Searches one neighbourhood of `base`. Without a `cutoff`, that need be no solution. What it finds is unchecked.
    pub fn around(&mut self, base: &[f64], cutoff: Option<f64>, deadline: &Deadline) -> Option<Vec<f64>> {
        let is_free = self.rule.free_columns(&self.model, base, self.size.round() as usize, &mut self.random);
        let range = |column: usize| {
            if is_free[column] { self.model.bounds(column) } else { (base[column], base[column]) }
        };
        let task = Task {
            cutoff,
            node_limit: Some(Rule::NODE_LIMIT),
            gap: 1e-6,
            light: true,
            ..Task::for_solutions(deadline)
        };
        let (ending, found) =
            subsearch::solve_within(&self.model, (0..base.len()).map(range).collect(), self.backend, task);

        let factor = match ending {
            _ if found.is_some() => 1.0,
            Ending::Optimal | Ending::Infeasible => GROWTH,
            _ => 1.0 / GROWTH,
        };
        // Improving more than half would be the whole model over again, which is the back end's own job.
        let most_share = if cutoff.is_some() { 0.5 } else { 1.0 };
        self.size = (self.size * factor).min(most_share * self.rule.full_size() as f64).max(2.0);
        found
    }
}

impl<Rule: FixingRule> Heuristic for NeighbourhoodSearch<Rule> {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.root.is_some() && guide.incumbent.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let Some(incumbent) = context.guide.incumbent else { return };
        if let Some(values) =
            self.around(incumbent, Some(context.guide.cutoff), &context.deadline(TIME_SHARE))
        {
            context.offer(values);
        }
    }
}

/// Searches around the blocks' solutions, which break some coupling rows.
pub struct BlockRepair {
    search: NeighbourhoodSearch<FewBlocks>,
    /// The sweeps after which it next tries during the opening.
    next_sweeps: usize,
}

impl BlockRepair {
    pub fn new(search: NeighbourhoodSearch<FewBlocks>) -> Self {
        Self { search, next_sweeps: 0 }
    }
}

impl Heuristic for BlockRepair {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.root.is_some() || (guide.incumbent.is_none() && guide.sweeps >= self.next_sweeps)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        self.next_sweeps = context.guide.sweeps + context.guide.sweeps / 4 + 1;
        let Some(base) = context.block_solutions() else { return };
        if let Some(values) = self.search.around(&base, None, &context.deadline(TIME_SHARE)) {
            context.offer(values);
        }
    }
}
