//! An LP solved by the primal-dual hybrid gradient method, with reflection, Halpern's anchor and restarts (Lu and Yang,
//! 2024).
//!
//! An iteration is two products with the matrix. Where that matrix makes the simplex method slow, this comes near the
//! optimum far sooner, and it has values and duals whenever it is stopped. They prove nothing: they give the blocks
//! their prices, and the heuristics a point to round.

mod scaled;
#[cfg(test)]
mod tests;

use self::scaled::ScaledLp;
use crate::model::Model;
use crate::work::Deadline;

/// Scaling leaves the matrix a norm of at most 1, and the steps must stay below its reciprocal.
const STEP: f64 = 0.99;
/// The iterations between two looks at the error.
const STRETCH: usize = 40;
/// It restarts when the residual has fallen to this share of the anchor's.
const SUFFICIENT_DECAY: f64 = 0.2;
/// Or to this share, if it then rises.
const NECESSARY_DECAY: f64 = 0.8;
/// Or when the anchor has served for this share of all iterations.
const LONGEST_EPOCH: f64 = 0.36;

#[derive(Clone)]
struct Point {
    values: Vec<f64>,
    duals: Vec<f64>,
}

/// The lengths of the way between two points.
struct Distance {
    primal: f64,
    dual: f64,
}

impl Point {
    fn distance(&self, other: &Self) -> Distance {
        let length =
            |from: &[f64], to: &[f64]| from.iter().zip(to).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        Distance { primal: length(&self.values, &other.values), dual: length(&self.duals, &other.duals) }
    }
}

#[derive(Clone)]
pub struct FirstOrderLp {
    lp: ScaledLp,
    /// Halpern's iterate, the point to which it is drawn back, and where one plain step has led from the last iterate.
    /// Only that keeps the bounds and the signs.
    iterate: Point,
    anchor: Point,
    stepped: Point,
    /// Twice the stepped values less the iterate's.
    reflected: Vec<f64>,
    /// The ratio of the dual step to the primal one is its square.
    primal_weight: f64,
    /// Since the bounds last changed, and since the anchor did.
    iterations: usize,
    epoch: usize,
    /// The lengths of the anchor's step, and of the step at the last look.
    first_residual: f64,
    last_residual: f64,
}

impl FirstOrderLp {
    /// Ignores integrality, and all but these `rows`. The objective is minimised.
    pub fn new(model: &Model, rows: Vec<usize>, bounds: &[(f64, f64)]) -> Self {
        let lp = ScaledLp::new(model, rows, bounds);
        let values: Vec<f64> = lp.bounds.iter().map(|&(lower, upper)| 0f64.max(lower).min(upper)).collect();
        let start = Point { values, duals: vec![0.0; lp.sides.len()] };
        Self {
            primal_weight: lp.first_weight(),
            lp,
            reflected: start.values.clone(),
            iterate: start.clone(),
            anchor: start.clone(),
            stepped: start,
            iterations: 0,
            epoch: 0,
            first_residual: f64::INFINITY,
            last_residual: f64::INFINITY,
        }
    }

    /// Goes on from a value for each of the model's columns, and a dual for each of its rows.
    pub fn start_at(&mut self, values: &[f64], duals: &[f64]) {
        self.stepped = self.lp.scale(values, duals);
        self.iterations = 0;
        self.drop_anchor();
    }

    pub fn set_bounds(&mut self, bounds: &[(f64, f64)]) {
        self.lp.set_bounds(bounds);
        self.iterations = 0;
        self.drop_anchor();
    }

    pub fn values(&self) -> Vec<f64> {
        self.lp.unscaled_values(&self.stepped)
    }

    /// One for each of the model's rows.
    pub fn duals(&self) -> Vec<f64> {
        self.lp.unscaled_duals(&self.stepped)
    }

    /// How far it is from the optimum, as a share.
    pub fn error(&self) -> f64 {
        self.lp.error(&self.stepped)
    }

    /// Makes about so many iterations at most. Returns whether the relative error is then within the `tolerance`.
    pub fn solve(&mut self, tolerance: f64, iterations: usize, deadline: &Deadline) -> bool {
        for _ in 0..iterations.div_ceil(STRETCH) {
            if deadline.has_passed() {
                break;
            }
            let residual = self.stretch();
            if self.error() <= tolerance {
                return true;
            }
            self.restart_if_due(residual);
        }
        false
    }

    /// Returns the length of its last step.
    fn stretch(&mut self) -> f64 {
        let mut residual = 0.0;
        for left in (0..STRETCH).rev() {
            self.step();
            if self.epoch == 0 || left == 0 {
                let Distance { primal, dual } = self.iterate.distance(&self.stepped);
                residual = (self.primal_weight * primal.powi(2) + dual.powi(2) / self.primal_weight).sqrt();
            }
            if self.epoch == 0 {
                self.first_residual = residual;
            }
            self.reflect_toward_anchor();
        }
        residual
    }

    fn step(&mut self) {
        let Self { lp, iterate, stepped, reflected, .. } = self;
        let primal_step = STEP / self.primal_weight;
        let dual_step = STEP * self.primal_weight;
        for (column, &(lower, upper)) in lp.bounds.iter().enumerate() {
            let reduced_cost = lp.cost[column] - lp.by_column.dot(column, &iterate.duals);
            let value = (iterate.values[column] - primal_step * reduced_cost).max(lower).min(upper);
            stepped.values[column] = value;
            reflected[column] = 2.0 * value - iterate.values[column];
        }
        for (row, &(lower, upper)) in lp.sides.iter().enumerate() {
            let dual = iterate.duals[row] - dual_step * lp.by_row.dot(row, reflected);
            stepped.duals[row] = (dual + dual_step * lower).max(0.0) + (dual + dual_step * upper).min(0.0);
        }
    }

    fn reflect_toward_anchor(&mut self) {
        let pull = 1.0 / (self.epoch + 2) as f64;
        let blend = |iterate: &mut [f64], stepped: &[f64], anchor: &[f64]| {
            for ((current, next), anchor) in iterate.iter_mut().zip(stepped).zip(anchor) {
                *current = (1.0 - pull) * (2.0 * next - *current) + pull * anchor;
            }
        };
        blend(&mut self.iterate.values, &self.stepped.values, &self.anchor.values);
        blend(&mut self.iterate.duals, &self.stepped.duals, &self.anchor.duals);
        self.epoch += 1;
        self.iterations += 1;
    }

    fn restart_if_due(&mut self, residual: f64) {
        let has_decayed = residual <= SUFFICIENT_DECAY * self.first_residual;
        let has_turned = residual <= NECESSARY_DECAY * self.first_residual && residual > self.last_residual;
        let is_overdue = self.epoch as f64 >= LONGEST_EPOCH * self.iterations as f64;
        self.last_residual = residual;
        if has_decayed || has_turned || is_overdue {
            // The side that has travelled further gets the longer steps.
            let Distance { primal, dual } = self.anchor.distance(&self.stepped);
            if (dual / primal).is_normal() {
                self.primal_weight = (self.primal_weight * dual / primal).sqrt();
            }
            self.drop_anchor();
        }
    }

    fn drop_anchor(&mut self) {
        self.anchor.clone_from(&self.stepped);
        self.iterate.clone_from(&self.stepped);
        self.epoch = 0;
        self.last_residual = f64::INFINITY;
    }
}
