//! Why an assignment is infeasible, in its own words.

use super::Assignment;
use crate::model::wording::listed;

impl Assignment {
    /// The rows are those of [`problem`](Self::problem): the jobs, and then the machines.
    pub(super) fn explain(&self, rows: &[usize]) -> Option<String> {
        let (jobs, machines) = rows.split_at(rows.partition_point(|&row| row < self.jobs));
        let machines: Vec<usize> = machines.iter().map(|row| row - self.jobs).collect();
        if machines.last().is_some_and(|&machine| machine >= self.machines()) {
            return None;
        }
        let size = |job: usize, machine: usize| self.sizes[machine * self.jobs + job];
        let least = |&job: &usize| {
            (0..self.machines()).map(|machine| size(job, machine)).fold(f64::INFINITY, f64::min)
        };
        let need: f64 = jobs.iter().map(least).sum();
        let room: f64 = self.capacities.iter().sum();
        let names = listed(jobs.iter().map(|&job| self.job_name(job)));
        // Sums of decimals carry rounding errors that nobody wants to read.
        let [need, room] = [need, room].map(|sum| (sum * 1e6).round() / 1e6);
        Some(match (jobs, &machines[..]) {
            ([], [machine]) => {
                format!("Machine {} is overloaded even with no job.", self.machine_name(*machine))
            }
            ([], _) => return None,
            ([_], _) => format!("Job {names} fits on no machine."),
            _ if need > room => {
                format!("Jobs {names} need at least {need} together, and all machines together have {room}.")
            }
            _ => format!("Jobs {names} cannot all be placed within the machines' capacities."),
        })
    }
}
