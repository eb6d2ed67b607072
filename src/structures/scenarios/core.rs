//! Scenarios as a core problem: the run's own relaxation, under narrower bounds on the columns that they share. Those
//! are its variables, whole or not.

use std::cmp::Ordering;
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
        self.bounds.iter().filter(|range| is_free(range)).count()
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
        let moments = vec![Moments::default(); self.bounds.len()];
        let sweep_work = blocks.sweep_work();
        Box::new(Relaxed { core: self, blocks, moments, sweep_work, work: 0 })
    }
}

/// Of one column's copies, averaged over the steps.
#[derive(Clone, Copy, Default)]
struct Moments {
    mean: f64,
    /// The copies' mean distance from their mean.
    distance: f64,
}

/// Where a column's range is cut in two.
struct Parting {
    lower_part_end: f64,
    upper_part_start: f64,
}

/// The greatest is branched on. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
struct Score {
    is_whole_and_disagrees: bool,
    weighted_distance: f64,
}

struct Relaxed<'a> {
    core: &'a ScenarioCore,
    blocks: &'a mut dyn Relaxation,
    /// For each column.
    moments: Vec<Moments>,
    sweep_work: u64,
    work: u64,
}

impl Relaxed<'_> {
    /// Splits a column's range at its copies' mean.
    fn split(&self, column: usize) -> Parting {
        let (lower, upper) = self.core.bounds[column];
        let mean = self.moments[column].mean;
        if self.core.shared.model.integer[column] {
            let end = mean.floor().min(upper - 1.0).max(lower);
            return Parting { lower_part_end: end, upper_part_start: end + 1.0 };
        }
        let width = upper - lower;
        let margin = LEAST_PART * if width.is_finite() { width } else { 1.0 };
        let at = mean.min(upper - margin).max(lower + margin);
        Parting { lower_part_end: at, upper_part_start: at }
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
        for (column, moments) in self.moments.iter_mut().enumerate() {
            let copies = self.core.shared.copies(column, self.blocks.activity());
            let count = copies.clone().count() as f64;
            let mean = copies.clone().sum::<f64>() / count;
            let distance = copies.map(|copy| (copy - mean).abs()).sum::<f64>() / count;
            moments.mean += weight * (mean - moments.mean);
            moments.distance += weight * (distance - moments.distance);
        }
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        let improves = self.blocks.cost() < cost && self.blocks.is_feasible();
        if !improves {
            return None;
        }
        let mut values = vec![0.0; self.core.shared.columns];
        let is_solved = self.blocks.visit(&mut |column, value| values[column] += value);
        is_solved.then(|| Candidate { cost: self.blocks.cost(), values })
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
            let (lower, upper) = self.core.bounds[column];
            if upper - lower == 1.0 && self.core.shared.model.integer[column] {
                let flipped = if value > lower + 0.5 { &mut if_out } else { &mut if_in };
                flipped[column] += rise;
            }
        })?;
        Ok(Penalties { bound, if_in, if_out })
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        let narrowed = |(column, (fix, &(lower, upper))): (usize, (&Fix, &(f64, f64)))| match fix {
            Fix::Free => (lower, upper),
            Fix::Out => (lower, self.split(column).lower_part_end),
            Fix::In => (self.split(column).upper_part_start, upper),
        };
        let bounds = fixes.iter().zip(&self.core.bounds).enumerate().map(narrowed).collect();
        Some((Arc::new(ScenarioCore { shared: self.core.shared.clone(), bounds }), multipliers.to_vec()))
    }

    fn choose(&self, fixes: &[Fix], _: &Pseudocosts) -> Option<Branch> {
        let shared = &self.core.shared;
        let model = &shared.model;
        let mean_cost = model.cost.iter().map(|cost| cost.abs()).sum::<f64>() / model.column_count() as f64;
        let score = |column: usize| {
            let distance = self.moments[column].distance;
            Score {
                is_whole_and_disagrees: model.integer[column] && distance > DISAGREEING,
                weighted_distance: distance * (model.cost[column].abs() + 0.1 * mean_cost + 1e-9),
            }
        };
        let is_open = |&column: &usize| {
            fixes[column] == Fix::Free
                && is_free(&self.core.bounds[column])
                && shared.group_of(column).scenarios.len() > 1
        };
        let variable = (0..fixes.len())
            .filter(is_open)
            .max_by(|&a, &b| score(a).partial_cmp(&score(b)).unwrap_or(Ordering::Equal))?;
        let mean = self.moments[variable].mean;
        let Parting { lower_part_end, upper_part_start } = self.split(variable);
        Some(Branch {
            variable,
            first: if mean - lower_part_end >= upper_part_start - mean { Fix::In } else { Fix::Out },
            split: None,
            blind: false,
        })
    }

    fn finish(&mut self, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>) {
        let prices = vec![0.0; self.blocks.coupling().count()];
        let mut bound = f64::NEG_INFINITY;
        for _ in 0..FINISHING_SWEEPS {
            self.work += self.sweep_work;
            let Ok(evaluation) = self.blocks.evaluate(&prices, true, deadline) else {
                return (f64::INFINITY, None);
            };
            bound = bound.max(evaluation.bound);
            if bound > cutoff || self.blocks.cost() - bound <= 1e-7 * bound.abs() || deadline.has_passed() {
                break;
            }
        }
        (bound, self.candidate(cutoff))
    }
}
