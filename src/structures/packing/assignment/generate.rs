//! Random instances of the five standard types: A to D after Chu and Beasley (1997), E after Laguna, Kelly,
//! González-Velarde and Glover (1995).

use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

use super::Assignment;
use crate::work::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// Unrelated costs and sizes, with room to spare.
    A,
    /// As A, with 70% of its capacity.
    B,
    /// As A, with capacity for 80% of an even share of the sizes.
    C,
    /// Costs fall as sizes rise, which makes for many near ties.
    D,
    /// Exponential sizes, and costs inversely proportional to them.
    E,
}

impl Kind {
    /// One job's cost and size on one machine.
    fn draw(self, random: &mut Random) -> (f64, f64) {
        let mut between = |low: i32, high: i32| f64::from(random.random_range(low..=high));
        match self {
            Self::A | Self::B | Self::C => (between(10, 50), between(5, 25)),
            Self::D => {
                let size = between(1, 100);
                (111.0 - size + between(-10, 10), size)
            }
            Self::E => {
                let size = (1.0 - 10.0 * (1.0 - random.random::<f64>()).ln()).floor();
                ((1000.0 / size - 10.0 * random.random::<f64>()).floor().max(1.0), size)
            }
        }
    }
}

impl Assignment {
    /// The same arguments always give the same instance. With very few jobs per machine it may be infeasible.
    pub fn generate(kind: Kind, machines: usize, jobs: usize, seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let (costs, sizes): (Vec<f64>, Vec<f64>) =
            (0..machines * jobs).map(|_| kind.draw(&mut random)).unzip();

        let mut load_if_cheapest = vec![0.0; machines];
        for job in 0..jobs {
            let cheapest =
                (0..machines).min_by(|a, b| costs[a * jobs + job].total_cmp(&costs[b * jobs + job]));
            if let Some(machine) = cheapest {
                load_if_cheapest[machine] += sizes[machine * jobs + job];
            }
        }
        let roomy =
            9.0 * jobs as f64 / machines as f64 + 0.4 * load_if_cheapest.into_iter().fold(0.0, f64::max);
        let capacity = |machine: usize| {
            let on_machine = &sizes[machine * jobs..][..jobs];
            let share = 0.8 * on_machine.iter().sum::<f64>() / machines as f64;
            match kind {
                Kind::A => roomy,
                Kind::B => 0.7 * roomy,
                Kind::C | Kind::D => share,
                Kind::E => on_machine.iter().copied().fold(share, f64::max),
            }
        };
        let capacities = (0..machines).map(|machine| capacity(machine).floor()).collect();
        Self { jobs, costs, sizes, capacities, ..Self::default() }
    }
}
