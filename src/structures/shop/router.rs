//! A job's exact oracle: dynamic programming over its tree of attempts.
//!
//! Starts are counted as delays past the operation's earliest start, and delays never shrink along an attempt.
//! A second attempt's priced cost is its probability times that of a sure one, so one table serves them all.

use super::family::Shop;
use super::{Attempt, Job};
use crate::engine::relaxation::Totals;
use crate::model::numeric::lesser;
use crate::structures::schedule::{PriceSums, Route, Router, Scratch, Slot, Time, Timeline};

/// For each step of a chain and each delay, the least cost of the rest: if the step has that very delay, and if
/// it has at least that one.
pub struct Chain {
    width: usize,
    at: Scratch,
    from: Scratch,
}

impl Chain {
    /// `finish` gives the cost of ending with a delay, and `charge` adds a step's own costs to its row.
    pub fn solve(
        steps: usize,
        width: usize,
        finish: impl Fn(Time) -> f64,
        mut charge: impl FnMut(usize, &mut [f64]),
    ) -> Self {
        let mut at = Scratch::new(steps * width);
        let mut from = Scratch::new((steps + 1) * width);
        for (cell, delay) in from[steps * width..].iter_mut().zip(0..) {
            *cell = finish(delay);
        }
        for step in (0..steps).rev() {
            let (best, next) = from[step * width..][..2 * width].split_at_mut(width);
            let row = &mut at[step * width..][..width];
            row.copy_from_slice(next);
            charge(step, row);
            let mut least = f64::INFINITY;
            for (best, &cell) in best.iter_mut().zip(&*row).rev() {
                least = lesser(least, cell);
                *best = least;
            }
        }
        Self { width, at, from }
    }

    /// Nothing for a delay past the table.
    fn value(&self, step: usize, delay: Time) -> Option<f64> {
        (delay < self.width as Time).then(|| self.from[step * self.width + delay as usize])
    }

    pub fn least(&self) -> f64 {
        self.from[0]
    }

    /// For each step, its least and its longest delay in the chains that cost at most `allowance` more than the best.
    /// The longest is not given if the table ends there.
    pub fn delays_within(&self, allowance: f64) -> impl Iterator<Item = Option<(Time, Option<Time>)>> {
        // What the steps so far cost at least, if the next one has each delay.
        let mut before = vec![0.0; self.width];
        let most = self.least() + allowance;
        let rows = self.at.chunks(self.width).zip(self.from.chunks(self.width).skip(1));
        rows.map(move |(at, rest)| {
            let fits = |&delay: &usize| before[delay] + at[delay] <= most && at[delay].is_finite();
            let least = (0..self.width).find(fits)?;
            let longest = (0..self.width).rfind(fits)?;
            let mut cheapest = f64::INFINITY;
            for (before, (at, rest)) in before.iter_mut().zip(at.iter().zip(rest)) {
                cheapest = if at.is_finite() { lesser(cheapest, *before + at - rest) } else { cheapest };
                *before = cheapest;
            }
            Some((least as Time, (longest + 1 < self.width).then_some(longest as Time)))
        })
    }

    /// The best delays of the steps from `first` on, the earliest among equals.
    pub fn delays(&self, first: usize, mut delay: Time) -> impl Iterator<Item = Time> {
        (first..self.at.len() / self.width).map(move |step| {
            if let Some(least) = self.value(step, delay) {
                let row = &self.at[step * self.width..][delay as usize..self.width];
                delay += row.iter().position(|&cell| cell == least).unwrap_or(0) as Time;
            }
            delay
        })
    }
}

/// A job's earliest starts and its earliest end, and the cost of a sure attempt at the prices.
pub struct Outlook<'a> {
    job: &'a Job,
    pub earliest: Vec<Time>,
    /// With the last of these delays, the job pays no prices.
    pub delays: usize,
    sure: Option<Chain>,
}

impl Outlook<'_> {
    fn finish(&self, delay: Time) -> f64 {
        self.job.tardiness_cost(self.earliest[self.job.operations.len()] + delay)
    }

    /// What a sure attempt costs from an operation on, if that starts at `ready` or later.
    fn sure_cost(&self, operation: usize, ready: Time) -> f64 {
        let delay = ready - self.earliest[operation];
        self.sure.as_ref().and_then(|sure| sure.value(operation, delay)).unwrap_or_else(|| self.finish(delay))
    }
}

impl Shop {
    /// With the last of these delays, a job starts at the horizon. No prices make a longer one pay.
    pub(super) fn delays(&self, job: usize) -> usize {
        (self.timeline.horizon() - self.tree.shop.jobs[job].release).max(0) as usize + 1
    }

    pub(super) fn outlook(&self, number: usize, prices: &mut PriceSums<'_>) -> Outlook<'_> {
        let job = &self.tree.shop.jobs[number];
        let attempts = self.tree.attempts(number);
        let mut earliest = vec![job.release];
        for operation in &job.operations {
            earliest.push(earliest[earliest.len() - 1] + operation.time);
        }
        let lanes = attempts[0].tasks.clone().flat_map(|task| self.lanes(task));
        let priced_until = lanes.map(|(lane, _)| prices.priced_until(lane)).max().unwrap_or(0);
        let delays = (priced_until - job.release).max(0) as usize + 1;
        let mut outlook = Outlook { job, earliest, delays, sure: None };
        let charge = |step: usize, row: &mut [f64]| {
            if let Some(machine) = job.operations[step].machine {
                prices.add_windows(machine, (outlook.earliest[step], outlook.earliest[step + 1]), 1.0, row);
            }
        };
        let sure = (attempts.len() > 1)
            .then(|| Chain::solve(job.operations.len(), delays, |delay| outlook.finish(delay), charge));
        outlook.sure = sure;
        outlook
    }

    /// The table of a job's first attempt, which counts the second attempts that its failures bring about.
    /// `surcharge` may add to the row of each task, given its earliest start.
    pub(super) fn first_attempt(
        &self,
        job: usize,
        width: usize,
        outlook: &Outlook<'_>,
        prices: &mut PriceSums<'_>,
        mut surcharge: impl FnMut(usize, Time, &mut [f64]),
    ) -> Chain {
        let tree = &self.tree;
        let first = &tree.attempts(job)[0];
        let charge = |step: usize, row: &mut [f64]| {
            let number = first.tasks.start + step;
            let start = outlook.earliest[step];
            let end = outlook.earliest[step + 1];
            for (lane, weight) in self.lanes(number) {
                prices.add_windows(lane, (start, end), weight, row);
            }
            surcharge(number, start, row);

            // Delays that end within one shift bring about the same second attempts.
            let fails = tree.tasks[number].probability * tree.shop.defect;
            let rework = tree.shop.rework;
            let mut delay = 0;
            while fails > 0.0 && delay < row.len() {
                let ready = tree.next_shift(end + delay as Time);
                let cost = fails
                    * (rework * outlook.sure_cost(step, ready)
                        + (1.0 - rework) * outlook.sure_cost(0, ready));
                let next = (ready - end + 1).min(row.len() as Time) as usize;
                for cell in &mut row[delay..next] {
                    *cell += cost;
                }
                delay = next;
            }
        };
        Chain::solve(first.tasks.len(), width, |delay| first.finishes * outlook.finish(delay), charge)
    }

    /// The starts of all the job's tasks, given the table of its first attempt.
    pub(super) fn slots(&self, job: usize, outlook: &Outlook<'_>, first: &Chain) -> Vec<Slot> {
        let tree = &self.tree;
        let slot = |(delay, earliest): (Time, &Time)| Slot { start: earliest + delay, option: 0 };
        let mut slots: Vec<Slot> = first.delays(0, 0).zip(&outlook.earliest).map(slot).collect();
        for attempt in tree.attempts(job) {
            let Some((failed, sure)) = attempt.kind.failed().zip(outlook.sure.as_ref()) else { continue };
            let ready = tree.next_shift(slots[failed].start + outlook.job.operations[failed].time);
            let from = tree.tasks[attempt.tasks.start].operation;
            slots.extend(
                sure.delays(from, ready - outlook.earliest[from]).zip(&outlook.earliest[from..]).map(slot),
            );
        }
        slots
    }

    /// The priced lanes that a task loads, and by how much.
    pub(super) fn lanes(&self, number: usize) -> impl Iterator<Item = (usize, f64)> {
        let task = self.tree.tasks[number];
        let is_first = self.tree.attempts[task.attempt].after.is_none();
        let seats = task.machine.and_then(|machine| self.seats[machine]);
        let seat =
            seats.filter(|seats| is_first && task.probability > seats.least).map(|seats| (seats.lane, 1.0));
        task.machine.map(|machine| (machine, task.probability)).into_iter().chain(seat)
    }
}

impl Router for Shop {
    fn timeline(&self) -> Timeline {
        self.timeline
    }

    fn cells(&self, job: usize) -> usize {
        self.tree.attempts(job).len().min(2) * self.tree.shop.jobs[job].operations.len() * self.delays(job)
    }

    fn route(&self, job: usize, prices: &mut PriceSums<'_>) -> Route {
        let outlook = self.outlook(job, prices);
        let first = self.first_attempt(job, outlook.delays, &outlook, prices, |_, _, _| {});
        Route { slots: self.slots(job, &outlook, &first), value: first.least() }
    }

    fn account(&self, job: usize, slots: &[Slot], sign: f64, totals: &mut Totals) {
        let tree = &self.tree;
        let tasks = tree.tasks_of(job);
        let end = |task: usize| slots[task - tasks.start].start + tree.tasks[task].time;
        let cost = |attempt: &Attempt| {
            attempt.finishes * tree.shop.jobs[job].tardiness_cost(end(attempt.tasks.end - 1))
        };
        totals.cost += sign * tree.attempts(job).iter().map(cost).sum::<f64>();
        for (task, slot) in tasks.clone().zip(slots) {
            for (lane, weight) in self.lanes(task) {
                self.timeline.load(&mut totals.activity, lane, (slot.start, end(task)), sign * weight);
            }
        }
    }

    fn visit(&self, job: usize, slots: &[Slot], visit: &mut dyn FnMut(usize, f64)) {
        for (task, slot) in self.tree.tasks_of(job).zip(slots) {
            visit(task, slot.start as f64);
        }
    }
}
