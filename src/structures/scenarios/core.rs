//! Scenarios as a core problem: the run's own relaxation, under narrower bounds on the columns that they share. Those
//! are its variables, whole or not.

use std::sync::Arc;

use super::blocks::Shared;
use crate::engine::Penalties;
use crate::engine::core::{
    Branch, Candidate, Core, CoreRelaxation, Fix, Pseudocosts, Restricted, Workspace, are_within,
};
use crate::engine::relaxation::{DualFunction, Infeasible, Relaxation};
use crate::engine::tree::TreeTuning;
use crate::work::Deadline;

/// A continuous column counts as fixed once its range is this share of its size.
const NARROW: f64 = 1e-7;
/// A whole column goes before the continuous ones if its copies differ from their mean by this much on average.
const DISAGREEING: f64 = 0.01;
/// A split leaves each side at least this share of a continuous column's range.
const LEAST_PART: f64 = 0.05;
/// How often the blocks are asked to close their own gaps when nothing is left to branch on.
const FINISHING_SWEEPS: usize = 24;

pub struct ScenarioCore {
    shared: Arc<Shared>,
    bounds: Vec<(f64, f64)>,
}

fn is_free(&(lower, upper): &(f64, f64)) -> bool {
    upper - lower > NARROW * (1.0 + lower.abs().min(upper.abs())).min(f64::MAX)
}

impl ScenarioCore {
    pub fn whole(shared: Arc<Shared>) -> Self {
        Self { bounds: shared.model.all_bounds(), shared }
    }
}

impl Core for ScenarioCore {
    fn free(&self) -> usize {
        self.bounds.iter().filter(|own| is_free(own)).count()
    }

    fn bytes(&self) -> usize {
        16 * self.bounds.len()
    }

    fn own_multipliers(&self, all: &[f64]) -> Vec<f64> {
        all.to_vec()
    }

    fn holds(&self, values: &[f64]) -> bool {
        are_within(values, &self.bounds)
    }

    fn needs_blocks(&self) -> bool {
        true
    }

    fn tuning(&self) -> TreeTuning {
        TreeTuning::DIVING
    }

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        let blocks = workspace.blocks.expect("it needs the blocks");
        blocks.restrict(Some(&self.bounds));
        let (moments, sweep_work) = (vec![(0.0, 0.0); self.bounds.len()], blocks.sweep_work());
        Box::new(Relaxed { core: self, blocks, moments, sweep_work, work: 0 })
    }
}

struct Relaxed<'a> {
    core: &'a ScenarioCore,
    blocks: &'a mut dyn Relaxation,
    /// For each column, averaged over the steps: its copies' mean, and their mean distance from that.
    moments: Vec<(f64, f64)>,
    sweep_work: u64,
    work: u64,
}

impl Relaxed<'_> {
    /// The upper end of the lower part and the lower end of the upper one, when a range is split at the mean.
    fn split(&self, column: usize) -> (f64, f64) {
        let ((lower, upper), mean) = (self.core.bounds[column], self.moments[column].0);
        if self.core.shared.model.integer[column] {
            let end = mean.floor().min(upper - 1.0).max(lower);
            return (end, end + 1.0);
        }
        let margin = LEAST_PART * Some(upper - lower).filter(|own| own.is_finite()).unwrap_or(1.0);
        let at = mean.min(upper - margin).max(lower + margin);
        (at, at)
    }
}

impl CoreRelaxation for Relaxed<'_> {
    fn dual(&mut self) -> Option<&mut dyn DualFunction> {
        Some(self.blocks)
    }

    fn variables(&self) -> usize {
        self.moments.len()
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn average(&mut self, weight: f64) {
        self.work += self.sweep_work;
        for (column, own) in self.moments.iter_mut().enumerate() {
            let copies = self.core.shared.copies(column, self.blocks.activity());
            let count = copies.clone().count() as f64;
            let mean = copies.clone().sum::<f64>() / count;
            let distance = copies.map(|own| (own - mean).abs()).sum::<f64>() / count;
            *own = (own.0 + weight * (mean - own.0), own.1 + weight * (distance - own.1));
        }
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        let mut values = (self.blocks.cost() < cost && self.blocks.is_feasible())
            .then(|| vec![0.0; self.core.shared.columns])?;
        self.blocks
            .visit(&mut |column, value| values[column] += value)
            .then(|| Candidate { cost: self.blocks.cost(), values })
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
            let (lower, upper) = self.core.bounds[column];
            if upper - lower == 1.0 && self.core.shared.model.integer[column] {
                (if value > lower + 0.5 { &mut if_out } else { &mut if_in })[column] += rise;
            }
        })?;
        Ok(Penalties { bound, if_in, if_out })
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        let narrowed = |(column, (fix, &(lower, upper))): (usize, (&Fix, &(f64, f64)))| match fix {
            Fix::Free => (lower, upper),
            Fix::Out => (lower, self.split(column).0),
            Fix::In => (self.split(column).1, upper),
        };
        let bounds = fixes.iter().zip(&self.core.bounds).enumerate().map(narrowed).collect();
        Some((Arc::new(ScenarioCore { shared: self.core.shared.clone(), bounds }), multipliers.to_vec()))
    }

    fn choose(&self, fixes: &[Fix], _: &Pseudocosts) -> Option<Branch> {
        let (model, shared) = (&self.core.shared.model, &self.core.shared);
        let mean_cost = model.cost.iter().map(|own| own.abs()).sum::<f64>() / model.column_count() as f64;
        let score = |column: usize| {
            let distance = self.moments[column].1;
            (
                model.integer[column] && distance > DISAGREEING,
                distance * (model.cost[column].abs() + 0.1 * mean_cost + 1e-9),
            )
        };
        let is_open = |&own: &usize| {
            fixes[own] == Fix::Free
                && is_free(&self.core.bounds[own])
                && shared.group_of(own).scenarios.len() > 1
        };
        let variable = (0..fixes.len())
            .filter(is_open)
            .max_by(|&a, &b| score(a).partial_cmp(&score(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        let (mean, (end, start)) = (self.moments[variable].0, self.split(variable));
        Some(Branch {
            variable,
            first: if mean - end >= start - mean { Fix::In } else { Fix::Out },
            split: None,
            blind: false,
        })
    }

    fn finish(&mut self, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>) {
        let (prices, mut bound) = (vec![0.0; self.blocks.coupling().count()], f64::NEG_INFINITY);
        for _ in 0..FINISHING_SWEEPS {
            self.work += self.sweep_work;
            let Ok(own) = self.blocks.evaluate(&prices, true, deadline) else { return (f64::INFINITY, None) };
            bound = bound.max(own.bound);
            if bound > cutoff || self.blocks.cost() - bound <= 1e-7 * bound.abs() || deadline.has_passed() {
                break;
            }
        }
        (bound, self.candidate(cutoff))
    }
}
