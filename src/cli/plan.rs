//! What is reported of a stochastic program besides its objective.

use serde::Serialize;

use super::summary::number;
use crate::internal::Worth;
use crate::internal::decisions;
use crate::internal::stochastic::Program;
use crate::{Interrupt, Outcome, Settings};

#[derive(Serialize)]
pub struct Plan {
    scenarios: usize,
    #[serde(serialize_with = "as_object")]
    first_stage: Option<Vec<(String, f64)>>,
    value_of: Option<Worth>,
}

fn as_object<S: serde::Serializer>(named: &Option<Vec<(String, f64)>>, out: S) -> Result<S::Ok, S::Error> {
    match named {
        Some(named) => out.collect_map(named.iter().cloned()),
        None => out.serialize_none(),
    }
}

impl Plan {
    /// With `settings`, it solves the further problems behind the two values.
    pub fn new(
        program: &Program,
        outcome: &Outcome,
        settings: Option<&Settings>,
        interrupt: &Interrupt,
    ) -> Self {
        Self {
            scenarios: program.scenario_count(),
            first_stage: outcome.solution.as_ref().map(|own| program.first_stage(own.values())),
            value_of: settings.and_then(|settings| program.worth(outcome, settings, interrupt)),
        }
    }

    pub fn lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = Vec::from_iter(self.first_stage.as_ref().map(|own| ("Stage 1", decisions(own))));
        if let Some(worth) = &self.value_of {
            let shown = |value: Option<f64>| match value {
                None => "unknown".to_owned(),
                Some(_) if worth.proved => number(value),
                Some(_) => format!("about {}", number(value)),
            };
            let gain = match worth.mean_plan_fails {
                true => "infinite (the plan for the mean scenario is infeasible)".to_owned(),
                false => format!(
                    "{} (what this plan gains over the one for the mean scenario)",
                    shown(worth.stochastic_solution)
                ),
            };
            lines.push((
                "EVPI",
                format!(
                    "{} (what knowing the scenario in advance would gain)",
                    shown(worth.perfect_information)
                ),
            ));
            lines.push(("VSS", gain));
        }
        lines
    }
}
