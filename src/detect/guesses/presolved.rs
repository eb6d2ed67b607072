//! The model without the rows and columns that presolve settles, and the way back from its blocks.

use crate::model::{Decomposition, Model, NONE, Names};
use crate::presolve::{Reduced, Reduction};

/// With a smaller share of its rows settled, a model is left as it was written. A few of them do no harm, and the
/// structures expect theirs complete.
const LEAST_SETTLED: f64 = 0.1;

pub struct Presolved<'a> {
    original: &'a Model,
    /// It has the names.
    pub model: Model,
    /// The original row behind each of its own.
    rows: Vec<usize>,
}

fn names_of(names: &Names, kept: &[usize]) -> Names {
    let mut some = Names::default();
    for &index in kept {
        some.push(names.get(index));
    }
    some
}

impl<'a> Presolved<'a> {
    /// Nothing if presolve settles little, or all.
    pub fn new(original: &'a Model) -> Option<Self> {
        let reduction = Reduction::of_all_rows(original, original.all_bounds())?;
        let left = reduction.rows.len();
        if left == 0 || left as f64 > (1.0 - LEAST_SETTLED) * original.row_count() as f64 {
            return None;
        }
        let Reduced { mut model, columns, .. } = reduction.apply(original);
        model.row_names = names_of(&original.row_names, &reduction.rows);
        model.column_names = names_of(&original.column_names, &columns);
        Some(Self { original, model, rows: reduction.rows })
    }

    /// The same blocks in the original model. A settled row joins the block that holds its columns, and is priced if
    /// several do. Those whose columns are in no block make one more block, which falls apart again when it is solved.
    pub fn restore(&self, found: &Decomposition) -> Decomposition {
        let matrix = &self.original.matrix;
        let mut blocks: Vec<Vec<usize>> =
            found.blocks.iter().map(|rows| rows.iter().map(|&row| self.rows[row]).collect()).collect();
        let mut holder = vec![NONE; self.original.column_count()];
        for (block, rows) in blocks.iter().enumerate() {
            for (column, _) in rows.iter().flat_map(|&row| matrix.line(row)) {
                holder[column] = block;
            }
        }
        let rest = blocks.len();
        blocks.push(Vec::new());
        for row in (0..matrix.lines()).filter(|row| self.rows.binary_search(row).is_err()) {
            let mut holders =
                matrix.line(row).map(|(column, _)| holder[column]).filter(|&block| block != NONE);
            let block = holders.next().unwrap_or(rest);
            if holders.all(|other| other == block) {
                blocks[block].push(row);
                for (column, _) in matrix.line(row) {
                    holder[column] = block;
                }
            }
        }
        blocks.retain(|rows| !rows.is_empty());
        for rows in &mut blocks {
            rows.sort_unstable();
        }
        Decomposition { blocks }
    }
}
