//! Stochastic programs, with a block for each scenario.

mod blocks;
mod branching;
mod first_stages;
pub mod program;
#[cfg(test)]
mod tests;

pub use blocks::Scenarios;

use std::sync::Arc;

use self::blocks::Shared;
use self::branching::Disagreement;
use self::first_stages::FirstStages;
use crate::backend::Backend;
use crate::engine::core::Core;
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::{Lineup, Part, Phase, Priors, Structure, Takeover, Tuning, Wait};
use crate::structures::general::{BlockCore, RISE_WITH_COPIES, priors};

/// Scenarios that keep tables learn only what a node needs, while the root's steps wander over many settings.
const TREE_SHARE_WITH_TABLES: f64 = 10.0;
/// The most entries in the deterministic equivalent: for a race, and for a try once the search is spent.
const MOST_ENTRIES_TO_RACE: usize = 50_000;
const MOST_ENTRIES_TO_TRY: usize = 2_000_000;
/// More scenarios need every thread for this share of the time limit.
const FEW_SCENARIOS: usize = 20;
const HEAD_START: f64 = 0.6;

pub struct ScenarioBlocks {
    shared: Arc<Shared>,
    /// About how many entries the deterministic equivalent has.
    entries: usize,
}

impl ScenarioBlocks {
    fn takeover(&self, scenarios: usize) -> Takeover {
        if self.entries > MOST_ENTRIES_TO_TRY {
            return Takeover::Never;
        }
        // The tree soon runs through a first stage of binaries.
        if self.shared.is_binary() || self.entries > MOST_ENTRIES_TO_RACE {
            return Takeover::Final { head_start: None, beside: None };
        }
        let beside = (scenarios <= FEW_SCENARIOS).then_some(Wait::FromStart { entries: self.entries as f64 });
        Takeover::Final { head_start: Some(HEAD_START), beside }
    }
}

impl Structure for ScenarioBlocks {
    fn tuning(&self, relaxation: &dyn Relaxation) -> Tuning {
        Tuning {
            is_timed_by_clock: true,
            has_ridges: false,
            most_rise: Some(RISE_WITH_COPIES),
            priors: if self.shared.is_binary() {
                Priors::with_steady_tree(TREE_SHARE_WITH_TABLES)
            } else {
                priors(relaxation)
            },
            takeover: self.takeover(relaxation.block_count()),
            ..Tuning::default()
        }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        let seed = lineup.run.settings.seed;
        lineup.add(Part::Consensus, Phase::Consensus, || Some(FirstStages::new(self.shared.clone(), seed)));
    }

    fn core(self: Arc<Self>, _: &Decomposed, _: Backend) -> Option<Arc<dyn Core>> {
        Some(Arc::new(BlockCore::new(Disagreement { shared: self.shared.clone() })))
    }
}
