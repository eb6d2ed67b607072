//! Blocks of any kind as a core problem: the run's own relaxation, under narrower bounds on the model's columns. Its
//! variables are the integer columns.

use std::cmp::Ordering;
use std::sync::Arc;
use std::sync::atomic::{self, AtomicUsize};

use crate::backend::{Backend, Ending, Task};
use crate::engine::Penalties;
use crate::engine::core::{
    Branch, Candidate, Core, CoreRelaxation, Fix, Pseudocosts, Restricted, Split, Workspace, are_within,
};
use crate::engine::relaxation::{Decomposed, DualFunction, Infeasible, Relaxation};
use crate::engine::tree::TreeTuning;
use crate::heuristics::subsearch;
use crate::model::Model;
use crate::model::numeric::dot;
use crate::work::Deadline;

/// An estimate this near to a whole number counts as agreement.
const AGREED: f64 = 0.03;
/// The back end's nodes for a core problem in which the prices see nothing to branch on, if the model has at most
/// that many entries. A larger one is branched on all the same.
const FINISHING_NODES: u64 = 100;
const MOST_FINISHING_ENTRIES: usize = 5000;
/// About the work of that call.
const FINISHING_WORK: u64 = 2_000_000;

/// Later ranks are branched on first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Plain,
    /// Switches other columns on.
    Switch,
    Linking,
}

/// An integer column that is not fixed in the model.
#[derive(Clone, Copy)]
struct Variable {
    column: usize,
    rank: Rank,
}

/// The greatest is branched on. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
struct Score {
    goes_first: bool,
    is_fractional: bool,
    rank: Rank,
    merit: f64,
}

/// Knows a faster core problem for the nodes in which all switches are set. Those are then branched on first.
pub trait Specialiser: Send + Sync {
    /// As [`CoreRelaxation::specialised`], for the model within `bounds`.
    fn core(&self, bounds: &[(f64, f64)], multipliers: &[f64]) -> Option<Option<Restricted>>;
}

struct Shared {
    model: Arc<Model>,
    backend: Backend,
    widest: Vec<(f64, f64)>,
    variables: Vec<Variable>,
    /// Each column's variable.
    places: Vec<Option<u32>>,
    specialiser: Option<Arc<dyn Specialiser>>,
    /// Of the variables of the highest rank, without sign.
    mean_cost: f64,
    /// The memory of all [`Decisions`] that are alive. A node keeps those of its ancestors.
    decision_bytes: AtomicUsize,
}

/// Bounds that were narrowed together, after those of `earlier`.
struct Decisions {
    shared: Arc<Shared>,
    earlier: Option<Arc<Decisions>>,
    bounds: Vec<(u32, (f64, f64))>,
}

pub struct BlockCore {
    shared: Arc<Shared>,
    decisions: Option<Arc<Decisions>>,
    free: usize,
}

/// The column of a row that says that others add up to at most a multiple of it.
fn switch_of(model: &Model, row: usize) -> Option<usize> {
    let sign = match model.row_bounds(row) {
        (f64::NEG_INFINITY, 0.0) => 1.0,
        (0.0, f64::INFINITY) => -1.0,
        _ => return None,
    };
    let mut negative = model.matrix.line(row).filter(|&(_, value)| sign * value < 0.0);
    let (column, _) = negative.next()?;
    negative.next().is_none().then_some(column)
}

fn is_free((lower, upper): (f64, f64)) -> bool {
    lower < upper
}

fn ranks(model: &Model, decomposed: &Decomposed) -> Vec<Rank> {
    let mut ranks = vec![Rank::Plain; model.column_count()];
    for column in (0..model.row_count()).filter_map(|row| switch_of(model, row)) {
        ranks[column] = Rank::Switch;
    }
    for copy in &decomposed.copies {
        ranks[copy.column] = Rank::Linking;
    }
    ranks
}

impl BlockCore {
    pub fn whole(
        model: Arc<Model>,
        decomposed: &Decomposed,
        backend: Backend,
        specialiser: Option<Arc<dyn Specialiser>>,
    ) -> Self {
        let widest = model.all_bounds();
        let variables: Vec<Variable> = ranks(&model, decomposed)
            .into_iter()
            .enumerate()
            .filter(|&(column, _)| model.integer[column] && is_free(widest[column]))
            .map(|(column, rank)| Variable { column, rank })
            .collect();
        let mut places = vec![None; model.column_count()];
        for (place, variable) in (0..).zip(&variables) {
            places[variable.column] = Some(place);
        }
        let top_rank = variables.iter().map(|variable| variable.rank).max();
        let costs = || {
            let top = variables.iter().filter(|variable| Some(variable.rank) == top_rank);
            top.map(|variable| model.cost[variable.column].abs())
        };
        let mean_cost = costs().sum::<f64>() / costs().count().max(1) as f64;
        Self {
            free: variables.len(),
            shared: Arc::new(Shared {
                model,
                backend,
                widest,
                variables,
                places,
                specialiser,
                mean_cost,
                decision_bytes: AtomicUsize::new(0),
            }),
            decisions: None,
        }
    }

    fn narrowed(&self) -> Vec<(f64, f64)> {
        let mut bounds = self.shared.widest.clone();
        let path = std::iter::successors(self.decisions.as_deref(), |decisions| decisions.earlier.as_deref());
        for &(column, (new_lower, new_upper)) in path.flat_map(|decisions| &decisions.bounds) {
            let (lower, upper) = &mut bounds[column as usize];
            *lower = lower.max(new_lower);
            *upper = upper.min(new_upper);
        }
        bounds
    }
}

impl Decisions {
    fn after(core: &BlockCore, bounds: Vec<(u32, (f64, f64))>) -> Self {
        let decisions = Self { shared: core.shared.clone(), earlier: core.decisions.clone(), bounds };
        core.shared.decision_bytes.fetch_add(decisions.bytes(), atomic::Ordering::Relaxed);
        decisions
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.bounds.capacity() * size_of::<(u32, (f64, f64))>()
    }
}

impl Drop for Decisions {
    fn drop(&mut self) {
        self.shared.decision_bytes.fetch_sub(self.bytes(), atomic::Ordering::Relaxed);
        // Dropping them by recursion would overflow the stack after a deep dive.
        while let Some(mut earlier) = self.earlier.take().and_then(Arc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}

impl Core for BlockCore {
    fn free(&self) -> usize {
        self.free
    }

    fn bytes(&self) -> usize {
        0
    }

    fn shared_bytes(&self) -> usize {
        self.shared.decision_bytes.load(atomic::Ordering::Relaxed)
    }

    fn own_multipliers(&self, all: &[f64]) -> Vec<f64> {
        all.to_vec()
    }

    fn holds(&self, values: &[f64]) -> bool {
        are_within(values, &self.narrowed())
    }

    fn bounds(&self) -> Option<Vec<(f64, f64)>> {
        Some(self.narrowed())
    }

    fn needs_blocks(&self) -> bool {
        true
    }

    fn tuning(&self) -> TreeTuning {
        TreeTuning::DIVING
    }

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        let blocks = workspace.blocks.expect("it needs the blocks");
        let bounds = self.narrowed();
        let shared = &*self.shared;
        debug_assert_eq!(
            self.free,
            shared.variables.iter().filter(|variable| is_free(bounds[variable.column])).count()
        );
        blocks.restrict(Some(&bounds));
        let work = 2 * bounds.len() as u64 + 10 * shared.variables.len() as u64;
        let estimate = vec![0.0; shared.variables.len()];
        Box::new(Relaxed {
            core: self,
            shared,
            estimate,
            weight: 1.0,
            sweep_work: blocks.sweep_work(),
            bounds,
            blocks,
            work,
        })
    }
}

struct Relaxed<'a> {
    core: &'a BlockCore,
    shared: &'a Shared,
    bounds: Vec<(f64, f64)>,
    blocks: &'a mut dyn Relaxation,
    /// The estimate times `weight`, so that a step need not shrink every entry.
    estimate: Vec<f64>,
    weight: f64,
    sweep_work: u64,
    work: u64,
}

impl Relaxed<'_> {
    fn range(&self, variable: usize) -> (f64, f64) {
        self.bounds[self.shared.variables[variable].column]
    }

    fn mean(&self, variable: usize) -> f64 {
        self.estimate[variable] / self.weight
    }

    /// The upper end of the lower part, when the variable's range is split at the estimate.
    fn split(&self, variable: usize) -> f64 {
        let (lower, upper) = self.range(variable);
        self.mean(variable).floor().min(upper - 1.0).max(lower)
    }

    /// How far the estimate lies above the lower part.
    fn fraction(&self, variable: usize) -> f64 {
        self.mean(variable) - self.split(variable)
    }

    fn score(&self, variable: usize, pseudocosts: &Pseudocosts) -> Score {
        let Variable { column, rank } = self.shared.variables[variable];
        let fraction = self.fraction(variable);
        // Until it has been branched on, a variable is judged by its cost.
        let prior = (self.shared.model.cost[column].abs() + 1e-9) / (self.shared.mean_cost + 1e-9);
        let distances = (fraction.max(0.0) + 1e-3) * ((1.0 - fraction).max(0.0) + 1e-3);
        let is_fractional = fraction.min(1.0 - fraction) > AGREED;
        Score {
            goes_first: rank == Rank::Linking || (rank == Rank::Switch && self.shared.specialiser.is_some()),
            is_fractional,
            rank,
            merit: if is_fractional {
                distances * pseudocosts.product(variable, prior, 1.0)
            } else {
                fraction
            },
        }
    }

    fn priced(&self, values: Vec<f64>) -> Candidate {
        Candidate { cost: self.shared.model.constant + dot(&self.shared.model.cost, &values), values }
    }
}

impl CoreRelaxation for Relaxed<'_> {
    fn dual(&mut self) -> Option<&mut dyn DualFunction> {
        Some(self.blocks)
    }

    fn variables(&self) -> usize {
        self.estimate.len()
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn average(&mut self, weight: f64) {
        self.work += self.sweep_work;
        self.weight /= if weight < 1.0 { 1.0 - weight } else { 1.0 };
        self.blocks.visit(&mut |column, value| {
            if let Some(variable) = self.shared.places[column] {
                self.estimate[variable as usize] += weight * self.weight * value;
            }
        });
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        let improves = self.blocks.cost() < cost && self.blocks.is_feasible();
        if !improves {
            return None;
        }
        let mut values = vec![0.0; self.bounds.len()];
        let is_solved = self.blocks.visit(&mut |column, value| values[column] += value);
        is_solved.then(|| self.priced(values))
    }

    fn penalties(
        &mut self,
        multipliers: &[f64],
        limit: f64,
        deadline: &Deadline,
    ) -> Result<Penalties, Infeasible> {
        self.work += 2 * self.sweep_work;
        let mut if_in = vec![0.0; self.variables()];
        let mut if_out = vec![0.0; self.variables()];
        let bound = self.blocks.flip_costs(multipliers, limit, deadline, &mut |column, value, rise| {
            let (lower, upper) = self.bounds[column];
            if let Some(variable) = self.shared.places[column].filter(|_| upper - lower == 1.0) {
                let flipped = if value > lower + 0.5 { &mut if_out } else { &mut if_in };
                flipped[variable as usize] += rise;
            }
        })?;
        Ok(Penalties { bound, if_in, if_out })
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        let narrowed = |(variable, fix): (usize, &Fix)| {
            let (lower, upper) = self.range(variable);
            let range = match fix {
                Fix::Free => return None,
                Fix::Out => (lower, self.split(variable)),
                Fix::In => (self.split(variable) + 1.0, upper),
            };
            Some((self.shared.variables[variable].column as u32, range))
        };
        let bounds: Vec<_> = fixes.iter().enumerate().filter_map(narrowed).collect();
        let free = self.core.free - bounds.iter().filter(|(_, (lower, upper))| lower == upper).count();
        let decisions = Some(Arc::new(Decisions::after(self.core, bounds)));
        Some((
            Arc::new(BlockCore { shared: self.core.shared.clone(), decisions, free }),
            multipliers.to_vec(),
        ))
    }

    fn specialised(&self, multipliers: &[f64]) -> Option<Option<Restricted>> {
        self.shared.specialiser.as_ref()?.core(&self.bounds, multipliers)
    }

    fn choose(&self, fixes: &[Fix], pseudocosts: &Pseudocosts) -> Option<Branch> {
        let score = |variable: usize| self.score(variable, pseudocosts);
        let free = (0..fixes.len())
            .filter(|&variable| fixes[variable] == Fix::Free && is_free(self.range(variable)));
        let variable = free.max_by(|&a, &b| score(a).partial_cmp(&score(b)).unwrap_or(Ordering::Equal))?;
        let fraction = self.fraction(variable);
        let suits_backend = self.shared.specialiser.is_none()
            && self.shared.model.matrix.values.len() <= MOST_FINISHING_ENTRIES;
        Some(Branch {
            variable,
            first: if fraction >= 0.5 { Fix::In } else { Fix::Out },
            split: Some(Split { key: variable, distances: [fraction, 1.0 - fraction] }),
            blind: !score(variable).is_fractional && suits_backend,
        })
    }

    fn finish(&mut self, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>) {
        self.work += FINISHING_WORK;
        let model = &self.shared.model;
        let Some(rest) = subsearch::within(model, self.bounds.clone()) else { return (f64::INFINITY, None) };
        let task = Task {
            node_limit: Some(FINISHING_NODES),
            cutoff: Some(cutoff),
            gap: 1e-7,
            light: true,
            ..Task::until(deadline)
        };
        let reply = subsearch::solve(&rest, self.shared.backend, task);
        // The back end does not know the rules of custom blocks that have no rows.
        let found = reply
            .values
            .filter(|values| model.conditions.iter().all(|condition| condition.check(values).is_ok()));
        let only_point_fails = rest.columns.is_empty() && found.is_none() && reply.ending == Ending::Optimal;
        let bound =
            if reply.ending == Ending::Infeasible || only_point_fails { f64::INFINITY } else { reply.bound };
        (bound, found.map(|values| self.priced(values)))
    }
}
