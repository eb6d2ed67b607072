//! A bin of a packing as a block. Its columns are the packing's items.
//!
//! A step needs only a solution that is no worse than the last. So between exact evaluations a long bin is
//! solved over a shortlist of its most promising items, which stays in the cache.

use std::sync::Arc;

use super::bins::for_each_difference;
use super::items::Packing;
use super::knapsack;
use super::knapsack::{Hint, Sack};
use crate::engine::relaxation::{Block, Infeasible, Offer, Prices, Totals};

/// Items on the shortlist besides each one that is taken. Twice as many gave no better bounds.
const SPARE_ITEMS: usize = 2;
/// Among many near ties, the best packing takes long to find and is hardly better than one from this many flips.
const MOST_FLIPS: usize = 32;

#[derive(Debug, Default)]
struct Shortlist {
    items: Vec<u32>,
    cost: Vec<f64>,
    size: Vec<f64>,
    room: Vec<f64>,
    row: Vec<u32>,
    taken: Vec<bool>,
    trial: Vec<bool>,
    hint: Hint,
}

#[derive(Debug)]
pub struct BinBlock {
    packing: Arc<Packing>,
    bin: usize,
    /// It holds every item of the current solution, and of the one that is ready.
    list: Shortlist,
    /// The last exact solution, over all items.
    exact: Vec<bool>,
    exact_hint: Hint,
    solved: bool,
}

thread_local! {
    static PROFITS: std::cell::RefCell<[Vec<f64>; 2]> = Default::default();
}

impl BinBlock {
    pub fn new(packing: Arc<Packing>, bin: usize) -> Self {
        let exact = vec![false; packing.bins[bin].items.len()];
        Self { packing, bin, list: Shortlist::default(), exact, exact_hint: Hint::default(), solved: false }
    }

    fn solve_exactly(&mut self, multipliers: &[f64], [profits, flip_costs]: &mut [Vec<f64>; 2]) -> Offer {
        let (packing, list) = (&*self.packing, &mut self.list);
        let items = packing.bins[self.bin].items.clone();
        let columns = packing.row[items.clone()].iter().zip(&packing.cost[items.clone()]);
        profits.clear();
        profits.extend(columns.map(|(&row, cost)| multipliers[row as usize] - cost));
        let sack = packing.sack(self.bin, profits);
        let packed = knapsack::with_shared(|knapsack| {
            let packed = knapsack.solve(sack, &mut self.exact_hint, &mut self.exact);
            knapsack.copy_flip_costs(sack, flip_costs);
            packed
        });

        let current: Vec<u32> =
            list.items.iter().zip(&list.taken).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
        current.iter().for_each(|&item| flip_costs[item as usize - items.start] = 0.0);
        let spare = SPARE_ITEMS * current.len().max(self.exact.iter().filter(|&&taken| taken).count());
        let limit = nth_smallest(flip_costs, current.len() + spare + 32);
        // Every item is written and only the listed ones are kept, since a branch here is seldom foreseen.
        list.items.resize(items.len(), 0);
        let mut length = 0;
        for ((&cost, &taken), item) in flip_costs.iter().zip(&self.exact).zip(items.clone()) {
            list.items[length] = item as u32;
            length += usize::from(taken | (cost <= limit));
        }
        list.items.truncate(length);
        let listed = || list.items.iter().map(|&item| item as usize);
        refill(&mut list.cost, listed().map(|item| packing.cost[item]));
        refill(&mut list.size, listed().map(|item| packing.size[item]));
        if !packing.room.is_empty() {
            refill(&mut list.room, listed().map(|item| packing.room[item]));
        }
        refill(&mut list.row, listed().map(|item| packing.row[item]));
        refill(&mut list.trial, listed().map(|item| self.exact[item - items.start]));
        let mut current = current.into_iter().peekable();
        refill(&mut list.taken, list.items.iter().map(|item| current.next_if_eq(item).is_some()));

        let picked = listed().zip(&list.trial).filter(|pair| *pair.1);
        let (found, costs) = picked.fold((0.0, 0.0), |sum, (item, _)| {
            (sum.0 - profits[item - items.start], sum.1 + packing.cost[item].abs())
        });
        Offer { ready: true, fresh: true, found, bound: -packed.ceiling, magnitude: packed.ceiling + costs }
    }

    fn solve_shortlist(&mut self, prices: Prices<'_>, profits: &mut Vec<f64>) -> Offer {
        let (list, bin) = (&mut self.list, &self.packing.bins[self.bin]);
        refill(
            profits,
            list.row.iter().zip(&list.cost).map(|(&row, cost)| prices.multipliers[row as usize] - cost),
        );
        if prices.penalty > 0.0 {
            for ((profit, &row), &taken) in profits.iter_mut().zip(&list.row).zip(&list.taken) {
                let (row, others) = (row as usize, prices.activity[row as usize] - f64::from(taken));
                *profit -= prices.hinge(row).change(others, 1.0);
            }
        }
        list.trial.copy_from_slice(&list.taken);
        let sack = Sack {
            profits,
            sizes: &list.size,
            capacity: bin.capacity,
            rooms: &list.room,
            whole: bin.whole,
            most_flips: MOST_FLIPS,
        };
        let packed = knapsack::with_shared(|knapsack| knapsack.solve(sack, &mut list.hint, &mut list.trial));
        Offer {
            ready: packed.changed,
            fresh: true,
            found: -packed.ceiling,
            bound: f64::NEG_INFINITY,
            magnitude: 0.0,
        }
    }
}

fn refill<T>(vector: &mut Vec<T>, values: impl Iterator<Item = T>) {
    vector.clear();
    vector.extend(values);
}

/// About the `rank`-th smallest value, judged from a sample if there are many.
fn nth_smallest(values: &[f64], rank: usize) -> f64 {
    let stride = 1 + rank / 32;
    let mut sample: Vec<f64> = values.iter().step_by(stride).copied().collect();
    if rank / stride >= sample.len() {
        return f64::INFINITY;
    }
    *sample.select_nth_unstable_by(rank / stride, f64::total_cmp).1
}

impl Block for BinBlock {
    fn work(&self) -> u64 {
        100 + 4 * self.exact.len() as u64
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        if self.packing.bins[self.bin].capacity < 0.0 {
            return Err(Infeasible);
        }
        Ok(PROFITS.with_borrow_mut(|scratch| {
            if prices.exact || !self.solved {
                self.solve_exactly(prices.multipliers, scratch)
            } else {
                self.solve_shortlist(prices, &mut scratch[0])
            }
        }))
    }

    fn account(&self, totals: &mut Totals) -> bool {
        self.visit(&mut |item, _| {
            totals.cost += self.packing.cost[item];
            totals.activity[self.packing.row[item] as usize] += 1.0;
        })
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let list = &mut self.list;
        let mut changed = !std::mem::replace(&mut self.solved, true);
        for_each_difference(&list.taken, &list.trial, |item| {
            let sign = if list.trial[item] { 1.0 } else { -1.0 };
            totals.cost += sign * list.cost[item];
            totals.activity[list.row[item] as usize] += sign;
            changed = true;
        });
        list.taken.copy_from_slice(&list.trial);
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        self.list
            .items
            .iter()
            .zip(&self.list.taken)
            .filter(|pair| *pair.1)
            .for_each(|(&item, _)| visit(item as usize, 1.0));
        self.solved
    }
}
