//! The fixing rule that frees a few blocks which share coupling rows.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::FixingRule;
use crate::backend::Backend;
use crate::model::{FEASIBILITY_TOLERANCE, Layout, Model};
use crate::work::Random;

/// Continuous columns of fixed blocks stay free, which lets those blocks make room, if the model has at most
/// this many and HiGHS is the back end.
const MOST_HIGHS_CONTINUOUS: usize = 5000;
/// The same for microlp.
const MOST_MICROLP_CONTINUOUS: usize = 600;

pub struct FewBlocks {
    /// Each column's block, unless it is always free, and each block's coupling rows.
    block_of: Vec<Option<usize>>,
    rows_of: Vec<Vec<usize>>,
    /// The columns that are never free.
    held: Vec<bool>,
    coupling_rows: Vec<usize>,
}

impl FewBlocks {
    pub fn new(model: &Model, layout: &Layout, backend: Backend) -> Self {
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
        Self { block_of, rows_of, held, coupling_rows: layout.coupling_rows.clone() }
    }

    /// Picks blocks that have a part in the rows that `base` breaks, then blocks that share rows with those.
    fn choose(&self, model: &Model, base: &[f64], size: usize, random: &mut Random) -> Vec<bool> {
        let Self { block_of, rows_of, .. } = self;
        let is_broken = |&row: &usize| {
            let activity = model.matrix.dot(row, base);
            (model.row_lower[row] - activity).max(activity - model.row_upper[row]) > FEASIBILITY_TOLERANCE
        };
        let mut broken: Vec<usize> = self.coupling_rows.iter().copied().filter(is_broken).collect();
        broken.shuffle(random);
        let mut free = vec![false; rows_of.len()];
        let mut chosen: Vec<usize> = Vec::new();
        let wanted = size.min(rows_of.len());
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
}

impl FixingRule for FewBlocks {
    const FIRST_SIZE: f64 = 2.0;
    const NODE_LIMIT: u64 = 300;

    fn full_size(&self) -> usize {
        self.rows_of.len()
    }

    fn free_columns(&self, model: &Model, base: &[f64], size: usize, random: &mut Random) -> Vec<bool> {
        let is_chosen = self.choose(model, base, size, random);
        let is_free = |(block, &is_held): (&Option<usize>, &bool)| {
            !is_held && block.is_none_or(|block| is_chosen[block])
        };
        self.block_of.iter().zip(&self.held).map(is_free).collect()
    }
}
