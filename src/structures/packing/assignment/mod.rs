//! The generalized assignment problem: put each job on one machine, within the machines' capacities.

mod conflict;
mod generate;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use generate::Kind;

use crate::engine::Problem;
use crate::model::{Decomposition, Model, Sense};

/// Costs and sizes are stored machine by machine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub jobs: usize,
    pub costs: Vec<f64>,
    pub sizes: Vec<f64>,
    pub capacities: Vec<f64>,
    /// Each list is empty if the file gave no names. Its things are then numbered from 1.
    pub machine_names: Vec<String>,
    pub job_names: Vec<String>,
}

/// The name at a position of a list, or else the position's number.
struct Name<'a> {
    names: &'a [String],
    position: usize,
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.names.get(self.position) {
            Some(name) => name.fmt(formatter),
            None => (self.position + 1).fmt(formatter),
        }
    }
}

impl Assignment {
    pub fn machines(&self) -> usize {
        self.capacities.len()
    }

    pub fn machine_name(&self, machine: usize) -> impl fmt::Display {
        Name { names: &self.machine_names, position: machine }
    }

    pub fn job_name(&self, job: usize) -> impl fmt::Display {
        Name { names: &self.job_names, position: job }
    }

    /// The MILP, with each machine as a block. Column `x_<machine>_<job>` has index machine × jobs + job.
    pub fn problem(&self) -> Problem {
        let machines = self.machines();
        let jobs = self.jobs;
        let mut model = Model::new(Sense::Minimize);
        for (index, &cost) in self.costs.iter().enumerate() {
            let machine = self.machine_name(index / jobs);
            let job = self.job_name(index % jobs);
            model.add_binary(format_args!("x_{machine}_{job}"), cost);
        }
        for job in 0..jobs {
            let places = (0..machines).map(|machine| (machine * jobs + job, 1.0));
            model.push_row(format_args!("job_{}", self.job_name(job)), places, (1.0, 1.0));
        }
        let mut decomposition = Decomposition::new();
        for (machine, &capacity) in self.capacities.iter().enumerate() {
            let load = (machine * jobs..(machine + 1) * jobs).map(|index| (index, self.sizes[index]));
            let name = format!("capacity_{}", self.machine_name(machine));
            decomposition.add_block([model.push_row(name, load, (f64::NEG_INFINITY, capacity))]);
        }
        let mut problem = Problem::new(model).with_decomposition(decomposition);
        let assignment = self.clone();
        problem.wording = Some(Arc::new(move |rows| assignment.explain(rows)));
        problem
    }
}
