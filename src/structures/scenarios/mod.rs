//! Stochastic programs, with a block for each scenario.
//!
//! The whole matrix is built only for the back end, `export`, `inspect` and a conflict. A program with no integer
//! columns, or with one scenario, is solved as its deterministic equivalent.

mod blocks;
mod branching;
mod first_stages;
pub mod program;
#[cfg(test)]
mod tests;
mod tuning;

pub use blocks::Scenarios;

use std::sync::Arc;

use self::blocks::Shared;
use self::branching::Disagreement;
use self::first_stages::FirstStages;
use self::tuning::TUNING;
use crate::engine::core::Core;
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::{Lineup, Part, Phase, Priors, Properties, Settings, Structure, Takeover, Wait};
use crate::structures::general::{self, BlockCore, priors};

/// A deterministic equivalent with more entries is never built for the back end.
const MOST_ENTRIES_TO_TRY: usize = 2_000_000;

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
        if self.shared.is_binary() || self.entries > TUNING.most_entries_to_race {
            return Takeover::Final(Wait::UntilSpent);
        }
        if scenarios <= TUNING.few_scenarios {
            return Takeover::Final(Wait::FromStart { entries: self.entries as f64 });
        }
        // The search has half of the time to itself, as it has half of an iteration limit.
        Takeover::Final(Wait::ShareOfTimeLimit(0.5))
    }
}

impl Structure for ScenarioBlocks {
    fn properties(&self, relaxation: &dyn Relaxation) -> Properties {
        Properties {
            is_timed_by_clock: true,
            has_ridges: false,
            most_rise: Some(general::TUNING.rise_with_copies),
            priors: if self.shared.is_binary() {
                Priors::with_steady_tree(TUNING.tree_share_with_tables)
            } else {
                priors(relaxation)
            },
            takeover: self.takeover(relaxation.block_count()),
            ..Properties::default()
        }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        let seed = lineup.run.settings.seed;
        lineup.add(Part::Consensus, Phase::Consensus, || Some(FirstStages::new(self.shared.clone(), seed)));
    }

    fn core(self: Arc<Self>, _: &Decomposed, _: &Settings) -> Option<Arc<dyn Core>> {
        Some(Arc::new(BlockCore::new(Disagreement { shared: self.shared.clone() })))
    }
}
