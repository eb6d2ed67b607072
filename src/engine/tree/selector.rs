//! Node selection: which thread gets which open nodes, and which of them it takes next.

use super::node::{Node, Worker};

/// A dive is left when its bound has risen this share of the way to the cutoff.
const STRAY: f64 = 0.2;
/// Solutions lie at the end of dives. So the first nodes of each period are spent on dives that are never left.
const FULL_DIVE_NODES: u64 = 150;
const DIVE_PERIOD: u64 = 1000;

/// A thread's means and its open nodes, of which it takes the last.
pub type Thread = (Worker, Vec<Node>);

/// What came of the node that a thread has just processed.
#[derive(Clone, Copy)]
pub struct Expansion {
    pub has_children: bool,
    /// The thread's nodes so far.
    pub nodes: u64,
    pub cutoff: f64,
}

pub trait NodeSelector: Sync {
    /// Moves open nodes between the threads, before each round.
    fn share_out(&self, threads: &mut [Thread]);

    /// Puts the node to take next last. The children of the last one are there now.
    fn choose_next(&self, open: &mut [Node], last: Expansion);
}

/// The place of the newest node with the least bound.
fn least_bound(open: &[Node]) -> Option<usize> {
    (0..open.len()).rev().min_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound))
}

/// Best-first, with dives for solutions.
pub struct Diving;

impl NodeSelector for Diving {
    /// Only the first thread has the blocks. The others get its best nodes that need none.
    fn share_out(&self, threads: &mut [Thread]) {
        let Some(((_, first), others)) = threads.split_first_mut() else { return };
        for (_, open) in others {
            let least = open.iter().fold(f64::INFINITY, |least, node| least.min(node.bound));
            let fits = |&place: &usize| {
                !first[place].core.needs_blocks() && (open.len() < 4 || first[place].bound < least)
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

    /// A dive goes on unless it has ended, or has left the least bound far behind.
    fn choose_next(&self, open: &mut [Node], last: Expansion) {
        let Some(least) = least_bound(open) else { return };
        let top = open.len() - 1;
        let has_strayed = open[top].bound - open[least].bound > STRAY * (last.cutoff - open[least].bound);
        let may_leave = last.nodes % DIVE_PERIOD >= FULL_DIVE_NODES;
        if !last.has_children || (has_strayed && may_leave) {
            open.swap(least, top);
        }
    }
}

pub struct BestFirst;

impl NodeSelector for BestFirst {
    /// Deals the nodes out in turn, so that each thread has the best of them last.
    fn share_out(&self, threads: &mut [Thread]) {
        let mut all: Vec<Node> = threads.iter_mut().flat_map(|(_, open)| open.drain(..)).collect();
        all.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        for (number, node) in all.into_iter().enumerate() {
            let (_, open) = &mut threads[number % threads.len()];
            open.push(node);
        }
    }

    fn choose_next(&self, open: &mut [Node], _: Expansion) {
        if let Some(least) = least_bound(open) {
            open.swap(least, open.len() - 1);
        }
    }
}

pub struct DepthFirst;

impl NodeSelector for DepthFirst {
    /// Gives threads that are running out of nodes the shallowest ones of the thread with the most.
    fn share_out(&self, threads: &mut [Thread]) {
        for poor in 0..threads.len() {
            let rich = (0..threads.len()).max_by_key(|&other| threads[other].1.len()).unwrap_or(poor);
            if threads[poor].1.len() < 3 && threads[rich].1.len() > threads[poor].1.len() + 1 {
                let node = threads[rich].1.remove(0);
                threads[poor].1.insert(0, node);
            }
        }
    }

    fn choose_next(&self, _: &mut [Node], _: Expansion) {}
}
