//! The restricted master: the cheapest mix of the blocks' known solutions that keeps the coupling rows.
//!
//! Its duals are the next multipliers, held within a box around the best ones.
//! From where SLBLR has got in some dozen sweeps, a few dozen more find the best multipliers exactly. Any mix that
//! keeps the rows costs at least the best dual value, so the master also shows how much is left to gain.

use super::Coordinator;
use crate::backend::{LpEnding, WarmLp};
use crate::engine::relaxation::{Coupling, Infeasible, Relaxation, Totals};
use crate::model::numeric::dot;
use crate::model::{Column, Model};
use crate::work::Deadline;

/// The box's first half-width, in typical prices.
const FIRST_REACH: f64 = 0.03;
/// The factor on the half-width after a rise of the dual value.
const REACH_GROWTH: f64 = 1.4;
/// The factor on it after none.
const REACH_SHRINKING: f64 = 0.9;
/// The master ends this near to the best dual value, relatively, or after so many rounds.
const CONVERGED: f64 = 1e-8;
const MOST_ROUNDS: usize = 300;
/// Differences in a row below this are rounding errors.
const NOISE: f64 = 1e-9;

/// A coupling row of the LP, while the blocks' columns are being added.
#[derive(Clone, Default)]
struct MasterRow {
    terms: Vec<(Column, f64)>,
    /// The activity of the blocks' base solutions.
    base_activity: f64,
}

pub struct RestrictedMaster {
    /// Each block's known solutions.
    solutions: Vec<Vec<Totals>>,
    /// The part of the cost that is no block's.
    constant: f64,
    reach: f64,
    rounds: usize,
    /// That of the last LP, in units of about a nanosecond.
    pub work: u64,
    /// No dual value is higher.
    pub ceiling: f64,
    pub has_ended: bool,
}

impl RestrictedMaster {
    /// `price` is the size of a typical multiplier.
    pub fn new(relaxation: &dyn Relaxation, price: f64) -> Self {
        Self {
            solutions: vec![Vec::new(); relaxation.block_count()],
            constant: 0.0,
            reach: FIRST_REACH * price,
            rounds: 0,
            work: 0,
            ceiling: f64::INFINITY,
            has_ended: false,
        }
    }

    /// Adds the blocks' current solutions.
    pub fn collect(&mut self, relaxation: &dyn Relaxation) {
        self.constant = relaxation.cost();
        self.has_ended |= !relaxation.account(&mut |block, solution| {
            self.constant -= solution.cost;
            if !self.solutions[block].contains(solution) {
                self.solutions[block].push(solution.clone());
            }
        });
    }

    /// The LP, with `centre` taken off its costs so that the dual simplex method starts there. Its last columns are
    /// three for each coupling row: the activity, and what the box allows it to lack and to exceed.
    fn model(&self, coupling: &Coupling, centre: &[f64]) -> Option<Model> {
        let mut model = Model { constant: self.constant, ..Model::default() };
        let mut rows = vec![MasterRow::default(); centre.len()];
        for solutions in &self.solutions {
            let costs: Vec<f64> =
                solutions.iter().map(|solution| solution.cost - dot(centre, &solution.activity)).collect();
            let base = (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]))?;
            self.add_block(&mut model, &mut rows, solutions, &costs, base);
        }
        for (index, row) in rows.into_iter().enumerate() {
            self.add_coupling_row(
                &mut model,
                row,
                (coupling.lower[index], coupling.upper[index]),
                centre[index],
            );
        }
        Some(model)
    }

    /// Each column is the change from solution `base`, the best at the centre, which makes it sparse.
    fn add_block(
        &self,
        model: &mut Model,
        rows: &mut [MasterRow],
        solutions: &[Totals],
        costs: &[f64],
        base: usize,
    ) {
        let first_column = model.column_count();
        model.constant += costs[base];
        for (row, activity) in rows.iter_mut().zip(&solutions[base].activity) {
            row.base_activity += activity;
        }
        for (solution, cost) in solutions.iter().zip(costs) {
            let extra_cost = cost - costs[base];
            let changes =
                || solution.activity.iter().zip(&solutions[base].activity).map(|(new, old)| new - old);
            // Otherwise no duals within the box would choose it.
            if extra_cost < self.reach * changes().map(f64::abs).sum::<f64>() {
                let column = model.add_continuous("", extra_cost, 0.0..=1.0);
                for (row, change) in rows.iter_mut().zip(changes()) {
                    if change.abs() > NOISE {
                        row.terms.push((column, change));
                    }
                }
            }
        }
        if model.column_count() > first_column + 1 {
            let shares = (first_column..model.column_count()).map(|column| (column, 1.0));
            model.push_row("", shares, (f64::NEG_INFINITY, 1.0));
        }
    }

    /// Adds the row with its three columns. `price` is its multiplier at the centre.
    fn add_coupling_row(&self, model: &mut Model, row: MasterRow, (lower, upper): (f64, f64), price: f64) {
        let MasterRow { mut terms, base_activity } = row;
        let ends = [lower, upper].into_iter().filter(|end| end.is_finite());
        let numbers = ends.chain([base_activity]).chain(terms.iter().map(|&(_, change)| change));
        let far = 1.0 + numbers.map(f64::abs).sum::<f64>();
        let activity = model.add_continuous("", price, lower.max(-2.0 * far)..=upper.min(2.0 * far));
        let lack = model.add_continuous("", self.reach, 0.0..=4.0 * far);
        let excess = model.add_continuous("", self.reach, 0.0..=4.0 * far);
        terms.extend([(activity, -1.0), (lack, 1.0), (excess, -1.0)]);
        model.add_row("", terms, -base_activity..=-base_activity);
    }

    /// Solves the LP, and returns its duals.
    fn solve(&mut self, coupling: &Coupling, centre: &[f64], deadline: &Deadline) -> Option<Vec<f64>> {
        let model = self.model(coupling, centre)?;
        let mut lp = WarmLp::new(&model, 0.0);
        lp.set_costs(&model.cost);
        let ending = lp.solve(f64::INFINITY, deadline);
        self.work = lp.work;
        if ending != LpEnding::Solved {
            return None;
        }
        let values: Vec<f64> = (0..model.column_count()).map(|column| lp.value(column)).collect();
        let activities = (values.len() - 3 * centre.len()..values.len()).step_by(3);
        let keeps_rows = activities.clone().all(|column| values[column + 1].max(values[column + 2]) <= NOISE);
        if keeps_rows && model.check(&values).is_ok() {
            self.ceiling = self.ceiling.min(model.constant + dot(&model.cost, &values));
        }
        Some(activities.map(|column| lp.reduced_cost(column)).collect())
    }

    /// Solves the LP, and then all blocks at its duals.
    pub fn round(
        &mut self,
        coordinator: &mut Coordinator,
        relaxation: &mut dyn Relaxation,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let before = coordinator.best_value();
        let Some(duals) = self.solve(relaxation.coupling(), coordinator.best(), deadline) else {
            self.has_ended = !deadline.has_passed();
            return Ok(());
        };
        coordinator.evaluate_at(&duals, relaxation, deadline)?;
        self.collect(relaxation);
        let value = coordinator.best_value();
        self.reach *= if value > before { REACH_GROWTH } else { REACH_SHRINKING };
        self.rounds += 1;
        if self.ceiling - value <= CONVERGED * value.abs() || self.rounds >= MOST_ROUNDS {
            self.has_ended = true;
            self.solutions = Vec::new();
        }
        Ok(())
    }
}
