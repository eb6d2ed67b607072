//! Blocks of any kind as a core problem: the run's own relaxation, under narrower bounds on the model's columns. Its
//! variables are the integer columns.

use std::sync::Arc;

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
/// The rank of a linking column, and of one that switches others on. Higher ranks are branched on first.
const LINKING: u8 = 2;
const SWITCH: u8 = 1;

/// Knows a faster core problem for the nodes in which all switches are set. Those are then branched on first.
pub trait Specialiser: Send + Sync {
    /// As [`CoreRelaxation::specialised`], for the model within `bounds`.
    fn core(&self, bounds: &[(f64, f64)], multipliers: &[f64]) -> Option<Option<Restricted>>;
}

struct Shared {
    model: Arc<Model>,
    backend: Backend,
    widest: Vec<(f64, f64)>,
    /// Each variable's column and rank, and each column's variable.
    variables: Vec<(usize, u8)>,
    places: Vec<Option<u32>>,
    specialiser: Option<Arc<dyn Specialiser>>,
    mean_cost: f64,
}

/// Bounds that were narrowed together, after those of `earlier`.
struct Decisions {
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
    let mut negative = model.matrix.line(row).filter(|term| sign * term.1 < 0.0);
    negative.next().filter(|_| negative.next().is_none()).map(|term| term.0)
}

impl BlockCore {
    pub fn whole(
        model: Arc<Model>,
        decomposed: &Decomposed,
        backend: Backend,
        specialiser: Option<Arc<dyn Specialiser>>,
    ) -> Self {
        let (widest, mut ranks, mut places) =
            (model.all_bounds(), vec![0; model.column_count()], vec![None; model.column_count()]);
        (0..model.row_count())
            .filter_map(|row| switch_of(&model, row))
            .for_each(|column| ranks[column] = SWITCH);
        decomposed.copies.iter().for_each(|copy| ranks[copy.column] = LINKING);
        let variables: Vec<_> = ranks
            .into_iter()
            .enumerate()
            .filter(|&(j, _)| model.integer[j] && widest[j].0 < widest[j].1)
            .collect();
        (0..).zip(&variables).for_each(|(place, variable)| places[variable.0] = Some(place));
        let top = variables.iter().map(|own| own.1).max();
        let costs = || variables.iter().filter(|own| Some(own.1) == top).map(|own| model.cost[own.0].abs());
        let mean_cost = costs().sum::<f64>() / costs().count().max(1) as f64;
        Self {
            free: variables.len(),
            shared: Arc::new(Shared { model, backend, widest, variables, places, specialiser, mean_cost }),
            decisions: None,
        }
    }

    fn narrowed(&self) -> Vec<(f64, f64)> {
        let mut bounds = self.shared.widest.clone();
        let all = std::iter::successors(self.decisions.as_deref(), |own| own.earlier.as_deref());
        for &(column, (lower, upper)) in all.flat_map(|own| &own.bounds) {
            let own = &mut bounds[column as usize];
            *own = (own.0.max(lower), own.1.min(upper));
        }
        bounds
    }
}

impl Drop for Decisions {
    /// A deep dive would otherwise overflow the stack.
    fn drop(&mut self) {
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
        self.decisions.as_ref().map_or(0, |own| 24 * own.bounds.len())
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
        let (blocks, bounds) = (workspace.blocks.expect("it needs the blocks"), self.narrowed());
        debug_assert_eq!(
            self.free,
            self.shared.variables.iter().filter(|&&(j, _)| bounds[j].0 < bounds[j].1).count()
        );
        blocks.restrict(Some(&bounds));
        let (shared, work) =
            (&*self.shared, 2 * bounds.len() as u64 + 10 * self.shared.variables.len() as u64);
        let estimate = shared.variables.iter().map(|_| 0.0).collect();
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
        self.bounds[self.shared.variables[variable].0]
    }

    fn mean(&self, variable: usize) -> f64 {
        self.estimate[variable] / self.weight
    }

    /// The upper end of the lower part, when the variable's range is split at the estimate.
    fn split(&self, variable: usize) -> f64 {
        self.mean(variable).floor().min(self.range(variable).1 - 1.0).max(self.range(variable).0)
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
        let mut values =
            (self.blocks.cost() < cost && self.blocks.is_feasible()).then(|| vec![0.0; self.bounds.len()])?;
        self.blocks.visit(&mut |column, value| values[column] += value).then(|| self.priced(values))
    }

    fn penalties(
        &mut self,
        multipliers: &[f64],
        limit: f64,
        deadline: &Deadline,
    ) -> Result<Penalties, Infeasible> {
        self.work += 2 * self.sweep_work;
        let (mut if_in, mut if_out) = (vec![0.0; self.variables()], vec![0.0; self.variables()]);
        let bound = self.blocks.flip_costs(multipliers, limit, deadline, &mut |column, value, rise| {
            let (lower, upper) = self.bounds[column];
            if let Some(variable) = self.shared.places[column].filter(|_| upper - lower == 1.0) {
                (if value > lower + 0.5 { &mut if_out } else { &mut if_in })[variable as usize] += rise;
            }
        })?;
        Ok(Penalties { bound, if_in, if_out })
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        let narrowed = |(variable, fix): (usize, &Fix)| {
            let range = match fix {
                Fix::Free => return None,
                Fix::Out => (self.range(variable).0, self.split(variable)),
                Fix::In => (self.split(variable) + 1.0, self.range(variable).1),
            };
            Some((self.shared.variables[variable].0 as u32, range))
        };
        let bounds: Vec<_> = fixes.iter().enumerate().filter_map(narrowed).collect();
        let free = self.core.free - bounds.iter().filter(|(_, range)| range.0 == range.1).count();
        let decisions = Some(Arc::new(Decisions { earlier: self.core.decisions.clone(), bounds }));
        Some((
            Arc::new(BlockCore { shared: self.core.shared.clone(), decisions, free }),
            multipliers.to_vec(),
        ))
    }

    fn specialised(&self, multipliers: &[f64]) -> Option<Option<Restricted>> {
        self.shared.specialiser.as_ref()?.core(&self.bounds, multipliers)
    }

    fn choose(&self, fixes: &[Fix], pseudocosts: &Pseudocosts) -> Option<Branch> {
        let share = |variable: usize| self.mean(variable) - self.split(variable);
        let score = |variable: usize| {
            let ((column, rank), share) = (self.shared.variables[variable], share(variable));
            // Until it has been branched on, a variable is judged by its cost.
            let prior = (self.shared.model.cost[column].abs() + 1e-9) / (self.shared.mean_cost + 1e-9);
            let distances = (share.max(0.0) + 1e-3) * ((1.0 - share).max(0.0) + 1e-3);
            let is_first = rank == LINKING || (rank == SWITCH && self.shared.specialiser.is_some());
            let is_open = share.min(1.0 - share) > AGREED;
            (
                is_first,
                is_open,
                rank,
                if is_open { distances * pseudocosts.product(variable, prior, 1.0) } else { share },
            )
        };
        let free =
            (0..fixes.len()).filter(|&own| fixes[own] == Fix::Free && self.range(own).0 < self.range(own).1);
        let variable =
            free.max_by(|&a, &b| score(a).partial_cmp(&score(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        Some(Branch {
            variable,
            first: if share(variable) >= 0.5 { Fix::In } else { Fix::Out },
            split: Some(Split { key: variable, distances: [share(variable), 1.0 - share(variable)] }),
            blind: !score(variable).1
                && self.shared.specialiser.is_none()
                && self.shared.model.matrix.values.len() <= MOST_FINISHING_ENTRIES,
        })
    }

    fn finish(&mut self, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>) {
        self.work += FINISHING_WORK;
        let model = &self.shared.model;
        let Some(rest) = subsearch::within(model, self.bounds.clone()) else { return (f64::INFINITY, None) };
        let (node_limit, cutoff) = (Some(FINISHING_NODES), Some(cutoff));
        let task = Task { node_limit, cutoff, gap: 1e-7, light: true, ..Task::until(deadline) };
        let reply = subsearch::solve(&rest, self.shared.backend, task);
        // The back end does not know the rules of custom blocks that have no rows.
        let found =
            reply.values.filter(|values| model.conditions.iter().all(|own| own.check(values).is_ok()));
        let denied = reply.ending == Ending::Infeasible
            || (rest.columns.is_empty() && found.is_none() && reply.ending == Ending::Optimal);
        (if denied { f64::INFINITY } else { reply.bound }, found.map(|values| self.priced(values)))
    }
}
