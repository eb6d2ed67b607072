//! The disjunctive graph as a core problem. It has no variables to fix, and branches on the order of the pair that
//! overlaps worst. Its nodes use no prices. Expect proofs up to about ten jobs on ten machines.

use std::sync::Arc;

use super::{Graph, Shop, horizon};
use crate::engine::ROUND;
use crate::engine::core::{
    Branching, Candidate, Child, Children, Core, CoreRelaxation, Fix, Parent, Restricted, Workspace,
};
use crate::engine::relaxation::Infeasible;
use crate::engine::tree::TreeTuning;
use crate::structures::plant::{Objective, Order, Works};
use crate::structures::schedule::Time;
use crate::work::Deadline;

/// The most ends that a graph is made for. In every graph, one end is the horizon's.
const MOST_ENDS: usize = 32;

/// Whether single precision holds sums of a few such times exactly.
fn is_exact(time: Time) -> bool {
    time as f64 * f64::from(f32::EPSILON) < 0.5
}

/// Whether the plant is a shop, and small enough.
pub fn fits(works: &Works) -> bool {
    let plant = &works.plant;
    let is_shop = !works.is_flexible() && !plant.zero_wait && !plant.has_changeovers();
    let is_in_range = |order: &Order| {
        is_exact(order.due.saturating_neg()) && (order.weight == 0.0 || (1e-9..1e9).contains(&order.weight))
    };
    let costs_fit = plant.objective == Objective::Makespan
        || (plant.orders.len() < MOST_ENDS && plant.orders.iter().all(is_in_range));
    if !is_shop || !costs_fit {
        return false;
    }
    let counts = || works.eligible.iter().map(|steps| steps.len() as u64);
    let numbers_fit =
        works.steps() <= usize::from(u16::MAX) && counts().all(|count| count <= u64::BITS.into());
    // For each step, a node looks at the pairs of its unit. That may take no longer than a round.
    let node_work = || counts().map(|count| count.pow(3) / 2).sum::<u64>();
    numbers_fit && node_work() <= ROUND && is_exact(horizon(works))
}

/// For a plant that [`fits`]: its schedules whose steps start within `windows`. Nothing if there is plainly none.
pub fn graph_core(works: &Works, windows: &[(Time, Time)]) -> Option<Arc<dyn Core>> {
    fn sized<const N: usize>(works: &Works, windows: &[(Time, Time)]) -> Option<Arc<dyn Core>> {
        let shop = Arc::new(Shop::<N>::new(works));
        Some(Arc::new(GraphCore {
            graph: Arc::new(Graph::new(&shop, windows).ok()?),
            shop,
            pair: None,
            work: 0,
        }))
    }
    match works.plant.objective {
        // The makespan and the horizon.
        Objective::Makespan => sized::<2>(works, windows),
        Objective::Lateness if works.plant.orders.len() < MOST_ENDS / 2 => {
            sized::<{ MOST_ENDS / 2 }>(works, windows)
        }
        Objective::Lateness => sized::<MOST_ENDS>(works, windows),
    }
}

#[derive(Clone)]
struct GraphCore<const N: usize> {
    shop: Arc<Shop<N>>,
    /// Two children share their parent's, until each is narrowed.
    graph: Arc<Graph<N>>,
    /// Before that, the order that sets it apart from its parent. After it, the pair to branch on.
    pair: Option<[usize; 2]>,
    work: u64,
}

impl<const N: usize> GraphCore<N> {
    fn with_order(&self, pair: Option<[usize; 2]>) -> Restricted {
        (Arc::new(Self { pair, work: 0, ..self.clone() }), Vec::new())
    }
}

impl<const N: usize> Core for GraphCore<N> {
    fn free(&self) -> usize {
        self.graph.pairs.len()
    }

    fn bytes(&self) -> usize {
        (4 * N + 20) * self.graph.heads.len() + 4 * self.graph.pairs.len()
    }

    fn own_multipliers(&self, _all: &[f64]) -> Vec<f64> {
        Vec::new()
    }

    fn holds(&self, starts: &[f64]) -> bool {
        let shop = &self.shop;
        let graph = &self.graph;
        let end = |step: usize| starts[step] + f64::from(shop.steps[step].time);
        let is_in_place = |step: usize| {
            starts[step] >= f64::from(graph.heads[step])
                && starts[step] + f64::from(graph.tails[step][N - 1]) < f64::from(shop.dues[N - 1]) + 0.5
                && shop.marked(step, graph.after[step]).all(|later| end(step) <= starts[later])
        };
        (0..shop.steps.len()).all(is_in_place)
            && self.pair.is_none_or(|[first, second]| end(first) <= starts[second])
    }

    fn tuning(&self) -> TreeTuning {
        TreeTuning::RISING_CUTOFFS
    }

    fn relax<'a>(&'a self, _: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        Box::new(self.clone())
    }
}

impl<const N: usize> Branching for GraphCore<N> {
    fn branch(&self, _: Parent<'_>) -> Option<Children> {
        let [first, second] = self.pair?;
        let child = |pair| Child { problem: self.with_order(Some(pair)), origin: None };
        Some(Children {
            list: vec![child([second, first]), child([first, second])],
            is_blind: false,
            decision: None,
        })
    }
}

impl<const N: usize> CoreRelaxation for GraphCore<N> {
    fn variables(&self) -> usize {
        0
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn narrow(&mut self, _: &[f64], cutoff: f64) -> Result<f64, Infeasible> {
        let copying = 1000 + self.bytes() as u64 / 8;
        let graph = Arc::make_mut(&mut self.graph);
        let result = graph.propagate(&self.shop, self.pair, cutoff);
        self.work = copying + std::mem::take(&mut graph.work);
        result?;
        self.pair = graph.worst_overlap(&self.shop);
        Ok(graph.cost(&self.shop))
    }

    fn restrict(&self, _: &mut [Fix], _: &[f64]) -> Option<Restricted> {
        Some(self.with_order(None))
    }

    fn finish(&mut self, _: f64, _: &Deadline) -> (f64, Option<Candidate>) {
        let cost = self.graph.cost(&self.shop);
        let starts = self.graph.heads.iter().map(|&head| f64::from(head));
        (cost, Some(Candidate { cost, values: starts.collect() }))
    }
}
