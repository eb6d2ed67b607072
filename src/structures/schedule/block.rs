//! A job as a block: its solution is a route through time, which its family finds by dynamic programming.

use std::sync::Arc;

use super::{PriceSums, Time, Timeline};
use crate::engine::relaxation::{Block, Blocks, Decomposed, Infeasible, Offer, Prices, Totals};
use crate::engine::{Properties, Structure, Takeover};
use crate::work::Team;

/// When an operation starts, and in which of its ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub start: Time,
    pub option: usize,
}

/// A job's cheapest way at some prices, and its priced cost.
#[derive(Clone, Debug, Default)]
pub struct Route {
    pub slots: Vec<Slot>,
    pub value: f64,
}

pub trait Router: Send + Sync {
    fn timeline(&self) -> Timeline;

    /// The cells in a job's tables.
    fn cells(&self, job: usize) -> usize;

    fn route(&self, job: usize, prices: &mut PriceSums<'_>) -> Route;

    /// Adds `sign` times the route's cost and loads.
    fn account(&self, job: usize, slots: &[Slot], sign: f64, totals: &mut Totals);

    /// Shows the route as values of the decisions.
    fn visit(&self, job: usize, slots: &[Slot], visit: &mut dyn FnMut(usize, f64));
}

struct RouteBlock {
    router: Arc<dyn Router>,
    job: usize,
    current: Option<Vec<Slot>>,
    ready: Vec<Slot>,
}

pub fn properties_of_routes() -> Properties {
    Properties { takeover: Takeover::Turns { is_only_proof: false }, ..Properties::default() }
}

/// The relaxation whose blocks are the first `jobs` of `router`, under rows that limit each lane's load.
pub fn relax_routes(
    structure: Arc<dyn Structure>,
    router: Arc<dyn Router>,
    jobs: usize,
    limits: impl Iterator<Item = f64>,
    price_of_period: f64,
    team: &Team,
) -> Decomposed {
    let timeline = router.timeline();
    let block = |job: usize| -> Box<dyn Block> {
        Box::new(RouteBlock { router: router.clone(), job, current: None, ready: Vec::new() })
    };
    let coupling = timeline.coupling(limits);
    let units = vec![1.0; coupling.count()];
    let blocks = (0..jobs).map(block).collect();
    let typical_price = price_of_period * timeline.width as f64;
    Decomposed::new(Blocks::new(coupling, blocks, 0.0, team.clone()), structure, units, typical_price)
}

impl Block for RouteBlock {
    fn work(&self) -> u64 {
        200 + 3 * self.router.cells(self.job) as u64
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        let mut sums = PriceSums::new(self.router.timeline(), prices.multipliers);
        let Route { slots, value } = self.router.route(self.job, &mut sums);
        self.ready = slots;
        Ok(Offer {
            ready: true,
            fresh: true,
            found: value,
            bound: value,
            magnitude: value.abs() + 10.0 * sums.magnitude,
        })
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        if self.current.as_ref() == Some(&self.ready) {
            return false;
        }
        if let Some(old) = self.current.replace(self.ready.clone()) {
            self.router.account(self.job, &old, -1.0, totals);
        }
        self.router.account(self.job, &self.ready, 1.0, totals);
        true
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let Some(slots) = &self.current else { return false };
        self.router.visit(self.job, slots, visit);
        true
    }
}
