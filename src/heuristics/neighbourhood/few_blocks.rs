//! The fixing rule that frees a few blocks which share coupling rows.

use std::sync::Arc;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::{FixingRule, Neighbourhood, Next, Searched, Size, Turn, most_continuous};
use crate::backend::Backend;
use crate::model::{FEASIBILITY_TOLERANCE, Layout, Model};
use crate::work::Random;

#[derive(Clone)]
pub struct FewBlocks {
    links: Arc<Links>,
    size: Size,
}

/// How the coupling rows tie the blocks together.
struct Links {
    /// Each column's block, unless it is always free, and each block's coupling rows.
    block_of: Vec<Option<usize>>,
    rows_of: Vec<Vec<usize>>,
    /// The columns that are never free.
    held: Vec<bool>,
    coupling_rows: Vec<usize>,
}

impl Links {
    fn new(model: &Model, layout: &Layout, backend: Backend) -> Self {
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
        if continuous().count() <= most_continuous(backend) {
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

impl FewBlocks {
    pub fn new(model: &Model, layout: &Layout, backend: Backend) -> Self {
        let links = Arc::new(Links::new(model, layout, backend));
        // Improving more than half would be the whole model over again, which is the back end's own job.
        Self { size: from_a_pair(links.rows_of.len().div_ceil(2)), links }
    }

    /// A copy that may come to free all blocks.
    pub(super) fn up_to_all(&self) -> Self {
        Self { links: self.links.clone(), size: from_a_pair(self.links.rows_of.len()) }
    }

    /// `base` need be no solution.
    pub(super) fn around(&self, model: &Model, base: &[f64], random: &mut Random) -> Neighbourhood {
        let Links { block_of, held, .. } = &*self.links;
        let is_chosen = self.links.choose(model, base, self.size.get(), random);
        let is_free = |column: usize| !held[column] && block_of[column].is_none_or(|block| is_chosen[block]);
        Neighbourhood::around(model, base, is_free)
    }
}

/// It takes two blocks to trade.
fn from_a_pair(most: usize) -> Size {
    Size::new(2, 2..=most)
}

impl FixingRule for FewBlocks {
    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let guide = turn.context.guide;
        Some(Neighbourhood {
            cutoff: Some(guide.cutoff),
            ..self.around(turn.model, guide.incumbent?, turn.random)
        })
    }

    fn review(&mut self, result: &mut Searched, _: &mut Turn<'_, '_>) -> Next {
        result.resize(&mut self.size);
        Next::Stop
    }
}
