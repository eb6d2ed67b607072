//! The restricted master: the cheapest mix of the blocks' known solutions that keeps the coupling rows.
//!
//! Its duals are the next multipliers, held within a box around the best ones.
//! From where SLBLR has got in some dozen sweeps, a few dozen more find the best multipliers exactly. Any mix that
//! keeps the rows costs at least the best dual value, so the master also shows how much is left to gain.

use super::Coordinator;
use crate::backend::{LpEnding, WarmLp};
use crate::engine::relaxation::{Coupling, Infeasible, Relaxation, Totals};
use crate::model::Model;
use crate::model::numeric::dot;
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
        let (solutions, reach) = (vec![Vec::new(); relaxation.block_count()], FIRST_REACH * price);
        Self { solutions, constant: 0.0, reach, rounds: 0, work: 0, ceiling: f64::INFINITY, has_ended: false }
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
        let (mut rows, mut fixed) = (vec![Vec::new(); centre.len()], vec![0.0; centre.len()]);
        for solutions in &self.solutions {
            // Each column is the change from the solution that is best at the centre, which makes it sparse.
            let costs: Vec<f64> =
                solutions.iter().map(|solution| solution.cost - dot(centre, &solution.activity)).collect();
            let (base, first) =
                ((0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]))?, model.column_count());
            model.constant += costs[base];
            fixed.iter_mut().zip(&solutions[base].activity).for_each(|(sum, activity)| *sum += activity);
            for (other, cost) in solutions.iter().zip(&costs) {
                let changes =
                    || other.activity.iter().zip(&solutions[base].activity).map(|(new, old)| new - old);
                // Otherwise no duals within the box would choose it.
                if cost - costs[base] < self.reach * changes().map(f64::abs).sum::<f64>() {
                    let column = model.add_continuous("", cost - costs[base], 0.0..=1.0);
                    let entries = rows.iter_mut().zip(changes()).filter(|entry| entry.1.abs() > NOISE);
                    entries.for_each(|(row, change)| row.push((column, change)));
                }
            }
            if model.column_count() > first + 1 {
                model.push_row(
                    "",
                    (first..model.column_count()).map(|column| (column, 1.0)),
                    (f64::NEG_INFINITY, 1.0),
                );
            }
        }
        for (row, mut terms) in rows.into_iter().enumerate() {
            let (lower, upper) = (coupling.lower[row], coupling.upper[row]);
            let ends = [lower, upper].into_iter().filter(|end| end.is_finite());
            let far = 1.0
                + ends.chain([fixed[row]]).chain(terms.iter().map(|term| term.1)).map(f64::abs).sum::<f64>();
            terms.push((
                model.add_continuous("", centre[row], lower.max(-2.0 * far)..=upper.min(2.0 * far)),
                -1.0,
            ));
            terms.extend(
                [1.0, -1.0].map(|sign| (model.add_continuous("", self.reach, 0.0..=4.0 * far), sign)),
            );
            model.add_row("", terms, -fixed[row]..=-fixed[row]);
        }
        Some(model)
    }

    /// Solves the LP, and returns its duals.
    fn solve(&mut self, coupling: &Coupling, centre: &[f64], deadline: &Deadline) -> Option<Vec<f64>> {
        let model = self.model(coupling, centre)?;
        let mut lp = WarmLp::new(&model, 0.0);
        lp.set_costs(&model.cost);
        let ending = lp.solve(f64::INFINITY, deadline);
        self.work = lp.work;
        (ending == LpEnding::Solved).then_some(())?;
        let values: Vec<f64> = (0..model.column_count()).map(|column| lp.value(column)).collect();
        let activities = (values.len() - 3 * centre.len()..values.len()).step_by(3);
        if activities.clone().all(|column| values[column + 1].max(values[column + 2]) <= NOISE)
            && model.check(&values).is_ok()
        {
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
            (self.has_ended, self.solutions) = (true, Vec::new());
        }
        Ok(())
    }
}
