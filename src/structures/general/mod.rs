//! Blocks of any kind, which is what a model gets that no structure takes whole. Each block is solved by the
//! subproblem of its shape, if it has one, and otherwise from its rows.

mod core;
mod form;
mod lone_columns;
mod plans;
mod tuning;

pub use core::{BlockCore, BranchingRule, Node, NodeEstimate, Specialiser};
pub use form::{GeneralForm, with_rows};
pub use tuning::TUNING;

use std::sync::Arc;

use super::{ALL, Marked};
use crate::backend::Backend;
use crate::engine::core::Core;
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::{Lineup, Part, Phase, Priors, Properties, Structure, Takeover, Wait};
use crate::heuristics::penalty::BlockPenalty;
use crate::heuristics::{
    Annealer, Consensus, Enumeration, FewBlocks, Flips, NeighbourhoodSearch, Recombiner, Repair, Rounding,
    Undecided, Window,
};
use crate::model::Model;

/// Copies of linking columns that are not yet priced, or priced by the LP, cost the bound a few percent.
pub const RISE_WITH_COPIES: f64 = 0.02;
/// Where a sweep takes this much work, the tree makes few nodes, and gets that share.
const COSTLY_SWEEP: u64 = 3_000_000;
const SHARE_OF_FEW_NODES: f64 = 0.15;
/// The search's share of the time limit before a back end replaces it.
const HEAD_START: f64 = 0.3;
/// Blocks that need no LP leave a thread idle, so the back end waits only this share as long to work beside them.
const LIGHT_WAIT: f64 = 0.1;

pub fn relax(mut marked: Marked<'_>) -> Decomposed {
    GeneralForm::new(&mut marked).build(None)
}

/// For a tree whose nodes solve these blocks.
pub fn priors(relaxation: &dyn Relaxation) -> Priors {
    if relaxation.sweep_work() > COSTLY_SWEEP && !relaxation.is_light() {
        Priors::with_steady_tree(SHARE_OF_FEW_NODES)
    } else {
        Priors::COSTLY_NODES
    }
}

pub struct General {
    /// Minimised, and with the bounds that its rows imply.
    model: Arc<Model>,
    takes_penalties: bool,
    has_copies: bool,
    /// Whether no column links blocks.
    is_tied_by_rows: bool,
}

impl General {
    /// The back end does not know the rules of custom blocks that have no rows.
    fn is_all_rows(&self) -> bool {
        self.model.conditions.is_empty()
    }

    fn takeover(&self, relaxation: &dyn Relaxation) -> Takeover {
        if !self.is_all_rows() {
            return Takeover::Never;
        }
        let share = if relaxation.is_light() { LIGHT_WAIT } else { 1.0 };
        Takeover::Final {
            head_start: self.takes_penalties.then_some(HEAD_START),
            beside: Some(Wait::FromLastHalving { entries: share * self.model.matrix.values.len() as f64 }),
        }
    }

    fn add_core_search(&self, lineup: &mut Lineup<'_>) {
        let model = &self.model;
        let seed = lineup.run.settings.seed;
        let backend = lineup.run.settings.backend;
        lineup.add(Part::Core, Phase::Core, || {
            self.is_all_rows()
                .then(|| NeighbourhoodSearch::new(model, Undecided::new(model, backend), backend, seed))
        });
    }

    /// For blocks that can be solved one by one.
    fn add_block_heuristics(&self, lineup: &mut Lineup<'_>) {
        let Lineup { run, blocks, layout, price, .. } = *lineup;
        let model = &self.model;
        let seed = run.settings.seed;
        let backend = run.settings.backend;
        let few_blocks = FewBlocks::new(model, layout, backend);
        let repair = || NeighbourhoodSearch::new(model, Repair::new(&few_blocks), backend, seed);

        lineup.add(Part::Consensus, Phase::Consensus, || {
            Some(NeighbourhoodSearch::new(model, Consensus::new(model, layout)?, backend, seed))
        });
        lineup.add(Part::LocalSearch, Phase::LocalSearch, || {
            Some(Annealer::new(Flips::new(model, layout, &blocks.units, price)?, seed))
        });
        self.add_core_search(lineup);
        lineup.add(Part::Repair, Phase::Repair, || self.is_tied_by_rows.then(repair));
        lineup.add(Part::Recombination, Phase::Recombination, || {
            Recombiner::new(model, layout, &blocks.units, backend, price.max(blocks.typical_price), seed)
        });
        lineup.add_bounding(Part::Enumeration, Phase::Recombination, || {
            Enumeration::new(model, layout, backend)
        });
        if self.is_tied_by_rows {
            lineup.add_on_each_thread(Part::Neighbourhood, Phase::Neighbourhood, |seed| {
                Some(Box::new(NeighbourhoodSearch::new(model, few_blocks.clone(), backend, seed)))
            });
        }
        if self.is_all_rows() && run.settings.has(Part::Windows) {
            let window = Window::new(model, layout);
            lineup.add_on_each_thread(Part::Windows, Phase::Neighbourhood, |seed| {
                Some(Box::new(NeighbourhoodSearch::new(model, window.clone(), backend, seed)))
            });
        }
        if self.is_tied_by_rows {
            lineup.add(Part::PenaltyCycles, Phase::PenaltyCycles, || {
                Some(BlockPenalty::new(seed, price, run.settings.has(Part::Repair).then(repair)))
            });
        }
    }
}

impl Structure for General {
    fn properties(&self, relaxation: &dyn Relaxation) -> Properties {
        Properties {
            is_timed_by_clock: true,
            takes_penalties: self.takes_penalties,
            has_ridges: false,
            starts_from_lp: true,
            starts_by_sign_steps: true,
            most_rise: self.has_copies.then_some(RISE_WITH_COPIES),
            shares_pool: self.is_tied_by_rows,
            priors: priors(relaxation),
            takeover: self.takeover(relaxation),
            ..Properties::default()
        }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        for add in ALL.iter().filter_map(|recogniser| recogniser.heuristics) {
            add(&self.model, lineup);
        }
        if self.takes_penalties {
            return self.add_block_heuristics(lineup);
        }
        let settings = &lineup.run.settings;
        lineup.add(Part::Rounding, Phase::Rounding, || {
            Some(NeighbourhoodSearch::new(
                &self.model,
                Rounding::new(&self.model),
                settings.backend,
                settings.seed,
            ))
        });
        self.add_core_search(lineup);
    }

    fn core(self: Arc<Self>, blocks: &Decomposed, backend: Backend) -> Option<Arc<dyn Core>> {
        Some(Arc::new(BlockCore::whole(self.model.clone(), blocks, backend, None)))
    }
}
