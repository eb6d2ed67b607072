//! The tuned numbers of routing. Near them, the results on half of Solomon's and Augerat's instances are flat.

use std::ops::Range;

pub struct RoutingTuning {
    /// The range of a label's first resource is cut into so many parts.
    pub buckets: usize,
    /// The most routes that one pass of labelling gives the master.
    pub routes_per_pass: usize,
    /// A round adds at most so many cuts of each kind. More at once can make labelling far slower.
    pub cuts_per_round: usize,
    /// A cut that is broken by less gains too little. So does a branching on a flow that is about as near to whole.
    pub least_violation: f64,
    /// The tree's share of the effort, beside 1 for the heuristics.
    pub tree_share: f64,
    /// About so many customers are removed and reinserted in one move.
    pub removed_customers: usize,
    /// Annealing cools from the end of this range to its start, in arcs to a nearest neighbour.
    pub temperatures: Range<f64>,
}

pub const TUNING: RoutingTuning = RoutingTuning {
    buckets: 100,
    routes_per_pass: 30,
    cuts_per_round: 10,
    least_violation: 0.05,
    tree_share: 3.0,
    removed_customers: 10,
    temperatures: 0.05..2.5,
};
