//! One switched knapsack under prices: what it costs to switch it on and fill it as well as can be.

use super::knapsack::{Choice, SwitchedKnapsack};
use crate::engine::relaxation::Totals;
use crate::model::{Model, Sparse};

/// A whole item's coefficient in a coupling row.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub row: u32,
    pub value: f64,
}

/// An item that is not decided, with its one entry.
struct FreeItem {
    item: u32,
    cost: f64,
    entry: Entry,
}

/// The least priced cost with the switch on.
#[derive(Default)]
pub struct OpenCost {
    pub cost: f64,
    /// The size of its terms.
    pub magnitude: f64,
}

/// A switched knapsack whose columns are the model's.
pub struct Site {
    pub knapsack: SwitchedKnapsack,
    switch_cost: f64,
    pub switch_entries: Vec<(usize, f64)>,
    /// For whole items: the cost, that cost or infinity if the item is decided, and the entries, pass by pass.
    cost: Vec<f64>,
    free_cost: Vec<f64>,
    pub entries: Vec<Vec<Entry>>,
    forced: Vec<u32>,
    /// Under bounds on binary items of one entry: the free ones.
    shortlist: Option<Vec<FreeItem>>,
    /// Items with their shares if the switch is on: in the solution that is ready, and in the current one.
    pub trial: Vec<Choice>,
    pub current: Vec<Choice>,
}

/// Every item is written and only those that pay are kept, since a branch here is seldom foreseen.
#[inline(always)]
fn keep_paying(profits: impl Iterator<Item = f64>, scratch: &mut [Choice], kept: &mut Vec<Choice>) {
    let mut length = 0;
    for (item, profit) in profits.enumerate() {
        scratch[length] = Choice { item: item as u32, amount: profit };
        length += usize::from(profit > 0.0);
    }
    kept.clear();
    kept.extend_from_slice(&scratch[..length]);
}

impl Site {
    pub fn new(knapsack: SwitchedKnapsack, model: &Model, by_column: &Sparse) -> Self {
        let items = &knapsack.items;
        let cost: Vec<f64> = items.iter().map(|item| model.cost[item.column] * item.most).collect();
        let passes = items.iter().map(|item| by_column.span(item.column).len()).max().unwrap_or(0);
        let pass = |pass: usize| {
            let entries = items.iter().map(|item| match by_column.line(item.column).nth(pass) {
                Some((row, value)) => Entry { row: row as u32, value: value * item.most },
                None => Entry::default(),
            });
            entries.collect()
        };
        Self {
            switch_cost: model.cost[knapsack.switch],
            switch_entries: by_column.line(knapsack.switch).collect(),
            entries: (0..passes).map(pass).collect(),
            free_cost: cost.clone(),
            cost,
            knapsack,
            forced: Vec::new(),
            shortlist: None,
            trial: Vec::new(),
            current: Vec::new(),
        }
    }

    /// How many items a solve prices.
    pub fn priced_items(&self) -> usize {
        self.shortlist.as_ref().map_or(self.cost.len(), Vec::len)
    }

    pub fn free_items(&self) -> impl Iterator<Item = usize> {
        (0..self.cost.len()).filter(|&item| self.free_cost[item].is_finite())
    }

    pub fn price(&self, item: u32, multipliers: &[f64]) -> f64 {
        let entries = self.entries.iter().map(|pass| pass[item as usize]);
        entries.fold(self.cost[item as usize], |sum, Entry { row, value }| {
            sum - value * multipliers[row as usize]
        })
    }

    /// Leaves the free items that pay in `trial`, with their profits.
    #[inline]
    fn list_paying(&mut self, multipliers: &[f64], scratch: &mut [Choice]) {
        let earned = |entry: &Entry| entry.value * multipliers[entry.row as usize];
        if let Some(shortlist) = &self.shortlist {
            keep_paying(
                shortlist.iter().map(|free| earned(&free.entry) - free.cost),
                scratch,
                &mut self.trial,
            );
            for choice in &mut self.trial {
                choice.item = shortlist[choice.item as usize].item;
            }
            return;
        }
        match &self.entries[..] {
            [only] => {
                let items = self.free_cost.iter().zip(only);
                keep_paying(items.map(|(cost, entry)| earned(entry) - cost), scratch, &mut self.trial)
            }
            [first, second] => {
                let items = self.free_cost.iter().zip(first).zip(second);
                keep_paying(
                    items.map(|((cost, a), b)| earned(a) + earned(b) - cost),
                    scratch,
                    &mut self.trial,
                )
            }
            all => {
                let profit = |(item, cost): (usize, &f64)| {
                    all.iter().map(|pass| earned(&pass[item])).sum::<f64>() - cost
                };
                keep_paying(self.free_cost.iter().enumerate().map(profit), scratch, &mut self.trial)
            }
        }
    }

    /// Nothing if the forced items do not fit.
    #[inline]
    pub fn solve(&mut self, multipliers: &[f64], scratch: &mut [Choice]) -> Option<OpenCost> {
        self.list_paying(multipliers, scratch);
        let profit = self.knapsack.pack(&mut self.trial, &self.forced)?;
        self.trial.extend(self.forced.iter().map(|&item| Choice { item, amount: 1.0 }));
        let forced: f64 = self.forced.iter().map(|&item| self.price(item, multipliers)).sum();
        let switch_price: f64 =
            self.switch_entries.iter().map(|&(row, value)| value * multipliers[row]).sum();
        let costs: f64 = self.trial.iter().map(|choice| self.cost[choice.item as usize].abs()).sum();
        Some(OpenCost {
            cost: self.switch_cost - switch_price + forced - profit,
            magnitude: self.switch_cost.abs() + switch_price.abs() + forced.abs() + profit + costs,
        })
    }

    pub fn add_current(&self, sign: f64, totals: &mut Totals) {
        totals.cost += sign * self.switch_cost;
        for &(row, value) in &self.switch_entries {
            totals.activity[row] += sign * value;
        }
        for &Choice { item, amount: share } in &self.current {
            totals.cost += sign * share * self.cost[item as usize];
            for Entry { row, value } in self.entries.iter().map(|pass| pass[item as usize]) {
                totals.activity[row as usize] += sign * share * value;
            }
        }
    }

    /// Takes on the bounds of binary items, and returns those that follow for the switch.
    pub fn restrict(&mut self, narrowed: Option<&[(f64, f64)]>, widest: (f64, f64)) -> (f64, f64) {
        let bounds_of = |column: usize| narrowed.map_or(widest, |all| all[column]);
        let (mut switch_lower, mut switch_upper) = bounds_of(self.knapsack.switch);
        if !self.knapsack.is_binary() {
            return (switch_lower, switch_upper);
        }
        self.forced.clear();
        for (number, item) in self.knapsack.items.iter().enumerate() {
            let (lower, upper) = bounds_of(item.column);
            self.free_cost[number] = if lower < upper { self.cost[number] } else { f64::INFINITY };
            if lower > 0.0 {
                self.forced.push(number as u32);
                switch_lower = 1.0;
                switch_upper = switch_upper.min(item.most);
            }
        }
        self.shortlist = (narrowed.is_some() && self.entries.len() == 1).then(|| {
            let items = (0..).zip(&self.free_cost).zip(&self.entries[0]);
            items
                .map(|((item, &cost), &entry)| FreeItem { item, cost, entry })
                .filter(|free| switch_upper > 0.0 && free.cost.is_finite())
                .collect()
        });
        (switch_lower, switch_upper)
    }
}
