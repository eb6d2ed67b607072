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

    /// The blocks that have rows, or the columns if every row is a coupling row.
    pub fn block_count(&self) -> usize {
        if self.block_rows.is_empty() { self.loose_columns.len() } else { self.block_rows.len() }
    }
}
