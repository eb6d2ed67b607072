//! Duals, slacks and reduced costs: an LP's own, or for a MILP those with the integers fixed at a solution.

use std::time::Duration;

use super::fixed_lp::FixedLp;
use super::{Outcome, Status};
use crate::backend::{DUAL_TOLERANCE, dual_bound};
use crate::engine::{OPTIMAL_GAP, Settings, Stop};
use crate::model::{Model, Solution};
use crate::work::{Deadline, Interrupt};

/// The dual solution of the LP that is left when the integers are fixed. The signs are those of the model's own sense.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Duals {
    /// The solution that they go with: the run's, or the LP's if that is better.
    pub solution: Solution,
    /// For each row, what one more unit on its right-hand side adds to the objective.
    pub rows: Vec<f64>,
    /// For each row, how far its activity is from the nearer side.
    pub slacks: Vec<f64>,
    /// For each column, its cost less what its coefficients earn at the duals.
    pub reduced_costs: Vec<f64>,
}

/// Why there are no [`Duals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum NoDuals {
    #[error("there is no solution")]
    NoSolution,
    #[error("some of the model's rules are not written as rows")]
    NotRows,
    #[error("the LP was not solved to the end")]
    Unsolved,
}

impl Outcome {
    /// The duals that go with the solution. `model` and `settings` are those of the run.
    ///
    /// For a MILP this solves an LP, which gets the run's time limit anew, and at least a minute.
    pub fn duals(&self, model: &Model, settings: &Settings) -> Result<Duals, NoDuals> {
        let values = self.solution.as_ref().ok_or(NoDuals::NoSolution)?.values();
        let was_cut_short = !matches!(self.stop, Some(Stop::Proved | Stop::Gap | Stop::Exhausted));
        if was_cut_short && self.status != Status::Optimal && !model.integer.contains(&true) {
            return Err(NoDuals::Unsolved);
        }
        Duals::at(model, values, self.lp_duals.as_deref(), settings)
    }

    /// Takes a solution that the LP behind the duals has made better.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn improve(&mut self, solution: Solution) {
        let (objective, sign) = (solution.objective(), self.sense.sign());
        let gain = self.objective.map_or(0.0, |before| sign * (before - objective));
        if gain <= room(objective) {
            return;
        }
        let holds = |&bound: &f64| sign * (bound - objective) <= room(objective);
        self.bound = self.bound.filter(holds).map(|bound| sign * (sign * bound).min(sign * objective));
        self.gap = self.bound.map(|bound| super::relative_gap(objective, bound));
        self.status =
            if self.gap.is_some_and(|gap| gap <= OPTIMAL_GAP) { Status::Optimal } else { Status::Feasible };
        for uplift in self.uplift.iter_mut().chain(&mut self.least_uplift) {
            *uplift = (*uplift - gain).max(0.0);
        }
        self.objective = Some(objective);
        self.solution = Some(solution);
    }
}

/// What a cost may be off by, and still count as optimal.
fn room(cost: f64) -> f64 {
    OPTIMAL_GAP * cost.abs().max(1.0)
}

impl Duals {
    /// `known` are duals of the minimised model. They are taken if they prove the solution optimal.
    pub(crate) fn at(
        model: &Model,
        values: &[f64],
        known: Option<&[f64]>,
        settings: &Settings,
    ) -> Result<Self, NoDuals> {
        if model.rules.is_some() || !model.conditions.is_empty() {
            return Err(NoDuals::NotRows);
        }
        let solution = model.check(values).map_err(|_| NoDuals::NoSolution)?;
        let sign = model.sense.sign();
        let cost = sign * solution.objective();
        let proves_it = |duals: &&[f64]| {
            duals.len() == model.row_count()
                && dual_bound(&model.minimised(), duals, DUAL_TOLERANCE) >= cost - room(cost)
        };
        if let Some(duals) = known.filter(proves_it) {
            return Ok(Self::new(model, solution, duals));
        }
        let mut values = solution.values().to_vec();
        let at_least_default = |limit: Duration| limit.max(Settings::default().time_limit.unwrap_or(limit));
        let deadline = Deadline::new(settings.time_limit.map(at_least_default), Interrupt::default());
        let duals = FixedLp::new(model, &values)
            .solve(&mut values, settings.backend, &deadline)
            .ok_or(NoDuals::Unsolved)?;
        let better = model.check(&values).ok().filter(|found| sign * found.objective() < cost - room(cost));
        Ok(Self::new(model, better.unwrap_or(solution), &duals))
    }

    /// Takes the duals of the minimised model.
    fn new(model: &Model, solution: Solution, minimised: &[f64]) -> Self {
        let rows: Vec<f64> = minimised.iter().map(|dual| model.sense.sign() * dual + 0.0).collect();
        let mut reduced_costs = model.cost.clone();
        for (row, dual) in rows.iter().enumerate() {
            for (column, value) in model.matrix.line(row) {
                reduced_costs[column] -= dual * value;
            }
        }
        let slack = |row: usize| {
            let activity = model.matrix.dot(row, solution.values());
            let (lower, upper) = model.row_bounds(row);
            (activity - lower).min(upper - activity).max(0.0) + 0.0
        };
        Self { slacks: (0..model.row_count()).map(slack).collect(), solution, rows, reduced_costs }
    }
}
