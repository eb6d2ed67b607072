//! The fixing rule of fix-and-optimise: it frees the integers that lie nearest to one row.
//!
//! Distance is counted through the blocks' rows. From one period's coupling row that reaches a window of periods in all
//! blocks, and in a chain of blocks a stretch of the chain.

use std::collections::VecDeque;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::FixingRule;
use crate::model::{Layout, Model, Sparse};
use crate::work::Random;

/// Continuous columns beyond the window stay free if the model has at most this many.
const MOST_CONTINUOUS: usize = 5000;

pub struct Window {
    /// Each column's block rows, and the rows to start from.
    rows_of: Sparse,
    seeds: Vec<usize>,
    integers: usize,
}

impl Window {
    pub fn new(model: &Model, layout: &Layout) -> Self {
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
        let integers = model.integer.iter().filter(|&&whole| whole).count();
        Self { rows_of: inner.transposed(model.column_count()), seeds, integers }
    }

    /// The columns that a breadth-first search reaches before it has met `size` integers.
    fn nearest(&self, model: &Model, size: usize, random: &mut Random) -> Vec<bool> {
        let mut free = vec![false; model.column_count()];
        let mut seen = vec![false; model.row_count()];
        let mut left = size;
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
                for (next, _) in self.rows_of.line(column) {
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

impl FixingRule for Window {
    const FIRST_SIZE: f64 = 30.0;
    const NODE_LIMIT: u64 = 200;

    fn full_size(&self) -> usize {
        self.integers
    }

    fn free_columns(&self, model: &Model, _: &[f64], size: usize, random: &mut Random) -> Vec<bool> {
        let mut free = self.nearest(model, size, random);
        if model.column_count() - self.integers <= MOST_CONTINUOUS {
            for (is_free, &is_integer) in free.iter_mut().zip(&model.integer) {
                *is_free |= !is_integer;
            }
        }
        free
    }
}
