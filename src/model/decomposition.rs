//! Which rows form blocks, and where that puts the columns.

use super::{Condition, Model, ModelError, Row};

/// A division of a model's rows into blocks. Rows in no block are the coupling rows, which get prices.
///
/// A column belongs to the block whose rows hold it. One that occurs only in coupling rows is a block of
/// its own, and one that several blocks hold is copied, with a price on the copies' agreement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decomposition {
    pub(crate) blocks: Vec<Vec<usize>>,
}

impl Decomposition {
    /// A decomposition in which every row is a coupling row.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes `rows` a block, and returns its number, from 0.
    pub fn add_block(&mut self, rows: impl IntoIterator<Item = Row>) -> usize {
        self.blocks.push(rows.into_iter().map(Row::index).collect());
        self.blocks.len() - 1
    }

    /// The rows of each block.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Vec<Row>> {
        self.blocks.iter().map(|rows| rows.iter().copied().map(Row).collect())
    }
}

/// A decomposition laid over a model. Custom blocks that have no rows come last.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub block_rows: Vec<Vec<usize>>,
    /// Sorted. A linking column appears in each block that holds it.
    pub block_columns: Vec<Vec<usize>>,
    pub coupling_rows: Vec<usize>,
    /// Columns that several blocks hold.
    pub linking_columns: Vec<usize>,
    /// Columns that no block holds.
    pub loose_columns: Vec<usize>,
}

impl Layout {
    pub fn new(model: &Model, decomposition: &Decomposition) -> Result<Self, ModelError> {
        let mut in_block = vec![false; model.row_count()];
        let mut last_holder = vec![usize::MAX; model.column_count()];
        let mut layout = Self { block_rows: decomposition.blocks.clone(), ..Self::default() };
        for (block, rows) in decomposition.blocks.iter().enumerate() {
            let mut columns = Vec::new();
            for &row in rows {
                let Some(seen) = in_block.get_mut(row) else {
                    return Err(ModelError::Foreign(format!("a row of block {block}")));
                };
                if std::mem::replace(seen, true) {
                    return Err(ModelError::Blocks(format!(
                        "row {} is in two blocks",
                        model.row_names.get(row)
                    )));
                }
                for (column, _) in model.matrix.line(row) {
                    let holder = std::mem::replace(&mut last_holder[column], block);
                    if holder != block {
                        columns.push(column);
                        layout.linking_columns.extend((holder != usize::MAX).then_some(column));
                    }
                }
            }
            columns.sort_unstable();
            layout.block_columns.push(columns);
        }
        for Condition { columns, .. } in &model.conditions {
            for &column in columns {
                let holder = std::mem::replace(&mut last_holder[column], layout.block_rows.len());
                layout.linking_columns.extend((holder != usize::MAX).then_some(column));
            }
            layout.block_rows.push(Vec::new());
            layout.block_columns.push(columns.clone());
        }
        layout.linking_columns.sort_unstable();
        layout.linking_columns.dedup();
        layout.coupling_rows = (0..model.row_count()).filter(|&row| !in_block[row]).collect();
        layout.loose_columns = (0..model.column_count()).filter(|&j| last_holder[j] == usize::MAX).collect();
        Ok(layout)
    }

    /// Adds to every block the coupling rows that hold nothing but columns which all blocks share, and columns of no
    /// block. That gives each scenario the whole first stage, whose rows would otherwise have to be learnt by prices.
    pub fn share_first_stage(&mut self, model: &Model) {
        let mut holders = vec![0; model.column_count()];
        self.block_columns.iter().flatten().for_each(|&column| holders[column] += 1);
        let is_first_stage = |row: &usize| {
            let held = || model.matrix.line(*row).map(|term| holders[term.0]);
            held().all(|own| own == 0 || own == self.block_rows.len()) && held().any(|own| own > 1)
        };
        let rows: Vec<usize> = self.coupling_rows.iter().copied().filter(is_first_stage).collect();
        let mut is_shared = vec![false; model.column_count()];
        rows.iter().flat_map(|&row| model.matrix.line(row)).for_each(|(column, _)| is_shared[column] = true);
        let (joining, loose): (Vec<usize>, _) =
            self.loose_columns.iter().partition(|&&column| is_shared[column]);
        if rows.is_empty() || self.block_columns.iter().any(|columns| columns.len() < joining.len()) {
            return;
        }
        self.block_rows.iter_mut().for_each(|own| own.extend(&rows));
        for columns in self.block_columns.iter_mut().chain([&mut self.linking_columns]) {
            columns.extend(&joining);
            columns.sort_unstable();
        }
        self.loose_columns = loose;
    }

    /// The blocks that have rows, or the columns if every row is a coupling row.
    pub fn block_count(&self) -> usize {
        if self.block_rows.is_empty() { self.loose_columns.len() } else { self.block_rows.len() }
    }
}
