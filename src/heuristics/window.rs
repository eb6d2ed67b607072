//! Fix-and-optimise: free the integers that lie nearest to one row, and solve that MILP.
//!
//! Distance is counted through the blocks' rows. From one period's coupling row that reaches a window of periods in all
//! blocks, and in a chain of blocks a stretch of the chain.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::neighbourhood::Neighbourhoods;
use super::subsearch::{self, Size};
use crate::backend::{Backend, Task};
use crate::engine::{Context, Heuristic};
use crate::model::{Layout, Model, Sparse};
use crate::work::Random;

const FIRST_SIZE: f64 = 30.0;
const NODES: u64 = 200;
/// Continuous columns beyond the window stay free if the model has at most this many.
const MOST_CONTINUOUS: usize = 5000;

#[derive(Clone)]
pub struct Windows {
    /// With an objective to minimise.
    model: Arc<Model>,
    backend: Backend,
    /// Each column's block rows, and the rows to start from.
    rows_of: Arc<Sparse>,
    seeds: Vec<usize>,
    /// The integers to free.
    size: Size,
    random: Random,
}

impl Windows {
    pub fn new(model: Arc<Model>, layout: &Layout, backend: Backend) -> Self {
        let mut is_inner = vec![false; model.row_count()];
        for &row in layout.block_rows.iter().flatten() {
            is_inner[row] = true;
        }
        let mut inner = Sparse::default();
        for (row, &is_kept) in is_inner.iter().enumerate() {
            inner.push(model.matrix.line(row).filter(|_| is_kept));
        }
        let coupling: Vec<usize> = (0..model.row_count()).filter(|&row| !is_inner[row]).collect();
        let seeds = if coupling.is_empty() { (0..model.row_count()).collect() } else { coupling };
        let rows_of = Arc::new(inner.transposed(model.column_count()));
        Self { model, backend, rows_of, seeds, size: Size::new(FIRST_SIZE), random: Random::seed_from_u64(0) }
    }

    pub fn seeded(&self, seed: u64) -> Self {
        Self { random: Random::seed_from_u64(seed), ..self.clone() }
    }

    fn choose(&mut self) -> Vec<bool> {
        let Self { model, rows_of, random, .. } = self;
        let mut free = vec![false; model.column_count()];
        let mut seen = vec![false; model.row_count()];
        let mut left = self.size.get();
        let mut waiting = VecDeque::new();
        // Two windows at once let work move between distant periods.
        for _ in 0..random.random_range(1..=2) {
            waiting.extend(self.seeds.choose(random));
        }
        while let Some(row) = waiting.pop_front() {
            let mut columns: Vec<usize> =
                model.matrix.line(row).map(|(column, _)| column).filter(|&column| !free[column]).collect();
            columns.shuffle(random);
            for column in columns {
                if left == 0 {
                    return free;
                }
                free[column] = true;
                left -= usize::from(model.integer[column]);
                for (next, _) in rows_of.line(column) {
                    if !seen[next] {
                        seen[next] = true;
                        waiting.push_back(next);
                    }
                }
            }
        }
        free
    }
}

impl Heuristic for Windows {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.root.is_some() && guide.incumbent.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let deadline = context.deadline(Neighbourhoods::TIME_SHARE);
        let Some(base) = guide.incumbent else { return };
        let free = self.choose();
        let model = &*self.model;
        let continuous = model.integer.iter().filter(|&&whole| !whole).count();
        let is_free =
            |column: usize| free[column] || (!model.integer[column] && continuous <= MOST_CONTINUOUS);
        let task =
            Task { cutoff: Some(guide.cutoff), node_limit: Some(NODES), ..Task::for_solutions(&deadline) };
        let (ending, found) = subsearch::around(model, base, is_free, self.backend, task);
        self.size.adapt(ending, found.is_some(), 0.5 * (free.len() - continuous) as f64);
        if let Some(values) = found {
            context.offer(values);
        }
    }
}
