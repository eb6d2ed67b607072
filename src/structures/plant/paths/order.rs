//! An order as a block that pays a price of its own for each start on each unit.

use super::soft::{NEVER, least, minimum, weight};
use super::unit::UnitBlock;
use crate::structures::plant::Works;
use crate::structures::schedule::Time;

/// What an order's end costs: `weight` for each period past `due`.
#[derive(Clone, Copy, Debug)]
pub struct Lateness {
    pub due: Time,
    /// Nothing if it may not be late.
    pub weight: Option<f64>,
}

/// A unit, and the number of a visit among that unit's.
#[derive(Clone, Copy)]
struct VisitIndex {
    unit: usize,
    number: usize,
}

struct Way {
    time: usize,
    /// Nothing if it takes no time.
    visit: Option<VisitIndex>,
    /// The cost of the rest for each start, and after a soft pass the start's probability.
    starts: Vec<f32>,
}

pub struct OrderBlock {
    steps: Vec<Vec<Way>>,
    pub lateness: Lateness,
    release: Time,
    zero_wait: bool,
    horizon: usize,
}

impl OrderBlock {
    pub fn new(works: &Works, order: usize, units: &[UnitBlock], horizon: usize, lateness: Lateness) -> Self {
        let ways = |step: usize| {
            let way = |&(unit, time): &(usize, Time)| Way {
                time: time as usize,
                visit: units[unit]
                    .visits
                    .binary_search_by_key(&step, |visit| visit.step)
                    .ok()
                    .map(|number| VisitIndex { unit, number }),
                starts: vec![0.0; horizon],
            };
            works.step(step).options.iter().map(way).collect()
        };
        let steps = works.steps_of[order].clone().map(ways).collect();
        let release = works.plant.orders[order].release;
        Self { steps, lateness, release, zero_wait: works.plant.zero_wait, horizon }
    }

    pub fn demand(&self, place: usize, option: usize) -> &[f32] {
        &self.steps[place][option].starts
    }

    /// The least cost of a route, with all costs multiplied by `scale`, and the largest number on the way to it.
    #[inline(always)]
    fn backward<const SOFT: bool>(&mut self, units: &[UnitBlock], scale: f32) -> (f32, f32) {
        let Lateness { due, weight } = self.lateness;
        let horizon = self.horizon;
        let finish = |end: usize| match (end as Time - due, weight) {
            (..=0, _) => 0.0,
            (late, Some(weight)) => scale * (weight * late as f64) as f32,
            (_, None) => NEVER,
        };
        let mut rest = Vec::from_iter((0..horizon).map(finish));
        let mut by_start = vec![0.0; horizon];
        // Past the horizon, steps are free and take their fastest ways.
        let mut tail = 0;
        let mut largest = 0.0f32;
        for (place, ways) in self.steps.iter_mut().enumerate().rev() {
            by_start.fill(NEVER);
            for way in ways.iter_mut() {
                let inside = horizon.saturating_sub(way.time);
                way.starts[..inside].copy_from_slice(&rest[horizon - inside..]);
                for start in inside..horizon {
                    way.starts[start] = finish(start + way.time + tail);
                }
                for (cell, price) in way.starts.iter_mut().zip(prices(units, way.visit, horizon)) {
                    *cell += scale * price;
                }
                for (best, &cell) in by_start.iter_mut().zip(&way.starts) {
                    *best = minimum::<SOFT>(*best, cell);
                }
                if !SOFT {
                    let sizes = way.starts.iter().chain(&rest).filter(|&&cell| cell < 0.5 * NEVER);
                    largest = sizes.fold(largest, |most, cell| most.max(cell.abs()));
                }
            }
            tail += ways.iter().map(|way| way.time).min().unwrap_or(0);
            if place == 0 || !self.zero_wait {
                running_minimum::<SOFT>(by_start.iter_mut().rev(), finish(horizon + tail));
            }
            std::mem::swap(&mut rest, &mut by_start);
        }
        let value =
            rest.get(self.release as usize).copied().unwrap_or_else(|| finish(self.release as usize + tail));
        (value, largest.max(value.abs()))
    }

    /// No route costs less.
    #[inline(always)]
    pub fn bound(&mut self, units: &[UnitBlock]) -> f64 {
        let (value, largest) = self.backward::<false>(units, 1.0);
        let rounding = f64::from(f32::EPSILON * largest) * (self.steps.len() + 1) as f64;
        if value < 0.5 * NEVER { f64::from(value) - rounding } else { f64::INFINITY }
    }

    /// Works out the probability of each start.
    #[inline(always)]
    pub fn weigh(&mut self, units: &[UnitBlock], temperature: f32) {
        let scale = temperature.recip();
        let horizon = self.horizon;
        let (total, _) = self.backward::<true>(units, scale);
        let mut ready = vec![0.0; horizon];
        let mut next = vec![0.0; horizon];
        ready[..horizon.min(self.release as usize)].fill(NEVER);
        for ways in &mut self.steps {
            next.fill(NEVER);
            for way in ways {
                for (cell, ready) in way.starts.iter_mut().zip(&ready) {
                    *cell = weight(-least(0.0, total - ready - *cell));
                }
                let ends = next[way.time.min(horizon)..].iter_mut().zip(&ready);
                if way.visit.is_some() {
                    for ((end, ready), price) in ends.zip(prices(units, way.visit, horizon)) {
                        *end = minimum::<true>(*end, ready + scale * price);
                    }
                } else {
                    for (end, &ready) in ends {
                        *end = minimum::<true>(*end, ready);
                    }
                }
            }
            if !self.zero_wait {
                running_minimum::<true>(next.iter_mut(), NEVER);
            }
            std::mem::swap(&mut ready, &mut next);
        }
    }
}

/// Lets an order wait: each cell becomes the minimum of `best` and all cells so far.
#[inline(always)]
fn running_minimum<'a, const SOFT: bool>(cells: impl Iterator<Item = &'a mut f32>, mut best: f32) {
    for cell in cells {
        // Most cells are far from the best, and the soft minimum is slow in a chain.
        best = if (*cell - best).abs() < 16.0 { minimum::<SOFT>(best, *cell) } else { least(best, *cell) };
        *cell = best;
    }
}

#[inline(always)]
fn prices(units: &[UnitBlock], visit: Option<VisitIndex>, horizon: usize) -> &[f32] {
    visit.map_or(&[], |VisitIndex { unit, number }| &units[unit].prices[number * horizon..][..horizon])
}
