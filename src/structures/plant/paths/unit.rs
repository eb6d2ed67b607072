//! A unit as a block: a path over steps and time that earns the price of each start, with the changeovers between.
//!
//! The path may take a step more than once, though not twice in a row. That makes it a relaxation of the unit's
//! travelling-salesman problem, and a dynamic program.

use std::ops::Range;

use super::soft::{LANES, NEVER, least, minimum, minimum_of_runs, weight};
use crate::engine::MOMENTUM;
use crate::structures::plant::Works;
use crate::structures::plant::tuning::TUNING;

/// A step that the unit can do.
pub struct Visit {
    pub step: usize,
    pub option: usize,
    pub time: usize,
    /// The starts that its order allows.
    pub starts: Range<usize>,
}

pub struct UnitBlock {
    pub visits: Vec<Visit>,
    /// For each visit, a row with the price of each start.
    pub prices: Vec<f32>,
    moves: Vec<f32>,
    horizon: usize,
    /// A table has a row of this length for each visit, which begins with `margin` cells before time 0.
    stride: usize,
    margin: usize,
    /// Forward and backward in time, for each visit: where the others' rows are read, with the changeovers.
    places: [Vec<Vec<u32>>; 2],
    /// How many starts depend on none of each other.
    stretch: usize,
    longest: usize,
    ends: Vec<f32>,
    before: [Vec<f32>; 2],
}

impl UnitBlock {
    pub fn new(works: &Works, unit: usize, visits: Vec<Visit>, horizon: usize) -> Self {
        let longest = visits.iter().map(|visit| visit.time).max().unwrap_or(0);
        let span = horizon + longest;
        let changeover = |from: usize, to: usize| {
            (works.changeover(unit, visits[from].step, visits[to].step) as usize).min(span)
        };
        let others = |visit: usize| (0..visits.len()).filter(move |&other| other != visit);
        let pairs = || (0..visits.len()).flat_map(|from| others(from).map(move |to| (from, to)));
        let margin = pairs().map(|(from, to)| changeover(from, to)).max().unwrap_or(0);
        let gaps = pairs().map(|(from, to)| changeover(from, to) + visits[from].time.min(visits[to].time));
        let stride = margin + span + LANES;
        let places = [false, true].map(|backward| {
            let place = |visit: usize, other: usize| {
                let gap = if backward { changeover(visit, other) } else { changeover(other, visit) };
                (other * stride + margin - gap) as u32
            };
            (0..visits.len()).map(|visit| others(visit).map(|other| place(visit, other)).collect()).collect()
        });
        let cells = || vec![0.0; visits.len() * horizon];
        Self {
            stretch: gaps.fold(LANES, usize::min),
            ends: vec![0.0; visits.len() * stride],
            before: [cells(), cells()],
            prices: cells(),
            moves: cells(),
            visits,
            horizon,
            stride,
            margin,
            places,
            longest,
        }
    }

    /// The least cost of a path, with the prices multiplied by `scale`. It leaves that of reaching each start in `before`.
    #[inline(always)]
    fn pass<const SOFT: bool>(&mut self, scale: f32, backward: bool) -> f32 {
        let span = self.horizon + self.longest;
        let side = usize::from(backward);
        self.ends.fill(NEVER);
        let mut idle = vec![0.0; self.visits.len()];
        let mut totals = [NEVER; LANES];
        let mut reached = vec![[0.0; LANES]; self.visits.len()];
        // Backward, time runs from the end of the span, and a visit begins at its end.
        let moments = |visit: &Visit| match backward {
            false => visit.starts.clone(),
            true => span + 1 - visit.time - visit.starts.end..span + 1 - visit.time - visit.starts.start,
        };
        for now in (0..span).step_by(self.stretch) {
            for ((visit, reached), places) in self.visits.iter().zip(&mut reached).zip(&self.places[side]) {
                if now < moments(visit).end {
                    *reached = minimum_of_runs::<SOFT>(&self.ends[now..], places);
                }
            }
            for lane in 0..self.stretch {
                for (idle, reached) in idle.iter_mut().zip(&mut reached) {
                    *idle = minimum::<SOFT>(*idle, reached[lane]);
                    reached[lane] = *idle;
                }
            }
            for (number, (visit, reached)) in self.visits.iter().zip(&reached).enumerate() {
                let allowed = moments(visit);
                let mut ends = [NEVER; LANES];
                for moment in now.max(allowed.start)..(now + self.stretch).min(allowed.end) {
                    let cell =
                        number * self.horizon + if backward { span - visit.time - moment } else { moment };
                    self.before[side][cell] = reached[moment - now];
                    ends[moment - now] = reached[moment - now] - scale * self.prices[cell];
                }
                if now < allowed.end {
                    self.ends[number * self.stride + self.margin + now + visit.time..][..LANES]
                        .copy_from_slice(&ends);
                    for lane in 0..LANES {
                        totals[lane] = minimum::<SOFT>(totals[lane], ends[lane]);
                    }
                }
            }
        }
        totals.into_iter().fold(0.0, minimum::<SOFT>)
    }

    /// No path costs less.
    #[inline(always)]
    pub fn bound(&mut self) -> f64 {
        let value = self.pass::<false>(1.0, false);
        let largest =
            self.ends.iter().filter(|&&cell| cell < NEVER).fold(0.0, |most, cell| -least(-most, -cell.abs()));
        let shortest = self.visits.iter().map(|visit| visit.time).min().unwrap_or(1);
        // Each visit on a path rounds once.
        f64::from(value) - f64::from(0.5 * f32::EPSILON * largest) * (self.horizon / shortest + 2) as f64
    }

    /// Raises the price of each start that its order is likelier to take than the unit, and lowers the others.
    /// `demand` gives those probabilities for a visit.
    #[inline(always)]
    pub fn reprice<'a>(&mut self, temperature: f32, demand: impl Fn(&Visit) -> &'a [f32]) {
        let scale = temperature.recip();
        // A start that is less likely than one drawn at random hardly moves its price.
        let unlikely = (self.prices.len() as f32).recip();
        let total = self.pass::<true>(scale, false);
        self.pass::<true>(scale, true);
        for (number, visit) in self.visits.iter().enumerate() {
            let cells = number * self.horizon + visit.starts.start..number * self.horizon + visit.starts.end;
            let paths = self.before[0][cells.clone()].iter().zip(&self.before[1][cells.clone()]);
            let prices = self.prices[cells.clone()].iter_mut().zip(&mut self.moves[cells]);
            for (((price, moved), (before, after)), &demand) in
                prices.zip(paths).zip(&demand(visit)[visit.starts.clone()])
            {
                let supply = weight(-least(0.0, total + scale * *price - before - after));
                let excess = (demand - supply) / (demand + supply + unlikely);
                *moved = MOMENTUM as f32 * *moved + TUNING.price_step * temperature * excess;
                *price += *moved;
            }
        }
    }
}
