//! The plant as the solver sees it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::line::{Line, Plan};
use super::paths::UnitPaths;
use super::queue::Queue;
use super::router::{Leads, Pricing};
use super::sequence::Sequence;
use super::tabu::Tabu;
use super::{MOST_OPTIONS, Objective, Plant, Step, graph};
use crate::engine::core::Core;
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::subproblem::Policy;
use crate::engine::{Family, Heuristic, Lineup, Milp, Part, Phase, Properties, Settings, Structure};
use crate::heuristics::Annealer;
use crate::model::{Model, Rules};
use crate::structures::schedule::{
    Router, Scheduling, Slot, Time, Timeline, add_start, properties_of_routes,
};
use crate::work::Team;

/// A plant with its steps numbered through, order by order.
///
/// The decisions are the steps' starts, and then a binary for each option of each step that has several.
#[derive(Debug)]
pub struct Works {
    pub(super) plant: Plant,
    pub(super) steps_of: Vec<Range<usize>>,
    pub(super) order_of: Vec<usize>,
    /// For each step, the column of its first option. The last entry is the number of decisions.
    first_choice: Vec<usize>,
    /// For each unit, the steps that it can do, with their times.
    pub(super) eligible: Vec<Vec<(usize, Time)>>,
    /// The makespan of a schedule that takes the orders one by one, by their due dates.
    pub first_makespan: Time,
    /// Worked out when the plant is first priced, which can take a good part of a second.
    pub(super) leads: OnceLock<Leads>,
}

impl Plant {
    /// The instance ready to be solved, or the limit that it passes.
    pub fn prepare(self) -> Result<Arc<dyn Scheduling>, String> {
        let steps = self.orders.iter().flat_map(|order| &order.steps);
        let options: usize = steps.map(|step| step.options.len()).sum();
        if options > MOST_OPTIONS {
            return Err(format!(
                "there are more than {MOST_OPTIONS} pairs of a step and a unit, which is the limit"
            ));
        }
        Ok(Arc::new(Works::new(self)))
    }
}

impl Works {
    pub fn new(plant: Plant) -> Self {
        let mut steps_of = Vec::new();
        let mut order_of = Vec::new();
        for (number, order) in plant.orders.iter().enumerate() {
            steps_of.push(order_of.len()..order_of.len() + order.steps.len());
            order_of.resize(order_of.len() + order.steps.len(), number);
        }
        let mut first_choice = vec![order_of.len()];
        let mut eligible = vec![Vec::new(); plant.units.len()];
        for (number, step) in plant.orders.iter().flat_map(|order| &order.steps).enumerate() {
            let binaries = if step.options.len() > 1 { step.options.len() } else { 0 };
            first_choice.push(first_choice[number] + binaries);
            for &(unit, time) in &step.options {
                eligible[unit].push((number, time));
            }
        }
        let leads = OnceLock::new();
        let works = Self { plant, steps_of, order_of, first_choice, eligible, first_makespan: 0, leads };
        Self { first_makespan: works.makespan_by_dates(), ..works }
    }

    pub(super) fn steps(&self) -> usize {
        self.order_of.len()
    }

    pub(super) fn step(&self, step: usize) -> &Step {
        let order = self.order_of[step];
        &self.plant.orders[order].steps[step - self.steps_of[order].start]
    }

    /// The unit that a step has in a slot.
    pub(super) fn unit_in(&self, step: usize, slot: Slot) -> usize {
        let (unit, _) = self.step(step).options[slot.option];
        unit
    }

    /// When a step ends in a slot.
    pub(super) fn end_in(&self, step: usize, slot: Slot) -> Time {
        let (_, time) = self.step(step).options[slot.option];
        slot.start + time
    }

    /// The eligible steps that would take time on a unit, and so compete for it.
    pub(super) fn occupants(&self, unit: usize) -> Vec<(usize, Time)> {
        self.eligible[unit].iter().copied().filter(|&(_, time)| time > 0).collect()
    }

    /// The columns of a step's options, if it has several.
    pub(super) fn choices(&self, step: usize) -> Range<usize> {
        self.first_choice[step]..self.first_choice[step + 1]
    }

    /// A step as it stands in the names of columns: its order and its place in that, from 1.
    pub(super) fn label(&self, step: usize) -> String {
        let order = self.order_of[step];
        format!("{}_{}", order + 1, step - self.steps_of[order].start + 1)
    }

    pub(super) fn changeover(&self, unit: usize, from: usize, to: usize) -> Time {
        self.plant.changeover(unit, self.step(from).product, self.step(to).product)
    }

    pub(super) fn slots(&self, values: &[f64]) -> Vec<Slot> {
        let option =
            |step: usize| values[self.choices(step)].iter().position(|&value| value == 1.0).unwrap_or(0);
        (0..self.steps()).map(|step| Slot { start: values[step] as Time, option: option(step) }).collect()
    }

    pub(super) fn visit_slot(&self, step: usize, slot: Slot, visit: &mut dyn FnMut(usize, f64)) {
        visit(step, slot.start as f64);
        if let Some(column) = self.choices(step).nth(slot.option) {
            visit(column, 1.0);
        }
    }

    pub(super) fn values(&self, slots: impl Iterator<Item = Slot>) -> Vec<f64> {
        let mut values = vec![0.0; self.first_choice[self.steps()]];
        for (step, slot) in slots.enumerate() {
            self.visit_slot(step, slot, &mut |column, value| values[column] = value);
        }
        values
    }

    pub(super) fn mean_time(&self) -> f64 {
        let total: Time = (0..self.steps()).map(|step| self.step(step).fastest()).sum();
        (total as f64 / self.steps() as f64).max(1.0)
    }

    /// What it typically costs to delay an order by one period.
    pub(super) fn mean_weight(&self) -> f64 {
        let mean =
            self.plant.orders.iter().map(|order| order.weight).sum::<f64>() / self.plant.orders.len() as f64;
        if self.plant.objective == Objective::Lateness && mean > 0.0 { mean } else { 1.0 }
    }

    pub(super) fn is_flexible(&self) -> bool {
        self.first_choice[self.steps()] > self.steps()
    }

    /// The unit of temperatures: about what it costs to delay one order by one step. That moves a makespan
    /// only now and then.
    pub(super) fn typical_change(&self) -> f64 {
        let share = if self.plant.objective == Objective::Makespan { 0.25 } else { 1.0 };
        self.mean_weight() * self.mean_time() * share
    }

    /// How much longer each run of a search is than the last. Small instances do best with many runs, and
    /// large ones with a few long ones.
    pub(super) fn growth(&self) -> f64 {
        (1.0 + self.steps() as f64 / 1500.0).clamp(1.01, 1.3)
    }

    fn makespan_by_dates(&self) -> Time {
        let orders = &self.plant.orders;
        let mut by_date: Vec<usize> = (0..orders.len()).collect();
        by_date.sort_by_key(|&order| orders[order].due.max(orders[order].release));
        let mut line = Line::new(self);
        let mut plan = Plan::new(&line);
        plan.list = by_date
            .into_iter()
            .flat_map(|order| self.steps_of[order].clone())
            .map(|step| step as u32)
            .collect();
        line.time(&mut plan, 0);
        plan.end[..self.steps()].iter().copied().max().unwrap_or(0)
    }

    pub(super) fn timeline(&self) -> Timeline {
        let options = self.eligible.iter().map(Vec::len).sum();
        Timeline::new(self.first_makespan, self.mean_time(), options, self.eligible.len())
    }

    /// A search that is guided by `router`'s routes.
    pub fn heuristic_with(self: Arc<Self>, router: Arc<dyn Router>, seed: u64) -> Box<dyn Heuristic> {
        if Tabu::suits(&self) {
            Box::new(Annealer::new(Tabu::new(self, router), seed))
        } else if self.plant.zero_wait {
            Box::new(Annealer::new(Queue::new(self, router), seed))
        } else {
            Box::new(Annealer::new(Sequence::new(self, router), seed))
        }
    }
}

impl Rules for Works {
    fn check(&self, values: &[f64]) -> Result<f64, String> {
        self.check_schedule(values)
    }

    fn cost_units(&self) -> Vec<f64> {
        match self.plant.objective {
            Objective::Makespan => vec![1.0],
            Objective::Lateness => self.plant.orders.iter().map(|order| order.weight).collect(),
        }
    }

    fn auxiliary_prefixes(&self) -> &'static [&'static str] {
        &["before_", "next_", "first_", "late_", "makespan"]
    }

    fn auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)> {
        self.milp_auxiliaries(&self.slots(values))
    }
}

impl Structure for Works {
    fn properties(&self, _: &dyn Relaxation) -> Properties {
        properties_of_routes()
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        lineup.add_on_each_thread(Part::LocalSearch, Phase::LocalSearch, |seed| {
            Some(self.clone().heuristic_with(Arc::new(Pricing::new(self.clone())), seed))
        });
        let team = &lineup.run.team;
        lineup.add_bounding(Part::UnitBlocks, Phase::UnitBlocks, || UnitPaths::new(self, team));
    }

    fn core(self: Arc<Self>, _: &Decomposed, _: &Settings) -> Option<Arc<dyn Core>> {
        if !graph::fits(&self) {
            return None;
        }
        let window = |step: usize| (self.plant.orders[self.order_of[step]].release, Time::MAX);
        graph::graph_core(&self, &Vec::from_iter((0..self.steps()).map(window)))
    }
}

impl Family for Works {
    fn decisions(&self) -> Model {
        let mut model = Model::default();
        for step in 0..self.steps() {
            add_start(&mut model, format_args!("start_{}", self.label(step)));
        }
        for step in 0..self.steps() {
            for (_, (unit, _)) in self.choices(step).zip(&self.step(step).options) {
                model.add_binary(format_args!("on_{}_{}", self.label(step), unit + 1), 0.0);
            }
        }
        model
    }

    fn relax(self: Arc<Self>, _policy: Policy, team: &Team) -> Decomposed {
        Pricing::new(self).relax(team)
    }

    fn price_names(&self) -> Vec<String> {
        self.timeline().names(self.plant.units.iter().map(|unit| unit.name.clone()))
    }

    fn milp(&self) -> Result<Milp, String> {
        self.disjunctive_milp()
    }

    fn binaries(&self) -> Option<usize> {
        let pairs =
            self.eligible.iter().map(|steps| steps.len().saturating_mul(steps.len().saturating_sub(1)) / 2);
        Some(pairs.fold(self.first_choice[self.steps()] - self.steps(), usize::saturating_add))
    }
}
