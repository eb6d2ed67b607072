//! The master's solution: how many blocks of each class take each column.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::classes::{Classes, Count};
use super::pool::MasterColumn;
use super::reformulation::Reformulation;
use crate::model::FEASIBILITY_TOLERANCE;

#[derive(Clone, Debug)]
pub struct Share {
    pub class: usize,
    pub column: Arc<MasterColumn>,
    pub blocks: f64,
}

/// By class. The columns in no block make up one column that their class takes whole, and it may be fractional.
#[derive(Clone, Debug, Default)]
pub struct Mix {
    pub shares: Vec<Share>,
}

pub fn is_whole(amount: f64) -> bool {
    (amount - amount.round()).abs() <= FEASIBILITY_TOLERANCE
}

impl Mix {
    fn by_class(&self) -> impl Iterator<Item = &[Share]> {
        self.shares.chunk_by(|a, b| a.class == b.class)
    }

    /// Each count that some blocks of a class reach and others do not.
    pub fn counts(&self, reformulation: &Reformulation, classes: &Classes) -> Vec<Count> {
        let mut counts = Vec::new();
        for shares in self.by_class() {
            let class = shares[0].class;
            let kind = classes[class].kind;
            let size = classes[class].count as f64;
            // For each integer column, the values that it has and how many blocks give it each.
            let mut by_column: BTreeMap<u32, Vec<(f64, f64)>> = BTreeMap::new();
            for share in shares {
                let integers = share
                    .column
                    .solution
                    .iter()
                    .filter(|&&(column, _)| reformulation.types[kind].integer[column as usize]);
                for &(column, value) in integers {
                    let below = (value + FEASIBILITY_TOLERANCE).floor();
                    let upper_part = if is_whole(value) { 0.0 } else { value - below };
                    let values = by_column.entry(column).or_default();
                    values.extend([
                        (below, share.blocks * (1.0 - upper_part)),
                        (below + 1.0, share.blocks * upper_part),
                    ]);
                }
            }
            for (column, mut values) in by_column {
                values.push((0.0, size - values.iter().map(|&(_, blocks)| blocks).sum::<f64>()));
                values.retain(|&(_, blocks)| blocks > 0.0);
                values.sort_by(|(a, _), (b, _)| b.total_cmp(a));
                let mut blocks = 0.0;
                for equal in values.chunk_by(|(a, _), (b, _)| a == b) {
                    let (threshold, _) = equal[0];
                    blocks += equal.iter().map(|&(_, blocks)| blocks).sum::<f64>();
                    if blocks.min(size - blocks) > FEASIBILITY_TOLERANCE {
                        counts.push(Count { class, column: column as usize, threshold, blocks });
                    }
                }
            }
        }
        counts
    }

    /// Values for the model's columns, if a whole number of blocks takes each setting of the integers. Columns that
    /// differ only in continuous values are averaged.
    pub fn values(&self, reformulation: &Reformulation, classes: &Classes) -> Option<Vec<f64>> {
        let members = classes.members(reformulation);
        let mut values = vec![0.0; reformulation.column_count];
        for shares in self.by_class() {
            let class = shares[0].class;
            let integer = &reformulation.types[classes[class].kind].integer;
            let mut by_setting: BTreeMap<Vec<(u32, i64)>, Vec<&Share>> = BTreeMap::new();
            for share in shares {
                let integers = share.column.solution.iter().filter(|&&(column, _)| integer[column as usize]);
                let setting = integers
                    .map(|&(column, value)| is_whole(value).then_some((column, value.round() as i64)));
                let mut setting: Vec<(u32, i64)> = setting.collect::<Option<_>>()?;
                setting.retain(|&(_, value)| value != 0);
                by_setting.entry(setting).or_default().push(share);
            }
            let mut waiting = members[class];
            for shares in by_setting.into_values() {
                let blocks: f64 = shares.iter().map(|share| share.blocks).sum();
                let takers = waiting.split_off(..is_whole(blocks).then_some(blocks.round() as usize)?)?;
                for member in takers {
                    for share in &shares {
                        // The lone columns' total is no column of the model.
                        for &(column, value) in share
                            .column
                            .solution
                            .iter()
                            .filter(|&&(column, _)| (column as usize) < member.len())
                        {
                            values[member[column as usize] as usize] += value * (share.blocks / blocks);
                        }
                    }
                }
            }
        }
        reformulation.sort(&mut values);
        Some(values)
    }
}
