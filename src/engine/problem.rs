//! What a solver is given.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::dual::{SharedRule, StepRule};
use super::family::{Frame, Wording};
use super::relaxation::Customs;
use super::subproblem::{FromOracle, Oracle, Subproblem};
use super::{Family, Heuristic};
use crate::model::{Column, Condition, Decomposition, Model};

/// A model, with whatever else is known about it.
pub struct Problem {
    pub(crate) model: Model,
    pub(crate) decomposition: Option<Decomposition>,
    /// By the numbers of marked blocks, and by those of the model's conditions.
    pub(crate) oracles: Customs,
    pub(crate) subproblems: Customs,
    pub(crate) heuristics: Vec<Box<dyn Heuristic>>,
    pub(crate) start: Option<Vec<f64>>,
    pub(crate) partial_start: Option<Vec<(Column, f64)>>,
    pub(crate) step_rule: Option<SharedRule>,
    pub(crate) known_optimum: Option<Vec<f64>>,
    /// Multipliers to start from, by the names of their rows.
    pub(crate) prices: Option<Vec<(String, f64)>>,
    pub(crate) family: Option<Arc<dyn Family>>,
    pub(crate) family_frame: Frame,
    pub(crate) wording: Option<Wording>,
}

impl Problem {
    /// A problem with no blocks marked. The solver will look for them.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            decomposition: None,
            oracles: Customs::new(),
            subproblems: Customs::new(),
            heuristics: Vec::new(),
            start: None,
            partial_start: None,
            step_rule: None,
            known_optimum: None,
            prices: None,
            family: None,
            family_frame: Frame::default(),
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
        self.oracles.insert(block, Box::new(FromOracle { oracle }));
        self
    }

    /// Adds a block whose rows are not written out. `subproblem` solves it, and `check` says whether values of its
    /// `columns` are one of its solutions, or why not. Both see the columns in the order they were added to the model.
    ///
    /// `check` becomes part of [`Model::check`]. Unless other blocks are marked, all the model's rows are priced. The
    /// back end cannot solve such a model, so the proof is left to the prices and the tree.
    #[must_use]
    pub fn with_subproblem(
        mut self,
        columns: impl IntoIterator<Item = Column>,
        subproblem: impl Subproblem + 'static,
        check: impl Fn(&[f64]) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        let columns: BTreeSet<usize> = columns.into_iter().map(Column::index).collect();
        self.subproblems.insert(self.model.conditions.len(), Box::new(subproblem));
        self.model.conditions.push(Condition::new(columns.into_iter().collect(), Box::new(check)));
        self
    }

    /// Adds a heuristic, which shares the time with the solver's own if the model is decomposed.
    #[must_use]
    pub fn with_heuristic(mut self, heuristic: impl Heuristic + 'static) -> Self {
        self.heuristics.push(Box::new(heuristic));
        self
    }

    /// Has `rule` give the step sizes. The model is then decomposed, even if no blocks are found.
    #[must_use]
    pub fn with_step_rule(mut self, rule: impl StepRule + 'static) -> Self {
        self.step_rule = Some(SharedRule::new(rule));
        self
    }

    /// Internal: the check of the last [`with_subproblem`](Self::with_subproblem) may reject solutions that it cannot
    /// confirm, so that its rejections prove nothing.
    #[doc(hidden)]
    #[must_use]
    pub fn with_cautious_check(mut self) -> Self {
        if let Some(condition) = self.model.conditions.last_mut() {
            condition.is_decisive = false;
        }
        self
    }

    pub(crate) fn has_custom_parts(&self) -> bool {
        !(self.oracles.is_empty() && self.model.conditions.is_empty() && self.heuristics.is_empty())
    }

    /// Gives a solution to start from, with one value per column. It must pass the checker.
    #[must_use]
    pub fn with_start(mut self, values: Vec<f64>) -> Self {
        self.start = Some(values);
        self
    }

    /// Gives values for some or all columns, which the solver completes to a first solution. If it cannot, the run goes
    /// on without, and [`Outcome::warnings`](crate::Outcome::warnings) names the row.
    #[must_use]
    pub fn with_partial_start(mut self, values: impl IntoIterator<Item = (Column, f64)>) -> Self {
        self.partial_start = Some(values.into_iter().collect());
        self
    }

    /// Internal, for tests: the run panics as soon as a bound, a fixing, a table or the tree cuts this optimum off.
    #[doc(hidden)]
    #[must_use]
    pub fn with_known_optimum(mut self, values: Vec<f64>) -> Self {
        self.known_optimum = Some(values);
        self
    }

    /// The model. That of a schedule or a stochastic program holds only its decisions, and checks them by rules of its own.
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

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Problem");
        fields.field("model", &self.model).field("decomposition", &self.decomposition).finish_non_exhaustive()
    }
}
