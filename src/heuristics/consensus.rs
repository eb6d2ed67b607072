//! For models with linking columns: give all copies one value, and let each block do its best with that.

use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::room::Room;
use super::subsearch;
use crate::backend::{Backend, Task};
use crate::engine::{Context, Heuristic};
use crate::model::{Layout, Model, Sparse};
use crate::work::Random;

/// After the first try, the estimate is rounded up from a threshold in this range, and continuous columns are moved
/// by up to that share of their value.
const THRESHOLDS: std::ops::Range<f64> = 0.1..0.9;
const SCATTER: f64 = 0.05;
const TIME_SHARE: f64 = 0.3;
const NODES: u64 = 100;

pub struct Consensus {
    /// With an objective to minimise.
    model: Arc<Model>,
    by_column: Sparse,
    backend: Backend,
    linking: Vec<usize>,
    loose: Vec<usize>,
    /// The sweeps after which it next tries during the opening.
    next_sweeps: usize,
    tries: u32,
    random: Random,
}

impl Consensus {
    pub fn new(model: &Arc<Model>, layout: &Layout, backend: Backend, seed: u64) -> Option<Self> {
        (!layout.linking_columns.is_empty()).then(|| Self {
            model: model.clone(),
            by_column: model.matrix.transposed(model.column_count()),
            backend,
            linking: layout.linking_columns.clone(),
            loose: layout.loose_columns.clone(),
            next_sweeps: 1,
            tries: 0,
            random: Random::seed_from_u64(seed),
        })
    }
}

impl Heuristic for Consensus {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.sweeps > 0 && (guide.root.is_some() || guide.sweeps >= self.next_sweeps)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let deadline = context.deadline(TIME_SHARE);
        let model = &*self.model;
        let Some(blocks) = &mut context.blocks else { return };
        self.tries += 1;
        self.next_sweeps = 2 * guide.sweeps;
        let varies = guide.root.is_some() && self.tries.is_multiple_of(2);
        // What the blocks want most gets its room first.
        let mut room = Room::new(model, &self.by_column);
        self.linking.sort_by(|&a, &b| blocks.estimate.mean(b).total_cmp(&blocks.estimate.mean(a)));
        for &column in &self.linking {
            let mean = blocks.estimate.mean(column);
            let value = match (model.integer[column], varies) {
                (true, false) => mean.round(),
                (true, true) => (mean + self.random.random_range(THRESHOLDS)).floor(),
                (false, false) => mean,
                (false, true) => mean * (1.0 + self.random.random_range(-SCATTER..SCATTER)),
            };
            room.fix(column, value);
        }
        blocks.relaxation.restrict(Some(&room.bounds));
        let solved = blocks
            .relaxation
            .evaluate(guide.multipliers, true, &deadline)
            .is_ok_and(|evaluation| evaluation.value.is_some());
        let mut found = blocks.values(guide.columns).filter(|_| solved);
        blocks.relaxation.restrict(None);
        // The columns in no block have only seen the prices, and now have to keep the coupling rows.
        if let Some(values) = found.take_if(|_| !self.loose.is_empty()) {
            let mut bounds: Vec<_> = values.iter().map(|&value| (value, value)).collect();
            for &column in &self.loose {
                bounds[column] = model.bounds(column);
            }
            let task = Task { node_limit: Some(NODES), light: true, ..Task::for_solutions(&deadline) };
            (_, found) = subsearch::solve_within(model, bounds, self.backend, task);
        }
        if let Some(values) = found {
            context.offer(values);
        }
    }
}
