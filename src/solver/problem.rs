//! What a solver is given.

use crate::model::{Decomposition, Model};

/// A model, with whatever else is known about it.
#[derive(Debug)]
pub struct Problem {
    pub(crate) model: Model,
    pub(crate) decomposition: Option<Decomposition>,
}

impl Problem {
    /// A problem with no blocks marked.
    pub fn new(model: Model) -> Self {
        Self { model, decomposition: None }
    }

    /// Marks the blocks.
    #[must_use]
    pub fn with_decomposition(mut self, decomposition: Decomposition) -> Self {
        self.decomposition = Some(decomposition);
        self
    }

    /// The model.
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
