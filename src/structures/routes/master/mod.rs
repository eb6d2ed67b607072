//! The master over routes: a node of branch-cut-and-price, and what column generation makes of it.

mod branching;
mod core;
mod cuts;
mod generation;
mod pricing;
mod rows;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use self::core::FleetCore;
pub use generation::{Generated, Limits, generate};
pub use rows::{AddedRow, Terms};

use super::fleet::{Fleet, Route};
use super::labelling::Memories;
use super::vehicle::Vertices;
use crate::model::FEASIBILITY_TOLERANCE;

/// What fixing, cuts and branching have decided.
#[derive(Clone)]
pub struct Node {
    /// For each arc, whether it may still be taken.
    pub is_open: Arc<[bool]>,
    pub rows: Vec<AddedRow>,
    /// By customer. The master's routes may have the cycles that these allow.
    pub memories: Arc<Memories>,
    /// To start from.
    pub routes: Arc<[Route]>,
}

impl Node {
    pub fn whole(fleet: &Fleet) -> Self {
        Self {
            is_open: vec![true; fleet.arcs.len()].into(),
            rows: Vec::new(),
            memories: Arc::new(Memories::none(fleet.customers.len())),
            routes: Arc::default(),
        }
    }

    pub fn close(&mut self, arcs: impl IntoIterator<Item = usize>) {
        for arc in arcs {
            if self.is_open[arc] {
                Arc::make_mut(&mut self.is_open)[arc] = false;
            }
        }
    }
}

/// So many vehicles take a route.
#[derive(Clone, Debug)]
pub struct Share {
    pub route: Route,
    pub amount: f64,
}

/// A solution of the master.
#[derive(Clone, Debug)]
pub struct Mix {
    pub shares: Vec<Share>,
}

impl Mix {
    /// By arc, without zeros.
    pub fn flows(&self) -> BTreeMap<usize, f64> {
        let mut flows = BTreeMap::new();
        for share in &self.shares {
            share.route.iter().for_each(|&arc| *flows.entry(arc).or_default() += share.amount);
        }
        flows
    }

    /// Its routes from the largest share on, as far as they have no customer in common. If a route and its reverse
    /// share a vehicle, that is a solution though the mix is not whole.
    pub fn rounded(&self, fleet: &Fleet) -> Vec<Route> {
        let mut shares: Vec<&Share> = self.shares.iter().collect();
        shares.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        let mut served: Vertices = 0;
        let mut routes = Vec::new();
        for Share { route, amount } in shares {
            let visited = fleet.visited(route);
            let is_new = visited != 0 && visited & served == 0;
            let vehicles = ((amount + FEASIBILITY_TOLERANCE) as usize).max(is_new.into());
            served |= if vehicles > 0 { visited } else { 0 };
            routes.extend(std::iter::repeat_n(route.clone(), vehicles));
        }
        routes
    }
}
