//! The models that a stochastic program's plan is compared with.

use std::collections::BTreeMap;

use super::{Entry, Program};
use crate::model::Model;

/// Over the scenarios that change one entry.
#[derive(Default)]
struct WeightedSum {
    sum: f64,
    probability: f64,
}

impl Program {
    /// The core with each random number at its mean.
    pub(crate) fn mean_model(&self) -> Model {
        let total: f64 = self.scenarios.iter().map(|scenario| scenario.probability).sum();
        let mut sums = BTreeMap::<Entry, WeightedSum>::new();
        for (number, scenario) in
            self.scenarios.iter().enumerate().filter(|(_, scenario)| scenario.probability > 0.0)
        {
            for (entry, value) in self.changes_of(number).collect::<BTreeMap<_, _>>() {
                let changed = sums.entry(entry).or_default();
                changed.sum += scenario.probability * value;
                changed.probability += scenario.probability;
            }
        }
        let mean = |(entry, WeightedSum { sum, probability })| {
            let unchanged =
                if probability < total { (total - probability) * self.core.value(entry) } else { 0.0 };
            (entry, (sum + unchanged) / total)
        };
        self.core.changed(sums.into_iter().map(mean))
    }

    /// The program with this first stage.
    pub(crate) fn fixed(&self, values: &[f64]) -> Self {
        let mut changes = self.changes.to_vec();
        let root = self.scenarios[0].path[0];
        let fix =
            |column: usize| [Entry::Lower(column), Entry::Upper(column)].map(|entry| (entry, values[column]));
        changes[root].extend(self.core.stage_columns(0).flat_map(fix));
        Self { changes: changes.into(), ..self.clone() }
    }

    pub(crate) fn first_stage_width(&self) -> usize {
        self.core.stage_columns(0).end
    }
}
