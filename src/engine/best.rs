//! The best solution and the best bound, as costs to minimise.

use std::sync::Arc;

use super::Phase;
use crate::model::numeric::common_step;
use crate::model::{FEASIBILITY_TOLERANCE, KnownOptimum, Model, SharedRules, Solution};

/// The relative gap within which a solution counts as optimal.
pub const OPTIMAL_GAP: f64 = 1e-6;
/// Near a cost of 0, that gap is taken of this share of the objective's terms.
const CANCELLING: f64 = 1e-2;

/// The distance between cost and bound that the caller accepts: a share of the cost, or an amount.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub relative: f64,
    pub absolute: f64,
}

impl Gap {
    pub const OPTIMAL: Self = Self { relative: OPTIMAL_GAP, absolute: 0.0 };
}

/// A bound that was claimed as proved, and that a checked solution beats.
#[derive(Clone, Copy, Debug)]
pub struct Contradiction {
    pub bound: f64,
    pub by: Phase,
}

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
    /// That of the model's LP relaxation, if it has been solved.
    pub lp_bound: f64,
    /// Whether it is proved that solutions get better without limit.
    pub unbounded: bool,
    /// Once there is one, no bound is believed any more.
    pub contradiction: Option<Contradiction>,
    pub known: Option<Arc<KnownOptimum>>,
    /// Some optimal solution costs `constant` plus a whole number of steps, if there is a step.
    pub step: Option<f64>,
    constant: f64,
    /// No solution costs more, so a bound above this proves that there is none.
    pub ceiling: f64,
    /// The smallest cost of a column, or 1 if that is less.
    smallest_cost: f64,
    /// A difference in cost that counts as none, for objectives at or near zero.
    negligible: f64,
    /// What the incumbent may have gained from the checker's tolerance.
    leaning: f64,
}

/// The continuous columns whose cost is the same in every optimal solution, since they are fixed or in no row.
struct Settled {
    is_settled: Vec<bool>,
    /// Their cost, to be minimised.
    cost: f64,
}

fn settled_columns(model: &Model) -> Settled {
    let mut is_settled: Vec<bool> = model.integer.iter().map(|whole| !whole).collect();
    if model.rules.is_some() {
        // Rules may hold any column.
        is_settled.fill(false);
    } else if is_settled.contains(&true) {
        let held = model.conditions.iter().flat_map(|condition| &condition.columns).copied();
        for column in model.matrix.indices.iter().map(|&column| column as usize).chain(held) {
            is_settled[column] &= model.lower[column] == model.upper[column];
        }
    }
    let mut total = 0.0;
    for (column, settled) in is_settled.iter_mut().enumerate() {
        if *settled && model.cost[column] != 0.0 {
            let cost = model.sense.sign() * model.cost[column];
            let least = (cost * model.lower[column]).min(cost * model.upper[column]);
            *settled = least.is_finite();
            total += if *settled { least } else { 0.0 };
        }
    }
    Settled { is_settled, cost: total }
}

impl Best {
    pub fn new(model: &Model) -> Self {
        Self::with_integers(model, &model.integer)
    }

    /// For solutions in which the columns that are marked `integer` are whole.
    pub fn with_integers(model: &Model, integer: &[bool]) -> Self {
        let sign = model.sense.sign();
        let rules = model.rules.as_ref().map(|SharedRules(rules)| rules);
        let costly = || (0..model.column_count()).filter(|&column| model.cost[column] != 0.0);
        let settled = settled_columns(model);
        let stepping = || costly().filter(|&column| !settled.is_settled[column]);
        let continuous_cost = rules.and_then(|rules| rules.continuous_cost());
        let all_whole = continuous_cost.is_none() && stepping().all(|column| integer[column]);

        let rule_units = rules.map_or(Vec::new(), |rules| rules.cost_units());
        let units = || stepping().map(|column| model.cost[column]).chain(rule_units.iter().copied());
        let smallest = units().filter(|&unit| unit != 0.0).map(f64::abs).fold(1.0, f64::min);

        let highest_term = |column: usize| {
            let cost = sign * model.cost[column];
            let (lower, upper) = model.bounds(column);
            (cost * lower).max(cost * upper)
        };
        let mut sum = 0.0;
        let mut size = 0.0;
        for term in costly().map(highest_term).chain(continuous_cost) {
            sum += term;
            size += term.abs();
        }
        let highest = if rule_units.is_empty() { sum } else { f64::INFINITY };
        Self {
            incumbent: None,
            bound: f64::NEG_INFINITY,
            bound_by: None,
            lagrangian_bound: f64::NEG_INFINITY,
            lp_bound: f64::NEG_INFINITY,
            unbounded: false,
            contradiction: None,
            known: None,
            step: all_whole.then(|| common_step(units())).flatten(),
            constant: sign * model.constant + settled.cost,
            ceiling: sign * model.constant + highest + 1e-6 * (size + model.constant.abs() + smallest),
            smallest_cost: smallest,
            negligible: OPTIMAL_GAP * smallest,
            leaning: 0.0,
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

    /// Takes a cheaper solution of `model`.
    pub fn improve(&mut self, incumbent: Incumbent, model: &Model) {
        let terms = model.cost.iter().zip(&*incumbent.values).map(|(cost, value)| (cost * value).abs());
        // Where the objective's terms cancel, a bound is only as precise as a share of them.
        self.negligible = OPTIMAL_GAP * self.smallest_cost.max((CANCELLING * terms.sum::<f64>()).min(1.0));
        let continuous = (0..model.column_count()).filter(|&column| !model.integer[column]);
        let continuous_costs: f64 = continuous.map(|column| model.cost[column].abs()).sum();
        let may_lean =
            continuous_costs > 0.0 && (model.rules.is_some() || !model.is_clean(&incumbent.values));
        self.leaning = if may_lean { FEASIBILITY_TOLERANCE * continuous_costs } else { 0.0 };
        self.incumbent = Some(incumbent);
        if let Some(by) = self.bound_by {
            self.bound = self.reconciled(self.bound, by);
        }
    }

    /// What stands of a bound beside the incumbent. It may pass the cost only by the tolerances.
    fn reconciled(&mut self, bound: f64, by: Phase) -> f64 {
        let cost = self.cost();
        if bound <= cost + 2.0 * self.accepted(Gap::OPTIMAL) + self.leaning {
            return bound.min(cost);
        }
        self.contradiction = Some(Contradiction { bound, by });
        self.drop_bounds();
        f64::NEG_INFINITY
    }

    pub fn drop_bounds(&mut self) {
        self.bound = f64::NEG_INFINITY;
        self.bound_by = None;
        self.lagrangian_bound = f64::NEG_INFINITY;
        self.lp_bound = f64::NEG_INFINITY;
    }

    /// Takes a proved bound.
    pub fn raise(&mut self, bound: f64, by: Phase) {
        if self.contradiction.is_some() || bound.is_nan() {
            return;
        }
        let bound = if bound > self.ceiling { f64::INFINITY } else { self.round_up(bound) };
        if let Some(known) = &self.known {
            known.check_bound(&format!("the bound by {by:?}"), bound);
        }
        let bound = self.reconciled(bound, by);
        if bound > self.bound {
            self.bound = bound;
            self.bound_by = Some(by);
        }
    }

    /// Takes a proved bound from the prices alone.
    pub fn raise_lagrangian(&mut self, bound: f64, by: Phase) {
        if bound > self.lagrangian_bound && self.contradiction.is_none() {
            self.lagrangian_bound = bound;
            self.raise(bound, by);
        }
    }

    pub fn is_infeasible(&self) -> bool {
        self.bound == f64::INFINITY
    }

    /// A bound that is good only to a back end's tolerance, less what rounding up must allow for.
    pub fn less_tolerance(&self, bound: f64) -> f64 {
        let tolerance = |step: f64| (1e-5 * step + 1e-7 * (bound - self.constant).abs()).min(0.1 * step);
        bound - self.step.map_or(0.0, tolerance)
    }

    pub fn raise_inexact(&mut self, bound: f64, by: Phase) {
        self.raise(self.less_tolerance(bound), by);
    }

    /// How far a bound may lie below the incumbent's cost.
    fn accepted(&self, gap: Gap) -> f64 {
        (gap.relative * self.cost().abs()).max(gap.absolute).max(self.negligible)
    }

    /// The cost above which solutions are of no interest, given the `gap` that the caller accepts.
    pub fn cutoff(&self, gap: Gap) -> f64 {
        let cost = self.cost();
        if cost == f64::INFINITY {
            return self.ceiling.next_up();
        }
        // A little less than the full gap, so that rounding cannot leave a finished proof just outside it.
        let cutoff = cost - 0.99 * self.accepted(gap);
        self.step.map_or(cutoff, |step| self.just_above(self.round_up(cutoff) - step).min(cutoff))
    }

    /// A cutoff that admits solutions of cost `cost` despite rounding, and none of the next cost up.
    pub fn just_above(&self, cost: f64) -> f64 {
        let room = |step: f64| (1e-5 * step + 1e-11 * (cost.abs() + self.constant.abs())).min(0.5 * step);
        cost + self.step.map_or(0.0, room)
    }

    pub fn is_within(&self, gap: Gap) -> bool {
        let cost = self.cost();
        cost.is_finite() && cost - self.bound <= self.accepted(gap)
    }

    pub fn is_optimal(&self) -> bool {
        self.is_within(Gap::OPTIMAL)
    }
}
