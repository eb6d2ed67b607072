//! Set covering by row weighting (Gao, Yao, Weise and Li, 2015), among the columns that the prices favour.
//!
//! The search stays just below the best cost. It covers one open row after another, drops the columns that cover least
//! for their cost, and gives each row that stays open more weight.

use std::sync::Arc;

use rand::SeedableRng;

use super::cover::Cover;
use crate::engine::{Context, Heuristic, ROUND};
use crate::model::{Model, Sparse};
use crate::work::Random;

/// The core holds, for each row, so many of its columns with the least reduced costs.
const COLUMNS_PER_ROW: usize = 8;
/// It is chosen anew when the sweeps have grown by this factor, or after so many searches.
const RENEWAL_GROWTH: usize = 4;
const RENEWAL_SEARCHES: u64 = 100;
/// The entries that one search visits.
const ATTEMPT: u64 = 3 * ROUND;

pub struct Weighting {
    /// With an objective to minimise.
    model: Arc<Model>,
    by_column: Sparse,
    cover: Option<Cover>,
    /// The number of sweeps when its core was chosen.
    chosen_at: usize,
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
            chosen_at: 0,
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
            if cheapest.len() > COLUMNS_PER_ROW {
                cheapest.select_nth_unstable_by(COLUMNS_PER_ROW, |&a, &b| reduced[a].total_cmp(&reduced[b]));
            }
            for &column in cheapest.iter().take(COLUMNS_PER_ROW) {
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
        let is_stale =
            guide.sweeps >= RENEWAL_GROWTH * self.chosen_at || self.searches.is_multiple_of(RENEWAL_SEARCHES);
        if is_stale {
            self.cover = None;
        }
        if self.cover.is_none() {
            self.cover = Some(self.core(&context.multipliers(), guide.incumbent));
            self.chosen_at = guide.sweeps;
        }
        let Some(cover) = &mut self.cover else { return };
        let mut cutoff = guide.cutoff;
        let mut found = None;
        let last_work = cover.work + ATTEMPT;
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
