//! Dives on the master: give one vehicle the route with the largest share, and generate routes for the other customers.

use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::RoutePool;
use crate::engine::master::is_whole;
use crate::engine::{Context, Heuristic, LONGEST_PASS};
use crate::structures::routes::fleet::{Fleet, FleetArc};
use crate::structures::routes::labelling::Memories;
use crate::structures::routes::master::{AddedRow, Generated, Limits, Node, Share, Terms, generate};
use crate::work::Random;

pub struct Dive {
    fleet: Arc<Fleet>,
    pool: Arc<RoutePool>,
    price: f64,
    random: Random,
    /// The node to solve next, with its multipliers.
    next: Option<(Node, Vec<f64>)>,
    /// The root, once it has been solved.
    first: Option<(Node, Vec<f64>)>,
}

impl Dive {
    pub fn new(fleet: &Arc<Fleet>, pool: &Arc<RoutePool>, price: f64, seed: u64) -> Self {
        let random = Random::seed_from_u64(seed);
        Self { fleet: fleet.clone(), pool: pool.clone(), price, random, next: None, first: None }
    }

    /// Only elementary routes can be rounded up.
    fn root(&self, multipliers: &[f64]) -> (Node, Vec<f64>) {
        let memories = Arc::new(Memories::full(self.fleet.customers.len()));
        (Node { memories, ..Node::whole(&self.fleet) }, self.fleet.multipliers(multipliers))
    }

    /// A row asks for the route's first arc, and no other route may touch its customers.
    fn take(&self, node: &mut Node, route: &[usize]) {
        let visited = self.fleet.visited(route);
        let is_rival = |&arc: &usize| {
            let FleetArc { tail, head, .. } = self.fleet.arcs[arc];
            (visited >> tail | visited >> head) & 1 == 1 && !route.contains(&arc)
        };
        node.close((0..self.fleet.arcs.len()).filter(is_rival));
        node.rows.push(AddedRow {
            terms: Terms::Arcs(Arc::new([route[0]])),
            lower: 1.0,
            upper: f64::INFINITY,
            is_cut: false,
        });
    }
}

impl Heuristic for Dive {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let (mut node, multipliers) =
            self.next.take().or_else(|| self.first.clone()).unwrap_or_else(|| self.root(guide.multipliers));
        let limits =
            Limits { cutoff: guide.cutoff, proves: false, most_work: LONGEST_PASS, deadline: guide.deadline };
        let Generated { mut multipliers, mix, routes, rounds, .. } =
            generate(&self.fleet, &node, multipliers, self.price, limits);
        context.report.iterations = rounds;
        node.routes = routes.into();
        if node.rows.is_empty() {
            self.first = Some((node.clone(), multipliers.clone()));
        }
        let Some(mix) = mix else { return };
        let cost = self.fleet.constant
            + mix.shares.iter().map(|share| share.amount * self.fleet.cost(&share.route)).sum::<f64>();
        self.pool.add(mix.shares.iter().map(|share| share.route.clone()), cost);
        if let Some(found) = self.fleet.solution(&mix.rounded(&self.fleet), guide.cost) {
            return context.offer(found.values);
        }

        let is_open = |share: &&Share| share.route.len() > 1 && share.amount < 1.0 && !is_whole(share.amount);
        let fractional = mix.shares.iter().filter(is_open);
        let with_noise = |share: &'_ Share| share.amount * self.random.random_range(0.5..1.0);
        let scores: Vec<f64> = fractional.clone().map(with_noise).collect();
        if let Some((share, _)) = fractional.zip(scores).max_by(|(_, a), (_, b)| a.total_cmp(b)) {
            self.take(&mut node, &share.route);
            multipliers.push(0.0);
            self.next = Some((node, multipliers));
            context.report.unfinished = true;
        }
    }
}
