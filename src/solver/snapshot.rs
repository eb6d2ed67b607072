//! Where a run stands, as plain data that another thread can report while the run goes on.

use std::sync::Arc;

use super::prepare::PriceNames;
use super::{Outcome, Solver};
use crate::engine::dual::Coordinator;
use crate::model::Model;

pub struct Snapshot {
    pub outcome: Outcome,
    pub model: Arc<Model>,
    price_names: Option<PriceNames>,
    /// The best multipliers of the coupling rows, and then of the copies.
    multipliers: Vec<f64>,
    /// What a checkpoint keeps until there is an ascent.
    given_prices: Option<Arc<[(String, f64)]>>,
    pub(crate) level: Option<f64>,
}

impl Snapshot {
    /// The best multipliers, each with the name of its row or copy.
    pub fn prices(&self) -> Vec<(String, f64)> {
        let names =
            self.price_names.iter().filter(|_| !self.multipliers.is_empty()).flat_map(|names| names());
        names.zip(self.multipliers.iter().copied()).collect()
    }

    pub(crate) fn prices_to_keep(&self) -> Vec<(String, f64)> {
        self.given_prices.as_ref().map_or_else(|| self.prices(), |given| given.to_vec())
    }
}

impl Solver {
    fn current_price_names(&self) -> Option<PriceNames> {
        self.stage.delegate().map_or_else(|| self.price_names.clone(), Self::current_price_names)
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
            given_prices: ascent.is_none().then(|| self.given_prices.clone()),
            level: match ascent {
                Some(ascent) => ascent.coordinator.level().and_then(|level| self.run.shown(level)),
                None => self.run.settings.parameters.first_level,
            },
        }
    }
}
