//! The penalty heuristic's sweep over a shop: from the best prices to starts that nearly keep the capacities.
//!
//! Jobs are routed one by one at the prices, plus a growing penalty on the overload that they cause. Periods
//! that stay overloaded rise in price, and idle ones fall.

use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use rand::seq::SliceRandom;

use super::Attempt;
use super::family::Shop;
use super::placer::Rooms;
use super::router::Chain;
use super::tuning::TUNING;
use crate::engine::ROUND;
use crate::heuristics::penalty::{Schedule, Sweep};
use crate::model::numeric::{greater, lesser};
use crate::structures::schedule::{PriceSums, Time};
use crate::work::Random;

/// What one period of one machine costs: its load, a first attempt's seat, and what the load's price has gained.
#[derive(Clone, Copy)]
struct Period {
    price: f64,
    seat: f64,
    drift: f64,
}

pub struct ShopSweep {
    shop: Arc<Shop>,
    /// Since the caller last took it.
    pub work: u64,
    pub starts: Vec<Time>,
    multipliers: Vec<f64>,
    rooms: Rooms,
    periods: Vec<Period>,
    penalty: f64,
    /// The jobs that this sweep has yet to route.
    waiting: Vec<usize>,
    /// Whether every job has been routed once.
    pub placed: bool,
}

impl ShopSweep {
    pub fn new(shop: &Arc<Shop>, multipliers: &[f64], sweeps: u64) -> (Self, Schedule) {
        let tree = &shop.tree;
        let horizon = shop.timeline.horizon().min(shop.horizon);
        let highest_price = multipliers.iter().fold(0.0f64, |most, multiplier| most.max(-multiplier))
            / shop.timeline.width as f64;
        let prices = |lane: Option<usize>| {
            let buckets = lane.into_iter().flat_map(|lane| shop.timeline.prices(multipliers, lane));
            buckets
                .flat_map(|price| std::iter::repeat_n(price, shop.timeline.width as usize))
                .chain(std::iter::repeat(0.0))
        };
        let periods = |machine: usize| {
            let both = prices(Some(machine)).zip(prices(shop.seats[machine].map(|seats| seats.lane)));
            both.take(horizon as usize).map(|(price, seat)| Period { price, seat, drift: 0.0 })
        };
        let last_penalty = highest_price.max(tree.mean_weight());
        let sweep = Self {
            shop: shop.clone(),
            work: 0,
            starts: vec![0; tree.tasks.len()],
            multipliers: multipliers.to_vec(),
            rooms: Rooms::new(tree, horizon),
            periods: (0..tree.shop.machines.len()).flat_map(periods).collect(),
            penalty: 0.0,
            waiting: Vec::new(),
            placed: false,
        };
        // Prices drift by half the penalty per sweep.
        (sweep, Schedule::rising((TUNING.first_penalty * last_penalty, last_penalty), sweeps, 0.5))
    }

    fn load(&mut self, shop: &Shop, tasks: Range<usize>, sign: f64) {
        for (task, &start) in shop.tree.tasks[tasks.clone()].iter().zip(&self.starts[tasks]) {
            if let Some(machine) = task.machine {
                self.rooms.take(machine, start, task.time, sign * task.probability);
            }
        }
    }

    /// Adds to `row` what drift and overload cost a task that starts at `earliest`, one period later, and so on.
    fn surcharge(&self, shop: &Shop, number: usize, earliest: Time, row: &mut [f64], sums: &mut Vec<f64>) {
        let task = shop.tree.tasks[number];
        let Some(machine) = task.machine.filter(|_| earliest < self.rooms.horizon as Time) else { return };
        let rooms = &self.rooms.of(machine)[earliest as usize..];
        let periods = &self.periods[machine * self.rooms.horizon + earliest as usize..];
        let penalty = self.penalty;
        let seated = f64::from(shop.lanes(number).count() > 1);
        let mut total = 0.0;
        sums.clear();
        sums.push(0.0);
        sums.extend(rooms.iter().zip(periods).take(row.len().saturating_add(task.time as usize)).map(
            |(&room, period)| {
                // Room that has a price should not stay empty, so using it earns some of the price back.
                let fits = lesser(task.probability, greater(room, 0.0));
                total += task.probability * period.drift + penalty * (task.probability - fits)
                    - fits * lesser(penalty, period.price + seated * period.seat);
                total
            },
        ));
        for (delay, (cell, before)) in row.iter_mut().zip(&*sums).enumerate() {
            *cell += sums.get(delay + task.time as usize).unwrap_or(&total) - before;
        }
    }

    /// The table of a second attempt, whose steps start at `earliest` if they have no delay.
    fn second_attempt(
        &self,
        shop: &Shop,
        attempt: &Attempt,
        earliest: impl Fn(usize) -> Time,
        prices: &mut PriceSums<'_>,
        sums: &mut Vec<f64>,
    ) -> Chain {
        let job = &shop.tree.shop.jobs[attempt.job];
        let steps = attempt.tasks.len();
        let width = (self.rooms.horizon as Time - earliest(0)).max(0) as usize + 1;
        let finish = |delay: Time| attempt.finishes * job.tardiness_cost(earliest(steps) + delay);
        Chain::solve(steps, width, finish, |step, row| {
            let task = attempt.tasks.start + step;
            if let Some(machine) = shop.tree.tasks[task].machine {
                prices.add_windows(machine, (earliest(step), earliest(step + 1)), attempt.finishes, row);
            }
            self.surcharge(shop, task, earliest(step), row, sums);
        })
    }

    /// Takes a job off the machines, and puts its attempts back one by one, each at its least cost.
    fn route(&mut self, shop: &Shop, job: usize, prices: &mut PriceSums<'_>) {
        let tree = &shop.tree;
        let sums = &mut Vec::new();
        if self.placed {
            self.load(shop, tree.tasks_of(job), -1.0);
        }
        let outlook = shop.outlook(job, prices);
        for attempt in tree.attempts(job) {
            let first = attempt.tasks.start;
            let from = tree.tasks[first].operation;
            let lag = tree.ready(first, &self.starts) - outlook.earliest[from];
            let earliest = |step: usize| outlook.earliest[from + step] + lag;
            let chain = if attempt.after.is_none() {
                shop.first_attempt(job, shop.delays(job), &outlook, prices, |task, at, row| {
                    self.surcharge(shop, task, at, row, sums)
                })
            } else {
                self.second_attempt(shop, attempt, earliest, prices, sums)
            };
            for (step, delay) in chain.delays(0, 0).enumerate() {
                self.starts[first + step] = earliest(step) + delay;
            }
            self.load(shop, attempt.tasks.clone(), 1.0);
        }
    }
}

impl Sweep for ShopSweep {
    fn resolve(&mut self, penalty: f64, random: &mut Random) -> bool {
        let shop = self.shop.clone();
        let multipliers = std::mem::take(&mut self.multipliers);
        if self.waiting.is_empty() {
            self.waiting.extend(0..shop.tree.shop.jobs.len());
            self.waiting.shuffle(random);
        }
        let mut prices = PriceSums::new(shop.timeline, &multipliers);
        self.penalty = penalty;
        while self.work < ROUND / 2
            && let Some(job) = self.waiting.pop()
        {
            self.route(&shop, job, &mut prices);
            self.work += shop.tree.tasks_of(job).len() as u64 * (60 + 4 * self.rooms.horizon as u64);
        }
        self.multipliers = multipliers;
        self.waiting.is_empty()
    }

    fn drift(&mut self, step: f64, random: &mut Random) -> u32 {
        let rooms = (0..self.shop.tree.shop.machines.len()).flat_map(|machine| self.rooms.of(machine));
        let mut overloaded = 0;
        for (period, &room) in self.periods.iter_mut().zip(rooms) {
            // A period gets cheaper only if it could hold another whole job.
            let push = if (0.0..1.0).contains(&room) { 0.0 } else { -room.clamp(-1.0, 1.0) };
            let change = if push == 0.0 { 0.0 } else { step * push * random.random_range(0.5..1.5) };
            period.drift = (period.drift + change).max(-period.price - period.seat);
            overloaded += u32::from(room < 0.0);
        }
        self.placed = true;
        overloaded
    }
}
