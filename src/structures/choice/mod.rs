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
        joint_note: None,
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
    let (_, unit) = block.matrix.line(row).next()?;
    let is_alike = block.matrix.line(row).all(|(column, value)| {
        let (lower, upper) = block.bounds(column);
        value == unit && upper - lower <= 1.0
    });
    let is_whole_block = block.matrix.span(row).len() == block.column_count();
    // A negative coefficient turns the sides around.
    let from_lower = block.row_lower[row] / unit;
    let from_upper = block.row_upper[row] / unit;
    let allowance = row_allowance(unit) / unit.abs() + 1e-12 * block.column_count() as f64;
    let least = from_lower.min(from_upper) - allowance;
    let most = from_lower.max(from_upper) + allowance;
    (is_alike && is_whole_block).then(|| Choose::new(least, most))
}

/// One row that asks for a number of the block's binaries within a range: choose-one, or choose-k.
#[derive(Clone, Debug)]
pub struct Choose {
    /// The limits on the sum of the columns.
    least: f64,
    most: f64,
    /// Room for the columns that are not fixed. Nothing is kept in it from one call to the next.
    free: Vec<usize>,
}

impl Choose {
    pub fn new(least: f64, most: f64) -> Self {
        Self { least, most, free: Vec::new() }
    }

    /// Lists the columns that are not fixed, and returns how many of them may be chosen. Nothing if no number will do.
    fn list_free(&mut self, bounds: &[(f64, f64)]) -> Option<RangeInclusive<usize>> {
        self.free.clear();
        self.free.extend((0..bounds.len()).filter(|&column| {
            let (lower, upper) = bounds[column];
            lower < upper
        }));
        let fixed: f64 = bounds.iter().map(|&(lower, _)| lower).sum();
        let least = (self.least - fixed).ceil().max(0.0);
        let most = (self.most - fixed).floor().min(self.free.len() as f64);
        (least <= most).then_some(least as usize..=most as usize)
    }
}

impl Subproblem for Choose {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let costs = request.costs();
        let bounds = request.bounds();
        let Some(counts) = self.list_free(bounds) else { return Answer::Infeasible };
        let gainful = self.free.iter().filter(|&&column| costs[column] < 0.0).count();
        let count = gainful.clamp(*counts.start(), *counts.end());
        if count < self.free.len() {
            self.free.select_nth_unstable_by(count, |&a, &b| costs[a].total_cmp(&costs[b]));
        }
        for (value, &(lower, _)) in values.iter_mut().zip(bounds) {
            *value = lower;
        }
        for &column in &self.free[..count] {
            values[column] += 1.0;
        }
        Answer::Optimal
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    /// A column that comes in is added or replaces the costliest chosen one, and one that leaves likewise.
    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        let costs = request.costs();
        let bounds = request.bounds();
        let Some(counts) = self.list_free(bounds) else { return };
        let (chosen, others): (Vec<usize>, Vec<usize>) = self.free.iter().partition(|&&column| {
            let (lower, _) = bounds[column];
            values[column] > lower
        });
        let unless_full = if chosen.len() < *counts.end() { 0.0 } else { f64::NEG_INFINITY };
        let unless_needed = if chosen.len() > *counts.start() { 0.0 } else { f64::INFINITY };
        let costliest = chosen.iter().fold(unless_full, |most, &column| most.max(costs[column]));
        let cheapest = others.iter().fold(unless_needed, |least, &column| least.min(costs[column]));
        for &column in &chosen {
            flips[column] = cheapest - costs[column];
        }
        for &column in &others {
            flips[column] = costs[column] - costliest;
        }
    }
}
