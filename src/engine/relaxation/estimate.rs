//! The primal estimate: an average of the subproblem solutions (Barahona and Anbil, 2000). As the multipliers converge,
//! it nears a solution of the model in which each block may mix its solutions.

use super::Relaxation;
use crate::model::numeric::NEGLIGIBLE;

/// The k-th sample has the weight k to this power, so the last quarter of them counts for two thirds.
const FORGETTING: i32 = 3;

#[derive(Debug, Default)]
pub struct Estimate {
    pub samples: u32,
    /// The latest sample, and for each column the last sample in which it changed or its copies disagreed.
    pub latest: Vec<f64>,
    pub changed: Vec<u32>,
    /// Which of the model's columns are integer. Empty if no estimate is kept.
    integer: Vec<bool>,
    sums: Vec<f64>,
    weight: f64,
    /// The columns that are not 0 in the latest sample, so that a sample costs no pass over all columns.
    support: Vec<usize>,
    fresh: Vec<f64>,
}

impl Estimate {
    pub fn new(integer: Vec<bool>) -> Self {
        Self { integer, ..Self::default() }
    }

    pub fn mean(&self, column: usize) -> f64 {
        self.sums[column] / self.weight
    }

    /// Adds the blocks' current solutions.
    pub fn sample(&mut self, relaxation: &dyn Relaxation) {
        let integer = &self.integer;
        if integer.is_empty() {
            return;
        }
        self.changed.resize(integer.len(), 0);
        for values in [&mut self.latest, &mut self.sums, &mut self.fresh] {
            values.resize(integer.len(), 0.0);
        }
        let mut support = Vec::with_capacity(self.support.len());
        relaxation.visit(&mut |column, value| {
            if self.fresh[column] == 0.0 {
                support.push(column);
            }
            self.fresh[column] += value;
        });
        self.samples += 1;
        let weight = f64::from(self.samples).powi(FORGETTING);
        for &column in self.support.iter().chain(&support) {
            let value = self.fresh[column];
            let previous = std::mem::replace(&mut self.latest[column], value);
            let has_moved = self.samples > 1 && (value - previous).abs() > NEGLIGIBLE * (1.0 + value.abs());
            let is_fractional =
                || integer[column] && value != 1.0 && (value - value.round()).abs() > NEGLIGIBLE;
            if has_moved || is_fractional() {
                self.changed[column] = self.samples;
            }
        }
        for &column in &support {
            self.sums[column] += weight * std::mem::take(&mut self.fresh[column]);
        }
        self.support = support;
        self.weight += weight;
    }
}
