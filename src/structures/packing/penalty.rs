//! The penalty heuristic's sweep over a packing.
//!
//! It works on the items whose regret is small. It lets ρ rise while the bins' solutions, valued at the
//! best prices, could still beat the incumbent.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::bins::BinSolutions;
use super::core::packing_of;
use super::ejection::{Reach, Repair, Site};
use super::form::PackingForm;
use super::items::{Choice, Packing, RowIndex};
use super::knapsack::Knapsack;
use super::tuning::TUNING;
use crate::engine::{Context, Heuristic, ROUND, Root};
use crate::heuristics::penalty::{Cycle, Schedule, Sweep};
use crate::work::Random;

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
            bins.repack(core, bin, knapsack, TUNING.usual_flips, worth, |item, taken| {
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
        self.value - self.bound > self.aim * (self.cutoff - self.bound) + TUNING.first_penalty * self.unit
    }
}

impl PackingSweep {
    fn relax_prices(&mut self, penalty: f64) {
        self.shift += TUNING.shift_gain * penalty * f64::from(self.shortfall.clamp(-3, 3))
            - TUNING.shift_decay * self.shift;
        for ((price, best), row) in self.prices.iter_mut().zip(&self.best_prices).zip(&self.core.rows) {
            *price = row.moved(*price, TUNING.relaxing_share * (best - *price));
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
        repair.run(site, &self.bins.taken, Reach { allowance, breadth: usize::MAX })
    }
}

pub struct PackingPenalty {
    form: Arc<PackingForm>,
    random: Random,
    sweep: PackingSweep,
    repair: Repair,
    cycle: Cycle,
    cycles: u32,
    sweeps: u64,
}

impl PackingPenalty {
    pub fn new(form: Arc<PackingForm>, seed: u64) -> Self {
        Self {
            form,
            random: Random::seed_from_u64(seed),
            sweep: PackingSweep::default(),
            repair: Repair::default(),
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
        let tuning = if regrets.scale.coarse { TUNING.coarse } else { TUNING.fine };
        let width = if regrets.scale.coarse { TUNING.core_width } else { TUNING.core_width / 2.0 };
        let gap = cutoff - bound;
        let reach = regrets.threshold(width * self.random.random_range(0.5..1.5));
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
            aim: self.random.random_range(TUNING.highest_aim / 2.0..TUNING.highest_aim),
            unit,
            core,
            ..PackingSweep::default()
        };
        self.sweep.knapsack.work += 20 * packing.items() as u64;
        self.cycle = Cycle::new(Schedule {
            first: TUNING.first_penalty * unit,
            most: tuning.most_penalty * unit,
            growth: 1.0 + if self.cycles == 0 { TUNING.first_growth } else { TUNING.growth },
            sweeps: TUNING.sweeps_per_cycle,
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
            self.sweep.cutoff = cutoff;
            let Some(violations) = self.cycle.advance(&mut self.sweep, &mut self.random) else { continue };
            self.sweeps += 1;
            context.report.iterations += 1;
            if self.sweeps.is_multiple_of(TUNING.relaxing_period) || violations == 0 {
                self.sweep.relax_prices(self.cycle.penalty);
            }
            let has_time = (self.repair.work as f64) < TUNING.repair_share * self.work() as f64;
            let found = match violations {
                0 => Some(self.sweep.core.choice(&self.sweep.bins.taken)),
                _ if violations <= TUNING.repair_violations && has_time => {
                    self.sweep.repaired(&mut self.repair)
                }
                _ => None,
            };
            if let Some(choice) = found.filter(|choice| choice.cost <= cutoff) {
                context.offer(self.form.values(&choice));
            }
        }
        context.report.penalty = Some(self.cycle.penalty);
    }
}
