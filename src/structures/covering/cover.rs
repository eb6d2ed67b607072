//! A partial cover, and the step of the row weighting search that changes it.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::model::{Model, Sparse};
use crate::work::Random;

/// A set of columns, with what each change would do to the weight of the open rows.
pub struct Cover {
    /// The model's number for each column of the core. All else goes by the numbers within the core.
    pub columns: Vec<usize>,
    costs: Vec<f64>,
    by_column: Sparse,
    by_row: Sparse,
    pub taken: Vec<usize>,
    pub cost: f64,
    /// For each row: how many taken columns cover it, the sum of their numbers, and its weight.
    counts: Vec<u32>,
    sums: Vec<usize>,
    weights: Vec<f64>,
    /// The rows that no taken column covers.
    pub open: Vec<usize>,
    /// For each column: the weight of the open rows that it would cover, or if taken of those that it alone covers.
    scores: Vec<f64>,
    /// The step in which it last changed.
    changed: Vec<u64>,
    step: u64,
    pub work: u64,
}

/// A column, and its place among those from which it was picked.
struct Pick {
    place: usize,
    column: usize,
}

impl Cover {
    pub fn new(model: &Model, all: &Sparse, columns: Vec<usize>) -> Self {
        let rows = model.row_count();
        let mut by_column = Sparse::default();
        for &column in &columns {
            by_column.push(all.line(column));
        }
        Self {
            costs: columns.iter().map(|&column| model.cost[column]).collect(),
            by_row: by_column.transposed(rows),
            taken: Vec::new(),
            cost: model.constant,
            counts: vec![0; rows],
            sums: vec![0; rows],
            weights: vec![1.0; rows],
            open: (0..rows).collect(),
            scores: (0..columns.len()).map(|column| by_column.span(column).len() as f64).collect(),
            changed: vec![0; columns.len()],
            step: 2,
            work: 0,
            by_column,
            columns,
        }
    }

    pub fn take(&mut self, column: usize) {
        let score = self.scores[column];
        for (row, _) in self.by_column.line(column) {
            match self.counts[row] {
                0 => {
                    for (other, _) in self.by_row.line(row) {
                        self.scores[other] -= self.weights[row];
                    }
                    self.work += self.by_row.span(row).len() as u64;
                }
                1 => self.scores[self.sums[row]] -= self.weights[row],
                _ => {}
            }
            self.counts[row] += 1;
            self.sums[row] += column;
        }
        self.open.retain(|&row| self.counts[row] == 0);
        self.taken.push(column);
        self.scores[column] = score;
        self.changed[column] = self.step;
        self.cost += self.costs[column];
        self.work += (self.by_column.span(column).len() + self.open.len()) as u64;
    }

    fn give_up(&mut self, place: usize) {
        let column = self.taken.swap_remove(place);
        let score = self.scores[column];
        for (row, _) in self.by_column.line(column) {
            self.counts[row] -= 1;
            self.sums[row] -= column;
            match self.counts[row] {
                0 => {
                    for (other, _) in self.by_row.line(row) {
                        self.scores[other] += self.weights[row];
                    }
                    self.work += self.by_row.span(row).len() as u64;
                    self.open.push(row);
                }
                1 => self.scores[self.sums[row]] += self.weights[row],
                _ => {}
            }
        }
        self.scores[column] = score;
        self.changed[column] = self.step;
        self.cost -= self.costs[column];
        self.work += (self.by_column.span(column).len() + self.taken.len()) as u64;
    }

    /// Among the candidates, the one with the greatest score for its cost times `sign`. Those that have just changed
    /// come last, and of equal ones the longest unchanged wins.
    fn pick(&self, candidates: impl Iterator<Item = usize>, sign: f64, tenure: u64) -> Option<Pick> {
        let rank = |column: usize| {
            let age = self.step - self.changed[column];
            (age >= tenure, sign * self.scores[column] / self.costs[column], age)
        };
        let mut ranked = candidates.enumerate().map(|(place, column)| (rank(column), Pick { place, column }));
        let (mut best_rank, mut best) = ranked.next()?;
        for (rank, pick) in ranked {
            if rank > best_rank {
                best_rank = rank;
                best = pick;
            }
        }
        Some(best)
    }

    /// Covers one open row, and drops columns until the cost is within `cutoff`. Nothing if the row has no column.
    pub fn advance(&mut self, cutoff: f64, random: &mut Random) -> Option<()> {
        self.step += 1;
        if let Some(&row) = self.open.choose(random) {
            let tenure = random.random_range(2..=4);
            let best = self.pick(self.by_row.line(row).map(|(column, _)| column), 1.0, tenure)?;
            self.take(best.column);
        }
        while self.cost > cutoff {
            let worst = self.pick(self.taken.iter().copied(), -1.0, 2)?;
            self.give_up(worst.place);
        }
        if cutoff.is_finite() {
            self.weigh_open_rows();
        }
        Some(())
    }

    fn weigh_open_rows(&mut self) {
        for &row in &self.open {
            self.weights[row] += 1.0;
            for (other, _) in self.by_row.line(row) {
                self.scores[other] += 1.0;
            }
            self.work += self.by_row.span(row).len() as u64;
        }
    }
}
