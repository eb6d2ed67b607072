//! Depth-first search for a solution that costs at most a given amount, shared among threads.

use super::node::{Node, Prover, Question};
use crate::oracle::packing::{Choice, Packing};
use crate::work::{Deadline, Team};

/// The most items in all open nodes: about 50 MB. Among many ties a dive can be thousands of nodes deep.
const MOST_ITEMS: usize = 1_200_000;

pub struct Tree {
    /// Each thread's means and its open nodes.
    searchers: Vec<(Prover, Vec<Node>)>,
    question: Question,
    /// Whether nodes were given up for lack of memory, so that the search can find but not prove.
    pub lossy: bool,
}

impl Tree {
    pub fn new(threads: usize) -> Self {
        let searchers = (0..threads).map(|_| Default::default()).collect();
        Self {
            searchers,
            question: Question { cutoff: f64::NEG_INFINITY, overshoot: 0.0, fixing: true },
            lossy: false,
        }
    }

    /// Drops the open nodes, and asks whether `packing` has a solution within the cutoff.
    pub fn ask(&mut self, packing: Packing, prices: Vec<f64>, question: Question) {
        (self.question, self.lossy) = (question, false);
        for (prover, stack) in &mut self.searchers {
            prover.nodes = 0;
            stack.clear();
        }
        self.searchers[0].1.push(Node { packing, prices, depth: 0, share: 1.0 });
    }

    /// Narrows the question. What has been ruled out stays ruled out.
    pub fn lower_cutoff(&mut self, cutoff: f64) {
        self.question.cutoff = self.question.cutoff.min(cutoff);
    }

    pub fn cutoff(&self) -> f64 {
        self.question.cutoff
    }

    /// Whether no node is left. Unless the tree is lossy, every solution within the cutoff has then been returned
    /// or beaten by one that was.
    pub fn is_exhausted(&self) -> bool {
        self.searchers.iter().all(|searcher| searcher.1.is_empty())
    }

    /// How much of the tree is done, if each branching halves what is left.
    pub fn share_done(&self) -> f64 {
        1.0 - self.searchers.iter().flat_map(|searcher| &searcher.1).map(|node| node.share).sum::<f64>()
    }

    /// The nodes that the current question has taken.
    pub fn nodes(&self) -> u64 {
        self.searchers.iter().map(|searcher| searcher.0.nodes).sum()
    }

    /// Searches for `work` units on each thread, and returns the cheapest solution met and the price updates made.
    pub fn search(&mut self, team: &Team, work: u64, deadline: &Deadline) -> (Option<Choice>, u64) {
        self.share_out();
        self.limit_memory();
        let question = self.question;
        let found = team.map(&mut self.searchers, |(prover, stack)| {
            let end = prover.knapsack.work + work;
            while prover.knapsack.work < end
                && prover.found.as_ref().is_none_or(|found| found.cost > question.cutoff)
                && let Some(node) = stack.pop()
            {
                prover.expand(node, question, deadline, stack);
            }
            prover.found.take()
        });
        let iterations =
            self.searchers.iter_mut().map(|searcher| std::mem::take(&mut searcher.0.iterations)).sum();
        (found.into_iter().flatten().min_by(|a, b| a.cost.total_cmp(&b.cost)), iterations)
    }

    fn limit_memory(&mut self) {
        let allowance = MOST_ITEMS / self.searchers.len();
        for (_, stack) in &mut self.searchers {
            let mut held = 0;
            let fits = |node: &&Node| {
                held += node.packing.items() + node.packing.rows.len() + node.packing.settled.len() / 4;
                held <= allowance
            };
            let dropped = stack.len().saturating_sub(stack.iter().rev().take_while(fits).count().max(2));
            self.lossy |= dropped > 0;
            stack.drain(..dropped);
        }
    }

    /// Gives threads that are running out of nodes the shallowest ones of the thread with the most.
    fn share_out(&mut self) {
        for poor in 0..self.searchers.len() {
            let rich =
                (0..self.searchers.len()).max_by_key(|&other| self.searchers[other].1.len()).unwrap_or(poor);
            if self.searchers[poor].1.len() < 3
                && self.searchers[rich].1.len() > self.searchers[poor].1.len() + 1
            {
                let node = self.searchers[rich].1.remove(0);
                self.searchers[poor].1.insert(0, node);
            }
        }
    }
}
