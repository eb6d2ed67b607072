//! A block's share of the column pool: solutions that it has had.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hasher};

/// With fewer, recombination runs out of choices. With more, its MILP gets hard.
const MOST_SOLUTIONS: usize = 40;

#[derive(Debug)]
struct Solution {
    hash: u64,
    /// The values that are not 0, with their columns.
    entries: Vec<(u32, f64)>,
}

#[derive(Debug, Default)]
pub struct Pool {
    /// The most recently useful comes last.
    solutions: VecDeque<Solution>,
    /// How often a solution came that was not among them.
    pub discoveries: u64,
}

impl Pool {
    pub fn solutions(&self) -> impl Iterator<Item = &[(u32, f64)]> {
        self.solutions.iter().map(|solution| &solution.entries[..])
    }

    pub fn with_hashes(&self) -> impl Iterator<Item = (u64, &[(u32, f64)])> {
        self.solutions.iter().map(|solution| (solution.hash, &solution.entries[..]))
    }

    /// The most recently useful solution, with its hash.
    pub fn latest(&self) -> Option<(u64, &[(u32, f64)])> {
        self.solutions.back().map(|solution| (solution.hash, &solution.entries[..]))
    }

    pub fn add(&mut self, values: &[f64]) {
        let entries = || (0u32..).zip(values.iter().copied()).filter(|&(_, value)| value != 0.0);
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        // The last digits of an LP's solution are noise.
        for (column, value) in entries() {
            hasher.write_u64(u64::from(column) << 32 | u64::from((value as f32).to_bits()));
        }
        let hash = hasher.finish();
        let known = self
            .solutions
            .iter()
            .position(|old| old.hash == hash)
            .and_then(|place| self.solutions.remove(place));
        self.discoveries += u64::from(known.is_none());
        if self.solutions.len() == MOST_SOLUTIONS {
            self.solutions.pop_front();
        }
        self.solutions.push_back(known.unwrap_or_else(|| Solution { hash, entries: entries().collect() }));
    }
}
