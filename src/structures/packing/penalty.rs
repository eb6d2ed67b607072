//! The penalty heuristic's sweep over a packing.
//!
//! It works on the items whose regret is small. It lets ρ rise while the bins' solutions, valued at the
//! best prices, could still beat the incumbent. The constants come from a random search on type D and E assignments,
//! and near them the results are flat.

use std::ops::Range;
use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::bins::BinSolutions;
use super::core::packing_of;
use super::ejection::{Repair, Site};
use super::form::PackingForm;
use super::items::{Choice, Packing, RowIndex};
use super::knapsack::Knapsack;
use crate::engine::{Context, Heuristic, ROUND, Root};
use crate::heuristics::penalty::{Cycle, Schedule, Sweep};
use crate::work::Random;

struct Tuning {
    /// A cycle's core problem has about this many spare items per row.
    width: f64,
    /// ρ stays below this many of the root's units.
    most_penalty: f64,
    drift: f64,
}

const FINE: Tuning = Tuning { width: 2.5, most_penalty: 2.0, drift: 0.06 };
/// A coarse packing's solutions lie many units above its bound. These values are from timed assignments.
const COARSE: Tuning = Tuning { width: 5.0, most_penalty: 50.0, drift: 0.15 };
/// Each cycle's aim is drawn from this range, since the optimum may lie anywhere below the cutoff.
const AIM: Range<f64> = 0.45..0.9;
/// ρ starts at this many units.
const FIRST_PENALTY: f64 = 0.02;
/// ρ changes by this share per sweep.
const GROWTH: f64 = 0.0025;
/// The same in the first cycle, which hurries to an incumbent.
const FIRST_GROWTH: f64 = 0.01;
const SWEEPS_PER_CYCLE: u64 = 10_000;
/// Flips that one re-packing may try.
const MOST_FLIPS: usize = 40;
/// Every so many sweeps the prices relax toward the best ones, by this share.
const RELAXING_PERIOD: u64 = 16;
const RELAXING_SHARE: f64 = 0.005;
/// Exchanges keep the number of items taken, so a surplus of items can outlast any drift. A common shift of
/// all prices works against it. These are its gain and its decay per relaxing.
const SHIFT_GAIN: f64 = 0.03;
const SHIFT_DECAY: f64 = 0.1;
/// Ejection chains are tried at this many violations at most.
const REPAIR_VIOLATIONS: u32 = 5;
/// The most that they may take of the work.
const REPAIR_SHARE: f64 = 0.15;
/// Rows that one chain may look at.
const REPAIR_BREADTH: usize = 1000;

/// One cycle's core problem and state.
#[derive(Default)]
struct PackingSweep {
    core: Packing,
    index: RowIndex,
    /// The largest regret in the core.
    threshold: f64,
    bins: BinSolutions,
    knapsack: Knapsack,
    best_prices: Vec<f64>,
    prices: Vec<f64>,
    shift: f64,
    order: Vec<usize>,
    /// The bins whose prices have moved since they were packed.
    dirty: Vec<bool>,
    /// The Lagrangian of the bins' solutions at the best prices.
    value: f64,
    /// What `value` cannot go below.
    bound: f64,
    cutoff: f64,
    /// The share of the way from the bound to the cutoff at which ρ is steered to hold `value`.
    aim: f64,
    unit: f64,
    /// The number of items missing, less the number too many.
    shortfall: i32,
    /// Whether any bin's solution has changed since the last repair.
    changed: bool,
}

impl Sweep for PackingSweep {
    fn resolve(&mut self, penalty: f64, random: &mut Random) -> bool {
        let Self { core, index, bins, knapsack, prices, best_prices, dirty, shift, value, changed, .. } =
            self;
        // The slope of a row's hinge, with the common equality row's looked up. All is copied, or each item would
        // read it anew from memory.
        let rows = &core.rows[..];
        let prices = &prices[..core.rows.len()];
        let shift = *shift;
        let sides = [shift - penalty, shift + penalty];
        let worth = move |row: usize, others: i32| {
            let count = rows[row];
            let price = prices[row];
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
            bins.repack(core, bin, knapsack, MOST_FLIPS, worth, |item, taken| {
                let row = core.row[item] as usize;
                *value += if taken { 1.0 } else { -1.0 } * (core.cost[item] - best_prices[row]);
                *changed = true;
                for (_, other) in index.of(row) {
                    dirty[other] = true;
                }
            });
            dirty[bin] = false;
        }
        knapsack.work += 100 + 2 * core.rows.len() as u64;
        true
    }

    fn drift(&mut self, step: f64, random: &mut Random) -> u32 {
        let mut violations = 0;
        self.shortfall = 0;
        for (number, (row, &count)) in self.core.rows.iter().zip(&self.bins.count).enumerate() {
            if count == row.need && count == row.limit {
                continue;
            }
            let slope = row.slope(count, self.prices[number]);
            if slope != 0 {
                violations += row.shortfall(count).unsigned_abs();
                self.shortfall += row.shortfall(count);
                let change = step * f64::from(slope.signum()) * random.random_range(0.5..1.5);
                self.prices[number] = row.moved(self.prices[number], change);
                for (_, bin) in self.index.of(number) {
                    self.dirty[bin] = true;
                }
            }
        }
        violations
    }

    fn is_too_costly(&self) -> bool {
        self.value - self.bound > self.aim * (self.cutoff - self.bound) + FIRST_PENALTY * self.unit
    }
}

impl PackingSweep {
    fn relax_prices(&mut self, penalty: f64) {
        self.shift +=
            SHIFT_GAIN * penalty * f64::from(self.shortfall.clamp(-3, 3)) - SHIFT_DECAY * self.shift;
        for ((price, best), row) in self.prices.iter_mut().zip(&self.best_prices).zip(&self.core.rows) {
            *price = row.moved(*price, RELAXING_SHARE * (best - *price));
        }
        self.dirty.fill(true);
    }

    fn repaired(&mut self, repair: &mut Repair) -> Option<Choice> {
        // Values at imperfect prices are a little off, and a chain may go uphill before it comes down.
        let allowance = self.cutoff + 0.2 * self.unit - self.value;
        // With as many items missing as too many, exchanges alone can mend it. Otherwise it will cost.
        let affordable = allowance > if self.shortfall == 0 { 0.0 } else { 10.0 * self.unit };
        if !affordable || !self.changed {
            return None;
        }
        self.changed = false;
        let site = Site { packing: &self.core, index: &self.index, prices: &self.best_prices };
        repair.run(site, &self.bins.taken, allowance, REPAIR_BREADTH)
    }
}

pub struct PackingPenalty {
    form: Arc<PackingForm>,
    random: Random,
    repair: Repair,
    sweep: PackingSweep,
    cycle: Cycle,
    cycles: u32,
    sweeps: u64,
}

impl PackingPenalty {
    pub fn new(form: Arc<PackingForm>, seed: u64) -> Self {
        Self {
            form,
            random: Random::seed_from_u64(seed),
            repair: Repair::default(),
            sweep: PackingSweep::default(),
            cycle: Cycle::default(),
            cycles: 0,
            sweeps: 0,
        }
    }

    fn work(&self) -> u64 {
        self.sweep.knapsack.work + self.repair.work
    }

    /// Draws a new core problem and starts ρ low. Nothing if the root is no packing.
    fn begin_cycle(&mut self, root: &Root, cutoff: f64) -> Option<()> {
        let (packing, regrets) = packing_of(root)?;
        let bound = root.penalties.bound;
        let tuning = if regrets.scale.coarse { COARSE } else { FINE };
        let gap = cutoff - bound;
        let reach = regrets.threshold(tuning.width * self.random.random_range(0.5..1.5));
        // Without an incumbent the core may simply be too narrow to hold a solution.
        let widening = if reach < 1e-2 * gap && self.cycles > 2 { f64::from(self.cycles) } else { 1.0 };
        let threshold = (0.8 * gap).min(0.9 * widening * reach);
        let unit = root.unit * widening;
        let narrowed = if root.fixing { regrets.narrow(packing, threshold) } else { None };
        let core = narrowed.unwrap_or_else(|| packing.clone());
        let prices = core.inherit(packing, &root.multipliers);
        let priced_ends =
            core.rows.iter().zip(&prices).map(|(row, &price)| price * f64::from(row.priced_end(price)));
        self.sweep = PackingSweep {
            index: RowIndex::new(&core),
            threshold,
            bins: BinSolutions::empty(&core),
            knapsack: std::mem::take(&mut self.sweep.knapsack),
            value: core.offset + priced_ends.sum::<f64>(),
            best_prices: prices.clone(),
            prices,
            order: (0..core.bins.len()).collect(),
            dirty: vec![true; core.bins.len()],
            bound,
            aim: self.random.random_range(AIM),
            unit,
            core,
            ..PackingSweep::default()
        };
        self.sweep.knapsack.work += 20 * packing.items() as u64;
        self.cycle = Cycle::new(Schedule {
            first: FIRST_PENALTY * unit,
            most: tuning.most_penalty * unit,
            growth: 1.0 + if self.cycles == 0 { FIRST_GROWTH } else { GROWTH },
            sweeps: SWEEPS_PER_CYCLE,
            drift: tuning.drift,
            is_adaptive: true,
        });
        self.cycles += 1;
        Some(())
    }
}

impl Heuristic for PackingPenalty {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let Some(root) = context.guide.root else { return };
        let cutoff = context.guide.cutoff;
        let end = self.work() + ROUND;
        while self.work() < end
            && context.report.iterations < context.guide.iterations
            && context.report.found.is_empty()
        {
            let core_is_too_wide = self.sweep.threshold > 2.0 * (cutoff - root.penalties.bound).max(0.0);
            if self.cycle.has_ended() || core_is_too_wide {
                let Some(()) = self.begin_cycle(root, cutoff) else { return };
            }
            let may_repair = (self.repair.work as f64) < REPAIR_SHARE * self.work() as f64;
            self.sweep.cutoff = cutoff;
            let Some(violations) = self.cycle.advance(&mut self.sweep, &mut self.random) else { continue };
            self.sweeps += 1;
            context.report.iterations += 1;
            if self.sweeps.is_multiple_of(RELAXING_PERIOD) || violations == 0 {
                self.sweep.relax_prices(self.cycle.penalty);
            }
            let found = match violations {
                0 => Some(self.sweep.core.choice(&self.sweep.bins.taken)),
                1..=REPAIR_VIOLATIONS if may_repair => self.sweep.repaired(&mut self.repair),
                _ => None,
            };
            if let Some(choice) = found.filter(|choice| choice.cost <= cutoff) {
                context.offer(self.form.values(&choice));
            }
        }
        context.report.penalty = Some(self.cycle.penalty);
    }
}
