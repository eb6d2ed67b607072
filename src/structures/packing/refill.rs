//! The penalty heuristic for packings in which an item costs the same in every bin, as in bin packing.
//!
//! Prices then say only that room is scarce, and every bin wants the same items. So no row is ever overfilled. A few
//! bins are filled anew, each as full as can be, from their own items and those that are in no bin. The multipliers of
//! the latter drift up, and decide whether the change stands.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::items::{Choice, Packing, RowIndex};
use super::knapsack::{Hint, Knapsack, Sack};
use super::tuning::TUNING;
use crate::engine::ROUND;
use crate::work::Random;

/// Profits are off by up to this share, so that ties fall either way.
const NOISE: f64 = 1e-4;

/// An item's worth before any weight: its size. One of size 0 always fits, so any positive worth gets it in.
fn base_worth(packing: &Packing, item: usize) -> f64 {
    if packing.size[item] > 0.0 { packing.size[item] } else { 1.0 }
}

pub struct Refill {
    index: RowIndex,
    /// Each bin's items.
    bins: Vec<Vec<usize>>,
    /// A row's multiplier is its item's size times this weight.
    weights: Vec<f64>,
    /// A further factor for each row, which does not drift and by which a bin also chooses its items.
    pub preferences: Vec<f64>,
    /// The rows that have no item in a bin.
    missing: Vec<usize>,
    order: Vec<usize>,
    knapsack: Knapsack,
    random: Random,
}

impl Refill {
    /// Nothing unless each row needs one item, all of one cost.
    pub fn new(packing: &Packing, seed: u64) -> Option<Self> {
        let index = RowIndex::new(packing);
        let rows = packing.rows.len();
        let bins = packing.bins.len();
        let is_flat = |row: usize| {
            let mut costs = index.of(row).map(|(item, _)| packing.cost[item]);
            packing.rows[row].need == 1 && costs.next().is_some_and(|first| costs.all(|cost| cost == first))
        };
        ((0..rows).all(is_flat) && packing.room.is_empty()).then(|| Self {
            index,
            bins: vec![Vec::new(); bins],
            weights: vec![1.0; rows],
            preferences: vec![1.0; rows],
            missing: (0..rows).collect(),
            order: (0..bins).collect(),
            knapsack: Knapsack::default(),
            random: Random::seed_from_u64(seed),
        })
    }

    /// Fills an empty bin from the items that are in no bin.
    fn repack(&mut self, packing: &Packing, bin: usize) {
        let mut items = Vec::new();
        self.missing.retain(|&row| {
            let item = self.index.item_in(row, bin);
            items.extend(item);
            item.is_none()
        });
        let sizes: Vec<f64> = items.iter().map(|&item| packing.size[item]).collect();
        let profit = |&item: &usize| {
            let noise = 1.0 + NOISE * self.random.random::<f64>();
            base_worth(packing, item) * self.preferences[packing.row[item] as usize] * noise
        };
        let profits: Vec<f64> = items.iter().map(profit).collect();
        let capacity = packing.bins[bin].capacity;
        let whole = packing.bins[bin].whole;
        let sack =
            Sack { profits: &profits, sizes: &sizes, capacity, rooms: &[], whole, most_flips: usize::MAX };
        let mut taken = vec![false; items.len()];
        self.knapsack.solve(sack, &mut Hint::default(), &mut taken);
        self.knapsack.work += 1000;
        for (item, taken) in items.into_iter().zip(taken) {
            if taken { self.bins[bin].push(item) } else { self.missing.push(packing.row[item] as usize) }
        }
    }

    /// The sum of the multipliers of the rows whose items are in `bins`.
    fn worth_held(&self, packing: &Packing, bins: &[usize]) -> f64 {
        let worth = |&item: &usize| {
            let row = packing.row[item] as usize;
            base_worth(packing, item) * self.preferences[row] * self.weights[row]
        };
        bins.iter().flat_map(|&bin| &self.bins[bin]).map(worth).sum()
    }

    /// Empties some bins, and re-packs them in turn. That gathers their spare room in the last. It is undone if they
    /// then hold less.
    fn repack_together(&mut self, packing: &Packing, bins: &[usize]) {
        let least = self.worth_held(packing, bins) * (1.0 - 1e-12);
        let missing = self.missing.clone();
        let before: Vec<Vec<usize>> = bins.iter().map(|&bin| std::mem::take(&mut self.bins[bin])).collect();
        self.missing.extend(before.iter().flatten().map(|&item| packing.row[item] as usize));
        for &bin in bins {
            self.repack(packing, bin);
        }
        if self.worth_held(packing, bins) < least {
            self.missing = missing;
            for (&bin, items) in bins.iter().zip(before) {
                self.bins[bin] = items;
            }
        }
    }

    /// One round on the packing that it was made for. Returns the sweeps, and a solution if it has found one.
    pub fn search(&mut self, packing: &Packing) -> (u64, Option<Choice>) {
        let end = self.knapsack.work + ROUND;
        let mut sweeps = 0;
        while !self.missing.is_empty() && self.knapsack.work < end {
            self.order.shuffle(&mut self.random);
            for bins in self.order.clone().chunks(self.random.random_range(2..=TUNING.refill_bins)) {
                self.repack_together(packing, bins);
            }
            for weight in &mut self.weights {
                *weight += TUNING.refill_decay * (1.0 - *weight);
            }
            for &row in &self.missing {
                self.weights[row] += TUNING.refill_drift * self.random.random_range(0.0..2.0);
            }
            sweeps += 1;
        }
        let mut taken = vec![false; packing.items()];
        for &item in self.bins.iter().flatten() {
            taken[item] = true;
        }
        (sweeps, self.missing.is_empty().then(|| packing.choice(&taken)))
    }
}
