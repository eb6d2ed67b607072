//! The priced rows.

use std::ops::Range;

use crate::model::FEASIBILITY_TOLERANCE;
use crate::model::numeric::{SafeSum, greater, lesser};

/// The coupling rows `lower ≤ activity ≤ upper`, and the range in which each one's multiplier may lie.
///
/// A positive multiplier prices the lower end of its row and a negative one the upper end, so one number
/// serves equality, inequality and ranged rows alike.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Coupling {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub min_price: Vec<f64>,
    pub max_price: Vec<f64>,
    /// For each linking column with more than two copies, the rows that tie the others to the first.
    agreements: Vec<Range<usize>>,
}

impl Coupling {
    pub fn with_capacity(rows: usize) -> Self {
        let [lower, upper, min_price, max_price] = [(); 4].map(|()| Vec::with_capacity(rows));
        Self { lower, upper, min_price, max_price, agreements: Vec::new() }
    }

    pub fn push(&mut self, (lower, upper): (f64, f64)) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.min_price.push(if upper.is_finite() { f64::NEG_INFINITY } else { 0.0 });
        self.max_price.push(if lower.is_finite() { f64::INFINITY } else { 0.0 });
    }

    /// From now on the row asks for nothing, and has no price.
    pub fn set_free(&mut self, row: usize) {
        self.lower[row] = f64::NEG_INFINITY;
        self.upper[row] = f64::INFINITY;
        self.min_price[row] = 0.0;
        self.max_price[row] = 0.0;
    }

    /// A lone column without a bound caps the multipliers: past its cost the dual function is minus infinity.
    pub fn cap_by_column(
        &mut self,
        cost: f64,
        entries: impl Iterator<Item = (usize, f64)> + Clone,
        (lower, upper): (f64, f64),
    ) {
        for (sign, end) in [(1.0, upper), (-1.0, lower)] {
            if end.is_infinite() {
                let terms: Vec<(usize, f64)> =
                    entries.clone().map(|(row, value)| (row, sign * value)).collect();
                self.cap_prices(&terms, sign * cost);
            }
        }
    }

    /// Narrows each multiplier's range to what Σ coefficient · multiplier ≤ `limit` leaves it. No range becomes empty.
    fn cap_prices(&mut self, terms: &[(usize, f64)], limit: f64) {
        let least = |&(row, value): &(usize, f64)| {
            value * if value > 0.0 { self.min_price[row] } else { self.max_price[row] }
        };
        let least: Vec<f64> = terms.iter().map(least).collect();
        let unlimited = least.iter().filter(|least| least.is_infinite()).count();
        let limited: f64 = least.iter().filter(|least| least.is_finite()).sum();
        for (&(row, value), least) in terms.iter().zip(least) {
            if unlimited > usize::from(least.is_infinite()) {
                continue;
            }
            let others = if least.is_finite() { limited - least } else { limited };
            let break_even = (limit - others) / value;
            if (self.min_price[row]..=self.max_price[row]).contains(&break_even) {
                *if value > 0.0 { &mut self.max_price[row] } else { &mut self.min_price[row] } = break_even;
            }
        }
    }

    pub fn push_agreement(&mut self, copies: usize) {
        let first = self.count();
        for _ in 1..copies {
            self.push((0.0, 0.0));
        }
        if copies > 2 {
            self.agreements.push(first..self.count());
        }
    }

    /// Makes a direction compare each copy with the mean of all, and not with the first. The first would otherwise
    /// be moved by the sum of all the others' steps. Returns the first copies' part of the squared length.
    pub fn centre(&self, direction: &mut [f64]) -> f64 {
        let centre = |rows: &Range<usize>| {
            let mean = direction[rows.clone()].iter().sum::<f64>() / (rows.len() + 1) as f64;
            for entry in &mut direction[rows.clone()] {
                *entry -= mean;
            }
            mean * mean
        };
        self.agreements.iter().map(centre).sum()
    }

    pub fn count(&self) -> usize {
        self.lower.len()
    }

    /// The rows whose multipliers can move.
    pub fn priced_count(&self) -> usize {
        self.min_price.iter().zip(&self.max_price).filter(|(min, max)| min < max).count()
    }

    pub fn project(&self, multipliers: &mut [f64]) {
        for (price, (&min, &max)) in multipliers.iter_mut().zip(self.min_price.iter().zip(&self.max_price)) {
            *price = lesser(greater(*price, min), max);
        }
    }

    /// Writes g = b − activity, where b is the end that the multiplier prices, or the nearest point of the
    /// row's range if the multiplier is zero.
    #[inline(always)]
    pub fn violations(&self, multipliers: &[f64], activity: &[f64], out: &mut [f64]) {
        let rows = self.lower.iter().zip(&self.upper).zip(multipliers.iter().zip(activity));
        for (out, ((&lower, &upper), (&price, &activity))) in out.iter_mut().zip(rows) {
            let nearest = lesser(greater(activity, lower), upper);
            let unless_positive = if price < 0.0 { upper } else { nearest };
            *out = if price > 0.0 { lower } else { unless_positive } - activity;
        }
    }

    /// Zeroes the entries of a direction that projection would undo, and those that are rounding noise.
    #[inline(always)]
    pub fn drop_blocked(&self, multipliers: &[f64], direction: &mut [f64]) {
        let limits = self.min_price.iter().zip(&self.max_price).zip(multipliers);
        for (entry, ((&min, &max), &price)) in direction.iter_mut().zip(limits) {
            let free = ((*entry > 1e-9) & (price < max)) | ((*entry < -1e-9) & (price > min));
            *entry = if free { *entry } else { 0.0 };
        }
    }

    /// How far `activity` lies outside the row's range.
    #[inline(always)]
    pub fn excess(&self, row: usize, activity: f64) -> f64 {
        greater(0.0, greater(self.lower[row] - activity, activity - self.upper[row]))
    }

    pub fn is_satisfied(&self, activity: &[f64]) -> bool {
        activity
            .iter()
            .enumerate()
            .all(|(row, &activity)| self.excess(row, activity) <= FEASIBILITY_TOLERANCE)
    }

    /// Adds λ·b to a dual value.
    pub fn add_priced_ends(&self, multipliers: &[f64], sum: &mut SafeSum) {
        for (row, &price) in multipliers.iter().enumerate().filter(|&(_, &price)| price != 0.0) {
            sum.add(price * if price > 0.0 { self.lower[row] } else { self.upper[row] });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Coupling;

    #[test]
    fn an_unlimited_column_caps_the_prices_of_its_rows() {
        const FREE: f64 = f64::INFINITY;
        let mut coupling = Coupling::default();
        for sides in [(1.0, FREE), (1.0, FREE), (1.0, 1.0), (1.0, 1.0)] {
            coupling.push(sides);
        }
        coupling.cap_prices(&[(0, 1.0), (1, 2.0)], 6.0);
        coupling.cap_prices(&[(0, -1.0), (2, -2.0)], 4.0);
        // Each of these two could make up for the other.
        coupling.cap_prices(&[(2, -1.0), (3, 1.0)], 1.0);
        assert_eq!(coupling.max_price, [6.0, 3.0, FREE, FREE]);
        assert_eq!(coupling.min_price, [0.0, 0.0, -5.0, -FREE]);
    }
}
