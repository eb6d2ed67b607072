//! Neighbourhood search from a point that breaks some rows.
//!
//! Each broken row gets a slack column with a high cost, which makes the point a solution. Windows around those rows
//! then take the slack away, and no other row may break meanwhile.

use rand::seq::IndexedRandom;

use super::graph::{Crossing, Graph};
use super::{FIRST_INTEGERS, Neighbourhood, Size};
use crate::backend::Backend;
use crate::model::numeric::dot;
use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};
use crate::work::{Deadline, Random};

pub struct Mending {
    /// The model with the slack columns after its own, and the row of each.
    elastic: Model,
    slack_rows: Vec<usize>,
    values: Vec<f64>,
    size: Size,
    /// The searches since the last that lessened the slack, but for quick ones that can still grow.
    pub failures: u32,
}

impl Mending {
    /// The integers among the `values` are whole, and all are within their bounds.
    pub fn new(model: &Model, mut values: Vec<f64>) -> Self {
        let mut elastic = Model { matrix: Sparse::default(), ..model.clone() };
        let mut slack_rows = Vec::new();
        let penalty = 100.0 * model.cost.iter().fold(1e-2, |most: f64, cost| most.max(cost.abs()));
        for row in 0..model.row_count() {
            let activity = model.matrix.dot(row, &values);
            let shortfall = activity.max(model.row_lower[row]).min(model.row_upper[row]) - activity;
            let mut slack = None;
            if shortfall.abs() > FEASIBILITY_TOLERANCE / 2.0 {
                // Each row starts with at least one unit of slack, and a unit is at most one of the row's least column.
                let unit =
                    model.matrix.line(row).fold(shortfall.abs(), |least, (_, entry)| least.min(entry.abs()));
                let value = shortfall.abs() / unit;
                slack = Some((
                    elastic.add_column("", penalty, (0.0, value), false).index(),
                    unit.copysign(shortfall),
                ));
                slack_rows.push(row);
                values.push(value);
            }
            elastic.matrix.push(model.matrix.line(row).chain(slack));
        }
        let size = Size::new(FIRST_INTEGERS, 2..=model.integer.iter().filter(|&&whole| whole).count());
        Self { elastic, slack_rows, values, size, failures: 0 }
    }

    fn model_columns(&self) -> usize {
        self.values.len() - self.slack_rows.len()
    }

    /// Of the model's own columns.
    pub fn values(&self) -> &[f64] {
        &self.values[..self.model_columns()]
    }

    fn slacks(&self) -> &[f64] {
        &self.values[self.model_columns()..]
    }

    pub fn broken_rows(&self) -> Vec<usize> {
        let slacks = self.slack_rows.iter().zip(self.slacks());
        slacks.filter(|&(_, &slack)| slack > FEASIBILITY_TOLERANCE).map(|(&row, _)| row).collect()
    }

    /// Frees the continuous columns alone, so that few rows stay broken.
    pub fn settle_continuous(&mut self, backend: Backend, deadline: &Deadline) {
        let neighbourhood =
            Neighbourhood::around(&self.elastic, &self.values, |column| !self.elastic.integer[column]);
        if let Some(values) = neighbourhood.solve(backend, deadline).found {
            self.take(values);
        }
    }

    /// Searches one window. The `graph` is that of the `model`.
    pub fn search(
        &mut self,
        model: &Model,
        graph: &Graph,
        backend: Backend,
        random: &mut Random,
        deadline: &Deadline,
    ) {
        let count = if self.failures == 0 { self.size.get().div_ceil(FIRST_INTEGERS) } else { 1 };
        let rows: Vec<usize> = self.broken_rows().choose_multiple(random, count).copied().collect();
        let spread = graph.spread(model, &rows, Crossing::AtRandom, &self.values, random);
        let is_near = spread.until(self.size.get(), |column| model.integer[column]);
        let is_free = |column: usize| is_near.get(column).is_none_or(|&is_near| is_near);
        let neighbourhood = Neighbourhood::making_room(&self.elastic, &self.values, is_free);

        // What matters is the slack, so the costs need not be the least.
        let cost = self.elastic.constant + dot(&self.elastic.cost, &self.values);
        let penalty = self.elastic.cost[self.model_columns()];
        let least_slack = self
            .slacks()
            .iter()
            .filter(|&&slack| slack > FEASIBILITY_TOLERANCE)
            .fold(1.0, |least: f64, &slack| least.min(slack));
        let gain = penalty * least_slack / 4.0;
        let gap = (gain / cost.abs()).min(0.1);
        let result =
            Neighbourhood { cutoff: Some(cost - gain), gap, ..neighbourhood }.solve(backend, deadline);
        self.size.adapt(false, result.is_complete());
        self.failures = if result.found.is_some() {
            0
        } else {
            self.failures + u32::from(!result.was_quick || self.size.is_largest())
        };
        if let Some(values) = result.found {
            self.take(values);
        }
    }

    fn take(&mut self, values: Vec<f64>) {
        self.values = values;
        for (value, &whole) in self.values.iter_mut().zip(&self.elastic.integer) {
            *value = if whole { value.round() } else { *value };
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::model::Layout;

    #[test]
    fn broken_rows_on_both_sides_are_mended() {
        let mut model = Model::default();
        let picks: Vec<_> = (0..60).map(|number| model.add_binary("", f64::from(number % 7))).collect();
        for (number, three) in picks.windows(3).enumerate() {
            let sides = if number % 2 == 0 { (1.0, 3.0) } else { (0.0, 1.0) };
            model.push_row("", three.iter().map(|pick| (pick.index(), 1.0)), sides);
        }
        let start: Vec<f64> = (0..60).map(|number| f64::from(number / 30)).collect();
        let mut mending = Mending::new(&model, start);
        assert!(mending.broken_rows().len() > 25);
        let graph = Graph::new(&model, &Layout::default());
        let random = &mut Random::seed_from_u64(1);
        for _ in 0..20 {
            if !mending.broken_rows().is_empty() {
                mending.search(&model, &graph, Backend::default(), random, &Deadline::default());
            }
        }
        model.check(mending.values()).unwrap();
    }
}
