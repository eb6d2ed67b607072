//! The setups of a small model, such as one of lot sizing, as a landscape to anneal.
//!
//! A move flips a binary, or passes its 1 to a binary nearby. A warm LP sets the continuous columns. It may break the
//! coupling rows at a penalty, which lets the search pass between solutions that are far apart.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::Rng;
use rand::seq::IteratorRandom;

use super::annealer::{CoolingSchedule, Landscape};
use crate::backend::{LpEnding, WarmLp};
use crate::model::numeric::dot;
use crate::model::{Layout, Model, Sparse};
use crate::work::{Deadline, Random};

/// The most binaries times entries. A run's work grows with that, and larger models have narrower gaps.
const MOST_SIZE: usize = 400_000;
const MOVES_PER_BINARY: f64 = 80.0;
const WORK_PER_ENTRY: u64 = 35;
/// Hot and cold, in mean costs of a binary.
const TEMPERATURES: (f64, f64) = (0.1, 0.05);
const NEIGHBOURS: usize = 4;
/// The chances that a flip is undone by a neighbour in the block, and by a rival in a coupling row.
const CHANCES: (f64, f64) = (0.6, 0.3);
/// The penalty starts at this many prices. After each period of moves it grows by that factor if rows are broken, and
/// otherwise shrinks.
const PENALTY: (f64, f64) = (20.0, 1.1);
const PERIOD: u64 = 50;
const FAR: f64 = 1e9;

pub struct Flips {
    /// With an objective to minimise.
    model: Arc<Model>,
    /// Of the model's columns, and after them of those that break coupling rows.
    lp: WarmLp,
    costs: Vec<f64>,
    /// For each of the latter: its coupling row, and its price.
    breaks: Vec<(usize, f64)>,
    typical_price: f64,
    penalty: f64,
    binaries: Vec<usize>,
    /// For each binary: the nearest ones in its block, and those that share a coupling row with it.
    neighbours: Vec<Vec<usize>>,
    rivals: Vec<Vec<usize>>,
    is_on: Vec<bool>,
    /// The LP's solution for them, and its cost with the penalty.
    values: Vec<f64>,
    energy: f64,
    moves: u64,
}

/// The binaries that a search through the `inner` rows meets first, by their places in `binaries`.
fn nearest(model: &Model, inner: &Sparse, binaries: &[usize], from: usize) -> Vec<usize> {
    let (mut seen, mut waiting, mut found) = (vec![from], VecDeque::from([from]), Vec::new());
    while let Some(column) = waiting.pop_front().filter(|_| found.len() < NEIGHBOURS) {
        for (other, _) in inner.line(column).flat_map(|own| model.matrix.line(own.0)) {
            if !seen.contains(&other) {
                seen.push(other);
                waiting.push_back(other);
                found.extend(binaries.binary_search(&other));
            }
        }
    }
    found
}

impl Flips {
    /// Nothing unless the integers are binaries with a cost, and at most half of the columns. `units` and
    /// `typical_price` are those of the relaxation's rows.
    pub fn new(model: &Arc<Model>, layout: &Layout, units: &[f64], typical_price: f64) -> Option<Self> {
        let (columns, coupling) = (model.column_count(), &layout.coupling_rows);
        let binaries: Vec<usize> =
            (0..columns).filter(|&j| model.integer[j] && model.lower[j] < model.upper[j]).collect();
        let are_setups = binaries.iter().all(|&j| model.bounds(j) == (0.0, 1.0) && model.cost[j] > 0.0)
            && (1..=columns / 2).contains(&binaries.len());
        let is_small = binaries.len().saturating_mul(model.matrix.values.len()) <= MOST_SIZE;
        (are_setups && is_small && model.conditions.is_empty() && layout.linking_columns.is_empty())
            .then_some(())?;

        let (mut soft, mut breaks, mut inner) = (Model::default(), Vec::new(), Sparse::default());
        (0..columns).for_each(|j| _ = soft.add_column("", model.cost[j], model.bounds(j), false));
        for row in 0..model.row_count() {
            let ((lower, upper), mut terms) = (model.row_bounds(row), Vec::from_iter(model.matrix.line(row)));
            let place = coupling.iter().position(|&own| own == row);
            inner.push(terms.iter().copied().filter(|_| place.is_none()));
            for (side, sign) in [(lower, 1.0), (upper, -1.0)] {
                if let Some(place) = place.filter(|_| side.is_finite()) {
                    terms.push((
                        soft.add_column("", 0.0, (0.0, f64::INFINITY), false).0,
                        sign * units[place].abs(),
                    ));
                    breaks.push((place, typical_price));
                }
            }
            soft.push_row("", terms, (lower, upper));
        }
        let (inner, by_column) = (inner.transposed(columns), model.matrix.transposed(columns));
        let rivals = |&from: &usize| {
            let rows = by_column.line(from).filter(|own| coupling.contains(&own.0));
            rows.flat_map(|own| model.matrix.line(own.0))
                .flat_map(|own| binaries.binary_search(&own.0))
                .collect()
        };
        Some(Self {
            model: model.clone(),
            lp: WarmLp::new(&soft, FAR),
            values: vec![0.0; soft.cost.len()],
            costs: soft.cost,
            breaks,
            typical_price,
            penalty: PENALTY.0,
            neighbours: binaries.iter().map(|&from| nearest(model, &inner, &binaries, from)).collect(),
            rivals: binaries.iter().map(rivals).collect(),
            is_on: vec![false; binaries.len()],
            binaries,
            energy: f64::INFINITY,
            moves: 0,
        })
    }

    fn set(&mut self, binary: usize, is_on: bool) {
        self.is_on[binary] = is_on;
        self.lp.set_bounds(self.binaries[binary], (f64::from(is_on), f64::from(is_on)));
    }

    /// Takes the LP's solution if its energy is below `cutoff`.
    fn solve(&mut self, cutoff: f64) -> bool {
        let is_solved = self.lp.solve(cutoff, &Deadline::default()) == LpEnding::Solved;
        if is_solved {
            self.values.iter_mut().enumerate().for_each(|(column, own)| *own = self.lp.value(column));
            self.energy = dot(&self.costs, &self.values);
        }
        is_solved
    }

    fn reprice(&mut self) {
        let costs = self.costs[self.model.column_count()..].iter_mut();
        costs.zip(&self.breaks).for_each(|(cost, own)| *cost = self.penalty * own.1);
        self.lp.set_costs(&self.costs);
        self.energy = f64::INFINITY;
        self.solve(f64::INFINITY);
    }

    fn is_feasible(&self) -> bool {
        self.energy.is_finite() && self.values[self.model.column_count()..].iter().all(|&own| own < 1e-9)
    }

    fn choose(&self, random: &mut Random) -> Vec<usize> {
        let opposite = |among: &[Vec<usize>], from: usize, chance: f64, random: &mut Random| {
            let others = among[from].iter().copied().filter(|&own| self.is_on[own] != self.is_on[from]);
            random.random_bool(chance).then(|| others.choose(random))?
        };
        let first = random.random_range(0..self.binaries.len());
        let mut chosen =
            Vec::from_iter([first].into_iter().chain(opposite(&self.rivals, first, CHANCES.1, random)));
        for place in 0..chosen.len() {
            chosen.extend(
                opposite(&self.neighbours, chosen[place], CHANCES.0, random)
                    .filter(|own| !chosen.contains(own)),
            );
        }
        chosen
    }
}

impl Landscape for Flips {
    fn cooling_schedule(&self) -> CoolingSchedule {
        let count = self.binaries.len() as f64;
        let unit = self.binaries.iter().map(|&column| self.model.cost[column]).sum::<f64>() / count;
        CoolingSchedule {
            hot: TEMPERATURES.0 * unit,
            cold: TEMPERATURES.1 * unit,
            moves: MOVES_PER_BINARY * count,
            work: WORK_PER_ENTRY * self.model.matrix.values.len() as u64 + 1000,
            growth: 1.05,
            is_brief: true,
        }
    }

    /// It only takes the prices, and is then given the blocks' solutions.
    fn build(&mut self, multipliers: &[f64], _: &mut Random) -> (u64, bool) {
        self.breaks.iter_mut().for_each(|own| own.1 = multipliers[own.0].abs() + self.typical_price);
        (0, true)
    }

    fn adopt(&mut self, values: &[f64]) {
        (0..self.binaries.len()).for_each(|binary| self.set(binary, values[self.binaries[binary]] > 0.5));
        self.reprice();
    }

    fn step(&mut self, tolerance: f64, random: &mut Random) {
        self.moves += 1;
        if self.moves.is_multiple_of(PERIOD) {
            let factor = if self.is_feasible() { 1.0 / PENALTY.1 } else { PENALTY.1 };
            self.penalty = (factor * self.penalty).clamp(1.0, 1e4);
            return self.reprice();
        }
        let chosen = self.choose(random);
        let flip = |own: &mut Self| chosen.iter().for_each(|&binary| own.set(binary, !own.is_on[binary]));
        flip(self);
        if !self.solve(self.energy + tolerance) {
            flip(self);
        }
    }

    fn cost(&self) -> f64 {
        if self.is_feasible() { self.model.constant + self.energy } else { f64::INFINITY }
    }

    fn values(&self) -> Vec<f64> {
        self.values[..self.model.column_count()].to_vec()
    }
}
