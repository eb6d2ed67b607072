//! Builds the relaxation: takes the coupling rows out, and gives each block its oracle.

use std::sync::Arc;

use super::packing_form::PackingBuilder;
use super::{PackingForm, recognise};
use crate::model::{Layout, Model, ModelError, Sparse};
use crate::oracle::{
    Block, BlockKind, Coupling, KnapsackOracle, LinearBlock, Oracle, Relaxation, SingleColumn,
};
use crate::work::Team;

pub struct Relaxed {
    pub relaxation: Relaxation,
    /// The model as bins and counting rows, if it has that form. The relaxation is then that of the packing.
    pub form: Option<Arc<PackingForm>>,
    /// The mean cost per unit of coupling-row activity: the size that multipliers can be expected to have.
    pub typical_price: f64,
}

impl Relaxed {
    /// The blocks' current solutions as values of the model's columns, once every block has one.
    pub fn values(&self, model: &Model) -> Option<Vec<f64>> {
        match &self.form {
            Some(form) => Some(form.values(&form.packing.choice(&form.taken(&self.relaxation)?))),
            None => self.relaxation.values(model.column_count()),
        }
    }

    /// The relaxation's multipliers for those of the model's coupling rows.
    pub fn to_inner(&self, multipliers: &[f64]) -> Vec<f64> {
        self.form.as_ref().map_or_else(|| multipliers.to_vec(), |form| form.prices(multipliers))
    }

    pub fn to_outer(&self, multipliers: &[f64]) -> Vec<f64> {
        self.form.as_ref().map_or_else(|| multipliers.to_vec(), |form| form.multipliers(multipliers))
    }
}

/// Takes each column's cost and the total size of its coupling entries.
fn typical_price(columns: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut coupled_cost, mut cost, mut weight) = (0.0, 0.0, 0.0);
    for (own, entries) in columns {
        weight += entries;
        cost += own.abs();
        coupled_cost += if entries > 0.0 { own.abs() } else { 0.0 };
    }
    [coupled_cost / weight, cost / weight].into_iter().find(|price| price.is_normal()).unwrap_or(1.0)
}

pub fn relax(model: &Model, layout: &Layout, team: Team) -> Result<Relaxed, ModelError> {
    let sign = model.sense.sign();
    let mut coupling = Coupling::default();
    let mut by_row = Sparse::default();
    for &row in &layout.coupling_rows {
        coupling.push(model.row_bounds(row));
        by_row.push(model.matrix.line(row));
    }
    let by_column = by_row.transposed(model.column_count());
    drop(by_row);

    let mut builder = PackingBuilder::new(model, &coupling, &by_column);
    for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
        builder.add_bin(columns, || recognise::knapsack(model, rows, columns));
    }
    layout.loose_columns.iter().for_each(|&column| builder.add_loose(column));
    if let Some(form) = builder.finish() {
        let packing = &form.packing;
        let coupled = |row: u32| f64::from(row as usize + 1 < packing.rows.len());
        let typical_price =
            typical_price(packing.cost.iter().zip(&packing.row).map(|(&cost, &row)| (cost, coupled(row))));
        return Ok(Relaxed {
            relaxation: Relaxation::of_packing(packing, team),
            form: Some(Arc::new(form)),
            typical_price,
        });
    }

    let block = |kind: BlockKind, columns: &[usize], oracle: Box<dyn Oracle>| -> Box<dyn Block> {
        let mut entries = Sparse::default();
        columns.iter().for_each(|&column| entries.push(by_column.line(column)));
        let cost = columns.iter().map(|&column| sign * model.cost[column]).collect();
        let ids = columns.iter().map(|&column| column as u32).collect();
        Box::new(LinearBlock::new(kind, ids, cost, entries, |local| model.is_binary(columns[local]), oracle))
    };
    let mut blocks = Vec::new();
    for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
        let shape = recognise::knapsack(model, rows, columns)
            .ok_or_else(|| ModelError::Blocks("a block is no knapsack".into()))?;
        blocks.push(block(BlockKind::Knapsack, columns, Box::new(KnapsackOracle::new(shape))));
    }
    for &column in &layout.loose_columns {
        let (lower, upper) = model.bounds(column);
        let oracle = SingleColumn { lower, upper, integer: model.integer[column], far: 1e6 };
        blocks.push(block(BlockKind::SingleColumn, &[column], Box::new(oracle)));
    }
    let weight = |column: usize| by_column.line(column).map(|(_, value)| value.abs()).sum();
    let typical_price =
        typical_price(model.cost.iter().enumerate().map(|(column, &cost)| (cost, weight(column))));
    Ok(Relaxed {
        relaxation: Relaxation::new(coupling, blocks, sign * model.constant, team),
        form: None,
        typical_price,
    })
}
