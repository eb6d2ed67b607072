//! Times and loads that have no index for the vehicle, as `u[i]` in place of `u[i, k]`.
//!
//! Each vehicle gets copies of them, and of their rows as far as those concern it. That loses no solution, and since a
//! customer is on one route, the copies need no prices to agree.

use std::collections::BTreeMap;

use super::vehicle::{Balance, least_term};
use crate::model::{Layout, Model, NONE};

/// Which block holds each column, and which columns are times or loads of no one block.
struct Sharing<'a> {
    model: &'a Model,
    owners: Vec<usize>,
    is_shared: Vec<bool>,
}

impl<'a> Sharing<'a> {
    /// Shared are the linking columns, and the pairs in no block whose difference a row limits. Binaries never are.
    fn new(model: &'a Model, layout: &Layout) -> Self {
        let mut owners = vec![NONE; model.column_count()];
        for (block, columns) in layout.block_columns.iter().enumerate() {
            columns.iter().for_each(|&column| owners[column] = block);
        }
        let mut levels = layout.linking_columns.clone();
        levels.iter().for_each(|&column| owners[column] = NONE);
        for &row in layout.coupling_rows.iter().filter(|&&row| model.matrix.span(row).len() > 2) {
            let unowned = model.matrix.line(row).filter(|&(column, _)| owners[column] == NONE);
            if let [(first, value), (second, other)] = Vec::from_iter(unowned.take(3))[..]
                && value == -other
            {
                levels.extend([first, second]);
            }
        }
        let mut is_shared = vec![false; model.column_count()];
        levels.into_iter().for_each(|column| is_shared[column] = !model.is_binary(column));
        Self { model, owners, is_shared }
    }

    fn is_in(&self, row: usize) -> bool {
        self.model.matrix.line(row).any(|(column, _)| self.is_shared[column])
    }

    /// Whether a shared column matters beyond the routes: by a cost, or by a row with another column of no block.
    fn reaches_further(&self) -> bool {
        let Self { model, owners, is_shared } = self;
        let has_lone = |row: usize| {
            model.matrix.line(row).any(|(column, _)| owners[column] == NONE && !is_shared[column])
        };
        model.cost.iter().zip(is_shared).any(|(&cost, &is_shared)| is_shared && cost != 0.0)
            || (0..model.row_count()).any(|row| self.is_in(row) && has_lone(row))
    }

    /// Adds what a row says of one block and its `copies`, with the other blocks' terms at their most lenient. Returns
    /// the new row, or nothing if the old one is only about other blocks.
    fn add_part(
        &self,
        row: usize,
        block: usize,
        copies: &BTreeMap<usize, usize>,
        copied: &mut Model,
    ) -> Option<usize> {
        let Self { model, owners, is_shared } = self;
        let (terms, others): (Vec<_>, Vec<_>) =
            model.matrix.line(row).partition(|&(column, _)| is_shared[column] || owners[column] == block);
        if !others.is_empty() && terms.iter().all(|&(column, _)| is_shared[column]) {
            return None;
        }
        let least: f64 = others.iter().map(|&term| least_term(model, term)).sum();
        let most: f64 = others.iter().map(|&(column, value)| -least_term(model, (column, -value))).sum();
        let terms =
            terms.into_iter().map(|(column, value)| (copies.get(&column).copied().unwrap_or(column), value));
        Some(copied.push_row("", terms, (model.row_lower[row] - most, model.row_upper[row] - least)).index())
    }

    /// The model in which the rows with shared columns ask for nothing.
    fn without_rows(&self) -> Model {
        let mut model = self.model.block(&[], &Vec::from_iter(0..self.model.column_count()));
        (model.sense, model.constant, model.cost) =
            (self.model.sense, self.model.constant, self.model.cost.clone());
        for row in 0..self.model.row_count() {
            if self.is_in(row) {
                model.push_row("", [], (f64::NEG_INFINITY, f64::INFINITY));
            } else {
                model.push_row("", self.model.matrix.line(row), self.model.row_bounds(row));
            }
        }
        model
    }
}

/// A model in which no two blocks share a time or a load. It has the same coupling rows, of which some now ask for
/// nothing. Nothing if none are shared, or copies would not do.
pub fn with_private_copies(model: &Model, layout: &Layout) -> Option<(Model, Layout)> {
    layout.block_rows.first()?.iter().find_map(|&row| Balance::of(model, row))?;
    let sharing = Sharing::new(model, layout);
    let shared: Vec<usize> = (0..model.column_count()).filter(|&column| sharing.is_shared[column]).collect();
    let coupled: Vec<usize> =
        layout.coupling_rows.iter().copied().filter(|&row| sharing.is_in(row)).collect();
    let would_swell = (shared.len() + coupled.len()) * layout.block_rows.len() > model.matrix.values.len();
    if shared.is_empty() || would_swell || sharing.reaches_further() {
        return None;
    }

    let mut copied = sharing.without_rows();
    let mut layout = layout.clone();
    layout.linking_columns.retain(|&column| !sharing.is_shared[column]);
    for (block, (rows, columns)) in layout.block_rows.iter_mut().zip(&mut layout.block_columns).enumerate() {
        let mut copy =
            |column: usize| copied.add_column("", 0.0, model.bounds(column), model.integer[column]).index();
        let copies: BTreeMap<usize, usize> = shared.iter().map(|&column| (column, copy(column))).collect();
        columns.retain(|&column| !sharing.is_shared[column]);
        columns.extend(copies.values());
        let of_block: Vec<usize> = rows.extract_if(.., |row| sharing.is_in(*row)).collect();
        rows.extend(
            of_block
                .iter()
                .chain(&coupled)
                .filter_map(|&row| sharing.add_part(row, block, &copies, &mut copied)),
        );
    }
    Some((copied, layout))
}
