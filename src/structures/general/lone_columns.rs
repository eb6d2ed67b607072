//! Many bounded columns that are in no block's rows, as one block. Each goes to the end that its priced cost asks for.
//!
//! Only the columns that are still free are priced, so a node of a set covering problem costs what its core does.

use crate::engine::relaxation::{Block, Flip, Infeasible, Offer, Prices, Totals};
use crate::model::Sparse;

pub struct LoneColumns {
    /// The model's column at each place. The other lists go by place.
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
        let mut entries = Sparse::default();
        for &column in columns {
            entries.push(by_column.line(column));
        }
        let widest: Vec<_> = columns.iter().map(|&column| bounds[column]).collect();
        let mut block = Self {
            cost: columns.iter().map(|&column| cost[column]).collect(),
            columns: columns.iter().map(|&column| column as u32).collect(),
            entries,
            bounds: widest.clone(),
            widest,
            active: Vec::new(),
            stale: Vec::new(),
            priced: vec![0.0; columns.len()],
            trial: vec![0.0; columns.len()],
            values: vec![0.0; columns.len()],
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
        let mut found = 0.0;
        let mut magnitude = 0.0;
        for &place in &self.active {
            let (lower, upper) = self.bounds[place];
            let has_value = lower <= upper;
            if !has_value {
                return Err(Infeasible);
            }
            self.priced[place] = self.cost[place] - self.entries.dot(place, prices.multipliers);
            self.trial[place] = if self.priced[place] < 0.0 { upper } else { lower };
            found += self.priced[place] * self.trial[place];
            magnitude += (self.cost[place].abs() + self.priced[place].abs()) * self.trial[place].abs();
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
        for place in self.stale.drain(..).chain(self.active.iter().copied()) {
            let change = self.trial[place] - std::mem::replace(&mut self.values[place], self.trial[place]);
            if change != 0.0 {
                changed = true;
                totals.cost += self.cost[place] * change;
                for (row, value) in self.entries.line(place) {
                    totals.activity[row] += value * change;
                }
            }
        }
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let taken = self.stale.iter().chain(&self.active).filter(|&&place| self.values[place] != 0.0);
        for &place in taken {
            visit(self.columns[place] as usize, self.values[place]);
        }
        self.solved
    }

    fn restrict(&mut self, narrowed: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        self.active.clear();
        self.stale.clear();
        for (place, &widest) in self.widest.iter().enumerate() {
            let (lower, upper) = narrowed.map_or(widest, |all| all[self.columns[place] as usize]);
            let (least, most) = widest;
            self.bounds[place] = (lower.max(least), upper.min(most));
            self.trial[place] = 0.0;
            if self.bounds[place] != (0.0, 0.0) {
                self.active.push(place);
            } else if self.values[place] != 0.0 {
                self.stale.push(place);
            }
        }
        &[]
    }

    fn ask_with_flips(&mut self, prices: Prices<'_>, _limit: f64) -> Result<(Offer, Vec<Flip>), Infeasible> {
        let offer = self.ask(prices)?;
        let binary = self.active.iter().filter(|&&place| {
            let (lower, upper) = self.bounds[place];
            upper - lower == 1.0
        });
        let flip = |&place: &usize| Flip {
            column: self.columns[place],
            value: self.trial[place],
            rise: self.priced[place].abs(),
        };
        Ok((offer, binary.map(flip).collect()))
    }
}
