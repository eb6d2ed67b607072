//! Which parts can work now. How much each then gets follows from its prior and from its gains.

use super::MainLoop;
use crate::engine::relaxation::Decomposed;
use crate::engine::scheduler::{Claims, Prior};
use crate::engine::{Guide, Part, Run, first_sweeps};

/// The tree waits for the prices for at most this many sweeps.
const SWEEPS_BEFORE_TREE: usize = 150;

impl MainLoop {
    pub(super) fn claims(&self, run: &Run, blocks: &Decomposed, guide: Guide<'_>) -> Claims {
        let priors = blocks.properties.priors;
        if self.is_last_call(run, guide) {
            return Claims { heuristics: priors.heuristics, ..Claims::default() };
        }
        let leaves_threads_idle = blocks.relaxation.is_light() && !blocks.properties.is_timed_by_clock;
        let trailing = self.prices_trail(run).then_some(Prior::steady(Prior::UNKNOWN.spent));
        let of_tree =
            trailing.filter(|_| !self.tree.is_in_sight(self.scheduler.rounds)).unwrap_or(priors.tree);
        // Without a solution there is nothing to show, however often they have failed.
        let are_needed = self.by_clock && run.best.incumbent.is_none();
        Claims {
            heuristics: if are_needed { Prior::steady(priors.heuristics.gaining) } else { priors.heuristics },
            coordination: if run.settings.has(Part::Prices) {
                trailing.unwrap_or(Prior::UNKNOWN)
            } else {
                Prior::NONE
            },
            tree: if self.is_tree_ready(run) { of_tree } else { Prior::NONE },
            backend: self.race.share(run),
            spare_threads: run.team.size() > 1 && leaves_threads_idle,
        }
    }

    /// Where the clock has ended the opening, a node can cost as much as all sweeps so far. Those are better spent at
    /// the root, until a few bounds show that it has stopped gaining.
    fn is_tree_ready(&self, run: &Run) -> bool {
        let sweeps = self.ascent.sweeps();
        let prices_may_gain = sweeps < first_sweeps() || self.ascent.is_gaining(self.at_stake(run));
        let waits =
            self.by_clock && !self.ascent.has_finished() && sweeps < SWEEPS_BEFORE_TREE && prices_may_gain;
        self.has_tree(run) && self.root().is_some_and(|root| root.core.is_ready()) && !waits
    }

    /// Half of an iteration limit is kept for the back end. Before that takes over, each heuristic gets one attempt.
    pub(super) fn is_last_call(&self, run: &Run, guide: Guide<'_>) -> bool {
        let is_in_third_quarter = run.is_past_half() && run.iterations / 3 < run.iterations_left();
        is_in_third_quarter && self.race.is_waiting() && self.scheduler.has_untried(guide)
    }
}
