//! The engine taken one step at a time, with everything on show: what the lessons are made of.

use super::prepare::{Prepared, prepare, prepare_marked};
use super::walk::TypedPrice;
use crate::engine::dual::{Coordinator, Start, Step};
use crate::engine::relaxation::{Decomposed, Infeasible};
use crate::engine::subproblem::Subsolves;
use crate::engine::{Part, Problem, Run, SWEEPS_PER_BOUND, Settings, SolveError};
use crate::model::numeric::dot;
use crate::model::{FEASIBILITY_TOLERANCE, Layout, Model, ModelError};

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
    /// `to` is `from` plus the step size times this, as far as the prices' ranges allow.
    pub direction: Vec<f64>,
    pub step: Step,
    /// The Lagrangian at `from` before the step's blocks were re-solved, and the solutions after.
    pub stale: f64,
    pub reading: Reading,
    pub next_level: Option<f64>,
    /// The best bound so far.
    pub bound: f64,
    /// The counts so far.
    pub subsolves: Subsolves,
}

/// A model to be minimised, whose coupling rows each have one right-hand side.
pub struct Stepper {
    run: Run,
    prepared: Prepared,
}

impl From<Infeasible> for SolveError {
    fn from(_: Infeasible) -> Self {
        ModelError::Blocks("a block has no solution".to_owned()).into()
    }
}

/// For the prices of just the relaxation that a person has chosen, who may check them by hand.
pub fn as_chosen(settings: &Settings) -> Settings {
    Settings { prices_only: true, without: vec![Part::SwitchRow, Part::Tightening], ..settings.clone() }
}

/// So that each step, too, can be checked by hand.
fn in_model_units(settings: &Settings) -> Settings {
    let mut settings = as_chosen(settings);
    settings.without.push(Part::RowUnits);
    settings
}

impl Stepper {
    pub fn new(problem: Problem, settings: &Settings) -> Result<Self, SolveError> {
        settings.validate()?;
        let mut run = Run::new(problem.model, in_model_units(settings), Default::default());
        let prepared = match problem.family {
            Some(family) => Prepared::of_family(&mut run, family)?,
            None => prepare(&mut run, problem.decomposition, problem.oracles, problem.subproblems)?
                .ok_or(Infeasible)?,
        };
        Ok(Self { run, prepared })
    }

    /// For a lesson's model, whose blocks are marked. It spares the page the search for blocks and for structures.
    pub fn of_lesson(problem: Problem, settings: &Settings) -> Result<Self, SolveError> {
        let unmarked = || ModelError::Blocks("a lesson's blocks must be marked".to_owned());
        let mut run = Run::new(problem.model, in_model_units(settings), Default::default());
        let prepared = prepare_marked(&mut run, problem.decomposition.ok_or_else(unmarked)?)?;
        Ok(Self { run, prepared })
    }

    pub(super) fn model(&self) -> &Model {
        &self.run.model
    }

    pub(super) fn coupling_rows(&self) -> &[usize] {
        &self.prepared.layout.coupling_rows
    }

    pub(super) fn price_names(&self) -> Vec<String> {
        self.prepared.price_names(&self.run)()
    }

    pub(super) fn block_count(&self) -> usize {
        self.prepared.blocks.relaxation.block_count()
    }

    /// For each price: the side that it prices less the row's activity, and whether the row is broken.
    pub(super) fn violations(&self, prices: &[f64]) -> Vec<(f64, bool)> {
        let relaxation = &self.prepared.blocks.relaxation;
        let units = self.prepared.blocks.all_units();
        let coupling = relaxation.coupling();
        let violation = |(row, (&activity, unit)): (usize, (&f64, f64))| {
            let (lower, upper) = (coupling.lower[row], coupling.upper[row]);
            let prices_upper = prices[row] * unit < 0.0 || (prices[row] == 0.0 && activity > upper);
            let sides = if prices_upper { [upper, lower] } else { [lower, upper] };
            let side = sides.into_iter().find(|side| side.is_finite()).unwrap_or(activity);
            ((side - activity) * unit + 0.0, coupling.excess(row, activity) > FEASIBILITY_TOLERANCE)
        };
        relaxation.activity().iter().zip(units).enumerate().map(violation).collect()
    }

    /// The columns of some blocks, or of a family's those that are not 0. Blocks with rows come first, unless the
    /// relaxation solves them as one.
    pub(super) fn columns_of(&self, blocks: std::ops::Range<usize>) -> Vec<usize> {
        if self.prepared.family.is_some() {
            let mut columns = Vec::new();
            let Decomposed { relaxation, structure, .. } = &self.prepared.blocks;
            relaxation.visit_batch(blocks, &mut |variable, _| columns.push(structure.column_of(variable)));
            return columns;
        }
        let Layout { block_columns, loose_columns, .. } = &self.prepared.layout;
        let is_whole_model = blocks.len() == self.block_count() || self.block_count() < block_columns.len();
        if is_whole_model {
            return (0..self.run.model.column_count()).collect();
        }
        let loose_are_apart = self.block_count() == block_columns.len() + loose_columns.len();
        let of_block = |block: usize| match block_columns.get(block) {
            Some(columns) => &columns[..],
            None if loose_are_apart => &loose_columns[block - block_columns.len()..][..1],
            None => loose_columns,
        };
        blocks.flat_map(of_block).copied().collect()
    }

    fn read(&self, multipliers: &[f64]) -> Result<Reading, Infeasible> {
        let model = &self.run.model;
        let values = self.prepared.blocks.values(model.column_count()).ok_or(Infeasible)?;
        let side = |row: usize| {
            if model.row_lower[row].is_finite() { model.row_lower[row] } else { model.row_upper[row] }
        };
        let violation: Vec<f64> =
            self.coupling_rows().iter().map(|&row| side(row) - model.matrix.dot(row, &values)).collect();
        let cost = model.constant + dot(&model.cost, &values);
        Ok(Reading {
            lagrangian: cost + dot(&multipliers[..violation.len()], &violation),
            feasible: model.check(&values).is_ok(),
            values,
            cost,
            violation,
        })
    }

    /// Solves every block at `multipliers`, so that the Lagrangian is the dual function.
    pub fn at(&mut self, multipliers: &[f64]) -> Result<Reading, SolveError> {
        let inner = self.prepared.blocks.to_inner(multipliers);
        self.prepared.blocks.relaxation.evaluate(&inner, true, &self.run.deadline)?;
        Ok(self.read(multipliers)?)
    }

    /// Makes `steps` steps of the settings' method, each re-solving `batch` blocks.
    pub fn record(mut self, steps: usize, batch: usize) -> Result<Vec<Moment>, SolveError> {
        let mut moments = Vec::new();
        self.follow(steps, batch, &[], |_, moment| moments.push(moment))?;
        Ok(moments)
    }

    pub(super) fn follow(
        &mut self,
        steps: usize,
        batch: usize,
        typed: &[TypedPrice],
        mut show: impl FnMut(&Self, Moment),
    ) -> Result<(), SolveError> {
        let Settings { method, parameters, .. } = self.run.settings.clone();
        let multipliers =
            self.prepared.blocks.to_inner(parameters.first_multipliers.as_deref().unwrap_or_default());
        let start = Start {
            level: None,
            multipliers,
            distance: self.prepared.blocks.typical_price,
            most_rise: None,
            batch,
            sweeps_per_bound: Some(SWEEPS_PER_BOUND),
        };
        let mut coordinator = Coordinator::start(
            &mut *self.prepared.blocks.relaxation,
            method,
            &parameters,
            start,
            &self.run.deadline,
        )?;
        for number in 0..steps {
            for change in typed.iter().filter(|change| change.step == number) {
                let mut prices = self.prepared.blocks.to_outer(coordinator.multipliers());
                if let Some(price) = prices.get_mut(change.row) {
                    *price = change.price;
                }
                coordinator.place(self.prepared.blocks.to_inner(&prices), &*self.prepared.blocks.relaxation);
            }
            let from = self.prepared.blocks.to_outer(coordinator.multipliers());
            let stale = self.read(&from)?.lagrangian;
            let step = coordinator.step(&mut *self.prepared.blocks.relaxation, &self.run.deadline)?;
            let moment = Moment {
                bound: coordinator.bound(),
                to: self.prepared.blocks.to_outer(coordinator.multipliers()),
                direction: self.prepared.blocks.to_outer(coordinator.direction()),
                reading: self.read(&from)?,
                next_level: coordinator.level(),
                subsolves: self.run.tally.read(),
                from,
                step,
                stale,
            };
            show(self, moment);
        }
        Ok(())
    }
}
