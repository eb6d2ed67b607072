//! A [`BlockCore`] while it is being worked on: its estimate, its penalties, and how a variable is split.

use std::cmp::Ordering;
use std::sync::Arc;

use super::decisions::{Decision, Decisions};
use super::{BlockCore, BranchingRule, NodeEstimate, is_free};
use crate::engine::Penalties;
use crate::engine::core::{
    Branch, Branching, Candidate, Children, CoreRelaxation, Fix, LEAST_DISTANCE, Parent, Restricted,
};
use crate::engine::relaxation::{DualFunction, Infeasible, Relaxation};
use crate::model::numeric::dot;
use crate::work::Deadline;

pub struct Node<'a> {
    pub core: &'a BlockCore,
    /// On the model's columns. The blocks are held within them.
    pub bounds: Vec<(f64, f64)>,
    pub blocks: &'a mut dyn Relaxation,
    pub estimate: NodeEstimate<'a>,
    pub sweep_work: u64,
    pub work: u64,
    branching: &'a dyn BranchingRule,
    /// Whether each of the model's columns is integer.
    integer: &'a [bool],
}

/// Where a variable's range is cut in two.
struct Parting {
    lower_part_end: f64,
    upper_part_start: f64,
}

impl<'a> Node<'a> {
    pub(super) fn new(core: &'a BlockCore, blocks: &'a mut dyn Relaxation) -> Self {
        let shared = &*core.shared;
        let bounds = core.narrowed();
        let integer = &shared.branching.model().integer;
        debug_assert_eq!(
            core.free,
            shared.columns.iter().filter(|&&column| is_free(bounds[column], integer[column])).count()
        );
        blocks.restrict(Some(&bounds));
        Self {
            core,
            estimate: NodeEstimate::new(&shared.variables, shared.columns.len()),
            sweep_work: blocks.sweep_work(),
            work: 2 * bounds.len() as u64 + 10 * shared.columns.len() as u64,
            bounds,
            blocks,
            branching: &*shared.branching,
            integer,
        }
    }

    pub fn column(&self, variable: usize) -> usize {
        self.core.shared.columns[variable]
    }

    /// Splits a variable's range at its estimate.
    fn parting(&self, variable: usize) -> Parting {
        let column = self.column(variable);
        let (lower, upper) = self.bounds[column];
        let mean = self.estimate.mean(variable);
        if self.integer[column] {
            let end = mean.floor().min(upper - 1.0).max(lower);
            return Parting { lower_part_end: end, upper_part_start: end + 1.0 };
        }
        let width = upper - lower;
        let margin = LEAST_DISTANCE * if width.is_finite() { width } else { 1.0 };
        let at = mean.min(upper - margin).max(lower + margin);
        Parting { lower_part_end: at, upper_part_start: at }
    }

    /// How far a variable's estimate lies above the lower part of its range.
    pub fn fraction(&self, variable: usize) -> f64 {
        self.estimate.mean(variable) - self.parting(variable).lower_part_end
    }

    /// On the free variable with the greatest score, of those that have one.
    pub fn best_branch<Score: PartialOrd>(
        &self,
        fixes: &[Fix],
        score: impl Fn(usize) -> Option<Score>,
    ) -> Option<Branch> {
        let is_open = |&variable: &usize| {
            let column = self.column(variable);
            fixes[variable] == Fix::Free && is_free(self.bounds[column], self.integer[column])
        };
        let scored =
            (0..fixes.len()).filter(is_open).filter_map(|variable| Some((variable, score(variable)?)));
        let (variable, _) = scored.max_by(|(_, a), (_, b)| a.partial_cmp(b).unwrap_or(Ordering::Equal))?;
        let mean = self.estimate.mean(variable);
        let Parting { lower_part_end, upper_part_start } = self.parting(variable);
        let first = if mean - lower_part_end >= upper_part_start - mean { Fix::In } else { Fix::Out };
        Some(Branch { variable, first, split: None, is_blind: false })
    }

    /// Takes values for all columns of the whole model.
    pub fn priced(&self, values: Vec<f64>) -> Candidate {
        let model = self.branching.model();
        Candidate { cost: model.constant + dot(&model.cost, &values), values }
    }
}

impl Branching for Node<'_> {
    fn branch(&self, parent: Parent<'_>) -> Option<Children> {
        let branch = self.branching.choose(self, parent.fixes, parent.pseudocosts)?;
        Some(branch.children(self, parent))
    }
}

impl CoreRelaxation for Node<'_> {
    fn dual(&mut self) -> Option<&mut dyn DualFunction> {
        Some(self.blocks)
    }

    fn variables(&self) -> usize {
        self.core.shared.columns.len()
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn average(&mut self, weight: f64) {
        self.work += self.sweep_work;
        self.estimate.begin_sample(weight);
        self.branching.sample(self.blocks, &mut self.estimate);
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        let improves = self.blocks.cost() < cost && self.blocks.is_feasible();
        if !improves {
            return None;
        }
        let whole_width = self.branching.whole_width();
        let mut values = vec![0.0; whole_width.unwrap_or(self.bounds.len())];
        let is_solved = self.blocks.visit(&mut |column, value| values[column] += value);
        is_solved.then(|| match whole_width {
            // Only the blocks know the other columns' costs.
            Some(_) => Candidate { cost: self.blocks.cost(), values },
            None => self.priced(values),
        })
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
            let is_binary = self.integer[column] && upper - lower == 1.0;
            if let Some(variable) = self.core.shared.variables[column].filter(|_| is_binary) {
                let flipped = if value > lower + 0.5 { &mut if_out } else { &mut if_in };
                flipped[variable as usize] += rise;
            }
        })?;
        Ok(Penalties { bound, if_in, if_out })
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        let mut decisions = Vec::new();
        let mut free = self.core.free;
        for (variable, &fix) in fixes.iter().enumerate().filter(|&(_, &fix)| fix != Fix::Free) {
            let column = self.column(variable);
            let (lower, upper) = self.bounds[column];
            let Parting { lower_part_end, upper_part_start } = self.parting(variable);
            let range = if fix == Fix::In { (upper_part_start, upper) } else { (lower, lower_part_end) };
            free -= usize::from(!is_free(range, self.integer[column]));
            decisions.push(Decision { column: column as u32, range });
        }
        let decisions = Arc::new(Decisions::after(&self.core.decisions, decisions));
        Some((
            Arc::new(BlockCore { shared: self.core.shared.clone(), decisions, free }),
            multipliers.to_vec(),
        ))
    }

    fn specialised(&self, multipliers: &[f64]) -> Option<Option<Restricted>> {
        self.branching.specialised(&self.bounds, multipliers)
    }

    fn finish(&mut self, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>) {
        self.branching.finish(self, cutoff, deadline)
    }
}
