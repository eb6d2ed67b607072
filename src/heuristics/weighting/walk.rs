//! One step of the search: a chain of moves that gains, or else a higher weight for the row that stays broken.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::point::{Move, Point};
use crate::heuristics::neighbourhood::size::GROWTH;
use crate::model::Model;
use crate::model::numeric::{NEGLIGIBLE, NOISE};
use crate::work::Random;

/// The best of at most so many moves is taken.
const SAMPLE: usize = 250;
/// A chain ends after so many moves, or once it has broken so many more rows than it has mended.
const LONGEST_CHAIN: usize = 50;
const MOST_DAMAGE: usize = 5;
/// A move that gains by itself is not undone for up to so many steps.
const TENURE: usize = 10;

#[derive(Clone, Copy)]
struct Rated {
    step: Move,
    gain: f64,
}

pub struct Walk {
    pub point: Point,
    /// The columns that have a cost, and the reciprocal of their mean cost.
    costly: Vec<usize>,
    cost_scale: f64,
    /// For each column, the steps at which it may next fall and rise.
    tabu: Vec<[usize; 2]>,
    in_chain: Vec<bool>,
    chain: Vec<Move>,
    /// The columns that it has changed, until the caller takes them.
    pub changed: Vec<usize>,
    pub steps: usize,
    /// The broken rows, summed over the steps that have raised a weight since the weights last faded.
    raises: usize,
    /// The entries that it has looked at.
    pub work: u64,
    random: Random,
}

impl Walk {
    pub fn new(model: &Model, seed: u64) -> Self {
        let columns = model.column_count();
        let is_costly =
            |&column: &usize| model.cost[column] != 0.0 && model.lower[column] < model.upper[column];
        let costly: Vec<usize> = (0..columns).filter(is_costly).collect();
        Self {
            point: Point::new(model),
            cost_scale: costly.len() as f64
                / costly.iter().map(|&column| model.cost[column].abs()).sum::<f64>(),
            costly,
            tabu: vec![[0; 2]; columns],
            in_chain: vec![false; columns],
            chain: Vec::new(),
            changed: Vec::new(),
            steps: 0,
            raises: 0,
            work: 0,
            random: Random::seed_from_u64(seed),
        }
    }

    /// As much of the `change` as the column's bounds allow. Nothing if that is none, or tabu.
    #[inline]
    fn rate(&mut self, model: &Model, column: usize, change: f64) -> Option<Rated> {
        self.work += 1;
        let value = self.point.values[column];
        let change =
            if model.integer[column] { (change.abs() - NOISE).ceil().copysign(change) } else { change };
        let change = change.max(model.lower[column] - value).min(model.upper[column] - value);
        let is_barred = || self.in_chain[column] || self.tabu[column][usize::from(change > 0.0)] > self.steps;
        if change.abs() < NOISE || is_barred() {
            return None;
        }
        self.work += self.point.by_column.span(column).len() as u64;
        let step = Move { column, change };
        let gain = self.point.gain(model, step) - NEGLIGIBLE * self.random.random::<f64>();
        Some(Rated { step, gain })
    }

    /// Among the moves that just mend the row, or go as far toward that as they can.
    fn best_for_row(&mut self, model: &Model, row: usize) -> Option<Rated> {
        let (least, most) = self.point.room(row);
        let need = 0f64.max(least).min(most);
        let span = model.matrix.span(row);
        let first = (!span.is_empty()).then(|| self.random.random_range(span.clone()))?;
        let places = (first..span.end).chain(span.start..first);
        let Model { matrix, .. } = model;
        best(places.filter_map(|place| {
            self.rate(model, matrix.indices[place] as usize, need / matrix.values[place])
        }))
    }

    /// How far a column is moved to lower the cost: an integer by 1, and any other until a row that has room is tight.
    fn cheapening(&self, model: &Model, column: usize, cutoff: f64) -> f64 {
        let direction = -model.cost[column].signum();
        if model.integer[column] {
            return direction;
        }
        let way_in = |(row, entry): (usize, f64)| {
            let (least, most) = self.point.room(row);
            (if entry * direction > 0.0 { most } else { least }) / (entry * direction)
        };
        let ways =
            self.point.by_column.line(column).map(way_in).filter(|way| *way > NEGLIGIBLE && way.is_finite());
        direction * ways.reduce(f64::min).unwrap_or((self.point.cost - cutoff) / model.cost[column].abs())
    }

    fn best_for_cost(&mut self, model: &Model, cutoff: f64) -> Option<Rated> {
        let count = self.costly.len();
        let first = (count > 0).then(|| self.random.random_range(0..count))?;
        best((first..count).chain(0..first).filter_map(|place| {
            let column = self.costly[place];
            self.work += self.point.by_column.span(column).len() as u64;
            self.rate(model, column, self.cheapening(model, column, cutoff))
        }))
    }

    /// The best move for a row that has broken `since` so many moves, of the chain's latest column that has one.
    fn next_in_chain(&mut self, model: &Model, since: usize) -> Option<Rated> {
        let point = &self.point;
        let is_to_mend = |&(row, _): &(usize, f64)| point.is_broken(row) && point.broken_at[row] >= since;
        let broken_row = |step: &Move| point.by_column.line(step.column).find(is_to_mend);
        let (row, _) = self.chain.iter().rev().find_map(broken_row)?;
        self.best_for_row(model, row)
    }

    /// Makes the move, and then mends what that breaks, until together they gain. If they never do, all are undone.
    fn try_chain(&mut self, model: &Model, first: Rated) -> bool {
        let most_broken = self.point.broken.len() + MOST_DAMAGE;
        // Rows that were broken before can lead a chain astray, so every other one keeps to those that it breaks itself.
        let since = if self.random.random() { self.point.moves + 1 } else { 0 };
        let mut total = 0.0;
        let mut next = Some(first);
        while let Some(Rated { step, gain }) = next {
            self.point.make(model, step);
            self.work += 2 * self.point.by_column.span(step.column).len() as u64;
            self.in_chain[step.column] = true;
            self.chain.push(step);
            total += gain;
            let goes_on =
                total <= 0.0 && self.chain.len() < LONGEST_CHAIN && self.point.broken.len() <= most_broken;
            next = goes_on.then(|| self.next_in_chain(model, since)).flatten();
        }
        while let Some(Move { column, change }) = self.chain.pop() {
            self.in_chain[column] = false;
            if total > 0.0 {
                self.changed.push(column);
            } else {
                self.point.make(model, Move { column, change: -change });
            }
        }
        total > 0.0
    }

    /// Works toward a solution that costs at most `cutoff`.
    pub fn step(&mut self, model: &Model, cutoff: f64) {
        self.steps += 1;
        self.work += 1;
        let row = self.point.broken.choose(&mut self.random).copied();
        let for_row = row.and_then(|row| self.best_for_row(model, row));
        let minds_cost = self.point.cost > cutoff && self.point.broken.len() <= 1;
        let for_cost = minds_cost.then(|| self.best_for_cost(model, cutoff)).flatten();
        let Some(first) = best(for_row.into_iter().chain(for_cost)) else { return };
        if first.gain > 0.0 {
            let Move { column, change } = first.step;
            self.tabu[column][usize::from(change < 0.0)] =
                self.steps + self.random.random_range(TENURE / 2..TENURE);
        }
        if self.try_chain(model, first) {
            return;
        }
        match row {
            Some(row) => self.point.raise_weight(row),
            None => self.point.cost_weight += self.cost_scale,
        }
        // Old weights fade once an average row has been broken through a tenure of such steps.
        self.raises += self.point.broken.len();
        if self.raises > TENURE * model.row_count() {
            self.raises = 0;
            self.point.fade_weights(1.0 / GROWTH);
        }
    }
}

fn best(moves: impl Iterator<Item = Rated>) -> Option<Rated> {
    moves.take(SAMPLE).max_by(|a, b| a.gain.total_cmp(&b.gain))
}
