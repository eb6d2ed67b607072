//! Depth-first branch-and-bound on a block's warm LP.

use super::BRIEF_NODES;
use crate::backend::{LpEnding, WarmLp};
use crate::model::numeric::NOISE;
use crate::model::{FEASIBILITY_TOLERANCE, Model};
use crate::work::Deadline;

/// A better solution must gain more than the noise in the incumbent's cost. That may be near 0, so it must also gain
/// this share of all costs.
const LEAST_GAIN_OF_COSTS: f64 = 1e-11;
/// A cost within this share of a step above a multiple counts as that multiple.
const STEP_TOLERANCE: f64 = 1e-4;

pub fn round_up(cost: f64, step: f64) -> f64 {
    step * (cost / step - STEP_TOLERANCE).ceil()
}

/// Takes the LP's values, and returns their cost if they are a solution. It keeps the best.
pub type Accept<'a> = &'a mut dyn FnMut(&WarmLp) -> Option<f64>;

/// When a search stops before its end.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub nodes: u64,
    pub work: u64,
    /// After this many nodes, any improvement will do.
    pub content_after: u64,
}

impl Limits {
    /// Only `work` ends the search.
    pub fn of_work(work: u64) -> Self {
        Self { nodes: u64::MAX, work, content_after: u64::MAX }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Proof {
    pub bound: f64,
    /// Whether no node is left open. The bound can still be weak, where an LP failed or was unbounded.
    pub finished: bool,
    pub nodes: u64,
}

/// A node of a tree that a certificate states, depth first.
pub enum ProofStep {
    /// Whether a column reaches a threshold. The child that follows is the one in which it does if `is_up`.
    Branch { column: usize, threshold: f64, is_up: bool },
    /// The multipliers of the rows.
    Leaf(Vec<f64>),
}

/// A child that has yet to be solved.
#[derive(Clone, Copy)]
struct Open {
    /// The length of the trail at its parent.
    trail: usize,
    column: usize,
    range: (f64, f64),
    /// The parent's bound, and how far the column has to move from there.
    bound: f64,
    change: f64,
    /// Whether its LP has been solved before, so that `bound` is its own.
    is_known: bool,
}

pub struct BranchAndBound {
    pub lp: WarmLp,
    integers: Vec<usize>,
    bounds: Vec<(f64, f64)>,
    /// The bounds that the way to the present node has replaced.
    trail: Vec<(usize, (f64, f64))>,
    /// For each column, the bound's mean rise per unit down and up, or NaN. They outlive a change of costs.
    pseudocosts: Vec<[f64; 2]>,
    mean_pseudocost: f64,
    cost_size: f64,
    /// The least bound of all that the present search is done with, whether it was cut off or not.
    closed: f64,
    /// Given if the optimum is a whole multiple of it.
    pub step: Option<f64>,
}

impl BranchAndBound {
    pub fn new(model: &Model, far: f64) -> Self {
        let columns = 0..model.column_count();
        Self {
            lp: WarmLp::new(model, far),
            integers: columns.clone().filter(|&column| model.integer[column]).collect(),
            bounds: columns.map(|column| model.bounds(column)).collect(),
            trail: Vec::new(),
            pseudocosts: vec![[f64::NAN; 2]; model.column_count()],
            mean_pseudocost: 0.0,
            cost_size: 0.0,
            closed: f64::INFINITY,
            step: None,
        }
    }

    pub fn load(&mut self, costs: &[f64], bounds: &[(f64, f64)]) {
        self.lp.set_costs(costs);
        self.cost_size = costs.iter().map(|cost| cost.abs()).sum();
        for (column, (loaded, &range)) in self.bounds.iter_mut().zip(bounds).enumerate() {
            if *loaded != range {
                *loaded = range;
                self.lp.set_bounds(column, range);
            }
        }
    }

    fn narrow(&mut self, column: usize, range: (f64, f64)) {
        self.trail.push((column, std::mem::replace(&mut self.bounds[column], range)));
        self.lp.set_bounds(column, range);
    }

    fn undo(&mut self, length: usize) {
        for (column, range) in self.trail.drain(length..).rev() {
            self.bounds[column] = range;
            self.lp.set_bounds(column, range);
        }
    }

    /// The LP with the integers fixed at `values`.
    pub fn complete(&mut self, values: &[f64], accept: Accept<'_>, deadline: &Deadline) {
        for column in self.integers.clone() {
            self.narrow(column, (values[column].round(), values[column].round()));
        }
        if self.lp.solve(f64::INFINITY, deadline) == LpEnding::Solved {
            accept(&self.lp);
        }
        self.undo(0);
    }

    fn learn(&mut self, child: Open, bound: f64) {
        let rise = (bound - child.bound).max(0.0) / child.change.abs();
        if rise.is_finite() {
            let pseudocost = &mut self.pseudocosts[child.column][usize::from(child.change > 0.0)];
            *pseudocost = if pseudocost.is_nan() { rise } else { 0.75 * *pseudocost + 0.25 * rise };
            self.mean_pseudocost += 0.05 * (rise - self.mean_pseudocost);
        }
    }

    /// The column that is expected to raise both children's bounds most, of those further than `least` from whole.
    fn choose(&self, least: f64) -> Option<usize> {
        let small = 1e-3 * self.mean_pseudocost + 1e-12 * self.cost_size + 1e-100;
        let score = |&column: &usize| {
            let (lower, upper) = self.bounds[column];
            let value = self.lp.value(column);
            let down = value - value.floor();
            (value > lower && value < upper && down.min(1.0 - down) > least).then(|| {
                let [rise_down, rise_up] = self.pseudocosts[column].map(|pseudocost| {
                    small + if pseudocost.is_nan() { 2.0 * self.mean_pseudocost } else { pseudocost }
                });
                (rise_down * down * rise_up * (1.0 - down), column)
            })
        };
        self.integers
            .iter()
            .filter_map(score)
            .max_by(|(a, _), (b, _)| a.total_cmp(b))
            .map(|(_, column)| column)
    }

    /// Keeps each integer within the distance from its cheaper end that `allowance` pays for.
    fn fix_by_reduced_costs(&mut self, allowance: f64) {
        for place in 0..self.integers.len() {
            let column = self.integers[place];
            let (lower, upper) = self.bounds[column];
            let reduced = self.lp.reduced_cost(column);
            if reduced.abs() * (upper - lower) > allowance && (upper - lower).is_finite() {
                let reach = (allowance / reduced.abs()).floor();
                self.closed = self.closed.min(self.lp.bound() + (reach + 1.0) * reduced.abs());
                self.narrow(
                    column,
                    if reduced > 0.0 { (lower, lower + reach) } else { (upper - reach, upper) },
                );
            }
        }
    }

    /// Looks for solutions that cost less than `incumbent`.
    pub fn search(
        &mut self,
        incumbent: f64,
        limits: Limits,
        accept: Accept<'_>,
        deadline: &Deadline,
    ) -> Proof {
        let least_gain = LEAST_GAIN_OF_COSTS * self.cost_size;
        let step = self.step;
        let below = |cost: f64| match step {
            _ if cost.is_infinite() => cost,
            Some(step) => round_up(cost, step) - (1.0 - 2.0 * STEP_TOLERANCE) * step,
            None => cost - NOISE * cost.abs() - least_gain,
        };
        let mut cutoff = below(incumbent);
        let last_work = self.lp.work.saturating_add(limits.work);
        let mut open: Vec<Open> = Vec::new();
        // The node that is being solved, unless that is the root.
        let mut child: Option<Open> = None;
        let mut nodes = 0;
        let mut best = incumbent;
        self.closed = f64::INFINITY;
        loop {
            nodes += 1;
            let ending = self.lp.solve(cutoff, deadline);
            let bound = child.map_or(self.lp.bound(), |child| child.bound.max(self.lp.bound()));
            if let Some(child) = child
                && !child.is_known
            {
                self.learn(child, bound.min(cutoff));
            }
            let mut column = None;
            if ending == LpEnding::Solved {
                // Values that the checker would round are offered, and branched on only if they are refused.
                column = self.choose(FEASIBILITY_TOLERANCE).or_else(|| {
                    best = best.min(accept(&self.lp).unwrap_or(best));
                    cutoff = below(best);
                    self.choose(0.0).filter(|_| bound < cutoff && bound.is_finite())
                });
            }
            // At first a dive takes the better of two siblings, since a brief search would never undo a poor turn.
            let has_better_sibling = |child: &Open| {
                let is_better = |other: &Open| other.trail == child.trail && other.bound + least_gain < bound;
                !child.is_known && nodes < BRIEF_NODES && open.last().is_some_and(is_better)
            };
            match (column, child) {
                (Some(_), Some(child)) if has_better_sibling(&child) => {
                    open.insert(open.len() - 1, Open { bound, is_known: true, ..child });
                }
                (Some(column), _) => self.branch(column, bound, cutoff, &mut open),
                (None, _) => self.closed = self.closed.min(bound),
            }
            while let Some(pruned) = open.pop_if(|child| child.bound >= cutoff) {
                self.closed = self.closed.min(pruned.bound);
            }
            let is_content = nodes >= limits.content_after && cutoff < below(incumbent);
            let is_at_limit = nodes >= limits.nodes || self.lp.work >= last_work;
            let looks_at_clock = nodes % 16 == 0;
            if is_content || is_at_limit || (looks_at_clock && deadline.has_passed()) {
                break;
            }
            let Some(next) = open.pop() else { break };
            self.undo(next.trail);
            self.narrow(next.column, next.range);
            child = Some(next);
        }
        self.undo(0);
        let bound = open.iter().fold(best.min(self.closed), |least, child| least.min(child.bound));
        Proof {
            bound: step.map_or(bound, |step| round_up(bound, step).max(bound)),
            finished: open.is_empty(),
            nodes,
        }
    }

    /// Searches for solutions below `cutoff` with no shortcut that leaves no proof. Once `state` returns false, each
    /// open node becomes a leaf. Returns the least cost that it has met, or the cutoff.
    pub fn prove(
        &mut self,
        mut cutoff: f64,
        state: &mut dyn FnMut(ProofStep) -> bool,
        deadline: &Deadline,
    ) -> f64 {
        let mut open: Vec<Open> = Vec::new();
        let mut child: Option<Open> = None;
        let mut goes_on = true;
        loop {
            let is_solved = self.lp.solve(cutoff, deadline) == LpEnding::Solved;
            let bound = self.lp.bound();
            if let Some(child) = child {
                self.learn(child, bound.min(cutoff));
            }
            let column = self.choose(NOISE).filter(|_| is_solved);
            if is_solved && column.is_none() {
                let cost = self.lp.cost();
                cutoff = cutoff.min(cost - NOISE * cost.abs() - LEAST_GAIN_OF_COSTS * self.cost_size);
            }
            let step = match column.filter(|_| goes_on) {
                Some(column) => {
                    let threshold = self.lp.value(column).ceil();
                    self.branch(column, bound, f64::INFINITY, &mut open);
                    ProofStep::Branch { column, threshold, is_up: open[open.len() - 1].change > 0.0 }
                }
                None => {
                    // Until there is a solution, a node that has none only needs a bound that no cost will reach.
                    let enough = cutoff.min(self.lp.cost() + self.cost_size / FEASIBILITY_TOLERANCE);
                    ProofStep::Leaf(self.lp.multipliers(enough))
                }
            };
            goes_on &= state(step);
            child = open.pop();
            let Some(next) = child else { break };
            self.undo(next.trail);
            self.narrow(next.column, next.range);
        }
        self.undo(0);
        cutoff
    }

    fn branch(&mut self, column: usize, bound: f64, cutoff: f64, open: &mut Vec<Open>) {
        let value = self.lp.value(column);
        let (lower, upper) = self.bounds[column];
        self.fix_by_reduced_costs((cutoff - self.lp.bound()).max(0.0));
        let child = |range: (f64, f64), to: f64| Open {
            trail: self.trail.len(),
            column,
            range,
            bound,
            change: to - value,
            is_known: false,
        };
        let down = child((lower, value.floor()), value.floor());
        let up = child((value.ceil(), upper), value.ceil());
        // Going up decides more: it opens a switch, or fills a row that asks for one of many.
        open.extend(if value - value.floor() > 0.3 { [down, up] } else { [up, down] });
    }
}
