//! What is left of a block once some columns are decided: the others' amounts, and the room in the rows that can
//! still be broken. Two partial solutions with the same state have the same completions.
//!
//! A state is known by a sum of its numbers times random factors of 128 bits, which each change updates. Among ten million
//! states, two different ones share it with a chance below 1e-18.

use rand::{Rng, SeedableRng};

use super::whole::WholeBlock;
use crate::work::Random;

/// The amounts that are left clash with a row.
pub struct Clash;

#[derive(Clone, Copy)]
struct Range {
    least: i64,
    most: i64,
}

#[derive(Clone, Copy)]
struct Room {
    /// How far the row's least activity lies below its limit, and its greatest above. Without the latter it holds for good.
    slack: i64,
    excess: i64,
}

#[derive(Clone, Copy)]
struct Entry {
    /// The row for a column's entry, and the level for a row's.
    place: u32,
    coefficient: i64,
}

struct Row {
    /// By falling level.
    entries: Vec<Entry>,
    /// With this much slack the row narrows no column.
    widest_swing: i64,
    factor: u128,
}

struct Level {
    entries: Vec<Entry>,
    /// For the two ends of its range.
    factors: [u128; 2],
}

/// What [`State::go_back`] needs.
#[derive(Clone, Copy)]
pub struct Mark {
    ranges: usize,
    rooms: usize,
    key: u128,
}

pub struct State {
    levels: Vec<Level>,
    rows: Vec<Row>,
    ranges: Vec<Range>,
    rooms: Vec<Room>,
    /// A decided column adds nothing to it, as one that has to stay at its base.
    key: u128,
    old_ranges: Vec<(u32, Range)>,
    old_rooms: Vec<(u32, Room)>,
    tight_rows: Vec<u32>,
    /// In units of about a nanosecond.
    pub work: u64,
}

impl Level {
    fn key(&self, Range { least, most }: Range) -> u128 {
        let [of_least, of_most] = self.factors;
        of_least.wrapping_mul(least as u128).wrapping_add(of_most.wrapping_mul(most as u128))
    }
}

impl Room {
    /// What the row's factor is multiplied by.
    fn weight(self) -> i64 {
        if self.excess > 0 { self.slack + 1 } else { 0 }
    }
}

impl State {
    /// With nothing decided.
    pub fn new(block: &WholeBlock, order: &[usize]) -> Self {
        let random = &mut Random::seed_from_u64(0);
        let mut level_of = vec![0; order.len()];
        let mut levels = Vec::new();
        let mut ranges = Vec::new();
        for (level, &column) in (0..).zip(order) {
            level_of[column] = level;
            levels.push(Level { entries: Vec::new(), factors: [random.random(), random.random()] });
            ranges.push(Range { least: 0, most: block.domains[column].range.into() });
        }
        let mut rows = Vec::new();
        let mut rooms = Vec::new();
        for (number, inequality) in (0..).zip(&block.rows) {
            let mut row = Row { entries: Vec::new(), widest_swing: 0, factor: random.random() };
            let mut room = Room { slack: inequality.limit, excess: -inequality.limit };
            for &(column, coefficient) in &inequality.terms {
                let swing = coefficient * i64::from(block.domains[column].range);
                room.slack -= swing.min(0);
                room.excess += swing.max(0);
                row.widest_swing = row.widest_swing.max(swing.abs());
                row.entries.push(Entry { place: level_of[column], coefficient });
                levels[level_of[column] as usize].entries.push(Entry { place: number, coefficient });
            }
            row.entries.sort_by_key(|entry| std::cmp::Reverse(entry.place));
            rows.push(row);
            rooms.push(room);
        }
        let tight_rows = (0..rows.len() as u32).collect();
        Self {
            levels,
            rows,
            ranges,
            rooms,
            key: 0,
            old_ranges: Vec::new(),
            old_rooms: Vec::new(),
            tight_rows,
            work: 0,
        }
    }

    pub fn key(&self) -> [u64; 2] {
        [self.key as u64, (self.key >> 64) as u64]
    }

    pub fn amounts(&self, level: usize) -> std::ops::RangeInclusive<u32> {
        self.ranges[level].least as u32..=self.ranges[level].most as u32
    }

    /// The first level from this one on whose column need not stay at its base.
    pub fn next_level(&self, from: usize) -> Option<usize> {
        (from..self.ranges.len()).find(|&level| self.ranges[level].most > 0)
    }

    pub fn mark(&self) -> Mark {
        Mark { ranges: self.old_ranges.len(), rooms: self.old_rooms.len(), key: self.key }
    }

    pub fn go_back(&mut self, mark: Mark) {
        for (level, range) in self.old_ranges.drain(mark.ranges..).rev() {
            self.ranges[level as usize] = range;
        }
        for (row, room) in self.old_rooms.drain(mark.rooms..).rev() {
            self.rooms[row as usize] = room;
        }
        self.key = mark.key;
        self.tight_rows.clear();
    }

    /// Gives the first undecided column its amount, and draws the consequences.
    pub fn decide(&mut self, level: usize, amount: u32) -> Result<(), Clash> {
        let range = Range { least: amount.into(), most: amount.into() };
        self.narrow(level, range);
        self.key = self.key.wrapping_sub(self.levels[level].key(range));
        self.propagate(level + 1)
    }

    fn narrow(&mut self, level: usize, new: Range) {
        let old = std::mem::replace(&mut self.ranges[level], new);
        let raised = new.least - old.least;
        let lowered = old.most - new.most;
        if raised + lowered == 0 {
            return;
        }
        self.old_ranges.push((level as u32, old));
        let column = &self.levels[level];
        self.key = self.key.wrapping_sub(column.key(old)).wrapping_add(column.key(new));
        self.work += 2 * column.entries.len() as u64;
        for &Entry { place: row, coefficient } in &column.entries {
            let room = &mut self.rooms[row as usize];
            if room.excess <= 0 {
                continue;
            }
            let before = *room;
            self.old_rooms.push((row, before));
            let [used, spared] = if coefficient > 0 { [raised, lowered] } else { [lowered, raised] };
            room.slack -= coefficient.abs() * used;
            room.excess -= coefficient.abs() * spared;
            let Row { widest_swing, factor, .. } = self.rows[row as usize];
            self.key = self.key.wrapping_add(factor.wrapping_mul((room.weight() - before.weight()) as u128));
            if used > 0 && room.slack < widest_swing && room.excess > 0 {
                self.tight_rows.push(row);
            }
            self.work += 6;
        }
    }

    /// Narrows the columns from this level on, until no row has more to say.
    pub fn propagate(&mut self, undecided: usize) -> Result<(), Clash> {
        while let Some(row) = self.tight_rows.pop() {
            let Room { slack, .. } = self.rooms[row as usize];
            if slack < 0 {
                return Err(Clash);
            }
            for index in 0..self.rows[row as usize].entries.len() {
                let Entry { place, coefficient } = self.rows[row as usize].entries[index];
                let level = place as usize;
                if level < undecided {
                    break;
                }
                let Range { least, most } = self.ranges[level];
                if coefficient.abs() * (most - least) > slack {
                    let width = slack / coefficient.abs();
                    let least = if coefficient > 0 { least } else { most - width };
                    self.narrow(level, Range { least, most: least + width });
                }
                self.work += 2;
            }
        }
        Ok(())
    }
}
