//! The generalized assignment problem: put each job on one machine, within the machines' capacities.

mod generate;

use serde::{Deserialize, Serialize};

pub use generate::Kind;

use crate::model::{Decomposition, Model, Sense};
use crate::solver::Problem;

/// Costs and sizes are stored machine by machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub jobs: usize,
    pub costs: Vec<f64>,
    pub sizes: Vec<f64>,
    pub capacities: Vec<f64>,
}

impl Assignment {
    pub fn machines(&self) -> usize {
        self.capacities.len()
    }

    /// The MILP, with each machine as a block. Column `x_<machine>_<job>` has index machine × jobs + job.
    pub fn problem(&self) -> Problem {
        let (machines, jobs) = (self.machines(), self.jobs);
        let mut model = Model::new(Sense::Minimize);
        for (index, &cost) in self.costs.iter().enumerate() {
            model.add_binary(format_args!("x_{}_{}", index / jobs + 1, index % jobs + 1), cost);
        }
        for job in 0..jobs {
            let places = (0..machines).map(|machine| (machine * jobs + job, 1.0));
            model.push_row(format_args!("job_{}", job + 1), places, (1.0, 1.0));
        }
        let mut decomposition = Decomposition::new();
        for (machine, &capacity) in self.capacities.iter().enumerate() {
            let load = (machine * jobs..(machine + 1) * jobs).map(|index| (index, self.sizes[index]));
            let name = format_args!("capacity_{}", machine + 1);
            decomposition.add_block([model.push_row(name, load, (f64::NEG_INFINITY, capacity))]);
        }
        Problem::new(model).with_decomposition(decomposition)
    }
}
