//! Blocks of any kind as a core problem: the run's own relaxation, under narrower bounds on the model's columns. A
//! [`BranchingRule`] says which of them to split.

mod decisions;
mod estimate;
mod integers;
mod node;

pub use estimate::NodeEstimate;
pub use integers::Specialiser;
pub use node::Node;

use std::sync::Arc;

use self::decisions::Decisions;
use crate::engine::core::{
    Branch, Candidate, Core, CoreRelaxation, Fix, Pseudocosts, Restricted, Workspace, are_within,
};
use crate::engine::relaxation::Relaxation;
use crate::engine::tree::TreeTuning;
use crate::model::Model;
use crate::model::numeric::NEGLIGIBLE;
use crate::work::Deadline;

/// How a [`BlockCore`] is searched.
pub trait BranchingRule: Send + Sync {
    /// Minimised. Its columns are the first of those that the blocks show.
    fn model(&self) -> &Model;

    /// Given if that model is only a part of the whole: how many columns the whole has.
    fn whole_width(&self) -> Option<usize> {
        None
    }

    /// Whether a column may be fixed and branched on.
    fn is_variable(&self, column: usize) -> bool;

    /// Adds the blocks' current solutions to the estimate.
    fn sample(&self, blocks: &dyn Relaxation, estimate: &mut NodeEstimate<'_>);

    /// Nothing if no variable is free.
    fn choose(&self, node: &Node<'_>, fixes: &[Fix], pseudocosts: &Pseudocosts) -> Option<Branch>;

    /// As [`CoreRelaxation::finish`].
    fn finish(&self, node: &mut Node<'_>, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>);

    /// As [`CoreRelaxation::specialised`], for the model within `bounds`.
    fn specialised(&self, _bounds: &[(f64, f64)], _multipliers: &[f64]) -> Option<Option<Restricted>> {
        None
    }
}

/// What is the same at all nodes of a tree.
struct Shared {
    branching: Box<dyn BranchingRule>,
    widest: Vec<(f64, f64)>,
    /// Each variable's column, and each column's variable. Columns that the model fixes have none.
    columns: Vec<usize>,
    variables: Vec<Option<u32>>,
}

pub struct BlockCore {
    shared: Arc<Shared>,
    decisions: Arc<Decisions>,
    free: usize,
}

fn is_free((lower, upper): (f64, f64), is_integer: bool) -> bool {
    if is_integer {
        return lower < upper;
    }
    upper - lower > NEGLIGIBLE * (1.0 + lower.abs().min(upper.abs())).min(f64::MAX)
}

impl BlockCore {
    pub fn new(branching: impl BranchingRule + 'static) -> Self {
        let model = branching.model();
        let widest = model.all_bounds();
        let columns: Vec<usize> = (0..model.column_count())
            .filter(|&column| branching.is_variable(column) && is_free(widest[column], model.integer[column]))
            .collect();
        let mut variables = vec![None; model.column_count()];
        for (variable, &column) in (0..).zip(&columns) {
            variables[column] = Some(variable);
        }
        Self {
            free: columns.len(),
            shared: Arc::new(Shared { branching: Box::new(branching), widest, columns, variables }),
            decisions: Arc::new(Decisions::none()),
        }
    }

    fn narrowed(&self) -> Vec<(f64, f64)> {
        self.decisions.narrow(&self.shared.widest)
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
        self.decisions.tree_bytes()
    }

    fn own_multipliers(&self, all: &[f64]) -> Vec<f64> {
        all.to_vec()
    }

    fn holds(&self, values: &[f64]) -> bool {
        are_within(values, &self.narrowed())
    }

    fn bounds(&self) -> Option<Vec<(f64, f64)>> {
        self.shared.branching.whole_width().is_none().then(|| self.narrowed())
    }

    fn needs_blocks(&self) -> bool {
        true
    }

    fn tuning(&self) -> TreeTuning {
        TreeTuning::DIVING
    }

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        Box::new(Node::new(self, workspace.blocks.expect("it needs the blocks")))
    }
}
