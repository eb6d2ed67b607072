//! Guesses from partitioning the graph of columns, for models whose rows show no classes.
//!
//! Each round joins every cluster of columns to the neighbour with which it shares the most rows, for their
//! sizes. After each round, the rows that still span several clusters are a guess.

use super::Guess;
use crate::model::{Model, Sparse};

/// A row that spans more clusters says little about any two of them, and would cost their number squared.
const WIDEST_ROW: usize = 40;
const MOST_ROUNDS: usize = 24;
/// The rows in a run of a band matrix, as in Caprara, Furini and Malaguti (2013), and the runs that make it a band.
const SHORTEST_RUN: usize = 32;
const FEWEST_RUNS: usize = 8;

struct Clusters<'a> {
    model: &'a Model,
    of_column: Vec<usize>,
    sizes: Vec<usize>,
}

impl Clusters<'_> {
    /// One line per row: the clusters that it spans.
    fn spans(&self) -> Sparse {
        let mut spans = Sparse::default();
        (0..self.model.row_count())
            .for_each(|row| spans.push(self.model.matrix.line(row).map(|(j, _)| (self.of_column[j], 1.0))));
        spans
    }

    /// Returns false if no two clusters could be joined.
    fn join(&mut self, spans: &Sparse) -> bool {
        let count = self.sizes.len();
        let rows_of = spans.transposed(count);
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&cluster| self.sizes[cluster]);
        let (mut joined, mut sizes) = (vec![None; count], Vec::new());
        let (mut shared, mut neighbours) = (vec![0.0; count], Vec::new());
        for cluster in order {
            if joined[cluster].is_some() {
                continue;
            }
            for (row, _) in rows_of.line(cluster).filter(|&(row, _)| spans.span(row).len() <= WIDEST_ROW) {
                for (other, _) in spans.line(row).filter(|&(other, _)| other != cluster) {
                    neighbours.extend((shared[other] == 0.0).then_some(other));
                    shared[other] += 1.0 / (spans.span(row).len() - 1) as f64;
                }
            }
            // A neighbour that has joined another already counts with the size of both.
            let size_of = |other: usize| joined[other].map_or(self.sizes[other], |new: usize| sizes[new]);
            let pull = |other: usize| shared[other] / (size_of(other) as f64).sqrt();
            let best = neighbours.iter().copied().max_by(|&a, &b| pull(a).total_cmp(&pull(b)));
            neighbours.drain(..).for_each(|other| shared[other] = 0.0);
            let new = best.and_then(|other| joined[other]).unwrap_or_else(|| {
                sizes.push(best.map_or(0, |other| self.sizes[other]));
                sizes.len() - 1
            });
            sizes[new] += self.sizes[cluster];
            best.into_iter().chain([cluster]).for_each(|member| joined[member] = Some(new));
        }
        self.of_column.iter_mut().for_each(|cluster| *cluster = joined[*cluster].unwrap_or(0));
        self.sizes = sizes;
        self.sizes.len() < count
    }
}

pub(super) fn levels(model: &Model) -> impl Iterator<Item = Guess> {
    let columns = model.column_count();
    let mut clusters = Clusters { model, of_column: (0..columns).collect(), sizes: vec![1; columns] };
    let mut spans = clusters.spans();
    let round = move || {
        clusters.join(&spans).then(|| {
            spans = clusters.spans();
            let idea = format!("the rows cut by a partition of the columns into {}", clusters.sizes.len());
            Guess::rows(idea, (0..spans.lines()).map(|row| spans.span(row).len() > 1).collect())
        })
    };
    std::iter::from_fn(round).take(MOST_ROUNDS)
}

/// In a model over time each column lives in a short run of rows. It is cut into longer runs, which share columns.
pub(super) fn band(model: &Model) -> Option<Guess> {
    let mut ends = vec![None; model.column_count()];
    for row in 0..model.row_count() {
        model.matrix.line(row).for_each(|(column, _)| ends[column].get_or_insert((row, row)).1 = row);
    }
    let spans: usize = ends.iter().flatten().map(|(first, last)| last + 1 - first).sum();
    let length = (spans / ends.len().max(1)).next_power_of_two().max(SHORTEST_RUN);
    let groups: Vec<_> = (0..model.row_count()).map(|row| Some(row / length)).collect();
    let idea = format!("copies of the columns that runs of {length} rows share");
    let is_band = ends.iter().flatten().all(|(first, last)| 2 * (last - first) < model.row_count());
    (is_band && model.row_count() >= FEWEST_RUNS * length).then(|| Guess::groups(model, idea, &groups))
}
