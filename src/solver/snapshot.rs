//! Where a run stands, as plain data that another thread can report while the run goes on.

use std::sync::Arc;

use super::prepare::PriceNames;
use super::{Outcome, Solver};
use crate::engine::dual::Coordinator;
use crate::engine::relaxation::Blueprint;
use crate::model::Model;

pub struct Snapshot {
    pub outcome: Outcome,
    pub model: Arc<Model>,
    price_names: Option<PriceNames>,
    /// The best multipliers of the coupling rows, and then of the copies.
    multipliers: Vec<f64>,
    /// Those at which the Lagrangian bound was proved.
    pub(crate) proving: Vec<f64>,
    /// The relaxation that they belong to, if that is made from the model's rows.
    pub blueprint: Option<Arc<Blueprint>>,
    /// What a checkpoint keeps until there is an ascent.
    given_prices: Option<Arc<[(String, f64)]>>,
    pub(crate) level: Option<f64>,
}

impl Snapshot {
    /// The best multipliers, each with the name of its row or copy.
    pub fn prices(&self) -> Vec<(String, f64)> {
        let names = if self.multipliers.is_empty() { Vec::new() } else { self.price_names() };
        names.into_iter().zip(self.multipliers.iter().copied()).collect()
    }

    pub fn price_names(&self) -> Vec<String> {
        self.price_names.as_ref().map_or(Vec::new(), |names| names())
    }

    pub(crate) fn prices_to_keep(&self) -> Vec<(String, f64)> {
        self.given_prices.as_ref().map_or_else(|| self.prices(), |given| given.to_vec())
    }
}

impl Solver {
    fn current_price_names(&self) -> Option<PriceNames> {
        self.stage.delegate().map_or_else(|| self.price_names.clone(), Self::current_price_names)
    }

    fn blueprint(&self) -> Option<Arc<Blueprint>> {
        self.stage
            .delegate()
            .map_or_else(|| self.prepared.as_ref()?.blocks.blueprint.clone(), Self::blueprint)
    }

    /// Internal: all that a report and its files need.
    #[doc(hidden)]
    pub fn snapshot(&self) -> Snapshot {
        let ascent = self.stage.ascent();
        Snapshot {
            outcome: self.outcome(),
            model: self.run.original.clone(),
            price_names: self.current_price_names(),
            multipliers: self.with_copies(Coordinator::best),
            proving: self.with_copies(Coordinator::proving),
            blueprint: self.blueprint(),
            given_prices: ascent.is_none().then(|| self.given_prices.clone()),
            level: match ascent {
                Some(ascent) => ascent.coordinator.level().and_then(|level| self.run.shown(level)),
                None => self.run.settings.parameters.first_level,
            },
        }
    }
}
