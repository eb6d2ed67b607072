//! Bin packing: the bins are all alike, and each costs the same to open.
//!
//! Solved together, as other switched knapsacks are, such bins all take the same items, and the steps stall. Solved in
//! turn they take different ones, so they stay a packing.

use super::items::Packing;

/// Every bin has one item that closes it, by taking up all its room, and one item of each other row.
pub struct AlikeBins {
    /// Each bin's closing item, and what that saves.
    pub closing: Vec<usize>,
    pub saving: f64,
    /// The cost with every bin open.
    pub all_open: f64,
    /// For each coupling row: its item's cost, and its share of a bin.
    items: Vec<(f64, f64)>,
}

/// Shares are also rounded to whole parts of a bin, of up to this many parts.
const MOST_PARTS: u32 = 8;
/// Keeps rounding errors from moving a share across a threshold.
const MARGIN: f64 = 1e-9;

impl AlikeBins {
    pub fn of(packing: &Packing) -> Option<Self> {
        let (uncoupled, rows) = packing.rows.split_last()?;
        let outline = |bin: usize| {
            let items = packing.bins[bin].items.clone();
            let mut items: Vec<_> =
                items.map(|item| (packing.row[item], packing.cost[item], packing.size[item])).collect();
            items.sort_by_key(|item| item.0);
            (items, packing.bins[bin].capacity)
        };
        let has_all = packing.bins.first()?.items.len() == packing.rows.len();
        let first = (has_all && packing.room.is_empty()).then(|| outline(0))?;
        let ((&(row, cost, size), items), capacity) = (first.0.split_last()?, first.1);
        let closes = row == uncoupled.id && cost < 0.0 && size <= capacity && capacity > 0.0;
        let are_needed = |(number, item): (usize, &(u32, f64, f64))| {
            item.0 as usize == number && rows[number].need == 1 && item.1 >= 0.0 && item.2 + size > capacity
        };
        if !closes
            || !items.iter().enumerate().all(are_needed)
            || (1..packing.bins.len()).any(|bin| outline(bin) != first)
        {
            return None;
        }
        Some(Self {
            closing: (0..packing.items()).filter(|&item| packing.row[item] == row).collect(),
            saving: -cost,
            all_open: packing.offset + items.iter().map(|item| item.1).sum::<f64>(),
            items: items.iter().map(|item| (item.1, item.2 / capacity)).collect(),
        })
    }

    /// First prices. In the LP each item pays its share of a bin, but an item that leaves no room for the smaller ones
    /// can pay theirs too. These are the dual feasible functions of Fekete and Schepers (2001), and the best is taken.
    pub fn prices(&self) -> Vec<f64> {
        let adjusted = |share: f64, least: f64, parts: u32| {
            let share = match share {
                _ if share > 1.0 - least + MARGIN => 1.0,
                _ if share < least - MARGIN => 0.0,
                _ => share,
            };
            let scaled = f64::from(parts + 1) * share;
            let is_exact = parts == 0 || (scaled - scaled.round()).abs() < MARGIN;
            if is_exact { share } else { scaled.floor() / f64::from(parts) }
        };
        let mut thresholds: Vec<f64> =
            self.items.iter().map(|item| item.1).filter(|&share| share <= 0.5).collect();
        thresholds.extend([0.0, 0.5]);
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        let mut best = (f64::NEG_INFINITY, 0.0, 0);
        for (parts, &least) in
            (0..=MOST_PARTS).flat_map(|parts| thresholds.iter().map(move |least| (parts, least)))
        {
            let bins: f64 = self.items.iter().map(|item| adjusted(item.1, least, parts)).sum();
            best = if bins > best.0 + MARGIN { (bins, least, parts) } else { best };
        }
        let price = |item: &(f64, f64)| item.0 + self.saving * adjusted(item.1, best.1, best.2);
        self.items.iter().map(price).chain([0.0]).collect()
    }

    /// What each row's item is worth to a bin at these prices, beside its share of the room.
    pub fn weights(&self, prices: &[f64]) -> Vec<f64> {
        let weight =
            |(item, price): (&(f64, f64), &f64)| ((price - item.0) / (self.saving * item.1)).clamp(0.0, 4.0);
        self.items.iter().zip(prices).map(weight).collect()
    }
}
