//! Recognition of whole models that are packings, and the way back to their columns.

use std::sync::Arc;

use super::bin_block::BinBlock;
use super::bounded_knapsack::{KnapsackShape, Move, Term};
use super::custom_bin;
use super::items::{Bin, Choice, Count, Packing};
use crate::engine::relaxation::{Block, Blocks, Coupling, Customs, Relaxation};
use crate::model::numeric::row_allowance;
use crate::model::{Model, Sparse};
use crate::work::Team;

pub struct PackingForm {
    pub packing: Arc<Packing>,
    /// The model's columns with no item taken.
    pub start: Vec<f64>,
    /// The column that each item flips.
    pub column: Vec<u32>,
}

impl PackingForm {
    /// For a model whose columns are the packing's items.
    pub fn of_items(packing: Packing) -> Self {
        Self { start: vec![0.0; packing.items()], column: packing.id.clone(), packing: Arc::new(packing) }
    }

    pub fn values(&self, choice: &Choice) -> Vec<f64> {
        let mut values = self.start.clone();
        for &item in &choice.items {
            let value = &mut values[self.column[item as usize] as usize];
            *value = 1.0 - *value;
        }
        values
    }

    /// Whether values of the model's columns take an item.
    pub fn takes(&self, values: &[f64], item: u32) -> bool {
        let column = self.column[item as usize] as usize;
        values[column] != self.start[column]
    }

    /// A block for each bin. `customs` are over the bins' items.
    pub fn blocks(&self, mut customs: Customs, team: Team) -> Blocks {
        let block = |bin: usize| -> Box<dyn Block> {
            match customs.remove(&bin) {
                Some(custom) => Box::new(custom_bin::block(&self.packing, bin, custom)),
                None => Box::new(BinBlock::new(Arc::clone(&self.packing), bin)),
            }
        };
        Blocks::new(
            self.packing.coupling(),
            (0..self.packing.bins.len()).map(block).collect(),
            self.packing.offset,
            team,
        )
    }

    /// Which items the blocks' current solutions take.
    pub fn taken(&self, relaxation: &dyn Relaxation) -> Option<Vec<bool>> {
        let mut taken = vec![false; self.packing.items()];
        relaxation.visit(&mut |item, _| taken[item] = true).then_some(taken)
    }
}

/// Collects bins for as long as the model looks like a packing.
pub struct PackingBuilder<'a> {
    model: &'a Model,
    coupling: &'a Coupling,
    by_column: &'a Sparse,
    packing: Packing,
    start: Vec<f64>,
    column: Vec<u32>,
    /// What one item adds to each row, or 0 until the row has an item.
    unit: Vec<f64>,
    /// Each row's activity with no item taken.
    base: Vec<f64>,
    /// For each row, the last bin that had an item of it.
    last_bin: Vec<usize>,
    /// Whether the model is a packing so far.
    fits: bool,
}

impl<'a> PackingBuilder<'a> {
    /// `by_column` holds each column's entries in the coupling rows.
    pub fn new(model: &'a Model, coupling: &'a Coupling, by_column: &'a Sparse) -> Self {
        let rows = coupling.count();
        Self {
            model,
            coupling,
            by_column,
            packing: Packing { offset: model.sense.sign() * model.constant, ..Packing::default() },
            start: vec![0.0; model.column_count()],
            column: Vec::new(),
            unit: vec![0.0; rows],
            base: vec![0.0; rows],
            last_bin: vec![usize::MAX; rows],
            fits: true,
        }
    }

    pub fn add_loose(&mut self, column: usize) {
        let bounds = self.model.bounds(column);
        self.add_bin(&[column], || KnapsackShape::new(&[Term { coefficient: 0.0, bounds }], 0.0));
    }

    /// Adds a block. One that is no knapsack over binaries rules the packing form out.
    pub fn add_bin(&mut self, columns: &[usize], shape: impl FnOnce() -> Option<KnapsackShape>) {
        let binary = |&column: &usize| {
            let (lower, upper) = self.model.bounds(column);
            lower == upper || self.model.is_binary(column)
        };
        let shape = (self.fits && columns.iter().all(binary)).then(shape).flatten();
        self.fits = shape.is_some();
        let Some(shape) = shape else { return };
        let sign = self.model.sense.sign();
        for (&column, &start) in columns.iter().zip(&shape.start) {
            self.start[column] = start;
            self.packing.offset += sign * self.model.cost[column] * start;
            for (row, value) in self.by_column.line(column) {
                self.base[row] += value * start;
            }
        }
        let first = self.packing.items();
        for (&Move { column, step }, &size) in shape.moves.iter().zip(&shape.sizes) {
            self.add_item(columns[column as usize], f64::from(step), size);
        }
        self.packing.bins.push(Bin {
            items: first..self.packing.items(),
            capacity: shape.capacity,
            whole: shape.whole,
        });
    }

    /// Gives the bin that is being added an item that moves `column` by `step`.
    fn add_item(&mut self, column: usize, step: f64, size: f64) {
        let bin = self.packing.bins.len();
        let uncoupled_row = self.unit.len();
        let mut entries = self.by_column.line(column);
        self.fits &= entries.len() <= 1;
        let row = match entries.next() {
            Some((row, coefficient)) => {
                let unit = coefficient * step;
                let counts_alike = self.unit[row] == 0.0 || self.unit[row] == unit;
                self.fits &= counts_alike && self.last_bin[row] != bin;
                self.unit[row] = unit;
                self.last_bin[row] = bin;
                row
            }
            None => uncoupled_row,
        };
        self.packing.id.push(self.column.len() as u32);
        self.column.push(column as u32);
        self.packing.cost.push(self.model.sense.sign() * self.model.cost[column] * step);
        self.packing.size.push(size);
        self.packing.row.push(row as u32);
    }

    /// The packing, and what one item adds to each coupling row. The packing's last row couples nothing.
    pub fn finish(self) -> Option<(PackingForm, Vec<f64>)> {
        let Self { coupling, mut packing, start, column, mut unit, base, fits, .. } = self;
        if !fits {
            return None;
        }
        let mut lengths = vec![0; unit.len() + 1];
        for &row in &packing.row {
            lengths[row as usize] += 1;
        }
        for (row, unit) in unit.iter_mut().enumerate() {
            if *unit == 0.0 {
                *unit = 1.0;
            }
            // A negative unit swaps the row's ends.
            let at_lower = (coupling.lower[row] - base[row]) / *unit;
            let at_upper = (coupling.upper[row] - base[row]) / *unit;
            let allowance = row_allowance(*unit) / unit.abs() + 1e-12 * f64::from(lengths[row]);
            let need = (at_lower.min(at_upper) - allowance).ceil();
            let limit = (at_lower.max(at_upper) + allowance).floor();
            let most = f64::from(lengths[row]);
            packing.rows.push(Count {
                need: need.clamp(0.0, most + 1.0) as i32,
                limit: limit.clamp(-1.0, most) as i32,
                id: row as u32,
            });
        }
        packing.rows.push(Count { need: 0, limit: lengths[unit.len()], id: unit.len() as u32 });
        Some((PackingForm { packing: Arc::new(packing), start, column }, unit))
    }
}
