//! For switches over continuous columns: round the primal estimate, solve the LP that is left, and close what it
//! does not use.

use std::sync::Arc;

use foldhash::HashSet;
use rand::{Rng, SeedableRng};

use super::subsearch;
use crate::backend::{Backend, Task};
use crate::engine::{Context, Heuristic};
use crate::model::{Model, Sparse};
use crate::work::Random;

/// The threshold above which the estimate is rounded up: at first, and its factor after an LP with no solution.
const FIRST_THRESHOLD: f64 = 0.5;
const LOWERING: f64 = 0.5;
const TIME_SHARE: f64 = 0.1;
/// The sweeps before the first try.
const FIRST_SWEEPS: usize = 60;
const MOST_MICROLP_COLUMNS: usize = 10_000;
const UNUSED: f64 = 1e-5;

pub struct Rounding {
    /// With an objective to minimise.
    model: Arc<Model>,
    by_column: Sparse,
    backend: Backend,
    threshold: f64,
    tried: HashSet<Vec<i64>>,
    next_sweeps: usize,
    random: Random,
}

impl Rounding {
    pub fn new(model: Arc<Model>, backend: Backend, seed: u64) -> Self {
        let by_column = model.matrix.transposed(model.column_count());
        Self {
            model,
            by_column,
            backend,
            threshold: FIRST_THRESHOLD,
            tried: HashSet::default(),
            next_sweeps: FIRST_SWEEPS,
            random: Random::seed_from_u64(seed),
        }
    }

    /// Lowers each integer that costs something, if its rows allow that.
    fn close_unused(&self, values: &mut [f64]) {
        let model = &self.model;
        for column in (0..values.len()).filter(|&column| model.integer[column] && model.cost[column] > 0.0) {
            let keeps = |(row, value): (usize, f64)| {
                (model.row_lower[row] - 1e-9..=model.row_upper[row] + 1e-9)
                    .contains(&(model.matrix.dot(row, values) - value))
            };
            if values[column] - 1.0 >= model.lower[column] && self.by_column.line(column).all(keeps) {
                values[column] -= 1.0;
            }
        }
    }
}

impl Heuristic for Rounding {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.sweeps > 0 && (guide.root.is_some() || guide.sweeps >= self.next_sweeps)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let deadline = context.deadline(TIME_SHARE);
        let model = &*self.model;
        let Some(estimate) = context.blocks.as_ref().map(|blocks| &blocks.estimate) else { return };
        let mut values = vec![0.0; guide.columns];
        let mut key = Vec::new();
        let threshold =
            self.threshold * if self.tried.is_empty() { 1.0 } else { self.random.random_range(0.4..1.6) };
        for column in (0..values.len()).filter(|&column| model.integer[column]) {
            let (lower, _) = model.bounds(column);
            values[column] = (estimate.mean(column) - threshold).ceil().max(lower);
            key.push(values[column] as i64);
        }
        if !self.tried.insert(key) {
            if guide.incumbent.is_none() {
                self.threshold *= LOWERING;
            }
            return;
        }
        // The LP over the columns that the estimate uses is far smaller. microlp takes too long over a large one.
        let range = |column: usize| match model.bounds(column) {
            _ if model.integer[column] => (values[column], values[column]),
            (0.0, _) if estimate.mean(column) < UNUSED * model.upper[column].min(1.0) => (0.0, 0.0),
            range => range,
        };
        let task = Task::for_solutions(&deadline);
        let narrow = if self.backend == Backend::Microlp && values.len() > MOST_MICROLP_COLUMNS {
            let bounds = (0..values.len()).map(range).collect();
            let (_, found) = subsearch::solve_within(model, bounds, self.backend, task.clone());
            found
        } else {
            None
        };
        match narrow.or_else(|| subsearch::complete(model, &values, self.backend, task)) {
            Some(mut values) => {
                self.close_unused(&mut values);
                self.threshold = threshold.min(FIRST_THRESHOLD);
                self.next_sweeps = 2 * guide.sweeps;
                context.offer(values);
            }
            None if guide.incumbent.is_none() => self.threshold *= LOWERING,
            None => {}
        }
    }
}
