//! What knowing the future would be worth, and what planning for all scenarios is.

use std::sync::Arc;

use serde::Serialize;

use super::{Outcome, Solver, Status};
use crate::backend::{Ending, Task};
use crate::engine::{Problem, Settings};
use crate::model::numeric::NEGLIGIBLE;
use crate::model::{Model, Solution};
use crate::structures::scenarios::Scenarios;
use crate::structures::scenarios::program::Program;
use crate::work::{Deadline, Interrupt, Team};

/// Each value is `None` if time ran out first.
#[derive(Clone, Debug, Serialize)]
pub struct Worth {
    /// How much better the expected objective would be if the scenario were known before the first stage.
    pub perfect_information: Option<f64>,
    /// How much worse it is with the first stage that is best for the mean of the random numbers.
    pub stochastic_solution: Option<f64>,
    /// Whether that first stage fails in some scenario, or there is none, which makes that value infinite.
    pub mean_plan_fails: bool,
    /// Whether all the optima behind these values are proved.
    pub proved: bool,
}

/// The best solution, if there is one, and how the search ended.
fn solve(model: &Model, settings: &Settings, deadline: &Deadline) -> (Option<Solution>, Ending) {
    let task = Task { gap: NEGLIGIBLE, light: true, ..Task::until(deadline) };
    let reply = settings.backend.solve(&model.minimised(), &task);
    (reply.values.and_then(|values| model.check(&values).ok()), reply.ending)
}

/// The best that can be done in a scenario that is known from the start.
struct Foreseen {
    objective: f64,
    is_proved: bool,
}

impl Program {
    /// Solves each scenario on its own.
    fn foresee(&self, settings: &Settings, deadline: &Deadline) -> Vec<Option<Foreseen>> {
        let mut numbers = Vec::from_iter(0..self.probabilities().len());
        Team::new(settings.threads).map(&mut numbers, |&mut number| {
            let (found, ending) = solve(&self.model_of(number), settings, deadline);
            Some(Foreseen { objective: found?.objective(), is_proved: ending == Ending::Optimal })
        })
    }

    /// The best plan for the mean of the random numbers.
    fn mean_plan(
        &self,
        mut mean: Model,
        settings: &Settings,
        deadline: &Deadline,
    ) -> (Option<Solution>, Ending) {
        let (plan, ending) = solve(&mean, settings, deadline);
        if ending != Ending::Infeasible {
            return (plan, ending);
        }
        // Half a client cannot be served by whole decisions, but the mean still has to give a first stage.
        mean.integer[self.first_stage_width()..].fill(false);
        solve(&mean, settings, deadline)
    }

    /// Solves the program with the first stage of `plan`.
    fn solve_with(&self, plan: &Solution, settings: &Settings, interrupt: &Interrupt) -> Option<Outcome> {
        let mut settings = settings.clone();
        settings.target = None;
        settings.parameters = Default::default();
        let problem = Problem::of_family(Arc::new(self.fixed(plan.values())));
        Solver::with_interrupt(problem, &settings, interrupt.clone()).ok().map(Solver::solve)
    }

    /// Compares `outcome`, which is this program's, with both. Each of the three further solves gets the time limit.
    pub fn worth(&self, outcome: &Outcome, settings: &Settings, interrupt: &Interrupt) -> Option<Worth> {
        let objective = outcome.objective?;
        let sign = outcome.sense.sign();
        let deadline = || Deadline::new(settings.time_limit, interrupt.clone());

        let foreseen = self.foresee(settings, &deadline());
        // Taken scenario by scenario, so that rounded probabilities make no difference of their own.
        let costs = self.scenario_costs(outcome.solution.as_ref()?.values()).ok()?;
        let gains =
            foreseen.iter().zip(costs).zip(self.probabilities()).map(|((best, cost), probability)| {
                Some(probability * (sign * (cost - best.as_ref()?.objective)).max(0.0))
            });
        let is_foresight_proved =
            foreseen.iter().all(|best| best.as_ref().is_some_and(|best| best.is_proved));

        let (plan, ending) = self.mean_plan(self.mean_model(), settings, &deadline());
        let with_plan = plan.and_then(|plan| self.solve_with(&plan, settings, interrupt));
        let status = with_plan.as_ref().map(|outcome| outcome.status);
        let plan_objective = with_plan.and_then(|outcome| outcome.objective);
        let mean_plan_fails = ending == Ending::Infeasible || status == Some(Status::Infeasible);
        let is_plan_proved =
            mean_plan_fails || (ending == Ending::Optimal && status == Some(Status::Optimal));

        Some(Worth {
            perfect_information: gains.sum(),
            stochastic_solution: plan_objective.map(|planned| (sign * (planned - objective)).max(0.0)),
            mean_plan_fails,
            proved: outcome.status == Status::Optimal && is_foresight_proved && is_plan_proved,
        })
    }
}
