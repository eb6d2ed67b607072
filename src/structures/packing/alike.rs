//! Bin packing: the bins are all alike, and each costs the same to open.
//!
//! Solved together, as other switched knapsacks are, such bins all take the same items, and the steps stall. Solved in
//! turn they take different ones, so they stay a packing.

use super::items::{Bin, Packing};
use super::tuning::TUNING;
use crate::model::numeric::NOISE;

/// Every bin has one item that closes it, by taking up all its room, and one item of each other row.
pub struct AlikeBins {
    /// Each bin's closing item.
    pub closing: Vec<usize>,
    /// What closing a bin saves.
    pub saving: f64,
    /// The cost with every bin open.
    pub all_open: f64,
    /// One for each coupling row.
    items: Vec<Item>,
}

struct Item {
    cost: f64,
    /// Of a bin's capacity.
    share: f64,
}

/// All that tells one bin from another.
#[derive(PartialEq)]
struct Outline {
    /// Sorted by row.
    entries: Vec<Entry>,
    capacity: f64,
}

#[derive(PartialEq)]
struct Entry {
    row: u32,
    cost: f64,
    size: f64,
}

impl Outline {
    fn of(packing: &Packing, bin: &Bin) -> Self {
        let entry = |item: usize| Entry {
            row: packing.row[item],
            cost: packing.cost[item],
            size: packing.size[item],
        };
        let mut entries: Vec<Entry> = bin.items.clone().map(entry).collect();
        entries.sort_by_key(|entry| entry.row);
        Self { entries, capacity: bin.capacity }
    }
}

/// A dual feasible function: shares that fit in a bin together still do after it.
#[derive(Clone, Copy)]
struct Rounding {
    /// Smaller shares count for nothing, and those that leave less room than this for a whole bin.
    least: f64,
    /// Shares are rounded to whole parts of a bin of so many parts, unless it is 0.
    parts: u32,
}

impl Rounding {
    fn apply(self, share: f64) -> f64 {
        let share = match share {
            _ if share > 1.0 - self.least + NOISE => 1.0,
            _ if share < self.least - NOISE => 0.0,
            _ => share,
        };
        let scaled = f64::from(self.parts + 1) * share;
        let is_exact = self.parts == 0 || (scaled - scaled.round()).abs() < NOISE;
        if is_exact { share } else { scaled.floor() / f64::from(self.parts) }
    }
}

impl AlikeBins {
    pub fn of(packing: &Packing) -> Option<Self> {
        let (uncoupled, rows) = packing.rows.split_last()?;
        let (first_bin, other_bins) = packing.bins.split_first()?;
        if first_bin.items.len() != packing.rows.len() || !packing.room.is_empty() {
            return None;
        }
        let outline = Outline::of(packing, first_bin);
        let capacity = outline.capacity;
        let (closing, entries) = outline.entries.split_last()?;
        let closing_fits = closing.size <= capacity && capacity > 0.0;
        let closes = closing.row == uncoupled.id && closing.cost < 0.0 && closing_fits;
        let is_item_to_pack = |(row, entry): (usize, &Entry)| {
            let is_needed = entry.row as usize == row && rows[row].need == 1;
            let needs_open_bin = entry.size + closing.size > capacity;
            is_needed && entry.cost >= 0.0 && needs_open_bin
        };
        if !closes
            || !entries.iter().enumerate().all(is_item_to_pack)
            || other_bins.iter().any(|bin| Outline::of(packing, bin) != outline)
        {
            return None;
        }
        Some(Self {
            closing: (0..packing.items()).filter(|&item| packing.row[item] == closing.row).collect(),
            saving: -closing.cost,
            all_open: packing.offset + entries.iter().map(|entry| entry.cost).sum::<f64>(),
            items: entries
                .iter()
                .map(|entry| Item { cost: entry.cost, share: entry.size / capacity })
                .collect(),
        })
    }

    /// First prices. In the LP each item pays its share of a bin, but an item that leaves no room for the smaller ones
    /// can pay theirs too. These are the dual feasible functions of Fekete and Schepers (2001), and the best is taken.
    pub fn prices(&self) -> Vec<f64> {
        let rounding = self.best_rounding();
        let price = |item: &Item| item.cost + self.saving * rounding.apply(item.share);
        self.items.iter().map(price).chain([0.0]).collect()
    }

    /// The rounding under which the items fill the most bins.
    fn best_rounding(&self) -> Rounding {
        let mut thresholds: Vec<f64> =
            self.items.iter().map(|item| item.share).filter(|&share| share <= 0.5).collect();
        thresholds.extend([0.0, 0.5]);
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        let mut best = Rounding { least: 0.0, parts: 0 };
        let mut most_bins = f64::NEG_INFINITY;
        for parts in 0..=TUNING.most_parts {
            for &least in &thresholds {
                let rounding = Rounding { least, parts };
                let bins: f64 = self.items.iter().map(|item| rounding.apply(item.share)).sum();
                if bins > most_bins + NOISE {
                    most_bins = bins;
                    best = rounding;
                }
            }
        }
        best
    }

    /// What each row's item is worth to a bin at these prices, beside its share of the room.
    pub fn weights(&self, prices: &[f64]) -> Vec<f64> {
        let weight =
            |(item, price): (&Item, &f64)| ((price - item.cost) / (self.saving * item.share)).clamp(0.0, 4.0);
        self.items.iter().zip(prices).map(weight).collect()
    }
}
