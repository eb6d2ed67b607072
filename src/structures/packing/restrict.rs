//! What remains of a packing once some of its items are fixed.

use super::items::{Bin, Count, Packing};
use crate::engine::core::Fix;

/// What the fixes use up and leave.
struct Tally {
    /// For each row, the number of items that are fixed in.
    taken: Vec<i32>,
    /// For each row, the number of items that are undecided.
    free: Vec<i32>,
    /// The capacity that is left in each bin.
    bin_room: Vec<f64>,
    /// What is left of [`Packing::room`].
    item_room: Vec<f64>,
}

impl Packing {
    /// The packing that remains under `fixes`, which gain their consequences. Nothing if it is plainly infeasible.
    pub fn restrict(&self, fixes: &mut [Fix]) -> Option<Self> {
        let tally = self.propagate(fixes)?;
        Some(self.remainder(fixes, &tally))
    }

    /// Adds to `fixes` what follows from them. Nothing if they contradict each other.
    fn propagate(&self, fixes: &mut [Fix]) -> Option<Tally> {
        let mut tally = Tally {
            taken: vec![0; self.rows.len()],
            free: vec![0; self.rows.len()],
            bin_room: vec![0.0; self.bins.len()],
            item_room: vec![0.0; self.room.len()],
        };
        loop {
            if !self.propagate_bins(fixes, &mut tally) || self.has_broken_row(&tally) {
                return None;
            }
            if !self.propagate_rows(fixes, &tally) {
                return Some(tally);
            }
        }
    }

    /// Rules out the items that no longer fit, and counts anew. Returns false if a bin is overfilled.
    fn propagate_bins(&self, fixes: &mut [Fix], tally: &mut Tally) -> bool {
        let taken = &mut tally.taken[..];
        let free = &mut tally.free[..];
        let item_room = &mut tally.item_room[..];
        taken.fill(0);
        free.fill(0);
        for (bin, bin_room) in self.bins.iter().zip(&mut tally.bin_room) {
            let inside = bin.items.clone().filter(|&item| fixes[item] == Fix::In);
            *bin_room = bin.capacity - inside.map(|item| self.size[item]).sum::<f64>();
            if !item_room.is_empty() {
                self.narrow_rooms(bin, fixes, item_room);
            }
            if *bin_room < 0.0 {
                return false;
            }
            for item in bin.items.clone() {
                let room = item_room.get(item).copied().unwrap_or(*bin_room);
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
        true
    }

    /// Writes how much more each item of `bin` may bring, given those that are in.
    fn narrow_rooms(&self, bin: &Bin, fixes: &[Fix], rooms: &mut [f64]) {
        let mut load = 0.0;
        for item in bin.items.clone() {
            load += if fixes[item] == Fix::In { self.size[item] } else { 0.0 };
            rooms[item] = self.room[item] - load;
        }
        for item in bin.items.clone().skip(1).rev() {
            rooms[item - 1] = rooms[item - 1].min(rooms[item]);
        }
    }

    fn has_broken_row(&self, tally: &Tally) -> bool {
        let counts = tally.taken.iter().zip(&tally.free);
        self.rows.iter().zip(counts).any(|(row, (&taken, &free))| {
            taken > row.limit || taken + free < row.need || row.need > row.limit
        })
    }

    /// Fixes the free items of rows that are full, or that need them all. Returns whether there were any.
    fn propagate_rows(&self, fixes: &mut [Fix], tally: &Tally) -> bool {
        let mut changed = false;
        for (fix, &row) in fixes.iter_mut().zip(&self.row).filter(|(fix, _)| **fix == Fix::Free) {
            let row = row as usize;
            if tally.taken[row] == self.rows[row].limit {
                *fix = Fix::Out;
                changed = true;
            } else if tally.taken[row] + tally.free[row] == self.rows[row].need {
                *fix = Fix::In;
                changed = true;
            }
        }
        changed
    }

    /// The free items, with the rows and bins that have any.
    fn remainder(&self, fixes: &[Fix], tally: &Tally) -> Self {
        let Tally { taken, free, bin_room, item_room } = tally;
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
        for (number, row) in self.rows.iter().enumerate() {
            new_row.push(rest.rows.len() as u32);
            if free[number] > 0 {
                rest.rows.push(Count {
                    need: (row.need - taken[number]).max(0),
                    limit: (row.limit - taken[number]).min(free[number]),
                    id: row.id,
                });
            }
        }
        for (bin, &capacity) in self.bins.iter().zip(bin_room) {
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
        rest
    }
}
