//! What to branch on: the number of vehicles, or the flow on some arcs, summed over all vehicles that have them.

use std::collections::BTreeMap;

use super::Mix;
use crate::engine::core::{Pseudocosts, Split};
use crate::engine::master::is_whole;
use crate::structures::routes::fleet::{Fleet, FleetArc};
use crate::structures::routes::tuning::TUNING;
use crate::structures::routes::vehicle::DEPOT;

/// A sum of arcs that is whole in every solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Total {
    Vehicles,
    VehiclesOfType(usize),
    Visits(usize),
    /// Both ways between two customers, the lower first. One way alone would only turn routes around.
    Edge(usize, usize),
    VisitsByType {
        kind: usize,
        customer: usize,
    },
    Arc(usize),
}

impl Total {
    /// All that hold the arc.
    fn of_arc(fleet: &Fleet, number: usize) -> impl Iterator<Item = Self> {
        let FleetArc { kind, tail, head, .. } = fleet.arcs[number];
        let of_departure =
            (tail == DEPOT && head != DEPOT).then_some([Self::Vehicles, Self::VehiclesOfType(kind)]);
        let of_visit =
            (head != DEPOT).then_some([Self::Visits(head), Self::VisitsByType { kind, customer: head }]);
        let edge = (tail != head).then_some(Self::Edge(tail.min(head), tail.max(head)));
        of_departure.into_iter().chain(of_visit).flatten().chain(edge).chain([Self::Arc(number)])
    }

    pub fn arcs(self, fleet: &Fleet) -> Vec<usize> {
        (0..fleet.arcs.len()).filter(|&arc| Self::of_arc(fleet, arc).any(|total| total == self)).collect()
    }

    /// Higher ones are branched on first.
    fn priority(self) -> u8 {
        match self {
            Self::Vehicles => 3,
            Self::VehiclesOfType(_) | Self::Visits(_) | Self::Edge(..) => 2,
            Self::VisitsByType { .. } => 1,
            Self::Arc(_) => 0,
        }
    }

    /// Nothing for those that seldom come twice.
    pub fn split(self, fleet: &Fleet, flow: f64) -> Option<Split> {
        let count = fleet.customers.len();
        let key = match self {
            Self::Edge(lower, higher) => lower * count + higher,
            Self::Visits(customer) => customer * count + customer,
            Self::VehiclesOfType(kind) => count * count + kind,
            _ => return None,
        };
        Some(Split { key, distances: [flow.fract(), 1.0 - flow.fract()] })
    }
}

/// The greatest is branched on. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
struct Score {
    is_far_from_whole: bool,
    priority: u8,
    expected_gain: f64,
}

/// The most promising total that the mix leaves fractional, with its flow.
pub fn best_total(fleet: &Fleet, mix: &Mix, pseudocosts: &Pseudocosts) -> Option<(Total, f64)> {
    let mut totals: BTreeMap<Total, f64> = BTreeMap::new();
    for (arc, flow) in mix.flows() {
        Total::of_arc(fleet, arc).for_each(|total| *totals.entry(total).or_default() += flow);
    }
    let score = |&(total, flow): &(Total, f64)| {
        let doubt = flow.fract() * (1.0 - flow.fract());
        let rise = total.split(fleet, flow).map_or(1.0, |split| pseudocosts.product(split.key, 1.0, 1.0));
        Score {
            is_far_from_whole: doubt > TUNING.least_violation,
            priority: total.priority(),
            expected_gain: doubt * rise,
        }
    };
    let fractional = totals.into_iter().filter(|&(_, flow)| !is_whole(flow));
    fractional.max_by(|a, b| score(a).partial_cmp(&score(b)).unwrap_or(std::cmp::Ordering::Equal))
}
