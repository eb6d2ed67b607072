//! Blocks of any kind as a core problem: the run's own relaxation, under narrower bounds on the model's columns.

use std::sync::Arc;

use super::{Branch, Candidate, Core, CoreRelaxation, Workspace};
use crate::backend::{Backend, Ending, Task};
use crate::model::Model;
use crate::model::numeric::dot;
use crate::relaxation::packing::Fix;
use crate::relaxation::{DualFunction, Infeasible, Relaxation};
use crate::search::fixing::Penalties;
use crate::work::Deadline;

/// An estimate this near to a whole number counts as agreement.
const AGREED: f64 = 0.03;
/// The back end's nodes for a core problem in which the prices see nothing to branch on.
const FINISHING_NODES: u64 = 100;
/// About the work of that call.
const FINISHING_WORK: u64 = 2_000_000;

struct Shared {
    model: Arc<Model>,
    backend: Backend,
    /// Columns of a higher rank are branched on first: linking columns, and then those that switch others on.
    ranks: Vec<u8>,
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
    pub fn whole(model: Arc<Model>, copies: &[(usize, usize)], backend: Backend) -> Self {
        let mut ranks = vec![0; model.column_count()];
        (0..model.row_count()).filter_map(|row| switch_of(&model, row)).for_each(|column| ranks[column] = 1);
        copies.iter().for_each(|copy| ranks[copy.0] = 2);
        let free = (0..model.column_count())
            .filter(|&j| model.integer[j] && model.bounds(j).0 < model.bounds(j).1)
            .count();
        Self { shared: Arc::new(Shared { model, backend, ranks }), decisions: None, free }
    }

    fn bounds(&self) -> Vec<(f64, f64)> {
        let model = &self.shared.model;
        let mut bounds: Vec<_> = (0..model.column_count()).map(|column| model.bounds(column)).collect();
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

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        let (blocks, bounds) =
            (workspace.blocks.expect("only packings are solved on other threads"), self.bounds());
        blocks.restrict(Some(&bounds));
        let work = 10 * bounds.len() as u64;
        Box::new(Relaxed {
            core: self,
            model: &self.shared.model,
            estimate: vec![0.0; bounds.len()],
            bounds,
            blocks,
            work,
        })
    }
}

struct Relaxed<'a> {
    core: &'a BlockCore,
    model: &'a Model,
    bounds: Vec<(f64, f64)>,
    blocks: &'a mut dyn Relaxation,
    estimate: Vec<f64>,
    work: u64,
}

impl Relaxed<'_> {
    fn is_free(&self, column: usize) -> bool {
        self.model.integer[column] && self.bounds[column].0 < self.bounds[column].1
    }

    /// The upper end of the lower part, when the column's range is split at the estimate.
    fn split(&self, column: usize) -> f64 {
        self.estimate[column].floor().min(self.bounds[column].1 - 1.0).max(self.bounds[column].0)
    }

    fn priced(&self, values: Vec<f64>) -> Candidate {
        Candidate { cost: self.model.constant + dot(&self.model.cost, &values), values }
    }
}

impl CoreRelaxation for Relaxed<'_> {
    fn dual(&mut self) -> &mut dyn DualFunction {
        self.blocks
    }

    fn variables(&self) -> usize {
        self.bounds.len()
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn average(&mut self, weight: f64) {
        self.work += self.blocks.sweep_work();
        self.estimate.iter_mut().for_each(|value| *value *= 1.0 - weight);
        self.blocks.visit(&mut |column, value| self.estimate[column] += weight * value);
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
        self.work += 2 * self.blocks.sweep_work();
        let (mut if_in, mut if_out) = (vec![0.0; self.bounds.len()], vec![0.0; self.bounds.len()]);
        let bound = self.blocks.flip_costs(multipliers, limit, deadline, &mut |column, value, rise| {
            let (lower, upper) = self.bounds[column];
            if self.model.integer[column] && upper - lower == 1.0 {
                *if value > lower + 0.5 { &mut if_out[column] } else { &mut if_in[column] } += rise;
            }
        })?;
        Ok(Penalties { bound, if_in, if_out })
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<(Arc<dyn Core>, Vec<f64>)> {
        let narrowed = |(column, fix): (usize, &Fix)| match fix {
            Fix::Free => None,
            Fix::Out => Some((column as u32, (self.bounds[column].0, self.split(column)))),
            Fix::In => Some((column as u32, (self.split(column) + 1.0, self.bounds[column].1))),
        };
        let bounds: Vec<_> = fixes.iter().enumerate().filter_map(narrowed).collect();
        let free = self.core.free - bounds.iter().filter(|(_, range)| range.0 == range.1).count();
        let decisions = Some(Arc::new(Decisions { earlier: self.core.decisions.clone(), bounds }));
        Some((
            Arc::new(BlockCore { shared: self.core.shared.clone(), decisions, free }),
            multipliers.to_vec(),
        ))
    }

    fn choose(&self, fixes: &[Fix]) -> Option<Branch> {
        let share = |column: usize| self.estimate[column] - self.split(column);
        let score = |column: usize| {
            let fraction = share(column).min(1.0 - share(column));
            (fraction > AGREED, self.core.shared.ranks[column], fraction)
        };
        let free = (0..fixes.len()).filter(|&column| fixes[column] == Fix::Free && self.is_free(column));
        let variable =
            free.max_by(|&a, &b| score(a).partial_cmp(&score(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        Some(Branch {
            variable,
            first: if share(variable) >= 0.5 { Fix::In } else { Fix::Out },
            blind: !score(variable).0,
        })
    }

    fn finish(&mut self, deadline: &Deadline) -> (f64, Option<Candidate>) {
        self.work += FINISHING_WORK;
        let base: Vec<f64> =
            self.bounds.iter().map(|range| if range.0 == range.1 { range.0 } else { 0.0 }).collect();
        let Some(mut part) = self.model.part(&base, |column| self.bounds[column].0 < self.bounds[column].1)
        else {
            return (f64::INFINITY, None);
        };
        if part.columns.is_empty() && self.model.check(&base).is_err() {
            return (f64::INFINITY, None);
        }
        for (local, &column) in part.columns.iter().enumerate() {
            (part.model.lower[local], part.model.upper[local]) = self.bounds[column];
        }
        let task =
            Task { node_limit: Some(FINISHING_NODES), gap: 1e-7, light: true, ..Task::until(deadline) };
        let reply = self.core.shared.backend.solve(&part.model, &task);
        let found = reply.values.map(|values| self.priced(part.complete(&values)));
        // The back end does not know the rules of custom blocks that have no rows.
        let found =
            found.filter(|found| self.model.conditions.iter().all(|own| own.check(&found.values).is_ok()));
        (if reply.ending == Ending::Infeasible { f64::INFINITY } else { reply.bound }, found)
    }
}
