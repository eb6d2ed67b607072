//! What a run has used that the papers do not have, so that nobody credits their methods with it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::write_name;

/// A part of a run that is not in the papers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Addition {
    /// The first multipliers and the first level come from steps that follow only the signs of the violations.
    SignSteps,
    /// The first multipliers come from a rule for this kind of model.
    StructurePrices,
    /// Some coupling rows are rescaled, so that one step size suits all multipliers.
    RowUnits,
    /// Switched knapsacks are solved together, under a row over their switches.
    SwitchRow,
    /// Bounds are taken at the mean of the latest multipliers.
    AveragedBounds,
    /// SLBLR's level has been raised, where the paper only lowers it.
    RaisedLevel,
    /// The subgradient method's target is a guess, which is moved when it proves wrong.
    GuessedTarget,
    /// The multipliers repeat a share of their drift.
    Momentum,
    /// The caller's [`StepRule`](crate::StepRule) gives the step sizes.
    CustomSteps,
    /// The restricted master has moved the multipliers.
    Master,
    /// Heuristics, fixing, the tree and the back end share the time with the method.
    Search,
}

impl fmt::Display for Addition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_name(self, formatter)
    }
}
