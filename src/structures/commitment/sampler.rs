//! Fills a neighbourhood by re-solving single generators at disturbed prices. Those that change their minds first are
//! the ones that the prices leave in doubt.

use std::ops::Range;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::System;
use super::neighbourhood::Neighbourhood;
use super::unit::Plan;
use crate::work::Random;

/// Prices are disturbed by a share of their size, the spread. It grows by this factor for each sample, within these ends.
const GROWTH: f64 = 1.3;
const LEAST_SPREAD: f64 = 2e-4;
const MOST_SPREAD: f64 = 4.0;
/// A neighbourhood starts this many samples below the spread that filled the last one.
const SAMPLES: i32 = 10;
/// Further samples, at these multiples of that spread, free the outputs with which the others make room.
const ROOM: [f64; 4] = [1.5, -1.5, 1.5, -1.5];
/// In spreads: how far all prices move together, and how far that of a row that is missed moves the way that helps.
const DRIFT: f64 = 0.7;
const PULL: f64 = 10.0;
/// The share of one period's noise that stays for the next.
const MEMORY: f64 = 0.7;
/// A price's size counts as at least this share of the mean price of energy.
const LEAST_SHARE_OF_MEAN: f64 = 0.3;
/// It also counts as at least this share of the typical price, since all prices may be near zero.
const LEAST_SHARE_OF_TYPICAL: f64 = 0.03;
/// For a peak, this share more is opened.
const PEAK_SHARE: f64 = 0.3;
/// Its price is raised at most so many times. The rise is this share of its size, times a power of that factor.
const PEAK_RISES: i32 = 13;
const PEAK_RISE_SHARE: f64 = 0.1;
const PEAK_RISE_GROWTH: f64 = 1.7;

pub struct Sampler {
    pub random: Random,
    /// How often it has disturbed the prices.
    pub samples: u64,
    spread: f64,
    least_size: f64,
}

/// Prices, and the generators' plans at them.
#[derive(Clone, Copy)]
pub struct Centre<'a> {
    pub prices: &'a [f64],
    pub plans: &'a [Plan],
}

impl Sampler {
    pub fn new(system: &System, seed: u64) -> Self {
        let least_size = LEAST_SHARE_OF_TYPICAL * system.typical_price();
        Self { random: Random::seed_from_u64(seed), samples: 0, spread: 0.01, least_size }
    }

    /// The prices, moved within the window by about `spread` of their size, and mostly the way of its sign.
    pub fn disturbed(
        &mut self,
        prices: &[f64],
        window: &Range<usize>,
        spread: f64,
        misses: &[f64],
    ) -> Vec<f64> {
        self.samples += 1;
        let periods = prices.len() / 2;
        let mut moved = prices.to_vec();
        let mean = prices[..periods].iter().map(|price| price.abs()).sum::<f64>() / periods as f64;
        let least = (LEAST_SHARE_OF_MEAN * mean).max(self.least_size);
        for first in [0, periods] {
            let mut noise = self.random.random_range(-1.0..1.0);
            for row in first + window.start..first + window.end {
                noise = MEMORY * noise + self.random.random_range(-1.0..1.0);
                let pull =
                    misses.get(row).filter(|&&miss| miss != 0.0).map_or(0.0, |miss| PULL * miss.signum());
                moved[row] += (prices[row].abs() + least) * (spread * (DRIFT + noise) + spread.abs() * pull);
            }
        }
        for reserve_price in &mut moved[periods..] {
            *reserve_price = reserve_price.max(0.0);
        }
        moved
    }

    /// Opens statuses of the generators in `units`, in a random order, until `size` are open.
    fn admit(
        &mut self,
        neighbourhood: &mut Neighbourhood<'_>,
        sample: &[Plan],
        units: &mut [usize],
        size: usize,
    ) {
        for (unit, plan) in sample.iter().enumerate() {
            neighbourhood.admit(unit, plan, false);
        }
        units.shuffle(&mut self.random);
        for &unit in &*units {
            if neighbourhood.open < size && neighbourhood.helps(unit, &sample[unit]) {
                neighbourhood.admit(unit, &sample[unit], true);
            }
        }
    }

    fn sample(
        &mut self,
        neighbourhood: &Neighbourhood<'_>,
        centre: Centre<'_>,
        spread: f64,
    ) -> Option<Vec<Plan>> {
        let prices =
            self.disturbed(centre.prices, &neighbourhood.window, spread, &neighbourhood.around.misses);
        neighbourhood.system.respond(&prices, Some(centre.plans))
    }

    /// Disturbs the prices more and more, until about `size` statuses are open among that `share` of the generators.
    pub fn fill(
        &mut self,
        neighbourhood: &mut Neighbourhood<'_>,
        centre: Centre<'_>,
        size: usize,
        share: f64,
    ) -> Option<()> {
        let units = &mut Vec::from_iter((0..centre.plans.len()).filter(|_| self.random.random_bool(share)));
        self.admit(neighbourhood, centre.plans, units, size);
        let mut spread = (self.spread / GROWTH.powi(SAMPLES)).max(LEAST_SPREAD);
        while neighbourhood.open < size && spread.abs() < MOST_SPREAD {
            spread *= -GROWTH;
            let sample = self.sample(neighbourhood, centre, spread)?;
            self.admit(neighbourhood, &sample, units, size);
        }
        self.spread = spread.abs().max(self.spread / 2.0);
        self.cover_peak(neighbourhood, centre, neighbourhood.open + (PEAK_SHARE * size as f64) as usize)?;
        for multiple in ROOM {
            let sample = self.sample(neighbourhood, centre, multiple * self.spread)?;
            self.admit(neighbourhood, &sample, units, size);
        }
        Some(())
    }

    /// Small units that cover a peak can stand in for a large one, but only a far higher price there calls them up.
    fn cover_peak(
        &mut self,
        neighbourhood: &mut Neighbourhood<'_>,
        centre: Centre<'_>,
        size: usize,
    ) -> Option<()> {
        let system = neighbourhood.system;
        let prices = centre.prices;
        let scarcity = |&period: &usize| {
            (prices[period].abs() + prices[system.periods() + period] + self.least_size).powi(3)
        };
        let peak =
            *Vec::from_iter(neighbourhood.window.clone()).choose_weighted(&mut self.random, scarcity).ok()?;
        for power in 1..=PEAK_RISES {
            if neighbourhood.open >= size {
                break;
            }
            let mut raised = prices.to_vec();
            raised[peak] +=
                PEAK_RISE_SHARE * PEAK_RISE_GROWTH.powi(power) * (prices[peak].abs() + self.least_size);
            let sample = system.respond(&raised, Some(centre.plans))?;
            let mut called = Vec::from_iter(
                (0..sample.len()).filter(|&unit| sample[unit].on[peak] && !centre.plans[unit].on[peak]),
            );
            called.shuffle(&mut self.random);
            for unit in called {
                neighbourhood.admit(unit, &sample[unit], neighbourhood.open < size);
            }
        }
        Some(())
    }
}
