//! Knapsacks in which each item must fit, with those taken before it, into a room of its own.
//!
//! The jobs of one machine are of this kind when they are listed from the latest release to the earliest: a job
//! and all that are released after it must fit between its release and the machine's end. Rooms do not shrink
//! along the list, and they and the sizes are whole numbers. The table goes through the items from the last one
//! back, and holds what they can earn after each load.

use fearless_simd::{f64x8, prelude::*};

use super::lanes::{LANES, greatest_sum};
use super::{Knapsack, NOISE, Packed, Sack};
use crate::model::numeric::greater;

#[derive(Debug, Default)]
pub(super) struct Tables {
    /// The items with a profit.
    items: Vec<usize>,
    /// For each of those items, a bit for each load after which it is taken.
    takes: Vec<u8>,
    /// By the load, the most that the later items earn after it.
    ahead: Vec<f64>,
    /// For each of those items and by the load, the most that the earlier ones earn within it.
    behind: Vec<f64>,
}

/// The number of loads to which the item can be added.
fn reach(sack: Sack<'_>, item: usize) -> usize {
    (sack.rooms[item] - sack.sizes[item] + 1.0).max(0.0) as usize
}

fn width(sack: Sack<'_>) -> usize {
    sack.rooms[sack.rooms.len() - 1] as usize + 1
}

/// Lets the table `ahead` take one more item. Cells only read later ones, so it can be done in place.
#[inline(always)]
fn add_item<S: Simd>(simd: S, sack: Sack<'_>, item: usize, ahead: &mut [f64], takes: &mut [u8]) {
    let reach = reach(sack, item);
    let size = sack.sizes[item] as usize;
    let profit = f64x8::splat(simd, sack.profits[item]);
    let lanes = f64x8::from_fn(simd, |lane| lane as f64);
    for (load, takes) in (0..reach).step_by(LANES).zip(takes) {
        let without = f64x8::from_slice(simd, &ahead[load..load + LANES]);
        let with = f64x8::from_slice(simd, &ahead[load + size..load + size + LANES]) + profit;
        let better = with.simd_gt(without) & lanes.simd_lt((reach - load) as i32 as f64);
        better.select(with, without).store_slice(&mut ahead[load..load + LANES]);
        *takes = better.to_bitmask() as u8;
    }
}

impl Knapsack {
    #[inline(always)]
    pub(super) fn solve_nested<S: Simd>(&mut self, simd: S, sack: Sack<'_>, taken: &mut [bool]) -> Packed {
        let Tables { items, takes, ahead, .. } = &mut self.nested;
        self.greedy.ratio = 0.0;
        items.clear();
        items.extend((0..taken.len()).filter(|&item| sack.profits[item] > 0.0 && reach(sack, item) > 0));
        let bytes = width(sack).div_ceil(LANES);
        ahead.clear();
        ahead.resize(width(sack) + LANES, 0.0);
        takes.resize(takes.len().max(items.len() * bytes), 0);
        for (layer, &item) in items.iter().enumerate().rev() {
            add_item(simd, sack, item, ahead, &mut takes[layer * bytes..][..bytes]);
        }
        self.work += (60 + 3 * taken.len() + (items.len() + 1) * (10 + bytes)) as u64;

        let best = ahead[0];
        let old: f64 =
            sack.profits.iter().zip(&*taken).filter(|&(_, &taken)| taken).map(|(profit, _)| profit).sum();
        let changed = best > old + NOISE * best;
        if changed {
            taken.fill(false);
            let mut load = 0;
            for (layer, &item) in items.iter().enumerate() {
                taken[item] = load < reach(sack, item)
                    && takes[layer * bytes + load / LANES] >> (load % LANES) & 1 == 1;
                load += if taken[item] { sack.sizes[item] as usize } else { 0 };
            }
        }
        Packed { ceiling: best + NOISE * best, changed }
    }

    #[inline(always)]
    pub(super) fn nested_flip_costs<S: Simd>(
        &mut self,
        simd: S,
        sack: Sack<'_>,
        taken: &[bool],
        limit: f64,
        flip_costs: &mut [f64],
    ) {
        let Tables { items, takes, ahead, behind } = &mut self.nested;
        let best = ahead[0] * (1.0 - 4.0 * NOISE);
        let width = width(sack);
        behind.resize(behind.len().max((items.len() + 1) * width), 0.0);
        behind[..width].fill(0.0);
        for (layer, &item) in items.iter().enumerate() {
            let (from, to) = behind[layer * width..][..2 * width].split_at_mut(width);
            let size = sack.sizes[item] as usize;
            let end = sack.rooms[item] as usize + 1;
            to[..size].copy_from_slice(&from[..size]);
            for ((to, &without), &before) in to[size..end].iter_mut().zip(&from[size..]).zip(&*from) {
                *to = greater(without, before + sack.profits[item]);
            }
            let full = to[end - 1];
            to[end..].fill(full);
        }
        ahead.fill(0.0);
        let mut layer = items.len();
        for (item, loss) in flip_costs.iter_mut().enumerate().rev() {
            let profit = sack.profits[item];
            let size = sack.sizes[item] as usize;
            let reach = reach(sack, item);
            let listed = layer > 0 && items[layer - 1] == item;
            layer -= usize::from(listed);
            let behind = &behind[layer * width..][..width];
            *loss = match taken[item] {
                true => best - greatest_sum(simd, behind, ahead),
                false if reach == 0 => f64::INFINITY,
                false if -profit > limit => -profit,
                false => best - profit - greatest_sum(simd, &behind[..reach], &ahead[size..]),
            }
            .max(0.0);
            self.work += 5 + if -profit > limit { 0 } else { width as u64 / 3 };
            if listed {
                add_item(simd, sack, item, ahead, takes);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::structures::packing::knapsack::Hint;
    use crate::work::Random;

    #[test]
    fn profits_and_losses_agree_with_enumeration() {
        let random = &mut Random::seed_from_u64(1);
        let mut knapsack = Knapsack::default();
        for _ in 0..500 {
            let count = random.random_range(1..=9);
            let sizes: Vec<f64> = (0..count).map(|_| f64::from(random.random_range(1..=12))).collect();
            let profits: Vec<f64> = (0..count).map(|_| random.random_range(-4.0..10.0)).collect();
            let mut rooms: Vec<f64> = (0..count).map(|_| f64::from(random.random_range(0..=35))).collect();
            rooms.sort_by(f64::total_cmp);
            let sum = |values: &[f64], set: usize| {
                (0..count).filter(|item| set >> item & 1 == 1).map(|item| values[item]).sum::<f64>()
            };
            let fits = |&set: &usize| (0..count).all(|item| sum(&sizes, set % (2 << item)) <= rooms[item]);
            let best = |keep: &dyn Fn(usize) -> bool| {
                (0..1 << count)
                    .filter(fits)
                    .filter(|&set| keep(set))
                    .map(|set| sum(&profits, set))
                    .fold(f64::NEG_INFINITY, f64::max)
            };

            let sack = Sack {
                profits: &profits,
                sizes: &sizes,
                capacity: rooms[count - 1],
                rooms: &rooms,
                whole: true,
                most_flips: usize::MAX,
            };
            let mut taken = vec![false; count];
            let mut flip_costs = vec![0.0; count];
            let packed = knapsack.solve(sack, &mut Hint::default(), &mut taken);
            let set = (0..count).map(|item| usize::from(taken[item]) << item).sum();
            assert!(fits(&set) && (sum(&profits, set) - best(&|_| true)).abs() < 1e-9);
            knapsack.exact_flip_costs(sack, packed, &taken, 100.0, &mut flip_costs);
            for (item, flip_cost) in flip_costs.into_iter().enumerate() {
                let loss = packed.ceiling - best(&|other| (other ^ set) >> item & 1 == 1);
                assert!(flip_cost <= loss && flip_cost >= loss - 1e-9, "{flip_cost} for {loss}");
            }
        }
    }
}
