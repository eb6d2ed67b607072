//! A bin of a packing as a block. Its columns are the packing's items.
//!
//! A step needs only a solution that is no worse than the last. So between exact evaluations a long bin is
//! solved over a shortlist of its most promising items, which stays in the cache.

use std::cell::RefCell;
use std::sync::Arc;

use super::bins::for_each_difference;
use super::items::Packing;
use super::knapsack::{self, Hint, Sack};
use super::tuning::TUNING;
use crate::engine::relaxation::{Block, Infeasible, Offer, Prices, Totals};

#[derive(Debug, Default)]
struct Shortlist {
    items: Vec<u32>,
    cost: Vec<f64>,
    size: Vec<f64>,
    room: Vec<f64>,
    row: Vec<u32>,
    /// The current solution.
    taken: Vec<bool>,
    /// The solution that is ready to be adopted.
    trial: Vec<bool>,
    hint: Hint,
}

/// The items that are marked.
fn marked<'a>(items: &'a [u32], marks: &'a [bool]) -> impl Iterator<Item = u32> + 'a {
    items.iter().zip(marks).filter(|&(_, &is_marked)| is_marked).map(|(&item, _)| item)
}

impl Shortlist {
    /// Lists the items of the current solution, those of `exact`, and the others that are cheapest to flip.
    fn renew(&mut self, packing: &Packing, bin: usize, exact: &[bool], flip_costs: &mut [f64]) {
        let items = packing.bins[bin].items.clone();
        let current: Vec<u32> = marked(&self.items, &self.taken).collect();
        for &item in &current {
            flip_costs[item as usize - items.start] = 0.0;
        }
        let spare = TUNING.shortlist_spares * current.len().max(exact.iter().filter(|&&taken| taken).count());
        let limit = nth_smallest(flip_costs, current.len() + spare + 32);

        // Every item is written and only the listed ones are kept, since a branch here is seldom foreseen.
        self.items.resize(items.len(), 0);
        let mut length = 0;
        for ((&cost, &taken), item) in flip_costs.iter().zip(exact).zip(items.clone()) {
            self.items[length] = item as u32;
            length += usize::from(taken | (cost <= limit));
        }
        self.items.truncate(length);

        let listed = || self.items.iter().map(|&item| item as usize);
        refill(&mut self.cost, listed().map(|item| packing.cost[item]));
        refill(&mut self.size, listed().map(|item| packing.size[item]));
        if !packing.room.is_empty() {
            refill(&mut self.room, listed().map(|item| packing.room[item]));
        }
        refill(&mut self.row, listed().map(|item| packing.row[item]));
        refill(&mut self.trial, listed().map(|item| exact[item - items.start]));
        let mut current = current.into_iter().peekable();
        refill(&mut self.taken, self.items.iter().map(|item| current.next_if_eq(item).is_some()));
    }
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

/// Working memory that all of a thread's bins share.
#[derive(Default)]
struct Scratch {
    profits: Vec<f64>,
    flip_costs: Vec<f64>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl BinBlock {
    pub fn new(packing: Arc<Packing>, bin: usize) -> Self {
        let exact = vec![false; packing.bins[bin].items.len()];
        Self { packing, bin, list: Shortlist::default(), exact, exact_hint: Hint::default(), solved: false }
    }

    fn solve_exactly(&mut self, multipliers: &[f64], scratch: &mut Scratch) -> Offer {
        let Scratch { profits, flip_costs } = scratch;
        let packing = &*self.packing;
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
        self.list.renew(packing, self.bin, &self.exact, flip_costs);

        let mut found = 0.0;
        let mut costs = 0.0;
        for item in marked(&self.list.items, &self.list.trial) {
            found -= profits[item as usize - items.start];
            costs += packing.cost[item as usize].abs();
        }
        Offer { ready: true, fresh: true, found, bound: -packed.ceiling, magnitude: packed.ceiling + costs }
    }

    fn solve_shortlist(&mut self, prices: Prices<'_>, profits: &mut Vec<f64>) -> Offer {
        let list = &mut self.list;
        let bin = &self.packing.bins[self.bin];
        refill(
            profits,
            list.row.iter().zip(&list.cost).map(|(&row, cost)| prices.multipliers[row as usize] - cost),
        );
        if prices.penalty > 0.0 {
            for ((profit, &row), &taken) in profits.iter_mut().zip(&list.row).zip(&list.taken) {
                let row = row as usize;
                let others = prices.activity[row] - f64::from(taken);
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
            most_flips: TUNING.usual_flips,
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
    let (_, &mut nth, _) = sample.select_nth_unstable_by(rank / stride, f64::total_cmp);
    nth
}

impl Block for BinBlock {
    fn work(&self) -> u64 {
        100 + 4 * self.exact.len() as u64
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        if self.packing.bins[self.bin].capacity < 0.0 {
            return Err(Infeasible);
        }
        Ok(SCRATCH.with_borrow_mut(|scratch| {
            if prices.exact || !self.solved {
                self.solve_exactly(prices.multipliers, scratch)
            } else {
                self.solve_shortlist(prices, &mut scratch.profits)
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
        for item in marked(&self.list.items, &self.list.taken) {
            visit(item as usize, 1.0);
        }
        self.solved
    }
}
