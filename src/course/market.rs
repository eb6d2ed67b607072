//! Four jobs on two machines.

use rand::Rng;

use super::{Exercise, drawn, list, n};
use crate::structures::packing::assignment::Assignment;

const JOBS: usize = 4;
const CAPACITY: f64 = 5.0;

pub struct Market(pub Assignment);

impl Market {
    pub const FIRST_PRICES: [f64; JOBS] = [6.0, 2.0, 4.0, 7.0];

    pub fn new(seed: u64) -> Self {
        let of = |costs: [i32; 8], sizes: [i32; 8]| {
            let [costs, sizes] = [costs, sizes].map(|own| own.map(f64::from).into());
            Self(Assignment {
                jobs: JOBS,
                costs,
                sizes,
                capacities: vec![CAPACITY; 2],
                ..Assignment::default()
            })
        };
        if seed == 0 {
            return of([3, 4, 6, 5, 5, 9, 7, 8], [2, 3, 2, 3, 2, 2, 3, 2]);
        }
        drawn(seed, 1, |random| {
            let own =
                of([0; 8].map(|_| random.random_range(2..=9)), [0; 8].map(|_| random.random_range(2..=3)));
            let cheapest: f64 = (0..JOBS).map(|job| own.0.costs[job].min(own.0.costs[JOBS + job])).sum();
            (own.optimum().is_finite() && own.optimum() > cheapest).then_some(own)
        })
    }

    /// The sum of `value` over the jobs that `set` marks, or nothing if they do not fit on the machine.
    fn packed(&self, machine: usize, set: usize, value: impl Fn(usize, f64) -> f64) -> Option<f64> {
        let jobs = || (0..JOBS).filter(|job| set >> job & 1 == 1);
        let size: f64 = jobs().map(|job| self.0.sizes[machine * JOBS + job]).sum();
        (size <= CAPACITY).then(|| jobs().map(|job| value(job, self.0.costs[machine * JOBS + job])).sum())
    }

    pub fn optimum(&self) -> f64 {
        let cost =
            |set: usize| Some(self.packed(0, set, |_, cost| cost)? + self.packed(1, !set, |_, cost| cost)?);
        (0..1 << JOBS).filter_map(cost).fold(f64::INFINITY, f64::min)
    }

    fn dual(&self, prices: [f64; JOBS]) -> f64 {
        prices.iter().sum::<f64>() - self.profit(0, prices) - self.profit(1, prices)
    }

    pub fn profit(&self, machine: usize, prices: [f64; JOBS]) -> f64 {
        (0..1 << JOBS)
            .filter_map(|set| self.packed(machine, set, |job, cost| prices[job] - cost))
            .fold(0.0, f64::max)
    }
}

pub fn bound(seed: u64) -> Exercise {
    let market = Market::new(seed);
    let (prices, profits, unlimited) = drawn(seed, 2, |random| {
        let prices = [0; JOBS].map(|_| f64::from(random.random_range(4..=11)));
        let profits = [0, 1].map(|machine| market.profit(machine, prices));
        let unlimited: f64 = market
            .0
            .costs
            .iter()
            .zip(prices.iter().cycle())
            .map(|(cost, price)| (price - cost).max(0.0))
            .sum();
        // The page opens on another bound.
        let is_new = market.dual(prices) != market.dual(Market::FIRST_PRICES);
        (is_new && unlimited > profits[0] + profits[1]).then_some((prices, profits, unlimited))
    });
    let (sum, earned) = (prices.iter().sum::<f64>(), profits[0] + profits[1]);
    Exercise {
        ask: format!(
            "Predict the bound at the prices {} for jobs 1 to 4. Then set them, and see.",
            list(&prices)
        ),
        answer: sum - earned,
        within: 0.05,
        because: format!(
            "The prices add up to {}, and the machines earn {} and {}. Now raise the price of a job that is not taken, and lower that of one taken twice. That is the subgradient method, and no bound passes {}, the cheapest assignment.",
            n(sum),
            n(profits[0]),
            n(profits[1]),
            n(market.optimum())
        ),
        mistakes: vec![
            (sum - unlimited, "Each machine has room for only some of its profitable jobs. Mind the sizes."),
            (sum + earned, "The machines' profits are taken off the sum of the prices, not added to it."),
            (sum, "That is the sum of the prices. Take off what the machines earn."),
            (earned, "That is what the machines earn. Take it off the sum of the prices."),
        ],
        hint: "For each machine, find the most profitable jobs that fit. Both may take the same job.",
    }
}
