//! Random shops.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::{Job, JobShop, Machine, Operation};
use crate::structures::schedule::Time;
use crate::work::Random;

/// The length of a shift in the papers' instances.
const SHIFT: Time = 18;

impl JobShop {
    /// Each job visits up to five machines, for one to five periods each. Machines hold up to `capacity` jobs, and
    /// due dates are so tight that most jobs are a little late. The same arguments give the same shop.
    pub fn generate(
        machines: usize,
        jobs: usize,
        capacity: u32,
        (defect, rework): (f64, f64),
        seed: u64,
    ) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let machine = |number: usize| Machine {
            name: format!("M{}", number + 1),
            capacity: random.random_range(capacity.div_ceil(2)..=capacity),
        };
        let machines: Vec<Machine> = (0..machines).map(machine).collect();
        let visits = machines.len().min(5);
        let busy = (3 * visits as u64 * jobs as u64
            / machines.iter().map(|machine| u64::from(machine.capacity)).sum::<u64>())
            as Time;
        let mut route: Vec<usize> = (0..machines.len()).collect();
        let job = |number: usize| {
            let (visited, _) = route.partial_shuffle(random, visits);
            let operations: Vec<Operation> = visited
                .iter()
                .map(|&machine| Operation { machine: Some(machine), time: random.random_range(1..=5) })
                .collect();
            let due = operations.iter().map(|operation| operation.time).sum::<Time>()
                + random.random_range(0..=busy * 2 / 3);
            Job {
                name: format!("J{}", number + 1),
                weight: f64::from(random.random_range(1..=3)),
                release: 0,
                due,
                operations,
            }
        };
        Self { jobs: (0..jobs).map(job).collect(), machines, defect, rework, shift: SHIFT }
    }
}
