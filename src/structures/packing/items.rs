//! The fast path's view of a model: bins that are 0-1 knapsacks, and rows that count items across bins.
//!
//! Assignment, multiple knapsack, bin packing and capacitated location models all have this form. It is flat
//! and cheap to restrict, so searches work on small copies that hold only the items still undecided.

use std::ops::Range;

use super::knapsack::Sack;
use crate::engine::relaxation::Coupling;

/// A row: between `need` and `limit` of its items are taken. No bin has two items of one row, unless the
/// row allows any count.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub need: i32,
    pub limit: i32,
    /// The row's number in the unrestricted packing.
    pub id: u32,
}

impl Count {
    /// How many items are missing (positive) or too many (negative).
    #[inline(always)]
    pub fn shortfall(self, count: i32) -> i32 {
        (self.need - count).max(0) - (count - self.limit).max(0)
    }

    /// The end of the row that a multiplier prices.
    #[inline(always)]
    pub fn priced_end(self, price: f64) -> i32 {
        if price > 0.0 { self.need } else { self.limit }
    }

    /// The row's entry in a subgradient at multiplier `price`.
    #[inline(always)]
    pub fn slope(self, count: i32, price: f64) -> i32 {
        if price == 0.0 { self.shortfall(count) } else { self.priced_end(price) - count }
    }

    /// Moves a multiplier. That of an inequality stops at zero, where its row changes ends.
    #[inline(always)]
    pub fn moved(self, price: f64, change: f64) -> f64 {
        if self.need != self.limit && price * (price + change) < 0.0 { 0.0 } else { price + change }
    }
}

#[derive(Clone, Debug)]
pub struct Bin {
    pub items: Range<usize>,
    pub capacity: f64,
    pub whole: bool,
}

/// Minimise `offset` plus the cost of the items taken.
#[derive(Clone, Debug, Default)]
pub struct Packing {
    pub rows: Vec<Count>,
    pub bins: Vec<Bin>,
    pub cost: Vec<f64>,
    pub size: Vec<f64>,
    /// Empty, or for each item the most that it and the earlier items of its bin may add up to.
    pub room: Vec<f64>,
    pub row: Vec<u32>,
    /// Each item's number in the unrestricted packing.
    pub id: Vec<u32>,
    pub offset: f64,
    /// The ids of the items that restrictions have put in for good.
    pub settled: Vec<u32>,
}

/// A feasible choice of items, by id.
#[derive(Clone, Debug)]
pub struct Choice {
    pub cost: f64,
    pub items: Vec<u32>,
}

impl Packing {
    pub fn items(&self) -> usize {
        self.cost.len()
    }

    #[inline(always)]
    pub fn sack<'a>(&'a self, bin: usize, profits: &'a [f64]) -> Sack<'a> {
        let Bin { ref items, capacity, whole } = self.bins[bin];
        let rooms = self.room.get(items.clone()).unwrap_or_default();
        Sack { profits, sizes: &self.size[items.clone()], capacity, rooms, whole, most_flips: usize::MAX }
    }

    /// Whether a solution has only a handful of items in each bin. Room is then hard to use up, so that both the
    /// best prices and the optimum lie far from the LP's.
    pub fn is_coarse(&self) -> bool {
        self.rows.iter().map(|row| i64::from(row.need)).sum::<i64>() <= 8 * self.bins.len() as i64
    }

    /// The rows as coupling rows. An end that no choice of items can pass is left out.
    pub fn coupling(&self) -> Coupling {
        let mut lengths = vec![0; self.rows.len()];
        let mut coupling = Coupling::with_capacity(self.rows.len());
        for &row in &self.row {
            lengths[row as usize] += 1;
        }
        for (row, length) in self.rows.iter().zip(lengths) {
            let lower = if row.need > 0 { f64::from(row.need) } else { f64::NEG_INFINITY };
            coupling.push((lower, if row.limit < length { f64::from(row.limit) } else { f64::INFINITY }));
        }
        coupling
    }

    pub fn choice(&self, taken: &[bool]) -> Choice {
        let picked = || (0..self.items()).filter(|&item| taken[item]);
        Choice {
            cost: self.offset + picked().map(|item| self.cost[item]).sum::<f64>(),
            items: self.settled.iter().copied().chain(picked().map(|item| self.id[item])).collect(),
        }
    }

    /// The entries of a vector over `parent`'s rows that remain in this restriction of it.
    pub fn inherit<T: Copy>(&self, parent: &Self, values: &[T]) -> Vec<T> {
        let mut remaining = self.rows.iter().map(|row| row.id).peekable();
        let kept = parent.rows.iter().zip(values).filter(|(row, _)| remaining.next_if_eq(&row.id).is_some());
        kept.map(|(_, &value)| value).collect()
    }
}

/// Items listed by row.
#[derive(Clone, Debug, Default)]
pub struct RowIndex {
    starts: Vec<u32>,
    /// Within a row they are in the order of their bins.
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    item: u32,
    bin: u32,
}

impl RowIndex {
    pub fn new(packing: &Packing) -> Self {
        // A counting sort. Counts go two places up, so that filling moves each start to its right place.
        let mut starts = vec![0u32; packing.rows.len() + 2];
        for &row in &packing.row {
            starts[row as usize + 2] += 1;
        }
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut entries = vec![Entry::default(); packing.items()];
        for (number, bin) in packing.bins.iter().enumerate() {
            for item in bin.items.clone() {
                let next = &mut starts[packing.row[item] as usize + 1];
                entries[*next as usize] = Entry { item: item as u32, bin: number as u32 };
                *next += 1;
            }
        }
        Self { starts, entries }
    }

    #[inline]
    fn entries_of(&self, row: usize) -> &[Entry] {
        &self.entries[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// The row's item in a bin, if it has one there.
    pub fn item_in(&self, row: usize, bin: usize) -> Option<usize> {
        let entries = self.entries_of(row);
        let place = entries.binary_search_by_key(&(bin as u32), |entry| entry.bin).ok()?;
        Some(entries[place].item as usize)
    }

    /// The row's items, each with its bin.
    pub fn of(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone + '_ {
        self.entries_of(row).iter().map(|entry| (entry.item as usize, entry.bin as usize))
    }
}
