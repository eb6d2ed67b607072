//! A dive on the LP relaxation: round some integers, propagate, and let the first-order method move the rest.
//!
//! It needs no solution to start from and no block to be solved, so it gives the first solution of a large model. A dive
//! that breaks rows goes on to its end, and those rows are then mended.

use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::mender::Mender;
use super::neighbourhood::{FRESH_TIME_SHARE, Graph, LOCAL_TIME_SHARE};
use super::room::Room;
use crate::backend::Backend;
use crate::engine::{Context, Heuristic, LpSolution};
use crate::model::{Model, Sparse};
use crate::work::{Deadline, Random};

/// The share of the fractional integers that is rounded between two LPs.
const ROUNDED_SHARE: f64 = 0.25;
/// The first-order method gets so many iterations after each rounding.
const ITERATIONS: usize = 400;

/// Which integers a dive rounds first.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    /// Those nearest to the next integer up, since opening something settles more than closing it does.
    Fullest,
    /// Those that carry the highest cost, so that the cheap ones can make up for them.
    Costliest,
}

pub struct LpDive {
    /// With an objective to minimise.
    model: Arc<Model>,
    graph: Arc<Graph>,
    random: Random,
    dives: usize,
    mender: Mender,
}

impl LpDive {
    pub fn new(model: &Arc<Model>, graph: &Arc<Graph>, backend: Backend, seed: u64) -> Self {
        let mender = Mender::new(model, graph, backend, seed);
        let random = Random::seed_from_u64(seed);
        Self { model: model.clone(), graph: graph.clone(), random, dives: 0, mender }
    }

    /// The cost of a unit of the column, with that of the columns which a row of two entries ties to it.
    fn carried_cost(&self, column: usize) -> f64 {
        let model = &*self.model;
        let pairs = self.graph.by_column.line(column).filter(|&(row, _)| model.matrix.span(row).len() == 2);
        let through = |(row, entry): (usize, f64)| {
            let others = model.matrix.line(row).filter(|&(other, _)| other != column);
            others.map(|(other, its_entry)| (model.cost[other] * entry / its_entry).abs()).sum::<f64>()
        };
        model.cost[column].abs() + pairs.map(through).sum::<f64>()
    }

    /// Puts the columns in the order in which they are rounded.
    fn sort(&mut self, columns: &mut Vec<usize>, values: &[f64], order: Order) {
        let scatter = if self.dives > 2 { 0.3 } else { 1e-3 };
        let mut ranked: Vec<(f64, usize)> = Vec::with_capacity(columns.len());
        for &column in columns.iter() {
            let value = values[column];
            let urgency = match order {
                Order::Fullest if value < 0.5 => value.abs(),
                Order::Fullest => value + 1.0 - (value - 1e-3).ceil(),
                Order::Costliest => (1e-9 + self.carried_cost(column)) * value.abs().min(1.0),
            };
            ranked.push(((urgency + 1e-12) * (1.0 + scatter * self.random.random::<f64>()), column));
        }
        ranked.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        *columns = ranked.into_iter().map(|(_, column)| column).collect();
    }

    /// Rounds a part of the fractional integers and solves the LP again, until none is left. Returns the last LP's values.
    fn round_with_lps(&mut self, start: &LpSolution, room: &mut Room<'_>, deadline: &Deadline) -> Vec<f64> {
        let order = if self.dives.is_multiple_of(2) { Order::Costliest } else { Order::Fullest };
        let mut lp = start.resume(&self.model);
        let mut values = start.values.clone();
        while !deadline.has_passed() {
            let doubt = |column: &usize| (values[*column] - values[*column].round()).abs();
            let mut fractional = room.free_integers();
            fractional.retain(|column| doubt(column) > 1e-3);
            if fractional.is_empty() {
                break;
            }
            self.sort(&mut fractional, &values, order);
            // Thousands of small fractions may add up to a few choices, and each of those should see the others' effect.
            let choices: f64 = fractional.iter().map(doubt).sum();
            for &column in &fractional[..(ROUNDED_SHARE * choices).ceil() as usize] {
                let wanted = match order {
                    Order::Fullest if values[column].fract() > 0.1 => values[column].ceil(),
                    _ => (values[column] + self.random.random_range(-0.15..0.15)).round(),
                };
                round(room, column, wanted, values[column]);
            }
            lp.set_bounds(&room.bounds);
            lp.solve(1e-4, ITERATIONS, deadline);
            values = lp.values();
        }
        values
    }

    /// Returns values whose integers are whole. Short of time, it first does without LPs and then without propagation.
    fn dive(&mut self, start: &LpSolution, context: &Context<'_>) -> Vec<f64> {
        let (model, graph) = (self.model.clone(), self.graph.clone());
        let mut room = Room::new(&model, &graph.by_column);
        // The first dive solves no LP, so that there is a solution soon.
        let values = match self.dives {
            0 => start.values.clone(),
            _ => self.round_with_lps(start, &mut room, &context.deadline(FRESH_TIME_SHARE)),
        };
        let last_chance = context.deadline(LOCAL_TIME_SHARE);
        let mut rest = room.free_integers();
        self.sort(&mut rest, &values, Order::Fullest);
        let mut point = Point::new(&model, &graph.by_column, values);
        for column in rest {
            let value = point.values[column];
            let wanted =
                if start.is_fractional(value) { point.least_harmful_rounding(column) } else { value.round() };
            if last_chance.has_passed() {
                let (lower, upper) = room.bounds[column];
                room.force(column, wanted.max(lower).min(upper));
            } else {
                round(&mut room, column, wanted, value);
            }
            let (fixed, _) = room.bounds[column];
            point.set(column, fixed);
        }
        self.dives += 1;
        let within = |(column, value): (usize, &f64)| {
            let (lower, upper) =
                if model.integer[column] { room.bounds[column] } else { model.bounds(column) };
            value.max(lower).min(upper)
        };
        point.values.iter().enumerate().map(within).collect()
    }
}

/// The LP's solution while its integers are rounded one by one.
struct Point<'a> {
    model: &'a Model,
    by_column: &'a Sparse,
    values: Vec<f64>,
    activities: Vec<f64>,
}

impl<'a> Point<'a> {
    fn new(model: &'a Model, by_column: &'a Sparse, values: Vec<f64>) -> Self {
        let activities = (0..model.row_count()).map(|row| model.matrix.dot(row, &values)).collect();
        Self { model, by_column, values, activities }
    }

    fn set(&mut self, column: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.values[column], value);
        for (row, entry) in self.by_column.line(column) {
            self.activities[row] += entry * change;
        }
    }

    /// The way that breaks the rows less, or else the nearer one. A switch that lets anything through is opened.
    fn least_harmful_rounding(&self, column: usize) -> f64 {
        let value = self.values[column];
        let harm = |whole: f64| {
            let violation = |(row, entry): (usize, f64)| {
                let activity = self.activities[row] + entry * (whole - value);
                let (lower, upper) = self.model.row_bounds(row);
                (lower - activity).max(activity - upper).max(0.0) / entry.abs()
            };
            self.by_column.line(column).map(violation).sum::<f64>() + 1e-9 * (whole - value).abs()
        };
        if harm(value.ceil()) <= harm(value.floor()) { value.ceil() } else { value.floor() }
    }
}

/// Fixes a free integer at the `wanted` value, or else at the next one on the other side of its `value` in the LP.
fn round(room: &mut Room<'_>, column: usize, wanted: f64, value: f64) {
    let (lower, upper) = room.bounds[column];
    let wanted = wanted.max(lower).min(upper);
    let goes_up = wanted == lower || (wanted < value && wanted < upper);
    let other = if goes_up { wanted + 1.0 } else { wanted - 1.0 };
    if lower < upper && !room.try_fixing(column, wanted) && !room.try_fixing(column, other) {
        room.force(column, wanted);
    }
}

impl Heuristic for LpDive {
    /// With a solution at hand, neighbourhoods do better than further dives, unless the LP is too hard for the simplex method.
    fn is_ready(&self, context: &Context<'_>) -> bool {
        let guide = context.guide;
        guide.lp.is_some_and(|lp| guide.incumbent.is_none() || !lp.is_vertex() || self.dives == 0)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        if let Some(lp) = context.guide.lp
            && !self.mender.go_on(context)
        {
            let values = self.dive(lp, context);
            self.mender.take(values, context);
        }
    }
}
