//! What a run tells while it goes, and why it ends.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Phase;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// Optimality, infeasibility or unboundedness was proved.
    Proved,
    /// The gap that was asked for was reached.
    Gap,
    /// The target cost was reached.
    Target,
    /// Time ran out.
    TimeLimit,
    /// The iterations ran out.
    IterationLimit,
    /// The caller asked.
    Interrupted,
    /// Nothing was left to try.
    Exhausted,
}

/// Writes an enum as its JSON name with spaces for underscores.
pub fn write_name(variant: &impl Serialize, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let name = serde_json::to_value(variant).map_err(|_| fmt::Error)?;
    formatter.pad(&name.as_str().unwrap_or_default().replace('_', " "))
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_name(self, formatter)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_name(self, formatter)
    }
}

/// The state of a run at one moment. All values are in the model's own sense.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// Time used so far.
    pub seconds: f64,
    /// Updates of the multipliers so far.
    pub iteration: u64,
    /// What the solver is doing.
    pub phase: Phase,
    /// The best solution's objective.
    pub objective: Option<f64>,
    /// The best proved bound.
    pub bound: Option<f64>,
    /// The best proved bound from the prices alone, not rounded.
    pub lagrangian_bound: Option<f64>,
    /// The Lagrangian at the blocks' current solutions. It is no bound.
    pub surrogate: Option<f64>,
    /// The estimate of the best dual value that the step aimed at.
    pub level: Option<f64>,
    /// The step size.
    pub step: Option<f64>,
    /// The length of the vector of coupling-row violations.
    pub violation: Option<f64>,
    /// The weight of the penalty on violations.
    pub penalty: Option<f64>,
}

/// Something that happened during [`Solver::advance`](crate::Solver::advance).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Event {
    /// A sample of the run. By default samples thin out as it goes on, so that a long run has a few thousand.
    Progress(Progress),
    /// A better solution passed the checker. [`Solver::solution`](crate::Solver::solution) has the latest.
    Solution(Progress),
    /// A decision that a person may want to know of.
    Note(String),
    /// With [`Trace::Multipliers`](crate::Trace::Multipliers): where the step of the last `Progress` was taken. They are
    /// in the order of [`Outcome::multipliers`](crate::Outcome::multipliers).
    Multipliers(Vec<f64>),
}
