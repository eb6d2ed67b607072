//! Set covering by row weighting (Gao, Yao, Weise and Li, 2015), among the columns that the prices favour.
//!
//! The search stays just below the best cost. It covers one open row after another, drops the columns that cover least
//! for their cost, and gives each row that stays open more weight.

use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::engine::{Context, Heuristic, ROUND};
use crate::model::{Model, Sparse};
use crate::work::Random;

/// The core holds, for each row, so many of its columns with the least reduced costs.
const COLUMNS_PER_ROW: usize = 8;
/// It is chosen anew when the sweeps have grown by this factor, or after so many searches.
const RENEWAL: (usize, u64) = (4, 100);
/// The entries that one search visits.
const ATTEMPT: u64 = 3 * ROUND;

/// A set of columns, with what each change would do to the weight of the open rows.
struct Cover {
    columns: Vec<usize>,
    costs: Vec<f64>,
    by_column: Sparse,
    by_row: Sparse,
    taken: Vec<usize>,
    cost: f64,
    /// For each row: how many taken columns cover it, the sum of their numbers, and its weight.
    counts: Vec<u32>,
    sums: Vec<usize>,
    weights: Vec<f64>,
    open: Vec<usize>,
    /// For each column: the weight of the open rows that it would cover, or if taken of those that it alone covers.
    scores: Vec<f64>,
    /// The step in which it last changed.
    changed: Vec<u64>,
    step: u64,
    work: u64,
}

impl Cover {
    fn new(model: &Model, all: &Sparse, columns: Vec<usize>) -> Self {
        let (mut by_column, rows) = (Sparse::default(), model.row_count());
        columns.iter().for_each(|&column| by_column.push(all.line(column)));
        Self {
            costs: columns.iter().map(|&column| model.cost[column]).collect(),
            by_row: by_column.transposed(rows),
            taken: Vec::new(),
            cost: model.constant,
            counts: vec![0; rows],
            sums: vec![0; rows],
            weights: vec![1.0; rows],
            open: (0..rows).collect(),
            scores: (0..columns.len()).map(|own| by_column.span(own).len() as f64).collect(),
            changed: vec![0; columns.len()],
            step: 2,
            work: 0,
            by_column,
            columns,
        }
    }

    fn take(&mut self, column: usize) {
        let score = self.scores[column];
        for (row, _) in self.by_column.line(column) {
            match self.counts[row] {
                0 => {
                    self.by_row.line(row).for_each(|(other, _)| self.scores[other] -= self.weights[row]);
                    self.work += self.by_row.span(row).len() as u64;
                }
                1 => self.scores[self.sums[row]] -= self.weights[row],
                _ => {}
            }
            (self.counts[row], self.sums[row]) = (self.counts[row] + 1, self.sums[row] + column);
        }
        self.open.retain(|&row| self.counts[row] == 0);
        self.taken.push(column);
        (self.scores[column], self.changed[column]) = (score, self.step);
        self.cost += self.costs[column];
        self.work += (self.by_column.span(column).len() + self.open.len()) as u64;
    }

    fn give_up(&mut self, place: usize) {
        let column = self.taken.swap_remove(place);
        let score = self.scores[column];
        for (row, _) in self.by_column.line(column) {
            (self.counts[row], self.sums[row]) = (self.counts[row] - 1, self.sums[row] - column);
            match self.counts[row] {
                0 => {
                    self.by_row.line(row).for_each(|(other, _)| self.scores[other] += self.weights[row]);
                    self.work += self.by_row.span(row).len() as u64;
                    self.open.push(row);
                }
                1 => self.scores[self.sums[row]] += self.weights[row],
                _ => {}
            }
        }
        (self.scores[column], self.changed[column]) = (score, self.step);
        self.cost -= self.costs[column];
        self.work += (self.by_column.span(column).len() + self.taken.len()) as u64;
    }

    /// Among the candidates, the one with the greatest score for its cost times `sign`. Those that have just changed
    /// come last, and of equal ones the longest unchanged wins.
    fn pick(
        &self,
        candidates: impl Iterator<Item = usize>,
        sign: f64,
        tenure: u64,
    ) -> Option<(usize, usize)> {
        let rank = |column: usize| {
            let age = self.step - self.changed[column];
            (age >= tenure, sign * self.scores[column] / self.costs[column], age)
        };
        let ranked = candidates.enumerate().map(|own| (rank(own.1), own));
        ranked.reduce(|best, own| if own.0 > best.0 { own } else { best }).map(|best| best.1)
    }

    /// Covers one open row, and drops columns until the cost is within `cutoff`. Nothing if the row has no column.
    fn advance(&mut self, cutoff: f64, random: &mut Random) -> Option<()> {
        self.step += 1;
        if let Some(&row) = self.open.choose(random) {
            let tenure = random.random_range(2..=4);
            self.take(self.pick(self.by_row.line(row).map(|term| term.0), 1.0, tenure)?.1);
        }
        while self.cost > cutoff {
            self.give_up(self.pick(self.taken.iter().copied(), -1.0, 2)?.0);
        }
        for &row in self.open.iter().filter(|_| cutoff.is_finite()) {
            self.weights[row] += 1.0;
            self.by_row.line(row).for_each(|(other, _)| self.scores[other] += 1.0);
            self.work += self.by_row.span(row).len() as u64;
        }
        Some(())
    }
}

pub struct Weighting {
    /// With an objective to minimise.
    model: Arc<Model>,
    by_column: Sparse,
    /// With the sweeps at which it was chosen.
    cover: Option<(Cover, usize)>,
    searches: u64,
    random: Random,
}

impl Weighting {
    /// Nothing unless the model's columns are integers of positive cost, of which each row needs any one.
    pub fn new(model: &Arc<Model>, seed: u64) -> Option<Self> {
        let is_set = |j: usize| {
            model.integer[j] && model.upper[j] >= 1.0 && model.lower[j] == 0.0 && model.cost[j] > 0.0
        };
        let is_cover = |row: usize| match model.row_bounds(row) {
            (lower, f64::INFINITY) => lower > 0.0 && model.matrix.line(row).all(|term| term.1 >= lower),
            (f64::NEG_INFINITY, upper) => upper < 0.0 && model.matrix.line(row).all(|term| term.1 <= upper),
            _ => false,
        };
        (model.conditions.is_empty()
            && (0..model.column_count()).all(is_set)
            && (0..model.row_count()).all(is_cover))
        .then(|| Self {
            by_column: model.matrix.transposed(model.column_count()),
            model: model.clone(),
            cover: None,
            searches: 0,
            random: Random::seed_from_u64(seed),
        })
    }

    /// It starts from the incumbent, whose columns belong to it.
    fn core(&self, prices: &[f64], incumbent: Option<&[f64]>) -> Cover {
        let model = &*self.model;
        let reduced =
            Vec::from_iter((0..model.column_count()).map(|j| model.cost[j] - self.by_column.dot(j, prices)));
        let is_taken = |column: usize| incumbent.is_some_and(|own| own[column] > 0.5);
        let mut is_in: Vec<bool> = (0..reduced.len()).map(is_taken).collect();
        for row in 0..model.row_count() {
            let mut own: Vec<usize> = model.matrix.line(row).map(|term| term.0).collect();
            if own.len() > COLUMNS_PER_ROW {
                own.select_nth_unstable_by(COLUMNS_PER_ROW, |&a, &b| reduced[a].total_cmp(&reduced[b]));
            }
            own.iter().take(COLUMNS_PER_ROW).for_each(|&column| is_in[column] = true);
        }
        let mut cover = Cover::new(model, &self.by_column, (0..is_in.len()).filter(|&j| is_in[j]).collect());
        for own in 0..cover.columns.len() {
            if is_taken(cover.columns[own]) {
                cover.take(own);
            }
        }
        cover
    }
}

impl Heuristic for Weighting {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.sweeps > 0
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        self.searches += 1;
        self.cover
            .take_if(|own| guide.sweeps >= RENEWAL.0 * own.1 || self.searches.is_multiple_of(RENEWAL.1));
        if self.cover.is_none() {
            self.cover = Some((self.core(&context.multipliers(), guide.incumbent), guide.sweeps));
        }
        let Some((cover, _)) = &mut self.cover else { return };
        let (mut cutoff, mut found, last_work) = (guide.cutoff, None, cover.work + ATTEMPT);
        while cover.work < last_work && cover.advance(cutoff, &mut self.random).is_some() {
            cover.work += 10;
            if cover.open.is_empty() {
                (cutoff, found) = (cover.cost - 1e-9 * cover.cost.abs() - 1e-12, Some(cover.taken.clone()));
            }
        }
        if let Some(taken) = found {
            let mut values = vec![0.0; guide.columns];
            taken.into_iter().for_each(|own| values[cover.columns[own]] = 1.0);
            context.offer(values);
        }
    }
}
