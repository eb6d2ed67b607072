//! A model taken apart: its relaxation, and the way back from that to the model's columns and rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Blocks, Blueprint, Estimate, Relaxation};
use crate::engine::Structure;
use crate::engine::master::Reformulation;
use crate::engine::structure::Properties;
use crate::engine::subproblem::Subproblem;
use crate::model::Model;

/// The caller's own subproblem for a block.
pub type Custom = Box<dyn Subproblem>;
pub type Customs = BTreeMap<usize, Custom>;

/// A copy of a linking column, whose agreement with the first is a row of the relaxation's own.
#[derive(Clone, Debug)]
pub struct Copy {
    pub column: usize,
    /// From 2, among the blocks that hold the column.
    pub number: usize,
    pub holders: usize,
    /// Its block's.
    pub rows: Arc<[usize]>,
    pub unit: f64,
}

pub struct Decomposed {
    pub relaxation: Box<dyn Relaxation>,
    pub structure: Arc<dyn Structure>,
    pub properties: Properties,
    /// What one unit of each of the relaxation's rows is in the model's. Further rows are the relaxation's own.
    pub units: Vec<f64>,
    pub copies: Vec<Copy>,
    /// The mean cost per unit of coupling-row activity: the size that multipliers can be expected to have.
    pub typical_price: f64,
    pub estimate: Estimate,
    /// What the user should hear of how the blocks were made.
    pub note: Option<String>,
    /// Given if the master can know the blocks by their columns, and not only by what they put into the coupling rows.
    pub reformulation: Option<Arc<Reformulation>>,
    /// Given if the blocks are made from the model's rows.
    pub blueprint: Option<Arc<Blueprint>>,
}

impl Decomposed {
    /// With no linking columns, and no primal estimate.
    pub fn new(blocks: Blocks, structure: Arc<dyn Structure>, units: Vec<f64>, typical_price: f64) -> Self {
        Self {
            properties: structure.properties(&blocks),
            relaxation: Box::new(blocks),
            structure,
            units,
            copies: Vec::new(),
            typical_price,
            estimate: Estimate::default(),
            reformulation: None,
            blueprint: None,
            note: None,
        }
    }

    /// Whether the run can do without their bound. It cannot if no row is priced, since one sweep then settles the model.
    pub fn are_a_try(&self) -> bool {
        self.properties.is_untuned && self.relaxation.coupling().count() > 0
    }

    /// See [`Structure::values`].
    pub fn values(&self, columns: usize) -> Option<Vec<f64>> {
        let mut values = self.structure.values(&*self.relaxation, columns)?;
        if let Some(reformulation) = &self.reformulation {
            reformulation.sort(&mut values);
        }
        Some(values)
    }

    /// From the duals of all rows of the minimised `model`: the multipliers at which each copy of a linking column
    /// costs what its own rows pay for it, and a share of the rest. They give the LP's bound at least.
    pub fn copies_multipliers(&self, model: &Model, duals: &[f64]) -> Vec<f64> {
        let by_column = model.matrix.transposed(model.column_count());
        let multiplier = |copy: &Copy| {
            let terms = by_column.line(copy.column).filter(|(row, _)| copy.rows.contains(row));
            by_column.dot(copy.column, duals) / copy.holders as f64
                - terms.map(|(row, value)| duals[row] * value).sum::<f64>()
        };
        self.copies.iter().map(multiplier).collect()
    }

    /// The relaxation's multipliers for those of the model's coupling rows.
    pub fn to_inner(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut inner: Vec<f64> =
            multipliers.iter().zip(self.all_units()).map(|(multiplier, unit)| multiplier * unit).collect();
        inner.resize(self.relaxation.coupling().count(), 0.0);
        inner
    }

    /// The multipliers of the model's coupling rows, and then those of the copies.
    pub fn to_outer(&self, multipliers: &[f64]) -> Vec<f64> {
        multipliers.iter().zip(self.all_units()).map(|(multiplier, unit)| multiplier / unit).collect()
    }

    /// The units of the model's coupling rows, and then those of the copies.
    pub fn all_units(&self) -> impl Iterator<Item = f64> {
        self.units.iter().copied().chain(self.copies.iter().map(|copy| copy.unit))
    }
}

/// Takes each column's cost and the total size of its coupling entries.
pub fn typical_price(columns: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut coupled_cost = 0.0;
    let mut cost = 0.0;
    let mut weight = 0.0;
    for (column_cost, entries) in columns {
        weight += entries;
        cost += column_cost.abs();
        coupled_cost += if entries > 0.0 { column_cost.abs() } else { 0.0 };
    }
    [coupled_cost / weight, cost / weight].into_iter().find(|price| price.is_normal()).unwrap_or(1.0)
}
