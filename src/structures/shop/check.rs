//! The checker of a job shop's own rules.

use super::{Kind, Tree};
use crate::structures::schedule::Time;

/// How far the probabilities on a machine may add up past its capacity: rounding, and no more.
pub const LOAD_TOLERANCE: f64 = 1e-9;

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
    pub(super) fn loads(&self, starts: &[Time], chosen: impl Fn(usize) -> bool) -> Vec<Vec<(Time, f64)>> {
        let mut changes = vec![Vec::new(); self.shop.machines.len()];
        for (number, task) in self.tasks.iter().enumerate().filter(|task| chosen(task.0)) {
            if let Some(machine) = task.machine {
                let start = starts[number];
                changes[machine].extend([(start, task.probability), (start + task.time, -task.probability)]);
            }
        }
        let profile = |mut changes: Vec<(Time, f64)>| {
            changes.sort_unstable_by_key(|change| change.0);
            let mut load = 0.0;
            let after = |moment: &[(Time, f64)]| {
                load += moment.iter().map(|change| change.1).sum::<f64>();
                (moment[0].0, load)
            };
            changes.chunk_by(|a, b| a.0 == b.0).map(after).collect()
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
            if let Some((period, load)) = loads.iter().find(|load| load.1 > capacity + LOAD_TOLERANCE) {
                let load = (load * 1e9).round() / 1e9;
                return Err(format!(
                    "machine {} has a load of {load} in period {period}, but a capacity of {capacity}",
                    machine.name
                ));
            }
        }
        Ok(self.cost(starts))
    }
}
