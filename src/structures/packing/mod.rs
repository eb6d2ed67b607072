//! Packings: bins that are 0-1 knapsacks, under rows that count items. They have a fast path from end to end.

mod alike;
pub mod assignment;
mod bin_block;
mod bins;
mod bounded_knapsack;
mod capacity_prices;
mod core;
mod custom_bin;
mod ejection;
mod fewer_bins;
mod form;
mod items;
pub mod knapsack;
mod penalty;
mod recognise;
mod refill;
mod regrets;
mod restrict;
pub mod tuning;

pub use alike::AlikeBins;
pub use core::{PackingCore, packing_of};
pub use form::PackingForm;
pub use items::{Bin, Count, Packing};
pub use penalty::PackingPenalty;
pub use recognise::as_packing;
pub use refill::Refill;

use std::sync::Arc;

use self::capacity_prices::{capacity_prices, lift_together};
use self::ejection::EjectionRepair;
use self::fewer_bins::FewerBins;
use self::recognise::as_knapsack;
use self::tuning::TUNING;
use super::{Marked, Recogniser, Shape};
use crate::engine::core::Core;
use crate::engine::relaxation::{Blueprint, Customs, Decomposed, Relaxation, typical_price};
use crate::engine::{FirstPrices, Lineup, Part, Phase, Properties, Settings, Structure};
use crate::work::{Deadline, Team};

pub const RECOGNISER: Recogniser = Recogniser {
    shape: Some(Shape {
        key: "knapsack",
        noun: "knapsack",
        beats_lp: true,
        detection: None,
        joint_note: None,
        fits: |block| as_knapsack(block).is_some(),
        subproblem: |block| Some(Box::new(as_knapsack(block)?)),
    }),
    model: Some(recognise),
    ..Recogniser::NONE
};

fn recognise(marked: &mut Marked<'_>) -> Option<Decomposed> {
    let (form, units) = as_packing(marked)?;
    if !marked.policy.rounds_rows && !are_counts_as_written(marked, &units) {
        return None;
    }
    let mut customs = Customs::new();
    for (bin, custom) in std::mem::take(&mut marked.customs) {
        customs.insert(bin, form.over_items(&marked.model, bin, &marked.layout.block_columns[bin], custom));
    }
    let blueprint = Some(Arc::new(Blueprint::of_fast_blocks(marked.layout)));
    Some(Decomposed { blueprint, ..relax(form, units, customs, marked.team) })
}

/// A packing's coupling rows count items, so any others are rescaled and their sides rounded.
fn are_counts_as_written(Marked { model, layout, .. }: &Marked<'_>, units: &[f64]) -> bool {
    let mut sides = layout.coupling_rows.iter().flat_map(|&row| [model.row_lower[row], model.row_upper[row]]);
    units.iter().all(|&unit| unit == 1.0) && sides.all(|side| side == side.round())
}

/// `units` says what one item adds to each coupling row. The relaxation's variables are the packing's items.
pub fn relax(form: PackingForm, units: Vec<f64>, customs: Customs, team: &Team) -> Decomposed {
    let items = form.packing.cost.iter().zip(&form.packing.row);
    let price = typical_price(items.map(|(&cost, &row)| (cost, f64::from((row as usize) < units.len()))));
    Decomposed::new(form.blocks(customs, team.clone()), Arc::new(form), units, price)
}

impl Structure for PackingForm {
    fn properties(&self, _: &dyn Relaxation) -> Properties {
        // The searches work on small copies of their own.
        Properties { is_worth_sending: false, ..Properties::default() }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        lineup.add(Part::Repair, Phase::Repair, || Some(EjectionRepair::new(self.clone())));
        lineup.add_on_each_thread(Part::PenaltyCycles, Phase::PenaltyCycles, |seed| {
            match FewerBins::new(self.clone(), seed) {
                Some(fewer_bins) => Some(Box::new(fewer_bins)),
                None => Some(Box::new(PackingPenalty::new(self.clone(), seed))),
            }
        });
    }

    fn core(self: Arc<Self>, _: &Decomposed, _: &Settings) -> Option<Arc<dyn Core>> {
        Some(Arc::new(PackingCore::whole(self)))
    }

    fn first_prices(&self, typical_price: f64, deadline: &Deadline) -> Option<FirstPrices> {
        let mut multipliers = capacity_prices(&self.packing, deadline);
        let lift = lift_together(&self.packing, &mut multipliers, typical_price, deadline);
        let distance = TUNING.distance_from_lp.max(TUNING.distance_per_lift * lift / typical_price);
        Some(FirstPrices { multipliers, distance })
    }

    fn values(&self, relaxation: &dyn Relaxation, _: usize) -> Option<Vec<f64>> {
        Some(PackingForm::values(self, &self.packing.choice(&self.taken(relaxation)?)))
    }

    fn column_of(&self, item: usize) -> usize {
        self.column[item] as usize
    }
}
