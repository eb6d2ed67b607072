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
use crate::model::numeric::{FAR, dot};
use crate::model::{Column, Layout, Model, Sparse};
use crate::work::{Deadline, Random};

/// The most binaries times entries. A run's work grows with that, and larger models have narrower gaps.
const MOST_SIZE: usize = 400_000;
const MOVES_PER_BINARY: f64 = 80.0;
const WORK_PER_ENTRY: u64 = 35;
/// The first temperature, in mean costs of a binary. A run cools to half of it.
const HOT: f64 = 0.1;
const NEIGHBOURS: usize = 4;
/// The penalty starts at this many prices.
const FIRST_PENALTY: f64 = 20.0;
/// After a move per binary it grows by this factor if rows are broken, and otherwise shrinks.
const PENALTY_GROWTH: f64 = 1.1;

/// A column of the LP that lets one side of a coupling row be broken.
struct Slack {
    /// The row's place among the coupling rows.
    row: usize,
    price: f64,
}

pub struct Flips {
    /// With an objective to minimise.
    model: Arc<Model>,
    /// Of the model's columns, and after them of the slacks.
    lp: WarmLp,
    costs: Vec<f64>,
    slacks: Vec<Slack>,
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
    let mut seen = vec![from];
    let mut waiting = VecDeque::from([from]);
    let mut found = Vec::new();
    while let Some(column) = waiting.pop_front().filter(|_| found.len() < NEIGHBOURS) {
        for (other, _) in inner.line(column).flat_map(|(row, _)| model.matrix.line(row)) {
            if !seen.contains(&other) {
                seen.push(other);
                waiting.push_back(other);
                found.extend(binaries.binary_search(&other));
            }
        }
    }
    found
}

/// The model's LP relaxation, with a slack for each finite side of a coupling row.
fn with_slacks(model: &Model, coupling: &[usize], units: &[f64], price: f64) -> (Model, Vec<Slack>) {
    let mut soft = Model::default();
    let mut slacks = Vec::new();
    for column in 0..model.column_count() {
        soft.add_column("", model.cost[column], model.bounds(column), false);
    }
    for row in 0..model.row_count() {
        let (lower, upper) = model.row_bounds(row);
        let mut terms = Vec::from_iter(model.matrix.line(row));
        let place = coupling.iter().position(|&coupling_row| coupling_row == row);
        for (side, sign) in [(lower, 1.0), (upper, -1.0)] {
            if let Some(place) = place
                && side.is_finite()
            {
                let Column(slack) = soft.add_column("", 0.0, (0.0, f64::INFINITY), false);
                terms.push((slack, sign * units[place].abs()));
                slacks.push(Slack { row: place, price });
            }
        }
        soft.push_row("", terms, (lower, upper));
    }
    (soft, slacks)
}

/// Each column's entries in the rows that are not coupling rows.
fn inner_rows(model: &Model, coupling: &[usize]) -> Sparse {
    let mut inner = Sparse::default();
    for row in 0..model.row_count() {
        let is_inner = !coupling.contains(&row);
        inner.push(model.matrix.line(row).filter(|_| is_inner));
    }
    inner.transposed(model.column_count())
}

impl Flips {
    /// Nothing unless the integers are binaries with a cost, and at most half of the columns. `units` and
    /// `typical_price` are those of the relaxation's rows.
    pub fn new(model: &Arc<Model>, layout: &Layout, units: &[f64], typical_price: f64) -> Option<Self> {
        let columns = model.column_count();
        let coupling = &layout.coupling_rows;
        let binaries: Vec<usize> = (0..columns)
            .filter(|&column| model.integer[column] && model.lower[column] < model.upper[column])
            .collect();
        let is_setup = |&column: &usize| model.bounds(column) == (0.0, 1.0) && model.cost[column] > 0.0;
        let are_setups = binaries.iter().all(is_setup) && (1..=columns / 2).contains(&binaries.len());
        let is_small = binaries.len().saturating_mul(model.matrix.values.len()) <= MOST_SIZE;
        let is_plain = model.conditions.is_empty() && layout.linking_columns.is_empty();
        if !(are_setups && is_small && is_plain) {
            return None;
        }

        let (soft, slacks) = with_slacks(model, coupling, units, typical_price);
        let inner = inner_rows(model, coupling);
        let by_column = model.matrix.transposed(columns);
        let rivals = |&from: &usize| {
            let rows = by_column.line(from).filter(|(row, _)| coupling.contains(row));
            rows.flat_map(|(row, _)| model.matrix.line(row))
                .flat_map(|(column, _)| binaries.binary_search(&column))
                .collect()
        };
        Some(Self {
            model: model.clone(),
            lp: WarmLp::new(&soft, FAR),
            values: vec![0.0; soft.cost.len()],
            costs: soft.cost,
            slacks,
            typical_price,
            penalty: FIRST_PENALTY,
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

    fn flip(&mut self, binaries: &[usize]) {
        for &binary in binaries {
            self.set(binary, !self.is_on[binary]);
        }
    }

    /// Takes the LP's solution if its energy is below `cutoff`.
    fn solve(&mut self, cutoff: f64) -> bool {
        let is_solved = self.lp.solve(cutoff, &Deadline::default()) == LpEnding::Solved;
        if is_solved {
            for (column, value) in self.values.iter_mut().enumerate() {
                *value = self.lp.value(column);
            }
            self.energy = dot(&self.costs, &self.values);
        }
        is_solved
    }

    fn reprice(&mut self) {
        let costs = self.costs[self.model.column_count()..].iter_mut();
        for (cost, slack) in costs.zip(&self.slacks) {
            *cost = self.penalty * slack.price;
        }
        self.lp.set_costs(&self.costs);
        self.energy = f64::INFINITY;
        self.solve(f64::INFINITY);
    }

    fn is_feasible(&self) -> bool {
        self.energy.is_finite() && self.values[self.model.column_count()..].iter().all(|&slack| slack < 1e-9)
    }

    /// Half of the time, one of the binaries `among[from]` that is set the other way than `from`.
    fn opposite(&self, among: &[Vec<usize>], from: usize, random: &mut Random) -> Option<usize> {
        if random.random() {
            return None;
        }
        among[from].iter().copied().filter(|&other| self.is_on[other] != self.is_on[from]).choose(random)
    }

    /// The binaries that the next move flips.
    fn choose(&self, random: &mut Random) -> Vec<usize> {
        let first = random.random_range(0..self.binaries.len());
        let rival = self.opposite(&self.rivals, first, random);
        let mut chosen = Vec::from_iter([first].into_iter().chain(rival));
        for place in 0..chosen.len() {
            if let Some(neighbour) = self.opposite(&self.neighbours, chosen[place], random)
                && !chosen.contains(&neighbour)
            {
                chosen.push(neighbour);
            }
        }
        chosen
    }
}

impl Landscape for Flips {
    fn cooling_schedule(&self) -> CoolingSchedule {
        let count = self.binaries.len() as f64;
        let unit = self.binaries.iter().map(|&column| self.model.cost[column]).sum::<f64>() / count;
        CoolingSchedule {
            hot: HOT * unit,
            cold: HOT * unit / 2.0,
            moves: MOVES_PER_BINARY * count,
            work: WORK_PER_ENTRY * self.model.matrix.values.len() as u64 + 1000,
            growth: 1.05,
            is_brief: true,
        }
    }

    /// It only takes the prices, and is then given the blocks' solutions.
    fn build(&mut self, multipliers: &[f64], _: &mut Random) -> (u64, bool) {
        for slack in &mut self.slacks {
            slack.price = multipliers[slack.row].abs() + self.typical_price;
        }
        (0, true)
    }

    fn adopt(&mut self, values: &[f64]) {
        for binary in 0..self.binaries.len() {
            self.set(binary, values[self.binaries[binary]] > 0.5);
        }
        self.reprice();
    }

    fn step(&mut self, tolerance: f64, random: &mut Random) {
        self.moves += 1;
        if self.moves.is_multiple_of(self.binaries.len() as u64 + 1) {
            let factor = if self.is_feasible() { 1.0 / PENALTY_GROWTH } else { PENALTY_GROWTH };
            self.penalty = (factor * self.penalty).clamp(1.0, 1e4);
            return self.reprice();
        }
        let chosen = self.choose(random);
        self.flip(&chosen);
        if !self.solve(self.energy + tolerance) {
            self.flip(&chosen);
        }
    }

    fn cost(&self) -> f64 {
        if self.is_feasible() { self.model.constant + self.energy } else { f64::INFINITY }
    }

    fn values(&self) -> Vec<f64> {
        self.values[..self.model.column_count()].to_vec()
    }
}
