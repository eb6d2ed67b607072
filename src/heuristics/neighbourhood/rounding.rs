//! For switches over continuous columns: round the primal estimate, solve the LP that is left, and close what it
//! does not use.

use foldhash::HashSet;
use rand::Rng;

use super::{FRESH_TIME_SHARE, FixingRule, Neighbourhood, Next, Searched, Turn, has_estimate};
use crate::backend::Backend;
use crate::engine::{Guide, first_sweeps};
use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

/// microlp takes too long over a larger LP, so it first gets only the columns that the estimate uses.
const MOST_MICROLP_COLUMNS: usize = 10_000;

pub struct Rounding {
    by_column: Sparse,
    /// The estimate is rounded up from about here. It halves while there is no solution.
    threshold: f64,
    /// What it was in the try under way.
    drawn_threshold: f64,
    tried: HashSet<Vec<i64>>,
    /// The bounds with all continuous columns free, in case the narrower LP under way has no solution.
    fallback: Option<Vec<(f64, f64)>>,
}

impl Rounding {
    pub fn new(model: &Model) -> Self {
        Self {
            by_column: model.matrix.transposed(model.column_count()),
            threshold: 0.5,
            drawn_threshold: 0.5,
            tried: HashSet::default(),
            fallback: None,
        }
    }

    fn lower_threshold(&mut self, guide: &Guide<'_>) {
        if guide.incumbent.is_none() {
            self.threshold /= 2.0;
        }
    }

    /// Lowers each integer that costs something, if its rows allow that.
    fn close_unused(&self, model: &Model, values: &mut [f64]) {
        for column in (0..values.len()).filter(|&column| model.integer[column] && model.cost[column] > 0.0) {
            let keeps = |(row, value): (usize, f64)| {
                (model.row_lower[row] - 1e-9..=model.row_upper[row] + 1e-9)
                    .contains(&(model.matrix.dot(row, values) - value))
            };
            if values[column] - 1.0 >= model.lower[column] && self.by_column.line(column).all(keeps) {
                values[column] -= 1.0;
            }
        }
    }
}

fn lp_within(model: &Model, bounds: Vec<(f64, f64)>) -> Neighbourhood {
    Neighbourhood { is_light: false, ..Neighbourhood::within(model, bounds) }
}

impl FixingRule for Rounding {
    fn time_share(&self) -> f64 {
        FRESH_TIME_SHARE
    }

    /// A failure lowers the threshold, which is tried at once.
    fn waits_after_failure(&self) -> bool {
        false
    }

    fn is_ready(&self, guide: &Guide<'_>, last: Option<usize>) -> bool {
        has_estimate(guide, 2 * first_sweeps(), last)
    }

    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let model = turn.model;
        if let Some(bounds) = self.fallback.take() {
            return Some(lp_within(model, bounds));
        }
        let estimate = &turn.context.blocks.as_ref()?.estimate;
        self.drawn_threshold =
            self.threshold * if self.tried.is_empty() { 1.0 } else { turn.random.random_range(0.4..1.6) };
        let mut bounds = model.all_bounds();
        let mut key = Vec::new();
        for column in (0..bounds.len()).filter(|&column| model.integer[column]) {
            let value = (estimate.mean(column) - self.drawn_threshold).ceil().max(model.lower[column]);
            bounds[column] = (value, value);
            key.push(value as i64);
        }
        if !self.tried.insert(key) {
            self.lower_threshold(&turn.context.guide);
            return None;
        }
        if turn.backend == Backend::Microlp && bounds.len() > MOST_MICROLP_COLUMNS {
            self.fallback = Some(bounds.clone());
            for column in
                (0..bounds.len()).filter(|&column| !model.integer[column] && model.lower[column] == 0.0)
            {
                if estimate.mean(column) < FEASIBILITY_TOLERANCE * model.upper[column].min(1.0) {
                    bounds[column] = (0.0, 0.0);
                }
            }
        }
        Some(lp_within(model, bounds))
    }

    fn review(&mut self, result: &mut Searched, turn: &mut Turn<'_, '_>) -> Next {
        let guide = turn.context.guide;
        match &mut result.found {
            Some(values) => {
                self.close_unused(turn.model, values);
                self.threshold = self.drawn_threshold.min(0.5);
            }
            None if self.fallback.is_some() && !turn.deadline.has_passed() => return Next::Retry,
            None => self.lower_threshold(&guide),
        }
        self.fallback = None;
        Next::Stop
    }
}
