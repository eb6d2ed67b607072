//! Lagrangian branch-and-bound, in the way that suits the core problem.

mod node;
mod selector;

pub use node::NodeEffort;
pub use selector::{BestFirst, DepthFirst, Diving, NodeSelector};

use self::node::{Goal, Node};
use self::selector::{Expansion, Thread};
use super::best::Best;
use super::core::Candidate;
use super::fixing::Root;
use super::heuristic::ROUND;
use super::relaxation::Relaxation;
use crate::work::{Deadline, Team};

/// The most memory for open nodes. Among many ties a dive can be thousands of nodes deep.
const MOST_BYTES: usize = if cfg!(target_arch = "wasm32") { 50_000_000 } else { 300_000_000 };
/// The tree starts anew when better prices have cut what is left to prove to this share, unless it is that far done.
const OUTDATED: f64 = 0.6;
const WORTH_FINISHING: f64 = 0.3;
/// Its share of the effort while it is expected to end within `IN_SIGHT` times the rounds so far, and otherwise.
const SHARES: (f64, f64) = (1.5, 0.11);
const IN_SIGHT: f64 = 30.0;
/// It is too early to tell for this many rounds.
const FIRST_ROUNDS: u64 = 10;
/// A rising cutoff rises by at least this many units.
const LEAST_RISE: f64 = 0.1;

/// How the tree searches a core problem.
#[derive(Clone, Copy)]
pub struct TreeTuning {
    pub selector: &'static dyn NodeSelector,
    /// Given if a node's multipliers aim at most this many of the root's units above its bound. Otherwise they aim at
    /// a cutoff that rises from the bound, and each tree that is exhausted raises the bound (Posta, Ferland and Michelon, 2012).
    pub reach: Option<f64>,
    /// They aim this many units further, so that they get there.
    pub overshoot: f64,
    /// Whether it mostly serves to raise the bound, and heuristics find the solutions.
    pub seldom_ends: bool,
}

impl TreeTuning {
    /// For nodes that are costly, and need the run's blocks.
    pub const DIVING: Self = Self { selector: &Diving, reach: Some(1.0), overshoot: 0.1, seldom_ends: false };
    /// For nodes that are cheap, and far cheaper under a low cutoff.
    pub const RISING_CUTOFFS: Self =
        Self { selector: &DepthFirst, reach: None, overshoot: 0.7, seldom_ends: false };
    /// Without dives, a node has to get far in its own steps.
    pub const BEST_FIRST: Self =
        Self { selector: &BestFirst, reach: Some(2.5), overshoot: 0.1, seldom_ends: true };
}

pub struct Tree {
    threads: Vec<Thread>,
    goal: Goal,
    /// The root's bound when the search began, and the rounds since.
    start: f64,
    rounds: u64,
    /// How far above the bound the next cutoff lies, and the nodes that the last one took.
    rise: f64,
    last_nodes: u64,
    /// Whether its last whole search left nodes that it could neither cut off nor split.
    is_stuck: bool,
}

impl Default for Tree {
    fn default() -> Self {
        let goal = Goal { cutoff: f64::NEG_INFINITY, reach: 0.0, overshoot: 0.0, fixing: true };
        Self { threads: Vec::new(), goal, start: 0.0, rounds: 0, rise: 0.0, last_nodes: 0, is_stuck: false }
    }
}

impl Tree {
    fn open(&self) -> impl Iterator<Item = &Node> {
        self.threads.iter().flat_map(|thread| &thread.1)
    }

    fn floor(&self) -> f64 {
        self.threads.iter().fold(f64::INFINITY, |least, thread| least.min(thread.0.tally.floor))
    }

    /// What it has proved, once all that it found has been offered.
    pub fn bound(&self, best: &Best) -> f64 {
        self.open().fold(self.goal.cutoff.min(best.less_tolerance(self.floor())), |least, node| {
            least.min(node.bound)
        })
    }

    /// How far the dual value is from settling the present cutoff by itself.
    pub fn gap(&self, value: f64) -> f64 {
        if self.goal.cutoff > value { self.goal.cutoff - value } else { f64::INFINITY }
    }

    /// How much is done, going by the nodes' shares or by the bound. Effort grows far faster than the bound.
    fn share_done(&self) -> f64 {
        let (open, least) = self
            .open()
            .fold((0.0, self.goal.cutoff), |(sum, least), node| (sum + node.share, least.min(node.bound)));
        (1.0f64 - open).max(((least - self.start) / (self.goal.cutoff - self.start)).powi(4))
    }

    /// Whether it can be expected to end within a multiple of the run's `rounds`.
    pub fn is_in_sight(&self, rounds: u64) -> bool {
        let expected = self.rounds as f64 / self.share_done().max(1e-12);
        self.floor() > self.goal.cutoff && (self.rounds < FIRST_ROUNDS || expected < IN_SIGHT * rounds as f64)
    }

    /// The effort of its last round, in rounds. One node of a large shop takes many.
    pub fn effort(&self) -> f64 {
        self.threads.iter().map(|thread| thread.0.tally.work as f64 / ROUND as f64).fold(1.0, f64::max)
    }

    /// Whether searching again would only end as the last search did.
    pub fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    pub fn is_young(&self) -> bool {
        self.rounds < 3 * FIRST_ROUNDS
    }

    pub fn share(&self, rounds: u64) -> f64 {
        if self.is_in_sight(rounds) { SHARES.0 } else { SHARES.1 }
    }

    /// The next of the rising cutoffs. Their trees should grow by a steady factor, so that the last one dominates.
    fn next_cutoff(&mut self, root: &Root, best: &Best) -> f64 {
        let (step, least) = (best.step.unwrap_or(0.0), LEAST_RISE * root.unit);
        if self.rounds > 0 && self.open().next().is_none() {
            let nodes = self.threads.iter().map(|thread| thread.0.tally.nodes).sum();
            let grew = nodes >= 2 * std::mem::replace(&mut self.last_nodes, nodes) + 2;
            self.rise = if grew {
                (0.5 * self.rise - step.max(least)).max(0.0)
            } else {
                2.0 * self.rise + step.max(least)
            };
        }
        let bound = best.bound.max(root.penalties.bound.min(best.cost()));
        best.just_above(best.round_up(bound + self.rise.max(if step > least { 0.0 } else { least })))
    }

    fn restart(&mut self, root: &Root, best: &Best, cutoff: f64, threads: usize) {
        let cutoff = if root.core.tuning().reach.is_none() {
            self.next_cutoff(root, best).min(cutoff)
        } else {
            cutoff
        };
        self.goal = Goal {
            cutoff,
            reach: f64::INFINITY,
            overshoot: root.core.tuning().overshoot * root.unit,
            fixing: root.fixing,
        };
        (self.start, self.rounds) = (root.penalties.bound, 0);
        self.threads.resize_with(threads, Default::default);
        for (worker, open) in &mut self.threads {
            (worker.tally.nodes, worker.tally.floor) = (0, f64::INFINITY);
            open.clear();
        }
        self.threads[0].1.push(Node {
            core: root.core.clone(),
            multipliers: root.multipliers.clone(),
            bound: self.start,
            share: 1.0,
            origin: None,
        });
    }

    /// One round of search for solutions within `cutoff`. Returns the best one met, and the iterations made.
    pub fn search(
        &mut self,
        root: &Root,
        best: &Best,
        cutoff: f64,
        blocks: &mut dyn Relaxation,
        team: &Team,
        deadline: &Deadline,
    ) -> (Option<Candidate>, u64) {
        let left = |bound: f64| self.goal.cutoff - bound;
        let outdated =
            left(root.penalties.bound) < OUTDATED * left(self.start) && self.share_done() < WORTH_FINISHING;
        let first_solution = self.goal.cutoff >= best.ceiling && cutoff < best.ceiling;
        if self.open().next().is_none() || self.goal.cutoff < best.bound || outdated || first_solution {
            self.restart(root, best, cutoff, team.size());
        }
        self.goal.cutoff = self.goal.cutoff.min(cutoff);
        let TreeTuning { selector, reach, overshoot, .. } = root.core.tuning();
        if let Some(reach) = reach {
            self.goal.reach = reach * root.unit;
            self.goal.overshoot = overshoot * root.unit;
        }
        self.rounds += 1;
        selector.share_out(&mut self.threads);
        let goal = self.goal;
        let has_room = self.limit_memory();
        let mut lent = Some(&mut *blocks);
        let mut threads: Vec<_> = self.threads.iter_mut().map(|thread| (thread, lent.take())).collect();
        let results = team.map(&mut threads, |((worker, open), blocks)| {
            (worker.tally.work, worker.tally.incumbent) = (0, best.cost());
            while worker.tally.work < ROUND
                && worker.tally.found.as_ref().is_none_or(|found| found.cost > goal.cutoff)
            {
                let Some(node) = open.pop() else { break };
                let known = open.len();
                if goal.admits(node.bound) {
                    worker.expand(
                        node,
                        goal,
                        blocks.as_deref_mut().map(|blocks| blocks as _),
                        best.known.as_ref(),
                        deadline,
                        open,
                    );
                }
                // Short of memory, every search goes depth-first.
                if has_room {
                    let last = Expansion {
                        has_children: open.len() > known,
                        nodes: worker.tally.nodes,
                        cutoff: goal.cutoff,
                    };
                    selector.choose_next(open, last);
                }
            }
            (worker.tally.found.take(), std::mem::take(&mut worker.tally.iterations))
        });
        blocks.restrict(None);
        if self.open().next().is_none() {
            self.is_stuck = self.bound(best) < self.goal.cutoff;
        }
        let iterations = results.iter().map(|result| result.1).sum();
        (
            results.into_iter().filter_map(|result| result.0).min_by(|a, b| a.cost.total_cmp(&b.cost)),
            iterations,
        )
    }

    /// Gives up the oldest nodes that do not fit, whose bounds then stand. Returns whether there is room to spare.
    fn limit_memory(&mut self) -> bool {
        let (allowance, mut roomy) = (MOST_BYTES / self.threads.len(), true);
        for (worker, open) in &mut self.threads {
            let mut held = 0;
            let fits = |node: &&Node| {
                held += node.core.bytes() + 8 * node.multipliers.len();
                held <= allowance
            };
            let dropped = open.len().saturating_sub(open.iter().rev().take_while(fits).count().max(2));
            worker.tally.floor =
                open.drain(..dropped).fold(worker.tally.floor, |least, node| least.min(node.bound));
            roomy &= 5 * held < 4 * allowance;
        }
        roomy
    }
}
