//! First multipliers for a packing: its LP duals, found without an LP solver.
//!
//! Pricing the bins' capacities in place of the rows gives the same LP bound from a few multipliers only.
//! Each row then takes its cheapest items, and its own price lies between the last taken and the first left.

use super::alike::AlikeBins;
use super::bins::BinSolutions;
use super::items::{Packing, RowIndex};
use super::knapsack::Knapsack;
use crate::engine::dual::{Coordinator, Deflected};
use crate::engine::relaxation::{Coupling, DualFunction, Evaluation, Infeasible};
use crate::work::Deadline;

/// A few short stretches of steps come near the LP bound, and SLBLR goes on from there. A single long stretch would be
/// damped to a halt by its first failures.
const STRETCHES: i32 = 8;
const STEPS_PER_STRETCH: usize = 25;
/// The first stretch aims at a rise of this share of an item's mean cost for each row.
const FIRST_LEAD: f64 = 0.1;
/// Each later stretch aims at this share of the rise that the one before aimed at.
const LEAD_DECAY: f64 = 0.3;
const DAMPING: f64 = 0.95;

/// The packing with its bins' capacities as the coupling rows, each in the form −load/capacity ≥ −1.
struct CapacityDual<'a> {
    packing: &'a Packing,
    /// Cost, share of the capacity, and bin of every item, by row.
    items: Vec<(f64, f64, u32)>,
    lengths: Vec<usize>,
    sorted: Vec<(f64, usize)>,
    coupling: Coupling,
    cost: f64,
    activity: Vec<f64>,
    /// The prices of the packing's rows at the last evaluation.
    prices: Vec<f64>,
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
        tolls: &[f64],
        _adopt: bool,
        _deadline: &Deadline,
    ) -> Result<Evaluation, Infeasible> {
        self.activity.fill(0.0);
        self.cost = 0.0;
        let mut value = -tolls.iter().sum::<f64>();
        let mut rest = &self.items[..];
        for ((row, &length), price) in self.packing.rows.iter().zip(&self.lengths).zip(&mut self.prices) {
            let items;
            (items, rest) = rest.split_at(length);
            let priced = items.iter().map(|&(cost, share, bin)| cost + share * tolls[bin as usize]).zip(0..);
            self.sorted.clear();
            if row.limit == 1 {
                let (mut first, mut second) = ((f64::INFINITY, 0), (f64::INFINITY, 0));
                for item in priced {
                    if item.0 < second.0 {
                        (first, second) = if item.0 < first.0 { (item, first) } else { (first, item) };
                    }
                }
                self.sorted.extend([first, second].into_iter().take(length));
            } else {
                self.sorted.extend(priced);
                self.sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            }
            let paying = self.sorted.partition_point(|item| item.0 < 0.0) as i32;
            let count = (paying.max(row.need).min(row.limit).max(0) as usize).min(self.sorted.len());
            for &(cost, item) in &self.sorted[..count] {
                value += cost;
                self.cost += items[item].0;
                self.activity[items[item].2 as usize] -= items[item].1;
            }
            let last = count.checked_sub(1).map(|last| self.sorted[last].0);
            let next = self.sorted.get(count).map(|item| item.0);
            let between =
                last.zip(next).map(|(last, next)| 0.5 * (last + next)).or(last).or(next).unwrap_or(0.0);
            let lowest = if count as i32 == row.limit { f64::NEG_INFINITY } else { 0.0 };
            *price = between.clamp(lowest, if count as i32 == row.need { f64::INFINITY } else { 0.0 });
        }
        Ok(Evaluation { bound: f64::NEG_INFINITY, value: Some(value) })
    }
}

/// Approximate LP duals of the packing's rows.
pub fn capacity_prices(packing: &Packing, deadline: &Deadline) -> Vec<f64> {
    if let Some(alike) = AlikeBins::of(packing) {
        return alike.prices();
    }
    let index = RowIndex::new(packing);
    let share =
        |item: usize, bin: usize| packing.size[item] / packing.bins[bin].capacity.max(f64::MIN_POSITIVE);
    let by_row = (0..packing.rows.len()).flat_map(|row| index.of(row));
    let mut dual = CapacityDual {
        packing,
        items: by_row
            .map(|(item, bin)| (packing.cost[item], share(item, bin).min(1e3), bin as u32))
            .collect(),
        lengths: (0..packing.rows.len()).map(|row| index.of(row).len()).collect(),
        sorted: Vec::new(),
        coupling: Coupling::default(),
        cost: 0.0,
        activity: vec![0.0; packing.bins.len()],
        prices: vec![0.0; packing.rows.len()],
    };
    packing.bins.iter().for_each(|_| dual.coupling.push((-1.0, f64::INFINITY)));
    let mean_cost = packing.cost.iter().map(|cost| cost.abs()).sum::<f64>() / packing.items().max(1) as f64;
    let mut tolls = vec![0.0; packing.bins.len()];
    for stretch in 0..STRETCHES {
        let lead = FIRST_LEAD * LEAD_DECAY.powi(stretch) * mean_cost * packing.rows.len() as f64;
        let mut coordinator =
            Coordinator::new(&dual, tolls, Box::new(Deflected::new(f64::NEG_INFINITY, lead, DAMPING)));
        for _ in 0..STEPS_PER_STRETCH {
            if !coordinator.step(&mut dual, deadline).is_ok_and(|step| step.size > 0.0)
                || deadline.has_passed()
            {
                break;
            }
        }
        tolls = coordinator.best().to_vec();
    }
    let _ = dual.evaluate(&tolls, true, deadline);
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
    let (start, mut bins, knapsack) =
        (prices.to_vec(), BinSolutions::empty(packing), &mut Knapsack::default());
    let mut is_short = |lift: f64| {
        let lifted = start
            .iter()
            .zip(&packing.rows)
            .map(|(price, row)| if row.need > 0 { price + lift } else { *price });
        prices.iter_mut().zip(lifted).for_each(|(price, lifted)| *price = lifted);
        bins.evaluate(packing, prices, knapsack);
        let needy = packing.rows.iter().zip(&bins.count).filter(|pair| pair.0.need > 0);
        needy.map(|pair| pair.1).sum::<i32>() < needed && !deadline.has_passed()
    };
    let (mut low, mut high) = (0.0, 2.0 * unit);
    for _ in 0..10 {
        let middle = 0.5 * (low + high);
        *if is_short(middle) { &mut low } else { &mut high } = middle;
    }
    is_short(low);
    low
}
