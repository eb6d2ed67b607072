//! Assignment with release times and machine availability: Example 2 in Liu, Luh, Bragin and Yan (2020).
//!
//! A machine's jobs fit if they fit in the order of their releases. So the decisions are only which job goes
//! where, and a machine is a knapsack with a room for each item. All that packings have then applies: fixing,
//! penalty cycles and tree search.

mod generate;
mod milp;
mod show;

use std::cmp::Reverse;
use std::sync::Arc;

use super::packing;
use crate::engine::relaxation::{Customs, Decomposed};
use crate::engine::subproblem::Policy;
use crate::engine::{Family, Milp};
use crate::model::wording::listed;
use crate::model::{Model, Rules};
use crate::structures::packing::{Bin, Count, Packing, PackingForm};
use crate::structures::schedule::{MOST_TABLE_CELLS, Scheduling, Time};
use crate::work::Team;

/// The most cells in all machines' tables together. A table has the machine's jobs times its open periods.
const MOST_CELLS: f64 = 3e8;

#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub name: String,
    pub from: Time,
    pub until: Time,
}

/// What a job takes and costs on one machine. The time is at least 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offer {
    pub machine: usize,
    pub time: Time,
    pub cost: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    pub name: String,
    pub release: Time,
    pub options: Vec<Offer>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TimedAssignment {
    pub machines: Vec<Machine>,
    pub jobs: Vec<Job>,
}

/// A job on a machine that has time for it alone, with its earliest start there.
#[derive(Clone, Copy, Debug)]
struct Item {
    job: usize,
    offer: Offer,
    ready: Time,
}

/// An item that is taken, with its start.
#[derive(Clone, Copy, Debug)]
struct Placed {
    item: Item,
    start: Time,
}

/// The decisions are the items, machine by machine, and on each from the latest release to the earliest.
#[derive(Debug)]
struct Items {
    instance: TimedAssignment,
    items: Vec<Item>,
}

impl TimedAssignment {
    /// The instance ready to be solved, or the limit that it passes.
    pub fn prepare(self) -> Result<Arc<dyn Scheduling>, String> {
        let mut items = Vec::new();
        for (job, Job { release, options, .. }) in self.jobs.iter().enumerate() {
            let all = options.iter().map(|&offer| Item {
                job,
                offer,
                ready: self.machines[offer.machine].from.max(*release),
            });
            items.extend(
                all.filter(|item| item.ready + item.offer.time <= self.machines[item.offer.machine].until),
            );
        }
        items.sort_by_key(|item| (item.offer.machine, Reverse(item.ready)));
        let items = Items { instance: self, items };
        let mut total = 0.0;
        for (machine, bin) in items.bins() {
            let cells = items.rooms(bin)[bin.len() - 1] * (bin.len() + 2) as f64;
            total += cells;
            if cells > MOST_TABLE_CELLS as f64 || total > MOST_CELLS {
                let name = &items.instance.machines[machine].name;
                return Err(format!(
                    "at machine {name}, jobs times open periods pass the limit of {MOST_TABLE_CELLS} for one machine or {MOST_CELLS} for all; use longer periods"
                ));
            }
        }
        Ok(Arc::new(items))
    }
}

impl Items {
    /// Each machine that has items, with them.
    fn bins(&self) -> impl Iterator<Item = (usize, &[Item])> {
        self.items.chunk_by(|a, b| a.offer.machine == b.offer.machine).map(|bin| (bin[0].offer.machine, bin))
    }

    /// The time between each item's release and the machine's end, or all the work so far if that is less.
    fn rooms(&self, bin: &[Item]) -> Vec<f64> {
        let until = self.instance.machines[bin[0].offer.machine].until;
        let mut work = 0;
        let room = |item: &Item| {
            work += item.offer.time;
            work.min(until - item.ready) as f64
        };
        bin.iter().map(room).collect()
    }

    /// The items that are taken, each with its start, machine by machine and in time.
    fn starts(&self, values: &[f64]) -> Vec<Placed> {
        let mut free = vec![0; self.instance.machines.len()];
        let place = |column: usize| {
            let item = self.items[column];
            let start = item.ready.max(free[item.offer.machine]);
            free[item.offer.machine] = start + item.offer.time;
            Placed { item, start }
        };
        let mut placed: Vec<_> =
            (0..self.items.len()).rev().filter(|&column| values[column] == 1.0).map(place).collect();
        placed.sort_by_key(|placed| placed.item.offer.machine);
        placed
    }

    fn packing(&self) -> Packing {
        let mut packing = Packing::default();
        for (_, bin) in self.bins() {
            let first = packing.items();
            let rooms = self.rooms(bin);
            packing.cost.extend(bin.iter().map(|item| item.offer.cost));
            packing.size.extend(bin.iter().map(|item| item.offer.time as f64));
            packing.row.extend(bin.iter().map(|item| item.job as u32));
            packing.bins.push(Bin {
                items: first..packing.items(),
                capacity: rooms[bin.len() - 1],
                whole: true,
            });
            packing.room.extend(rooms);
        }
        packing.id.extend(0..packing.cost.len() as u32);
        packing.rows.extend((0..self.instance.jobs.len() as u32).map(|id| Count { need: 1, limit: 1, id }));
        packing
    }
}

impl Item {
    fn label(&self) -> String {
        format!("{}_{}", self.offer.machine + 1, self.job + 1)
    }
}

impl Rules for Items {
    fn check(&self, values: &[f64]) -> Result<f64, String> {
        let TimedAssignment { machines, jobs } = &self.instance;
        for Placed { item, start } in self.starts(values) {
            let Machine { name, until, .. } = &machines[item.offer.machine];
            let end = start + item.offer.time;
            if end > *until {
                let job = &jobs[item.job].name;
                return Err(format!(
                    "job {job} ends at {end} at the earliest, but machine {name} closes at {until}"
                ));
            }
        }
        Ok(0.0)
    }

    fn cost_units(&self) -> Vec<f64> {
        Vec::new()
    }

    fn auxiliary_prefixes(&self) -> &'static [&'static str] {
        &["start_", "before_"]
    }

    fn auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)> {
        self.milp_auxiliaries(values)
    }
}

impl Family for Items {
    fn decisions(&self) -> Model {
        let mut model = Model::default();
        let mut places = vec![Vec::new(); self.instance.jobs.len()];
        for item in &self.items {
            let column = model.add_binary(format_args!("x_{}", item.label()), item.offer.cost);
            places[item.job].push((column, 1.0));
        }
        for (job, places) in places.into_iter().enumerate() {
            model.add_row(format_args!("job_{}", job + 1), places, 1.0..=1.0);
        }
        model
    }

    fn relax(self: Arc<Self>, _policy: Policy, team: &Team) -> Decomposed {
        packing::relax(
            PackingForm::of_items(self.packing()),
            vec![1.0; self.instance.jobs.len()],
            Customs::new(),
            team,
        )
    }

    fn price_names(&self) -> Vec<String> {
        self.instance.jobs.iter().map(|job| job.name.clone()).collect()
    }

    fn milp(&self) -> Result<Milp, String> {
        self.big_m_milp()
    }

    fn restricted(&self, rows: &[usize]) -> Option<Arc<dyn Family>> {
        let jobs = rows.iter().map(|&job| self.instance.jobs[job].clone()).collect();
        Some(TimedAssignment { machines: self.instance.machines.clone(), jobs }.prepare().ok()?)
    }

    fn explain(&self, rows: &[usize]) -> Option<String> {
        let TimedAssignment { machines, jobs } = &self.instance;
        let names = listed(rows.iter().map(|&job| &jobs[job].name));
        let open =
            self.bins().filter(|(_, bin)| bin.iter().any(|item| rows.binary_search(&item.job).is_ok()));
        let open: Vec<&String> = open.map(|(machine, _)| &machines[machine].name).collect();
        let noun = if open.len() == 1 { "machine" } else { "machines" };
        Some(match rows {
            [_] => format!("Job {names} fits on no machine: none is open long enough after its release."),
            _ => format!(
                "Jobs {names} cannot all be done in time on the {noun} that can take them: {}.",
                listed(open)
            ),
        })
    }

    fn binaries(&self) -> Option<usize> {
        Some(
            self.bins()
                .map(|(_, bin)| bin.len().saturating_mul(bin.len() + 1) / 2)
                .fold(0, usize::saturating_add),
        )
    }
}
