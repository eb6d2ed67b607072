//! What a proof is to show, in costs to minimise.

use super::text;
use crate::engine::{Best, OPTIMAL_GAP};
use crate::model::Model;

/// Nodes are closed this share of a cost step later than they could be, so that their multipliers can be short.
const MARGIN_OF_STEP: f64 = 2e-3;
/// What the rounding of an LP's duals may lose, as a share of the gap within which a solution is optimal.
const LOSS_OF_GAP: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub claim: f64,
    /// A node is closed if its bound passes this, and may then still lose `margin`.
    pub cutoff: f64,
    pub margin: f64,
    /// A bound from here on is as good as the claim, for all that a report shows.
    pub enough: f64,
    /// A loss that is too small to matter anywhere.
    pub precision: f64,
}

impl Goal {
    /// The claim falls short of `aim` by a part of the gap that counts as optimal, unless a cost step is wider.
    pub fn new(model: &Model, whole: &[bool], aim: f64) -> Self {
        let costs = Best::with_integers(model, whole);
        let sizes = model.cost.iter().map(|cost| cost.abs());
        let smallest = sizes.filter(|&size| size > 0.0).fold(1.0, f64::min);
        let is_near_zero = aim.abs() < OPTIMAL_GAP.sqrt() * smallest;
        let gap = OPTIMAL_GAP * if is_near_zero { smallest } else { aim.abs() };
        let precision = LOSS_OF_GAP * gap;
        match costs.step.filter(|&step| text::is_exact_step(model, step)) {
            Some(step) => {
                let margin = MARGIN_OF_STEP * step;
                let claim = costs.round_up(aim - margin.max(0.9 * gap));
                Self {
                    claim,
                    enough: claim - 0.5 * gap.min(step),
                    cutoff: claim - step + margin,
                    margin,
                    precision: precision.min(LOSS_OF_GAP * margin),
                }
            }
            None => Self {
                claim: aim - 0.4 * gap,
                enough: aim - 0.9 * gap,
                cutoff: aim - 0.3 * gap,
                margin: 0.1 * gap,
                precision,
            },
        }
    }

    /// For a model without costs, which has a solution exactly if it has one of cost 0.
    pub fn no_solution() -> Self {
        Self {
            claim: f64::INFINITY,
            enough: f64::INFINITY,
            cutoff: 0.5,
            margin: 0.5,
            precision: LOSS_OF_GAP * OPTIMAL_GAP,
        }
    }

    /// Whether a bound that is not rounded up suffices.
    pub fn is_reached_by(&self, bound: f64) -> bool {
        bound > self.cutoff - self.margin + self.precision
    }
}
