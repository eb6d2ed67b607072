//! The job shop as the solver sees it.

use std::sync::Arc;

use super::shifting::Shifting;
use super::tuning::TUNING;
use super::windows::WindowCore;
use super::{JobShop, MOST_PERIODS, MOST_SCANNED, MOST_TASKS, Machine, Tree, to_starts};
use crate::engine::core::Core;
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::subproblem::Policy;
use crate::engine::{Family, Lineup, Milp, Part, Phase, Properties, Settings, Structure};
use crate::heuristics::Annealer;
use crate::model::{Model, Rules};
use crate::structures::plant::{self, Objective, Plant, Works};
use crate::structures::schedule::{
    Scheduling, Time, Timeline, add_start, properties_of_routes, relax_routes,
};
use crate::work::Team;

/// A second lane for a machine: only `count` of the first attempts that are likelier than `least` fit at once.
/// The capacity row alone would let a fraction of one more in.
#[derive(Clone, Copy, Debug)]
pub struct Seats {
    pub lane: usize,
    pub count: f64,
    pub least: f64,
}

#[derive(Debug)]
pub struct Shop {
    pub(super) tree: Tree,
    pub(super) timeline: Timeline,
    pub(super) seats: Vec<Option<Seats>>,
    /// No task of a schedule that the search makes ends later. The MILP ends there too.
    pub(super) horizon: Time,
    /// A shop without defects whose machines hold one job each is a plant, with that family's search and MILP.
    pub(super) plant: Option<Arc<Works>>,
    /// The starts of a first schedule, unless the shop is a plant.
    pub(super) first_starts: Vec<Time>,
}

impl JobShop {
    /// The instance ready to be solved, or the limit that it passes.
    pub fn prepare(self) -> Result<Arc<dyn Scheduling>, String> {
        Ok(Arc::new(Shop::new(self)?))
    }

    fn as_plant(&self) -> Option<Plant> {
        if self.defect > 0.0 || self.machines.iter().any(|machine| machine.capacity > 1) {
            return None;
        }
        let mut units: Vec<plant::Unit> =
            self.machines.iter().map(|machine| plant::Unit::new(&machine.name)).collect();
        let mut orders = Vec::new();
        for job in &self.jobs {
            // Operations that need no machine get a unit that only this job uses.
            let spare = units.len();
            let mut steps = Vec::new();
            for operation in &job.operations {
                let unit = operation.machine.filter(|_| operation.time > 0).unwrap_or(spare);
                if unit == units.len() {
                    units.push(plant::Unit::new(&job.name));
                }
                steps.push(plant::Step { product: 0, options: vec![(unit, operation.time)] });
            }
            orders.push(plant::Order {
                name: job.name.clone(),
                release: job.release,
                due: job.due,
                weight: job.weight,
                steps,
            });
        }
        Some(Plant {
            units,
            orders,
            products: vec![String::new()],
            objective: Objective::Lateness,
            zero_wait: false,
        })
    }
}

fn seats(tree: &Tree) -> Vec<Option<Seats>> {
    let mut likeliest = vec![0.0f64; tree.shop.machines.len()];
    for task in tree.tasks.iter().filter(|task| tree.attempts[task.attempt].after.is_none()) {
        if let Some(machine) = task.machine {
            likeliest[machine] = likeliest[machine].max(task.probability);
        }
    }
    let mut lanes = likeliest.len()..;
    let seats_of = |(machine, &likeliest): (&Machine, &f64)| {
        let capacity = f64::from(machine.capacity);
        let count = (capacity / likeliest + 1e-6).floor();
        let least = (capacity + 1e-6) / (count + 1.0);
        (tree.shop.defect > 0.0 && likeliest > least).then(|| Seats {
            lane: lanes.next().unwrap_or(0),
            count,
            least,
        })
    };
    tree.shop.machines.iter().zip(&likeliest).map(seats_of).collect()
}

impl Shop {
    pub(super) fn new(shop: JobShop) -> Result<Self, String> {
        let with_seconds =
            |count: usize| count.saturating_mul(if shop.defect > 0.0 { (3 * count + 3) / 2 } else { 1 });
        let tasks =
            shop.jobs.iter().map(|job| with_seconds(job.operations.len())).fold(0, usize::saturating_add);
        if tasks > MOST_TASKS {
            return Err(format!(
                "with its second attempts the shop has more than {MOST_TASKS} operations, which is the limit"
            ));
        }
        let plant = shop.as_plant().map(|plant| Arc::new(Works::new(plant)));
        let tree = Tree::new(shop);
        let mut first_starts = Vec::new();
        let makespan = match &plant {
            Some(plant) => plant.first_makespan,
            None if tree.scanned() > MOST_SCANNED => {
                return Err(format!(
                    "over all machines, operations times busy periods pass {MOST_SCANNED}, which is the limit; use longer periods"
                ));
            }
            None => {
                first_starts = tree.first_schedule().ok_or_else(|| {
                    format!(
                        "machines times periods pass {}, which is the limit; use longer periods",
                        MOST_PERIODS / 2
                    )
                })?;
                let busy = tree.tasks.iter().zip(&first_starts).filter(|(task, _)| task.machine.is_some());
                busy.map(|(task, start)| start + task.time).max().unwrap_or(0)
            }
        };
        let operations: usize = tree.shop.jobs.iter().map(|job| job.operations.len()).sum();
        let timeline =
            Timeline::new(makespan, tree.mean_time(), 2 * operations, 2 * tree.shop.machines.len());
        Ok(Self { seats: seats(&tree), horizon: tree.horizon(makespan), timeline, plant, first_starts, tree })
    }

    /// The most load on each lane.
    pub(super) fn limits(&self) -> impl Iterator<Item = f64> {
        let capacities = self.tree.shop.machines.iter().map(|machine| f64::from(machine.capacity));
        capacities.chain(self.seats.iter().flatten().map(|seats| seats.count))
    }
}

impl Rules for Shop {
    fn check(&self, values: &[f64]) -> Result<f64, String> {
        self.tree.check(&to_starts(values))
    }

    fn cost_units(&self) -> Vec<f64> {
        self.tree
            .attempts
            .iter()
            .map(|attempt| attempt.finishes * self.tree.shop.jobs[attempt.job].weight)
            .collect()
    }

    fn auxiliary_prefixes(&self) -> &'static [&'static str] {
        self.plant.as_ref().map_or(&["at_", "shift_", "late_"], |plant| plant.auxiliary_prefixes())
    }

    fn auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)> {
        self.plant
            .as_ref()
            .map_or_else(|| self.tree.auxiliaries(&to_starts(values)), |plant| plant.auxiliaries(values))
    }
}

impl Structure for Shop {
    fn properties(&self, _: &dyn Relaxation) -> Properties {
        let mut properties = properties_of_routes();
        properties.priors.tree.gaining *= (TUNING.few_jobs / self.tree.shop.jobs.len() as f64).min(1.0);
        properties
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        lineup.add_on_each_thread(Part::LocalSearch, Phase::LocalSearch, |seed| match self.plant.clone() {
            Some(plant) => Some(plant.heuristic_with(self.clone(), seed)),
            None => Some(Box::new(Annealer::new(Shifting::new(self.clone()), seed))),
        });
    }

    fn core(self: Arc<Self>, _: &Decomposed, _: &Settings) -> Option<Arc<dyn Core>> {
        Some(Arc::new(WindowCore::whole(self)))
    }
}

impl Family for Shop {
    fn decisions(&self) -> Model {
        let mut model = Model::default();
        for task in 0..self.tree.tasks.len() {
            add_start(&mut model, format_args!("start_{}", self.tree.task_label(task)));
        }
        model
    }

    fn relax(self: Arc<Self>, _policy: Policy, team: &Team) -> Decomposed {
        relax_routes(
            self.clone(),
            self.clone(),
            self.tree.shop.jobs.len(),
            self.limits(),
            self.tree.mean_weight(),
            team,
        )
    }

    fn price_names(&self) -> Vec<String> {
        let machines = &self.tree.shop.machines;
        let seated = machines
            .iter()
            .zip(&self.seats)
            .filter(|(_, seats)| seats.is_some())
            .map(|(machine, _)| format!("{} seats", machine.name));
        self.timeline.names(machines.iter().map(|machine| machine.name.clone()).chain(seated))
    }

    fn milp(&self) -> Result<Milp, String> {
        self.plant
            .as_ref()
            .map_or_else(|| self.tree.milp(self.decisions(), self.horizon), |plant| plant.milp())
    }

    fn binaries(&self) -> Option<usize> {
        // A time-indexed MILP is much tighter than a disjunctive one with as many binaries.
        let indexed = (self.horizon >= self.tree.safe_horizon())
            .then(|| self.tree.tasks.len().saturating_mul(self.horizon as usize) / 20);
        self.plant.as_ref().map_or(indexed, |plant| plant.binaries())
    }
}
