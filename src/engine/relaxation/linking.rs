//! Linking columns. Each block that holds one gets a copy of it, and priced rows say that the copies agree.

use std::ops::Range;

use super::Coupling;

/// The agreement rows of one linking column. The k-th says that copy k + 1 equals the first.
#[derive(Clone, Copy, Debug)]
pub struct AgreementRows {
    pub first_row: usize,
    /// How many blocks have a copy.
    pub holders: usize,
    /// What one unit of these rows is in the column's.
    pub unit: f64,
}

impl AgreementRows {
    /// Appends its rows to `coupling`.
    pub fn add(coupling: &mut Coupling, holders: usize, unit: f64) -> Self {
        let first_row = coupling.count();
        coupling.push_agreement(holders);
        Self { first_row, holders, unit }
    }

    fn rows(self) -> Range<usize> {
        self.first_row..self.first_row + self.holders.saturating_sub(1)
    }

    /// A copy's entries in the priced rows, counting copies from 0. The first stands for the column in the `other` rows.
    pub fn entries(self, copy: usize, other: impl IntoIterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        match copy {
            0 => other.into_iter().chain(self.rows().map(|row| (row, -1.0 / self.unit))).collect(),
            _ => vec![(self.first_row + copy - 1, 1.0 / self.unit)],
        }
    }

    /// The sum of all copies' entries in the agreement rows, without their signs.
    pub fn weight(self) -> f64 {
        2.0 * self.rows().len() as f64 / self.unit
    }

    /// The value of each copy, from that of the first and the activity of all priced rows.
    pub fn copies(self, first: f64, activity: &[f64]) -> impl Iterator<Item = f64> + Clone {
        let others = activity[self.rows()].iter().map(move |difference| first + self.unit * difference);
        std::iter::once(first).chain(others)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_give_the_copies_back_and_hold_only_if_they_agree() {
        let mut coupling = Coupling::default();
        coupling.push((f64::NEG_INFINITY, f64::INFINITY));
        let link = AgreementRows::add(&mut coupling, 3, 4.0);
        for (values, agree) in [([2.0, 7.0, -1.0], false), ([5.0, 5.0, 6.0], false), ([5.0; 3], true)] {
            let mut activity = vec![0.0; coupling.count()];
            for (copy, value) in values.into_iter().enumerate() {
                for (row, entry) in link.entries(copy, [(0, 1.0)]) {
                    activity[row] += entry * value;
                }
            }
            assert_eq!(Vec::from_iter(link.copies(activity[0], &activity)), values);
            assert_eq!(coupling.is_satisfied(&activity), agree);
        }
    }
}
