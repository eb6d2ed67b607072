//! Lagrangian branch-and-bound, in the [`Strategy`] that suits the core problem.

mod node;

use self::node::{Goal, Node, Worker};
use super::core::{Candidate, Strategy};
use super::{Best, ROUND, Root};
use crate::relaxation::Relaxation;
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
/// Multipliers aim this many of the root's units past the cutoff, so that they get there.
const OVERSHOOT: f64 = 0.7;
/// A best-first node's multipliers aim at most this many units above its bound, and that many past that.
const REACH: (f64, f64) = (1.0, 0.1);
/// Without dives, a node has to get far in its own steps.
const FAR_REACH: f64 = 2.5;
/// A dive is left when its bound has risen this share of the way to the cutoff. For so many nodes in so many it is
/// not, since solutions lie at the end of dives.
const STRAY: f64 = 0.2;
const FULL_DIVES: (u64, u64) = (150, 1000);
/// A rising cutoff rises by at least this many units.
const LEAST_RISE: f64 = 0.1;

pub struct Tree {
    /// Each thread's means and its open nodes.
    threads: Vec<(Worker, Vec<Node>)>,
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
        self.open().fold(self.goal.cutoff.min(best.wary(self.floor())), |least, node| least.min(node.bound))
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
        let cutoff = if root.core.strategy() == Strategy::RisingCutoffs {
            self.next_cutoff(root, best).min(cutoff)
        } else {
            cutoff
        };
        self.goal =
            Goal { cutoff, reach: f64::INFINITY, overshoot: OVERSHOOT * root.unit, fixing: root.fixing };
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
        let strategy = root.core.strategy();
        if strategy != Strategy::RisingCutoffs {
            let reach = if strategy == Strategy::Diving { REACH.0 } else { FAR_REACH };
            (self.goal.reach, self.goal.overshoot) = (reach * root.unit, REACH.1 * root.unit);
        }
        self.rounds += 1;
        match strategy {
            Strategy::Diving => self.share_out_packings(),
            Strategy::RisingCutoffs => self.share_out_shallowest(),
            Strategy::BestFirst => self.deal(),
        }
        let (goal, best_first) = (self.goal, self.limit_memory() && strategy != Strategy::RisingCutoffs);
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
                // A dive goes on unless it has ended, or has left the least bound far behind.
                let least = best_first
                    .then(|| (0..open.len()).rev().min_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound)))
                    .flatten();
                if let Some((least, last)) = least.zip(open.len().checked_sub(1)) {
                    let has_strayed =
                        open[last].bound - open[least].bound > STRAY * (goal.cutoff - open[least].bound);
                    if open.len() == known
                        || strategy == Strategy::BestFirst
                        || (has_strayed && worker.tally.nodes % FULL_DIVES.1 >= FULL_DIVES.0)
                    {
                        open.swap(least, last);
                    }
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

    /// Only the first thread has the blocks. The others get its best nodes that have become packings.
    fn share_out_packings(&mut self) {
        let Some(((_, first), others)) = self.threads.split_first_mut() else { return };
        for (_, open) in others {
            let least = open.iter().fold(f64::INFINITY, |least, node| least.min(node.bound));
            let fits = |&place: &usize| {
                first[place].core.as_packing().is_some() && (open.len() < 4 || first[place].bound < least)
            };
            let best = (0..first.len().saturating_sub(1))
                .filter(fits)
                .min_by(|&a, &b| first[a].bound.total_cmp(&first[b].bound));
            match best {
                Some(best) => open.insert(0, first.remove(best)),
                None if open.len() > 2 * first.len() + 1 => first.insert(0, open.remove(0)),
                None => {}
            }
        }
    }

    /// Deals the nodes out in turn, so that each thread has the best of them last.
    fn deal(&mut self) {
        let mut all: Vec<Node> = self.threads.iter_mut().flat_map(|thread| thread.1.drain(..)).collect();
        all.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        let turns = (0..self.threads.len()).cycle();
        all.into_iter().zip(turns).for_each(|(node, turn)| self.threads[turn].1.push(node));
    }

    /// Gives threads that are running out of nodes the shallowest ones of the thread with the most.
    fn share_out_shallowest(&mut self) {
        for poor in 0..self.threads.len() {
            let rich =
                (0..self.threads.len()).max_by_key(|&other| self.threads[other].1.len()).unwrap_or(poor);
            if self.threads[poor].1.len() < 3 && self.threads[rich].1.len() > self.threads[poor].1.len() + 1 {
                let node = self.threads[rich].1.remove(0);
                self.threads[poor].1.insert(0, node);
            }
        }
    }
}
