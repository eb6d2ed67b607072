//! What share of the effort each part deserves now, from the structure's priors and from how the run goes.

use super::MainLoop;
use crate::engine::relaxation::Decomposed;
use crate::engine::scheduler::Shares;
use crate::engine::{Guide, Phase, Run, SWEEPS_PER_BOUND, TreePrior};

/// The share of a tree that gives no bound, and beside a costly one that does, of heuristics that have stopped gaining.
const SPENT_SHARE: f64 = 0.3;
/// Under the clock, the tree waits for the prices for at most this many sweeps.
const SWEEPS_BEFORE_TREE: usize = 150;
/// A tree that seldom ends only raises the bound. Its share grows over this many rounds per block, in which solutions
/// gain most.
const ROUNDS_PER_BLOCK: f64 = 40.0;
/// Until there is a solution a cheap tree gets little, since the heuristics find one sooner, but only for so many rounds.
const SHARE_WITHOUT_SOLUTION: f64 = 0.1;
const ROUNDS_WITHOUT_SOLUTION: u64 = 1000;

impl MainLoop {
    pub(super) fn shares(&self, run: &Run, blocks: &Decomposed, guide: Guide<'_>) -> Shares {
        if self.is_last_call(run, guide) {
            return Shares { heuristics: 1.0, ..Shares::default() };
        }
        let coordination = self.ascent.share(run, self.at_stake(run));
        let tree = if self.is_tree_due(run, blocks) { self.tree_share(run, blocks) } else { 0.0 };
        let yield_to_tree =
            blocks.tuning.tree != TreePrior::Cheap && self.tree_leads(run) && self.scheduler.are_spent(guide);
        Shares {
            heuristics: if yield_to_tree { SPENT_SHARE } else { 1.0 },
            coordination,
            tree,
            backend: self.race.share(run) * (1.0 + coordination + tree),
            spare_threads: run.team.size() > 1
                && blocks.relaxation.is_light()
                && !blocks.tuning.is_timed_by_clock,
        }
    }

    /// Half of an iteration limit is kept for the back end. Before that takes over, each heuristic gets one attempt.
    pub(super) fn is_last_call(&self, run: &Run, guide: Guide<'_>) -> bool {
        let is_in_third_quarter = run.is_past_half() && run.iterations / 3 < run.iterations_left();
        is_in_third_quarter && self.race.is_waiting() && self.scheduler.has_untried(guide)
    }

    /// Whether the tree gives the bound, or has not had the time to.
    fn tree_leads(&self, run: &Run) -> bool {
        self.tree.is_young() || run.best.bound_by == Some(Phase::TreeSearch)
    }

    /// A node can cost as much as dozens of sweeps, which are better spent at the root first.
    fn is_tree_due(&self, run: &Run, blocks: &Decomposed) -> bool {
        let sweeps = self.ascent.sweeps();
        let has_no_bound_yet = blocks.tuning.tree != TreePrior::Cheap && sweeps < 3 * SWEEPS_PER_BOUND;
        let prices_go_first = has_no_bound_yet || self.ascent.is_gaining(self.at_stake(run));
        let waits = self.by_clock && sweeps < SWEEPS_BEFORE_TREE && prices_go_first;
        self.root().is_some() && self.has_tree(run) && !waits
    }

    fn tree_share(&self, run: &Run, blocks: &Decomposed) -> f64 {
        let rounds = self.scheduler.rounds;
        let by_progress = self.tree.share(rounds);
        match blocks.tuning.tree {
            TreePrior::Fixed(share) => share,
            _ if self.tree_seldom_ends() => {
                let elapsed = rounds as f64 / (ROUNDS_PER_BLOCK * blocks.relaxation.block_count() as f64);
                elapsed.min(1.0).powi(2) * if self.tree_leads(run) { 1.0 } else { SPENT_SHARE }
            }
            TreePrior::Costly if self.tree_leads(run) => by_progress.max(1.0),
            TreePrior::Costly => SPENT_SHARE,
            TreePrior::Cheap if run.best.incumbent.is_none() && rounds < ROUNDS_WITHOUT_SOLUTION => {
                by_progress.min(SHARE_WITHOUT_SOLUTION)
            }
            TreePrior::Cheap => by_progress,
        }
    }
}
