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
use super::schedule::{Market, Outcome, Schedule};
use super::tuning::TUNING;
use super::unit::Plan;
use crate::engine::{Context, Guide, Heuristic};
use crate::heuristics::Size;

/// In highest prices. Beyond it the LPs lose their accuracy.
const MOST_PENALTY: f64 = 1e6;

/// The schedule after a core, and whether it is better by enough to go on with it.
struct Step {
    schedule: Schedule,
    is_gain: bool,
}

pub struct Search {
    system: Arc<System>,
    sampler: Sampler,
    size: Size,
    work_per_line: u64,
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
            size: Size::new(TUNING.first_size, 1..=system.units.len() * system.periods()),
            system,
            work_per_line: TUNING.work_per_line,
            penalty: TUNING.first_penalty,
            round_seconds: 0.0,
            current: None,
            partner: None,
            next_period: 0,
            fruitless: 0,
        }
    }

    fn begin(&mut self, market: &Market<'_>, response: &[Plan], varies: bool) -> Option<Schedule> {
        let spread = match varies {
            true => self.sampler.spread * self.sampler.random.random_range(-1.0..1.0),
            false => TUNING.least_spread,
        };
        let prices = self.sampler.disturbed(market.prices, &(0..self.system.periods()), spread, &[]);
        let mut schedule = Schedule::new(&self.system, self.system.respond(&prices, Some(response))?);
        let long_window = 2 * TUNING.window;
        for first in (0..self.system.periods()).step_by(long_window) {
            let periods = first.saturating_sub(TUNING.window / 2)..first + long_window;
            schedule = market.dispatch(schedule.plans, &periods);
        }
        Some(schedule)
    }

    /// Around the worst miss, or else overlapping the last window.
    fn window(&mut self, misses: &[f64], is_long: bool) -> Range<usize> {
        let periods = self.system.periods();
        let length = match is_long {
            true => 2 * TUNING.window,
            false => self.sampler.random.random_range(TUNING.window / 2..=TUNING.window),
        };
        let length = length.min(periods);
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
        let mean_capacity = self.system.capacity() / self.system.units.len() as f64;
        let units_missed = (current.missed() / mean_capacity) as usize;
        let mut neighbourhood = Neighbourhood::new(market.system, current, window);
        // Each fruitless repair makes the next one wider and longer.
        let attempt = 1 + self.fruitless;
        let size = attempt * TUNING.first_size / 2 + units_missed;
        let centre = Centre { prices: market.prices, plans: &current.plans };
        self.sampler.fill(&mut neighbourhood, centre, size, 1.0)?;
        let work = attempt as u64 * self.work_per_line;
        let schedule = market.improve(current, &neighbourhood.freedom, &neighbourhood.window, work).better?;
        let is_gain = schedule.missed() < (1.0 - TUNING.least_gain) * current.missed();
        Some(Step { schedule, is_gain })
    }

    /// Returns a schedule that costs less.
    fn improve(
        &mut self,
        current: &Schedule,
        market: &Market<'_>,
        response: &[Plan],
        bound: f64,
    ) -> Option<Step> {
        let random = &mut self.sampler.random;
        // Every second core takes only half of the generators, so that costlier moves get in.
        let share = if random.random() { 0.5 } else { 1.0 };
        let is_long = share < 1.0 && random.random();
        let window = self.window(&[], is_long);
        let mut neighbourhood = Neighbourhood::new(market.system, current, window);
        if let Some(partner) = &self.partner {
            for (unit, plan) in partner.plans.iter().enumerate() {
                neighbourhood.admit(unit, plan, true);
            }
        }
        let centre = Centre { prices: market.prices, plans: response };
        self.sampler.fill(&mut neighbourhood, centre, self.size.get(), share)?;
        let Outcome { better, is_complete } =
            market.improve(current, &neighbourhood.freedom, &neighbourhood.window, self.work_per_line);
        let least = TUNING.least_gain * (current.cost - bound);
        let is_gain = better.as_ref().is_some_and(|schedule| schedule.cost < current.cost - least);
        self.size.adapt(is_gain, is_complete);
        let schedule = better?;
        Some(Step { schedule, is_gain })
    }

    /// Decides what follows a schedule that has stopped gaining.
    fn give_up(&mut self, current: Schedule, guide: Guide<'_>) {
        self.fruitless = 0;
        match (self.partner.take(), guide.incumbent) {
            _ if !current.is_feasible() => self.penalty = (2.0 * self.penalty).min(MOST_PENALTY),
            (None, Some(values)) if current.cost > guide.cost => {
                self.current = Some(Schedule::new(&self.system, self.system.plans(values)));
                self.partner = Some(current);
            }
            _ => self.work_per_line += TUNING.work_per_line,
        }
    }
}

impl Heuristic for Search {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.sweeps >= TUNING.first_sweeps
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
        // Enough windows to pass over the horizon, or over a long window.
        let most_fruitless = system.periods().max(2 * TUNING.window) / (TUNING.window / 2);
        let mut best = guide.cost;
        let varies = best.is_finite() || self.penalty > TUNING.first_penalty;
        while let Some(current) = self.current.take().or_else(|| self.begin(&market, &response, varies)) {
            let found = match current.is_feasible() {
                true => self.improve(&current, &market, &response, guide.bound),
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
        self.round_seconds = (self.round_seconds + started.elapsed().as_secs_f64()).min(TUNING.longest_round);
        context.report.iterations = std::mem::take(&mut self.sampler.samples);
    }
}
