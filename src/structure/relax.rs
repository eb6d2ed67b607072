//! Builds the relaxation: takes the coupling rows out, and gives each block its oracle.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::PackingForm;
use super::general_form::GeneralForm;
use super::packing_form::PackingBuilder;
use super::recognise::Shape;
use crate::model::{Layout, Model, Sparse, tighten};
use crate::oracle::{Coupling, Oracle, Policy, Relaxation};
use crate::work::Team;

/// The caller's own oracles, by block.
pub type Oracles = BTreeMap<usize, Box<dyn Oracle>>;

pub struct Relaxed {
    pub relaxation: Relaxation,
    /// The model as bins and counting rows, if it has that form. The relaxation is then that of the packing.
    pub form: Option<Arc<PackingForm>>,
    /// What one unit of each of the relaxation's rows is in the model's. Further rows are the relaxation's own.
    pub units: Vec<f64>,
    /// For each of those further rows that ties a copy of a linking column: the column, and which copy it is, from 2.
    pub copies: Vec<(usize, usize)>,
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
        let mut inner: Vec<f64> =
            multipliers.iter().zip(&self.units).map(|(multiplier, unit)| multiplier * unit).collect();
        inner.resize(self.relaxation.coupling.count(), 0.0);
        inner
    }

    /// The multipliers of the model's coupling rows, and then those of the copies.
    pub fn to_outer(&self, multipliers: &[f64]) -> Vec<f64> {
        multipliers.iter().zip(self.all_units()).map(|(multiplier, unit)| multiplier / unit).collect()
    }

    /// The units of the model's coupling rows, and then those of the copies.
    pub fn all_units(&self) -> impl Iterator<Item = f64> {
        self.units.iter().copied().chain(self.copies.iter().map(|_| 1.0))
    }
}

/// Takes each column's cost and the total size of its coupling entries.
pub(super) fn typical_price(columns: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut coupled_cost, mut cost, mut weight) = (0.0, 0.0, 0.0);
    for (own, entries) in columns {
        weight += entries;
        cost += own.abs();
        coupled_cost += if entries > 0.0 { own.abs() } else { 0.0 };
    }
    [coupled_cost / weight, cost / weight].into_iter().find(|price| price.is_normal()).unwrap_or(1.0)
}

fn as_packing(model: &Model, layout: &Layout, team: &Team) -> Option<Relaxed> {
    let (mut coupling, mut by_row) = (Coupling::default(), Sparse::default());
    for &row in &layout.coupling_rows {
        coupling.push(model.row_bounds(row));
        by_row.push(model.matrix.line(row));
    }
    let by_column = std::mem::take(&mut by_row).transposed(model.column_count());
    let mut builder = PackingBuilder::new(model, &coupling, &by_column);
    for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
        builder.add_bin(columns, || match Shape::of(&model.block(rows, columns)) {
            Shape::Knapsack(shape) => Some(shape),
            _ => None,
        });
    }
    layout.loose_columns.iter().for_each(|&column| builder.add_loose(column));
    let (form, units) = builder.finish()?;
    let packing = &form.packing;
    let coupled = |row: u32| f64::from((row as usize) < units.len());
    let typical_price =
        typical_price(packing.cost.iter().zip(&packing.row).map(|(&cost, &row)| (cost, coupled(row))));
    let relaxation = Relaxation::of_packing(packing, team.clone());
    Some(Relaxed { relaxation, form: Some(Arc::new(form)), units, copies: Vec::new(), typical_price })
}

/// `recognise` false sends every block with rows to the back end, but for those that have one of `oracles`.
pub fn relax(
    model: &Model,
    layout: &Layout,
    oracles: Oracles,
    recognise: bool,
    policy: Policy,
    team: &Team,
) -> Relaxed {
    let model = tighten(model);
    let may_pack =
        recognise && oracles.is_empty() && layout.linking_columns.is_empty() && !layout.block_rows.is_empty();
    let packed = may_pack.then(|| as_packing(&model, layout, team)).flatten();
    packed.unwrap_or_else(|| GeneralForm::new(&model, layout, recognise, policy).build(oracles, team.clone()))
}
