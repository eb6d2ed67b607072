//! A node's rows with their prices, as costs on the arcs and penalties for labelling.

use std::sync::Arc;

use super::Node;
use super::rows::{Terms, holds};
use crate::engine::master::MasterColumn;
use crate::engine::relaxation::{Coupling, priced_cost};
use crate::model::Sparse;
use crate::model::numeric::SafeSum;
use crate::structures::routes::fleet::Fleet;
use crate::structures::routes::labelling::{Memories, Penalties, Question};
use crate::structures::routes::vehicle::Vertices;
use crate::work::Deadline;

/// The coupling rows, and then those that the node has added.
pub struct NodeRows<'a> {
    fleet: &'a Fleet,
    node: &'a Node,
    pub coupling: Coupling,
    /// Of the arcs that are open.
    entries: Sparse,
}

/// What one type of vehicle is to minimise.
pub struct PricedType {
    kind: usize,
    costs: Vec<f64>,
    penalties: Penalties,
    memories: Memories,
}

impl PricedType {
    pub fn question<'a>(
        &'a self,
        fleet: &'a Fleet,
        threshold: f64,
        most_work: u64,
        deadline: &'a Deadline,
    ) -> Question<'a> {
        let vehicle = &fleet.types[self.kind].vehicle;
        Question {
            vehicle,
            costs: &self.costs,
            penalties: &self.penalties,
            memories: &self.memories,
            threshold,
            most_work,
            deadline,
        }
    }
}

impl<'a> NodeRows<'a> {
    pub fn new(fleet: &'a Fleet, node: &'a Node) -> Self {
        let mut coupling = Coupling::default();
        for (number, row) in fleet.rows.iter().enumerate() {
            coupling.push((row.lower, row.upper));
            if let Some(lone) = row.lone {
                coupling.cap_by_column(
                    lone.cost,
                    std::iter::once((number, lone.coefficient)),
                    (lone.lower, lone.upper),
                );
            }
        }
        node.rows.iter().for_each(|row| coupling.push((row.lower, row.upper)));
        let mut entries = Sparse::default();
        for (arc, &is_open) in node.is_open.iter().enumerate() {
            let added =
                (fleet.rows.len()..).zip(&node.rows).filter(|(_, row)| row.terms.hold_arc(fleet, arc));
            let all = fleet.entries.line(arc).chain(added.map(|(number, _)| (number, 1.0)));
            entries.push(is_open.then_some(all).into_iter().flatten());
        }
        Self { fleet, node, coupling, entries }
    }

    /// Effort to price all arcs, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        (2 * self.entries.values.len() + 10 * self.entries.lines()) as u64
    }

    pub fn column(&self, route: &[usize]) -> Arc<MasterColumn> {
        let mut usage = vec![0.0; self.coupling.count()];
        for (row, value) in route.iter().flat_map(|&arc| self.entries.line(arc)) {
            usage[row] += value;
        }
        let visited = self.fleet.visited(route);
        for (amount, row) in usage[self.fleet.rows.len()..].iter_mut().zip(&self.node.rows) {
            if matches!(row.terms, Terms::SubsetRow { members, .. } if members & visited != 0) {
                *amount = row.terms.of_route(self.fleet, route);
            }
        }
        let terms = usage.into_iter().enumerate().filter(|&(_, amount)| amount != 0.0);
        let column = MasterColumn::new(self.fleet.cost(route), terms);
        Arc::new(column.of_solution(route.iter().map(|&arc| (arc as u32, 1.0)).collect()))
    }

    pub fn price(&self, kind: usize, multipliers: &[f64]) -> PricedType {
        let of_type = &self.fleet.types[kind];
        let cost = |arc: usize| match self.node.is_open[arc] {
            true => self.fleet.arcs[arc].cost - self.entries.dot(arc, multipliers),
            false => f64::INFINITY,
        };
        let vertices = |set: Vertices| {
            let held = of_type.customers.iter().enumerate().filter(|&(_, &customer)| holds(set, customer));
            held.fold(0, |vertices: Vertices, (vertex, _)| vertices | 1 << vertex)
        };
        let mut penalties = Penalties::none(of_type.vehicle.vertices);
        for (row, &multiplier) in self.node.rows.iter().zip(&multipliers[self.fleet.rows.len()..]) {
            if let (&Terms::SubsetRow { members, memory }, ..0.0) = (&row.terms, multiplier) {
                penalties.add(-multiplier, vertices(members), vertices(memory));
            }
        }
        let Memories(of_customers) = &*self.node.memories;
        let memories =
            Memories(of_type.customers.iter().map(|&customer| vertices(of_customers[customer])).collect());
        PricedType { kind, costs: of_type.arcs().map(cost).collect(), penalties, memories }
    }

    /// The Lagrangian, given each type's least priced cost.
    pub fn dual_value(&self, multipliers: &[f64], least: &[f64]) -> f64 {
        let mut sum = SafeSum::default();
        sum.add(self.fleet.constant);
        self.coupling.add_priced_ends(multipliers, &mut sum);
        for (number, row) in self.fleet.rows.iter().enumerate() {
            if let Some(lone) = row.lone {
                let (cost, _) =
                    priced_cost(lone.cost, std::iter::once((number, lone.coefficient)), multipliers);
                sum.add(if cost == 0.0 { 0.0 } else { (cost * lone.lower).min(cost * lone.upper) });
            }
        }
        let size: f64 = multipliers
            .iter()
            .zip(&self.fleet.rows)
            .map(|(multiplier, row)| multiplier.abs() * row.unit)
            .sum();
        for (kind, least) in self.fleet.types.iter().zip(least) {
            let vehicles = kind.members.len() as f64;
            sum.add_with_magnitude(vehicles * least, vehicles * (least.abs() + size));
        }
        sum.at_least()
    }
}
