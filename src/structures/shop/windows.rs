//! A shop as a core problem: each operation of a first attempt starts within a window.
//!
//! Lagrangian penalties shrink the windows, and a branching splits one at the mean of the routes' starts.
//! Where the prices leave a wide gap, a shop of single machines goes on as its disjunctive graph.
//! Second attempts are not branched on, so a shop with defects is seldom proved optimal.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use super::Task;
use super::family::Shop;
use super::router::{Chain, Outlook};
use super::tuning::TUNING;
use crate::engine::core::{
    Branch, Branching, Candidate, Children, Core, CoreRelaxation, Fix, Parent, Restricted, Split, Workspace,
};
use crate::engine::relaxation::{Coupling, DualFunction, Evaluation, Infeasible, Totals};
use crate::engine::tree::{NodeEffort, TreeTuning};
use crate::model::numeric::SafeSum;
use crate::structures::plant::graph;
use crate::structures::schedule::{PriceSums, Router, Slot, Time};
use crate::work::Deadline;

struct Shared {
    shop: Arc<Shop>,
    coupling: Coupling,
    /// The variables: the tasks of first attempts. And for each job, its own among them.
    tasks: Vec<usize>,
    of_job: Vec<Range<usize>>,
}

#[derive(Clone)]
pub struct WindowCore {
    shared: Arc<Shared>,
    /// For each variable, its earliest and its latest start.
    windows: Vec<(Time, Time)>,
    prefers_graph: Option<bool>,
}

impl WindowCore {
    pub fn whole(shop: Arc<Shop>) -> Self {
        let tree = &shop.tree;
        let mut tasks = Vec::new();
        let mut of_job = Vec::new();
        let mut windows = Vec::new();
        let latest = tree.safe_horizon();
        for (number, job) in tree.shop.jobs.iter().enumerate() {
            of_job.push(tasks.len()..tasks.len() + job.operations.len());
            tasks.extend(tree.attempts(number)[0].tasks.clone());
            windows.resize(tasks.len(), (job.release, latest));
        }
        let prefers_graph = (!shop.plant.as_deref().is_some_and(graph::fits)).then_some(false);
        let shared =
            Arc::new(Shared { coupling: shop.timeline.coupling(shop.limits()), shop, tasks, of_job });
        let mut core = Self { shared, windows, prefers_graph };
        for job in 0..core.shared.of_job.len() {
            core.settle(job);
        }
        core
    }

    fn task(&self, variable: usize) -> Task {
        self.shared.shop.tree.tasks[self.shared.tasks[variable]]
    }

    /// The variables that need a machine, and whose start is open.
    fn open(&self) -> impl Iterator<Item = usize> {
        (0..self.windows.len()).filter(|&variable| {
            let (earliest, latest) = self.windows[variable];
            earliest < latest && self.task(variable).machine.is_some()
        })
    }

    /// Makes each window leave time for the job's other operations. Returns whether none is empty.
    fn settle(&mut self, job: usize) -> bool {
        let variables = self.shared.of_job[job].clone();
        for variable in variables.clone().skip(1) {
            let (previous_earliest, _) = self.windows[variable - 1];
            let ready = previous_earliest + self.task(variable - 1).time;
            let (earliest, _) = &mut self.windows[variable];
            *earliest = ready.max(*earliest);
        }
        for variable in variables.clone().rev().skip(1) {
            let (_, next_latest) = self.windows[variable + 1];
            let due = next_latest - self.task(variable).time;
            let (_, latest) = &mut self.windows[variable];
            *latest = due.min(*latest);
        }
        self.windows[variables].iter().all(|(earliest, latest)| earliest <= latest)
    }

    /// Shows the table of each job's first attempt within its windows, and returns the bound.
    fn sweep(&self, multipliers: &[f64], mut visit: impl FnMut(usize, Outlook<'_>, Chain)) -> f64 {
        let shop = &self.shared.shop;
        let mut bound = SafeSum::default();
        let mut prices = PriceSums::new(shop.timeline, multipliers);
        self.shared.coupling.add_priced_ends(multipliers, &mut bound);
        for (job, variables) in self.shared.of_job.iter().enumerate() {
            let outlook = shop.outlook(job, &mut prices);
            let windows = &self.windows[variables.clone()];
            // Delays never shrink along an attempt, so the last window sets the width.
            let (last_from, last_to) = windows[variables.len() - 1];
            let undelayed = outlook.earliest[variables.len() - 1];
            let needed =
                (outlook.delays as Time).max(last_from - undelayed + 1).min(shop.delays(job) as Time);
            let width = needed.min(last_to - undelayed + 1) as usize;
            // The table's last delay stands for all longer ones.
            let table = shop.first_attempt(job, width, &outlook, &mut prices, |task, earliest, row| {
                let (from, to) = windows[shop.tree.tasks[task].operation];
                row[..(from - earliest).min(width as Time - 1) as usize].fill(f64::INFINITY);
                row[(to - earliest + 1).min(width as Time) as usize..].fill(f64::INFINITY);
            });
            bound.add_with_magnitude(
                table.least(),
                table.least() + 10.0 * std::mem::take(&mut prices.magnitude),
            );
            visit(job, outlook, table);
        }
        bound.at_least()
    }
}

impl Core for WindowCore {
    fn free(&self) -> usize {
        self.open().count()
    }

    fn bytes(&self) -> usize {
        16 * self.windows.len()
    }

    fn own_multipliers(&self, all: &[f64]) -> Vec<f64> {
        all.to_vec()
    }

    fn holds(&self, values: &[f64]) -> bool {
        let mut windows = self.shared.tasks.iter().zip(&self.windows);
        windows.all(|(&task, &(earliest, latest))| (earliest..=latest).contains(&(values[task] as Time)))
    }

    fn tuning(&self) -> TreeTuning {
        if self.prefers_graph == Some(true) { TreeTuning::RISING_CUTOFFS } else { TreeTuning::BEST_FIRST }
    }

    fn node_effort(&self, _: usize) -> NodeEffort {
        let steps = self.shared.shop.timeline.buckets.clamp(TUNING.least_node_steps, TUNING.most_node_steps);
        // All the steps together are damped as much as those of any other node.
        let usual = NodeEffort::default();
        NodeEffort { steps, damping: usual.damping.powf(usual.steps as f64 / steps as f64), ..usual }
    }

    /// A branching costs about as much as delaying a job by one operation.
    fn unit(&self) -> f64 {
        if self.prefers_graph == Some(true) { f64::INFINITY } else { self.shared.shop.tree.mean_delay_cost() }
    }

    fn relax<'a>(&'a self, _: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        let shop = &self.shared.shop;
        let jobs = 0..self.shared.of_job.len();
        Box::new(Relaxed {
            core: self.clone(),
            totals: Totals { cost: 0.0, activity: vec![0.0; self.shared.coupling.count()] },
            routes: vec![Vec::new(); jobs.len()],
            moments: vec![Moments::default(); self.windows.len()],
            prices: vec![0.0; self.windows.len()],
            sweep_work: jobs.map(|job| 500 + 2 * shop.cells(job) as u64).sum(),
            sweeps: 0,
        })
    }
}

/// The means of a start and of its square, over the steps.
#[derive(Clone, Copy, Default)]
struct Moments {
    mean: f64,
    mean_square: f64,
}

impl Moments {
    fn add(&mut self, start: f64, weight: f64) {
        self.mean += weight * (start - self.mean);
        self.mean_square += weight * (start * start - self.mean_square);
    }

    /// The standard deviation, kept above 0.
    fn spread(self) -> f64 {
        (self.mean_square - self.mean.powi(2)).max(1e-6).sqrt()
    }
}

struct Relaxed {
    core: WindowCore,
    totals: Totals,
    routes: Vec<Vec<Slot>>,
    /// For each variable.
    moments: Vec<Moments>,
    /// For each variable, what a period costs around its mean start.
    prices: Vec<f64>,
    sweep_work: u64,
    sweeps: u64,
}

impl Relaxed {
    /// The last start of a window's earlier part.
    fn split(&self, variable: usize) -> Time {
        let (from, to) = self.core.windows[variable];
        (self.moments[variable].mean as Time).min(to - 1).max(from)
    }

    fn checked(&self, starts: &[Time]) -> Option<Candidate> {
        let cost = self.core.shared.shop.tree.check(starts).ok()?;
        Some(Candidate { cost, values: starts.iter().map(|&start| start as f64).collect() })
    }

    fn note_prices(&mut self, multipliers: &[f64]) {
        let Shared { shop, tasks, .. } = &*self.core.shared;
        let mut prices = PriceSums::new(shop.timeline, multipliers);
        for variable in self.core.open() {
            let start = self.moments[variable].mean as Time;
            let from = start - 1;
            let to = start + self.core.task(variable).time + 2;
            let paid = shop.lanes(tasks[variable]).map(|(lane, load)| load * prices.window(lane, (from, to)));
            self.prices[variable] = paid.sum::<f64>() / (to - from) as f64;
        }
    }
}

impl DualFunction for Relaxed {
    fn coupling(&self) -> &Coupling {
        &self.core.shared.coupling
    }

    fn cost(&self) -> f64 {
        self.totals.cost
    }

    fn activity(&self) -> &[f64] {
        &self.totals.activity
    }

    fn evaluate(
        &mut self,
        multipliers: &[f64],
        _adopt: bool,
        _: &Deadline,
    ) -> Result<Evaluation, Infeasible> {
        let shop = &self.core.shared.shop;
        let totals = &mut self.totals;
        self.sweeps += 1;
        let bound = self.core.sweep(multipliers, |job, outlook, table| {
            let slots = shop.slots(job, &outlook, &table);
            let old = &mut self.routes[job];
            if slots != *old {
                if !old.is_empty() {
                    shop.account(job, old, -1.0, totals);
                }
                shop.account(job, &slots, 1.0, totals);
                *old = slots;
            }
        });
        Ok(Evaluation { bound, value: Some(bound) })
    }
}

impl Branching for Relaxed {
    /// Long operations in costly periods move the bound most, if the routes disagree on their starts.
    fn branch(&self, parent: Parent<'_>) -> Option<Children> {
        let spread = |variable: usize| self.moments[variable].spread();
        let score = |variable: usize| {
            let size = (self.core.task(variable).time as f64).powi(2);
            let unpriced = spread(variable) * size * parent.pseudocosts.product(variable, 1.0, 1.0).powf(1.5);
            // The second entry decides where all periods are free.
            [unpriced * self.prices[variable], unpriced]
        };
        let scored = self.core.open().map(|variable| (score(variable), variable));
        let (_, variable) = scored.max_by(|(a, _), (b, _)| a.partial_cmp(b).unwrap_or(Ordering::Equal))?;
        let is_early = self.moments[variable].mean <= self.split(variable) as f64 + 0.5;
        let split = Some(Split { key: variable, distances: [spread(variable).max(0.5); 2] });
        let branch =
            Branch { variable, first: if is_early { Fix::In } else { Fix::Out }, split, is_blind: false };
        Some(branch.children(self, parent))
    }
}

impl CoreRelaxation for Relaxed {
    fn dual(&mut self) -> Option<&mut dyn DualFunction> {
        Some(self)
    }

    fn variables(&self) -> usize {
        self.moments.len()
    }

    fn work(&self) -> u64 {
        1000 + self.sweeps * self.sweep_work
    }

    fn average(&mut self, weight: f64) {
        let firsts = self
            .routes
            .iter()
            .zip(&self.core.shared.of_job)
            .flat_map(|(route, variables)| &route[..variables.len()]);
        let starts = firsts.map(|slot| slot.start as f64);
        for (moments, start) in self.moments.iter_mut().zip(starts) {
            moments.add(start, weight);
        }
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        if self.totals.cost < cost && self.is_feasible() {
            self.checked(&Vec::from_iter(self.routes.iter().flatten().map(|slot| slot.start)))
        } else {
            None
        }
    }

    fn narrow(&mut self, multipliers: &[f64], cutoff: f64) -> Result<f64, Infeasible> {
        let mut tables = Vec::new();
        let bound = self.core.sweep(multipliers, |_, outlook, table| tables.push((outlook.earliest, table)));
        self.sweeps += 2;
        self.note_prices(multipliers);
        let core = &mut self.core;
        let allowance = cutoff - bound + 1e-9 * (1.0 + bound.abs());
        core.prefers_graph.get_or_insert(bound < TUNING.weak_bound * cutoff);
        for (job, (earliest, table)) in tables.iter().enumerate() {
            let windows = &mut core.windows[core.shared.of_job[job].clone()];
            for (((from, to), earliest), delays) in
                windows.iter_mut().zip(earliest).zip(table.delays_within(allowance))
            {
                let (least, longest) = delays.ok_or(Infeasible)?;
                *from = (earliest + least).max(*from);
                if let Some(longest) = longest {
                    *to = (earliest + longest).min(*to);
                }
            }
            if !core.settle(job) {
                return Err(Infeasible);
            }
        }
        Ok(bound)
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        let mut core = self.core.clone();
        let tree = &self.core.shared.shop.tree;
        for (variable, fix) in fixes.iter().enumerate().filter(|&(_, fix)| *fix != Fix::Free) {
            let last = self.split(variable);
            let (from, to) = core.windows[variable];
            core.windows[variable] = if *fix == Fix::In { (from, last) } else { (last + 1, to) };
            if !core.settle(tree.attempts[core.task(variable).attempt].job) {
                return None;
            }
        }
        Some((Arc::new(core), multipliers.to_vec()))
    }

    fn specialised(&self, _: &[f64]) -> Option<Option<Restricted>> {
        let works = self.core.shared.shop.plant.as_ref().filter(|_| self.core.prefers_graph == Some(true))?;
        Some(graph::graph_core(works, &self.core.windows).map(|core| (core, Vec::new())))
    }

    /// Every first attempt is fixed. That settles the node unless there are second ones.
    fn finish(&mut self, _: f64, _: &Deadline) -> (f64, Option<Candidate>) {
        if self.core.shared.shop.tree.tasks.len() > self.variables() {
            return (f64::NEG_INFINITY, None);
        }
        let found = self.checked(&Vec::from_iter(self.core.windows.iter().map(|&(earliest, _)| earliest)));
        (found.as_ref().map_or(f64::INFINITY, |found| found.cost), found)
    }
}
