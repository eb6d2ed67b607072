//! Cases with base-load, mid-merit and peaking generators, wind and sun.

use std::f64::consts::PI;

use rand::{Rng, SeedableRng};

use super::{Case, Generator, Renewable, Start};
use crate::work::Random;

struct Technology {
    name: &'static str,
    /// In MW. Like all these values, it is typical, and each generator differs a little.
    capacity: f64,
    /// As shares of the capacity.
    minimum: f64,
    ramp: f64,
    /// The minimum up and down time, in periods.
    time: usize,
    /// The cost of a MWh.
    fuel: f64,
    /// The cost of a hot start, per MW of capacity.
    start: f64,
}

const BASE: Technology =
    Technology { name: "coal", capacity: 350.0, minimum: 0.4, ramp: 0.2, time: 8, fuel: 20.0, start: 60.0 };
const MID: Technology =
    Technology { name: "gas", capacity: 200.0, minimum: 0.35, ramp: 0.4, time: 4, fuel: 32.0, start: 30.0 };
const PEAK: Technology =
    Technology { name: "peaker", capacity: 80.0, minimum: 0.3, ramp: 1.0, time: 1, fuel: 55.0, start: 10.0 };
const FLEET: [&Technology; 5] = [&BASE, &MID, &PEAK, &MID, &PEAK];
/// The share of the demand to be held in reserve.
const RESERVES: f64 = 0.04;

fn rounded(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

/// `load` is the share of its range at which it runs before the first period, unless it is a peaker.
fn generator(number: usize, load: f64, random: &mut Random) -> Generator {
    let kind = FLEET[number % FLEET.len()];
    let mut about = |value: f64| value * random.random_range(0.8..1.2);
    let maximum = about(kind.capacity).round();
    let minimum = about(kind.minimum * maximum).round();
    let fuel = about(kind.fuel);
    let hot = about(kind.start * maximum);
    let ramp = about(kind.ramp * maximum).round();
    let time = kind.time;
    let was_on = kind.time > 1;
    let output_at = |share: f64| rounded(minimum + share * (maximum - minimum));
    let point = |share: f64| {
        let output = output_at(share);
        (output, rounded(fuel * (0.15 * maximum + 0.7 * output + 0.15 * output * output / maximum)))
    };
    Generator {
        name: format!("{}_{}", kind.name, number + 1),
        must_run: false,
        minimum,
        maximum,
        ramp_up: ramp,
        ramp_down: ramp,
        startup_limit: if was_on { minimum } else { maximum },
        shutdown_limit: if was_on { minimum } else { maximum },
        up_time: time,
        down_time: time,
        was_on,
        initial_output: if was_on { output_at(load) } else { 0.0 },
        initial_up: if was_on { time } else { 0 },
        initial_down: if was_on { 0 } else { time },
        starts: vec![
            Start { lag: time, cost: hot.round() },
            Start { lag: 3 * time, cost: (1.5 * hot).round() },
        ],
        points: [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0].map(point).to_vec(),
    }
}

impl Case {
    /// Periods are hours from midnight. All generators on, at the same share of their ranges, meet the demand, so the
    /// case is feasible.
    pub fn generate(generators: usize, periods: usize, seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let hour = |period: usize| (period % 24) as f64;
        let load = |period: usize| {
            let peak = |at: f64, width: f64| (-((hour(period) - at) / width).powi(2)).exp();
            0.1 + 0.45 * peak(10.0, 4.0) + 0.6 * peak(18.0, 3.5) + random.random_range(0.0..0.03)
        };
        let loads: Vec<f64> = (0..periods).map(load).collect();
        let generators: Vec<Generator> =
            (0..generators).map(|number| generator(number, loads[0], random)).collect();
        let total_output = |load: &f64| {
            rounded(generators.iter().map(|unit| unit.minimum + load * (unit.maximum - unit.minimum)).sum())
        };
        let demand: Vec<f64> = loads.iter().map(total_output).collect();
        let capacity = total_output(&1.0);

        let mut strength: f64 = random.random_range(0.2..0.8);
        let wind = |_| {
            strength = (strength + random.random_range(-0.15..0.15)).clamp(0.0, 1.0);
            rounded(0.2 * capacity * strength)
        };
        let sun = |period: usize| rounded(0.2 * capacity * (PI * (hour(period) - 6.0) / 12.0).sin().max(0.0));
        let plant = |name: &str, maximum: Vec<f64>| Renewable {
            name: name.to_owned(),
            minimum: vec![0.0; periods],
            maximum,
        };
        Self {
            reserves: demand.iter().map(|demand| rounded(RESERVES * demand)).collect(),
            demand,
            generators,
            renewables: vec![
                plant("wind", (0..periods).map(wind).collect()),
                plant("sun", (0..periods).map(sun).collect()),
            ],
        }
    }
}
