//! The best solution and the best bound, as costs to minimise.

use std::sync::Arc;

use super::Phase;
use crate::model::numeric::common_step;
use crate::model::{Model, Solution};

/// The relative gap within which a solution counts as optimal.
pub const OPTIMAL_GAP: f64 = 1e-6;

pub struct Incumbent {
    pub solution: Solution,
    /// The solution in the units of the run's model.
    pub values: Arc<[f64]>,
    pub cost: f64,
    pub found_by: Phase,
    pub seconds: f64,
}

pub struct Best {
    pub incumbent: Option<Incumbent>,
    /// Positive infinity once the model is proved infeasible.
    pub bound: f64,
    pub bound_by: Option<Phase>,
    pub lagrangian_bound: f64,
    /// Whether it is proved that solutions get better without limit.
    pub unbounded: bool,
    /// Some optimal solution costs `constant` plus a whole number of steps, if there is a step.
    pub step: Option<f64>,
    constant: f64,
    /// No solution costs more, so a bound above this proves that there is none.
    pub ceiling: f64,
    /// A difference in cost that counts as none, for objectives at or near zero.
    negligible: f64,
}

/// The continuous columns whose cost is the same in every optimal solution, since they are fixed or in no row. With
/// that cost, to be minimised.
fn settled_columns(model: &Model) -> (Vec<bool>, f64) {
    let (mut settled, mut offset): (Vec<bool>, _) = (model.integer.iter().map(|whole| !whole).collect(), 0.0);
    if model.rules.is_some() {
        // Rules may hold any column.
        settled.fill(false);
    } else if settled.contains(&true) {
        let held = model.conditions.iter().flat_map(|own| &own.columns).copied();
        for column in model.matrix.indices.iter().map(|&column| column as usize).chain(held) {
            settled[column] &= model.lower[column] == model.upper[column];
        }
    }
    for (column, settled) in
        settled.iter_mut().enumerate().filter(|pair| *pair.1 && model.cost[pair.0] != 0.0)
    {
        let cost = model.sense.sign() * model.cost[column];
        let least = (cost * model.lower[column]).min(cost * model.upper[column]);
        *settled = least.is_finite();
        offset += if *settled { least } else { 0.0 };
    }
    (settled, offset)
}

impl Best {
    pub fn new(model: &Model) -> Self {
        let sign = model.sense.sign();
        let costly = || (0..model.column_count()).filter(|&column| model.cost[column] != 0.0);
        let (settled, offset) = settled_columns(model);
        let stepping = || costly().filter(|&column| !settled[column]);
        let continuous = model.rules.as_ref().and_then(|rules| rules.0.continuous_cost());
        let all_whole = continuous.is_none() && stepping().all(|column| model.integer[column]);
        let most = |column: usize| {
            let (cost, (lower, upper)) = (sign * model.cost[column], model.bounds(column));
            (cost * lower).max(cost * upper)
        };
        let (sum, size) = costly()
            .map(most)
            .chain(continuous)
            .fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        let own_units = model.rules.as_ref().map_or(Vec::new(), |rules| rules.0.cost_units());
        let units = || stepping().map(|column| model.cost[column]).chain(own_units.iter().copied());
        let smallest = units().filter(|&unit| unit != 0.0).map(f64::abs).fold(1.0, f64::min);
        let sum = if own_units.is_empty() { sum } else { f64::INFINITY };
        Self {
            incumbent: None,
            bound: f64::NEG_INFINITY,
            bound_by: None,
            lagrangian_bound: f64::NEG_INFINITY,
            unbounded: false,
            step: all_whole.then(|| common_step(units())).flatten(),
            constant: sign * model.constant + offset,
            ceiling: sign * model.constant + sum + 1e-6 * (size + model.constant.abs() + smallest),
            negligible: 1e-8 * smallest,
        }
    }

    pub fn cost(&self) -> f64 {
        self.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.cost)
    }

    /// The least cost that a solution can have if none is below `bound`.
    pub fn round_up(&self, bound: f64) -> f64 {
        let Some(step) = self.step.filter(|_| bound.is_finite()) else { return bound };
        let steps = (bound - self.constant) / step;
        let noise = 1e-6 + 1e-12 * (bound.abs() + self.constant.abs()) / step;
        (self.constant + step * (steps - noise).ceil()).max(bound) + 0.0
    }

    /// Takes a proved bound.
    pub fn raise(&mut self, bound: f64, by: Phase) {
        let bound = if bound > self.ceiling { f64::INFINITY } else { self.round_up(bound) }.min(self.cost());
        if bound > self.bound {
            (self.bound, self.bound_by) = (bound, Some(by));
        }
    }

    /// A bound that is good only to a back end's tolerance, less what rounding up must allow for.
    pub fn wary(&self, bound: f64) -> f64 {
        bound
            - self
                .step
                .map_or(0.0, |step| (1e-5 * step + 1e-7 * (bound - self.constant).abs()).min(0.1 * step))
    }

    pub fn raise_warily(&mut self, bound: f64, by: Phase) {
        self.raise(self.wary(bound), by);
    }

    /// The cost above which solutions are of no interest, given the `gap` that the caller accepts.
    pub fn cutoff(&self, gap: f64) -> f64 {
        let cost = self.cost();
        if cost == f64::INFINITY {
            return self.ceiling.next_up();
        }
        // A little less than the full gap, so that rounding cannot leave a finished proof just outside it.
        let cutoff = cost - 0.99 * (gap * cost.abs()).max(self.negligible);
        self.step.map_or(cutoff, |step| self.just_above(self.round_up(cutoff) - step).min(cutoff))
    }

    /// A cutoff that admits solutions of cost `cost` despite rounding, and none of the next cost up.
    pub fn just_above(&self, cost: f64) -> f64 {
        cost + self
            .step
            .map_or(0.0, |step| (1e-5 * step + 1e-11 * (cost.abs() + self.constant.abs())).min(0.5 * step))
    }

    pub fn is_within(&self, gap: f64) -> bool {
        let cost = self.cost();
        cost.is_finite() && cost - self.bound <= (gap * cost.abs()).max(self.negligible)
    }

    pub fn is_optimal(&self) -> bool {
        self.is_within(OPTIMAL_GAP)
    }
}
