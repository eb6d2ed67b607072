//! A diagram's paths, by rising cost.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::graph::{Diagram, END, Node};

/// The paths that begin in one way, and have got to `node`.
struct Beginning {
    /// Of the cheapest of them.
    least: f64,
    so_far: f64,
    node: u32,
    /// The place of its last step.
    step: Option<usize>,
}

impl Ord for Beginning {
    /// The cheapest is the greatest, and so the first of a heap.
    fn cmp(&self, other: &Self) -> Ordering {
        other.least.total_cmp(&self.least)
    }
}

impl PartialOrd for Beginning {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Beginning {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Beginning {}

/// A node that was taken, after the step at the place `before`.
struct Step {
    node: Node,
    before: Option<usize>,
}

pub struct Ranking<'a> {
    diagram: &'a Diagram,
    costs: &'a [f64],
    to_end: &'a [f64],
    /// Costlier paths are left out.
    limit: f64,
    open: BinaryHeap<Beginning>,
    steps: Vec<Step>,
}

impl<'a> Ranking<'a> {
    pub fn new(diagram: &'a Diagram, costs: &'a [f64], to_end: &'a [f64], limit: f64) -> Self {
        let mut ranking = Self { diagram, costs, to_end, limit, open: BinaryHeap::new(), steps: Vec::new() };
        ranking.keep(ranking.beginning(0.0, diagram.root, None));
        ranking
    }

    /// No path that has not been given costs less.
    pub fn least_left(&self) -> f64 {
        self.open.peek().map_or(self.limit, |beginning| beginning.least)
    }

    fn beginning(&self, so_far: f64, node: u32, step: Option<usize>) -> Beginning {
        Beginning { least: so_far + self.to_end[node as usize], so_far, node, step }
    }

    fn keep(&mut self, beginning: Beginning) {
        if beginning.least <= self.limit && beginning.least.is_finite() {
            self.open.push(beginning);
        }
    }
}

impl Iterator for Ranking<'_> {
    /// The nodes that a path takes.
    type Item = Vec<Node>;

    fn next(&mut self) -> Option<Vec<Node>> {
        let mut path = self.open.pop()?;
        while path.node > END {
            let node = self.diagram.node(path.node);
            let skipping = self.beginning(path.so_far, node.skipped, path.step);
            let taking =
                self.beginning(path.so_far + node.cost(self.costs), node.taken, Some(self.steps.len()));
            if taking.least <= self.limit.max(skipping.least) {
                self.steps.push(Step { node, before: path.step });
            }
            let [other, better] =
                if skipping.least <= taking.least { [taking, skipping] } else { [skipping, taking] };
            self.keep(other);
            path = better;
        }
        let places = std::iter::successors(path.step, |&place| self.steps[place].before);
        Some(places.map(|place| self.steps[place].node).collect())
    }
}
