//! Branching on the columns that scenarios share, whole or not: on the one whose copies disagree most.

use std::sync::Arc;

use super::blocks::Shared;
use crate::engine::core::{Branch, Candidate, Core, CoreRelaxation, Fix, LEAST_DISTANCE, Pseudocosts};
use crate::engine::relaxation::Relaxation;
use crate::model::Model;
use crate::model::numeric::NEGLIGIBLE;
use crate::structures::general::{BranchingRule, Node, NodeEstimate};
use crate::work::Deadline;

pub struct Disagreement {
    pub shared: Arc<Shared>,
}

/// The greatest is branched on. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
struct Score {
    is_whole_and_disagrees: bool,
    weighted_spread: f64,
}

impl BranchingRule for Disagreement {
    fn model(&self) -> &Model {
        &self.shared.model
    }

    fn whole_width(&self) -> Option<usize> {
        Some(self.shared.columns)
    }

    fn is_variable(&self, _column: usize) -> bool {
        true
    }

    fn sample(&self, blocks: &dyn Relaxation, estimate: &mut NodeEstimate<'_>) {
        for column in 0..self.shared.model.column_count() {
            estimate.add_copies(column, self.shared.copies(column, blocks.activity()));
        }
    }

    fn choose(&self, node: &Node<'_>, fixes: &[Fix], _: &Pseudocosts) -> Option<Branch> {
        let model = &self.shared.model;
        let mean_cost = model.cost.iter().map(|cost| cost.abs()).sum::<f64>() / model.column_count() as f64;
        node.best_branch(fixes, |variable| {
            let column = node.column(variable);
            let spread = node.estimate.spread(variable);
            (self.shared.link(column).holders > 1).then(|| Score {
                is_whole_and_disagrees: model.integer[column] && spread > LEAST_DISTANCE,
                weighted_spread: spread * (model.cost[column].abs() + 0.1 * mean_cost + 1e-9),
            })
        })
    }

    /// Nothing links the blocks any more, so they get another stretch of steps to close their own gaps.
    fn finish(&self, node: &mut Node<'_>, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>) {
        let prices = vec![0.0; node.blocks.coupling().count()];
        let mut bound = f64::NEG_INFINITY;
        for _ in 0..node.core.node_effort(prices.len()).steps {
            node.work += node.sweep_work;
            let Ok(evaluation) = node.blocks.evaluate(&prices, true, deadline) else {
                return (f64::INFINITY, None);
            };
            bound = bound.max(evaluation.bound);
            if bound > cutoff
                || node.blocks.cost() - bound <= NEGLIGIBLE * bound.abs()
                || deadline.has_passed()
            {
                break;
            }
        }
        (bound, node.candidate(cutoff))
    }
}
