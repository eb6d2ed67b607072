//! Prices on time. Each lane, such as a machine, has one coupling row for each bucket of periods up to a horizon.
//!
//! Later periods are free. Leaving rows out only weakens a bound, so it holds for an unlimited horizon.

use super::{MOST_TABLE_CELLS, Scratch, Time};
use crate::engine::relaxation::Coupling;

/// The most periods that are priced, and the most buckets over all lanes.
const LONGEST_HORIZON: usize = 1_000_000;
const MOST_BUCKETS: usize = 200_000;
/// Buckets per typical operation. Finer ones converge more slowly, and to hardly better bounds.
const BUCKETS_PER_OPERATION: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    pub width: Time,
    pub buckets: usize,
}

impl Timeline {
    /// Covers `horizon` if the tables for so many operations and lanes allow it.
    pub fn new(horizon: Time, typical_time: f64, operations: usize, lanes: usize) -> Self {
        let horizon =
            horizon.clamp(1, (MOST_TABLE_CELLS / (operations + lanes)).clamp(1, LONGEST_HORIZON) as Time);
        let width = ((typical_time / BUCKETS_PER_OPERATION) as Time)
            .max(horizon * lanes as Time / MOST_BUCKETS as Time)
            .clamp(1, horizon);
        Self { width, buckets: ((horizon + width - 1) / width) as usize }
    }

    pub fn horizon(self) -> Time {
        self.width * self.buckets as Time
    }

    /// Rows that limit each lane's mean load in each bucket.
    pub fn coupling(self, limits: impl Iterator<Item = f64>) -> Coupling {
        let mut coupling = Coupling::default();
        for limit in limits {
            for _ in 0..self.buckets {
                coupling.push((f64::NEG_INFINITY, limit));
            }
        }
        coupling
    }

    /// The rows' names, such as `M1@18`, for lanes with the given names.
    pub fn names(self, lanes: impl Iterator<Item = String>) -> Vec<String> {
        lanes
            .flat_map(|lane| {
                (0..self.buckets as Time).map(move |bucket| format!("{lane}@{}", bucket * self.width))
            })
            .collect()
    }

    /// Adds a load of `amount` over the periods from `from` up to `to`.
    pub fn load(self, activity: &mut [f64], lane: usize, (from, to): (Time, Time), amount: f64) {
        let mut at = from.max(0);
        let to = to.min(self.horizon());
        if self.width == 1 && at < to {
            for load in &mut activity[lane * self.buckets..][at as usize..to as usize] {
                *load += amount;
            }
            return;
        }
        while at < to {
            let bucket = at / self.width;
            let next = to.min((bucket + 1) * self.width);
            activity[lane * self.buckets + bucket as usize] +=
                amount * (next - at) as f64 / self.width as f64;
            at = next;
        }
    }

    /// What one period of a lane costs in each bucket.
    pub fn prices(self, multipliers: &[f64], lane: usize) -> impl Iterator<Item = f64> {
        let of_lane = &multipliers[lane * self.buckets..][..self.buckets];
        let share = 1.0 / self.width as f64;
        of_lane.iter().map(move |multiplier| 0.0 - share * multiplier)
    }
}

/// Running sums of the lanes' prices, made when first needed.
pub struct PriceSums<'a> {
    timeline: Timeline,
    multipliers: &'a [f64],
    sums: Vec<Option<Scratch>>,
    /// The size of the numbers that windows were cut from, which limits their rounding error.
    pub magnitude: f64,
}

impl<'a> PriceSums<'a> {
    pub fn new(timeline: Timeline, multipliers: &'a [f64]) -> Self {
        let sums = (0..multipliers.len() / timeline.buckets).map(|_| None).collect();
        Self { timeline, multipliers, sums, magnitude: 0.0 }
    }

    /// For each moment up to the horizon, the price of all periods before it.
    fn sums(&mut self, lane: usize) -> &[f64] {
        self.sums[lane].get_or_insert_with(|| {
            let mut sums = Scratch::new(self.timeline.horizon() as usize + 1);
            let mut total = 0.0;
            sums[0] = 0.0;
            let buckets = sums[1..].chunks_exact_mut(self.timeline.width as usize);
            for (bucket, price) in buckets.zip(self.timeline.prices(self.multipliers, lane)) {
                for sum in bucket {
                    total += price;
                    *sum = total;
                }
            }
            sums
        })
    }

    /// The moment from which a lane is free.
    pub fn priced_until(&mut self, lane: usize) -> Time {
        let sums = self.sums(lane);
        sums.partition_point(|&sum| sum < sums[sums.len() - 1]) as Time
    }

    /// The price of the periods from `from` up to `to`.
    pub fn window(&mut self, lane: usize, (from, to): (Time, Time)) -> f64 {
        let mut price = [0.0];
        self.add_windows(lane, (from, to), 1.0, &mut price);
        price[0]
    }

    /// Adds `weight` times the price of a window to `out[0]`, that of the window one period later to `out[1]`,
    /// and so on.
    pub fn add_windows(&mut self, lane: usize, (from, to): (Time, Time), weight: f64, out: &mut [f64]) {
        let sums = self.sums(lane);
        let total = sums[sums.len() - 1];
        if total == 0.0 {
            return;
        }
        for (edge, weight) in [(to, weight), (from, -weight)] {
            let before = (-edge).clamp(0, out.len() as Time) as usize;
            let known = &sums[edge.clamp(0, sums.len() as Time) as usize..];
            let inside = known.len().min(out.len() - before);
            let (within, beyond) = out[before..].split_at_mut(inside);
            for (out, sum) in within.iter_mut().zip(known) {
                *out += weight * sum;
            }
            for out in beyond {
                *out += weight * total;
            }
        }
        self.magnitude += total * weight.abs();
    }
}
