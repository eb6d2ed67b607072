//! Rows that only break the symmetry of identical blocks, such as "roll k is used before roll k + 1".
//!
//! They get no price, so that the blocks stay identical. Any solution keeps them once its blocks have been sorted.

use std::collections::BTreeMap;

use super::plans::Plan;
use crate::model::{Model, NONE, topological_places};

/// A row that says that a sum over one block's columns is at least the same sum over another's.
pub struct OrderingRow {
    /// Its place among the coupling rows.
    pub row: usize,
    greater: usize,
    lesser: usize,
    /// By the blocks' own columns. The first factor is positive.
    sum: Vec<(usize, f64)>,
}

/// Identical blocks from the greatest to the least, and the sum that orders them.
pub struct Ordering {
    pub blocks: Vec<usize>,
    pub sum: Vec<(usize, f64)>,
}

/// The rows that would order two blocks, if those are identical.
pub fn ordering_rows(model: &Model, coupling_rows: &[usize], plans: &[Plan]) -> Vec<OrderingRow> {
    let mut places = vec![(NONE, 0); model.column_count()];
    for (block, plan) in plans.iter().enumerate() {
        for (place, &column) in plan.columns.iter().enumerate() {
            places[column] = (block, place);
        }
    }
    let ordering = |(number, &row): (usize, &usize)| {
        let (terms, _) = model.as_at_most(row).filter(|&(_, limit)| limit == 0.0)?;
        let mut sums: BTreeMap<usize, Vec<(usize, f64)>> = BTreeMap::new();
        for (column, value) in terms {
            let (block, place) = places[column];
            sums.entry(block).or_default().push((place, value));
            if block == NONE || sums.len() > 2 {
                return None;
            }
        }
        let mut sides: Vec<_> = sums.into_iter().collect();
        sides.sort_by_key(|(_, sum)| sum.first().is_some_and(|&(_, factor)| factor < 0.0));
        let [(lesser, sum), (greater, negated)] = <[_; 2]>::try_from(sides).ok()?;
        let is_mirrored = sum.iter().map(|&(place, factor)| (place, -factor)).eq(negated);
        is_mirrored.then_some(OrderingRow { row: number, greater, lesser, sum })
    };
    coupling_rows.iter().enumerate().filter_map(ordering).collect()
}

/// Takes for each block the first that is identical to it apart from the `rows`, and gives by that first the orderings.
/// Nothing unless sorting would satisfy all the rows.
pub fn orderings(rows: &[OrderingRow], identical: &[usize]) -> Option<BTreeMap<usize, Ordering>> {
    let edges: Vec<(usize, usize)> = rows.iter().map(|row| (row.greater, row.lesser)).collect();
    let places = topological_places(&edges, identical.len())?;
    let mut orderings = BTreeMap::new();
    for row in rows {
        let first = identical[row.greater];
        let ordering = orderings.entry(first).or_insert_with(|| {
            let mut blocks: Vec<usize> =
                (0..identical.len()).filter(|&block| identical[block] == first).collect();
            blocks.sort_by_key(|&block| places[block]);
            Ordering { blocks, sum: row.sum.clone() }
        });
        if identical[row.lesser] != first || ordering.sum != row.sum {
            return None;
        }
    }
    Some(orderings)
}
