//! A fleet for a person to read. Names matter only for that.

use std::collections::{BTreeMap, BTreeSet};

use super::Vehicles;
use super::naming::ArcNames;
use super::vehicle::{DEPOT, NetworkArc, Origin, Vehicle};
use crate::model::numeric::NEGLIGIBLE;
use crate::model::wording::{counted, listed};
use crate::model::{Layout, Model};
use crate::structures::{Explanation, Itinerary};

/// What a resource stands for, in the order in which they are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Capacity,
    TimeWindows,
    Length,
    Stops,
    /// It only rules out subtours.
    Order,
}

impl Meaning {
    fn of(vehicle: &Vehicle, lane: usize) -> Self {
        let depends_only_on = |key: fn(&NetworkArc) -> usize| {
            let mut amounts = BTreeMap::new();
            vehicle.arcs.iter().zip(&vehicle.steps).filter(|(arc, _)| arc.is_inner()).all(|(arc, step)| {
                let amount = step.consumption[lane];
                (*amounts.entry(key(arc)).or_insert(amount) - amount).abs() <= NEGLIGIBLE * amount.abs()
            })
        };
        let is_one_each = || {
            let mut inner = vehicle.arcs.iter().zip(&vehicle.steps).filter(|(arc, _)| arc.is_inner());
            inner.all(|(_, step)| step.consumption[lane] == 1.0)
        };
        match vehicle.origins[lane] {
            Origin::Knapsack if is_one_each() => Self::Stops,
            _ if is_one_each() => Self::Order,
            _ if depends_only_on(|arc| arc.tail) || depends_only_on(|arc| arc.head) => Self::Capacity,
            Origin::Potential { has_windows: true, .. } => Self::TimeWindows,
            _ => Self::Length,
        }
    }

    fn words(self) -> Option<&'static str> {
        match self {
            Self::Capacity => Some("a capacity"),
            Self::TimeWindows => Some("time windows"),
            Self::Length => Some("a limit on length"),
            Self::Stops => Some("a limit on stops"),
            Self::Order => None,
        }
    }
}

/// A vehicle with its names.
struct Named {
    vehicle: Vehicle,
    /// The model's column behind each of its block's.
    columns: Vec<usize>,
    costs: Vec<f64>,
    name: String,
    /// By vertex.
    stops: Vec<String>,
    /// The rows do not say which way the arcs point, so the network may be the wrong way round.
    is_reversed: bool,
}

struct Explained(Vec<Named>);

impl Named {
    /// Takes the coupling rows, and the stops' names for either end of an arc being named first, if that fits.
    fn new(
        model: &Model,
        rows: &[usize],
        vehicle: Vehicle,
        columns: Vec<usize>,
        name: String,
        stops: [Option<Vec<String>>; 2],
    ) -> Self {
        let falls = vehicle.origins.iter().find_map(|origin| match origin {
            Origin::Potential { rises, .. } => Some(!rises),
            _ => None,
        });
        let by_row = |vertex: usize| {
            let row = visit_row(model, rows, &vehicle, &columns, vertex);
            row.map_or(vertex.to_string(), |row| model.row_names.get(row).to_owned())
        };
        let (stops, is_reversed) = match stops {
            [Some(stops), _] => (stops, false),
            [None, Some(stops)] => (stops, true),
            [None, None] => ((0..vehicle.vertices).map(by_row).collect(), falls == Some(true)),
        };
        let costs = columns.iter().map(|&column| model.cost.get(column).copied().unwrap_or(0.0)).collect();
        Self { vehicle, columns, costs, name, stops, is_reversed }
    }
}

/// Where the arcs' names have no indices, a customer goes by the shortest coupling row that holds all arcs at one side of it.
fn visit_row(
    model: &Model,
    rows: &[usize],
    vehicle: &Vehicle,
    columns: &[usize],
    vertex: usize,
) -> Option<usize> {
    let holds = |row: usize, arc: &NetworkArc| {
        let held = &model.matrix.indices[model.matrix.span(row)];
        arc.columns.iter().any(|&column| held.binary_search(&(columns[column] as u32)).is_ok())
    };
    let sides = [
        Vec::from_iter(vehicle.arcs.iter().filter(|arc| arc.head == vertex)),
        Vec::from_iter(vehicle.arcs.iter().filter(|arc| arc.tail == vertex)),
    ];
    let counts_visits = |&row: &usize| sides.iter().any(|arcs| arcs.iter().all(|arc| holds(row, arc)));
    rows.iter().copied().filter(counts_visits).min_by_key(|&row| model.matrix.span(row).len())
}

pub fn explain(model: &Model, layout: &Layout) -> Option<Box<dyn Explanation>> {
    let Vehicles { list, copied } = Vehicles::of(model, layout)?;
    let columns = copied.map_or_else(|| layout.block_columns.clone(), |(_, layout)| layout.block_columns);
    let names = |(vehicle, columns): (&Vehicle, &Vec<usize>)| {
        ArcNames::new(vehicle, |column| model.column_names.get(columns[column]))
    };
    let names: Vec<ArcNames<'_>> = list.iter().zip(&columns).map(names).collect();
    let named = |(number, (vehicle, columns)): (usize, (Vehicle, Vec<usize>))| {
        let name = names[number].vehicle(&names).unwrap_or_else(|| (number + 1).to_string());
        let stops = [0, 1].map(|first| names[number].stops(vehicle.vertices, first));
        Named::new(model, &layout.coupling_rows, vehicle, columns, name, stops)
    };
    Some(Box::new(Explained(list.into_iter().zip(columns).enumerate().map(named).collect())))
}

impl Explanation for Explained {
    fn summary(&self) -> String {
        let Self(all) = self;
        let numbers = |named: &Named| {
            (
                named.vehicle.block.numbers_but_costs(),
                Vec::from_iter(named.costs.iter().map(|cost| cost.to_bits())),
            )
        };
        let fleet = match (all.len(), all.iter().map(numbers).collect::<BTreeSet<_>>().len()) {
            (1, _) => counted(1, "vehicle"),
            (count, 1) => format!("{count} identical vehicles"),
            (count, kinds) if kinds == count => format!("{count} vehicles that differ"),
            (count, kinds) => format!("{count} vehicles of {kinds} kinds"),
        };
        let meanings = all.iter().flat_map(|Named { vehicle, .. }| {
            (0..vehicle.origins.len()).map(|lane| Meaning::of(vehicle, lane))
        });
        let mut features: Vec<&str> =
            BTreeSet::from_iter(meanings).into_iter().filter_map(Meaning::words).collect();
        features.extend(all.iter().any(|named| named.vehicle.has_further_rows).then_some("further rows"));
        if features.is_empty() { fleet } else { format!("{fleet}, with {}", listed(features)) }
    }

    fn itineraries(&self, values: &[f64]) -> Vec<Itinerary> {
        let Self(all) = self;
        let itinerary = |named: &Named| {
            let value = |column: usize| values.get(named.columns[column]).copied().unwrap_or(0.0);
            let heads = named.vehicle.route_of(value).into_iter().map(|arc| named.vehicle.arcs[arc].head);
            let mut stops: Vec<String> =
                heads.filter(|&head| head != DEPOT).map(|head| named.stops[head].clone()).collect();
            if named.is_reversed {
                stops.reverse();
            }
            let cost = named.costs.iter().enumerate().map(|(column, cost)| cost * value(column)).sum();
            Itinerary { vehicle: named.name.clone(), stops, cost }
        };
        all.iter().map(itinerary).collect()
    }
}
