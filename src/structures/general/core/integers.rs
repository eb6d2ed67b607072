//! Branching on a model's integer columns: linking ones and switches first, and then by pseudocosts.

use std::sync::Arc;

use super::{BlockCore, BranchingRule, Node, NodeEstimate, is_free};
use crate::backend::{Backend, Ending, Task};
use crate::engine::core::{Branch, Candidate, Fix, LEAST_DISTANCE, Pseudocosts, Restricted, Split};
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::subproblem::{BACKEND_WORK_PER_CALL, BRIEF_NODES};
use crate::heuristics::subsearch;
use crate::model::Model;
use crate::model::numeric::NEGLIGIBLE;
use crate::structures::general::TUNING;
use crate::work::Deadline;

/// Later ranks are branched on first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Plain,
    /// Switches other columns on.
    Switch,
    Linking,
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
    /// As [`BranchingRule::specialised`].
    fn core(&self, bounds: &[(f64, f64)], multipliers: &[f64]) -> Option<Option<Restricted>>;
}

struct IntegerBranching {
    model: Arc<Model>,
    backend: Backend,
    /// By column.
    ranks: Vec<Rank>,
    specialiser: Option<Arc<dyn Specialiser>>,
    /// Of the variables of the highest rank, without sign.
    mean_cost: f64,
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
    /// The whole model, with its integer columns as the variables.
    pub fn whole(
        model: Arc<Model>,
        decomposed: &Decomposed,
        backend: Backend,
        specialiser: Option<Arc<dyn Specialiser>>,
    ) -> Self {
        let ranks = ranks(&model, decomposed);
        let variables = (0..model.column_count())
            .filter(|&column| model.integer[column] && is_free(model.bounds(column), true));
        let top_rank = variables.clone().map(|column| ranks[column]).max();
        let costs = variables
            .filter(|&column| Some(ranks[column]) == top_rank)
            .map(|column| model.cost[column].abs());
        let mean_cost = costs.clone().sum::<f64>() / costs.count().max(1) as f64;
        Self::new(IntegerBranching { model, backend, ranks, specialiser, mean_cost })
    }
}

fn is_fractional(fraction: f64) -> bool {
    fraction.min(1.0 - fraction) > LEAST_DISTANCE
}

impl IntegerBranching {
    fn score(&self, node: &Node<'_>, variable: usize, pseudocosts: &Pseudocosts) -> Score {
        let column = node.column(variable);
        let rank = self.ranks[column];
        let fraction = node.fraction(variable);
        // Until it has been branched on, a variable is judged by its cost.
        let prior = (self.model.cost[column].abs() + 1e-9) / (self.mean_cost + 1e-9);
        let distances = (fraction.max(0.0) + 1e-3) * ((1.0 - fraction).max(0.0) + 1e-3);
        let is_fractional = is_fractional(fraction);
        Score {
            goes_first: rank == Rank::Linking || (rank == Rank::Switch && self.specialiser.is_some()),
            is_fractional,
            rank,
            merit: if is_fractional {
                distances * pseudocosts.product(variable, prior, 1.0)
            } else {
                fraction
            },
        }
    }
}

impl BranchingRule for IntegerBranching {
    fn model(&self) -> &Model {
        &self.model
    }

    fn is_variable(&self, column: usize) -> bool {
        self.model.integer[column]
    }

    fn sample(&self, blocks: &dyn Relaxation, estimate: &mut NodeEstimate<'_>) {
        blocks.visit(&mut |column, value| estimate.add(column, value));
    }

    fn choose(&self, node: &Node<'_>, fixes: &[Fix], pseudocosts: &Pseudocosts) -> Option<Branch> {
        let branch = node.best_branch(fixes, |variable| Some(self.score(node, variable, pseudocosts)))?;
        let fraction = node.fraction(branch.variable);
        let suits_backend =
            self.specialiser.is_none() && self.model.matrix.values.len() <= TUNING.most_finishing_entries;
        Some(Branch {
            split: Some(Split { key: branch.variable, distances: [fraction, 1.0 - fraction] }),
            is_blind: !is_fractional(fraction) && suits_backend,
            ..branch
        })
    }

    /// By a brief search of the back end.
    fn finish(&self, node: &mut Node<'_>, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>) {
        node.work += BACKEND_WORK_PER_CALL;
        let model = &self.model;
        let Some(rest) = subsearch::within(model, node.bounds.clone()) else { return (f64::INFINITY, None) };
        let task = Task {
            node_limit: Some(BRIEF_NODES),
            cutoff: Some(cutoff),
            gap: NEGLIGIBLE,
            light: true,
            ..Task::until(deadline)
        };
        let reply = subsearch::solve(&rest, self.backend, task);
        // The back end does not know the rules of custom blocks that have no rows.
        let found = reply
            .values
            .filter(|values| model.conditions.iter().all(|condition| condition.check(values).is_ok()));
        let is_only_point = rest.columns.is_empty() && reply.ending == Ending::Optimal;
        let only_point_fails = is_only_point && found.is_none() && model.is_check_decisive();
        let bound =
            if reply.ending == Ending::Infeasible || only_point_fails { f64::INFINITY } else { reply.bound };
        (bound, found.map(|values| node.priced(values)))
    }

    fn specialised(&self, bounds: &[(f64, f64)], multipliers: &[f64]) -> Option<Option<Restricted>> {
        self.specialiser.as_ref()?.core(bounds, multipliers)
    }
}
