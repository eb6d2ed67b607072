//! A relaxation in the model's own rows and columns, from which someone else can compute its bound.

use std::sync::Arc;

use crate::model::Layout;

#[derive(Clone, Debug, Default)]
pub struct Blueprint {
    /// The first multipliers are theirs. The others are those of the [`copies`](Self::copies).
    pub priced_rows: Vec<usize>,
    pub blocks: Vec<BlockBlueprint>,
    pub joint_row: Option<JointRow>,
}

#[derive(Clone, Debug)]
pub struct BlockBlueprint {
    pub rows: Vec<usize>,
    /// Sorted. The other columns of its rows are fixed.
    pub columns: Vec<usize>,
    /// Whether it is solved without an LP, and the place of each column in the order in which that decides them.
    pub has_fast_solver: bool,
    pub levels: Option<Arc<[u32]>>,
    /// Blocks share the cost of a linking column in proportion to this.
    pub weight: f64,
}

/// A row over one binary of each block, which the blocks keep together.
#[derive(Clone, Debug)]
pub struct JointRow {
    pub binaries: Vec<usize>,
    /// It is this sum of the model's rows, with signs as for prices. A single row counts with both its sides.
    pub multiples: Vec<(usize, f64)>,
}

/// A block's own copy of a column that an earlier block has too.
#[derive(Clone, Copy, Debug)]
pub struct BlockCopy {
    pub column: usize,
    pub block: usize,
    /// Of the column's cost.
    pub share: f64,
}

impl BlockBlueprint {
    pub fn new(rows: Vec<usize>, columns: Vec<usize>, has_fast_solver: bool) -> Self {
        Self { rows, columns, has_fast_solver, levels: None, weight: 1.0 }
    }
}

impl Blueprint {
    /// For blocks that are solved as they were laid out, each by a fast solver.
    pub fn of_fast_blocks(layout: &Layout) -> Self {
        let blocks = layout.block_rows.iter().zip(&layout.block_columns);
        let blocks = blocks.map(|(rows, columns)| BlockBlueprint::new(rows.clone(), columns.clone(), true));
        Self { priced_rows: layout.coupling_rows.clone(), blocks: blocks.collect(), joint_row: None }
    }

    /// In the order of their multipliers.
    pub fn copies(&self) -> Vec<BlockCopy> {
        let of_block = |(number, block): (usize, &BlockBlueprint)| {
            Vec::from_iter(block.columns.iter().map(|&column| (column, number)))
        };
        let mut held: Vec<(usize, usize)> = self.blocks.iter().enumerate().flat_map(of_block).collect();
        held.sort_unstable();
        let mut copies = Vec::new();
        for holders in held.chunk_by(|(a, _), (b, _)| a == b) {
            let total: f64 = holders.iter().map(|&(_, block)| self.blocks[block].weight).sum();
            for &(column, block) in &holders[1..] {
                let share =
                    if total > 0.0 { self.blocks[block].weight / total } else { 1.0 / holders.len() as f64 };
                copies.push(BlockCopy { column, block, share });
            }
        }
        copies
    }
}
