//! A model whose blocks are all vehicles, in terms of arcs and customers. Identical vehicles are one type.

mod customers;
mod rows;

use std::ops::Range;
use std::sync::Arc;

pub use customers::Customer;
pub use rows::{CouplingRow, LoneColumn, Settlement};

use super::vehicle::{Completion, DEPOT, Step, Vehicle, Verdict, Vertices};
use crate::engine::core::Candidate;
use crate::engine::master::{BlockType, Reformulation};
use crate::model::numeric::dot;
use crate::model::{Model, Sparse};

/// The fleet's numbers of its arcs, from the depot back to it.
pub type Route = Arc<[usize]>;

pub struct VehicleType {
    pub vehicle: Vehicle,
    /// Each vehicle's columns in the model.
    pub members: Vec<Vec<u32>>,
    /// The fleet's number of its first arc.
    pub first_arc: usize,
    /// For each vertex.
    pub customers: Vec<usize>,
    /// Of its block's columns.
    costs: Vec<f64>,
}

impl VehicleType {
    pub fn arcs(&self) -> Range<usize> {
        self.first_arc..self.first_arc + self.vehicle.arcs.len()
    }

    /// Whether its arcs and resources leave something out: further rows, or costs on columns that routes do not set.
    pub fn is_inexact(&self) -> bool {
        let Vehicle { has_further_rows, completion, block, .. } = &self.vehicle;
        let is_free = |column: usize| completion.is_open[column] && block.lower[column] < block.upper[column];
        *has_further_rows || (0..self.costs.len()).any(|column| self.costs[column] != 0.0 && is_free(column))
    }
}

/// An arc of one type of vehicle, between two customers.
#[derive(Clone, Copy)]
pub struct FleetArc {
    pub kind: usize,
    pub tail: usize,
    pub head: usize,
    /// An arc from the depot also bears the least cost of the vehicle's further columns.
    pub cost: f64,
}

pub struct Fleet {
    pub types: Vec<VehicleType>,
    pub arcs: Vec<FleetArc>,
    pub customers: Vec<Customer>,
    pub rows: Vec<CouplingRow>,
    /// Each arc's coefficients in those.
    pub entries: Sparse,
    pub constant: f64,
    /// Minimised, and as the run has it. The blocks may have further columns, which are copies of its shared ones.
    pub model: Arc<Model>,
    completion: Completion,
    unused: Vec<LoneColumn>,
    reformulation: Arc<Reformulation>,
}

/// Nothing if a coupling row holds a time, a load or a further column.
fn add_arcs(
    kind: &VehicleType,
    number: usize,
    block: &BlockType,
    arcs: &mut Vec<FleetArc>,
    entries: &mut Sparse,
) -> Option<()> {
    let vehicle = &kind.vehicle;
    let is_coupled =
        |column: usize| vehicle.completion.is_open[column] && !block.entries.span(column).is_empty();
    let further = vehicle.least_further_cost(&block.cost);
    if (0..block.cost.len()).any(is_coupled) || !further.is_finite() {
        return None;
    }
    for (arc, cost) in vehicle.arcs.iter().zip(vehicle.arc_costs(&block.cost)) {
        let cost = if arc.tail == DEPOT { cost + further } else { cost };
        arcs.push(FleetArc { kind: number, tail: arc.tail, head: arc.head, cost });
        entries.push(arc.columns.iter().flat_map(|&column| block.entries.line(column)));
    }
    Some(())
}

impl Fleet {
    /// Takes a vehicle for each type of block, and the number of coupling rows.
    pub fn new(
        model: Arc<Model>,
        reformulation: Arc<Reformulation>,
        vehicles: Vec<Vehicle>,
        row_count: usize,
    ) -> Option<Self> {
        let mut types = Vec::new();
        let mut arcs = Vec::new();
        let mut by_arc = Sparse::default();
        let mut is_open = vec![true; reformulation.column_count];
        for (vehicle, block) in vehicles.into_iter().zip(&reformulation.types) {
            for (&column, &is_further) in
                block.members.iter().flat_map(|member| member.iter().zip(&vehicle.completion.is_open))
            {
                is_open[column as usize] = is_further;
            }
            let (members, costs) = (block.members.clone(), block.cost.clone());
            let kind = VehicleType { vehicle, members, first_arc: arcs.len(), customers: Vec::new(), costs };
            add_arcs(&kind, types.len(), block, &mut arcs, &mut by_arc)?;
            types.push(kind);
        }

        let (rows, unused) = rows::coupling_rows(&reformulation, row_count, &by_arc)?;
        let all_rows = by_arc.transposed(row_count);
        let mut by_row = Sparse::default();
        for row in &rows {
            by_row.push(all_rows.line(row.place));
        }
        let customers = customers::identify(&mut types, &rows, &by_row);
        for arc in &mut arcs {
            [arc.tail, arc.head] = [arc.tail, arc.head].map(|vertex| types[arc.kind].customers[vertex]);
        }
        for lone in rows.iter().filter_map(|row| row.lone.as_ref()) {
            is_open[lone.column] = false;
        }
        is_open.truncate(model.column_count());
        let of_unused: f64 =
            unused.iter().map(|lone| lone.cost * lone.best_within(f64::NEG_INFINITY, f64::INFINITY)).sum();
        for lone in unused.iter().filter(|lone| lone.cost != 0.0) {
            is_open[lone.column] = false;
        }
        let has_customers = customers.iter().any(|customer| customer.row.is_some());
        (has_customers && customers.len() <= Vertices::BITS as usize).then(|| Self {
            entries: by_row.transposed(arcs.len()),
            constant: model.constant + of_unused,
            completion: Completion::new(&model, is_open),
            types,
            arcs,
            customers,
            rows,
            model,
            unused,
            reformulation,
        })
    }

    /// Takes the multipliers of all the model's coupling rows, and gives those of the fleet's.
    pub fn multipliers(&self, all: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| all[row.place]).collect()
    }

    pub fn step(&self, arc: usize) -> &Step {
        let kind = &self.types[self.arcs[arc].kind];
        &kind.vehicle.steps[arc - kind.first_arc]
    }

    pub fn kind_of(&self, route: &[usize]) -> usize {
        self.arcs[route[0]].kind
    }

    pub fn cost(&self, route: &[usize]) -> f64 {
        route.iter().map(|&arc| self.arcs[arc].cost).sum()
    }

    /// In their order.
    pub fn stops(&self, route: &[usize]) -> impl Iterator<Item = usize> {
        route.iter().map(|&arc| self.arcs[arc].head).filter(|&head| head != DEPOT)
    }

    pub fn visited(&self, route: &[usize]) -> Vertices {
        self.stops(route).fold(0, |visited, stop| visited | 1 << stop)
    }

    /// The cheapest way for a vehicle to stay at the depot, if it may.
    pub fn idle_arc(&self, kind: usize) -> Option<usize> {
        let idle =
            self.types[kind].arcs().rev().take_while(|&arc| self.arcs[arc].tail == self.arcs[arc].head);
        idle.min_by(|&a, &b| self.arcs[a].cost.total_cmp(&self.arcs[b].cost))
    }

    /// What the rows of the route's vehicle say of it.
    pub fn verdict(&self, route: &[usize]) -> Verdict {
        let kind = &self.types[self.kind_of(route)];
        kind.vehicle.verdict(route.iter().map(|arc| arc - kind.first_arc))
    }

    /// With that of its further columns. Nothing unless its vehicle's rows accept it.
    pub fn true_cost(&self, route: &[usize]) -> Option<f64> {
        Some(dot(&self.verdict(route).values()?, &self.types[self.kind_of(route)].costs))
    }

    /// Each vehicle's route in a solution of the model.
    pub fn routes_of(&self, values: &[f64]) -> Vec<Route> {
        let of_type = |kind: &VehicleType| {
            let of_member = |member: &Vec<u32>| {
                let route = kind.vehicle.route_of(|column| values[member[column] as usize]);
                route.into_iter().map(|arc| kind.first_arc + arc).collect()
            };
            kind.members.iter().map(of_member).collect::<Vec<Route>>()
        };
        self.types.iter().flat_map(of_type).filter(|route| !route.is_empty()).collect()
    }

    /// The routes with idle ones for the vehicles that are left. Nothing if there are too many, or too few.
    fn with_idle(&self, routes: &[Route]) -> Option<Vec<Route>> {
        let mut all = routes.to_vec();
        for (number, kind) in self.types.iter().enumerate() {
            let taken = routes.iter().filter(|route| self.kind_of(route) == number).count();
            for _ in 0..kind.members.len().checked_sub(taken)? {
                all.push(Arc::new([self.idle_arc(number)?]));
            }
        }
        Some(all)
    }

    /// Values for the model's columns, if these routes make a solution that costs less than `cost`.
    pub fn solution(&self, routes: &[Route], cost: f64) -> Option<Candidate> {
        let routes = self.with_idle(routes)?;
        let mut activity = vec![0.0; self.rows.len()];
        for (row, value) in
            routes.iter().flat_map(|route| route.iter()).flat_map(|&arc| self.entries.line(arc))
        {
            activity[row] += value;
        }
        let settlements = || self.rows.iter().zip(&activity).map(|(row, &activity)| row.settle(activity));
        let least_cost = self.constant
            + routes.iter().map(|route| self.cost(route)).sum::<f64>()
            + settlements().map(|settlement| settlement.cost).sum::<f64>();
        if least_cost >= cost || settlements().any(|settlement| settlement.miss > 0.0) {
            return None;
        }

        let mut values = vec![0.0; self.reformulation.column_count];
        let mut waiting: Vec<_> = self.types.iter().map(|kind| kind.members.iter()).collect();
        for route in &routes {
            let member = waiting[self.kind_of(route)].next()?;
            for (&column, value) in member.iter().zip(self.verdict(route).values()?) {
                values[column as usize] = value;
            }
        }
        for (row, activity) in self.rows.iter().zip(activity) {
            row.lone.iter().for_each(|lone| values[lone.column] = row.lone_value(activity));
        }
        for lone in &self.unused {
            values[lone.column] = lone.best_within(f64::NEG_INFINITY, f64::INFINITY);
        }
        let values = self.completed(values)?;
        let found = self.model.constant + dot(&self.model.cost, &values);
        (found < cost).then_some(Candidate { cost: found, values })
    }

    /// From values for all blocks' columns to those for the model's, in the order that its rows ask of identical vehicles.
    pub fn completed(&self, mut values: Vec<f64>) -> Option<Vec<f64>> {
        self.reformulation.sort(&mut values);
        if values.len() == self.model.column_count() {
            return Some(values);
        }
        values.truncate(self.model.column_count());
        self.completion.complete(&self.model, values).values()
    }

    /// The number of all blocks' columns.
    pub fn column_count(&self) -> usize {
        self.reformulation.column_count
    }
}
