//! The moves on a shop's schedule: wish some tasks earlier or later, and place everything again.

use std::ops::Range;
use std::sync::Arc;

use rand::Rng;

use super::cycles::ShopSweep;
use super::family::Shop;
use super::placer::Rooms;
use super::tuning::TUNING;
use super::{Tree, to_starts};
use crate::heuristics::penalty::Cycle;
use crate::heuristics::{CoolingSchedule, Landscape};
use crate::structures::schedule::{MOST_TABLE_CELLS, Time};
use crate::work::Random;

/// The start that is wished for a task. Wishes sort by their starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wish {
    start: Time,
    task: u32,
}

pub struct Shifting {
    shop: Arc<Shop>,
    rooms: Rooms,
    starts: Vec<Time>,
    cost: f64,
    /// The tasks by their starts.
    order: Vec<u32>,
    wishes: Vec<Time>,
    trial_order: Vec<u32>,
    trial: Vec<Time>,
    cycle: Option<(Cycle, ShopSweep)>,
    /// The length of the next cycle.
    sweeps: u64,
    mean_time: f64,
}

impl Shifting {
    pub fn new(shop: Arc<Shop>) -> Self {
        let starts = shop.first_starts.clone();
        Self {
            rooms: Rooms::new(&shop.tree, shop.horizon),
            cost: shop.tree.cost(&starts),
            order: shop.tree.by_start(&starts),
            wishes: starts.clone(),
            trial_order: Vec::new(),
            trial: starts.clone(),
            starts,
            cycle: None,
            sweeps: TUNING.first_sweeps,
            mean_time: shop.tree.mean_time(),
            shop,
        }
    }

    /// Places the tasks in the trial's order, and keeps the result if it costs at most `limit`.
    fn try_order(&mut self, kept: usize, limit: f64) {
        let tree = &self.shop.tree;
        self.trial.copy_from_slice(&self.starts);
        if !tree.place(&self.trial_order, kept, &mut self.rooms, &mut self.trial) {
            return;
        }
        let cost = tree.cost(&self.trial);
        if cost <= limit && self.trial != self.starts {
            std::mem::swap(&mut self.starts, &mut self.trial);
            std::mem::swap(&mut self.order, &mut self.trial_order);
            self.order.sort_by_key(|&task| self.starts[task as usize]);
            self.wishes.copy_from_slice(&self.starts);
            self.cost = cost;
        }
    }

    /// Makes a job's wishes keep its order. Second attempts follow the shift that their failure now falls in.
    fn settle(tree: &Tree, job: usize, starts: &[Time], wishes: &mut [Time]) {
        for attempt in tree.attempts(job) {
            let first = attempt.tasks.start;
            let lag = if attempt.after.is_some() {
                tree.ready(first, wishes) - tree.ready(first, starts)
            } else {
                0
            };
            for task in attempt.tasks.clone() {
                let wish = if lag == 0 {
                    wishes[task]
                } else {
                    (wishes[task] + lag).min(tree.ready(task, wishes) + tree.shop.shift)
                };
                wishes[task] = wish.max(tree.ready(task, wishes));
            }
        }
    }

    /// Moves one task, and those before it as far as they are in its way.
    fn shift(&mut self, task: usize, by: Time) {
        let tree = &self.shop.tree;
        self.wishes[task] += by;
        for before in (tree.attempts[tree.tasks[task].attempt].tasks.start..task).rev() {
            self.wishes[before] = self.wishes[before].min(self.wishes[before + 1] - tree.tasks[before].time);
        }
    }

    /// Moves all these tasks alike.
    fn shift_all(&mut self, tasks: Range<usize>, by: Time) {
        for task in tasks {
            self.wishes[task] += by;
        }
    }

    /// Trades places with another job that uses the same machine, about `distance` periods later.
    /// Returns that job, if there is one.
    fn trade_places(
        &mut self,
        tree: &Tree,
        job: usize,
        distance: Time,
        random: &mut Random,
    ) -> Option<usize> {
        let first = tree.attempts(job)[0].tasks.clone();
        let task = random.random_range(first.clone());
        let is_rival = |&other: &usize| {
            let candidate = &tree.tasks[other];
            let attempt = &tree.attempts[candidate.attempt];
            candidate.machine == tree.tasks[task].machine && attempt.after.is_none() && attempt.job != job
        };
        let earliest = self.starts[task] + distance - 1;
        let from = self.order.partition_point(|&other| self.starts[other as usize] < earliest);
        let other = self.order[from..].iter().map(|&other| other as usize).find(is_rival)?;
        let attempt = &tree.attempts[tree.tasks[other].attempt];
        let lag = self.starts[other] - self.starts[task];
        if random.random() {
            self.shift_all(first, lag);
            self.shift_all(attempt.tasks.clone(), -lag);
        } else {
            self.shift(task, lag);
            self.shift(other, -lag);
        }
        Some(attempt.job)
    }

    /// Changes some wishes, and returns the jobs that they belong to.
    fn wish(&mut self, random: &mut Random) -> [usize; 2] {
        let shop = self.shop.clone();
        let tree = &shop.tree;
        let job = random.random_range(0..tree.shop.jobs.len());
        let attempts = tree.attempts(job);
        let first = attempts[0].tasks.clone();
        let reach = self.mean_time * 8f64.powf(random.random());
        let by = random.random_range(1..=reach as Time + 1) * if random.random() { 1 } else { -1 };
        match random.random_range(0..10) {
            0..3 => self.shift(random.random_range(first), by),
            3..5 => self.shift_all(first, by),
            5..7 if attempts.len() > 1 => {
                let attempt = &attempts[random.random_range(1..attempts.len())];
                self.shift_all(attempt.tasks.clone(), by);
            }
            _ => return [job, self.trade_places(tree, job, by.abs(), random).unwrap_or(job)],
        }
        [job; 2]
    }

    /// Makes the trial's order: the `moved` tasks by their wishes, merged with the others by their starts.
    fn merge_into_order(&mut self, moved: &[Wish], is_moved: impl Fn(usize) -> bool) {
        let mut waiting = moved.iter().peekable();
        self.trial_order.clear();
        for &task in self.order.iter().filter(|&&task| !is_moved(task as usize)) {
            while let Some(wish) = waiting.next_if(|wish| wish.start <= self.starts[task as usize]) {
                self.trial_order.push(wish.task);
            }
            self.trial_order.push(task);
        }
        self.trial_order.extend(waiting.map(|wish| wish.task));
    }
}

impl Landscape for Shifting {
    fn cooling_schedule(&self) -> CoolingSchedule {
        let tree = &self.shop.tree;
        let temperature = TUNING.temperature * tree.mean_delay_cost();
        CoolingSchedule {
            hot: temperature,
            cold: temperature,
            moves: TUNING.moves_per_job * tree.shop.jobs.len() as f64,
            growth: 1.0,
            work: tree.tasks.len() as u64 * (15 + self.mean_time as u64) + tree.scanned() as u64 / 4,
        }
    }

    fn build(&mut self, multipliers: &[f64], random: &mut Random) -> (u64, bool) {
        let tree = &self.shop.tree;
        let horizon = self.shop.timeline.horizon() as f64;
        // A cycle cannot stop within a job, so a shop with too large a job gets no cycles.
        let is_too_large = |job: usize| tree.tasks_of(job).len() as f64 * horizon > MOST_TABLE_CELLS as f64;
        if self.cycle.is_none() && (0..tree.shop.jobs.len()).any(is_too_large) {
            return (0, true);
        }
        let (mut cycle, mut sweep) = self.cycle.take().unwrap_or_else(|| {
            let (sweep, schedule) = ShopSweep::new(&self.shop, multipliers, self.sweeps);
            self.sweeps = (2 * self.sweeps).min(TUNING.most_sweeps);
            (Cycle::new(schedule), sweep)
        });
        // A cycle's first sweep replaces the schedule that was there before it.
        let limit = if sweep.placed { self.cost } else { f64::INFINITY };
        if cycle.advance(&mut sweep, random).is_some() {
            self.trial_order = self.shop.tree.by_start(&sweep.starts);
            self.try_order(0, limit);
        }
        let work = std::mem::take(&mut sweep.work);
        self.cycle = (!cycle.has_ended()).then_some((cycle, sweep));
        (work, self.cycle.is_none())
    }

    fn adopt(&mut self, values: &[f64]) {
        self.trial_order = self.shop.tree.by_start(&to_starts(values));
        self.try_order(0, f64::INFINITY);
    }

    fn step(&mut self, tolerance: f64, random: &mut Random) {
        let [job, other] = self.wish(random);
        let jobs = &[job, other][..if job == other { 1 } else { 2 }];
        let tree = &self.shop.tree;
        for &job in jobs {
            Self::settle(tree, job, &self.starts, &mut self.wishes);
        }

        // Whole jobs are taken out and put back, so that their tasks keep their order among equal wishes.
        let spans = [job, other].map(|job| tree.tasks_of(job));
        let tasks = jobs.iter().flat_map(|&job| tree.tasks_of(job));
        let mut moved: Vec<Wish> =
            tasks.map(|task| Wish { start: self.wishes[task], task: task as u32 }).collect();
        let changes_from = |wish: &Wish| {
            let start = self.starts[wish.task as usize];
            (wish.start != start).then(|| wish.start.min(start))
        };
        let Some(first_change) = moved.iter().filter_map(changes_from).min() else { return };
        moved.sort_unstable();
        self.merge_into_order(&moved, |task| spans.iter().any(|span| span.contains(&task)));

        let kept = self.trial_order.partition_point(|&task| self.wishes[task as usize] < first_change);
        for wish in &moved {
            self.wishes[wish.task as usize] = self.starts[wish.task as usize];
        }
        self.try_order(kept, self.cost + tolerance);
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    fn values(&self) -> Vec<f64> {
        self.starts.iter().map(|&start| start as f64).collect()
    }
}
