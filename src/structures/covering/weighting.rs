//! Set covering by row weighting (Gao, Yao, Weise and Li, 2015), among the columns that the prices favour.
//!
//! The search stays just below the best cost. It covers one open row after another, drops the columns that cover least
//! for their cost, and gives each row that stays open more weight.

use std::sync::Arc;

use rand::SeedableRng;

use super::cover::Cover;
use super::tuning::TUNING;
use crate::engine::{Context, Heuristic, ROUND};
use crate::model::{Model, Sparse};
use crate::work::Random;

pub struct Weighting {
    /// With an objective to minimise.
    model: Arc<Model>,
    by_column: Sparse,
    cover: Option<Cover>,
    searches: u64,
    random: Random,
}

impl Weighting {
    /// Nothing unless the model's columns are integers of positive cost, of which each row needs any one.
    pub fn new(model: &Arc<Model>, seed: u64) -> Option<Self> {
        let is_set = |column: usize| {
            let can_be_chosen = model.lower[column] == 0.0 && model.upper[column] >= 1.0;
            model.integer[column] && can_be_chosen && model.cost[column] > 0.0
        };
        let is_cover = |row: usize| match model.row_bounds(row) {
            (lower, f64::INFINITY) => lower > 0.0 && model.matrix.line(row).all(|(_, value)| value >= lower),
            (f64::NEG_INFINITY, upper) => {
                upper < 0.0 && model.matrix.line(row).all(|(_, value)| value <= upper)
            }
            _ => false,
        };
        let is_covering = model.conditions.is_empty()
            && (0..model.column_count()).all(is_set)
            && (0..model.row_count()).all(is_cover);
        is_covering.then(|| Self {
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
        let is_taken = |column: usize| incumbent.is_some_and(|values| values[column] > 0.5);
        let mut is_in: Vec<bool> = (0..reduced.len()).map(is_taken).collect();
        for row in 0..model.row_count() {
            let mut cheapest: Vec<usize> = model.matrix.line(row).map(|(column, _)| column).collect();
            if cheapest.len() > TUNING.columns_per_row {
                cheapest.select_nth_unstable_by(TUNING.columns_per_row, |&a, &b| {
                    reduced[a].total_cmp(&reduced[b])
                });
            }
            for &column in cheapest.iter().take(TUNING.columns_per_row) {
                is_in[column] = true;
            }
        }
        let mut cover = Cover::new(model, &self.by_column, (0..is_in.len()).filter(|&j| is_in[j]).collect());
        for column in 0..cover.columns.len() {
            if is_taken(cover.columns[column]) {
                cover.take(column);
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
        // The core is chosen anew whenever the searches have doubled: often while the prices still move, and seldom later.
        if self.searches.is_power_of_two() {
            self.cover = Some(self.core(&context.multipliers(), guide.incumbent));
        }
        let Some(cover) = &mut self.cover else { return };
        let mut cutoff = guide.cutoff;
        let mut found = None;
        let last_work = cover.work + ROUND;
        while cover.work < last_work && cover.advance(cutoff, &mut self.random).is_some() {
            cover.work += 10;
            if cover.open.is_empty() {
                cutoff = cover.cost - 1e-9 * cover.cost.abs() - 1e-12;
                found = Some(cover.taken.clone());
            }
        }
        if let Some(taken) = found {
            let mut values = vec![0.0; guide.columns];
            for column in taken {
                values[cover.columns[column]] = 1.0;
            }
            context.offer(values);
        }
    }
}
