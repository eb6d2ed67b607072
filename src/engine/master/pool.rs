//! The column pool: the blocks' known solutions, as the coupling rows see them.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hasher};

use foldhash::HashMap;
use foldhash::quality::FixedState;

/// One solution of a block.
#[derive(Clone, Debug, PartialEq)]
pub struct MasterColumn {
    pub cost: f64,
    /// What it puts into the coupling rows, by rising row and without zeros.
    pub usage: Vec<(usize, f64)>,
    /// The block's values that are not 0, by its own columns. Empty if the master is not told them.
    pub solution: Vec<(u32, f64)>,
    pub hash: u64,
}

fn hash_of(entries: impl Iterator<Item = (usize, f64)>) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    for (place, value) in entries {
        hasher.write_u64(place as u64);
        hasher.write_u64(value.to_bits());
    }
    hasher.finish()
}

impl MasterColumn {
    /// A row may come more than once among the `terms`.
    pub fn new(cost: f64, terms: impl Iterator<Item = (usize, f64)>) -> Self {
        let mut usage: Vec<(usize, f64)> = terms.collect();
        usage.sort_by_key(|&(row, _)| row);
        usage.dedup_by(|(row, amount), (earlier_row, sum)| {
            *sum += if row == earlier_row { *amount } else { 0.0 };
            row == earlier_row
        });
        usage.retain(|&(_, amount)| amount != 0.0);
        let hash = hash_of(usage.iter().copied().chain([(0, cost)]));
        Self { cost, usage, solution: Vec::new(), hash }
    }

    #[must_use]
    pub fn of_solution(self, solution: Vec<(u32, f64)>) -> Self {
        Self {
            hash: hash_of(solution.iter().map(|&(column, value)| (column as usize, value))),
            solution,
            ..self
        }
    }

    pub fn priced_cost(&self, multipliers: &[f64]) -> f64 {
        self.cost - self.usage.iter().map(|&(row, amount)| multipliers[row] * amount).sum::<f64>()
    }

    /// What changes if a block takes this column in place of `base`.
    pub fn minus(&self, base: &Self) -> Self {
        let given_up = base.usage.iter().map(|&(row, amount)| (row, -amount));
        Self::new(self.cost - base.cost, self.usage.iter().copied().chain(given_up))
    }

    /// Equal columns have equal keys.
    pub fn key(&self) -> Vec<u64> {
        let usage = self.usage.iter().flat_map(|&(row, amount)| [row as u64, amount.to_bits()]);
        usage.chain([self.cost.to_bits()]).collect()
    }
}

/// Identical blocks. A master counts how many of them take each column, and need not search their permutations.
#[derive(Debug, Default)]
pub struct Group {
    pub blocks: Vec<usize>,
    pub columns: Vec<MasterColumn>,
}

impl Group {
    pub fn multiplicity(&self) -> f64 {
        self.blocks.len() as f64
    }
}

#[derive(Debug, Default)]
pub struct ColumnPool {
    pub groups: Vec<Group>,
    group_of: Vec<usize>,
}

impl ColumnPool {
    /// An empty pool. Takes for each block the first one that is identical to it.
    pub fn of_identical(firsts: impl Iterator<Item = usize>) -> Self {
        let mut pool = Self::default();
        let mut group_of_first = BTreeMap::new();
        for first in firsts {
            pool.add_block(*group_of_first.entry(first).or_insert(pool.groups.len()));
        }
        pool
    }

    /// Takes each block's columns. Blocks that have the same ones in the same order count as identical.
    pub fn of_columns(blocks: impl Iterator<Item = Vec<MasterColumn>>) -> Self {
        let mut pool = Self::default();
        let mut group_of_keys = HashMap::<Vec<Vec<u64>>, usize>::default();
        for columns in blocks {
            let keys = columns.iter().map(MasterColumn::key).collect();
            let group = *group_of_keys.entry(keys).or_insert(pool.groups.len());
            pool.add_block(group);
            pool.groups[group].columns = columns;
        }
        pool
    }

    fn add_block(&mut self, group: usize) {
        if group == self.groups.len() {
            self.groups.push(Group::default());
        }
        self.groups[group].blocks.push(self.group_of.len());
        self.group_of.push(group);
    }

    /// From now on every block of its group may take the column.
    pub fn add(&mut self, block: usize, column: MasterColumn) {
        let columns = &mut self.groups[self.group_of[block]].columns;
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identical_blocks_share_their_columns() {
        let column = |cost| MasterColumn::new(cost, [(2, 1.0), (0, 3.0), (2, -1.0), (0, 1.0)].into_iter());
        assert_eq!(column(1.0).usage, [(0, 4.0)]);

        let mut pool = ColumnPool::of_identical([0, 1, 0].into_iter());
        for (block, cost) in [(0, 1.0), (2, 1.0), (2, 5.0), (1, 1.0)] {
            pool.add(block, column(cost));
        }
        let sizes: Vec<_> =
            pool.groups.iter().map(|group| (group.multiplicity(), group.columns.len())).collect();
        assert_eq!(sizes, [(2.0, 2), (1.0, 1)]);
    }
}
