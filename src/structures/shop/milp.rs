//! The time-indexed MILP: a binary for each period in which a task on a machine may start.

use super::{Job, MOST_PERIODS, Tree};
use crate::engine::{Milp, Problem};
use crate::model::{Decomposition, Model};
use crate::structures::schedule::{Time, within_milp_limit};

/// A MILP whose horizon is sure to be long enough is preferred while it has at most this many binaries.
const MOST_SAFE_BINARIES: usize = 50_000;

/// The terms of one row: columns and their coefficients.
type Terms = Vec<(usize, f64)>;

impl Tree {
    /// Some optimal schedule ends by then: in one with no needless delay, the shop stands still only to wait
    /// for a release or for a shift.
    pub(super) fn safe_horizon(&self) -> Time {
        let release = self.shop.jobs.iter().map(|job| job.release).max().unwrap_or(0);
        let waits = |job: &Job| {
            if self.shop.defect > 0.0 { job.operations.len() as Time * (self.shop.shift - 1) } else { 0 }
        };
        release
            + self.tasks.iter().map(|task| task.time).sum::<Time>()
            + self.shop.jobs.iter().map(waits).sum::<Time>()
    }

    /// The horizon for the search and the MILP, given the makespan of a first schedule.
    ///
    /// Short of the safe one, the MILP proves no bound, since a longer schedule could be cheaper.
    pub(super) fn horizon(&self, makespan: Time) -> Time {
        let safe = self.safe_horizon();
        let longest = (MOST_PERIODS / self.shop.machines.len().max(1)) as Time;
        let small = safe as f64 * self.tasks.len() as f64 <= MOST_SAFE_BINARIES as f64;
        if small { safe } else { safe.min(makespan + makespan / 2 + self.shop.shift) }.min(longest)
    }

    pub(super) fn milp(&self, mut model: Model, horizon: Time) -> Result<Milp, String> {
        let busy = self.tasks.iter().filter(|task| task.machine.is_some());
        within_milp_limit(busy.map(|task| (task.time + 2) as f64 * horizon as f64).sum())?;
        let mut earliest = vec![0; self.tasks.len()];
        let mut decomposition = Decomposition::new();
        let mut loads = vec![Vec::new(); self.shop.machines.len() * horizon as usize];
        for job in 0..self.shop.jobs.len() {
            let first_row = model.row_count();
            for number in self.tasks_of(job) {
                earliest[number] = self.ready(number, &earliest);
                model.lower[number] = earliest[number] as f64;
                model.upper[number] = self.safe_horizon() as f64;
                self.add_start_binaries(number, earliest[number], horizon, &mut model, &mut loads);
            }
            self.add_order_rows(job, &mut model);
            decomposition.blocks.push((first_row..model.row_count()).collect());
        }
        self.add_capacity_rows(loads, horizon, &mut model);
        let problem = Problem::new(model).with_decomposition(decomposition);
        Ok(Milp { problem, complete: horizon >= self.safe_horizon() })
    }

    /// Adds a binary for each start that a task on a machine may have, and enters it in the `loads` of its periods.
    fn add_start_binaries(
        &self,
        number: usize,
        earliest: Time,
        horizon: Time,
        model: &mut Model,
        loads: &mut [Terms],
    ) {
        let task = self.tasks[number];
        let Some(machine) = task.machine else { return };
        let label = self.task_label(number);
        let first = model.column_count();
        let starts = earliest..=horizon - task.time;
        for start in starts.clone() {
            let column = model.add_binary(format_args!("at_{label}_{start}"), 0.0).index();
            for terms in &mut loads[machine * horizon as usize + start as usize..][..task.time as usize] {
                terms.push((column, task.probability));
            }
        }
        let once = (first..model.column_count()).map(|column| (column, 1.0));
        model.push_row(format_args!("once_{label}"), once, (1.0, 1.0));
        let when =
            (first..).zip(starts).map(|(column, start)| (column, start as f64)).chain([(number, -1.0)]);
        model.push_row(format_args!("when_{label}"), when, (0.0, 0.0));
    }

    /// `loads` has the terms of each period, machine by machine.
    fn add_capacity_rows(&self, loads: Vec<Terms>, horizon: Time, model: &mut Model) {
        for (index, terms) in loads.into_iter().enumerate().filter(|(_, terms)| !terms.is_empty()) {
            let machine = index / horizon as usize;
            let period = index % horizon as usize;
            let capacity = f64::from(self.shop.machines[machine].capacity);
            model.push_row(
                format_args!("capacity_{}_{period}", machine + 1),
                terms,
                (f64::NEG_INFINITY, capacity),
            );
        }
    }

    /// Adds the order of a job's tasks, its waits for shifts, and its tardiness.
    fn add_order_rows(&self, job: usize, model: &mut Model) {
        let Job { weight, due, .. } = self.shop.jobs[job];
        let shift = self.shop.shift as f64;
        let at_least = |least: Time| (least as f64, f64::INFINITY);
        for attempt in self.attempts(job) {
            let label = self.label(attempt);
            let last = attempt.tasks.end - 1;
            if let Some(failed) = attempt.after {
                let index = model.add_integer(format_args!("shift_{label}"), 0.0, 0.0..).index();
                model.push_row(
                    format_args!("found_{label}"),
                    [(index, shift), (failed, -1.0)],
                    at_least(self.tasks[failed].time),
                );
                model.push_row(
                    format_args!("again_{label}"),
                    [(attempt.tasks.start, 1.0), (index, -shift)],
                    at_least(0),
                );
            }
            for task in attempt.tasks.start..last {
                let name = format!("order_{}", self.task_label(task + 1));
                model.push_row(name, [(task + 1, 1.0), (task, -1.0)], at_least(self.tasks[task].time));
            }
            let late =
                model.add_continuous(format_args!("late_{label}"), attempt.finishes * weight, 0.0..).index();
            model.push_row(
                format_args!("due_{label}"),
                [(late, 1.0), (last, -1.0)],
                at_least(self.tasks[last].time - due),
            );
        }
    }

    pub(super) fn auxiliaries(&self, starts: &[Time]) -> Vec<(String, f64)> {
        let busy = (0..starts.len()).filter(|&task| self.tasks[task].machine.is_some());
        let mut values: Vec<_> =
            busy.map(|task| (format!("at_{}_{}", self.task_label(task), starts[task]), 1.0)).collect();
        for attempt in &self.attempts {
            let label = self.label(attempt);
            let late = self.end(attempt, starts) - self.shop.jobs[attempt.job].due;
            let shift = self.ready(attempt.tasks.start, starts) / self.shop.shift;
            if attempt.after.is_some() {
                values.push((format!("shift_{label}"), shift as f64));
            }
            values.push((format!("late_{label}"), late.max(0) as f64));
        }
        values
    }
}
