//! The rows that cuts and branching add to the master.

use std::sync::Arc;

use crate::structures::routes::fleet::Fleet;
use crate::structures::routes::vehicle::Vertices;

#[derive(Clone, Debug, PartialEq)]
pub enum Terms {
    /// The flow on these arcs, which are sorted.
    Arcs(Arc<[usize]>),
    /// The flow into a set of customers.
    Entering(Vertices),
    /// A route counts once for every two visits to the `members`, unless it leaves the `memory` between them.
    SubsetRow { members: Vertices, memory: Vertices },
}

/// Summed over all vehicles.
#[derive(Clone, Debug, PartialEq)]
pub struct AddedRow {
    pub terms: Terms,
    pub lower: f64,
    pub upper: f64,
    /// A cut holds for every solution, so it can be dropped again.
    pub is_cut: bool,
}

pub fn holds(set: Vertices, vertex: usize) -> bool {
    set >> vertex & 1 == 1
}

impl Terms {
    /// A subset row has none on arcs.
    pub fn hold_arc(&self, fleet: &Fleet, arc: usize) -> bool {
        match *self {
            Self::Arcs(ref arcs) => arcs.binary_search(&arc).is_ok(),
            Self::Entering(set) => holds(set, fleet.arcs[arc].head) && !holds(set, fleet.arcs[arc].tail),
            Self::SubsetRow { .. } => false,
        }
    }

    pub fn of_route(&self, fleet: &Fleet, route: &[usize]) -> f64 {
        let Self::SubsetRow { members, memory } = *self else {
            return route.iter().filter(|&&arc| self.hold_arc(fleet, arc)).count() as f64;
        };
        let mut pairs = 0.0;
        let mut is_odd = false;
        for stop in fleet.stops(route) {
            is_odd &= holds(memory, stop);
            pairs += f64::from(is_odd && holds(members, stop));
            is_odd ^= holds(members, stop);
        }
        pairs
    }
}

impl AddedRow {
    pub fn cut(terms: Terms, lower: f64, upper: f64) -> Self {
        Self { terms, lower, upper, is_cut: true }
    }

    pub fn is_subset_row(&self) -> bool {
        matches!(self.terms, Terms::SubsetRow { .. })
    }
}
