//! The [`Structure`] seam: all that the engine learns of the kind of model that it works on.

use std::sync::Arc;

use super::core::Core;
use super::lineup::Lineup;
use super::race::Takeover;
use super::relaxation::{Decomposed, Relaxation};
use super::scheduler::Prior;
use super::{Addition, Settings};
use crate::work::Deadline;

/// What a model has besides its blocks, once it has been recognised.
pub trait Structure: Send + Sync {
    fn properties(&self, relaxation: &dyn Relaxation) -> Properties;

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>);

    /// The whole model as a core problem, for fixing and the tree. Nothing if its blocks take no branching decisions.
    fn core(self: Arc<Self>, _blocks: &Decomposed, _settings: &Settings) -> Option<Arc<dyn Core>> {
        None
    }

    /// Multipliers to start from, if it has a way of its own to find them.
    fn first_prices(&self, _typical_price: f64, _deadline: &Deadline) -> Option<FirstPrices> {
        None
    }

    /// The blocks' current solutions as values of the model's `columns`, once every block has one. A linking column
    /// has the mean of its copies.
    fn values(&self, relaxation: &dyn Relaxation, columns: usize) -> Option<Vec<f64>> {
        let mut values = vec![0.0; columns];
        relaxation.visit(&mut |column, value| values[column] += value).then_some(values)
    }

    /// The model's column behind a variable that the blocks show.
    fn column_of(&self, variable: usize) -> usize {
        variable
    }
}

pub struct FirstPrices {
    pub multipliers: Vec<f64>,
    /// How far they are taken to be from the best ones, in typical prices.
    pub distance: f64,
}

/// The properties by which the engine adapts to a structure. The default suits blocks that need no LP.
#[derive(Clone, Copy, Debug)]
pub struct Properties {
    /// Whether its heuristics solve LPs, so that only the clock can tell their effort.
    pub is_timed_by_clock: bool,
    /// Whether nothing is known to put it ahead of the back end, which stands by.
    pub is_untuned: bool,
    /// False if most columns are in one block that is solved at the prices alone.
    pub takes_penalties: bool,
    /// Whether its dual function has long ridges, along which the steps need momentum.
    pub has_ridges: bool,
    /// Whether first prices may come from the duals of the model's LP, and failing that, from sign steps.
    pub starts_from_lp: bool,
    pub starts_by_sign_steps: bool,
    /// The share by which the dual value can be expected to rise from the first prices, if that is known.
    pub most_rise: Option<f64>,
    /// Whether the search needs the restricted master, so that it starts early and the opening waits for it.
    pub awaits_master: bool,
    /// Whether the best multipliers are a result in themselves. The master then begins at once.
    pub reports_prices: bool,
    /// Whether its prices are those of a market, so that the outcome has an uplift.
    pub is_market: bool,
    /// Whether other ranks can help, and whether they are to send rank 0 the solutions that they find.
    pub is_worth_sending: bool,
    pub shares_pool: bool,
    /// Given if its relaxation is not the papers'.
    pub addition: Option<Addition>,
    pub priors: Priors,
    pub takeover: Takeover,
}

/// Shares of the effort, beside 1 for the coordination while that gains.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Priors {
    pub heuristics: Prior,
    pub tree: Prior,
}

impl Priors {
    /// Heuristics find the solutions, and a tree whose end is not in sight is worth little.
    pub const CHEAP_NODES: Self =
        Self { heuristics: Prior::steady(1.0), tree: Prior { gaining: 1.5, spent: 0.11 } };
    /// Where a node costs dozens of sweeps, the tree and the heuristics each yield to the other.
    pub const COSTLY_NODES: Self =
        Self { heuristics: Prior { gaining: 1.0, spent: 0.3 }, tree: Prior { gaining: 1.5, spent: 0.3 } };

    /// For costly nodes, with a share for the tree that does not depend on its gains.
    pub const fn with_steady_tree(share: f64) -> Self {
        Self { tree: Prior::steady(share), ..Self::COSTLY_NODES }
    }
}

impl Default for Properties {
    fn default() -> Self {
        Self {
            is_timed_by_clock: false,
            is_untuned: false,
            takes_penalties: true,
            has_ridges: true,
            starts_from_lp: false,
            starts_by_sign_steps: false,
            most_rise: None,
            awaits_master: false,
            reports_prices: false,
            is_market: false,
            is_worth_sending: true,
            shares_pool: false,
            addition: None,
            priors: Priors::CHEAP_NODES,
            takeover: Takeover::Never,
        }
    }
}
