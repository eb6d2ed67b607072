//! A bin that the caller's own subproblem solves. The other bins, and the searches, stay on the fast path.

use super::form::PackingForm;
use super::items::Packing;
use crate::engine::relaxation::{BlockKind, Custom, LinearBlock, Parts};
use crate::engine::subproblem::{Answer, Emulated, Request, Subproblem};
use crate::model::{Model, Sparse};

/// Presents a subproblem over a block's columns as one over the bin's items, each of which flips a column.
struct OverItems {
    inner: Custom,
    /// The column of the block that each item flips.
    flips: Vec<usize>,
    /// Each column's value with no item taken.
    start: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    values: Vec<f64>,
}

impl OverItems {
    fn column_costs(&self, item_costs: &[f64]) -> Vec<f64> {
        let mut costs = vec![0.0; self.start.len()];
        for (&column, cost) in self.flips.iter().zip(item_costs) {
            costs[column] = cost * (1.0 - 2.0 * self.start[column]);
        }
        costs
    }
}

impl Subproblem for OverItems {
    fn announce(&mut self, costs: &[f64]) {
        self.inner.announce(&self.column_costs(costs));
    }

    fn solve(&mut self, request: &Request<'_>, taken: &mut [f64]) -> Answer {
        let costs = self.column_costs(request.costs);
        let mut offset = 0.0;
        for (item, &column) in self.flips.iter().enumerate() {
            offset += costs[column] * self.start[column];
            if request.previous {
                self.values[column] = (self.start[column] - taken[item]).abs();
            }
        }
        let good_enough = request.good_enough.map(|cost| cost + offset);
        let answer = self.inner.solve(
            &Request { costs: &costs, bounds: &self.bounds, good_enough, ..*request },
            &mut self.values,
        );
        for (&column, taken) in self.flips.iter().zip(taken) {
            *taken = (self.values[column] - self.start[column]).abs().round();
        }
        if let Answer::Feasible { bound } = answer {
            Answer::Feasible { bound: bound - offset }
        } else {
            answer
        }
    }
}

impl PackingForm {
    pub fn over_items(&self, model: &Model, bin: usize, columns: &[usize], inner: Custom) -> Custom {
        let local = |item: usize| columns.partition_point(|&other| other < self.column[item] as usize);
        Box::new(OverItems {
            inner,
            flips: self.packing.bins[bin].items.clone().map(local).collect(),
            start: columns.iter().map(|&column| self.start[column]).collect(),
            bounds: columns.iter().map(|&column| model.bounds(column)).collect(),
            values: vec![0.0; columns.len()],
        })
    }
}

/// The block of a bin whose subproblem comes from [`PackingForm::over_items`].
pub fn block(packing: &Packing, bin: usize, over_items: Custom) -> LinearBlock {
    let items = packing.bins[bin].items.clone();
    let mut entries = Sparse::default();
    for item in items.clone() {
        entries.push([(packing.row[item] as usize, 1.0)]);
    }
    let bounds = vec![(0.0, 1.0); items.len()];
    LinearBlock::new(Parts {
        kind: BlockKind::Custom,
        columns: items.clone().map(|item| item as u32).collect(),
        shares: vec![1.0; items.len()],
        cost: packing.cost[items.clone()].to_vec(),
        entries,
        binary: true,
        subproblem: Box::new(Emulated::new(over_items, bounds.clone(), None)),
        bounds,
        fallback: None,
        pool_first: None,
        work: 30 * items.len() as u64,
    })
}
