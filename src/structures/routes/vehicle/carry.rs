//! Big-M rows that carry a time, a load or an order along an arc (Miller, Tucker and Zemlin, 1960).

use super::balances::{is_flag, live_terms};
use crate::model::Model;

/// One side of a row, as Σ `terms` ≤ `limit`.
pub struct Inequality {
    pub row: usize,
    /// The binaries' terms, and those of the other columns.
    pub flags: Vec<(usize, f64)>,
    pub others: Vec<(usize, f64)>,
    pub limit: f64,
}

pub fn inequalities(block: &Model) -> Vec<Inequality> {
    let mut all = Vec::with_capacity(block.row_count());
    for row in 0..block.row_count() {
        let (lower, upper) = block.row_bounds(row);
        for (sign, limit) in [(1.0, upper), (-1.0, -lower)].into_iter().filter(|(_, limit)| limit.is_finite())
        {
            let terms = live_terms(block, row).map(|(column, value)| (column, sign * value));
            let (flags, others) = terms.partition(|&(column, _)| is_flag(block, column));
            all.push(Inequality { row, flags, others, limit });
        }
    }
    all
}

/// The least that a term can be within its column's bounds.
pub fn least_term(block: &Model, (column, value): (usize, f64)) -> f64 {
    let (lower, upper) = block.bounds(column);
    if value == 0.0 { 0.0 } else { (value * lower).min(value * upper) }
}

/// Whenever the binary `arc` is 1, the column `greater` exceeds `lesser` by at least `gap`.
#[derive(Clone, Copy, Debug)]
pub struct Carry {
    pub arc: usize,
    pub lesser: usize,
    pub greater: usize,
    pub gap: f64,
}

impl Inequality {
    /// The two columns whose difference it limits, the subtracted one last, and their coefficient.
    pub fn difference(&self) -> Option<([usize; 2], f64)> {
        let [(first, value), (second, other)] = self.others[..] else { return None };
        let columns = if value > 0.0 { [first, second] } else { [second, first] };
        (value == -other).then_some((columns, value.abs()))
    }

    /// The big M is the largest coefficient. Further binaries, as in a lifted row, are taken at their most lenient.
    pub fn carry(&self, block: &Model) -> Option<Carry> {
        let ([lesser, greater], unit) = self.difference()?;
        let &(arc, big_m) = self.flags.iter().max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let rest = self.flags.iter().filter(|&&(column, _)| column != arc);
        let gap = (big_m - self.limit + rest.map(|&term| least_term(block, term)).sum::<f64>()) / unit;
        (big_m > 0.0).then_some(Carry { arc, lesser, greater, gap })
    }
}

/// The vertex to which each column belongs: the one end that all arcs of its rows have in common.
pub fn homes(columns: usize, carries: &[(Carry, [usize; 2])]) -> Vec<Option<usize>> {
    let mut candidates: Vec<Option<Vec<usize>>> = vec![None; columns];
    for (carry, ends) in carries {
        for column in [carry.lesser, carry.greater] {
            candidates[column].get_or_insert_with(|| ends.to_vec()).retain(|end| ends.contains(end));
        }
    }
    let only = |ends: &Option<Vec<usize>>| ends.as_ref().filter(|ends| ends.len() == 1).map(|ends| ends[0]);
    let mut homes: Vec<Option<usize>> = candidates.iter().map(only).collect();

    // A column with a single neighbour belongs to the end at which its partner does not.
    for (carry, ends) in carries {
        for [column, partner] in [[carry.lesser, carry.greater], [carry.greater, carry.lesser]] {
            let is_undecided = candidates[column].as_ref().is_some_and(|ends| ends.len() == 2);
            if let Some(taken) = homes[partner].filter(|_| is_undecided && homes[column].is_none()) {
                homes[column] = ends.iter().copied().find(|&end| end != taken);
            }
        }
    }
    homes
}
