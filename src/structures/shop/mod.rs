//! The job shop with scrap and rework, after Bragin, Wilhelm and Stuber (arXiv 2206.09326).
//!
//! A job's first attempt may fail at any operation, and a second attempt follows each possible failure. Capacity
//! holds in expectation, and the cost is the expected weighted tardiness.

mod check;
mod cycles;
mod family;
mod generate;
mod milp;
mod placer;
mod router;
mod shifting;
mod show;
#[cfg(test)]
mod tests;
mod tuning;
mod windows;

use std::ops::Range;

use crate::structures::schedule::Time;

/// The most operations over all attempts, and the most periods over all machines when one is shared.
pub const MOST_TASKS: usize = 1_000_000;
pub const MOST_PERIODS: usize = 10_000_000;
/// The most periods that one placing of all tasks may have to look at: some tenths of a second.
const MOST_SCANNED: f64 = 3e8;

#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub name: String,
    pub capacity: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operation {
    pub machine: Option<usize>,
    pub time: Time,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    pub name: String,
    pub weight: f64,
    pub release: Time,
    pub due: Time,
    /// At least one.
    pub operations: Vec<Operation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct JobShop {
    pub machines: Vec<Machine>,
    pub jobs: Vec<Job>,
    /// The probability that an operation of a first attempt fails, and that a failed part can be reworked.
    pub defect: f64,
    pub rework: f64,
    /// Second attempts wait for a multiple of this.
    pub shift: Time,
}

impl Job {
    fn tardiness_cost(&self, end: Time) -> f64 {
        self.weight * (end - self.due).max(0) as f64
    }
}

/// Which attempt at a job. A second one names the operation that failed, from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    First,
    Rework(usize),
    Scrap(usize),
}

impl Kind {
    fn failed(self) -> Option<usize> {
        match self {
            Self::First => None,
            Self::Rework(failed) | Self::Scrap(failed) => Some(failed),
        }
    }
}

#[derive(Clone, Debug)]
struct Attempt {
    job: usize,
    kind: Kind,
    tasks: Range<usize>,
    /// The task whose failure it follows.
    after: Option<usize>,
    /// The probability that it is the one that finishes the job.
    finishes: f64,
}

/// One operation of one attempt. The tasks' starts are the decisions.
#[derive(Clone, Copy, Debug)]
struct Task {
    attempt: usize,
    operation: usize,
    /// None too if it takes no time.
    machine: Option<usize>,
    time: Time,
    probability: f64,
}

/// A shop with its attempts listed job by job, each job's first attempt first.
#[derive(Debug)]
struct Tree {
    shop: JobShop,
    attempts: Vec<Attempt>,
    tasks: Vec<Task>,
    attempts_of: Vec<Range<usize>>,
}

impl Tree {
    fn new(shop: JobShop) -> Self {
        let mut attempts = Vec::new();
        let mut tasks = Vec::new();
        let mut attempts_of = Vec::new();
        let reached = |operation: usize| (1.0 - shop.defect).powi(operation as i32);
        for (number, job) in shop.jobs.iter().enumerate() {
            let count = job.operations.len();
            let first_attempt = attempts.len();
            let first_task = tasks.len();
            // Each attempt's kind, the operation that it starts from, and the probability that it finishes the job.
            let first = (Kind::First, 0, reached(count));
            let seconds = (0..count).flat_map(|failed| {
                let fails = reached(failed) * shop.defect;
                [
                    (Kind::Rework(failed), failed, fails * shop.rework),
                    (Kind::Scrap(failed), 0, fails * (1.0 - shop.rework)),
                ]
            });
            let possible_seconds = seconds.filter(|&(_, _, finishes)| finishes > 0.0);
            for (kind, from, finishes) in std::iter::once(first).chain(possible_seconds) {
                let start = tasks.len();
                tasks.extend(job.operations.iter().enumerate().skip(from).map(|(operation, step)| Task {
                    attempt: attempts.len(),
                    operation,
                    machine: step.machine.filter(|_| step.time > 0),
                    time: step.time,
                    probability: if kind == Kind::First { reached(operation) } else { finishes },
                }));
                let after = kind.failed().map(|failed| first_task + failed);
                attempts.push(Attempt { job: number, kind, tasks: start..tasks.len(), after, finishes });
            }
            attempts_of.push(first_attempt..attempts.len());
        }
        Self { shop, attempts, tasks, attempts_of }
    }

    fn attempts(&self, job: usize) -> &[Attempt] {
        &self.attempts[self.attempts_of[job].clone()]
    }

    fn tasks_of(&self, job: usize) -> Range<usize> {
        let attempts = self.attempts(job);
        attempts[0].tasks.start..attempts[attempts.len() - 1].tasks.end
    }

    /// The first start of a shift at or after `moment`, which is not negative.
    fn next_shift(&self, moment: Time) -> Time {
        (moment + self.shop.shift - 1) / self.shop.shift * self.shop.shift
    }

    /// The earliest start of a task, given the starts of those that come before it.
    #[inline(always)]
    fn ready(&self, task: usize, starts: &[Time]) -> Time {
        let attempt = &self.attempts[self.tasks[task].attempt];
        let end = |task: usize| starts[task] + self.tasks[task].time;
        match attempt.after {
            _ if task > attempt.tasks.start => end(task - 1),
            Some(failed) => self.next_shift(end(failed)),
            None => self.shop.jobs[attempt.job].release,
        }
    }

    fn end(&self, attempt: &Attempt, starts: &[Time]) -> Time {
        starts[attempt.tasks.end - 1] + self.tasks[attempt.tasks.end - 1].time
    }

    fn cost(&self, starts: &[Time]) -> f64 {
        let expected_cost = |attempt: &Attempt| {
            attempt.finishes * self.shop.jobs[attempt.job].tardiness_cost(self.end(attempt, starts))
        };
        self.attempts.iter().map(expected_cost).sum()
    }

    /// An attempt as it stands in the names of columns: `3`, `3_rework2` or `3_scrap2`.
    fn label(&self, attempt: &Attempt) -> String {
        match attempt.kind {
            Kind::First => format!("{}", attempt.job + 1),
            Kind::Rework(failed) => format!("{}_rework{}", attempt.job + 1, failed + 1),
            Kind::Scrap(failed) => format!("{}_scrap{}", attempt.job + 1, failed + 1),
        }
    }

    fn task_label(&self, task: usize) -> String {
        format!("{}_{}", self.label(&self.attempts[self.tasks[task].attempt]), self.tasks[task].operation + 1)
    }

    fn mean_time(&self) -> f64 {
        let mut time = 0.0;
        let mut count = 0.0;
        for task in self.tasks.iter().filter(|task| task.machine.is_some()) {
            time += task.probability * task.time as f64;
            count += task.probability;
        }
        if count > 0.0 { time / count } else { 1.0 }
    }

    /// What it typically costs to delay a late job by one operation.
    fn mean_delay_cost(&self) -> f64 {
        self.mean_weight() * self.mean_time()
    }

    fn mean_weight(&self) -> f64 {
        let mean = self.shop.jobs.iter().map(|job| job.weight).sum::<f64>() / self.shop.jobs.len() as f64;
        if mean > 0.0 { mean } else { 1.0 }
    }
}

fn to_starts(values: &[f64]) -> Vec<Time> {
    values.iter().map(|&value| value as Time).collect()
}
