//! The absolute-value penalty on coupling rows.
//!
//! An inequality is an equality with a slack, and the slack is chosen best. So a row that has a price also
//! charges for room left unused, at that price or at the penalty's weight, whichever is less.

use crate::model::Sparse;

/// The penalty on one row as a convex function of its activity, up to a constant.
#[derive(Clone, Copy, Debug)]
pub struct Hinge {
    pub lower: f64,
    pub upper: f64,
    /// The slope outside the range, and within it.
    pub weight: f64,
    pub slope: f64,
}

impl Hinge {
    pub fn new((lower, upper): (f64, f64), multiplier: f64, weight: f64) -> Self {
        Self { lower, upper, weight, slope: multiplier.clamp(-weight, weight) }
    }

    pub fn at(self, activity: f64) -> f64 {
        let inside = activity.max(self.lower).min(self.upper);
        self.slope * inside + self.weight * (activity - inside).abs()
    }

    /// What adding `amount` to the activity costs.
    pub fn change(self, activity: f64, amount: f64) -> f64 {
        self.at(activity + amount) - self.at(activity)
    }

    /// The same penalty as a function of the activity beyond `others`.
    pub fn beyond(self, others: f64) -> Self {
        Self { lower: self.lower - others, upper: self.upper - others, ..self }
    }
}

/// The penalty as one block sees it: a hinge on each line of `terms`.
#[derive(Clone, Copy, Debug)]
pub struct Penalty<'a> {
    pub terms: &'a Sparse,
    pub hinges: &'a [Hinge],
}

impl Penalty<'_> {
    pub fn at(&self, values: &[f64]) -> f64 {
        self.hinges.iter().enumerate().map(|(line, hinge)| hinge.at(self.terms.dot(line, values))).sum()
    }

    /// Adds to each cost what the column's first unit adds to the penalty, with the others at `values`.
    pub fn add_slopes(&self, values: &[f64], costs: &mut [f64]) {
        for (line, hinge) in self.hinges.iter().enumerate() {
            let activity = self.terms.dot(line, values);
            for (column, value) in self.terms.line(line) {
                costs[column] += hinge.change(activity - value * values[column].min(1.0), value);
            }
        }
    }
}
