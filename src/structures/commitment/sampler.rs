//! Fills a neighbourhood by re-solving single generators at disturbed prices. Those that change their minds first are
//! the ones that the prices leave in doubt.

use std::ops::Range;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::System;
use super::neighbourhood::Neighbourhood;
use super::tuning::TUNING;
use super::unit::Plan;
use crate::work::Random;

pub struct Sampler {
    pub random: Random,
    /// How often it has disturbed the prices.
    pub samples: u64,
    /// The spread that filled the last neighbourhood.
    pub spread: f64,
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
        let least_size = TUNING.least_price * system.typical_price();
        Self { random: Random::seed_from_u64(seed), samples: 0, spread: TUNING.least_spread, least_size }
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
        for first in [0, periods] {
            let mut noise = self.random.random_range(-1.0..1.0);
            for row in first + window.start..first + window.end {
                // Half of a period's noise stays for the next, as generators do not switch for one period.
                noise = noise / 2.0 + self.random.random_range(-1.0..1.0);
                let miss = misses.get(row).filter(|&&miss| miss != 0.0);
                let pull = miss.map_or(0.0, |miss| TUNING.pull * miss.signum());
                let share = spread * (1.0 + noise) + spread.abs() * pull;
                moved[row] += share * (prices[row].abs() + self.least_size);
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
        let mut spread = TUNING.least_spread;
        if self.random.random() {
            spread = -spread;
        }
        while neighbourhood.open < size && spread.abs() < TUNING.most_spread {
            // Up and down in turn, so that it doubles in each direction.
            spread *= -std::f64::consts::SQRT_2;
            let sample = self.sample(neighbourhood, centre, spread)?;
            self.admit(neighbourhood, &sample, units, size);
        }
        self.spread = spread.abs();
        self.cover_peak(neighbourhood, centre, neighbourhood.open + size / 2)?;
        // Wider samples free the outputs with which the other generators make room.
        for multiple in [2.0, -2.0] {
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
        let mut rise = self.spread;
        while neighbourhood.open < size && rise < TUNING.pull * TUNING.most_spread / 2.0 {
            rise *= 2.0;
            let mut raised = prices.to_vec();
            raised[peak] += rise * (prices[peak].abs() + self.least_size);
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
