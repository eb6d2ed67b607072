//! The checker of a job shop's own rules.

use super::{Kind, Tree};
use crate::model::numeric::NOISE;
use crate::structures::schedule::Time;

/// A load on a machine from some moment on.
#[derive(Clone, Copy)]
pub struct Load {
    pub from: Time,
    pub amount: f64,
}

impl Tree {
    fn name(&self, task: usize) -> String {
        let attempt = &self.attempts[self.tasks[task].attempt];
        let when = match attempt.kind {
            Kind::First => String::new(),
            Kind::Rework(failed) => format!(", in the rework after operation {} fails,", failed + 1),
            Kind::Scrap(failed) => format!(", in the restart after operation {} fails,", failed + 1),
        };
        format!(
            "operation {} of job {}{when}",
            self.tasks[task].operation + 1,
            self.shop.jobs[attempt.job].name
        )
    }

    /// For each machine, the moments at which the load of the `chosen` tasks changes, and the load from then on.
    pub(super) fn loads(&self, starts: &[Time], chosen: impl Fn(usize) -> bool) -> Vec<Vec<Load>> {
        let mut changes = vec![Vec::new(); self.shop.machines.len()];
        for (number, task) in self.tasks.iter().enumerate().filter(|&(number, _)| chosen(number)) {
            if let Some(machine) = task.machine {
                let start = starts[number];
                changes[machine].push(Load { from: start, amount: task.probability });
                changes[machine].push(Load { from: start + task.time, amount: -task.probability });
            }
        }
        let profile = |mut changes: Vec<Load>| {
            changes.sort_unstable_by_key(|change| change.from);
            let mut amount = 0.0;
            let after = |simultaneous: &[Load]| {
                amount += simultaneous.iter().map(|change| change.amount).sum::<f64>();
                Load { from: simultaneous[0].from, amount }
            };
            changes.chunk_by(|a, b| a.from == b.from).map(after).collect()
        };
        changes.into_iter().map(profile).collect()
    }

    /// The schedule's cost, or the first rule that it breaks.
    pub(super) fn check(&self, starts: &[Time]) -> Result<f64, String> {
        for (task, &start) in starts.iter().enumerate() {
            let ready = self.ready(task, starts);
            if start < ready {
                return Err(format!(
                    "{} starts at {start}, but cannot start before {ready}",
                    self.name(task)
                ));
            }
        }
        for (machine, loads) in self.shop.machines.iter().zip(self.loads(starts, |_| true)) {
            let capacity = f64::from(machine.capacity);
            if let Some(overload) = loads.iter().find(|load| load.amount > capacity + NOISE) {
                let period = overload.from;
                let load = (overload.amount * 1e9).round() / 1e9;
                return Err(format!(
                    "machine {} has a load of {load} in period {period}, but a capacity of {capacity}",
                    machine.name
                ));
            }
        }
        Ok(self.cost(starts))
    }
}
