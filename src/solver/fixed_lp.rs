//! The LP that is left when a solution's integers are fixed.
//!
//! Most rows are then mere bounds, as "output ≤ capacity × on" is. The back end is several times as fast without them.

use crate::backend::{Backend, Ending, Task};
use crate::model::{FEASIBILITY_TOLERANCE, Model};
use crate::work::Deadline;

/// One end of a column's range.
#[derive(Clone, Copy)]
struct Limit {
    value: f64,
    /// The row that sets it, with the column's coefficient there. Nothing if it is the column's bound.
    by: Option<(usize, f64)>,
}

pub struct FixedLp<'a> {
    whole: &'a Model,
    /// By the whole model's columns: the lower and the upper limit.
    limits: Vec<[Limit; 2]>,
    /// Minimised, with the whole model's row and column behind each of its own.
    model: Model,
    rows: Vec<usize>,
    columns: Vec<usize>,
}

/// Solutions may lean on the checker's tolerance, so each range is widened to hold their value.
fn holding((lower, upper): (f64, f64), value: f64) -> (f64, f64) {
    (lower.min(value), upper.max(value))
}

/// A row's sides less its terms that are not `free`.
fn sides(model: &Model, row: usize, values: &[f64], is_free: impl Fn(usize) -> bool) -> (f64, f64) {
    let terms = model.matrix.line(row).filter(|&(column, _)| !is_free(column));
    let fixed: f64 = terms.map(|(column, value)| value * values[column]).sum();
    (model.row_lower[row] - fixed, model.row_upper[row] - fixed)
}

impl<'a> FixedLp<'a> {
    pub fn new(whole: &'a Model, values: &[f64]) -> Self {
        let of_bounds =
            |column: usize| [whole.lower[column], whole.upper[column]].map(|value| Limit { value, by: None });
        let mut limits: Vec<[Limit; 2]> = (0..whole.column_count()).map(of_bounds).collect();
        let mut tying = Vec::new();
        for row in 0..whole.row_count() {
            let mut continuous = whole.matrix.line(row).filter(|&(column, _)| !whole.integer[column]);
            match (continuous.next(), continuous.next()) {
                (Some((column, coefficient)), None) => {
                    let (lower, upper) = sides(whole, row, values, |other| other == column);
                    let ends = [lower / coefficient, upper / coefficient];
                    let [least, most] = &mut limits[column];
                    let limit = |value: f64| Limit { value, by: Some((row, coefficient)) };
                    if ends[0].min(ends[1]) > least.value {
                        *least = limit(ends[0].min(ends[1]));
                    }
                    if ends[0].max(ends[1]) < most.value {
                        *most = limit(ends[0].max(ends[1]));
                    }
                }
                (Some(_), Some(_)) => tying.push(row),
                (None, _) => {}
            }
        }

        let mut lp = Self { whole, limits, model: Model::default(), rows: Vec::new(), columns: Vec::new() };
        let mut places = vec![None; whole.column_count()];
        for column in (0..whole.column_count()).filter(|&column| !whole.integer[column]) {
            let [least, most] = lp.limits[column];
            if least.value < most.value {
                places[column] = Some(lp.columns.len());
                lp.columns.push(column);
                lp.model.add_column(
                    "",
                    whole.sense.sign() * whole.cost[column],
                    holding((least.value, most.value), values[column]),
                    false,
                );
            }
        }
        for row in tying {
            let terms =
                || whole.matrix.line(row).filter_map(|(column, value)| Some((places[column]?, value)));
            if terms().next().is_some() {
                let activity = terms().map(|(place, value)| value * values[lp.columns[place]]).sum();
                lp.model.push_row(
                    "",
                    terms(),
                    holding(sides(whole, row, values, |column| places[column].is_some()), activity),
                );
                lp.rows.push(row);
            }
        }
        lp
    }

    /// Puts its optimum into `values`, and returns the duals of all the whole model's rows, with the objective minimised.
    pub fn solve(&self, values: &mut [f64], backend: Backend, deadline: &Deadline) -> Option<Vec<f64>> {
        let Self { whole, model, .. } = self;
        let reply = backend.solve(model, &Task::until(deadline));
        let optimum = reply.values.filter(|_| reply.ending == Ending::Optimal)?;
        for (&column, value) in self.columns.iter().zip(optimum) {
            values[column] = value;
        }
        let found = if self.rows.is_empty() {
            Vec::new()
        } else {
            reply.duals.or_else(|| backend.duals(model, deadline))?
        };

        let mut duals = vec![0.0; whole.row_count()];
        let mut reduced_costs: Vec<f64> = whole.cost.iter().map(|cost| whole.sense.sign() * cost).collect();
        for (&row, dual) in self.rows.iter().zip(found) {
            duals[row] = dual;
            for (column, value) in whole.matrix.line(row) {
                reduced_costs[column] -= dual * value;
            }
        }
        // What a column would gain beyond a limit is the dual of the row that sets it.
        for (column, cost) in reduced_costs.into_iter().enumerate() {
            let Limit { value, by } = self.limits[column][usize::from(cost < 0.0)];
            let is_reached = (values[column] - value).abs() <= FEASIBILITY_TOLERANCE * value.abs().max(1.0);
            if let Some((row, coefficient)) = by.filter(|_| is_reached) {
                duals[row] = cost / coefficient;
            }
        }
        Some(duals)
    }
}
