//! Which parts can work now. How much each then gets follows from its prior and from its gains.

use super::MainLoop;
use crate::engine::relaxation::Decomposed;
use crate::engine::scheduler::{Claims, Prior};
use crate::engine::{Guide, Part, Run};

impl MainLoop {
    pub(super) fn claims(&self, run: &Run, blocks: &Decomposed, guide: Guide<'_>) -> Claims {
        let priors = blocks.properties.priors;
        if self.is_last_call(run, guide) {
            return Claims { heuristics: priors.heuristics, ..Claims::default() };
        }
        let leaves_threads_idle = blocks.relaxation.is_light() && !blocks.properties.is_timed_by_clock;
        Claims {
            heuristics: priors.heuristics,
            coordination: if run.settings.has(Part::Prices) { Prior::UNKNOWN } else { Prior::NONE },
            tree: if self.has_tree(run) && self.root().is_some() { priors.tree } else { Prior::NONE },
            backend: self.race.share(run),
            spare_threads: run.team.size() > 1 && leaves_threads_idle,
        }
    }

    /// Half of an iteration limit is kept for the back end. Before that takes over, each heuristic gets one attempt.
    pub(super) fn is_last_call(&self, run: &Run, guide: Guide<'_>) -> bool {
        let is_in_third_quarter = run.is_past_half() && run.iterations / 3 < run.iterations_left();
        is_in_third_quarter && self.race.is_waiting() && self.scheduler.has_untried(guide)
    }
}
