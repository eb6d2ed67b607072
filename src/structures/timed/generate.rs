//! Random instances after the paper's Example 2, which does not give its costs, times or closing times.
//!
//! With `open` at 86 the optima are about the paper's costs.

use rand::{Rng, SeedableRng};

use super::{Job, Machine, Offer, TimedAssignment};
use crate::structures::schedule::Time;
use crate::work::Random;

impl TimedAssignment {
    pub const USUALLY_OPEN: f64 = 95.0;

    /// Releases and opening times are drawn from 0 to `spread`, and costs and times as for assignment type D.
    /// A machine is open for `open` periods, give or take 10, per job of an even share. The cheap options take
    /// nearly 100. The same arguments give the same instance.
    pub fn generate(machines: usize, jobs: usize, spread: Time, open: f64, seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let machine = |number: usize| {
            let open = (random.random_range(open - 10.0..open + 10.0) * jobs as f64 / machines as f64)
                .max(100.0) as Time;
            let from = random.random_range(0..=spread);
            Machine { name: format!("M{}", number + 1), from, until: from + open }
        };
        let all: Vec<Machine> = (0..machines).map(machine).collect();
        let last = all.iter().map(|machine| machine.until).max().unwrap_or(0);
        let job = |number: usize| {
            let offer = |machine: usize| {
                let time: Time = random.random_range(1..=100);
                Offer { machine, time, cost: (111 - time + random.random_range(-10..=10)) as f64 }
            };
            let options = (0..machines).map(offer).collect();
            Job {
                name: format!("J{}", number + 1),
                release: random.random_range(0..=spread).min(last - 100),
                options,
            }
        };
        Self { jobs: (0..jobs).map(job).collect(), machines: all }
    }
}
