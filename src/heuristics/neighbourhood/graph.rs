//! The model as a graph of rows and columns, in which neighbourhoods grow outward from some rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::model::{Layout, Model, Sparse};
use crate::work::Random;

pub struct Graph {
    pub by_column: Sparse,
    is_coupling: Vec<bool>,
    /// The coupling rows, or all if there are none.
    seeds: Vec<usize>,
}

/// How far it is to cross a coupling row, if it is 1 to cross a block's.
#[derive(Clone, Copy)]
pub enum Crossing {
    /// From one period's coupling row, this reaches a window of periods in the blocks of that row.
    Never,
    /// Drawn anew for each search. A short way takes in whole periods, however many rows each has.
    AtRandom,
}

/// The columns in the order of their distance from some rows.
pub struct Spread<'a> {
    model: &'a Model,
    graph: &'a Graph,
    base: &'a [f64],
    random: &'a mut Random,
    across_coupling: Option<f64>,
    /// Distances are positive, so their bits are in their order.
    waiting: BinaryHeap<Reverse<(u64, usize)>>,
    is_reached: Vec<bool>,
    is_crossed: Vec<bool>,
}

impl Graph {
    pub fn new(model: &Model, layout: &Layout) -> Self {
        let mut is_coupling = vec![true; model.row_count()];
        for &row in layout.block_rows.iter().flatten() {
            is_coupling[row] = false;
        }
        let has_coupling = is_coupling.contains(&true);
        let seeds = (0..model.row_count()).filter(|&row| is_coupling[row] || !has_coupling).collect();
        Self { by_column: model.matrix.transposed(model.column_count()), is_coupling, seeds }
    }

    /// One or two rows to start from. Two windows at once let work move between distant periods.
    pub fn some_rows(&self, random: &mut Random) -> Vec<usize> {
        let count = random.random_range(1..=2);
        self.seeds.choose_multiple(random, count).copied().collect()
    }

    /// Columns that are not 0 in `base` count as nearer, since no change can do without some of them.
    pub fn spread<'a>(
        &'a self,
        model: &'a Model,
        rows: &[usize],
        crossing: Crossing,
        base: &'a [f64],
        random: &'a mut Random,
    ) -> Spread<'a> {
        let mut spread = Spread {
            model,
            graph: self,
            base,
            across_coupling: match crossing {
                Crossing::Never => None,
                Crossing::AtRandom => Some(random.random_range(-3f64..1.0).exp()),
            },
            random,
            waiting: BinaryHeap::new(),
            is_reached: vec![false; model.column_count()],
            is_crossed: vec![false; model.row_count()],
        };
        for &row in rows {
            spread.cross(row, 0.0, 0.1);
        }
        spread
    }
}

impl Spread<'_> {
    fn cross(&mut self, row: usize, from: f64, length: f64) {
        self.is_crossed[row] = true;
        for (column, _) in self.model.matrix.line(row).filter(|&(column, _)| !self.is_reached[column]) {
            let way = if self.base[column] == 0.0 { length } else { length / 2.0 };
            let distance = from + way * self.random.random_range(0.5..1.5);
            self.waiting.push(Reverse((distance.to_bits(), column)));
        }
    }

    /// Marks the columns that it reaches before `size` of them have counted.
    pub fn until(self, size: usize, counts: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut is_near = vec![false; self.is_reached.len()];
        let mut left = size;
        for column in self {
            if left == 0 {
                break;
            }
            is_near[column] = true;
            left -= usize::from(counts(column));
        }
        is_near
    }
}

impl Iterator for Spread<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        loop {
            let Reverse((distance, column)) = self.waiting.pop()?;
            if std::mem::replace(&mut self.is_reached[column], true) {
                continue;
            }
            let graph = self.graph;
            for (row, _) in graph.by_column.line(column) {
                let length = if graph.is_coupling[row] { self.across_coupling } else { Some(1.0) };
                if let Some(length) = length.filter(|_| !self.is_crossed[row]) {
                    // The columns of a long row have little to do with each other.
                    let looseness = (self.model.matrix.span(row).len() as f64).sqrt();
                    self.cross(row, f64::from_bits(distance), length * looseness);
                }
            }
            return Some(column);
        }
    }
}
