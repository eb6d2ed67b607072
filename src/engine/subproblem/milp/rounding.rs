//! The crude solutions of ordinal optimisation (Liu, Luh, Bragin and Yan, 2020): roundings of a block's LP solution.

use crate::model::FEASIBILITY_TOLERANCE;

pub struct Roundings {
    point: Vec<f64>,
    /// The integer columns that are not whole in it.
    fractional: Vec<usize>,
}

impl Roundings {
    pub fn new(point: Vec<f64>, integer: &[bool]) -> Self {
        let is_fractional = |&column: &usize| {
            integer[column] && (point[column] - point[column].round()).abs() > FEASIBILITY_TOLERANCE
        };
        Self { fractional: (0..point.len()).filter(is_fractional).collect(), point }
    }

    /// All columns rounded in one way.
    pub fn by(&self, round: fn(f64) -> f64) -> Vec<f64> {
        let mut values = self.point.clone();
        for &column in &self.fractional {
            values[column] = round(values[column]);
        }
        values
    }

    /// The nearest rounding with one column the other way, for each column.
    pub fn next_to_nearest(&self) -> impl Iterator<Item = Vec<f64>> {
        self.fractional.iter().map(|&column| {
            let mut values = self.by(f64::round);
            values[column] += (self.point[column] - values[column]).signum();
            values
        })
    }
}
