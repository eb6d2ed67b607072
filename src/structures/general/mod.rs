//! Blocks of any kind, which is what a model gets that no structure takes whole. Each block is solved by the
//! subproblem of its shape, if it has one, and otherwise from its rows.

mod core;
mod form;
mod lone_columns;
mod plans;
mod symmetry;
mod tuning;
mod types;

pub use core::{BlockCore, BranchingRule, Node, NodeEstimate, Specialiser};
pub use form::{GeneralForm, with_rows};
pub use tuning::TUNING;

use std::sync::Arc;

use super::Marked;
use crate::engine::core::Core;
use crate::engine::master::{MasterCore, Reformulation};
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::{
    Lineup, Part, Phase, Priors, Properties, Settings, Structure, Takeover, Wait, can_await_master,
};
use crate::heuristics::penalty::BlockPenalty;
use crate::heuristics::{
    Agreement, Consensus, Dive, Enumeration, FewBlocks, Graph, LpDive, Mender, NeighbourhoodSearch,
    Recombiner, Repair, Rounding, Undecided, Weighting, Window,
};
use crate::model::Model;

pub fn relax(mut marked: Marked<'_>) -> Decomposed {
    GeneralForm::new(&mut marked).build(None)
}

/// For a tree whose nodes solve these blocks.
pub fn priors(relaxation: &dyn Relaxation) -> Priors {
    if relaxation.sweep_work() > TUNING.costly_sweep && !relaxation.is_light() {
        Priors::with_steady_tree(TUNING.share_of_few_nodes)
    } else {
        Priors::COSTLY_NODES
    }
}

pub struct General {
    /// Minimised, and with the bounds that its rows imply.
    model: Arc<Model>,
    reformulation: Option<Arc<Reformulation>>,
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

    /// The reformulation, if dives and the tree are to work on its master.
    fn searched_master(
        &self,
        relaxation: &dyn Relaxation,
        settings: &Settings,
    ) -> Option<&Arc<Reformulation>> {
        let is_fit = self.is_searchable(relaxation) && can_await_master(settings, relaxation);
        self.reformulation.as_ref().filter(|_| is_fit)
    }

    /// Blocks that need LPs are too slow for that, and so are thousands of lone columns.
    fn is_searchable(&self, relaxation: &dyn Relaxation) -> bool {
        let has_solvers = self.reformulation.as_ref().is_some_and(|master| master.can_be_searched());
        has_solvers && relaxation.is_light() && self.takes_penalties && self.is_all_rows()
    }

    fn takeover(&self) -> Takeover {
        let entries = self.model.matrix.values.len() as f64;
        if self.is_all_rows() { Takeover::Final(Wait::WhileGapHalves { entries }) } else { Takeover::Never }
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

    /// These know the model by its rows alone, so they work however hard the blocks are.
    fn add_row_heuristics(&self, lineup: &mut Lineup<'_>) {
        let model = &self.model;
        let Settings { backend, seed, .. } = lineup.run.settings;
        let graph = Arc::new(Graph::new(model, lineup.layout));
        lineup.add(Part::LpDives, Phase::Rounding, || Some(LpDive::new(model, &graph, backend, seed)));
        lineup.add_on_each_thread(Part::Weighting, Phase::LocalSearch, |seed| {
            Some(Box::new(Weighting::new(model, Mender::new(model, &graph, backend, seed), seed)))
        });
        let agreement = Agreement::new(model, &graph);
        lineup.add_on_each_thread(Part::Agreement, Phase::Neighbourhood, |seed| {
            Some(Box::new(NeighbourhoodSearch::new(model, agreement.clone(), backend, seed)))
        });
        let within = self.takes_penalties.then(|| Window::within_blocks(model, &graph));
        for window in within.into_iter().chain([Window::across_blocks(model, &graph)]) {
            lineup.add_on_each_thread(Part::Windows, Phase::Neighbourhood, |seed| {
                Some(Box::new(NeighbourhoodSearch::new(model, window.clone(), backend, seed)))
            });
        }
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
            is_untuned: self.is_all_rows(),
            takes_penalties: self.takes_penalties,
            has_ridges: false,
            starts_from_lp: true,
            starts_by_sign_steps: true,
            most_rise: self.has_copies.then_some(TUNING.rise_with_copies),
            awaits_master: self.is_searchable(relaxation),
            shares_pool: self.is_tied_by_rows,
            priors: priors(relaxation),
            takeover: self.takeover(),
            ..Properties::default()
        }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        for add in of_all!(heuristics).flatten() {
            add(&self.model, lineup);
        }
        let master = self.searched_master(&*lineup.blocks.relaxation, &lineup.run.settings);
        if let Some(reformulation) = master.filter(|reformulation| reformulation.couples_integers()) {
            lineup.add_on_each_thread(Part::Dives, Phase::Dive, |seed| {
                Some(Box::new(Dive::new(reformulation, seed)))
            });
            lineup.give_precedence(Phase::Dive);
        }
        if self.is_all_rows() {
            self.add_row_heuristics(lineup);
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

    fn core(self: Arc<Self>, blocks: &Decomposed, settings: &Settings) -> Option<Arc<dyn Core>> {
        if let Some(reformulation) = self.searched_master(&*blocks.relaxation, settings) {
            return Some(Arc::new(MasterCore::whole(reformulation.clone())));
        }
        let backend = settings.backend;
        Some(Arc::new(BlockCore::whole(self.model.clone(), blocks, backend, None)))
    }
}
