//! Lagrangian branch-and-bound, in the way that suits the core problem.

mod node;
mod open;
mod selector;
#[cfg(test)]
mod tests;
mod tuning;
mod worker;

pub use node::Visit;
pub use tuning::{NodeEffort, TreeTuning};

use self::node::{Goal, Node};
use self::open::OpenNodes;
use self::selector::Expansion;
use self::worker::Worker;
use super::best::Best;
use super::core::Candidate;
use super::relaxation::Relaxation;
use super::{ROUND, Root};
use crate::work::{Deadline, Team};

/// The most memory for open nodes. Among many ties a dive can be thousands of nodes deep.
const MOST_BYTES: usize = if cfg!(target_arch = "wasm32") { 50_000_000 } else { 300_000_000 };
/// Its end is in sight while it is expected within this many times the rounds so far.
const IN_SIGHT: f64 = 30.0;
/// A rising cutoff rises by at least this many units.
const LEAST_RISE: f64 = 0.1;

pub struct Tree {
    /// One of each for each thread.
    workers: Vec<Worker>,
    open: Vec<OpenNodes>,
    goal: Goal,
    /// The root's bound when the search began, and the rounds since.
    start: f64,
    rounds: u64,
    /// How far above the bound the next cutoff lies, and the nodes that the last one took.
    rise: f64,
    last_nodes: u64,
    /// Whether its last whole search left nodes that it could neither cut off nor split.
    is_stuck: bool,
    /// Whether it keeps its [visits](Self::take_visits). It then has a single cutoff.
    is_recorded: bool,
}

impl Default for Tree {
    fn default() -> Self {
        Self {
            workers: Vec::new(),
            open: Vec::new(),
            goal: Goal { cutoff: f64::NEG_INFINITY, reach: 0.0, overshoot: 0.0, fixing: true },
            start: 0.0,
            rounds: 0,
            rise: 0.0,
            last_nodes: 0,
            is_stuck: false,
            is_recorded: false,
        }
    }
}

impl Tree {
    pub fn recorded() -> Self {
        Self { is_recorded: true, ..Self::default() }
    }

    /// The nodes that have been processed since the last call.
    pub fn take_visits(&mut self) -> Vec<Visit> {
        self.workers.iter_mut().flat_map(|worker| &mut worker.visits).flat_map(std::mem::take).collect()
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
        if self.is_due_to_restart(root, best, cutoff) {
            self.restart(root, best, cutoff, team.size());
        }
        let TreeTuning { selector, reach, overshoot, .. } = root.core.tuning();
        self.goal.cutoff = self.goal.cutoff.min(cutoff);
        if let Some(reach) = reach {
            self.goal.reach = reach * root.unit;
            self.goal.overshoot = overshoot * root.unit;
        }
        self.rounds += 1;
        selector.share_out(&mut self.open);
        let has_room = self.limit_memory(root);

        let goal = self.goal;
        let mut for_first = Some(&mut *blocks);
        let threads = self.workers.iter_mut().zip(&mut self.open);
        let mut threads: Vec<_> = threads.map(|(worker, open)| (worker, open, for_first.take())).collect();
        team.map(&mut threads, |(worker, open, blocks)| {
            worker.begin_round(best.cost());
            while worker.tally.work < ROUND && !worker.has_reached(goal) {
                let Some(node) = open.pop() else { break };
                let blocks = blocks.as_deref_mut().map(|blocks| blocks as _);
                let children = worker.expand(node, goal, blocks, best.known.as_ref(), deadline);
                let has_children = !children.is_empty();
                open.dive.extend(children);
                // Short of memory, every search goes depth-first.
                if has_room {
                    let last = Expansion { has_children, cutoff: goal.cutoff };
                    selector.choose_next(open, last);
                }
            }
        });
        blocks.restrict(None);

        if self.is_exhausted() {
            self.is_stuck = self.bound(best) < self.goal.cutoff;
        }
        let iterations = self.workers.iter().map(|worker| worker.tally.iterations).sum();
        let found = self.workers.iter_mut().filter_map(|worker| worker.tally.found.take());
        (found.min_by(|a, b| a.cost.total_cmp(&b.cost)), iterations)
    }

    /// What it has proved, once all that it found has been offered.
    pub fn bound(&self, best: &Best) -> f64 {
        let of_closed = self.goal.cutoff.min(best.less_tolerance(self.floor()));
        self.nodes().map(|node| node.bound).fold(of_closed, f64::min)
    }

    /// How far the dual value is from settling the present cutoff by itself.
    pub fn gap(&self, value: f64) -> f64 {
        if self.goal.cutoff > value { self.goal.cutoff - value } else { f64::INFINITY }
    }

    /// Whether it can be expected to end within a multiple of the run's `rounds`.
    pub fn is_in_sight(&self, rounds: u64) -> bool {
        let expected = self.rounds as f64 / self.share_done().max(1e-12);
        self.floor() > self.goal.cutoff && expected <= IN_SIGHT * rounds as f64
    }

    /// The effort of its last round, in rounds. One large node can take many.
    pub fn effort(&self) -> f64 {
        self.workers.iter().map(|worker| worker.tally.work as f64 / ROUND as f64).fold(1.0, f64::max)
    }

    /// Whether searching again would only end as the last search did.
    pub fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.open.iter().flat_map(OpenNodes::iter)
    }

    pub fn is_exhausted(&self) -> bool {
        self.nodes().next().is_none()
    }

    /// The least bound of the nodes that were left without being cut off.
    fn floor(&self) -> f64 {
        self.workers.iter().map(|worker| worker.tally.floor).fold(f64::INFINITY, f64::min)
    }

    /// How much is done, going by the nodes' shares or by the bound. Effort grows far faster than the bound.
    fn share_done(&self) -> f64 {
        let mut share_open = 0.0;
        let mut least = self.goal.cutoff;
        for node in self.nodes() {
            share_open += node.share;
            least = least.min(node.bound);
        }
        let share_of_gap = (least - self.start) / (self.goal.cutoff - self.start);
        (1.0f64 - share_open).max(share_of_gap.powi(4))
    }

    fn is_due_to_restart(&self, root: &Root, best: &Best, cutoff: f64) -> bool {
        let left = |bound: f64| self.goal.cutoff - bound;
        // Better prices have halved what is left to prove, and less than half of the tree is done.
        let is_outdated = left(root.penalties.bound) < left(self.start) / 2.0 && self.share_done() < 0.5;
        let has_first_solution = self.goal.cutoff >= best.ceiling && cutoff < best.ceiling;
        let is_over = self.is_exhausted() || self.goal.cutoff < best.bound;
        is_over || is_outdated || has_first_solution
    }

    /// The next of the rising cutoffs. Their trees should grow by a steady factor, so that the last one dominates.
    fn next_cutoff(&mut self, root: &Root, best: &Best) -> f64 {
        let step = best.step.unwrap_or(0.0);
        let least = LEAST_RISE * root.unit;
        if self.rounds > 0 && self.is_exhausted() {
            let nodes = self.workers.iter().map(|worker| worker.tally.nodes).sum();
            let has_doubled = nodes >= 2 * self.last_nodes + 2;
            self.last_nodes = nodes;
            self.rise = if has_doubled {
                (0.5 * self.rise - step.max(least)).max(0.0)
            } else {
                2.0 * self.rise + step.max(least)
            };
        }
        let bound = best.bound.max(root.penalties.bound.min(best.cost()));
        best.just_above(best.round_up(bound + self.rise.max(if step > least { 0.0 } else { least })))
    }

    fn restart(&mut self, root: &Root, best: &Best, mut cutoff: f64, threads: usize) {
        let tuning = root.core.tuning();
        if tuning.reach.is_none() && !self.is_recorded {
            cutoff = self.next_cutoff(root, best).min(cutoff);
        }
        self.goal = Goal {
            cutoff,
            reach: f64::INFINITY,
            overshoot: tuning.overshoot * root.unit,
            fixing: root.fixing,
        };
        self.start = root.penalties.bound;
        self.rounds = 0;
        // The workers keep what they have learnt.
        self.workers.resize_with(threads, Worker::default);
        for (number, worker) in self.workers.iter_mut().enumerate() {
            worker.begin_tree(number, threads);
            worker.visits = self.is_recorded.then(Vec::new);
        }
        self.open = (0..threads).map(|_| OpenNodes::default()).collect();
        self.open[0].dive.push(Node::root(root));
    }

    /// Gives up the nodes that do not fit, whose bounds then stand. Returns whether there is room to spare.
    fn limit_memory(&mut self, root: &Root) -> bool {
        let allowance = MOST_BYTES.saturating_sub(root.core.shared_bytes()) / self.open.len();
        let mut has_room = true;
        for (worker, open) in self.workers.iter_mut().zip(&mut self.open) {
            let held = open.bytes();
            has_room &= held < allowance / 5 * 4;
            if held > allowance {
                worker.tally.floor = worker.tally.floor.min(open.shrink_to(allowance));
            }
        }
        has_room
    }
}
