//! Which vertices of different vehicles are the same customer: those whose visits one coupling row counts.

use super::VehicleType;
use super::rows::CouplingRow;
use crate::model::{FEASIBILITY_TOLERANCE, NONE, Sparse};
use crate::structures::routes::vehicle::{DEPOT, Vehicle};

/// A vertex of the whole fleet's network. The depot comes first, and stands for that of each vehicle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Customer {
    /// The row that counts its visits, if one does.
    pub row: Option<usize>,
    /// What a visit puts there.
    pub coefficient: f64,
    pub is_required: bool,
    pub is_visited_at_most_once: bool,
    /// The least share of a vehicle's capacity that it takes.
    pub demand: f64,
}

/// Each vertex's share of the resource of which the vertices take most. Those of a route add up to at most 1.
fn demands(vehicle: &Vehicle) -> Vec<f64> {
    let shares = |(lane, end): (usize, usize)| {
        let passages =
            || vehicle.arcs.iter().zip(&vehicle.steps).map(|(arc, step)| (arc, step.passage(lane)));
        let mut amounts = vec![f64::INFINITY; vehicle.vertices];
        for (arc, passage) in passages().filter(|(arc, _)| arc.is_inner()) {
            let amount = &mut amounts[[arc.tail, arc.head][end]];
            *amount = amount.min(passage.consumption);
        }
        amounts.iter_mut().filter(|amount| **amount == f64::INFINITY).for_each(|amount| *amount = 0.0);

        // The amount of a route's last or first stop is on no inner arc.
        let mut lowest = f64::INFINITY;
        let mut highest = f64::NEG_INFINITY;
        for (arc, passage) in passages() {
            match (arc.tail, arc.head) {
                (DEPOT, DEPOT) => {}
                (DEPOT, first) => lowest = lowest.min(passage.earliest - [0.0, amounts[first]][end]),
                (last, DEPOT) => highest = highest.max(passage.latest + [amounts[last], 0.0][end]),
                _ => {}
            }
        }
        let is_capacity = highest > lowest && amounts.iter().all(|&amount| amount >= 0.0);
        is_capacity.then(|| amounts.iter().map(|amount| amount / (highest - lowest)).collect::<Vec<f64>>())
    };
    let all = (0..vehicle.origins.len()).flat_map(|lane| [(lane, 0), (lane, 1)]).filter_map(shares);
    let total = |shares: &Vec<f64>| shares.iter().sum::<f64>();
    all.max_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or_else(|| vec![0.0; vehicle.vertices])
}

/// Numbers the customers, and tells each type which of them its vertices are. `by_row` has each row's arcs.
pub fn identify(types: &mut [VehicleType], rows: &[CouplingRow], by_row: &Sparse) -> Vec<Customer> {
    let mut customers = vec![Customer::default()];
    for kind in &mut *types {
        kind.customers = vec![NONE; kind.vehicle.vertices];
        kind.customers[DEPOT] = DEPOT;
    }
    for (number, row) in rows.iter().enumerate() {
        let Some((_, coefficient)) = by_row.line(number).next() else { continue };
        let vertex_of = |(place, kind): (usize, &VehicleType)| {
            let arcs = by_row.line(number).filter(|(arc, _)| kind.arcs().contains(arc));
            let arcs: Vec<usize> = arcs.map(|(arc, _)| arc - kind.first_arc).collect();
            let vertex = || kind.vehicle.customer_counted_by(&arcs);
            (!arcs.is_empty()).then(|| {
                vertex().filter(|&vertex| kind.customers[vertex] == NONE).map(|vertex| (place, vertex))
            })
        };
        let vertices: Option<Vec<(usize, usize)>> = types.iter().enumerate().filter_map(vertex_of).collect();
        let counts_alike = by_row.line(number).all(|(_, value)| value == coefficient);
        let Some(vertices) = vertices.filter(|_| counts_alike) else { continue };
        for (place, vertex) in vertices {
            types[place].customers[vertex] = customers.len();
        }
        let allows = |visits: f64| row.settle(visits * coefficient).miss <= FEASIBILITY_TOLERANCE;
        let vehicles: usize = types.iter().map(|kind| kind.members.len()).sum();
        customers.push(Customer {
            row: Some(number),
            coefficient,
            is_required: !allows(0.0),
            is_visited_at_most_once: !(2..=vehicles).any(|visits| allows(visits as f64)),
            demand: 1.0,
        });
    }
    for kind in types {
        let mut has_arcs = vec![false; kind.vehicle.vertices];
        for vertex in kind.vehicle.arcs.iter().flat_map(|arc| [arc.tail, arc.head]) {
            has_arcs[vertex] = true;
        }
        let demands = demands(&kind.vehicle);
        for (vertex, customer) in kind.customers.iter_mut().enumerate().skip(1) {
            if !has_arcs[vertex] {
                *customer = DEPOT;
                continue;
            }
            if *customer == NONE {
                *customer = customers.len();
                customers.push(Customer::default());
            }
            customers[*customer].demand = customers[*customer].demand.min(demands[vertex]);
        }
    }
    customers
}
