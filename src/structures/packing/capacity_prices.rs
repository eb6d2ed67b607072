//! First multipliers for a packing: its LP duals, found without an LP solver.
//!
//! Pricing the bins' capacities in place of the rows gives the same LP bound from a few multipliers only.
//! Each row then takes its cheapest items, and its own price lies between the last taken and the first left.

use super::alike::AlikeBins;
use super::bins::BinSolutions;
use super::items::{Count, Packing, RowIndex};
use super::knapsack::Knapsack;
use super::tuning::TUNING;
use crate::engine::dual::{Coordinator, Deflected};
use crate::engine::relaxation::{Coupling, DualFunction, Evaluation, Infeasible};
use crate::work::Deadline;

struct Item {
    cost: f64,
    /// Of its bin's capacity.
    share: f64,
    bin: u32,
}

/// An item's cost with the price of the room that it takes, and its position in its row.
#[derive(Clone, Copy)]
struct PricedItem {
    cost: f64,
    position: usize,
}

/// Sorts a row's items into `sorted`, cheapest first. A row that takes one item at most needs only the first two.
#[inline(always)]
fn rank(row: &Count, items: &[Item], bin_prices: &[f64], sorted: &mut Vec<PricedItem>) {
    let priced = items.iter().enumerate().map(|(position, item)| PricedItem {
        cost: item.cost + item.share * bin_prices[item.bin as usize],
        position,
    });
    sorted.clear();
    if row.limit == 1 {
        let mut first = PricedItem { cost: f64::INFINITY, position: 0 };
        let mut second = first;
        for item in priced {
            if item.cost < second.cost {
                if item.cost < first.cost {
                    second = first;
                    first = item;
                } else {
                    second = item;
                }
            }
        }
        sorted.extend([first, second].into_iter().take(items.len()));
    } else {
        sorted.extend(priced);
        sorted.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
    }
}

/// The price of a row that takes the first `count` of its sorted items: midway between the last taken and the first left.
#[inline(always)]
fn row_price(row: &Count, sorted: &[PricedItem], count: usize) -> f64 {
    let last_taken = sorted[..count].last();
    let between = match (last_taken, sorted.get(count)) {
        (Some(last), Some(next)) => 0.5 * (last.cost + next.cost),
        (Some(item), None) | (None, Some(item)) => item.cost,
        (None, None) => 0.0,
    };
    // Only an end of the row that is met may be priced.
    let lowest = if count as i32 == row.limit { f64::NEG_INFINITY } else { 0.0 };
    let highest = if count as i32 == row.need { f64::INFINITY } else { 0.0 };
    between.clamp(lowest, highest)
}

/// The packing with its bins' capacities as the coupling rows, each in the form −load/capacity ≥ −1.
struct CapacityDual<'a> {
    packing: &'a Packing,
    /// Row after row.
    items: Vec<Item>,
    /// The number of items in each row.
    lengths: Vec<usize>,
    sorted: Vec<PricedItem>,
    coupling: Coupling,
    cost: f64,
    activity: Vec<f64>,
    /// The prices of the packing's rows at the last evaluation.
    prices: Vec<f64>,
}

impl<'a> CapacityDual<'a> {
    fn new(packing: &'a Packing) -> Self {
        let index = RowIndex::new(packing);
        let rows = 0..packing.rows.len();
        let items = rows.clone().flat_map(|row| index.of(row)).map(|(item, bin)| {
            let share = packing.size[item] / packing.bins[bin].capacity.max(f64::MIN_POSITIVE);
            Item { cost: packing.cost[item], share: share.min(1e3), bin: bin as u32 }
        });
        let mut coupling = Coupling::default();
        for _ in &packing.bins {
            coupling.push((-1.0, f64::INFINITY));
        }
        Self {
            packing,
            items: items.collect(),
            lengths: rows.map(|row| index.of(row).len()).collect(),
            sorted: Vec::new(),
            coupling,
            cost: 0.0,
            activity: vec![0.0; packing.bins.len()],
            prices: vec![0.0; packing.rows.len()],
        }
    }
}

impl DualFunction for CapacityDual<'_> {
    fn coupling(&self) -> &Coupling {
        &self.coupling
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    fn activity(&self) -> &[f64] {
        &self.activity
    }

    fn evaluate(
        &mut self,
        bin_prices: &[f64],
        _adopt: bool,
        _deadline: &Deadline,
    ) -> Result<Evaluation, Infeasible> {
        self.activity.fill(0.0);
        self.cost = 0.0;
        let mut value = -bin_prices.iter().sum::<f64>();
        let mut rest = &self.items[..];
        for ((row, &length), price) in self.packing.rows.iter().zip(&self.lengths).zip(&mut self.prices) {
            let (items, later) = rest.split_at(length);
            rest = later;
            rank(row, items, bin_prices, &mut self.sorted);
            let paying = self.sorted.partition_point(|item| item.cost < 0.0) as i32;
            let count = (paying.max(row.need).min(row.limit).max(0) as usize).min(self.sorted.len());
            for priced in &self.sorted[..count] {
                let item = &items[priced.position];
                value += priced.cost;
                self.cost += item.cost;
                self.activity[item.bin as usize] -= item.share;
            }
            *price = row_price(row, &self.sorted, count);
        }
        Ok(Evaluation { bound: f64::NEG_INFINITY, value: Some(value) })
    }
}

/// Approximate LP duals of the packing's rows.
pub fn capacity_prices(packing: &Packing, deadline: &Deadline) -> Vec<f64> {
    if let Some(alike) = AlikeBins::of(packing) {
        return alike.prices();
    }
    let mut dual = CapacityDual::new(packing);
    let mean_cost = packing.cost.iter().map(|cost| cost.abs()).sum::<f64>() / packing.items().max(1) as f64;
    let mut bin_prices = vec![0.0; packing.bins.len()];
    // The rise that the steps aim at halves with each stretch. One long stretch would be damped to a halt by its first
    // failures.
    let mut lead = mean_cost * packing.rows.len() as f64;
    for _ in 0..TUNING.ascent_steps / TUNING.steps_per_stretch {
        lead /= 2.0;
        let mut coordinator = Coordinator::new(
            &dual,
            bin_prices,
            Box::new(Deflected::new(f64::NEG_INFINITY, lead, TUNING.ascent_damping)),
        );
        for _ in 0..TUNING.steps_per_stretch {
            let moved = coordinator.step(&mut dual, deadline).is_ok_and(|step| step.size > 0.0);
            if !moved || deadline.has_passed() {
                break;
            }
        }
        bin_prices = coordinator.best().to_vec();
    }
    let _ = dual.evaluate(&bin_prices, true, deadline);
    dual.prices
}

/// Raises the prices of the rows that need items by one amount, at which the bins take as many items as the
/// rows need, and returns it. `unit` is the size of a typical price.
///
/// Bins that hold few items waste room that the LP uses, so the best prices lie far above the LP's. That way the
/// dual function is a long and narrow ridge, along which steps make little headway.
pub fn lift_together(packing: &Packing, prices: &mut [f64], unit: f64, deadline: &Deadline) -> f64 {
    let needed: i32 = packing.rows.iter().map(|row| row.need).sum();
    if !packing.is_coarse() || packing.bins.iter().any(|bin| bin.capacity < 0.0) {
        return 0.0;
    }
    let start = prices.to_vec();
    let mut bins = BinSolutions::empty(packing);
    let knapsack = &mut Knapsack::default();
    let mut is_short = |lift: f64| {
        for ((price, &start), row) in prices.iter_mut().zip(&start).zip(&packing.rows) {
            *price = if row.need > 0 { start + lift } else { start };
        }
        bins.evaluate(packing, prices, knapsack);
        let needy = packing.rows.iter().zip(&bins.count).filter(|(row, _)| row.need > 0);
        let taken: i32 = needy.map(|(_, count)| count).sum();
        taken < needed && !deadline.has_passed()
    };
    let mut low = 0.0;
    let mut high = 2.0 * unit;
    for _ in 0..10 {
        let middle = 0.5 * (low + high);
        if is_short(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    // This leaves the prices lifted by `low`.
    is_short(low);
    low
}
