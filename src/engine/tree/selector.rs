//! Node selection: which thread gets which open nodes, and which of them it takes next.

use super::open::OpenNodes;

/// A dive is left when its bound has risen this share of the way to the cutoff.
const STRAY: f64 = 0.2;
/// A thread with fewer open nodes is given one.
const FEW_NODES: usize = 3;

/// What came of the node that a thread has just processed.
#[derive(Clone, Copy)]
pub struct Expansion {
    pub has_children: bool,
    pub cutoff: f64,
}

pub trait NodeSelector: Sync {
    /// Moves open nodes between the threads, before each round.
    fn share_out(&self, threads: &mut [OpenNodes]);

    /// Decides whether the dive goes on. The last node's children have just been added to it.
    fn choose_next(&self, open: &mut OpenNodes, last: Expansion);
}

/// Best-first, with dives for solutions.
pub struct Diving;

impl NodeSelector for Diving {
    /// Only the first thread has the blocks. The others get its best nodes that need none.
    fn share_out(&self, threads: &mut [OpenNodes]) {
        let Some((first, others)) = threads.split_first_mut() else { return };
        for other in others {
            let wanted = if other.len() <= FEW_NODES { f64::INFINITY } else { other.least_waiting_bound() };
            let movable = first.waiting().filter(|node| node.bound < wanted && !node.core.needs_blocks());
            let best = movable.min_by(|a, b| a.bound.total_cmp(&b.bound)).map(|node| node.id);
            if let Some(node) = best.filter(|_| first.len() > 1).and_then(|id| first.take_waiting(id)) {
                other.add_waiting(node);
            } else if other.len() > 2 * first.len() + 1
                && let Some(node) = other.pop_waiting()
            {
                first.add_waiting(node);
            }
        }
    }

    /// A dive goes on unless it has ended, or has left the least bound far behind.
    fn choose_next(&self, open: &mut OpenNodes, last: Expansion) {
        let child = open.dive.pop_if(|_| last.has_children);
        open.end_dive();
        let Some(child) = child else { return };
        let least = open.least_waiting_bound().min(child.bound);
        let has_strayed = child.bound - least > STRAY * (last.cutoff - least);
        if has_strayed {
            open.add_waiting(child);
        } else {
            open.dive.push(child);
        }
    }
}

pub struct BestFirst;

impl NodeSelector for BestFirst {
    /// Deals the nodes out in turn, so that each thread has some of the best.
    fn share_out(&self, threads: &mut [OpenNodes]) {
        if threads.len() == 1 {
            return;
        }
        let mut all = OpenNodes::default();
        for open in &mut *threads {
            while let Some(node) = open.pop() {
                all.add_waiting(node);
            }
        }
        for (number, node) in std::iter::from_fn(|| all.pop()).enumerate() {
            threads[number % threads.len()].add_waiting(node);
        }
    }

    fn choose_next(&self, open: &mut OpenNodes, _: Expansion) {
        open.end_dive();
    }
}

/// One dive without end, in which no node ever waits.
pub struct DepthFirst;

impl NodeSelector for DepthFirst {
    /// Gives threads that are running out of nodes the shallowest ones of the thread with the most.
    fn share_out(&self, threads: &mut [OpenNodes]) {
        for poor in 0..threads.len() {
            let rich = (0..threads.len()).max_by_key(|&other| threads[other].len()).unwrap_or(poor);
            if threads[poor].len() < FEW_NODES && threads[rich].dive.len() > threads[poor].len() + 1 {
                let node = threads[rich].dive.remove(0);
                threads[poor].dive.insert(0, node);
            }
        }
    }

    fn choose_next(&self, _: &mut OpenNodes, _: Expansion) {}
}
