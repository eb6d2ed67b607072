//! A block of the model's columns, solved by an [`Oracle`] at priced column costs.

use super::block::{Block, BlockKind, Infeasible, Offer, Prices, Totals};
use super::{Answer, Hinge, Oracle, Penalty, Request};
use crate::model::Sparse;
use crate::model::numeric::dot;

/// The coupling rows that a block touches, for penalties that are not linear in its columns.
#[derive(Debug, Default)]
struct Touched {
    rows: Vec<usize>,
    terms: Sparse,
    hinges: Vec<Hinge>,
}

pub struct LinearBlock {
    kind: BlockKind,
    /// The model's column behind each of the block's.
    columns: Vec<u32>,
    cost: Vec<f64>,
    /// One line per column: its coefficients in the coupling rows.
    entries: Sparse,
    /// The current solution, if `solved`, and the oracle's latest.
    values: Vec<f64>,
    solved: bool,
    trial: Vec<f64>,
    priced: Vec<f64>,
    touched: Option<Touched>,
    oracle: Box<dyn Oracle>,
}

impl LinearBlock {
    /// `is_binary` tells which of the block's columns are 0 or 1.
    pub fn new(
        kind: BlockKind,
        columns: Vec<u32>,
        cost: Vec<f64>,
        entries: Sparse,
        is_binary: impl Fn(usize) -> bool,
        oracle: Box<dyn Oracle>,
    ) -> Self {
        let count = columns.len();
        let mut rows: Vec<usize> = entries.indices.iter().map(|&row| row as usize).collect();
        rows.sort_unstable();
        rows.dedup();
        // Where a block enters each row through one binary, the penalty is linear in the block's columns.
        let linear = rows.len() == entries.indices.len()
            && (0..count).all(|j| entries.span(j).is_empty() || is_binary(j));
        let touched = (!linear).then(|| {
            let mut local = entries.clone();
            local
                .indices
                .iter_mut()
                .for_each(|row| *row = rows.partition_point(|&r| r < *row as usize) as u32);
            Touched { terms: local.transposed(rows.len()), hinges: Vec::new(), rows }
        });
        let zeros = || vec![0.0; count];
        let (values, trial, priced) = (zeros(), zeros(), zeros());
        Self { kind, columns, cost, entries, values, solved: false, trial, priced, touched, oracle }
    }

    fn fold_in_penalty(&mut self, prices: Prices<'_>) {
        for (column, priced) in self.priced.iter_mut().enumerate() {
            for (row, value) in self.entries.line(column) {
                let others = prices.activity[row] - value * self.values[column];
                *priced += prices.hinge(row).change(others, value);
            }
        }
    }
}

impl Block for LinearBlock {
    fn kind(&self) -> BlockKind {
        self.kind
    }

    fn columns(&self) -> usize {
        self.columns.len()
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        for (column, priced) in self.priced.iter_mut().enumerate() {
            *priced = self.cost[column] - self.entries.dot(column, prices.multipliers);
        }
        let mut penalty = None;
        if prices.penalty > 0.0 {
            match &mut self.touched {
                None => self.fold_in_penalty(prices),
                Some(touched) => {
                    touched.hinges.clear();
                    touched.hinges.extend(touched.rows.iter().enumerate().map(|(line, &row)| {
                        let others = prices.activity[row] - touched.terms.dot(line, &self.values);
                        prices.hinge(row).beyond(others)
                    }));
                }
            }
            penalty = self
                .touched
                .as_ref()
                .map(|touched| Penalty { terms: &touched.terms, hinges: &touched.hinges });
        }
        let total =
            |values: &[f64]| dot(&self.priced, values) + penalty.map_or(0.0, |penalty| penalty.at(values));
        let before = if self.solved { total(&self.values) } else { f64::INFINITY };
        let good_enough = (!prices.exact).then_some(before);
        let request = Request { costs: &self.priced, good_enough, deadline: prices.deadline, penalty };
        self.trial.copy_from_slice(&self.values);
        let (after, bound) = match self.oracle.solve(&request, &mut self.trial) {
            Answer::Optimal => (total(&self.trial), f64::INFINITY),
            Answer::Feasible { bound } => (total(&self.trial), bound.max(f64::NEG_INFINITY)),
            Answer::Infeasible => return Err(Infeasible),
            Answer::Failed => (f64::INFINITY, f64::NEG_INFINITY),
        };
        let terms = self.cost.iter().zip(&self.priced).zip(&self.trial);
        let magnitude = terms.map(|((cost, priced), value)| (cost.abs() + priced.abs()) * value.abs()).sum();
        let found = after.min(before);
        Ok(Offer { ready: after.is_finite() && after <= before, found, bound: bound.min(found), magnitude })
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let mut changed = !std::mem::replace(&mut self.solved, true);
        for (column, (old, new)) in
            self.values.iter().zip(&self.trial).enumerate().filter(|(_, (old, new))| old != new)
        {
            changed = true;
            totals.cost += self.cost[column] * (new - old);
            self.entries.line(column).for_each(|(row, value)| totals.activity[row] += value * (new - old));
        }
        std::mem::swap(&mut self.values, &mut self.trial);
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let values = self.columns.iter().zip(&self.values).filter(|&(_, &value)| value != 0.0);
        values.for_each(|(&column, &value)| visit(column as usize, value));
        self.solved
    }
}
