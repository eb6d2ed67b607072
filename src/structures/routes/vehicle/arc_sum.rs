//! A row's binaries as weights on the arcs, and how little those can add up to along one route.

use std::collections::BTreeMap;

use super::carry::{Inequality, least_term};
use super::network::{DEPOT, Network, NetworkArc};
use crate::model::Model;

/// The arcs' weights and the inequality's other columns add up to at most `limit`.
pub struct ArcSum {
    /// Without zeros.
    pub weights: BTreeMap<usize, f64>,
    /// Binaries that are no arcs have been moved here, at their most lenient.
    pub limit: f64,
}

/// A route leaves and enters each vertex at most once. For either end, the least weight at each vertex that has one.
pub struct Least {
    by_end: [BTreeMap<usize, f64>; 2],
    totals: [f64; 2],
}

impl ArcSum {
    pub fn new(block: &Model, network: &Network, inequality: &Inequality) -> Self {
        let mut sum = Self { weights: BTreeMap::new(), limit: inequality.limit };
        for &(column, value) in &inequality.flags {
            if network.arcs_of[column].is_empty() {
                sum.limit -= least_term(block, (column, value));
            }
            for &arc in &network.arcs_of[column] {
                *sum.weights.entry(arc).or_default() += value;
            }
        }
        sum.weights.retain(|_, weight| *weight != 0.0);
        sum
    }

    pub fn weight(&self, arc: usize) -> f64 {
        self.weights.get(&arc).copied().unwrap_or(0.0)
    }

    /// Whether it rules out any two of these arcs together, even in solutions that are no routes.
    pub fn allows_only_one_of(&self, arcs: &[usize]) -> bool {
        arcs.iter().all(|&arc| self.weight(arc) > 0.0 && self.weight(arc) >= 0.99 * self.limit)
            && self.weights.values().all(|&weight| weight > 0.0)
    }

    /// Of the weights times `sign`. `at_depot` has the arcs that leave the depot, and those that enter it.
    pub fn least(&self, sign: f64, network: &Network, at_depot: &[Vec<usize>; 2]) -> Least {
        let mut by_end = [BTreeMap::new(), BTreeMap::new()];
        for (&arc, weight) in &self.weights {
            for (least, vertex) in by_end.iter_mut().zip([network.arcs[arc].tail, network.arcs[arc].head]) {
                let least = least.entry(vertex).or_insert(0f64);
                *least = least.min(sign * weight);
            }
        }
        // The depot is the one vertex that no route can avoid.
        for (least, arcs) in by_end.iter_mut().zip(at_depot) {
            if let Some(least) = least.get_mut(&DEPOT) {
                *least = arcs.iter().map(|&arc| sign * self.weight(arc)).fold(f64::INFINITY, f64::min);
            }
        }
        let totals = by_end.each_ref().map(|least| least.values().sum());
        Least { by_end, totals }
    }
}

impl Least {
    pub fn of_any_route(&self) -> f64 {
        self.totals[0].max(self.totals[1])
    }

    /// Of a route's other arcs.
    pub fn beside(&self, arc: &NetworkArc) -> f64 {
        let without =
            |end: usize, vertex: usize| self.totals[end] - self.by_end[end].get(&vertex).unwrap_or(&0.0);
        without(0, arc.tail).max(without(1, arc.head))
    }
}
