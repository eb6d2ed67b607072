//! Rules that are not written as rows.
//!
//! A schedule's MILP grows with its horizon, or with the square of its size. So a schedule's model holds only
//! the decisions, and the checker asks the family whether they keep its rules and what they cost.

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, RefUnwindSafe};
use std::sync::Arc;

pub trait Rules: Debug + Send + Sync + RefUnwindSafe {
    /// What the decisions cost beyond their columns' costs, or the rule that they break. They are within
    /// their bounds, and the integers are whole.
    fn check(&self, values: &[f64]) -> Result<f64, String>;

    /// Numbers of which that cost is a sum of whole multiples. None if there is no such cost.
    fn cost_units(&self) -> Vec<f64>;

    /// Given if that cost takes any value, and not only such sums: the most that it can be.
    fn continuous_cost(&self) -> Option<f64> {
        None
    }

    /// Whether the rules are just the rows of the MILP, which has no further columns.
    fn only_defers_rows(&self) -> bool {
        false
    }

    /// How the names of the MILP's further columns begin.
    fn auxiliary_prefixes(&self) -> &'static [&'static str];

    /// The values of those columns that go with decisions that have passed. Any that is left out is 0.
    fn auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)>;
}

#[derive(Clone, Debug)]
pub struct SharedRules(pub Arc<dyn Rules>);

impl PartialEq for SharedRules {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

type Check = dyn Fn(&[f64]) -> Result<(), String> + Send + Sync;

/// What stands for the rows of a custom block that has none written out: the caller's check of its columns.
#[derive(Clone)]
pub struct Condition {
    /// Sorted.
    pub columns: Vec<usize>,
    /// Whether values that it rejects are sure to be no solution.
    pub is_decisive: bool,
    check: Arc<AssertUnwindSafe<Box<Check>>>,
}

impl Condition {
    pub fn new(columns: Vec<usize>, check: Box<Check>) -> Self {
        Self { columns, is_decisive: true, check: Arc::new(AssertUnwindSafe(check)) }
    }

    /// Takes the values of all the model's columns.
    pub fn check(&self, values: &[f64]) -> Result<(), String> {
        self.check_own(&self.columns.iter().map(|&column| values[column]).collect::<Vec<_>>())
    }

    pub fn check_own(&self, values: &[f64]) -> Result<(), String> {
        (self.check.0)(values)
    }
}

impl Debug for Condition {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Condition").field("columns", &self.columns).finish_non_exhaustive()
    }
}

impl PartialEq for Condition {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.check, &other.check)
    }
}
