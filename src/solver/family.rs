//! What a family of problems gives the solver in place of rows.

use std::sync::Arc;

use super::Problem;
use crate::model::{Model, ModelError, Rules, SharedRules};
use crate::primal::Searcher;
use crate::structure::Relaxed;
use crate::work::Team;

/// A family's instance written out in rows.
pub struct Milp {
    /// Its first columns are the family's decisions.
    pub problem: Problem,
    /// Whether it is sure to hold an optimal solution. If not, its bounds prove nothing.
    pub complete: bool,
}

pub trait Family: Rules {
    /// The model that holds the decisions.
    fn decisions(&self) -> Model;

    fn relax(self: Arc<Self>, team: &Team) -> Relaxed;

    /// The names of the relaxation's rows, by which a similar instance finds its prices.
    fn price_names(&self) -> Vec<String>;

    /// A search for one thread. A family whose relaxation is a packing needs none.
    fn searcher(self: Arc<Self>, seed: u64) -> Option<Box<dyn Searcher>>;

    /// The MILP, or why it is too large.
    fn milp(&self) -> Result<Milp, String>;

    /// About how many binaries the MILP has, if it is complete.
    fn binaries(&self) -> Option<usize>;
}

impl Problem {
    #[doc(hidden)]
    pub fn of_family(family: Arc<dyn Family>) -> Self {
        let mut model = family.decisions();
        model.rules = Some(SharedRules(family.clone()));
        Self { family: Some(family), ..Self::new(model) }
    }

    pub(super) fn validate(&self) -> Result<(), ModelError> {
        let shape = |model: &Model| (model.sense, model.constant, model.column_count(), model.row_count());
        let unchanged = |family: &Arc<dyn Family>| {
            self.model.rules == Some(SharedRules(family.clone()))
                && shape(&self.model) == shape(&family.decisions())
                && self.decomposition.is_none()
                && self.oracles.is_empty()
        };
        if !self.family.as_ref().map_or(self.model.rules.is_none(), unchanged) {
            return Err(ModelError::ChangedSchedule);
        }
        self.model.validate()
    }
}
