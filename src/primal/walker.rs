//! Penalty cycles on a packing.
//!
//! A cycle starts from the best prices with a small penalty ρ on each row's violation, and re-packs the bins
//! one by one. Prices of violated rows drift, which keeps the violations wandering until they meet and
//! cancel. A thermostat sets ρ: it rises while the bins' contents, valued at the best prices, could still
//! beat the incumbent, and falls when they could not.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::{Ground, Repair, Site};
use crate::oracle::Filling;
use crate::oracle::knapsack::Knapsack;
use crate::oracle::packing::{Choice, Packing, RowIndex};
use crate::work::Random;

// The values below come from a random search on type D and E instances. Near them the results are flat.

#[derive(Clone, Copy, Default)]
struct Temper {
    /// A core has about this many spare items per row.
    width: f64,
    /// ρ stays below this multiple of the ground's unit.
    most_penalty: f64,
    /// A violated row's price moves by about this share of ρ per sweep.
    drift: f64,
}

const FINE: Temper = Temper { width: 2.5, most_penalty: 2.0, drift: 0.06 };
/// A coarse packing's solutions lie many units above its bound. These values are from timed assignments.
const COARSE: Temper = Temper { width: 5.0, most_penalty: 50.0, drift: 0.15 };
/// The thermostat's setting is drawn from this range, since the optimum may lie anywhere below the cutoff.
const AIM: std::ops::Range<f64> = 0.45..0.9;
/// ρ changes by this share per sweep, and is multiplied by `CUT` at a feasible filling.
const GROWTH: f64 = 0.0025;
const CUT: f64 = 0.45;
/// Flips that one re-packing may try.
const MOST_FLIPS: usize = 40;
/// ρ starts at this multiple of the ground's unit.
const FIRST_PENALTY: f64 = 0.02;
/// ρ also falls at this much violation or less. A lone pair of violations takes long to meet, and a few more help.
const FEW: i32 = 1;
/// Every so many sweeps the prices relax toward the best ones, by this share.
const RELAXATION: (u64, f64) = (16, 0.005);
/// Exchanges keep the number of items taken, so a surplus of items can outlast any drift. A common shift of
/// all prices works against it. These are its gain and its decay per relaxation.
const SHIFT: (f64, f64) = (0.03, 0.1);
/// Chains are tried on fillings with at most this much violation, for at most this share of the work.
const REPAIR: (i32, f64) = (5, 0.15);
/// Rows that one chain may look at.
const REPAIR_BREADTH: usize = 1000;
const SWEEPS_PER_CYCLE: u64 = 10_000;
/// A cycle whose penalty is at its cap is stuck, and ages this many times as fast.
const STUCK_HASTE: u64 = 32;

/// One cycle's packing and state.
#[derive(Default)]
struct Cycle {
    temper: Temper,
    core: Packing,
    index: RowIndex,
    /// The largest regret in the core.
    threshold: f64,
    filling: Filling,
    best_prices: Vec<f64>,
    prices: Vec<f64>,
    shift: f64,
    order: Vec<usize>,
    /// The bins whose prices have moved since they were packed.
    dirty: Vec<bool>,
    /// The Lagrangian of the filling at the best prices, and the bound that it cannot go below.
    value: f64,
    bound: f64,
    /// The share of the way from the bound to the cutoff at which the thermostat holds `value`.
    aim: f64,
    unit: f64,
    penalty: f64,
    growth: f64,
    violation: i32,
    /// The number of items missing, less the number too many.
    shortfall: i32,
    changed: bool,
    sweeps_left: u64,
}

impl Cycle {
    fn new(ground: &Ground, cutoff: f64, number: u32, random: &mut Random) -> Self {
        let gap = cutoff - ground.bound();
        let temper = if ground.scale().coarse { COARSE } else { FINE };
        let width = temper.width * random.random_range(0.5..1.5);
        // Without an incumbent the core may simply be too narrow to hold a solution.
        let widening =
            if ground.threshold(width) < 1e-2 * gap && number > 2 { f64::from(number) } else { 1.0 };
        let threshold = (0.8 * gap).min(0.9 * widening * ground.threshold(width));
        let core = ground.core(threshold);
        let prices = core.inherit(&ground.packing, &ground.prices);
        let priced_ends =
            core.rows.iter().zip(&prices).map(|(row, &price)| price * f64::from(row.priced_end(price)));
        let unit = ground.unit() * widening;
        Self {
            index: RowIndex::new(&core),
            temper,
            threshold,
            filling: Filling::empty(&core),
            value: core.offset + priced_ends.sum::<f64>(),
            best_prices: prices.clone(),
            prices,
            order: (0..core.bins.len()).collect(),
            dirty: vec![true; core.bins.len()],
            bound: ground.bound(),
            aim: random.random_range(AIM),
            unit,
            penalty: FIRST_PENALTY * unit,
            // The first cycle hurries, to have a good incumbent early.
            growth: 1.0 + if number == 0 { 0.01 } else { GROWTH },
            sweeps_left: SWEEPS_PER_CYCLE,
            core,
            ..Self::default()
        }
    }

    fn repack_bins(&mut self, knapsack: &mut Knapsack, random: &mut Random) {
        let Self { core, index, filling, prices, best_prices, dirty, penalty, shift, value, changed, .. } =
            self;
        // The slope of a row's hinge, with the common equality row's looked up. All is copied, or each item would
        // read it anew from memory.
        let (rows, prices, penalty, shift) = (&core.rows[..], &prices[..core.rows.len()], *penalty, *shift);
        let sides = [shift - penalty, shift + penalty];
        let worth = move |row: usize, others: i32| {
            let (count, price) = (rows[row], prices[row]);
            if count.need < count.limit && (count.need..count.limit).contains(&others) {
                return price + shift - price.clamp(-penalty, penalty);
            }
            price + sides[usize::from(others < count.need)]
        };
        self.order.shuffle(random);
        for &bin in &self.order {
            if !dirty[bin] {
                continue;
            }
            filling.repack(core, bin, knapsack, MOST_FLIPS, worth, |item, taken| {
                let row = core.row[item] as usize;
                *value += if taken { 1.0 } else { -1.0 } * (core.cost[item] - best_prices[row]);
                *changed = true;
                index.of(row).for_each(|(_, other)| dirty[other] = true);
            });
            dirty[bin] = false;
        }
        knapsack.work += 100 + 2 * core.rows.len() as u64;
    }

    fn drift_prices(&mut self, random: &mut Random) {
        (self.violation, self.shortfall) = (0, 0);
        for (number, (row, &count)) in self.core.rows.iter().zip(&self.filling.count).enumerate() {
            if count == row.need && count == row.limit {
                continue;
            }
            let slope = row.slope(count, self.prices[number]);
            if slope != 0 {
                self.violation += row.shortfall(count).abs();
                self.shortfall += row.shortfall(count);
                let change = self.temper.drift
                    * self.penalty
                    * f64::from(slope.signum())
                    * random.random_range(0.5..1.5);
                self.prices[number] = row.moved(self.prices[number], change);
                self.index.of(number).for_each(|(_, bin)| self.dirty[bin] = true);
            }
        }
    }

    fn regulate(&mut self, cutoff: f64) {
        let hot = self.violation <= FEW
            || self.value - self.bound > self.aim * (cutoff - self.bound) + FIRST_PENALTY * self.unit;
        self.penalty *= match (self.violation, hot) {
            (0, _) => CUT,
            (_, true) => 1.0 / self.growth,
            (_, false) => self.growth,
        };
        self.penalty =
            self.penalty.clamp(0.1 * FIRST_PENALTY * self.unit, self.temper.most_penalty * self.unit);
        self.sweeps_left -= 1;
        if self.penalty == self.temper.most_penalty * self.unit {
            self.sweeps_left = self.sweeps_left.saturating_sub(STUCK_HASTE);
        }
        if self.sweeps_left.is_multiple_of(RELAXATION.0) || self.violation == 0 {
            self.shift +=
                SHIFT.0 * self.penalty * f64::from(self.shortfall.clamp(-3, 3)) - SHIFT.1 * self.shift;
            for ((price, best), row) in self.prices.iter_mut().zip(&self.best_prices).zip(&self.core.rows) {
                *price = row.moved(*price, RELAXATION.1 * (best - *price));
            }
            self.dirty.fill(true);
        }
    }

    fn invites_repair(&self, cutoff: f64) -> bool {
        // With as many items missing as too many, exchanges alone can mend it. Otherwise it will cost.
        let affordable = self.value + if self.shortfall == 0 { 0.0 } else { 10.0 * self.unit } < cutoff;
        self.changed && self.violation <= REPAIR.0 && affordable
    }
}

pub struct Walker {
    random: Random,
    knapsack: Knapsack,
    repair: Repair,
    cycle: Cycle,
    cycles: u32,
    /// Sweeps made since the caller last took them.
    pub sweeps: u64,
}

impl Walker {
    pub fn new(seed: u64) -> Self {
        let (knapsack, repair, cycle) = Default::default();
        Self { random: Random::seed_from_u64(seed), knapsack, repair, cycle, cycles: 0, sweeps: 0 }
    }

    pub fn penalty(&self) -> f64 {
        self.cycle.penalty
    }

    fn work(&self) -> u64 {
        self.knapsack.work + self.repair.work
    }

    /// Walks for `work` units or `sweeps` sweeps, or until it has a solution that costs at most `cutoff`.
    pub fn walk(&mut self, ground: &Ground, cutoff: f64, work: u64, sweeps: u64) -> Option<Choice> {
        let (work_end, sweep_end) = (self.work() + work, self.sweeps.saturating_add(sweeps));
        while self.work() < work_end && self.sweeps < sweep_end {
            if self.cycle.sweeps_left == 0 || self.cycle.threshold > 2.0 * (cutoff - ground.bound()).max(0.0)
            {
                self.cycle = Cycle::new(ground, cutoff, self.cycles, &mut self.random);
                self.knapsack.work += 20 * ground.packing.items() as u64;
                self.cycles += 1;
            }
            let may_repair = (self.repair.work as f64) < REPAIR.1 * self.work() as f64;
            let cycle = &mut self.cycle;
            cycle.repack_bins(&mut self.knapsack, &mut self.random);
            cycle.drift_prices(&mut self.random);
            cycle.regulate(cutoff);
            self.sweeps += 1;
            // Values at imperfect prices are a little off, and a chain may go uphill before it comes down.
            let ceiling = cutoff + 0.2 * cycle.unit;
            let found = if cycle.violation == 0 {
                Some(cycle.core.choice(&cycle.filling.taken))
            } else if may_repair && cycle.invites_repair(ceiling) {
                cycle.changed = false;
                let site = Site { packing: &cycle.core, index: &cycle.index, prices: &cycle.best_prices };
                self.repair.run(site, &cycle.filling.taken, ceiling - cycle.value, REPAIR_BREADTH)
            } else {
                None
            };
            if found.as_ref().is_some_and(|found| found.cost <= cutoff) {
                return found;
            }
        }
        None
    }
}
