//! A stochastic program's solution, for people.

use super::Program;
use crate::engine::Family;
use crate::model::wording::counted;
use crate::structures::schedule::{Heat, Outcomes, Picture, Scheduling, Table};

impl Scheduling for Program {
    fn describe(&self) -> [String; 2] {
        let stages = counted(self.core.stages.len(), "stage");
        let scenarios = counted(self.scenarios.len(), "scenario");
        let first = counted(self.core.stage_columns(0).len(), "column");
        let all = self.core.model.column_count();
        let how = match self.prefers_milp() {
            true => "It has no integer columns or only one scenario, so it is solved whole.",
            false => {
                "Each scenario is a block, with its own copy of the earlier stages' columns. The copies' agreement is priced."
            }
        };
        [
            format!(
                "A stochastic program of {stages} and {scenarios}, with {first} in the first stage and {all} in all stages."
            ),
            how.to_owned(),
        ]
    }

    fn picture(&self, values: &[f64]) -> Picture {
        let costs = self.scenario_costs(values).unwrap_or_default();
        let scenarios = self
            .scenarios
            .iter()
            .zip(costs)
            .map(|(scenario, cost)| (scenario.name.clone(), scenario.probability, cost));
        Picture::Outcomes(Outcomes { first_stage: self.first_stage(values), scenarios: scenarios.collect() })
    }

    fn table(&self, values: &[f64]) -> Table {
        let costs = self.scenario_costs(values).unwrap_or_default();
        let rows = self.scenarios.iter().zip(costs).map(|(scenario, cost)| {
            vec![scenario.name.clone(), scenario.probability.to_string(), cost.to_string()]
        });
        Table { heading: &["scenario", "probability", "cost"], rows: rows.collect() }
    }

    fn heat(&self, _multipliers: &[f64]) -> Option<Heat> {
        None
    }
}
