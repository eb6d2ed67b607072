//! What a solver is given.

use std::sync::Arc;

use super::Family;
use super::conflict::Wording;
use crate::model::{Decomposition, Model};
use crate::oracle::Oracle;
use crate::structure::Oracles;

/// A model, with whatever else is known about it.
pub struct Problem {
    pub(crate) model: Model,
    pub(crate) decomposition: Option<Decomposition>,
    pub(crate) oracles: Oracles,
    pub(crate) start: Option<Vec<f64>>,
    /// Multipliers to start from, by the names of their rows.
    pub(crate) prices: Option<Vec<(String, f64)>>,
    pub(crate) family: Option<Arc<dyn Family>>,
    /// The columns and rows that the family gave the model.
    pub(super) family_size: (usize, usize),
    pub(crate) wording: Option<Wording>,
}

impl Problem {
    /// A problem with no blocks marked. The solver will look for them.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            decomposition: None,
            oracles: Oracles::new(),
            start: None,
            prices: None,
            family: None,
            family_size: (0, 0),
            wording: None,
        }
    }

    /// Marks the blocks.
    #[must_use]
    pub fn with_decomposition(mut self, decomposition: Decomposition) -> Self {
        self.decomposition = Some(decomposition);
        self
    }

    /// Has `oracle` solve the block with the number that [`Decomposition::add_block`] gave.
    ///
    /// The oracle sees the columns that occur in the block's rows, in the order they were added to the model.
    /// Those rows must still describe the block, since the checker and the back end go by them.
    #[must_use]
    pub fn with_oracle(mut self, block: usize, oracle: impl Oracle + 'static) -> Self {
        self.oracles.insert(block, Box::new(oracle));
        self
    }

    /// Gives a solution to start from, with one value per column. It must pass the checker.
    #[must_use]
    pub fn with_start(mut self, values: Vec<f64>) -> Self {
        self.start = Some(values);
        self
    }

    /// The model. That of a schedule holds only its decisions, and checks them by the schedule's own rules.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, to change its sense or to add to it. Rows that are added are coupling rows.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// The blocks, if they were marked.
    pub fn decomposition(&self) -> Option<&Decomposition> {
        self.decomposition.as_ref()
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Problem");
        fields.field("model", &self.model).field("decomposition", &self.decomposition).finish_non_exhaustive()
    }
}
