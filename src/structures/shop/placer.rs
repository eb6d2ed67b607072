//! Repair: from wished starts to a schedule. Tasks are placed in the order of their wishes, each at the
//! earliest moment at which its machine has room.

use super::{MOST_PERIODS, Tree};
use crate::model::numeric::NOISE;
use crate::structures::schedule::Time;

/// The capacity that each machine has left in each period up to a horizon.
#[derive(Clone, Debug)]
pub struct Rooms {
    pub horizon: usize,
    left: Vec<f64>,
    /// For each machine, the periods from here on are untouched.
    touched: Vec<usize>,
}

impl Rooms {
    pub(super) fn new(tree: &Tree, horizon: Time) -> Self {
        let machines = &tree.shop.machines;
        let horizon = horizon as usize;
        let mut rooms = Self {
            horizon,
            left: vec![0.0; machines.len() * horizon],
            touched: vec![horizon; machines.len()],
        };
        rooms.clear(tree);
        rooms
    }

    pub(super) fn clear(&mut self, tree: &Tree) {
        for (number, (machine, touched)) in tree.shop.machines.iter().zip(&mut self.touched).enumerate() {
            let capacity = f64::from(machine.capacity) + 0.5 * NOISE;
            self.left[number * self.horizon..][..std::mem::take(touched)].fill(capacity);
        }
    }

    pub fn of(&self, machine: usize) -> &[f64] {
        &self.left[machine * self.horizon..][..self.horizon]
    }

    #[inline(always)]
    pub fn take(&mut self, machine: usize, start: Time, time: Time, amount: f64) {
        let end = (start + time).min(self.horizon as Time) as usize;
        let periods = &mut self.left[machine * self.horizon..][start.min(end as Time) as usize..end];
        for left in periods {
            *left -= amount;
        }
        self.touched[machine] = self.touched[machine].max(end);
    }

    #[inline(always)]
    fn earliest(&self, machine: usize, ready: Time, time: Time, amount: f64) -> Option<Time> {
        let mut start = ready;
        for (period, &left) in (ready..).zip(self.of(machine).get(usize::try_from(ready).ok()?..)?) {
            start = if left < amount { period + 1 } else { start };
            if period + 1 - start == time {
                return Some(start);
            }
        }
        None
    }
}

impl Tree {
    /// Places the tasks of `order`, in which each comes after those that it waits for. The first `kept` stay
    /// where they are. Returns false if the horizon is too short.
    pub(super) fn place(&self, order: &[u32], kept: usize, rooms: &mut Rooms, starts: &mut [Time]) -> bool {
        rooms.clear(self);
        for (position, &number) in order.iter().enumerate() {
            let number = number as usize;
            let task = self.tasks[number];
            if position >= kept {
                let ready = self.ready(number, starts);
                let found = task.machine.map_or(Some(ready), |machine| {
                    rooms.earliest(machine, ready, task.time, task.probability)
                });
                let Some(start) = found else { return false };
                starts[number] = start;
            }
            if let Some(machine) = task.machine {
                rooms.take(machine, starts[number], task.time, task.probability);
            }
        }
        true
    }

    /// About how many periods a placing looks at, at most: each task passes all the work on its machine.
    pub(super) fn scanned(&self) -> f64 {
        #[derive(Clone, Default)]
        struct Demand {
            tasks: f64,
            periods: f64,
        }
        let mut demands = vec![Demand::default(); self.shop.machines.len()];
        for task in &self.tasks {
            let Some(machine) = task.machine else { continue };
            let capacity = f64::from(self.shop.machines[machine].capacity);
            demands[machine].tasks += 1.0;
            demands[machine].periods += task.probability * task.time as f64 / capacity;
        }
        demands.iter().map(|demand| demand.tasks * demand.periods).sum()
    }

    /// The tasks by their starts. Among equals, a task comes after those that it waits for.
    pub(super) fn by_start(&self, starts: &[Time]) -> Vec<u32> {
        let mut order: Vec<u32> = (0..starts.len() as u32).collect();
        order.sort_unstable_by_key(|&task| (starts[task as usize], task));
        order
    }

    /// A first schedule, job by job in the order of the due dates. Nothing if it would pass the limit on periods.
    pub(super) fn first_schedule(&self) -> Option<Vec<Time>> {
        let mut jobs: Vec<usize> = (0..self.shop.jobs.len()).collect();
        jobs.sort_by_key(|&job| self.shop.jobs[job].due.max(self.shop.jobs[job].release));
        let firsts = jobs.iter().flat_map(|&job| self.attempts(job)[0].tasks.clone());
        let seconds = jobs.iter().flat_map(|&job| self.attempts(job)[0].tasks.end..self.tasks_of(job).end);
        let order: Vec<u32> = firsts.chain(seconds).map(|task| task as u32).collect();
        let mut starts = vec![0; order.len()];
        let longest = (MOST_PERIODS / 2 / self.shop.machines.len().max(1)) as Time;
        let horizons = [longest / 4096, longest / 256, longest / 16, longest];
        horizons
            .into_iter()
            .any(|horizon| self.place(&order, 0, &mut Rooms::new(self, horizon), &mut starts))
            .then_some(starts)
    }
}
