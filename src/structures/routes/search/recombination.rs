//! Recombination: a small MILP picks the best solution that the routes of good solutions can make.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::backend::{Backend, Task};
use crate::engine::core::Candidate;
use crate::engine::master::COLUMNS_PER_ROW;
use crate::engine::subproblem::BRIEF_NODES;
use crate::engine::{Context, Heuristic};
use crate::heuristics::LOCAL_TIME_SHARE;
use crate::model::{Model, Sparse};
use crate::structures::routes::fleet::{Fleet, Route};
use crate::work::Deadline;

/// Routes, each with the cost of the best solution or mix that has held it. All threads add to it, in any order.
#[derive(Default)]
pub struct RoutePool(Mutex<BTreeMap<Route, f64>>);

impl RoutePool {
    fn routes(&self) -> MutexGuard<'_, BTreeMap<Route, f64>> {
        let Self(routes) = self;
        routes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, routes: impl IntoIterator<Item = Route>, cost: f64) {
        let mut known = self.routes();
        for route in routes {
            let best = known.entry(route).or_insert(cost);
            *best = best.min(cost);
        }
    }

    /// Forgets all but so many, and returns those.
    fn keep_best(&self, count: usize) -> Vec<Route> {
        let mut known = self.routes();
        let mut all: Vec<(Route, f64)> = std::mem::take(&mut *known).into_iter().collect();
        all.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        known.extend(all.into_iter().take(count));
        known.keys().cloned().collect()
    }
}

pub struct Recombination {
    fleet: Arc<Fleet>,
    pool: Arc<RoutePool>,
    backend: Backend,
    /// The routes of the last attempt.
    tried: usize,
}

impl Recombination {
    pub fn new(fleet: &Arc<Fleet>, pool: &Arc<RoutePool>, backend: Backend) -> Self {
        Self { fleet: fleet.clone(), pool: pool.clone(), backend, tried: 0 }
    }

    /// Its first columns say how many vehicles take each route.
    fn master(&self, routes: &[(Route, f64)]) -> Model {
        let Fleet { rows, types, entries, .. } = &*self.fleet;
        let mut master = Model { constant: self.fleet.constant, ..Model::default() };
        let mut by_column = Sparse::default();
        for (route, cost) in routes {
            let kind = self.fleet.kind_of(route);
            master.add_column("", *cost, (0.0, types[kind].members.len() as f64), true);
            by_column.push(route.iter().flat_map(|&arc| entries.line(arc)).chain([(rows.len() + kind, 1.0)]));
        }
        for (number, lone) in rows.iter().enumerate().filter_map(|(number, row)| Some((number, row.lone?))) {
            master.add_column("", lone.cost, (lone.lower, lone.upper), false);
            by_column.push([(number, lone.coefficient)]);
        }
        let by_row = by_column.transposed(rows.len() + types.len());
        let of_types = types.iter().map(|kind| (kind.members.len() as f64, kind.members.len() as f64));
        for (number, sides) in rows.iter().map(|row| (row.lower, row.upper)).chain(of_types).enumerate() {
            master.push_row("", by_row.line(number), sides);
        }
        master
    }

    /// A solution within the cutoff, if it finds one.
    pub fn recombine(&mut self, cutoff: f64, deadline: &Deadline) -> Option<Candidate> {
        let fleet = &self.fleet;
        let routes = self.pool.keep_best(COLUMNS_PER_ROW * fleet.rows.len());
        self.tried = routes.len();
        let idle = (0..fleet.types.len()).filter_map(|kind| Some(Route::from([fleet.idle_arc(kind)?])));
        let with_cost = |route: Route| fleet.true_cost(&route).map(|cost| (route, cost));
        let routes: Vec<(Route, f64)> = routes.into_iter().chain(idle).filter_map(with_cost).collect();

        let node_limit = Some(BRIEF_NODES);
        let task = Task {
            node_limit,
            cutoff: cutoff.is_finite().then_some(cutoff),
            light: true,
            ..Task::for_solutions(deadline)
        };
        let amounts = self.backend.solve(&self.master(&routes), &task).values?;
        let copies =
            |((route, _), amount): ((Route, f64), f64)| std::iter::repeat_n(route, amount.round() as usize);
        fleet.solution(&Vec::from_iter(routes.into_iter().zip(amounts).flat_map(copies)), cutoff)
    }
}

impl Heuristic for Recombination {
    /// It waits for the tree, which settles small models sooner, and for enough new routes.
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some() && self.pool.routes().len() > 2 * self.tried + self.fleet.rows.len()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        if let Some(found) = self.recombine(context.guide.cutoff, &context.deadline(LOCAL_TIME_SHARE)) {
            context.offer(found.values);
        }
    }
}
