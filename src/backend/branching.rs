//! Branch-and-bound for the integers that a back end cannot be trusted with. It is slow, but each node's bound is
//! verified and each solution is checked.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::solve::Solve;
use super::{Backend, Ending, Reply, Task, micro};
use crate::model::Model;
use crate::work::Deadline;

/// A node is closed within this share of the best cost, even if no gap was asked for.
const LEAST_GAP: f64 = 1e-9;
/// Values this near to whole numbers are worth rounding and completing by an LP.
const NEARLY_WHOLE: f64 = 1e-4;

struct Node {
    bound: f64,
    /// The bounds that were set on the way here. A later entry replaces an earlier one.
    decisions: Vec<(usize, (f64, f64))>,
}

/// The least bound comes first, and of equal ones the deepest.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.decisions.len().cmp(&other.decisions.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// A node whose relaxation is being solved. Its fixed columns are taken out, and with them most big Ms.
struct Current {
    node: Node,
    bounds: Vec<(f64, f64)>,
    free: Vec<usize>,
    solve: Solve<'static>,
}

pub struct Branching {
    backend: Backend,
    /// Whether all integers are branched on here, or only those beyond microlp's range.
    all_integers: bool,
    open: BinaryHeap<Node>,
    current: Option<Current>,
    /// The least bound among the nodes that are done with.
    closed: f64,
    best: Option<(f64, Vec<f64>)>,
    unbounded: bool,
    nodes: u64,
}

impl Branching {
    pub fn new(backend: Backend, all_integers: bool, bound: f64) -> Self {
        let open = BinaryHeap::from([Node { bound, decisions: Vec::new() }]);
        Self {
            backend,
            all_integers,
            open,
            current: None,
            closed: f64::INFINITY,
            best: None,
            unbounded: false,
            nodes: 0,
        }
    }

    pub fn best(&self) -> Option<&[f64]> {
        self.best.as_ref().map(|best| &best.1[..])
    }

    fn cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    fn cutoff(&self, task: &Task) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0 - task.gap.max(LEAST_GAP) * best.0.abs())
    }

    pub fn bound(&self) -> f64 {
        let pending = self.open.peek().into_iter().chain(self.current.as_ref().map(|current| &current.node));
        pending.fold(self.closed.min(self.cost()), |least, node| least.min(node.bound))
    }

    pub fn ending(&self, task: &Task) -> Option<Ending> {
        let spent = task.node_limit.is_some_and(|limit| self.nodes >= limit) || task.deadline.has_passed();
        match self.bound() {
            _ if self.unbounded => Some(Ending::Unbounded),
            f64::INFINITY => Some(Ending::Infeasible),
            bound if bound >= self.cutoff(task) => Some(Ending::Optimal),
            _ if spent || task.good_enough.is_some_and(|enough| self.cost() < enough) => {
                Some(Ending::Stopped)
            }
            _ => (self.open.is_empty() && self.current.is_none()).then_some(Ending::Failed),
        }
    }

    /// Keeps values that pass the checker and are the best yet. Returns whether they passed.
    pub fn offer(&mut self, model: &Model, values: &[f64]) -> bool {
        let Ok(solution) = model.check(values) else { return false };
        if solution.objective() < self.cost() {
            self.best = Some((solution.objective(), solution.values().to_vec()));
        }
        true
    }

    /// As [`offer`](Self::offer), with the integers rounded and the other columns solved for.
    pub fn try_values(&mut self, model: &Model, values: &[f64], deadline: &Deadline) -> bool {
        let polished = self.backend.polish(model, values, deadline);
        polished.is_some_and(|polished| self.offer(model, &polished)) || self.offer(model, values)
    }

    /// Works on one node. Returns whether that gave a better solution.
    pub fn advance(&mut self, model: &Model, task: &Task) -> bool {
        let before = self.cost();
        if self.current.is_none() {
            self.current = self.open.pop().and_then(|node| self.enter(model, node, task));
        }
        self.current.iter_mut().for_each(|current| _ = current.solve.advance(None));
        if let Some(current) = self.current.take_if(|current| current.solve.has_ended()) {
            self.nodes += 1;
            self.leave(model, current, task);
        }
        self.cost() < before
    }

    /// Sets up the node's relaxation, unless the node is done with at once.
    fn enter(&mut self, model: &Model, node: Node, task: &Task) -> Option<Current> {
        let mut bounds: Vec<_> = (0..model.column_count()).map(|column| model.bounds(column)).collect();
        node.decisions.iter().for_each(|&(column, range)| bounds[column] = range);
        let base: Vec<f64> =
            bounds.iter().map(|range| if range.0 == range.1 { range.0 } else { 0.0 }).collect();
        let mut part = model.part(&base, |column| bounds[column].0 < bounds[column].1)?;
        if part.columns.is_empty() {
            if !self.offer(model, &base) && !model.is_check_decisive() {
                self.closed = self.closed.min(node.bound);
            }
            return None;
        }
        if (0..part.model.row_count()).any(|row| part.model.misses_the_lattice(row)) {
            return None;
        }
        for (local, &column) in part.columns.iter().enumerate() {
            (part.model.lower[local], part.model.upper[local]) = bounds[column];
            part.model.integer[local] &= self.all_integers || micro::holds(bounds[column]);
        }
        let (relaxed, distrust) = (self.all_integers, task.distrust);
        let task =
            Task { relaxed, distrust, gap: task.gap, careful: task.careful, ..Task::until(&task.deadline) };
        Some(Current {
            node,
            bounds,
            free: part.columns,
            solve: Solve::new(self.backend, Cow::Owned(part.model), task),
        })
    }

    fn leave(&mut self, model: &Model, Current { mut node, bounds, free, solve }: Current, task: &Task) {
        let Reply { ending, values, bound, .. } = solve.reply;
        self.unbounded |= ending == Ending::Unbounded;
        node.bound = if ending == Ending::Infeasible { f64::INFINITY } else { node.bound.max(bound) };
        let mut point: Vec<f64> = bounds.iter().map(|range| 0f64.max(range.0).min(range.1)).collect();
        for (&column, value) in free.iter().zip(values.iter().flatten()) {
            point[column] = value.max(bounds[column].0).min(bounds[column].1);
        }
        let integers = || free.iter().copied().filter(|&column| model.integer[column]);
        let fraction = |column: usize| (point[column] - point[column].round()).abs();
        if values.is_some() && node.bound < self.cost() && integers().all(|j| fraction(j) < NEARLY_WHOLE) {
            self.try_values(model, &point, &task.deadline);
        }
        let fractional =
            integers().filter(|&j| fraction(j) > 0.0).max_by(|&a, &b| fraction(a).total_cmp(&fraction(b)));
        // Where the relaxation is whole and still proves too little, fixing more columns makes it simpler.
        let width = |column: usize| bounds[column].1 - bounds[column].0;
        let narrowest =
            || integers().filter(|&j| width(j) < 1e15).min_by(|&a, &b| width(a).total_cmp(&width(b)));
        let split = fractional
            .map(|j| (j, point[j]))
            .or_else(|| narrowest().map(|j| (j, bounds[j].0 + 0.5 * width(j))));
        let Some((column, value)) = split.filter(|_| node.bound < self.cutoff(task)) else {
            self.closed = self.closed.min(node.bound);
            return;
        };
        for range in [(bounds[column].0, value.floor()), (value.floor() + 1.0, bounds[column].1)] {
            self.open.push(Node {
                bound: node.bound,
                decisions: [&node.decisions[..], &[(column, range)]].concat(),
            });
        }
    }
}
