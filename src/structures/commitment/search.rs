//! Schedules from the prices: commit what they ask for, repair that, and improve it window by window.
//!
//! A schedule that stops gaining lends its best parts to the incumbent, and then the search begins anew.

use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use web_time::Instant;

use super::System;
use super::neighbourhood::Neighbourhood;
use super::sampler::{Centre, Sampler};
use super::schedule::{MARGIN, Market, Outcome, Schedule};
use super::unit::Plan;
use crate::engine::{Context, Guide, Heuristic};

/// By then the prices are near their best. Earlier ones commit so poorly that the repair takes longer than the wait.
const FIRST_SWEEPS: usize = 55;
/// Rounds double from the first of these seconds to the second. A small case is then soon left to the back end, and on
/// a large one the threads seldom wait for each other.
const FIRST_ROUND: f64 = 0.01;
const LONGEST_ROUND: f64 = 0.5;

/// The statuses that the first core leaves open, and the limits for later ones.
const FIRST_SIZE: f64 = 100.0;
const LEAST_SIZE: f64 = 10.0;
const MOST_SIZE: f64 = 1e4;
/// The size's factor after a full search.
const SIZE_GROWTH: f64 = 1.1;
/// Its factor after a search that was cut short.
const SIZE_SHRINKAGE: f64 = 0.85;

/// A core's work at first, and at most.
const FIRST_WORK: f64 = 1e8;
const MOST_WORK: f64 = 1e9;
/// Its factor for each new beginning.
const WORK_GROWTH: f64 = 1.5;

/// The statuses that a repair opens at first.
const REPAIR_SIZE: usize = 60;
/// It opens so many more for each fruitless repair before it.
const REPAIR_SIZE_STEP: usize = 50;
/// It opens one more for each mean generator that is missed, up to this many.
const MOST_REPAIRS: f64 = 500.0;
const REPAIR_WORK: u64 = 1_000_000_000;

/// The lengths of windows, in periods.
const WINDOWS: Range<usize> = 6..25;
const LONG_WINDOW: usize = 48;
/// Every second core takes only a share of the generators, so that costlier moves get in, and half of those a long window.
const SHARES: Range<f64> = 0.2..0.6;

/// An improvement counts as a gain if it saves this share of the cost.
const COST_GAIN: f64 = 2e-5;
/// A repair counts as a gain if it makes up this share of what is missed.
const REPAIR_GAIN: f64 = 0.1;
/// A schedule is given up after one fruitless core for so many periods of the horizon.
const PERIODS_PER_FRUITLESS_CORE: usize = 10;
/// On a short horizon it still gets this many.
const LEAST_FRUITLESS_CORES: usize = 4;

/// A missed MW costs this many times the highest price at first, and at most that many.
const FIRST_PENALTY: f64 = 30.0;
const MOST_PENALTY: f64 = 1e6;
/// The penalty's factor when a repair fails.
const PENALTY_GROWTH: f64 = 4.0;

/// The first beginning disturbs the prices by this spread.
const FIRST_SPREAD: f64 = 0.002;
/// Later ones disturb them by up to this many times as much.
const MOST_SPREAD_FACTOR: f64 = 50.0;

/// The schedule after a core, and whether it is better by enough to go on with it.
struct Step {
    schedule: Schedule,
    is_gain: bool,
}

pub struct Search {
    system: Arc<System>,
    sampler: Sampler,
    size: f64,
    work: f64,
    penalty: f64,
    round_seconds: f64,
    /// The schedule under way, and an earlier one whose parts it may take.
    current: Option<Schedule>,
    partner: Option<Schedule>,
    /// The first period of the next window, and the cores since the last gain.
    next_period: usize,
    fruitless: usize,
}

impl Search {
    pub fn new(system: Arc<System>, seed: u64) -> Self {
        Self {
            sampler: Sampler::new(&system, seed),
            system,
            size: FIRST_SIZE,
            work: FIRST_WORK,
            penalty: FIRST_PENALTY,
            round_seconds: FIRST_ROUND,
            current: None,
            partner: None,
            next_period: 0,
            fruitless: 0,
        }
    }

    fn begin(&mut self, market: &Market<'_>, response: &[Plan], varies: bool) -> Option<Schedule> {
        let random = &mut self.sampler.random;
        let factor = MOST_SPREAD_FACTOR.powf(random.random()) * if random.random() { 1.0 } else { -1.0 };
        let spread = FIRST_SPREAD * if varies { factor } else { 1.0 };
        let prices = self.sampler.disturbed(market.prices, &(0..self.system.periods()), spread, &[]);
        let mut schedule = Schedule::new(&self.system, self.system.respond(&prices, Some(response))?);
        for first in (0..self.system.periods()).step_by(LONG_WINDOW) {
            schedule = market.dispatch(schedule.plans, &(first.saturating_sub(MARGIN)..first + LONG_WINDOW));
        }
        Some(schedule)
    }

    /// Around the worst miss, or else overlapping the last window.
    fn window(&mut self, misses: &[f64], is_long: bool) -> Range<usize> {
        let periods = self.system.periods();
        let length =
            if is_long { LONG_WINDOW } else { self.sampler.random.random_range(WINDOWS) }.min(periods);
        let missed = (0..misses.len()).filter(|&row| misses[row] != 0.0);
        let worst = missed.max_by(|&a, &b| misses[a].abs().total_cmp(&misses[b].abs()));
        let first = worst
            .map_or(self.next_period, |row| (row % periods).saturating_sub(length / 2))
            .min(periods - length);
        self.next_period = if first + length == periods { 0 } else { first + length.div_ceil(2) };
        first..first + length
    }

    /// Returns a schedule that misses less or costs less.
    fn repair(&mut self, current: &Schedule, market: &Market<'_>) -> Option<Step> {
        let window = self.window(&current.misses, self.fruitless == 0);
        let units = (current.missed() * self.system.units.len() as f64 / self.system.capacity())
            .min(MOST_REPAIRS) as usize;
        let mut neighbourhood = Neighbourhood::new(market.system, current, window);
        let size = REPAIR_SIZE + REPAIR_SIZE_STEP * self.fruitless + units;
        let centre = Centre { prices: market.prices, plans: &current.plans };
        self.sampler.fill(&mut neighbourhood, centre, size, 1.0)?;
        let schedule =
            market.improve(current, &neighbourhood.freedom, &neighbourhood.window, REPAIR_WORK).better?;
        let is_gain = schedule.missed() < (1.0 - REPAIR_GAIN) * current.missed();
        Some(Step { schedule, is_gain })
    }

    /// Returns a schedule that costs less.
    fn improve(&mut self, current: &Schedule, market: &Market<'_>, response: &[Plan]) -> Option<Step> {
        let random = &mut self.sampler.random;
        let share = if random.random() { random.random_range(SHARES) } else { 1.0 };
        let is_long = share < 1.0 && random.random();
        let window = self.window(&[], is_long);
        let mut neighbourhood = Neighbourhood::new(market.system, current, window);
        if let Some(partner) = &self.partner {
            for (unit, plan) in partner.plans.iter().enumerate() {
                neighbourhood.admit(unit, plan, true);
            }
        }
        let centre = Centre { prices: market.prices, plans: response };
        self.sampler.fill(&mut neighbourhood, centre, self.size as usize, share)?;
        let Outcome { better, is_complete } =
            market.improve(current, &neighbourhood.freedom, &neighbourhood.window, self.work as u64);
        let factor = if is_complete { SIZE_GROWTH } else { SIZE_SHRINKAGE };
        self.size = (self.size * factor).clamp(LEAST_SIZE, MOST_SIZE);
        let schedule = better?;
        let is_gain = schedule.cost < current.cost - COST_GAIN * current.cost.abs();
        Some(Step { schedule, is_gain })
    }

    /// Decides what follows a schedule that has stopped gaining.
    fn give_up(&mut self, current: Schedule, guide: Guide<'_>) {
        self.fruitless = 0;
        match (self.partner.take(), guide.incumbent) {
            _ if !current.is_feasible() => self.penalty = (self.penalty * PENALTY_GROWTH).min(MOST_PENALTY),
            (None, Some(values)) if current.cost > guide.cost => {
                self.current = Some(Schedule::new(&self.system, self.system.plans(values)));
                self.partner = Some(current);
            }
            _ => self.work = (self.work * WORK_GROWTH).min(MOST_WORK),
        }
    }
}

impl Heuristic for Search {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.sweeps >= FIRST_SWEEPS
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let system = self.system.clone();
        let started = Instant::now();
        let Some(response) = system.respond(guide.multipliers, None) else { return };
        let highest =
            guide.multipliers.iter().fold(system.typical_price(), |most, price| most.max(price.abs()));
        let market = Market {
            system: &system,
            prices: guide.multipliers,
            penalty: self.penalty * highest,
            deadline: guide.deadline,
        };
        let most_fruitless = (system.periods() / PERIODS_PER_FRUITLESS_CORE).max(LEAST_FRUITLESS_CORES);
        let mut best = guide.cost;
        let varies = best.is_finite() || self.penalty > FIRST_PENALTY;
        while let Some(current) = self.current.take().or_else(|| self.begin(&market, &response, varies)) {
            let found = match current.is_feasible() {
                true => self.improve(&current, &market, &response),
                false => self.repair(&current, &market),
            };
            let Step { schedule: current, is_gain } =
                found.unwrap_or(Step { schedule: current, is_gain: false });
            self.fruitless = if is_gain { 0 } else { self.fruitless + 1 };
            let is_first = best.is_infinite() && current.is_feasible();
            if current.is_feasible() && current.cost < best {
                best = current.cost;
                context.report.found = vec![(system.values(&current.plans), None)];
            }
            if self.fruitless < most_fruitless {
                self.current = Some(current);
            } else {
                self.give_up(current, guide);
            }
            let is_out_of_time =
                || context.should_stop() || started.elapsed().as_secs_f64() > self.round_seconds;
            if is_first || guide.repeatable || is_out_of_time() {
                break;
            }
        }
        self.round_seconds = (2.0 * self.round_seconds).min(LONGEST_ROUND);
        context.report.iterations = std::mem::take(&mut self.sampler.samples);
    }
}
