//! An optimum that a test knows beforehand, like SCIP's debug solution.
//!
//! Heuristics hide a wrong fixing on nearly every small model, since they find the optimum before it is lost. So a test
//! can hand the optimum in, and whatever would cut it off then panics at the moment that it is made.

#[derive(Debug)]
pub struct KnownOptimum {
    /// In the units of the run's model.
    pub values: Vec<f64>,
    /// Its cost to minimise, with room for the tolerances of the solver that found it. No bound may pass this.
    pub cost: f64,
}

impl KnownOptimum {
    pub fn values_of(&self, columns: &[u32]) -> Vec<f64> {
        columns.iter().map(|&column| self.values[column as usize]).collect()
    }

    /// `bound` is claimed for solutions of which this is one.
    pub fn check_bound(&self, what: &str, bound: f64) {
        assert!(bound <= self.cost, "the known optimum is cut off: {what} is {bound}, above {}", self.cost);
    }
}
