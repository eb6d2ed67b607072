//! What can be verified of a back end's claims about an LP: a bound by its duals, infeasibility by a Farkas
//! certificate, and unboundedness by a ray. Each is checked against the model itself, with tolerances that are
//! relative to the terms involved, so a coefficient that the back end dropped is noticed.

use super::{Backend, Task};
use crate::model::numeric::SafeSum;
use crate::model::{Model, Sparse};
use crate::work::Deadline;

/// A sum this small, as a share of its terms, is the simplex method's rounding error.
const CANCELLED: f64 = 1e-11;
/// Entries below these shares of a certificate's largest may be noise. Each cleaning is tried in turn.
const CLEANINGS: [f64; 4] = [0.0, 1e-14, 1e-11, 1e-8];
/// A bound this large stands for "no bound" in many models.
const FAR: f64 = 1e9;

fn cleanings(vector: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let largest = vector.iter().fold(0f64, |most, entry| most.max(entry.abs()));
    let clean =
        move |share: f64| vector.iter().map(move |&e| if e.abs() > share * largest { e } else { 0.0 });
    CLEANINGS.into_iter().map(move |share| clean(share).collect())
}

/// The least of (cost − duals·A)·x + duals·b within the columns' bounds. No solution costs less, whatever the duals
/// are. A reduced cost up to `tolerance` is not followed to a bound that is far away or missing.
fn lagrangian(model: &Model, cost: &[f64], duals: &[f64], tolerance: f64) -> SafeSum {
    let mut reduced: Vec<(f64, f64)> = cost.iter().map(|&cost| (cost, cost.abs())).collect();
    let mut sum = SafeSum::default();
    for (row, &dual) in duals.iter().enumerate() {
        let side = if dual > 0.0 { model.row_lower[row] } else { model.row_upper[row] };
        if dual == 0.0 || !side.is_finite() {
            continue;
        }
        sum.add(dual * side);
        for (column, value) in model.matrix.line(row) {
            let (cost, size) = reduced[column];
            reduced[column] = (cost - dual * value, size + (dual * value).abs());
        }
    }
    for (column, (cost, size)) in reduced.into_iter().enumerate() {
        let (lower, upper) = model.bounds(column);
        let end = if cost > 0.0 { lower } else { upper };
        let is_noise = cost.abs() <= CANCELLED * size + if end.abs() >= FAR { tolerance } else { 0.0 };
        let at = if is_noise { 0f64.max(lower).min(upper) } else { end };
        sum.add_with_magnitude(cost * at, size * at.abs());
    }
    sum
}

/// The bound that `duals` prove for the LP relaxation. Reduced costs may be wrong by `tolerance`.
pub fn dual_bound(model: &Model, duals: &[f64], tolerance: f64) -> f64 {
    let bound = |duals: Vec<f64>| lagrangian(model, &model.cost, &duals, tolerance).at_least();
    model.constant + cleanings(duals).map(bound).fold(f64::NEG_INFINITY, f64::max)
}

/// The multipliers, cleaned, if they add the rows up to one that the columns' bounds cannot meet.
pub fn as_farkas(model: &Model, multipliers: &[f64]) -> Option<Vec<f64>> {
    let no_cost = vec![0.0; model.column_count()];
    cleanings(multipliers).filter(|own| lagrangian(model, &no_cost, own, 0.0).at_least() > 0.0).last()
}

/// The dual LP, with a column for each finite side and bound, and the row and sign behind each side's column.
fn dual_lp(model: &Model, cost: &[f64]) -> (Model, Vec<(usize, f64)>) {
    let (mut dual, mut terms, mut sides) = (Model::default(), Sparse::default(), Vec::new());
    let ends =
        |(lower, upper): (f64, f64)| [(1.0, lower), (-1.0, upper)].into_iter().filter(|e| e.1.is_finite());
    for row in 0..model.row_count() {
        for (sign, side) in ends(model.row_bounds(row)) {
            dual.add_continuous("", -sign * side, 0.0..);
            terms.push(model.matrix.line(row).map(|(column, value)| (column, sign * value)));
            sides.push((row, sign));
        }
    }
    for column in 0..model.column_count() {
        for (sign, bound) in ends(model.bounds(column)) {
            dual.add_continuous("", -sign * bound, 0.0..);
            terms.push([(column, sign)]);
        }
    }
    let by_row = terms.transposed(model.column_count());
    cost.iter()
        .enumerate()
        .for_each(|(column, &cost)| _ = dual.push_row("", by_row.line(column), (cost, cost)));
    (dual, sides)
}

impl Backend {
    fn solve_for_values(self, model: &Model, deadline: &Deadline) -> Option<Vec<f64>> {
        self.solve(model, &Task { careful: true, ..Task::for_solutions(deadline) }).values
    }

    fn multipliers(
        self,
        lp: &Model,
        sides: &[(usize, f64)],
        rows: usize,
        until: &Deadline,
    ) -> Option<Vec<f64>> {
        let mut multipliers = vec![0.0; rows];
        for (&(row, sign), value) in sides.iter().zip(self.solve_for_values(lp, until)?) {
            multipliers[row] += sign * value;
        }
        Some(multipliers)
    }

    /// The rows' duals, by solving the dual LP. That is the only way to get them from microlp.
    pub(crate) fn duals(self, model: &Model, deadline: &Deadline) -> Option<Vec<f64>> {
        let (dual, sides) = dual_lp(model, &model.cost);
        self.multipliers(&dual, &sides, model.row_count(), deadline)
    }

    /// A verified Farkas certificate for the LP relaxation. It is a vertex, so few of its rows can be spared
    /// (Gleeson and Ryan, 1990).
    pub(crate) fn farkas(self, model: &Model, deadline: &Deadline) -> Option<Vec<f64>> {
        let (mut dual, sides) = dual_lp(model, &vec![0.0; model.column_count()]);
        dual.push_row("", (0..sides.len()).map(|side| (side, 1.0)), (f64::NEG_INFINITY, sides.len() as f64));
        as_farkas(model, &self.multipliers(&dual, &sides, model.row_count(), deadline)?)
    }

    /// Whether a verified ray lowers the cost for ever. With it, one solution makes the model unbounded.
    pub(super) fn finds_ray(self, model: &Model, deadline: &Deadline) -> bool {
        let mut cone = Model { constant: 0.0, integer: vec![false; model.column_count()], ..model.clone() };
        for end in cone.lower.iter_mut().chain(&mut cone.upper) {
            *end = if end.is_finite() { 0.0 } else { end.signum() };
        }
        for side in cone.row_lower.iter_mut().chain(&mut cone.row_upper).filter(|side| side.is_finite()) {
            *side = 0.0;
        }
        let Some(found) = self.solve_for_values(&cone, deadline) else { return false };
        let within: Vec<f64> =
            (0..found.len()).map(|j| found[j].max(cone.lower[j]).min(cone.upper[j])).collect();
        cleanings(&within).any(|ray| is_ray(&cone, &ray))
    }
}

fn is_ray(cone: &Model, ray: &[f64]) -> bool {
    let along = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
        let terms = terms.map(|(column, value)| value * ray[column]);
        terms.fold((0.0, 0.0), |(sum, noise), term| (sum + term, noise + CANCELLED * term.abs()))
    };
    let holds = |row: usize| {
        let (change, noise) = along(&mut cone.matrix.line(row));
        change >= cone.row_lower[row] - noise && change <= cone.row_upper[row] + noise
    };
    let (change, noise) = along(&mut cone.cost.iter().copied().enumerate());
    change < -noise && (0..cone.row_count()).all(holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Minimise `cost`·x with x ≥ 0 and y in [0, 1], under `coefficient`·x + y within `sides`.
    fn lp(cost: f64, coefficient: f64, sides: (f64, f64)) -> Model {
        let mut model = Model::default();
        let (x, y) = (model.add_continuous("x", cost, 0.0..), model.add_continuous("y", 0.0, 0.0..=1.0));
        model.add_row("row", [(x, coefficient), (y, 1.0)], sides.0..=sides.1);
        model
    }

    #[test]
    fn a_certificate_that_overlooks_a_coefficient_is_refused() {
        let at_least_two = |coefficient| lp(1.0, coefficient, (2.0, f64::INFINITY));
        assert!(as_farkas(&at_least_two(1e-30), &[1.0]).is_none());
        assert!(as_farkas(&at_least_two(-1e-30), &[1.0]).is_some());
        assert!(!is_ray(&lp(-1.0, 1e-30, (f64::NEG_INFINITY, 0.0)), &[1.0, 0.0]));
        assert!(is_ray(&lp(-1.0, -1e-30, (f64::NEG_INFINITY, 0.0)), &[1.0, 0.0]));
        assert_eq!(dual_bound(&lp(0.0, 1e-30, (0.5, f64::INFINITY)), &[1.0], 0.0), f64::NEG_INFINITY);
    }

    #[test]
    fn certificates_are_found_where_they_exist() {
        let (backend, deadline) = (Backend::default(), &Deadline::default());
        let (solvable, infeasible) = (lp(3.0, 2.0, (5.0, 9.0)), lp(3.0, -2.0, (5.0, 9.0)));
        let bound = dual_bound(&solvable, &backend.duals(&solvable, deadline).unwrap(), 0.0);
        assert!(bound <= 6.0 && bound > 6.0 - 1e-9);
        assert!(
            backend.farkas(&infeasible, deadline).is_some() && backend.farkas(&solvable, deadline).is_none()
        );
        assert!(backend.finds_ray(&lp(-1.0, 2.0, (5.0, f64::INFINITY)), deadline));
        assert!(!backend.finds_ray(&lp(-1.0, 2.0, (5.0, 9.0)), deadline));
    }
}
