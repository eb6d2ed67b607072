//! One vehicle: its network, its resources, and the rows that have the last word on a route.

mod arc_sum;
mod balances;
mod carry;
mod completion;
mod network;
mod recognise;
mod resources;
mod step;

pub use balances::Balance;
pub use carry::least_term;
pub use completion::{Completion, Verdict};
pub use network::{DEPOT, NetworkArc};
pub use resources::Passage;
pub use step::{LANES, Levels, START, Step, are_at_most, fit};

use crate::model::Model;

/// A set of vertices. A network has no more than it can hold.
pub type Vertices = u128;

/// What a resource was read from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// Columns that rise along the arcs, or that fall.
    Potential {
        rises: bool,
        has_windows: bool,
    },
    Knapsack,
    /// The number of stops, which no row limits.
    Stops,
}

#[derive(Clone)]
pub struct Vehicle {
    /// With the depot.
    pub vertices: usize,
    pub arcs: Vec<NetworkArc>,
    /// By arc. The first resource rises along every arc between customers, within finite limits.
    pub steps: Vec<Step>,
    pub origins: Vec<Origin>,
    /// Whether the block has rows that the resources do not follow.
    pub has_further_rows: bool,
    /// With the bounds that its rows imply.
    pub block: Model,
    pub completion: Completion,
}

impl Vehicle {
    /// What the block's rows say of the route with these arcs.
    pub fn verdict(&self, route: impl IntoIterator<Item = usize>) -> Verdict {
        let mut values = vec![0.0; self.block.column_count()];
        for &column in route.into_iter().flat_map(|arc| &self.arcs[arc].columns) {
            values[column] += 1.0;
        }
        self.completion.complete(&self.block, values)
    }

    /// The arcs that a solution of the block takes, in their order. `value` goes by the block's columns.
    pub fn route_of(&self, value: impl Fn(usize) -> f64) -> Vec<usize> {
        let is_taken = |&arc: &usize| self.arcs[arc].columns.iter().all(|&column| value(column) > 0.5);
        let taken: Vec<usize> = (0..self.arcs.len()).filter(is_taken).collect();
        // Idle arcs come last, and among them one that sets more comes later.
        let leaving = |vertex: usize| {
            let all = || taken.iter().copied().filter(move |&arc| self.arcs[arc].tail == vertex);
            all().find(|&arc| !self.arcs[arc].is_idle()).or_else(|| all().next_back())
        };
        let next = |&arc: &usize| Some(self.arcs[arc].head).filter(|&head| head != DEPOT).and_then(leaving);
        std::iter::successors(leaving(DEPOT), next).take(self.vertices).collect()
    }

    /// The customer whose visits these arcs count: they are all that enter it, or all that leave it.
    pub fn customer_counted_by(&self, arcs: &[usize]) -> Option<usize> {
        let first = &self.arcs[*arcs.first()?];
        let are_all = |is_at: &dyn Fn(&NetworkArc) -> bool| {
            arcs.iter().all(|&arc| is_at(&self.arcs[arc]))
                && self.arcs.iter().filter(|arc| is_at(arc)).count() == arcs.len()
        };
        let left = (first.tail != DEPOT && are_all(&|arc| arc.tail == first.tail)).then_some(first.tail);
        left.or_else(|| (first.head != DEPOT && are_all(&|arc| arc.head == first.head)).then_some(first.head))
    }

    /// What the columns that routes do not set cost at least.
    pub fn least_further_cost(&self, costs: &[f64]) -> f64 {
        let open = costs.iter().copied().enumerate().filter(|&(column, _)| self.completion.is_open[column]);
        open.map(|term| least_term(&self.block, term)).sum()
    }

    /// Each arc's cost, given those of the block's columns.
    pub fn arc_costs(&self, costs: &[f64]) -> Vec<f64> {
        self.arcs.iter().map(|arc| arc.columns.iter().map(|&column| costs[column]).sum()).collect()
    }
}
