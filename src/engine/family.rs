//! What a family of problems gives the solver in place of rows.

use std::sync::Arc;

use super::Problem;
use super::relaxation::{Blueprint, Decomposed};
use super::subproblem::Policy;
use crate::model::{Model, ModelError, Rules, Sense, SharedRules};
use crate::work::Team;

/// Says in a family's own words why these rows clash, if it knows them.
pub type Wording = Arc<dyn Fn(&[usize]) -> Option<String> + Send + Sync>;

/// A family's instance written out in rows.
pub struct Milp {
    /// Its first columns are the family's decisions.
    pub problem: Problem,
    /// Whether it is sure to hold an optimal solution. If not, its bounds prove nothing.
    pub complete: bool,
}

pub trait Family: Rules {
    /// The model that holds the decisions. A schedule's is minimised, and has no constant.
    fn decisions(&self) -> Model;

    fn relax(self: Arc<Self>, policy: Policy, team: &Team) -> Decomposed;

    /// The names of the relaxation's rows, by which a similar instance finds its prices.
    fn price_names(&self) -> Vec<String>;

    /// The MILP, or why it is too large.
    fn milp(&self) -> Result<Milp, String>;

    /// The decisions with the values of the MILP's further columns, if the MILP holds them.
    fn complete(&self, milp: &Model, decisions: &[f64]) -> Option<Vec<f64>> {
        let auxiliaries: foldhash::HashMap<String, f64> = self.auxiliaries(decisions).into_iter().collect();
        let rest = milp
            .column_names
            .iter()
            .skip(decisions.len())
            .map(|name| auxiliaries.get(name).copied().unwrap_or(0.0));
        let values: Vec<f64> = decisions.iter().copied().chain(rest).collect();
        milp.check(&values).is_ok().then_some(values)
    }

    /// Its relaxation in the rows of the MILP. Without one, its bounds are not certified.
    fn blueprint(&self) -> Option<Blueprint> {
        None
    }

    /// About how many binaries the MILP has, if it is complete.
    fn binaries(&self) -> Option<usize>;

    /// Whether its blocks would gain nothing, so that the MILP is solved in its place.
    fn prefers_milp(&self) -> bool {
        false
    }

    /// For a family that can be infeasible: the instance that has only these rows of the decisions' model.
    fn restricted(&self, _rows: &[usize]) -> Option<Arc<dyn Family>> {
        None
    }

    /// Says in the family's words that these rows clash.
    fn explain(&self, _rows: &[usize]) -> Option<String> {
        None
    }
}

/// What a caller must not change of a family's model.
#[derive(Default, PartialEq)]
pub struct Frame {
    columns: usize,
    rows: usize,
    sense: Sense,
    constant: f64,
}

impl Frame {
    fn of(model: &Model) -> Self {
        Self {
            columns: model.column_count(),
            rows: model.row_count(),
            sense: model.sense,
            constant: model.constant,
        }
    }
}

impl Problem {
    #[doc(hidden)]
    pub fn of_family(family: Arc<dyn Family>) -> Self {
        let mut model = family.decisions();
        model.rules = Some(SharedRules(family.clone()));
        let family_frame = Frame::of(&model);
        let speaker = family.clone();
        let wording: Wording = Arc::new(move |rows| speaker.explain(rows));
        Self { family: Some(family), family_frame, wording: Some(wording), ..Self::new(model) }
    }

    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        let model = &self.model;
        let is_unchanged = match &self.family {
            Some(family) => {
                let has_its_rules = model.rules == Some(SharedRules(family.clone()));
                let has_no_blocks =
                    self.decomposition.is_none() && self.oracles.is_empty() && model.conditions.is_empty();
                has_its_rules && Frame::of(model) == self.family_frame && has_no_blocks
            }
            None => model.rules.is_none(),
        };
        if !is_unchanged {
            return Err(ModelError::ChangedSchedule);
        }
        if self.partial_start.iter().flatten().any(|(column, _)| column.index() >= model.column_count()) {
            return Err(ModelError::Foreign("a column of the start".to_owned()));
        }
        self.model.validate()
    }
}
