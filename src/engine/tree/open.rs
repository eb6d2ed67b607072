//! A thread's open nodes: a stack for the dive under way, and a heap by bound for those that wait.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::node::Node;

/// The greatest is the one with the least bound, and among those the newest.
struct Ranked(Node);

impl Ord for Ranked {
    fn cmp(&self, Self(other): &Self) -> Ordering {
        let Self(node) = self;
        other.bound.total_cmp(&node.bound).then(node.id.cmp(&other.id))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}

#[derive(Default)]
pub struct OpenNodes {
    /// From the shallowest to the deepest.
    pub dive: Vec<Node>,
    waiting: BinaryHeap<Ranked>,
}

impl OpenNodes {
    pub fn len(&self) -> usize {
        self.dive.len() + self.waiting.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Node> {
        self.dive.iter().chain(self.waiting())
    }

    /// In no order.
    pub fn waiting(&self) -> impl Iterator<Item = &Node> {
        self.waiting.iter().map(|Ranked(node)| node)
    }

    pub fn least_waiting_bound(&self) -> f64 {
        self.waiting.peek().map_or(f64::INFINITY, |Ranked(node)| node.bound)
    }

    /// The dive's deepest node, or else the best that waits.
    pub fn pop(&mut self) -> Option<Node> {
        self.dive.pop().or_else(|| self.pop_waiting())
    }

    pub fn pop_waiting(&mut self) -> Option<Node> {
        self.waiting.pop().map(|Ranked(node)| node)
    }

    pub fn take_waiting(&mut self, id: u64) -> Option<Node> {
        let mut all = std::mem::take(&mut self.waiting).into_vec();
        let taken = all.iter().position(|Ranked(node)| node.id == id).map(|place| all.swap_remove(place));
        self.waiting = all.into();
        taken.map(|Ranked(node)| node)
    }

    pub fn add_waiting(&mut self, node: Node) {
        self.waiting.push(Ranked(node));
    }

    pub fn end_dive(&mut self) {
        self.waiting.extend(self.dive.drain(..).map(Ranked));
    }

    pub fn bytes(&self) -> usize {
        self.iter().map(Node::bytes).sum()
    }

    /// Gives up the nodes that would be taken last, until the rest fit or only two are left. Returns their least bound.
    pub fn shrink_to(&mut self, bytes: usize) -> f64 {
        let mut held = self.bytes();
        let mut spare = self.len().saturating_sub(2);
        let mut least = f64::INFINITY;
        let mut gives_up = |node: &Node| {
            let is_too_much = held > bytes && spare > 0;
            if is_too_much {
                held -= node.bytes();
                spare -= 1;
                least = least.min(node.bound);
            }
            is_too_much
        };
        let mut worst_first = std::mem::take(&mut self.waiting).into_sorted_vec();
        worst_first.retain(|Ranked(node)| !gives_up(node));
        self.waiting = worst_first.into();
        self.dive.retain(|node| !gives_up(node));
        least
    }
}
