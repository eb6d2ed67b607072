//! Repair and improvement for any model: free a few blocks, fix the rest, and solve that MILP.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::subsearch::{self, Size};
use crate::backend::{Backend, Task};
use crate::engine::{Context, Heuristic};
use crate::model::{FEASIBILITY_TOLERANCE, Layout, Model};
use crate::work::{Deadline, Random};

/// Continuous columns of fixed blocks stay free, which lets those blocks make room, if the model has at most
/// this many and HiGHS is the back end.
const MOST_HIGHS_CONTINUOUS: usize = 5000;
/// The same for microlp.
const MOST_MICROLP_CONTINUOUS: usize = 600;
const NODES: u64 = 300;

#[derive(Clone)]
pub struct Neighbourhoods {
    /// With an objective to minimise.
    model: Arc<Model>,
    backend: Backend,
    /// Each column's block, unless it is always free, and each block's coupling rows.
    block_of: Vec<Option<usize>>,
    rows_of: Vec<Vec<usize>>,
    held: Vec<bool>,
    coupling_rows: Vec<usize>,
    /// How many blocks to free.
    size: Size,
    /// For one that repairs the blocks' solutions: the sweeps after which it next does so during the opening.
    next_sweeps: Option<usize>,
    random: Random,
}

impl Neighbourhoods {
    /// The share of the time left that one search may take.
    pub const TIME_SHARE: f64 = 0.03;

    pub fn new(model: Arc<Model>, layout: &Layout, backend: Backend) -> Self {
        let mut block_of = vec![None; model.column_count()];
        let singles =
            layout.loose_columns.iter().filter(|_| layout.block_rows.is_empty()).map(std::slice::from_ref);
        let blocks: Vec<&[usize]> = layout.block_columns.iter().map(Vec::as_slice).chain(singles).collect();
        for (block, columns) in blocks.iter().enumerate() {
            for &column in *columns {
                block_of[column] = Some(block);
            }
        }
        for &column in &layout.linking_columns {
            block_of[column] = None;
        }
        let mut rows_of = vec![Vec::new(); blocks.len()];
        for &row in &layout.coupling_rows {
            for block in model.matrix.line(row).filter_map(|(column, _)| block_of[column]) {
                rows_of[block].push(row);
            }
        }
        for rows in &mut rows_of {
            rows.dedup();
        }
        let continuous = || (0..model.column_count()).filter(|&column| !model.integer[column]);
        let most_continuous =
            if backend == Backend::Microlp { MOST_MICROLP_CONTINUOUS } else { MOST_HIGHS_CONTINUOUS };
        if continuous().count() <= most_continuous {
            for column in continuous() {
                block_of[column] = None;
            }
        }
        // The back end does not know the rules of custom blocks that have no rows, so those stay as they are.
        let mut held = vec![false; model.column_count()];
        for &column in model.conditions.iter().flat_map(|condition| &condition.columns) {
            held[column] = true;
        }
        Self {
            model,
            backend,
            block_of,
            rows_of,
            held,
            coupling_rows: layout.coupling_rows.clone(),
            size: Size::new(2.0),
            next_sweeps: None,
            random: Random::seed_from_u64(0),
        }
    }

    pub fn improving(&self, seed: u64) -> Self {
        Self { random: Random::seed_from_u64(seed), ..self.clone() }
    }

    pub fn repairing(&self, seed: u64) -> Self {
        Self { next_sweeps: Some(0), ..self.improving(seed) }
    }

    /// Picks blocks that have a part in the rows that `base` breaks, then blocks that share rows with those.
    fn choose(&mut self, base: &[f64]) -> Vec<bool> {
        let Self { model, block_of, rows_of, random, .. } = self;
        let is_broken = |&row: &usize| {
            let activity = model.matrix.dot(row, base);
            (model.row_lower[row] - activity).max(activity - model.row_upper[row]) > FEASIBILITY_TOLERANCE
        };
        let mut broken: Vec<usize> = self.coupling_rows.iter().copied().filter(is_broken).collect();
        broken.shuffle(random);
        let mut free = vec![false; rows_of.len()];
        let mut chosen: Vec<usize> = Vec::new();
        let wanted = self.size.get().min(rows_of.len());
        for attempt in 0..20 * wanted {
            let related = chosen.choose(random).and_then(|&block| rows_of[block].choose(random));
            let row =
                broken.get(attempt % (2 * broken.len()).max(1)).or(related).filter(|_| attempt < 10 * wanted);
            let used_only = random.random_bool(0.6);
            let terms = row
                .into_iter()
                .flat_map(|&row| model.matrix.line(row))
                .filter(|&(column, _)| !used_only || base[column] != 0.0);
            let candidates: Vec<usize> =
                terms.filter_map(|(column, _)| block_of[column]).filter(|&block| !free[block]).collect();
            let block =
                candidates.choose(random).copied().unwrap_or_else(|| random.random_range(0..free.len()));
            if chosen.len() < wanted && !free[block] {
                free[block] = true;
                chosen.push(block);
            }
        }
        free
    }

    /// Searches one neighbourhood of `base`, whose cost is infinite if it is no solution. What it finds is unchecked.
    pub fn around(&mut self, base: &[f64], cost: f64, deadline: &Deadline) -> Option<Vec<f64>> {
        let free = self.choose(base);
        let model = &self.model;
        let is_free =
            |column: usize| !self.held[column] && self.block_of[column].is_none_or(|block| free[block]);
        let cutoff = cost.is_finite().then_some(cost - 1e-7 * cost.abs() - 1e-9);
        let task = Task { cutoff, node_limit: Some(NODES), ..Task::for_solutions(deadline) };
        let (ending, found) = subsearch::around(model, base, is_free, self.backend, task);
        // Freeing more than half would be the whole model over again, which is the back end's own job.
        let most_share = if cost.is_finite() { 0.5 } else { 1.0 };
        self.size.adapt(ending, found.is_some(), self.rows_of.len() as f64 * most_share);
        found
    }
}

impl Heuristic for Neighbourhoods {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        match self.next_sweeps {
            Some(sweeps) => guide.root.is_some() || (guide.incumbent.is_none() && guide.sweeps >= sweeps),
            None => guide.root.is_some() && guide.incumbent.is_some(),
        }
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let (base, cost) = match &mut self.next_sweeps {
            Some(sweeps) => {
                *sweeps = context.guide.sweeps + context.guide.sweeps / 4 + 1;
                (context.block_solutions(), f64::INFINITY)
            }
            None => (context.incumbent().map(<[f64]>::to_vec), context.guide.cost),
        };
        let found = base.and_then(|base| self.around(&base, cost, &context.deadline(Self::TIME_SHARE)));
        if let Some(values) = found {
            context.offer(values);
        }
    }
}
