//! The methods, and the papers' parameters.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::engine::error::{SolveError, require};

/// No parameter may be larger in size.
const LARGEST: f64 = 1e30;

/// How the multipliers are updated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Surrogate level-based Lagrangian relaxation: the level drops when the multipliers diverge.
    #[default]
    Slblr,
    /// Surrogate Lagrangian relaxation: steps shrink by a fixed formula.
    Slr,
    /// SLR with an absolute-value penalty on violations.
    Savlr,
    /// The incremental subgradient method with a path-based level.
    Level,
    /// All blocks at every step, and Polyak's step toward a target.
    Subgradient,
}

/// How SLBLR notices that its steps are too long.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Detector {
    /// Half-spaces for a handful of coupling rows, otherwise balls.
    #[default]
    Auto,
    /// The paper's (15): one half-space per step, tested by an LP.
    HalfSpaces,
    /// The paper's (22): one ball per step, merged into a single ball.
    Balls,
}

/// The parameters of the papers. Whatever is `None` is derived from the instance.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Parameters {
    /// SLBLR's test for divergence.
    pub detector: Detector,
    /// ζ: the share of the way to the level that SLBLR steps, between 0 and 1. The default is 2/3.
    pub zeta: Option<f64>,
    /// ν: the rate of convergence that the ball detector demands.
    pub nu: Option<f64>,
    /// The size of the first step. It fixes the first level.
    pub first_step: Option<f64>,
    /// The first level, in place of a first step. It is the subgradient method's target.
    pub first_level: Option<f64>,
    /// The first multipliers: one for each coupling row, in the model's order, or one for all.
    pub first_multipliers: Option<Vec<f64>>,
    /// M of SLR and SAVLR, at least 1. The larger it is, the more slowly steps shrink.
    pub slr_m: Option<f64>,
    /// r of SLR and SAVLR, between 0 and 1. The larger it is, the sooner steps stop shrinking.
    pub slr_r: Option<f64>,
    /// R of the path-based level: how far the multipliers may travel before δ is halved.
    pub path_length: Option<f64>,
    /// δ of the path-based level: how far above the best dual value the level starts.
    pub delta: Option<f64>,
    /// SAVLR's first penalty ρ.
    pub first_penalty: Option<f64>,
    /// β: the factor by which SAVLR raises and lowers its penalty, above 1.
    pub penalty_growth: Option<f64>,
    /// After each bound, the multipliers repeat this share of their mean move since the last one. It is not in
    /// the papers, whose methods have 0.
    pub momentum: Option<f64>,
}

impl Parameters {
    /// Fails at the first parameter that is out of range.
    pub(crate) fn validate(&self) -> Result<(), SolveError> {
        let within = |name, value: Option<f64>, range: RangeInclusive<f64>, expected| {
            require(value.is_none_or(|value| range.contains(&value)), name, expected)
        };
        let positive = |name, value| within(name, value, f64::MIN_POSITIVE..=LARGEST, "a positive number");
        let fraction =
            |name, value| within(name, value, f64::MIN_POSITIVE..=1f64.next_down(), "between 0 and 1");
        let multipliers_are_finite =
            self.first_multipliers.iter().flatten().all(|value| value.abs() <= LARGEST);

        fraction("zeta", self.zeta)?;
        positive("nu", self.nu)?;
        positive("first step", self.first_step)?;
        within("first level", self.first_level, -LARGEST..=LARGEST, "a finite number")?;
        require(multipliers_are_finite, "first multipliers", "finite numbers")?;
        within("M", self.slr_m, 1.0..=LARGEST, "at least 1")?;
        fraction("r", self.slr_r)?;
        positive("path length", self.path_length)?;
        positive("delta", self.delta)?;
        positive("first penalty", self.first_penalty)?;
        within("momentum", self.momentum, 0.0..=1f64.next_down(), "from 0 to below 1")?;
        within("penalty growth", self.penalty_growth, 1f64.next_up()..=1e3, "above 1 and at most 1000")
    }
}
