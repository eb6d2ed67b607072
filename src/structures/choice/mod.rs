//! Blocks that choose some of their columns, within limits on how many.

use std::ops::RangeInclusive;

use super::{Recogniser, Shape};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::Model;
use crate::model::numeric::row_allowance;

pub const RECOGNISER: Recogniser = Recogniser {
    shape: Some(Shape {
        key: "choose",
        noun: "choice",
        beats_lp: false,
        detection: None,
        fits: |block| as_choice(block).is_some(),
        subproblem: |block| Some(Box::new(as_choice(block)?)),
    }),
    ..Recogniser::NONE
};

fn as_choice(block: &Model) -> Option<Choose> {
    if block.integer.contains(&false) {
        return None;
    }
    let [row] = block.binding_rows()[..] else { return None };
    let unit = block.matrix.line(row).next()?.1;
    let bounds: Vec<_> = (0..block.column_count()).map(|column| block.bounds(column)).collect();
    let alike = block
        .matrix
        .line(row)
        .all(|(column, value)| value == unit && bounds[column].1 - bounds[column].0 <= 1.0);
    let ends = [block.row_lower[row] / unit, block.row_upper[row] / unit];
    let whole_block = block.matrix.span(row).len() == bounds.len();
    let give = row_allowance(unit) / unit.abs() + 1e-12 * bounds.len() as f64;
    (alike && whole_block).then(|| Choose::new((ends[0].min(ends[1]) - give, ends[0].max(ends[1]) + give)))
}

/// One row that asks for a number of the block's binaries within a range: choose-one, or choose-k.
#[derive(Clone, Debug)]
pub struct Choose {
    range: (f64, f64),
    /// Room for the columns that are not fixed. Nothing is kept in it from one call to the next.
    free: Vec<usize>,
}

impl Choose {
    pub fn new(range: (f64, f64)) -> Self {
        Self { range, free: Vec::new() }
    }

    /// Lists the columns that are not fixed, and returns how many of them may be chosen. Nothing if no number will do.
    fn list_free(&mut self, bounds: &[(f64, f64)]) -> Option<RangeInclusive<usize>> {
        self.free.clear();
        self.free.extend((0..bounds.len()).filter(|&column| bounds[column].0 < bounds[column].1));
        let fixed: f64 = bounds.iter().map(|bounds| bounds.0).sum();
        let least = (self.range.0 - fixed).ceil().max(0.0);
        let most = (self.range.1 - fixed).floor().min(self.free.len() as f64);
        (least <= most).then_some(least as usize..=most as usize)
    }
}

impl Subproblem for Choose {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let Request { costs, bounds, .. } = *request;
        let Some(counts) = self.list_free(bounds) else { return Answer::Infeasible };
        let count = self
            .free
            .iter()
            .filter(|&&column| costs[column] < 0.0)
            .count()
            .clamp(*counts.start(), *counts.end());
        if count < self.free.len() {
            self.free.select_nth_unstable_by(count, |&a, &b| costs[a].total_cmp(&costs[b]));
        }
        values.iter_mut().zip(bounds).for_each(|(value, bounds)| *value = bounds.0);
        self.free[..count].iter().for_each(|&column| values[column] += 1.0);
        Answer::Optimal
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    /// A column that comes in is added or replaces the dearest chosen one, and one that leaves likewise.
    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        let Request { costs, bounds, .. } = *request;
        let Some(counts) = self.list_free(bounds) else { return };
        let (chosen, others): (Vec<usize>, Vec<usize>) =
            self.free.iter().partition(|&&column| values[column] > bounds[column].0);
        let unless_full = if chosen.len() < *counts.end() { 0.0 } else { f64::NEG_INFINITY };
        let unless_needed = if chosen.len() > *counts.start() { 0.0 } else { f64::INFINITY };
        let dearest = chosen.iter().fold(unless_full, |most, &column| most.max(costs[column]));
        let cheapest = others.iter().fold(unless_needed, |least, &column| least.min(costs[column]));
        chosen.iter().for_each(|&column| flips[column] = cheapest - costs[column]);
        others.iter().for_each(|&column| flips[column] = costs[column] - dearest);
    }
}
