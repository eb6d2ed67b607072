//! A vehicle as a block: its cheapest route at given costs.

use super::labelling::{Found, Labeller, Memories, Penalties, Question};
use super::vehicle::Vehicle;
use crate::engine::ROUND;
use crate::engine::core::are_within;
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::numeric::dot;

pub struct RouteSolver {
    vehicle: Vehicle,
    /// At poor prices exact passes can take very long. So each call saves up some work for them, and they wait until
    /// that would have paid for the last ones.
    savings: u64,
    needed: u64,
}

impl RouteSolver {
    pub fn new(vehicle: Vehicle) -> Self {
        Self { vehicle, savings: 0, needed: 0 }
    }

    /// Each arc's cost, which is infinite if the bounds rule the arc out.
    fn arc_costs(&self, request: &Request<'_>) -> Vec<f64> {
        let mut costs = self.vehicle.arc_costs(request.costs);
        for (cost, arc) in costs.iter_mut().zip(&self.vehicle.arcs) {
            if arc.columns.iter().any(|&column| matches!(request.bounds[column], (_, ..1.0))) {
                *cost = f64::INFINITY;
            }
        }
        costs
    }

    /// Puts in `values` the first of the routes that the rows and bounds accept, if it costs less than `best`.
    fn take_first(&self, routes: &[Found], request: &Request<'_>, best: &mut f64, values: &mut [f64]) {
        let accepted =
            routes.iter().filter_map(|route| self.vehicle.verdict(route.arcs.iter().copied()).values());
        let mut within = accepted.filter(|values| are_within(values, request.bounds));
        if let Some(found) = within.next().filter(|found| dot(request.costs, found) < *best) {
            *best = dot(request.costs, &found);
            values.copy_from_slice(&found);
        }
    }

    /// Labelling cannot insist on an arc.
    fn raises_a_bound(&self, request: &Request<'_>) -> bool {
        request.bounds.iter().zip(&self.vehicle.block.lower).any(|(&(lower, _), &least)| lower > least)
    }
}

impl Subproblem for RouteSolver {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let vehicle = &self.vehicle;
        let further = vehicle.least_further_cost(request.costs);
        let mut best = if request.previous { dot(request.costs, values) } else { f64::INFINITY };
        let question = Question {
            vehicle,
            costs: &self.arc_costs(request),
            penalties: &Penalties::none(vehicle.vertices),
            memories: &Memories::full(vehicle.vertices),
            threshold: best - further,
            most_work: self.savings.max(self.needed) + ROUND,
            deadline: request.deadline,
        };

        // A heuristic pass is enough for the surrogate condition.
        let mut labeller = Labeller::default();
        self.take_first(&labeller.heuristic(&question), request, &mut best, values);
        if request.good_enough.is_some_and(|enough| best < enough) {
            return Answer::Feasible { bound: f64::NEG_INFINITY };
        }

        // Only exact passes give a bound.
        let mut bound = f64::NEG_INFINITY;
        self.savings += ROUND / 4;
        if self.savings >= self.needed || best == f64::INFINITY {
            let memories = &Memories::none(vehicle.vertices);
            let labelled =
                labeller.cheapest_routes(&Question { memories, threshold: best - further, ..question });
            if labelled.bound == f64::INFINITY && !request.previous {
                return Answer::Infeasible;
            }
            self.savings = self.savings.saturating_sub(labeller.work);
            self.needed = if labelled.is_complete { labeller.work } else { 2 * labeller.work };
            self.take_first(&labelled.paths, request, &mut best, values);
            bound = if further.is_finite() { labelled.bound + further } else { further };
        }

        // After a failure the block's rows answer.
        match best {
            f64::INFINITY => Answer::Failed,
            _ if bound >= best - 1e-12 * (1.0 + best.abs()) => Answer::Optimal,
            _ if self.raises_a_bound(request) => Answer::Failed,
            _ => Answer::Feasible { bound },
        }
    }

    fn takes_bounds(&self) -> bool {
        true
    }
}
