//! The engine taken one step at a time, with everything on show: what the lessons are made of.

use super::ascent::SWEEPS_PER_BOUND;
use super::prepare::prepare;
use super::run::Run;
use super::{Problem, Settings, SolveError};
use crate::backend::{Backend, Task};
use crate::dual::{Coordinator, Start, Step};
use crate::model::ModelError;
use crate::model::numeric::dot;
use crate::relaxation::{Decomposed, Infeasible};
use crate::subproblem::Subsolves;

/// The blocks' solutions, valued at some multipliers.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub values: Vec<f64>,
    pub cost: f64,
    /// The right-hand side less the activity, for each coupling row.
    pub violation: Vec<f64>,
    /// cost + multipliers · violation
    pub lagrangian: f64,
    pub feasible: bool,
}

/// One coordination step.
#[derive(Clone, Debug)]
pub struct Moment {
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    pub direction: Vec<f64>,
    pub step: Step,
    /// The Lagrangian at `from` before the step's blocks were re-solved, and the solutions after.
    pub stale: f64,
    pub reading: Reading,
    pub next_level: Option<f64>,
    /// The counts so far.
    pub subsolves: Subsolves,
}

/// A model to be minimised, whose coupling rows each have one right-hand side.
pub struct Stepper {
    run: Run,
    blocks: Decomposed,
    coupling_rows: Vec<usize>,
}

impl From<Infeasible> for SolveError {
    fn from(_: Infeasible) -> Self {
        ModelError::Blocks("a block has no solution".to_owned()).into()
    }
}

impl Stepper {
    pub fn new(problem: Problem, settings: &Settings) -> Result<Self, SolveError> {
        settings.validate()?;
        let mut run =
            Run::new(problem.model, Settings { prices_only: true, ..settings.clone() }, Default::default());
        let prepared = prepare(&mut run, problem.decomposition, problem.oracles, problem.subproblems)?
            .ok_or(Infeasible)?;
        Ok(Self { run, blocks: prepared.blocks, coupling_rows: prepared.layout.coupling_rows })
    }

    fn read(&self, multipliers: &[f64]) -> Result<Reading, Infeasible> {
        let (model, values) =
            (&self.run.model, self.blocks.values(self.run.model.column_count()).ok_or(Infeasible)?);
        let side = |row: usize| {
            if model.row_lower[row].is_finite() { model.row_lower[row] } else { model.row_upper[row] }
        };
        let violation: Vec<f64> =
            self.coupling_rows.iter().map(|&row| side(row) - model.matrix.dot(row, &values)).collect();
        let cost = model.constant + dot(&model.cost, &values);
        Ok(Reading {
            lagrangian: cost + dot(multipliers, &violation),
            feasible: model.check(&values).is_ok(),
            values,
            cost,
            violation,
        })
    }

    /// The least cost, by microlp on the whole model. It spares the page a second copy of the searches.
    pub fn optimum(&self) -> Option<f64> {
        let values = Backend::Microlp.solve(&self.run.model, &Task::default()).values?;
        self.run.model.check(&values).ok().map(|solution| solution.objective())
    }

    /// Solves every block at `multipliers`, so that the Lagrangian is the dual function.
    pub fn at(&mut self, multipliers: &[f64]) -> Result<Reading, SolveError> {
        let inner = self.blocks.to_inner(multipliers);
        self.blocks.relaxation.evaluate(&inner, true, &self.run.deadline)?;
        Ok(self.read(multipliers)?)
    }

    /// Makes `steps` steps of the settings' method, each re-solving `batch` blocks.
    pub fn record(mut self, steps: usize, batch: usize) -> Result<Vec<Moment>, SolveError> {
        let Settings { method, parameters, .. } = self.run.settings.clone();
        let multipliers = self.blocks.to_inner(parameters.first_multipliers.as_deref().unwrap_or_default());
        let start = Start {
            multipliers,
            distance: self.blocks.typical_price,
            most_rise: None,
            batch,
            sweeps_per_bound: Some(SWEEPS_PER_BOUND),
        };
        let mut coordinator =
            Coordinator::start(&mut *self.blocks.relaxation, method, &parameters, start, &self.run.deadline)?;
        let make_step = |_| {
            let from = self.blocks.to_outer(coordinator.multipliers());
            let stale = self.read(&from)?.lagrangian;
            let step = coordinator.step(&mut *self.blocks.relaxation, &self.run.deadline)?;
            Ok(Moment {
                to: self.blocks.to_outer(coordinator.multipliers()),
                direction: self.blocks.to_outer(coordinator.direction()),
                reading: self.read(&from)?,
                next_level: coordinator.level(),
                subsolves: self.run.tally.read(),
                from,
                step,
                stale,
            })
        };
        (0..steps).map(make_step).collect()
    }
}
