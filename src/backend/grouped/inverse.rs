//! The inverse of a basis as a dense matrix, with the length of each of its rows.

use fearless_simd::dispatch;

use crate::model::numeric::dot;
use crate::work::simd;

/// Entries below this are what cancellation leaves of a zero.
const DROPPED: f64 = 1e-12;

#[derive(Debug, Default)]
pub struct DenseInverse {
    /// One row for each place in the basis.
    entries: Vec<f64>,
    /// The rows' squared lengths, which are the exact weights of dual steepest-edge pricing.
    pub weights: Vec<f64>,
}

#[inline(always)]
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

impl DenseInverse {
    pub fn identity(size: usize) -> Self {
        let mut entries = vec![0.0; size * size];
        for entry in entries.iter_mut().step_by(size + 1) {
            *entry = 1.0;
        }
        Self { entries, weights: vec![1.0; size] }
    }

    fn size(&self) -> usize {
        self.weights.len()
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks_exact(self.size().max(1))
    }

    pub fn row(&self, place: usize) -> &[f64] {
        &self.entries[place * self.size()..][..self.size()]
    }

    pub fn set_row(&mut self, place: usize, row: &[f64]) {
        self.entries[place * row.len()..][..row.len()].copy_from_slice(row);
        self.weights[place] = dot(row, row);
    }

    /// B⁻¹ `vector`, and the work that it took.
    pub fn times(&self, vector: &[f64]) -> (Vec<f64>, usize) {
        let used: Vec<usize> = (0..vector.len()).filter(|&index| vector[index] != 0.0).collect();
        let mut product = Vec::with_capacity(vector.len());
        if 8 * used.len() < vector.len() {
            product.extend(
                self.rows().map(|row| used.iter().map(|&index| row[index] * vector[index]).sum::<f64>()),
            );
        } else {
            dispatch!(simd(), _ => {
                for row in self.rows() {
                    product.push(dot(row, vector));
                }
            });
        }
        (product, vector.len() * (2 * used.len()).min(vector.len() / 4))
    }

    /// `vector` B⁻¹
    pub fn times_from_left(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        dispatch!(simd(), _ => {
            for (row, &factor) in self.rows().zip(vector).filter(|(_, factor)| **factor != 0.0) {
                add_multiple(&mut product, factor, row);
            }
        });
        product
    }

    /// Puts at `place` the column of which `direction` is the product with the inverse. Returns the work that it took.
    pub fn replace(&mut self, place: usize, direction: &[f64]) -> usize {
        let size = self.size();
        let pivot_row: Vec<f64> = self.row(place).iter().map(|entry| entry / direction[place]).collect();
        let mut changed = 0;
        dispatch!(simd(), _ => {
            for ((row, weight), &factor) in self.entries.chunks_exact_mut(size).zip(&mut self.weights).zip(direction) {
                if factor.abs() > DROPPED {
                    add_multiple(row, -factor, &pivot_row);
                    *weight = dot(row, row);
                    changed += 1;
                }
            }
        });
        self.set_row(place, &pivot_row);
        changed * size / 2
    }
}
