//! What the best profit would lose if one item were forced the other way: forward and backward tables.

use std::ops::Range;

use fearless_simd::{Simd, dispatch};

use super::lanes::least_sum;
use super::{Knapsack, MOST_BYTES, NOISE, Packed, Sack};
use crate::model::numeric::lesser;

#[derive(Debug, Default)]
pub(super) struct Layers {
    forward: Vec<f64>,
    backward: Vec<f64>,
    next: Vec<f64>,
    items: Vec<usize>,
}

/// The parts of two equally long layers that face each other when `to[t + shift]` meets `from[t]`.
#[inline(always)]
fn facing(width: usize, shift: isize) -> (Range<usize>, Range<usize>) {
    let step = shift.unsigned_abs().min(width);
    if shift >= 0 { (0..width - step, step..width) } else { (step..width, 0..width - step) }
}

/// Makes `to` the layer that follows `from` when one more item may be flipped, at `cost`.
#[inline(always)]
fn relax(from: &[f64], to: &mut [f64], shift: isize, cost: f64) {
    to.copy_from_slice(from);
    let (source, target) = facing(from.len(), shift);
    for (to, &from) in to[target].iter_mut().zip(&from[source]) {
        *to = lesser(*to, from + cost);
    }
}

impl Knapsack {
    /// For the knapsack that was just solved, writes how far below `packed.ceiling` the profit must fall if
    /// each item is forced out of its state in `taken`. Flip costs past `limit` may be understated, but not to
    /// below `limit`, unless the knapsack is too large for the tables.
    pub fn exact_flip_costs(
        &mut self,
        sack: Sack<'_>,
        packed: Packed,
        taken: &[bool],
        limit: f64,
        flip_costs: &mut [f64],
    ) {
        let level = self.level.unwrap_or_else(crate::work::simd);
        if !sack.rooms.is_empty() {
            return dispatch!(level, simd => self.nested_flip_costs(simd, sack, taken, limit, flip_costs));
        }
        let best_loss = self.greedy.lp_bound - packed.ceiling;
        let noise = 2.0 * NOISE * self.greedy.lp_bound;
        self.layers.items.clear();
        for item in 0..taken.len() {
            let cost = if taken[item] == self.is_greedy(item) { self.flip_cost(item) } else { 0.0 };
            flip_costs[item] = (cost - best_loss - noise).max(0.0);
            if sack.sizes[item] > sack.capacity {
                flip_costs[item] = f64::INFINITY;
            } else if flip_costs[item] <= limit {
                self.layers.items.push(item);
            }
        }
        if sack.whole {
            dispatch!(level, simd => self.tabulated_flip_costs(simd, sack, taken, best_loss + noise, limit, flip_costs));
        }
    }

    #[inline(always)]
    fn tabulated_flip_costs<S: Simd>(
        &mut self,
        simd: S,
        sack: Sack<'_>,
        taken: &[bool],
        best_loss: f64,
        limit: f64,
        flip_costs: &mut [f64],
    ) {
        let mut layers = std::mem::take(&mut self.layers);
        let ratio = self.greedy.ratio;
        let room = self.greedy.room;
        let total = |inside: bool| -> f64 {
            layers
                .items
                .iter()
                .filter(|&&item| self.is_greedy(item) == inside)
                .map(|&item| sack.sizes[item])
                .sum()
        };
        let removable = total(true);
        // Room that no choice of these items can fill is lost by every packing alike.
        let usable = room.min(total(false));
        let width = 2.0 * removable + usable + 1.0;
        if width * (layers.items.len() + 1) as f64 <= (MOST_BYTES / size_of::<f64>()) as f64 {
            let width = width as usize;
            let origin = removable as usize;
            let needed = width * (layers.items.len() + 1);
            if layers.forward.len() < needed {
                layers.forward.resize(needed, 0.0);
            }
            self.work += (needed / 2 + 60 * layers.items.len()) as u64;
            layers.forward[..origin].fill(f64::INFINITY);
            for (units, cell) in layers.forward[origin..width].iter_mut().enumerate() {
                *cell = ratio * (f64::from(units as i32) + room - usable);
            }
            for (layer, &item) in layers.items.iter().enumerate() {
                let (from, to) = layers.forward[layer * width..][..2 * width].split_at_mut(width);
                relax(from, to, self.shift(sack, item) as isize, self.flip_cost(item));
            }
            layers.backward.clear();
            layers.backward.resize(width, f64::INFINITY);
            layers.backward[origin + usable as usize] = 0.0;
            layers.next.resize(width, 0.0);
            for (layer, &item) in layers.items.iter().enumerate().rev() {
                let before = &layers.forward[layer * width..][..width];
                let shift = self.shift(sack, item) as isize;
                let loss = if taken[item] == self.is_greedy(item) {
                    let (source, target) = facing(width, shift);
                    least_sum(simd, &before[source], &layers.backward[target]) + self.flip_cost(item)
                } else {
                    least_sum(simd, before, &layers.backward)
                };
                // A packing that flips an item outside the tables loses more than `limit`, but how much is open.
                flip_costs[item] = flip_costs[item].max((loss - best_loss).min(limit.next_up()));
                relax(&layers.backward, &mut layers.next, -shift, self.flip_cost(item));
                std::mem::swap(&mut layers.backward, &mut layers.next);
            }
        }
        self.layers = layers;
    }
}
