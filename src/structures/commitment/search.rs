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
use super::schedule::{MARGIN, Market, Schedule};
use super::unit::Plan;
use crate::engine::{Context, Guide, Heuristic};

/// By then the prices are near their best. Earlier ones commit so poorly that the repair takes longer than the wait.
const FIRST_SWEEPS: usize = 55;
/// Rounds double from the first of these seconds to the second. A small case is then soon left to the back end, and on
/// a large one the threads seldom wait for each other.
const FIRST_ROUND: f64 = 0.01;
const LONGEST_ROUND: f64 = 0.5;
/// The statuses that the first core leaves open, and their factors after a full search and after one that was cut short.
const FIRST_SIZE: f64 = 100.0;
const SIZE_FACTORS: (f64, f64) = (1.1, 0.85);
/// A core's work at first, its factor for each new beginning, and its limit.
const WORK: (f64, f64, f64) = (1e8, 1.5, 1e9);
/// A repair's open statuses, which grow by that many for each fruitless one, and its work.
const REPAIR_SIZE: (usize, usize) = (60, 50);
/// It opens one more for each mean generator that is missed, up to this many.
const MOST_REPAIRS: f64 = 500.0;
const REPAIR_WORK: u64 = 1_000_000_000;
const WINDOWS: Range<usize> = 6..25;
const LONG_WINDOW: usize = 48;
/// Every second core takes only a share of the generators, so that dearer moves get in, and half of those a long window.
const SHARES: Range<f64> = 0.2..0.6;
/// A gain is this share of the cost, or in a repair that share of what is missed.
const GAINS: (f64, f64) = (2e-5, 0.1);
/// A schedule is given up after one fruitless core for so many periods, and at least after that many.
const PATIENCE: (usize, usize) = (10, 4);
/// A missed MW costs this many times the highest price at first. That grows by the factor when a repair fails.
const PENALTY: (f64, f64, f64) = (30.0, 4.0, 1e6);
/// The first beginning disturbs the prices by this spread, and later ones by up to that many times as much.
const FIRST_SPREAD: (f64, f64) = (0.002, 50.0);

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
            work: WORK.0,
            penalty: PENALTY.0,
            round_seconds: FIRST_ROUND,
            current: None,
            partner: None,
            next_period: 0,
            fruitless: 0,
        }
    }

    fn begin(&mut self, market: &Market<'_>, response: &[Plan], varies: bool) -> Option<Schedule> {
        let random = &mut self.sampler.random;
        let factor = FIRST_SPREAD.1.powf(random.random()) * if random.random() { 1.0 } else { -1.0 };
        let spread = FIRST_SPREAD.0 * if varies { factor } else { 1.0 };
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

    /// Returns a schedule that misses less or costs less, and whether that is a gain.
    fn repair(&mut self, current: &Schedule, market: &Market<'_>) -> Option<(Schedule, bool)> {
        let window = self.window(&current.misses, self.fruitless == 0);
        let units = (current.missed() * self.system.units.len() as f64 / self.system.capacity())
            .min(MOST_REPAIRS) as usize;
        let (mut neighbourhood, size) = (
            Neighbourhood::new(market.system, current, window),
            REPAIR_SIZE.0 + REPAIR_SIZE.1 * self.fruitless + units,
        );
        self.sampler.fill(
            &mut neighbourhood,
            Centre { prices: market.prices, plans: &current.plans },
            size,
            1.0,
        )?;
        let found = market.improve(current, &neighbourhood.freedom, &neighbourhood.window, REPAIR_WORK).0?;
        let gains = found.missed() < (1.0 - GAINS.1) * current.missed();
        Some((found, gains))
    }

    /// Returns a schedule that costs less, and whether that is a gain.
    fn improve(
        &mut self,
        current: &Schedule,
        market: &Market<'_>,
        response: &[Plan],
    ) -> Option<(Schedule, bool)> {
        let random = &mut self.sampler.random;
        let share = if random.random() { random.random_range(SHARES) } else { 1.0 };
        let is_long = share < 1.0 && random.random();
        let window = self.window(&[], is_long);
        let mut neighbourhood = Neighbourhood::new(market.system, current, window);
        for (unit, plan) in self.partner.iter().flat_map(|own| own.plans.iter().enumerate()) {
            neighbourhood.admit(unit, plan, true);
        }
        self.sampler.fill(
            &mut neighbourhood,
            Centre { prices: market.prices, plans: response },
            self.size as usize,
            share,
        )?;
        let (found, finished) =
            market.improve(current, &neighbourhood.freedom, &neighbourhood.window, self.work as u64);
        self.size = (self.size * if finished { SIZE_FACTORS.0 } else { SIZE_FACTORS.1 }).clamp(10.0, 1e4);
        let gains = found.as_ref()?.cost < current.cost - GAINS.0 * current.cost.abs();
        Some((found?, gains))
    }

    /// Decides what follows a schedule that has stopped gaining.
    fn give_up(&mut self, current: Schedule, guide: Guide<'_>) {
        self.fruitless = 0;
        match (self.partner.take(), guide.incumbent) {
            _ if !current.is_feasible() => self.penalty = (self.penalty * PENALTY.1).min(PENALTY.2),
            (None, Some(values)) if current.cost > guide.cost => {
                (self.current, self.partner) =
                    (Some(Schedule::new(&self.system, self.system.plans(values))), Some(current));
            }
            _ => self.work = (self.work * WORK.1).min(WORK.2),
        }
    }
}

impl Heuristic for Search {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.sweeps >= FIRST_SWEEPS
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let (guide, system, started) = (context.guide, self.system.clone(), Instant::now());
        let Some(response) = system.respond(guide.multipliers, None) else { return };
        let highest = guide.multipliers.iter().fold(system.typical_price(), |most, own| most.max(own.abs()));
        let (prices, penalty) = (guide.multipliers, self.penalty * highest);
        let (market, mut best) =
            (Market { system: &system, prices, penalty, deadline: guide.deadline }, guide.cost);
        let varies = best.is_finite() || self.penalty > PENALTY.0;
        while let Some(current) = self.current.take().or_else(|| self.begin(&market, &response, varies)) {
            let found = match current.is_feasible() {
                true => self.improve(&current, &market, &response),
                false => self.repair(&current, &market),
            };
            let (current, gains) = found.unwrap_or((current, false));
            self.fruitless = if gains { 0 } else { self.fruitless + 1 };
            let is_first = best.is_infinite() && current.is_feasible();
            if current.is_feasible() && current.cost < best {
                best = current.cost;
                context.report.found = vec![(system.values(&current.plans), None)];
            }
            match self.fruitless < (system.periods() / PATIENCE.0).max(PATIENCE.1) {
                true => self.current = Some(current),
                false => self.give_up(current, guide),
            }
            if is_first
                || guide.repeatable
                || context.should_stop()
                || started.elapsed().as_secs_f64() > self.round_seconds
            {
                break;
            }
        }
        self.round_seconds = (2.0 * self.round_seconds).min(LONGEST_ROUND);
        context.report.iterations = std::mem::take(&mut self.sampler.samples);
    }
}
