//! What knowing the future would be worth, and what planning for all scenarios is.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::{Entry, Program};
use crate::backend::{Ending, Task};
use crate::engine::{Problem, Settings};
use crate::model::Model;
use crate::solver::{Outcome, Solver, Status};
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

/// The best solution's objective and values, if there is one, and how the search ended.
fn solve(model: &Model, settings: &Settings, deadline: &Deadline) -> (Option<(f64, Vec<f64>)>, Ending) {
    let reply =
        settings.backend.solve(&model.minimised(), &Task { gap: 1e-7, light: true, ..Task::until(deadline) });
    let found = reply.values.and_then(|values| model.check(&values).ok());
    (found.map(|own| (own.objective(), own.values().to_vec())), reply.ending)
}

impl Program {
    fn mean_model(&self) -> Model {
        let total: f64 = self.scenarios.iter().map(|own| own.probability).sum();
        let mut sums = BTreeMap::<Entry, (f64, f64)>::new();
        for (number, scenario) in self.scenarios.iter().enumerate().filter(|own| own.1.probability > 0.0) {
            for (entry, value) in self.changes_of(number).collect::<BTreeMap<_, _>>() {
                let sum = sums.entry(entry).or_default();
                *sum = (sum.0 + scenario.probability * value, sum.1 + scenario.probability);
            }
        }
        let mean = |(entry, (sum, weight)): (Entry, (f64, f64))| {
            let rest = if weight < total { (total - weight) * self.core.value(entry) } else { 0.0 };
            (entry, (sum + rest) / total)
        };
        self.core.changed(sums.into_iter().map(mean))
    }

    /// The program with this first stage.
    fn fixed(&self, values: &[f64]) -> Self {
        let (mut changes, root) = (self.changes.to_vec(), self.scenarios[0].path[0]);
        let fix =
            |column: usize| [Entry::Lower(column), Entry::Upper(column)].map(|entry| (entry, values[column]));
        changes[root].extend(self.core.stages[0].0.clone().flat_map(fix));
        Self { changes: changes.into(), ..self.clone() }
    }

    /// Compares `outcome`, which is this program's, with both. Each of the three further solves gets the time limit.
    pub fn worth(&self, outcome: &Outcome, settings: &Settings, interrupt: &Interrupt) -> Option<Worth> {
        let (objective, sign) = (outcome.objective?, outcome.sense.sign());
        let deadline = || Deadline::new(settings.time_limit, interrupt.clone());
        let (until, numbers) = (deadline(), &mut Vec::from_iter(0..self.scenarios.len()));
        let alone = Team::new(settings.threads).map(numbers, |&mut number| {
            let (found, ending) = solve(&self.model_of(number), settings, &until);
            found.map(|own| (own.0, ending == Ending::Optimal))
        });
        // Taken scenario by scenario, so that rounded probabilities make no difference of their own.
        let costs = self.scenario_costs(outcome.solution.as_ref()?.values()).ok()?;
        let gains = alone.iter().zip(costs).zip(&*self.scenarios);
        let gains = gains
            .map(|((alone, cost), own)| Some(own.probability * (sign * (cost - alone.as_ref()?.0)).max(0.0)));

        let (mut mean, until) = (self.mean_model(), deadline());
        let (mut plan, mut ending) = solve(&mean, settings, &until);
        // Half a client cannot be served by whole decisions, but the mean still has to give a first stage.
        if ending == Ending::Infeasible {
            mean.integer[self.core.stages[0].0.end..].fill(false);
            (plan, ending) = solve(&mean, settings, &until);
        }
        let mut settings = settings.clone();
        (settings.target, settings.parameters) = (None, Default::default());
        let with_plan = plan.and_then(|plan| {
            let problem = Problem::of_family(Arc::new(self.fixed(&plan.1)));
            Solver::with_interrupt(problem, &settings, interrupt.clone()).ok().map(Solver::solve)
        });
        let status = with_plan.as_ref().map(|own| own.status);
        let mean_plan_fails = ending == Ending::Infeasible || status == Some(Status::Infeasible);
        Some(Worth {
            perfect_information: gains.sum(),
            stochastic_solution: with_plan
                .and_then(|own| own.objective)
                .map(|own| (sign * (own - objective)).max(0.0)),
            mean_plan_fails,
            proved: outcome.status == Status::Optimal
                && alone.iter().all(|own| own.is_some_and(|own| own.1))
                && (mean_plan_fails || (ending == Ending::Optimal && status == Some(Status::Optimal))),
        })
    }
}
