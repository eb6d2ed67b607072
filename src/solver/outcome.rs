//! The outcome of a run, which it can give at any time.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::engine::subproblem::Subsolves;
use crate::engine::{Addition, Phase, Stop, write_name};
use crate::model::{Sense, Solution};

/// What is known about the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The solution is proved to be within a relative 1e-6 of the best, or near a cost of 0 within at most 1e-6.
    Optimal,
    /// There is a solution, but a better one may exist.
    Feasible,
    /// It is proved that there is no solution.
    Infeasible,
    /// It is proved that solutions get better without limit.
    Unbounded,
    /// No solution was found, and none was ruled out.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_name(self, formatter)
    }
}

/// The result of a run. It serialises as in the command line's JSON, which leaves out the solution and the multipliers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// What is known about the model.
    pub status: Status,
    /// Why the run ended, if it has.
    pub stop: Option<Stop>,
    /// The direction of the objective.
    pub sense: Sense,
    /// The best solution's objective.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// The distance from objective to bound, as a share of the objective. It is 0 where an optimum near 0 is proved.
    pub gap: Option<f64>,
    /// The best bound from the prices alone, not rounded.
    pub lagrangian_bound: Option<f64>,
    /// The bound of the model's LP relaxation, if the run has solved that for its prices.
    #[serde(default)]
    pub lp_bound: Option<f64>,
    /// Time used.
    pub seconds: f64,
    /// When the best solution was found.
    pub seconds_to_best: Option<f64>,
    /// Updates of the multipliers, over all phases.
    pub iterations: u64,
    /// The number of blocks, or 0 if the model was not decomposed.
    pub blocks: usize,
    /// The number of priced rows.
    pub coupling_rows: usize,
    /// The number of processes, which is more than 1 under MPI.
    #[serde(default = "one")]
    pub ranks: usize,
    /// What found the solution.
    pub found_by: Option<Phase>,
    /// What proved the bound.
    pub bound_by: Option<Phase>,
    /// How often each means sufficed, for blocks that have no fast subproblem.
    pub subsolves: Subsolves,
    /// Decisions that a person may want to know of: how blocks were found, and whether the back end took over.
    pub notes: Vec<String>,
    /// Those of the notes that call for attention, such as a start that could not be used.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// What the run has used that the papers do not have.
    #[serde(default)]
    pub additions: Vec<Addition>,
    /// Whether the multipliers are known to give the best Lagrangian bound, to the gap asked for. Nothing if there are none.
    #[serde(default)]
    pub prices_converged: Option<bool>,
    /// If the model is infeasible, the names of a few rows that clash, and then of the columns whose bounds take part.
    pub conflict: Option<Vec<String>>,
    /// That conflict in lines for a person to read. Empty if there is none.
    #[serde(default)]
    pub why_infeasible: Vec<String>,
    /// For a unit commitment: what the generators lose by following the schedule in place of
    /// their own best plans at the multipliers.
    #[serde(default)]
    pub uplift: Option<f64>,
    /// No prices leave less uplift, not even the convex-hull prices, which leave least.
    #[serde(default)]
    pub least_uplift: Option<f64>,
    /// The best solution.
    #[serde(skip)]
    pub solution: Option<Solution>,
    /// The best multipliers: what one more unit on each coupling row's right-hand side adds to the objective.
    #[serde(skip)]
    pub multipliers: Vec<f64>,
    /// If the model is an LP, the back end's duals. They spare [`duals`](Self::duals) a second solve.
    #[serde(skip)]
    pub(super) lp_duals: Option<Vec<f64>>,
}

impl Outcome {
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn warn(&mut self, note: String) {
        self.warnings.push(note.clone());
        self.notes.push(note);
    }

    /// Internal: the outcome of a run that had to stop before it had a solver.
    #[doc(hidden)]
    pub fn of_nothing(sense: Sense) -> Self {
        Self {
            status: Status::Unknown,
            stop: None,
            sense,
            objective: None,
            bound: None,
            gap: None,
            lagrangian_bound: None,
            lp_bound: None,
            seconds: 0.0,
            seconds_to_best: None,
            iterations: 0,
            blocks: 0,
            coupling_rows: 0,
            ranks: 1,
            found_by: None,
            bound_by: None,
            subsolves: Subsolves::default(),
            notes: Vec::new(),
            warnings: Vec::new(),
            additions: Vec::new(),
            prices_converged: None,
            lp_duals: None,
            conflict: None,
            why_infeasible: Vec::new(),
            uplift: None,
            least_uplift: None,
            solution: None,
            multipliers: Vec::new(),
        }
    }
}

fn one() -> usize {
    1
}

/// The distance from `objective` to `bound` as a share of the objective, or of the bound if the objective is 0.
pub fn relative_gap(objective: f64, bound: f64) -> f64 {
    let scale = if objective == 0.0 { bound.abs() } else { objective.abs() };
    if objective == bound { 0.0 } else { (objective - bound).abs() / scale }
}
