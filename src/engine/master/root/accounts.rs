//! The root's master for any blocks, which need only tell what their solutions cost and put into the coupling rows.
//!
//! Its LP is built anew in each round, from the changes to each block's best column that the box leaves in question. With
//! hundreds of generators that is several times as quick as an LP that stays loaded.

use super::{CONVERGED, RootMaster, Status};
use crate::backend::{LpEnding, WarmLp};
use crate::engine::dual::Coordinator;
use crate::engine::master::linear::{NARROW_REACH, REACH_GROWTH, REACH_SHRINKING};
use crate::engine::master::pool::{ColumnPool, Group, MasterColumn};
use crate::engine::relaxation::{Coupling, Infeasible, Relaxation};
use crate::model::numeric::{NOISE, dot};
use crate::model::{Column, Model};
use crate::work::Deadline;

/// A coupling row of the LP, while the blocks' columns are being added.
#[derive(Clone, Default)]
struct MasterRow {
    terms: Vec<(Column, f64)>,
    /// The most that they can change its activity by.
    swing: f64,
    /// The activity of the blocks' base solutions.
    base_activity: f64,
}

pub struct AccountsMaster {
    pool: ColumnPool,
    /// The part of the cost that is no block's.
    constant: f64,
    reach: f64,
    least_reach: f64,
    status: Status,
}

impl AccountsMaster {
    /// `price` is the size of a typical multiplier.
    pub fn new(relaxation: &dyn Relaxation, price: f64) -> Self {
        let firsts = (0..relaxation.block_count()).map(|block| relaxation.first_identical(block));
        Self {
            pool: ColumnPool::of_identical(firsts),
            constant: 0.0,
            reach: NARROW_REACH * price,
            least_reach: NOISE * price,
            status: Status::new(relaxation),
        }
    }

    /// The LP, with `centre` taken off its costs so that the dual simplex method starts there. Its last columns are
    /// three for each coupling row: the activity, and what the box allows it to lack and to exceed.
    fn model(&self, coupling: &Coupling, centre: &[f64]) -> Option<Model> {
        let mut model = Model { constant: self.constant, ..Model::default() };
        let mut rows = vec![MasterRow::default(); centre.len()];
        for group in &self.pool.groups {
            self.add_group(&mut model, &mut rows, group, centre)?;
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

    /// Each of the LP's columns is a change from the group's best column at the centre, which makes it sparse.
    /// Nothing if the group has no column yet.
    fn add_group(
        &self,
        model: &mut Model,
        rows: &mut [MasterRow],
        group: &Group,
        centre: &[f64],
    ) -> Option<()> {
        let costs: Vec<f64> = group.columns.iter().map(|column| column.priced_cost(centre)).collect();
        let best = (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]))?;
        let base = &group.columns[best];
        let multiplicity = group.multiplicity();
        model.constant += multiplicity * costs[best];
        for &(row, amount) in &base.usage {
            rows[row].base_activity += multiplicity * amount;
        }

        let first_column = model.column_count();
        for (column, cost) in group.columns.iter().zip(&costs) {
            let extra_cost = cost - costs[best];
            let changes = column.minus(base).usage;
            // Otherwise no duals within the box would choose it.
            if extra_cost < self.reach * changes.iter().map(|(_, change)| change.abs()).sum::<f64>() {
                let takers = model.add_continuous("", extra_cost, 0.0..=multiplicity);
                for (row, change) in changes.into_iter().filter(|(_, change)| change.abs() > NOISE) {
                    rows[row].terms.push((takers, change));
                    rows[row].swing += multiplicity * change.abs();
                }
            }
        }
        if model.column_count() > first_column + 1 {
            let takers = (first_column..model.column_count()).map(|column| (column, 1.0));
            model.push_row("", takers, (f64::NEG_INFINITY, multiplicity));
        }
        Some(())
    }

    /// Adds the row with its three columns. `price` is its multiplier at the centre.
    fn add_coupling_row(&self, model: &mut Model, row: MasterRow, (lower, upper): (f64, f64), price: f64) {
        let MasterRow { mut terms, swing, base_activity } = row;
        let ends = [lower, upper].into_iter().filter(|end| end.is_finite());
        let far = 1.0 + swing + ends.chain([base_activity]).map(f64::abs).sum::<f64>();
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
        self.status.work += lp.work;
        if ending != LpEnding::Solved {
            return None;
        }
        let values: Vec<f64> = (0..model.column_count()).map(|column| lp.value(column)).collect();
        let activities = (values.len() - 3 * centre.len()..values.len()).step_by(3);
        let keeps_rows = activities.clone().all(|column| values[column + 1].max(values[column + 2]) <= NOISE);
        if keeps_rows && model.check(&values).is_ok() {
            self.status.ceiling = self.status.ceiling.min(model.constant + dot(&model.cost, &values));
        }
        Some(activities.map(|column| lp.reduced_cost(column)).collect())
    }
}

impl RootMaster for AccountsMaster {
    fn status(&self) -> &Status {
        &self.status
    }

    fn collect(&mut self, relaxation: &dyn Relaxation, _centre: &[f64]) {
        if self.status.has_ended {
            return;
        }
        self.constant = relaxation.cost();
        self.status.has_ended = !relaxation.account(&mut |block, solution| {
            self.constant -= solution.cost;
            self.pool
                .add(block, MasterColumn::new(solution.cost, solution.activity.iter().copied().enumerate()));
        });
    }

    fn round(
        &mut self,
        coordinator: &mut Coordinator,
        relaxation: &mut dyn Relaxation,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let before = coordinator.best_value();
        let Some(duals) = self.solve(relaxation.coupling(), coordinator.best(), deadline) else {
            self.status.has_ended = !deadline.has_passed();
            return Ok(());
        };
        coordinator.evaluate_at(&duals, relaxation, deadline)?;
        self.collect(relaxation, &duals);
        let value = coordinator.best_value();
        self.reach *= if value > before { REACH_GROWTH } else { REACH_SHRINKING };
        self.status.rounds += 1;
        let has_converged = self.status.ceiling - value <= CONVERGED * value.abs();
        // A box that has shrunk to nothing moves no multiplier.
        let is_stuck = self.reach < self.least_reach;
        if has_converged || is_stuck || self.status.has_had_its_rounds(relaxation) {
            self.pool = ColumnPool::default();
            self.status.end(has_converged, coordinator, relaxation, deadline)?;
        }
        Ok(())
    }
}
