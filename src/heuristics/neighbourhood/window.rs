//! The fixing rule of fix-and-optimise: it frees the integers that lie nearest to one row.
//!
//! Distance is counted through the blocks' rows. From one period's coupling row that reaches a window of periods in all
//! blocks, and in a chain of blocks a stretch of the chain.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::{FIRST_INTEGERS, FixingRule, MOST_HIGHS_CONTINUOUS, Neighbourhood, Next, Searched, Size, Turn};
use crate::model::{Layout, Model, Sparse};
use crate::work::Random;

#[derive(Clone)]
pub struct Window {
    /// Each column's block rows, and the rows to start from.
    rows_of: Arc<Sparse>,
    seeds: Vec<usize>,
    /// Whether those beyond the window stay free.
    frees_continuous: bool,
    size: Size,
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
        Self {
            rows_of: Arc::new(inner.transposed(model.column_count())),
            seeds,
            frees_continuous: model.column_count() - integers <= MOST_HIGHS_CONTINUOUS,
            // Improving more than half would be the whole model over again, which is the back end's own job.
            size: Size::new(FIRST_INTEGERS, 2..=integers.div_ceil(2)),
        }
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
    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let guide = turn.context.guide;
        let model = turn.model;
        let is_near = self.nearest(model, self.size.get(), turn.random);
        let is_free = |column: usize| is_near[column] || (self.frees_continuous && !model.integer[column]);
        Some(Neighbourhood {
            cutoff: Some(guide.cutoff),
            ..Neighbourhood::around(model, guide.incumbent?, is_free)
        })
    }

    fn review(&mut self, result: &mut Searched, _: &mut Turn<'_, '_>) -> Next {
        self.size.adapt(result.found.is_some(), result.is_complete());
        Next::Stop
    }
}
