//! A zero-suppressed decision diagram (Minato, 1993): a block's solutions as the paths from its root to [`END`].
//!
//! Each column has a level, and a path meets the columns by rising level. One that it passes over stays at its base.

use std::sync::Arc;

use crate::model::numeric::lesser;

/// The node from which no solution goes on, and the one at which all end.
pub const DEAD: u32 = 0;
pub const END: u32 = 1;

/// Asks whether `column` lies `amount` above its base. If not, `skipped` may ask for another amount of the same column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Node {
    pub column: u32,
    pub amount: u32,
    pub taken: u32,
    pub skipped: u32,
}

impl Node {
    pub fn cost(self, costs: &[f64]) -> f64 {
        costs[self.column as usize] * f64::from(self.amount)
    }
}

/// The amounts that a column may have, with both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amounts {
    pub least: u32,
    pub most: u32,
}

impl Amounts {
    pub fn contains(self, other: Self) -> bool {
        self.least <= other.least && other.most <= self.most
    }
}

#[derive(Clone, Debug)]
pub struct Diagram {
    /// Each comes after its children. The first two stand for [`DEAD`] and [`END`].
    nodes: Vec<Node>,
    pub root: u32,
    /// By column.
    pub levels: Arc<[u32]>,
}

impl Diagram {
    /// One with no solution yet, whose paths meet the columns in this order.
    pub fn new(order: &[usize]) -> Self {
        let mut levels = vec![0; order.len()];
        for (level, &column) in (0..).zip(order) {
            levels[column] = level;
        }
        Self { nodes: vec![Node::default(); 2], root: DEAD, levels: levels.into() }
    }

    pub fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, number: u32) -> Node {
        self.nodes[number as usize]
    }

    pub fn level_of_column(&self, column: usize) -> usize {
        self.levels[column] as usize
    }

    /// The two ends lie past the last level.
    pub fn level(&self, number: u32) -> usize {
        if number <= END {
            self.levels.len()
        } else {
            self.level_of_column(self.node(number).column as usize)
        }
    }

    /// The nodes but for the two ends, each before its children.
    pub fn downward(&self) -> impl Iterator<Item = (usize, Node)> {
        self.nodes.iter().copied().enumerate().skip(2).rev()
    }

    /// Writes for each node the least cost of a path from there to the end.
    pub fn costs_to_end(&self, costs: &[f64], to_end: &mut Vec<f64>) {
        to_end.resize(to_end.len().max(self.nodes.len()), 0.0);
        to_end[DEAD as usize] = f64::INFINITY;
        to_end[END as usize] = 0.0;
        for (number, node) in self.nodes.iter().enumerate().skip(2) {
            let if_taken = node.cost(costs) + to_end[node.taken as usize];
            to_end[number] = lesser(to_end[node.skipped as usize], if_taken);
        }
    }

    /// Adds the amounts of a shortest path to `values`.
    pub fn add_shortest_path(&self, to_end: &[f64], values: &mut [f64]) {
        let mut number = self.root;
        while number > END {
            let node = self.node(number);
            if to_end[node.skipped as usize] <= to_end[number as usize] {
                number = node.skipped;
            } else {
                values[node.column as usize] += f64::from(node.amount);
                number = node.taken;
            }
        }
    }

    /// The diagram of those solutions in which each column has an `allowed` amount.
    pub fn within(&self, allowed: &[Amounts]) -> Self {
        // For each level, the first from there on that a path may not pass over.
        let count = self.levels.len();
        let mut next_required = vec![count; count + 1];
        for (column, _) in allowed.iter().enumerate().filter(|(_, amounts)| amounts.least > 0) {
            next_required[self.level_of_column(column)] = self.level_of_column(column);
        }
        for level in (0..count).rev() {
            next_required[level] = next_required[level].min(next_required[level + 1]);
        }
        let reached = |from: usize, child: u32| {
            if next_required[from] == count || self.level(child) <= next_required[from] {
                child
            } else {
                DEAD
            }
        };

        // Follow the arcs that are left from the root down, and then drop from the bottom up what leads nowhere.
        let root = reached(0, self.root);
        let mut numbers = vec![DEAD; self.nodes.len()];
        numbers[root as usize] = END;
        let mut met = Vec::new();
        for (number, mut node) in self.downward() {
            if numbers[number] != DEAD {
                let level = self.level_of_column(node.column as usize);
                let Amounts { least, most } = allowed[node.column as usize];
                node.taken =
                    if (least..=most).contains(&node.amount) { reached(level + 1, node.taken) } else { DEAD };
                node.skipped = reached(level, node.skipped);
                numbers[node.taken as usize] = END;
                numbers[node.skipped as usize] = END;
                met.push((number, node));
            }
        }
        numbers[DEAD as usize] = DEAD;
        numbers[END as usize] = END;
        let mut narrowed = Self { nodes: vec![Node::default(); 2], root: DEAD, levels: self.levels.clone() };
        for (number, node) in met.into_iter().rev() {
            let taken = numbers[node.taken as usize];
            let skipped = numbers[node.skipped as usize];
            numbers[number] =
                if taken == DEAD { skipped } else { narrowed.add(Node { taken, skipped, ..node }) };
        }
        narrowed.root = numbers[root as usize];
        narrowed.nodes.shrink_to_fit();
        narrowed
    }
}
