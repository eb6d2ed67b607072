//! Column generation at a node. Heuristic passes find most routes, and exact ones are kept for the end.

use std::sync::Arc;

use super::pricing::{NodeRows, PricedType};
use super::{Mix, Node, Share};
use crate::backend::GroupedEnding;
use crate::engine::master::{BlockType, COLUMNS_PER_ROW, LinearMaster, MasterColumn};
use crate::model::numeric::{FAR, NEGLIGIBLE, NOISE};
use crate::structures::routes::fleet::{Fleet, Route};
use crate::structures::routes::labelling::{Found, Labeller};
use crate::work::Deadline;

/// How far column generation is to go.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// It ends once the bound has passed this.
    pub cutoff: f64,
    /// Without exact passes there is no bound.
    pub proves: bool,
    pub most_work: u64,
    pub deadline: &'a Deadline,
}

pub struct Generated {
    /// Proved. Infinite if the node has no solution.
    pub bound: f64,
    /// The best ones.
    pub multipliers: Vec<f64>,
    /// The master's last solution, if that keeps the rows.
    pub mix: Option<Mix>,
    /// The best routes, for the next node to start from.
    pub routes: Vec<Route>,
    /// Whether the work or the time ran out.
    pub is_cut_short: bool,
    /// By type, a bound on the priced costs at those multipliers, if the last round has proved one.
    pub least_costs: Option<Vec<f64>>,
    pub labellers: Vec<Labeller>,
    pub rounds: u64,
    /// In units of about a nanosecond: all effort, and that of the costliest exact pricing.
    pub work: u64,
    pub exact_work: u64,
}

struct Generation<'a> {
    fleet: &'a Fleet,
    rows: NodeRows<'a>,
    limits: Limits<'a>,
    master: LinearMaster,
    /// By type: the master's columns, and the least priced cost of those at the best multipliers.
    columns: Vec<Vec<Arc<MasterColumn>>>,
    least_at_best: Vec<f64>,
    labellers: Vec<Labeller>,
    result: Generated,
}

fn route_of(column: &MasterColumn) -> Route {
    column.solution.iter().map(|&(arc, _)| arc as usize).collect()
}

/// So that labelling does not find the known routes again, by a rounding error.
fn just_below(priced_cost: f64, multipliers: &[f64]) -> f64 {
    priced_cost - NOISE * multipliers.iter().fold(0f64, |most, multiplier| most.max(multiplier.abs()))
}

fn lone_columns(fleet: &Fleet) -> BlockType {
    let mut kind = BlockType::default();
    let mut bounds = Vec::new();
    for (number, lone) in fleet.rows.iter().enumerate().filter_map(|(number, row)| Some((number, row.lone?)))
    {
        kind.cost.push(lone.cost);
        kind.entries.push([(number, lone.coefficient)]);
        bounds.push((lone.lower, lone.upper));
    }
    BlockType { bounds: bounds.into(), ..kind }
}

/// Starts from `multipliers`, of which `price` is the typical size.
pub fn generate(
    fleet: &Fleet,
    node: &Node,
    mut multipliers: Vec<f64>,
    price: f64,
    limits: Limits<'_>,
) -> Generated {
    let rows = NodeRows::new(fleet, node);
    rows.coupling.project(&mut multipliers);
    let counts = fleet.types.iter().map(|kind| kind.members.len() as f64);
    let mut master = LinearMaster::new(&rows.coupling, counts, fleet.constant, &multipliers, price);
    let lone = lone_columns(fleet);
    master.add_lone_columns(&lone, &lone.bounds);
    let result = Generated {
        bound: f64::NEG_INFINITY,
        multipliers,
        mix: None,
        routes: Vec::new(),
        is_cut_short: false,
        least_costs: None,
        labellers: Vec::new(),
        rounds: 0,
        work: rows.work() * (1 + node.rows.len() as u64 / 8),
        exact_work: 0,
    };
    let mut generation = Generation {
        fleet,
        rows,
        limits,
        master,
        columns: vec![Vec::new(); fleet.types.len()],
        least_at_best: vec![f64::INFINITY; fleet.types.len()],
        labellers: fleet.types.iter().map(|_| Labeller::default()).collect(),
        result,
    };
    let is_allowed = |route: &&Route| {
        route.iter().all(|&arc| node.is_open[arc]) && node.memories.allow(fleet.stops(route))
    };
    for route in node.routes.iter().filter(is_allowed) {
        generation.add(route);
    }
    generation.run();
    generation.finish()
}

impl Generation<'_> {
    fn work(&self) -> u64 {
        self.result.work
            + self.master.work()
            + self.labellers.iter().map(|labeller| labeller.work).sum::<u64>()
    }

    fn add(&mut self, route: &[usize]) {
        let kind = self.fleet.kind_of(route);
        let column = self.rows.column(route);
        self.result.work += 500 + 20 * column.usage.len() as u64;
        if self.master.add(kind, &column) {
            self.least_at_best[kind] =
                self.least_at_best[kind].min(column.priced_cost(&self.result.multipliers));
            self.columns[kind].push(column);
        }
    }

    /// Adds the routes of a type that beat the master's. `least` has the least priced cost that is known.
    fn add_found(&mut self, kind: usize, routes: &[Found], least: &mut f64) {
        let first_arc = self.fleet.types[kind].first_arc;
        for route in routes {
            self.add(&Vec::from_iter(route.arcs.iter().map(|arc| first_arc + arc)));
            *least = least.min(route.cost);
        }
    }

    /// Makes exact passes, and adds what they find. `least` is as for the heuristic ones. Returns whether the node is done.
    fn prove(&mut self, trial: &[f64], priced: &[PricedType], least: &mut [f64]) -> bool {
        let Limits { cutoff, most_work, deadline, .. } = self.limits;
        let before = self.work();
        let mut bounds = Vec::new();
        let mut has_found = false;
        for (kind, priced) in priced.iter().enumerate() {
            let question = priced.question(self.fleet, just_below(least[kind], trial), most_work, deadline);
            let labelled = self.labellers[kind].cheapest_paths(&question);
            self.add_found(kind, &labelled.paths, &mut least[kind]);
            self.result.is_cut_short |= !labelled.is_complete;
            has_found |= !labelled.paths.is_empty();
            bounds.push(labelled.bound);
        }
        self.result.exact_work = self.result.exact_work.max(self.work() - before);

        let has_no_route = bounds.contains(&f64::INFINITY);
        let bound = if has_no_route { f64::INFINITY } else { self.rows.dual_value(trial, &bounds) };
        self.result.bound = self.result.bound.max(bound);
        let is_done = !has_found || bound > cutoff;
        self.result.least_costs = is_done.then_some(bounds);
        is_done
    }

    /// Looks for better routes at these multipliers, which become the best if the known routes say so. Returns how far
    /// the dual value has risen, or nothing if the node is done.
    fn price(&mut self, trial: Vec<f64>) -> Option<f64> {
        let Limits { cutoff, proves, most_work, deadline } = self.limits;
        let priced: Vec<_> = (0..self.columns.len()).map(|kind| self.rows.price(kind, &trial)).collect();
        let cheapest = |columns: &Vec<Arc<MasterColumn>>| {
            columns.iter().map(|column| column.priced_cost(&trial)).fold(f64::INFINITY, f64::min)
        };
        let mut least: Vec<f64> = self.columns.iter().map(cheapest).collect();
        self.result.work += self.rows.work() + self.master.entry_count() as u64;
        for (kind, priced) in priced.iter().enumerate() {
            let question = priced.question(self.fleet, just_below(least[kind], &trial), most_work, deadline);
            let routes = self.labellers[kind].heuristic(&question);
            self.add_found(kind, &routes, &mut least[kind]);
        }

        // Only exact passes can confirm that the node is pruned, or that its master is solved.
        let value = self.rows.dual_value(&trial, &least);
        let is_near = self.master.ceiling - value <= NEGLIGIBLE * value.abs();
        let seems_done = value > cutoff || value == f64::INFINITY || is_near || self.master.is_exhausted();
        let is_done = seems_done && (!proves || self.prove(&trial, &priced, &mut least));

        let rise = self.rows.dual_value(&trial, &least)
            - self.rows.dual_value(&self.result.multipliers, &self.least_at_best);
        if rise > 0.0 || is_done {
            self.result.multipliers = trial;
            self.least_at_best = least;
        }
        (!is_done).then_some(rise)
    }

    fn run(&mut self) {
        let Limits { most_work, deadline, .. } = self.limits;
        let mut trial = self.result.multipliers.clone();
        loop {
            self.rows.coupling.project(&mut trial);
            self.result.rounds += 1;
            let Some(rise) = self.price(trial) else { return };
            // A box that holds nothing back need not grow.
            if self.result.rounds > 1 && !self.master.keeps_rows {
                self.master.adapt(rise);
            }
            let ending = self.master.solve(&self.result.multipliers, u64::MAX, deadline);
            self.result.is_cut_short |= self.work() > most_work || deadline.has_passed();
            if self.result.is_cut_short || ending != GroupedEnding::Solved || self.master.reach() > FAR {
                return;
            }
            trial = self.master.proposal(&self.result.multipliers);
        }
    }

    fn finish(self) -> Generated {
        let shares =
            self.master.mix().map(|(offered, amount)| Share { route: route_of(&offered.column), amount });
        let mix = self.master.keeps_rows.then(|| Mix { shares: shares.collect() });
        let best =
            self.master.by_reduced_cost().into_iter().take(COLUMNS_PER_ROW / 2 * self.rows.coupling.count());
        let routes = best.map(|offered| route_of(&offered.column)).collect();
        Generated { mix, routes, work: self.work(), labellers: self.labellers, ..self.result }
    }
}
