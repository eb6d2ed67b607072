//! The fast path's view of a model: bins that are 0-1 knapsacks, and rows that count items across bins.
//!
//! Assignment, multiple knapsack, bin packing and capacitated location models all have this form. It is flat
//! and cheap to restrict, so searches work on small copies that hold only the items still undecided.

use std::ops::Range;

use super::knapsack::Sack;
use crate::engine::core::Fix;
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
        let (mut lengths, mut coupling) =
            (vec![0; self.rows.len()], Coupling::with_capacity(self.rows.len()));
        self.row.iter().for_each(|&row| lengths[row as usize] += 1);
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

    /// Writes how much more each item of `bin` may bring, given those that are in.
    fn narrow_rooms(&self, bin: &Bin, fixes: &[Fix], rooms: &mut [f64]) {
        let mut load = 0.0;
        for item in bin.items.clone() {
            load += if fixes[item] == Fix::In { self.size[item] } else { 0.0 };
            rooms[item] = self.room[item] - load;
        }
        bin.items.clone().skip(1).rev().for_each(|item| rooms[item - 1] = rooms[item - 1].min(rooms[item]));
    }

    /// Adds to `fixes` what follows from them. Returns false if they contradict each other.
    fn propagate(
        &self,
        fixes: &mut [Fix],
        taken: &mut [i32],
        free: &mut [i32],
        room: &mut [f64],
        item_room: &mut [f64],
    ) -> bool {
        loop {
            taken.fill(0);
            free.fill(0);
            for (bin, room) in self.bins.iter().zip(&mut *room) {
                let inside = bin.items.clone().filter(|&item| fixes[item] == Fix::In);
                *room = bin.capacity - inside.map(|item| self.size[item]).sum::<f64>();
                if !item_room.is_empty() {
                    self.narrow_rooms(bin, fixes, item_room);
                }
                if *room < 0.0 {
                    return false;
                }
                for item in bin.items.clone() {
                    let room = item_room.get(item).copied().unwrap_or(*room);
                    if room < 0.0 {
                        return false;
                    }
                    if fixes[item] == Fix::Free && self.size[item] > room {
                        fixes[item] = Fix::Out;
                    }
                    taken[self.row[item] as usize] += i32::from(fixes[item] == Fix::In);
                    free[self.row[item] as usize] += i32::from(fixes[item] == Fix::Free);
                }
            }
            let broken = |(r, row): (usize, &Count)| {
                taken[r] > row.limit || taken[r] + free[r] < row.need || row.need > row.limit
            };
            if self.rows.iter().enumerate().any(broken) {
                return false;
            }
            let mut changed = false;
            for (fix, &r) in fixes.iter_mut().zip(&self.row).filter(|(fix, _)| **fix == Fix::Free) {
                let r = r as usize;
                if taken[r] == self.rows[r].limit {
                    (*fix, changed) = (Fix::Out, true);
                } else if taken[r] + free[r] == self.rows[r].need {
                    (*fix, changed) = (Fix::In, true);
                }
            }
            if !changed {
                return true;
            }
        }
    }

    /// The packing that remains under `fixes`, which gain their consequences. Nothing if it is plainly infeasible.
    pub fn restrict(&self, fixes: &mut [Fix]) -> Option<Self> {
        let (mut taken, mut free) = (vec![0; self.rows.len()], vec![0; self.rows.len()]);
        let (mut room, mut item_room) = (vec![0.0; self.bins.len()], vec![0.0; self.room.len()]);
        if !self.propagate(fixes, &mut taken, &mut free, &mut room, &mut item_room) {
            return None;
        }
        let left = free.iter().sum::<i32>() as usize;
        let mut rest = Self {
            rows: Vec::with_capacity(self.rows.len()),
            bins: Vec::with_capacity(self.bins.len()),
            cost: Vec::with_capacity(left),
            size: Vec::with_capacity(left),
            room: Vec::new(),
            row: Vec::with_capacity(left),
            id: Vec::with_capacity(left),
            offset: self.offset,
            settled: self.settled.clone(),
        };
        let mut new_row = Vec::with_capacity(self.rows.len());
        for (r, row) in self.rows.iter().enumerate() {
            new_row.push(rest.rows.len() as u32);
            if free[r] > 0 {
                rest.rows.push(Count {
                    need: (row.need - taken[r]).max(0),
                    limit: (row.limit - taken[r]).min(free[r]),
                    id: row.id,
                });
            }
        }
        for (bin, capacity) in self.bins.iter().zip(room) {
            let first = rest.items();
            for item in bin.items.clone() {
                match fixes[item] {
                    Fix::Out => {}
                    Fix::In => {
                        rest.offset += self.cost[item];
                        rest.settled.push(self.id[item]);
                    }
                    Fix::Free => {
                        rest.cost.push(self.cost[item]);
                        rest.size.push(self.size[item]);
                        rest.room.extend(item_room.get(item));
                        rest.row.push(new_row[self.row[item] as usize]);
                        rest.id.push(self.id[item]);
                    }
                }
            }
            if rest.items() > first {
                rest.bins.push(Bin { items: first..rest.items(), capacity, whole: bin.whole });
            }
        }
        Some(rest)
    }
}

/// Items listed by row.
#[derive(Clone, Debug, Default)]
pub struct RowIndex {
    starts: Vec<u32>,
    /// Each item with its bin.
    entries: Vec<(u32, u32)>,
}

impl RowIndex {
    pub fn new(packing: &Packing) -> Self {
        let mut starts = vec![0u32; packing.rows.len() + 2];
        packing.row.iter().for_each(|&row| starts[row as usize + 2] += 1);
        (2..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut entries = vec![(0, 0); packing.items()];
        for (number, bin) in packing.bins.iter().enumerate() {
            for item in bin.items.clone() {
                let next = &mut starts[packing.row[item] as usize + 1];
                entries[*next as usize] = (item as u32, number as u32);
                *next += 1;
            }
        }
        Self { starts, entries }
    }

    pub fn item_in(&self, row: usize, bin: usize) -> Option<usize> {
        let entries = &self.entries[self.starts[row] as usize..self.starts[row + 1] as usize];
        entries
            .binary_search_by_key(&(bin as u32), |entry| entry.1)
            .ok()
            .map(|place| entries[place].0 as usize)
    }

    /// The row's items, each with its bin.
    pub fn of(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone + '_ {
        let entries = &self.entries[self.starts[row] as usize..self.starts[row + 1] as usize];
        entries.iter().map(|&(item, bin)| (item as usize, bin as usize))
    }
}
