//! A model under construction in which much is already decided, so that most terms are constants.

use crate::model::Model;

/// A constant plus multiples of columns.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Sum {
    pub fn of(constant: impl Into<f64>) -> Self {
        Self { constant: constant.into(), terms: Vec::new() }
    }

    pub fn total(sums: &[Self]) -> Self {
        sums.iter().fold(Self::of(0.0), |total, sum| total.plus(1.0, sum))
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        if factor != 0.0 {
            self.constant += factor * other.constant;
            self.terms.extend(other.terms.iter().map(|&(column, value)| (column, factor * value)));
        }
    }

    #[must_use]
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.add(factor, other);
        self
    }

    pub fn is_known(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is(&self, value: f64) -> bool {
        self.is_known() && self.constant == value
    }

    pub fn at(&self, values: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(column, value)| value * values[column]).sum::<f64>()
    }
}

/// All its columns range from 0.
#[derive(Default)]
pub struct Builder {
    pub model: Model,
}

impl Builder {
    pub fn column(&mut self, cost: f64, most: f64) -> Sum {
        Sum { constant: 0.0, terms: vec![(self.model.add_column("", cost, (0.0, most), false).index(), 1.0)] }
    }

    pub fn binary(&mut self) -> Sum {
        Sum { constant: 0.0, terms: vec![(self.model.add_binary("", 0.0).index(), 1.0)] }
    }

    pub fn pay(&mut self, cost: f64, sum: &Sum) {
        self.model.constant += cost * sum.constant;
        for &(column, value) in &sum.terms {
            self.model.cost[column] += cost * value;
        }
    }

    /// Adds the row, unless the columns' bounds imply it. One of constants alone is taken to hold.
    pub fn within(&mut self, sum: Sum, (lower, upper): (f64, f64)) {
        let lower = lower - sum.constant;
        let upper = upper - sum.constant;
        let reach = |sign: f64| -> f64 {
            sum.terms.iter().map(|&(column, value)| (sign * value).max(0.0) * self.model.upper[column]).sum()
        };
        if !sum.is_known() && (reach(1.0) > upper || -reach(-1.0) < lower) {
            self.model.push_row("", sum.terms, (lower, upper));
        }
    }

    pub fn at_most(&mut self, sum: Sum, most: f64) {
        self.within(sum, (f64::NEG_INFINITY, most));
    }
}
