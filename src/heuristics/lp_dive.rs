//! A dive on the LP relaxation: round some integers, propagate, and let the first-order method move the rest.
//!
//! It needs no solution to start from and no block to be solved, so it gives the first solution of a large model. A dive
//! that breaks rows goes on to its end, and those rows are then mended.

use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::neighbourhood::{FRESH_TIME_SHARE, Graph, LOCAL_TIME_SHARE, Mending};
use super::room::Room;
use super::subsearch;
use crate::backend::{Backend, Task};
use crate::engine::{Context, Heuristic, LpSolution, PATIENCE};
use crate::model::{Model, Sparse};
use crate::work::Random;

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
    backend: Backend,
    random: Random,
    dives: usize,
    mending: Option<Mending>,
}

impl LpDive {
    pub fn new(model: &Arc<Model>, graph: &Arc<Graph>, backend: Backend, seed: u64) -> Self {
        let random = Random::seed_from_u64(seed);
        Self { model: model.clone(), graph: graph.clone(), backend, random, dives: 0, mending: None }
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

    /// Returns values whose integers are whole. Short of time, it first does without LPs and then without propagation.
    fn dive(&mut self, start: &LpSolution, context: &Context<'_>) -> Vec<f64> {
        let deadline = &context.deadline(FRESH_TIME_SHARE);
        let (model, graph) = (self.model.clone(), self.graph.clone());
        let mut room = Room::new(&model, &graph.by_column);
        let mut lp = start.lp.clone();
        let mut values = start.values.clone();
        let order =
            if self.dives.is_multiple_of(2) && self.dives > 0 { Order::Costliest } else { Order::Fullest };
        let open = |room: &Room<'_>| -> Vec<usize> {
            (0..model.column_count())
                .filter(|&column| model.integer[column] && room.is_free(column))
                .collect()
        };
        // The first dive solves no LP, so that there is a solution soon.
        while self.dives > 0 && !deadline.has_passed() {
            let mut fractional = open(&room);
            fractional.retain(|&column| (values[column] - values[column].round()).abs() > 1e-3);
            if fractional.is_empty() {
                break;
            }
            self.sort(&mut fractional, &values, order);
            // Thousands of small fractions may add up to a few choices, and each of those should see the others' effect.
            let doubt: f64 =
                fractional.iter().map(|&column| (values[column] - values[column].round()).abs()).sum();
            for &column in &fractional[..(ROUNDED_SHARE * doubt).ceil() as usize] {
                let wanted = match order {
                    Order::Fullest if values[column].fract() > 0.1 => values[column].ceil(),
                    _ => (values[column] + self.random.random_range(-0.15..0.15)).round(),
                };
                round(&mut room, column, wanted, values[column]);
            }
            lp.set_bounds(&room.bounds);
            lp.solve(1e-4, ITERATIONS, deadline);
            values = lp.values();
        }
        let last_chance = context.deadline(LOCAL_TIME_SHARE);
        let mut rest = open(&room);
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
        let values = point.values;
        self.dives += 1;
        let within = |column: usize| {
            let (lower, upper) =
                if model.integer[column] { room.bounds[column] } else { model.bounds(column) };
            values[column].max(lower).min(upper)
        };
        (0..values.len()).map(within).collect()
    }

    fn complete(&self, values: &[f64], context: &Context<'_>) -> Option<Vec<f64>> {
        let task = Task::for_solutions(&context.deadline(FRESH_TIME_SHARE));
        subsearch::complete(&self.model, values, self.backend, task)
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
    /// With a solution at hand, neighbourhoods do better, unless the LP is too hard for the simplex method.
    fn is_ready(&self, context: &Context<'_>) -> bool {
        let guide = context.guide;
        guide.lp.is_some_and(|lp| guide.incumbent.is_none() || !lp.is_vertex)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let Some(lp) = context.guide.lp else { return };
        let needs_any = context.guide.incumbent.is_none();
        let Some(mut mending) = self.mending.take().filter(|_| needs_any) else {
            let values = self.dive(lp, context);
            if let Some(solution) = self.complete(&values, context) {
                context.offer(solution);
            } else if needs_any {
                let mending = self.mending.insert(Mending::new(&self.model, values));
                mending.settle_continuous(self.backend, &context.deadline(FRESH_TIME_SHARE));
            }
            return;
        };
        let turn = context.deadline(LOCAL_TIME_SHARE);
        let broken = mending.broken_rows().len();
        for searches in 0.. {
            if mending.broken_rows().is_empty() {
                break;
            }
            if mending.failures > PATIENCE * PATIENCE {
                return;
            }
            // Without a clock, each search is a turn.
            if turn.has_passed() || (searches > 0 && (context.guide.repeatable || turn.remaining().is_none()))
            {
                self.mending = Some(mending);
                return;
            }
            let deadline = context.deadline(LOCAL_TIME_SHARE);
            mending.search(&self.model, &self.graph, self.backend, &mut self.random, &deadline);
            context.report.has_progressed |= mending.broken_rows().len() < broken;
        }
        let solution = self.complete(mending.values(), context).unwrap_or_else(|| mending.values().to_vec());
        context.offer(solution);
    }
}
