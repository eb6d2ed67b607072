//! Compiling a block: a depth-first search through its columns, in which partial solutions with the same
//! [state](super::state) share a node. Equal nodes are merged on the way back.

use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::graph::{DEAD, Diagram, END, Node};
use super::state::{Mark, State};
use super::whole::WholeBlock;
use crate::work::Deadline;

/// A state whose amounts are being tried.
struct Frame {
    level: usize,
    mark: Mark,
    /// Nothing if the column has only one amount left, so that the state is not worth keeping.
    key: Option<[u64; 2]>,
    /// The amount at hand, and those that follow.
    amount: u32,
    later: RangeInclusive<u32>,
    /// The node for the amounts that have been tried.
    node: u32,
}

pub struct Compiler {
    order: Vec<usize>,
    state: State,
    diagram: Diagram,
    node_of_state: HashMap<[u64; 2], u32>,
    number_of_node: HashMap<Node, u32>,
    path: Vec<Frame>,
    /// The node of the state that the search has just left.
    finished: Option<u32>,
    /// The least level of a state whose node is known.
    highest: usize,
}

impl Compiler {
    pub fn new(block: &WholeBlock, order: Vec<usize>) -> Self {
        let mut compiler = Self {
            state: State::new(block, &order),
            diagram: Diagram::new(&order),
            highest: order.len(),
            order,
            node_of_state: HashMap::default(),
            number_of_node: HashMap::default(),
            path: Vec::new(),
            finished: Some(DEAD),
        };
        if compiler.state.propagate(0).is_ok() {
            compiler.finished = compiler.enter(0);
        }
        compiler
    }

    /// In units of about a nanosecond.
    pub fn work(&self) -> u64 {
        self.state.work
    }

    pub fn has_finished(&self) -> bool {
        self.path.is_empty()
    }

    /// The share of the levels that it has come back through.
    pub fn progress(&self) -> f64 {
        if self.has_finished() { 1.0 } else { 1.0 - self.highest as f64 / self.order.len() as f64 }
    }

    /// Goes on until it has done so much work in all, or has finished.
    pub fn run(&mut self, work: u64, deadline: &Deadline) {
        let mut steps = 0u16;
        while self.work() < work && (steps != 0 || !deadline.has_passed()) && self.step() {
            steps = steps.wrapping_add(1);
        }
    }

    /// Nothing unless it has finished.
    pub fn into_diagram(mut self) -> Option<Diagram> {
        self.diagram.root = self.finished.filter(|_| self.path.is_empty())?;
        Some(self.diagram)
    }

    /// Returns the node of the present state if that is known. Otherwise it begins to search it.
    fn enter(&mut self, undecided: usize) -> Option<u32> {
        let Some(level) = self.state.next_level(undecided) else { return Some(END) };
        let later = self.state.amounts(level);
        let key = (later.start() < later.end()).then(|| self.state.key());
        // A look into a large table misses the cache.
        self.state.work += 100;
        let known = key.and_then(|key| self.node_of_state.get(&key)).copied();
        if known.is_none() {
            self.path.push(Frame { level, mark: self.state.mark(), key, amount: 0, later, node: DEAD });
        }
        known
    }

    /// Takes in the child that has been finished, and tries the next amount. Returns false at the end.
    fn step(&mut self) -> bool {
        let Some(frame) = self.path.last_mut() else { return false };
        if let Some(child) = self.finished.take() {
            self.state.go_back(frame.mark);
            if frame.amount == 0 {
                frame.node = child;
            } else if child != DEAD {
                let column = self.order[frame.level] as u32;
                let node = Node { column, amount: frame.amount, taken: child, skipped: frame.node };
                frame.node = *self.number_of_node.entry(node).or_insert_with(|| self.diagram.add(node));
            }
        }
        let level = frame.level;
        if let Some(amount) = frame.later.next() {
            frame.amount = amount;
            self.finished =
                if self.state.decide(level, amount).is_ok() { self.enter(level + 1) } else { Some(DEAD) };
        } else {
            self.node_of_state.extend(frame.key.map(|key| (key, frame.node)));
            self.finished = Some(frame.node);
            self.highest = self.highest.min(level);
            self.path.pop();
        }
        true
    }
}
