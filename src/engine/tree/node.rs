//! A node of the tree, and what the search is after.

use std::sync::Arc;

use crate::engine::Root;
use crate::engine::core::{Core, Decision, Fix, Split};

pub struct Node {
    /// Unique in its tree, and 0 for the root. Those of one thread grow with time.
    pub id: u64,
    pub core: Arc<dyn Core>,
    /// To start from.
    pub multipliers: Vec<f64>,
    pub bound: f64,
    /// Its share of the whole tree, if each branching halves that.
    pub share: f64,
    /// The branching that made it and its own side of that, until it has been priced.
    pub origin: Option<(Split, Fix)>,
}

impl Node {
    pub fn root(root: &Root) -> Self {
        Self {
            id: 0,
            core: root.core.clone(),
            multipliers: root.multipliers.clone(),
            bound: root.penalties.bound,
            share: 1.0,
            origin: None,
        }
    }

    /// The memory that it alone holds.
    pub fn bytes(&self) -> usize {
        let of_core = size_of_val(&*self.core) + self.core.bytes();
        size_of::<Self>() + of_core + self.multipliers.capacity() * size_of::<f64>()
    }
}

/// What a certificate needs of a node that has been processed.
pub struct Visit {
    pub id: u64,
    /// By coupling row. They give its bound and, unless that has closed it, its fixings.
    pub multipliers: Vec<(usize, f64)>,
    pub has_fixings: bool,
    /// Without one it is closed, or its only child is what the fixings have left.
    pub decision: Option<Decision>,
    pub children: Vec<u64>,
}

/// What the search is after: solutions that cost at most `cutoff`.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub cutoff: f64,
    /// The multipliers aim at the cutoff, or at most `reach` above the node's bound, and `overshoot` past that.
    pub reach: f64,
    pub overshoot: f64,
    pub fixing: bool,
}

impl Goal {
    /// Whether a node with this bound may hold such a solution. The cutoff too is infinite while there is none.
    pub fn admits(&self, bound: f64) -> bool {
        bound <= self.cutoff && bound < f64::INFINITY
    }
}
