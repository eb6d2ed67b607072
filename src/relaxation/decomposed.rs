//! A model taken apart: its relaxation, and the way back from that to the model's columns and rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::general_form::GeneralForm;
use super::packing::{PackingBuilder, PackingForm};
use super::{Coupling, Relaxation};
use crate::model::{Layout, Model, Sparse, tighten};
use crate::subproblem::{Policy, Shape, Subproblem};
use crate::work::Team;

/// The caller's own subproblem for a block.
pub type Custom = Box<dyn Subproblem>;
pub type Customs = BTreeMap<usize, Custom>;

/// What the blocks are, which decides the heuristics and the kind of node in the tree.
#[derive(Clone)]
pub enum Form {
    /// Bins under counting rows. The relaxation's columns are then the packing's items.
    Packing(Arc<PackingForm>),
    /// Any blocks of this model, which is minimised and has the bounds that its rows imply.
    General(Arc<Model>),
    /// Jobs that find their way through priced time.
    Routes,
}

pub struct Decomposed {
    pub relaxation: Box<dyn Relaxation>,
    pub form: Form,
    /// What one unit of each of the relaxation's rows is in the model's. Further rows are the relaxation's own.
    pub units: Vec<f64>,
    /// For each of those further rows that ties a copy of a linking column: the column, and which copy it is, from 2.
    pub copies: Vec<(usize, usize)>,
    /// The mean cost per unit of coupling-row activity: the size that multipliers can be expected to have.
    pub typical_price: f64,
}

impl Decomposed {
    /// `recognise` false treats every block with rows as a general one, but for those in `customs`.
    pub fn new(
        model: &Model,
        layout: &Layout,
        mut customs: Customs,
        recognise: bool,
        policy: Policy,
        team: &Team,
    ) -> Self {
        let model = tighten(model);
        let may_pack = recognise
            && model.conditions.is_empty()
            && layout.linking_columns.is_empty()
            && !layout.block_rows.is_empty();
        let packed = may_pack.then(|| as_packing(&model, layout, &mut customs, team)).flatten();
        packed.unwrap_or_else(|| {
            let model = Arc::new(model.into_owned().into_minimised());
            GeneralForm::new(&model, layout, recognise, policy).build(customs, team.clone())
        })
    }

    pub fn of_packing(form: PackingForm, units: Vec<f64>, customs: Customs, team: &Team) -> Self {
        let (packing, coupled) = (&form.packing, |row: u32| f64::from((row as usize) < units.len()));
        let typical_price =
            typical_price(packing.cost.iter().zip(&packing.row).map(|(&cost, &row)| (cost, coupled(row))));
        let relaxation = Box::new(form.blocks(customs, team.clone()));
        Self { relaxation, form: Form::Packing(Arc::new(form)), units, copies: Vec::new(), typical_price }
    }

    /// The blocks' current solutions as values of the model's `count` columns, once every block has one. A linking
    /// column has the mean of its copies.
    pub fn values(&self, count: usize) -> Option<Vec<f64>> {
        if let Form::Packing(form) = &self.form {
            return Some(form.values(&form.packing.choice(&form.taken(&*self.relaxation)?)));
        }
        let mut values = vec![0.0; count];
        self.relaxation.visit(&mut |column, value| values[column] += value).then_some(values)
    }

    /// The relaxation's multipliers for those of the model's coupling rows.
    pub fn to_inner(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut inner: Vec<f64> =
            multipliers.iter().zip(&self.units).map(|(multiplier, unit)| multiplier * unit).collect();
        inner.resize(self.relaxation.coupling().count(), 0.0);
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

/// Takes `customs` only if the model is a packing.
fn as_packing(model: &Model, layout: &Layout, customs: &mut Customs, team: &Team) -> Option<Decomposed> {
    let (mut coupling, mut by_row) = (Coupling::default(), Sparse::default());
    for &row in &layout.coupling_rows {
        coupling.push(model.row_bounds(row));
        by_row.push(model.matrix.line(row));
    }
    let by_column = std::mem::take(&mut by_row).transposed(model.column_count());
    let mut builder = PackingBuilder::new(model, &coupling, &by_column);
    for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
        builder.add_bin(columns, || match Shape::of(&model.block(rows, columns)) {
            Shape::Knapsack(knapsack) => Some(knapsack.shape),
            _ => None,
        });
    }
    layout.loose_columns.iter().for_each(|&column| builder.add_loose(column));
    let (form, units) = builder.finish()?;
    let over_items = |(bin, custom): (usize, Custom)| {
        (bin, form.over_items(model, bin, &layout.block_columns[bin], custom))
    };
    let customs = std::mem::take(customs).into_iter().map(over_items).collect();
    Some(Decomposed::of_packing(form, units, customs, team))
}
