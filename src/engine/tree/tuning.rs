//! What a core problem says of how it is to be searched.

use super::selector::{BestFirst, DepthFirst, Diving, NodeSelector};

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

/// A node gets up to so many stretches of so many steps. Their length is damped after each that gains nothing.
pub struct NodeEffort {
    pub steps: usize,
    pub stretches: usize,
    pub damping: f64,
}

impl Default for NodeEffort {
    /// With 20 steps and a damping of 0.8, location and network models take several times as long.
    fn default() -> Self {
        Self { steps: 30, stretches: 5, damping: 0.9 }
    }
}
