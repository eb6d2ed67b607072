//! Many bounded columns that are in no block's rows, as one block. Each goes to the end that its priced cost asks for.
//!
//! Only the columns that are still free are priced, so a node of a set covering problem costs what its core does.

use crate::engine::relaxation::{Block, Infeasible, Offer, Prices, Totals};
use crate::model::Sparse;

pub struct LoneColumns {
    columns: Vec<u32>,
    cost: Vec<f64>,
    entries: Sparse,
    widest: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    /// The columns that may be other than 0, and those whose value may differ from the current one besides.
    active: Vec<usize>,
    stale: Vec<usize>,
    priced: Vec<f64>,
    trial: Vec<f64>,
    values: Vec<f64>,
    solved: bool,
}

impl LoneColumns {
    /// `cost` and `by_column` are over all the model's columns.
    pub fn new(columns: &[usize], cost: &[f64], bounds: &[(f64, f64)], by_column: &Sparse) -> Self {
        let (mut entries, [priced, trial, values]) =
            (Sparse::default(), [(); 3].map(|()| vec![0.0; columns.len()]));
        columns.iter().for_each(|&column| entries.push(by_column.line(column)));
        let widest: Vec<_> = columns.iter().map(|&column| bounds[column]).collect();
        let mut block = Self {
            cost: columns.iter().map(|&column| cost[column]).collect(),
            columns: columns.iter().map(|&column| column as u32).collect(),
            entries,
            bounds: widest.clone(),
            widest,
            active: Vec::new(),
            stale: Vec::new(),
            priced,
            trial,
            values,
            solved: false,
        };
        block.restrict(None);
        block
    }
}

impl Block for LoneColumns {
    fn work(&self) -> u64 {
        500 + (self.active.len() * (8 + self.entries.values.len() / self.columns.len())) as u64
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        let (mut found, mut magnitude) = (0.0, 0.0);
        for &own in &self.active {
            let (lower, upper) = Some(self.bounds[own]).filter(|own| own.0 <= own.1).ok_or(Infeasible)?;
            self.priced[own] = self.cost[own] - self.entries.dot(own, prices.multipliers);
            self.trial[own] = if self.priced[own] < 0.0 { upper } else { lower };
            found += self.priced[own] * self.trial[own];
            magnitude += (self.cost[own].abs() + self.priced[own].abs()) * self.trial[own].abs();
        }
        Ok(Offer { ready: true, fresh: true, found, bound: found, magnitude })
    }

    fn account(&self, totals: &mut Totals) -> bool {
        for (column, &value) in self.values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            totals.cost += self.cost[column] * value;
            for (row, coefficient) in self.entries.line(column) {
                totals.activity[row] += coefficient * value;
            }
        }
        self.solved
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let mut changed = !std::mem::replace(&mut self.solved, true);
        for own in self.stale.drain(..).chain(self.active.iter().copied()) {
            let change = self.trial[own] - std::mem::replace(&mut self.values[own], self.trial[own]);
            if change != 0.0 {
                changed = true;
                totals.cost += self.cost[own] * change;
                self.entries.line(own).for_each(|(row, value)| totals.activity[row] += value * change);
            }
        }
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let taken = self.stale.iter().chain(&self.active).filter(|&&own| self.values[own] != 0.0);
        taken.for_each(|&own| visit(self.columns[own] as usize, self.values[own]));
        self.solved
    }

    fn restrict(&mut self, narrowed: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        self.active.clear();
        self.stale.clear();
        for (own, &widest) in self.widest.iter().enumerate() {
            let (lower, upper) = narrowed.map_or(widest, |all| all[self.columns[own] as usize]);
            (self.bounds[own], self.trial[own]) = ((lower.max(widest.0), upper.min(widest.1)), 0.0);
            if self.bounds[own] != (0.0, 0.0) {
                self.active.push(own);
            } else if self.values[own] != 0.0 {
                self.stale.push(own);
            }
        }
        &[]
    }

    fn flip_costs(&mut self, _prices: Prices<'_>, _bound: f64, _limit: f64) -> Vec<(u32, f64, f64)> {
        let binary = self.active.iter().filter(|&&own| self.bounds[own].1 - self.bounds[own].0 == 1.0);
        binary.map(|&own| (self.columns[own], self.trial[own], self.priced[own].abs())).collect()
    }
}
