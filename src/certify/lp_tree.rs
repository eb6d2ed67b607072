//! A proof by branching on an LP, with its duals at each leaf: for one block, or for a whole model.

use std::io::{self, Write};

use super::text::{self, Rounding};
use crate::engine::subproblem::{BranchAndBound, ProofStep};
use crate::model::Model;
use crate::model::numeric::FAR;
use crate::work::Deadline;

/// A certificate's LP trees have at most about so many leaves times rows, each of a few bytes.
pub const MOST_MULTIPLIERS: usize = 100_000_000;
/// See [`LpTree::has_margin`]. It is a share of the largest cost.
const MARGIN: f64 = 1e-9;

pub struct LpTree<'a> {
    /// Its bounds hold for every solution, by the checker's own propagation.
    pub model: &'a Model,
    pub costs: &'a [f64],
    pub precision: f64,
    /// Its part of [`MOST_MULTIPLIERS`].
    pub most_multipliers: usize,
    /// A reduced cost of 0 may have the wrong sign once the duals are rounded, and on a column with one bound that
    /// proves nothing. So such a column's cost can be given a margin, at a small loss.
    pub has_margin: bool,
}

/// How far the LP lets a column without a bound go: a slack may have to make up for all of its row.
pub fn far(model: &Model) -> f64 {
    let of_row = |row: usize| {
        let sizes = model.matrix.line(row).map(|(_, value)| value.abs());
        sizes.clone().sum::<f64>() / sizes.fold(f64::INFINITY, f64::min)
    };
    let is_open = |&row: &usize| {
        model.matrix.line(row).any(|(column, _)| (model.upper[column] - model.lower[column]).is_infinite())
    };
    let spread = (0..model.row_count()).filter(is_open).map(of_row).fold(1.0, f64::max);
    (model.far() * spread).min(FAR).max(model.far())
}

impl LpTree<'_> {
    fn costs(&self) -> Vec<f64> {
        let largest = self.costs.iter().fold(0.0, |most: f64, cost| most.max(cost.abs()));
        let margin = if self.has_margin { MARGIN * if largest > 0.0 { largest } else { 1.0 } } else { 0.0 };
        let ends = self.model.lower.iter().zip(&self.model.upper);
        let pull = ends.map(|(lower, upper)| f64::from(lower.is_infinite()) - f64::from(upper.is_infinite()));
        self.costs.iter().zip(pull).map(|(cost, pull)| cost + margin * pull).collect()
    }

    /// Writes the tree for solutions below `cutoff`, as far as it gets. Returns the least cost that it has met,
    /// unless it was cut short.
    pub fn write(&self, out: &mut dyn Write, cutoff: f64, deadline: &Deadline) -> io::Result<Option<f64>> {
        let mut search = BranchAndBound::new(self.model, far(self.model));
        search.load(&self.costs(), &self.model.all_bounds());
        let rounding = Rounding::new(self.model);
        let mut written = Ok(());
        let mut count = 0;
        let mut state = |step: ProofStep| {
            let of_step = match step {
                ProofStep::Branch { column, threshold, is_up } => {
                    text::write_branching(out, is_up, threshold, 1, &[column])
                }
                ProofStep::Leaf(multipliers) => {
                    count += multipliers.len() + 1;
                    rounding.round(multipliers.into_iter().enumerate(), self.precision).write_leaf(out)
                }
            };
            written = std::mem::replace(&mut written, Ok(())).and(of_step);
            written.is_ok() && count < self.most_multipliers && !deadline.has_passed()
        };
        let least = search.prove(cutoff, &mut state, deadline);
        written.map(|()| (count < self.most_multipliers && !deadline.has_passed()).then_some(least))
    }
}
