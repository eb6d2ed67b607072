//! First multipliers for a packing: its LP duals, found without an LP solver.
//!
//! Pricing the bins' capacities in place of the rows gives the same LP bound from a few multipliers only.
//! Each row then takes its cheapest items, and its own price lies between the last taken and the first left.

use crate::model::numeric::dot;
use crate::oracle::Filling;
use crate::oracle::knapsack::Knapsack;
use crate::oracle::packing::{Packing, RowIndex};
use crate::work::Deadline;

/// Steps without a record after which the target comes nearer.
const PATIENCE: u32 = 8;
/// Enough to come within 1e-5 of the LP bound on the standard instances, and the coordinator goes on from there.
const MOST_STEPS: usize = 200;

struct CapacityDual<'a> {
    packing: &'a Packing,
    /// Cost, share of the capacity, and bin of every item, by row.
    items: Vec<(f64, f64, u32)>,
    lengths: Vec<usize>,
    sorted: Vec<(f64, usize)>,
}

impl CapacityDual<'_> {
    /// The dual value at capacity prices `tolls`. Sets each bin's overload and each row's price.
    fn evaluate(&mut self, tolls: &[f64], overload: &mut [f64], prices: &mut [f64]) -> f64 {
        overload.fill(-1.0);
        let mut value = -tolls.iter().sum::<f64>();
        let mut rest = &self.items[..];
        for ((row, &length), price) in self.packing.rows.iter().zip(&self.lengths).zip(prices) {
            let items;
            (items, rest) = rest.split_at(length);
            let priced = items.iter().map(|&(cost, share, bin)| cost + share * tolls[bin as usize]).zip(0..);
            self.sorted.clear();
            if row.limit == 1 {
                let (mut first, mut second) = ((f64::INFINITY, 0), (f64::INFINITY, 0));
                for item in priced {
                    if item.0 < second.0 {
                        (first, second) = if item.0 < first.0 { (item, first) } else { (first, item) };
                    }
                }
                self.sorted.extend([first, second].into_iter().take(length));
            } else {
                self.sorted.extend(priced);
                self.sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            }
            let paying = self.sorted.partition_point(|item| item.0 < 0.0) as i32;
            let count = (paying.max(row.need).min(row.limit).max(0) as usize).min(self.sorted.len());
            for &(cost, item) in &self.sorted[..count] {
                value += cost;
                overload[items[item].2 as usize] += items[item].1;
            }
            let last = count.checked_sub(1).map(|last| self.sorted[last].0);
            let next = self.sorted.get(count).map(|item| item.0);
            let between =
                last.zip(next).map(|(last, next)| 0.5 * (last + next)).or(last).or(next).unwrap_or(0.0);
            let lowest = if count as i32 == row.limit { f64::NEG_INFINITY } else { 0.0 };
            *price = between.clamp(lowest, if count as i32 == row.need { f64::INFINITY } else { 0.0 });
        }
        value
    }
}

/// Approximate LP duals of the packing's rows.
pub fn capacity_prices(packing: &Packing, deadline: &Deadline) -> Vec<f64> {
    let index = RowIndex::new(packing);
    let share =
        |item: usize, bin: usize| packing.size[item] / packing.bins[bin].capacity.max(f64::MIN_POSITIVE);
    let by_row = (0..packing.rows.len()).flat_map(|row| index.of(row));
    let mut dual = CapacityDual {
        packing,
        items: by_row
            .map(|(item, bin)| (packing.cost[item], share(item, bin).min(1e3), bin as u32))
            .collect(),
        lengths: (0..packing.rows.len()).map(|row| index.of(row).len()).collect(),
        sorted: Vec::new(),
    };
    let bins = || vec![0.0; packing.bins.len()];
    let (mut tolls, mut overload, mut direction) = (bins(), bins(), bins());
    let mut prices = vec![0.0; packing.rows.len()];
    let mut best = (f64::NEG_INFINITY, prices.clone());
    let mean_cost = packing.cost.iter().map(|cost| cost.abs()).sum::<f64>() / packing.items().max(1) as f64;
    let first_rise = 0.2 * mean_cost * packing.rows.len() as f64;
    let (mut rise, mut stalled) = (first_rise, 0);
    for _ in 0..MOST_STEPS {
        let value = dual.evaluate(&tolls, &mut overload, &mut prices);
        stalled += 1;
        if value > best.0 {
            best.0 = value;
            best.1.copy_from_slice(&prices);
            stalled = 0;
        } else if stalled == PATIENCE {
            (rise, stalled) = (0.5 * rise, 0);
        }
        for ((entry, &overload), &toll) in direction.iter_mut().zip(&overload).zip(&tolls) {
            *entry = 0.5 * (*entry + overload);
            *entry = if toll > 0.0 { *entry } else { entry.max(0.0) };
        }
        let norm_squared = dot(&direction, &direction).max(0.25 * dot(&overload, &overload));
        if dot(&direction, &direction) < 1e-10 || rise < 1e-5 * first_rise || deadline.has_passed() {
            break;
        }
        let step = 0.5 * (best.0 + rise - value) / norm_squared;
        tolls.iter_mut().zip(&direction).for_each(|(toll, entry)| *toll = (*toll + step * entry).max(0.0));
    }
    best.1
}

/// Raises the prices of the rows that need items by one amount, at which the bins take as many items as the
/// rows need, and returns it. `unit` is the size of a typical price.
///
/// Bins that hold few items waste room that the LP uses, so the best prices lie far above the LP's. That way the
/// dual function is a long and narrow ridge, along which steps make little headway.
pub fn lift_together(packing: &Packing, prices: &mut [f64], unit: f64, deadline: &Deadline) -> f64 {
    let needed: i32 = packing.rows.iter().map(|row| row.need).sum();
    if !packing.is_coarse() || packing.bins.iter().any(|bin| bin.capacity < 0.0) {
        return 0.0;
    }
    let (start, mut filling, knapsack) = (prices.to_vec(), Filling::empty(packing), &mut Knapsack::default());
    let mut is_short = |lift: f64| {
        let lifted = start
            .iter()
            .zip(&packing.rows)
            .map(|(price, row)| if row.need > 0 { price + lift } else { *price });
        prices.iter_mut().zip(lifted).for_each(|(price, lifted)| *price = lifted);
        filling.evaluate(packing, prices, knapsack);
        let needy = packing.rows.iter().zip(&filling.count).filter(|pair| pair.0.need > 0);
        needy.map(|pair| pair.1).sum::<i32>() < needed && !deadline.has_passed()
    };
    let (mut low, mut high) = (0.0, 2.0 * unit);
    for _ in 0..10 {
        let middle = 0.5 * (low + high);
        *if is_short(middle) { &mut low } else { &mut high } = middle;
    }
    is_short(low);
    low
}
