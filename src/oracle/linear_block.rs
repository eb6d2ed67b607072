//! A block of the model's columns, solved by an [`Oracle`] at priced column costs.

use std::sync::Arc;

use super::block::{Block, BlockKind, Infeasible, Memory, Offer, Prices, Totals};
use super::milp::{Means, Tally};
use super::{Answer, Hinge, Oracle, Penalty, Request};
use crate::model::Sparse;

/// How many earlier solutions a block keeps, and the most steps that it sits out after fruitless calls.
const MEMORY: usize = 40;
const LONGEST_REST: u32 = 8;

/// What a block is made of.
pub struct Parts {
    pub kind: BlockKind,
    /// The model's column behind each of the block's, or nothing for a copy of a linking column.
    pub columns: Vec<Option<u32>>,
    pub cost: Vec<f64>,
    /// One line per column: its coefficients in the coupling rows.
    pub entries: Sparse,
    /// Whether every column with such a coefficient is 0 or 1.
    pub binary: bool,
    pub oracle: Box<dyn Oracle>,
    /// For penalties that are not linear in the columns, if `oracle` cannot take them.
    pub penalty_oracle: Option<Box<dyn Oracle>>,
    /// Given if calls are dear, so that earlier solutions should be tried first.
    pub thrifty: Option<Arc<Tally>>,
}

/// The coupling rows that a block touches, for penalties that are not linear in its columns.
#[derive(Debug, Default)]
struct Touched {
    rows: Vec<usize>,
    terms: Sparse,
    hinges: Vec<Hinge>,
}

pub struct LinearBlock {
    parts: Parts,
    /// The current solution, if `solved`, and the one that is ready.
    values: Vec<f64>,
    solved: bool,
    trial: Vec<f64>,
    priced: Vec<f64>,
    touched: Option<Touched>,
    /// Earlier solutions, the most recently useful last.
    memory: Vec<Vec<f64>>,
    discoveries: u64,
    /// Steps left to sit out, and how many it will be after the next fruitless call.
    rest: (u32, u32),
    /// Priced costs for which the block was solved to optimality, with that solution and its offer.
    settled: Option<(Vec<f64>, Vec<f64>, Offer)>,
}

impl LinearBlock {
    pub fn new(parts: Parts) -> Self {
        let mut rows: Vec<usize> = parts.entries.indices.iter().map(|&row| row as usize).collect();
        rows.sort_unstable();
        rows.dedup();
        // Where a block enters each row through one binary, the penalty is linear in the block's columns.
        let touched = (!parts.binary || rows.len() < parts.entries.indices.len()).then(|| {
            let mut local = parts.entries.clone();
            local
                .indices
                .iter_mut()
                .for_each(|row| *row = rows.partition_point(|&r| r < *row as usize) as u32);
            Touched { terms: local.transposed(rows.len()), hinges: Vec::new(), rows }
        });
        let [values, trial, priced] = [(); 3].map(|()| vec![0.0; parts.cost.len()]);
        Self {
            parts,
            values,
            solved: false,
            trial,
            priced,
            touched,
            memory: Vec::new(),
            discoveries: 0,
            rest: (0, 1),
            settled: None,
        }
    }

    fn price(&mut self, prices: Prices<'_>) {
        for (column, priced) in self.priced.iter_mut().enumerate() {
            let cost = self.parts.cost[column];
            *priced = cost - self.parts.entries.dot(column, prices.multipliers);
            // What cancellation leaves of a zero would send an unbounded column to infinity.
            if priced.abs() <= 1e-13 * cost.abs() {
                *priced = 0.0;
            }
        }
        match &mut self.touched {
            _ if prices.penalty == 0.0 => {}
            Some(Touched { rows, terms, hinges }) => {
                let others = |line: usize, row: usize| prices.activity[row] - terms.dot(line, &self.values);
                hinges.clear();
                hinges.extend(
                    rows.iter().enumerate().map(|(line, &row)| prices.hinge(row).beyond(others(line, row))),
                );
            }
            None => {
                for (column, priced) in self.priced.iter_mut().enumerate() {
                    for (row, value) in self.parts.entries.line(column) {
                        *priced += prices
                            .hinge(row)
                            .change(prices.activity[row] - value * self.values[column], value);
                    }
                }
            }
        }
    }

    fn remember_trial(&mut self) {
        if self.parts.kind != BlockKind::SingleColumn && self.memory.last() != Some(&self.trial) {
            let known = self.memory.len();
            self.memory.retain(|old| {
                old.iter().zip(&self.trial).any(|(old, new)| (old - new).abs() > 1e-9 * new.abs().max(1.0))
            });
            self.discoveries += u64::from(self.memory.len() == known);
            self.memory.drain(..(self.memory.len() + 1).saturating_sub(MEMORY));
            self.memory.push(self.trial.clone());
        }
    }

    /// Puts a solution in `trial`. Returns its priced cost, the current solution's, and a bound.
    fn search(&mut self, prices: Prices<'_>) -> Result<(f64, f64, f64), Infeasible> {
        let touched =
            self.touched.as_ref().filter(|touched| prices.penalty > 0.0 && !touched.rows.is_empty());
        let penalty = touched.map(|touched| Penalty { terms: &touched.terms, hinges: &touched.hinges });
        let mut request = Request {
            costs: &self.priced,
            good_enough: None,
            deadline: prices.deadline,
            penalty,
            previous: self.solved,
        };
        let before = if self.solved { request.total(&self.values) } else { f64::INFINITY };
        request.good_enough = (!prices.exact).then_some(before);

        let memory = if self.parts.thrifty.is_some() { &self.memory[..] } else { &[] };
        let recalled = memory.iter().map(|old| (request.total(old), old)).min_by(|a, b| a.0.total_cmp(&b.0));
        let recalled = recalled.filter(|best| self.solved && best.0 < before - 1e-12 * before.abs());
        self.trial.copy_from_slice(recalled.map_or(&self.values, |best| best.1));
        if let Some(tally) = self.parts.thrifty.as_ref().filter(|_| !prices.exact && self.solved) {
            if let Some((after, _)) = recalled {
                tally.count(Means::Remembered);
                return Ok((after, before, f64::NEG_INFINITY));
            }
            if self.rest.0 > 0 {
                self.rest.0 -= 1;
                return Ok((before, before, f64::NEG_INFINITY));
            }
        }

        let oracle = self
            .parts
            .penalty_oracle
            .as_mut()
            .filter(|_| penalty.is_some())
            .unwrap_or(&mut self.parts.oracle);
        let (after, bound) = match oracle.solve(&request, &mut self.trial) {
            Answer::Optimal => (request.total(&self.trial), f64::INFINITY),
            Answer::Feasible { bound } => (request.total(&self.trial), bound.max(f64::NEG_INFINITY)),
            Answer::Infeasible => return Err(Infeasible),
            Answer::Failed => (f64::INFINITY, f64::NEG_INFINITY),
        };
        let fruitful = after < before - 1e-9 * after.abs();
        self.rest = if fruitful { (0, 1) } else { (self.rest.1, (2 * self.rest.1).min(LONGEST_REST)) };
        Ok(if after.is_finite() {
            (after, before, bound)
        } else {
            (f64::INFINITY, before, f64::NEG_INFINITY)
        })
    }
}

impl Block for LinearBlock {
    fn kind(&self) -> BlockKind {
        self.parts.kind
    }

    fn columns(&self) -> usize {
        self.values.len()
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        self.price(prices);
        let plain = prices.penalty == 0.0 || self.parts.entries.values.is_empty();
        if let Some((_, solution, offer)) =
            self.settled.as_ref().filter(|settled| plain && settled.0 == self.priced)
        {
            self.trial.copy_from_slice(solution);
            return Ok(*offer);
        }
        let (after, before, bound) = self.search(prices)?;
        let terms = self.parts.cost.iter().zip(&self.priced).zip(&self.trial);
        let magnitude = terms
            .map(|((cost, priced), value)| (cost.abs() + priced.abs()) * value.abs())
            .sum::<f64>()
            .max(0.0);
        let found = after.min(before);
        let offer =
            Offer { ready: after.is_finite() && after <= before, found, bound: bound.min(found), magnitude };
        if offer.ready {
            self.remember_trial();
            if plain && self.parts.kind == BlockKind::Milp && offer.bound >= found - 1e-7 * found.abs() {
                self.settled = Some((self.priced.clone(), self.trial.clone(), offer));
            }
        }
        Ok(offer)
    }

    fn ready(&self) -> &[f64] {
        &self.trial
    }

    fn make_ready(&mut self, values: &[f64]) {
        self.trial.copy_from_slice(values);
        self.remember_trial();
    }

    fn memory(&self) -> Option<Memory<'_>> {
        let memory =
            Memory { columns: &self.parts.columns, solutions: &self.memory, discoveries: self.discoveries };
        (self.parts.kind != BlockKind::SingleColumn).then_some(memory)
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let mut changed = !std::mem::replace(&mut self.solved, true);
        for (column, (old, new)) in
            self.values.iter().zip(&self.trial).enumerate().filter(|(_, (old, new))| old != new)
        {
            changed = true;
            totals.cost += self.parts.cost[column] * (new - old);
            self.parts
                .entries
                .line(column)
                .for_each(|(row, value)| totals.activity[row] += value * (new - old));
        }
        std::mem::swap(&mut self.values, &mut self.trial);
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        for (column, &value) in
            self.parts.columns.iter().zip(&self.values).filter(|&(_, &value)| value != 0.0)
        {
            column.iter().for_each(|&column| visit(column as usize, value));
        }
        self.solved
    }
}
