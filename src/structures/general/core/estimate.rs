//! A node's primal estimate: a moving average of the subproblem solutions over its steps.

pub struct NodeEstimate<'a> {
    /// Each column's variable.
    variables: &'a [Option<u32>],
    /// By variable, and times `scale`, so that a step need not shrink every entry.
    means: Vec<f64>,
    spreads: Vec<f64>,
    scale: f64,
    /// The weight of the present sample, times `scale`.
    weight: f64,
}

impl<'a> NodeEstimate<'a> {
    /// For `count` variables.
    pub(super) fn new(variables: &'a [Option<u32>], count: usize) -> Self {
        Self { variables, means: vec![0.0; count], spreads: vec![0.0; count], scale: 1.0, weight: 0.0 }
    }

    /// What is added from now on makes up this share of the average. Only the first share is 1.
    pub(super) fn begin_sample(&mut self, share: f64) {
        if share < 1.0 {
            self.scale /= 1.0 - share;
        }
        self.weight = share * self.scale;
    }

    /// Takes a column's value, or one block's share of it.
    pub fn add(&mut self, column: usize, value: f64) {
        if let Some(variable) = self.variables[column] {
            self.means[variable as usize] += self.weight * value;
        }
    }

    /// Takes the values of all copies of a linking column.
    pub fn add_copies(&mut self, column: usize, copies: impl Iterator<Item = f64> + Clone) {
        let Some(variable) = self.variables[column] else { return };
        let count = copies.clone().count() as f64;
        let mean = copies.clone().sum::<f64>() / count;
        let spread = copies.map(|copy| (copy - mean).abs()).sum::<f64>() / count;
        self.means[variable as usize] += self.weight * mean;
        self.spreads[variable as usize] += self.weight * spread;
    }

    pub fn mean(&self, variable: usize) -> f64 {
        self.means[variable] / self.scale
    }

    /// The copies' mean distance from their mean, if they were added one by one.
    pub fn spread(&self, variable: usize) -> f64 {
        self.spreads[variable] / self.scale
    }
}
