//! A walk through the coordination of any model, with names: what the page's "Step" shows.

use serde::{Deserialize, Serialize};

use super::stepper::as_chosen;
use super::{MOST_LISTED, Moment, Solver, Status, Stepper};
use crate::backend::{Backend, Ending, Task};
use crate::engine::{Problem, Settings, SolveError};
use crate::model::numeric::dot;
use crate::model::{LARGEST_NUMBER, Model, Solution};
use crate::work::{Deadline, Interrupt};

/// Each side of the plane of two prices is sampled this often.
const SAMPLES: u32 = 14;

/// Before a step, counted from 0, a row's price is set by hand.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TypedPrice {
    pub step: usize,
    pub row: usize,
    pub price: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stride {
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    /// For each row, its right-hand side less its activity, and whether that breaks it.
    pub violation: Vec<(f64, bool)>,
    /// What the step size is multiplied by. It is the violation, or 0 for a price that cannot move that way. Only
    /// schedules and copies of linking columns may have others.
    pub direction: Vec<f64>,
    pub blocks: std::ops::Range<usize>,
    /// Those blocks' first columns that are not 0, and how many there are.
    pub choices: (Vec<(String, f64)>, usize),
    pub changed: bool,
    /// Given if one of those blocks has no best solution at these prices: how far its columns were let go.
    pub cut_off_at: Option<f64>,
    pub value: f64,
    pub level: Option<f64>,
    pub size: f64,
    pub norm_squared: f64,
    /// The best bound so far.
    pub bound: Option<f64>,
}

/// The square of prices around a walk on two rows, and the planes of which the dual function is the least, or in a
/// maximisation its negative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terrain {
    pub centre: [f64; 2],
    pub radius: f64,
    pub planes: Vec<[f64; 3]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Walk {
    pub rows: Vec<String>,
    pub blocks: usize,
    /// Prices and values are in the model's own sense, so a maximisation steps against the violation.
    pub maximises: bool,
    pub strides: Vec<Stride>,
    /// Whether they end early, because the prices have left the range of numbers.
    pub has_diverged: bool,
    pub terrain: Option<Terrain>,
}

fn stride(stepper: &Stepper, moment: Moment, before: Option<&[f64]>, sign: f64, far: f64) -> Stride {
    let in_sense = |value: f64| sign * value + 0.0;
    let model = stepper.model();
    let values = &moment.reading.values;
    let columns = stepper.columns_of(moment.step.blocks.clone());
    let chosen = || columns.iter().filter(|&&column| values[column].abs() > 1e-9);
    let named =
        chosen().take(MOST_LISTED).map(|&column| (model.column_names.get(column).to_owned(), values[column]));
    let has_run_off = |&column: &usize| {
        let end = if values[column] > 0.0 { model.upper[column] } else { model.lower[column] };
        end.is_infinite() && values[column].abs() >= far
    };
    Stride {
        cut_off_at: columns.iter().any(has_run_off).then_some(far),
        choices: (named.collect(), chosen().count()),
        changed: before.is_none_or(|before| before != values),
        violation: stepper.violations(&moment.from),
        direction: moment.direction,
        bound: Some(moment.bound).filter(|bound| bound.is_finite()).map(in_sense),
        blocks: moment.step.blocks,
        value: in_sense(moment.step.value),
        level: moment.step.level.map(in_sense),
        size: moment.step.size,
        norm_squared: moment.step.norm_squared,
        from: moment.from.into_iter().map(in_sense).collect(),
        to: moment.to.into_iter().map(in_sense).collect(),
    }
}

impl Stride {
    fn is_in_range(&self) -> bool {
        let figures = [self.value, self.size, self.norm_squared].into_iter().chain(self.level);
        self.to.iter().all(|price| price.abs() <= LARGEST_NUMBER) && figures.into_iter().all(f64::is_finite)
    }
}

/// The least and the greatest price that a row has had.
fn price_range(strides: &[Stride], row: usize) -> (f64, f64) {
    let prices = strides.iter().flat_map(|stride| [stride.from[row], stride.to[row]]);
    prices
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), price| (least.min(price), most.max(price)))
}

fn terrain(stepper: &mut Stepper, strides: &[Stride], sign: f64) -> Result<Terrain, SolveError> {
    let ranges = [0, 1].map(|row| price_range(strides, row));
    let [width, height] = ranges.map(|(least, most)| most - least);
    let radius = 0.6 * width.max(height).max(1e-3);
    // The square shows only prices of the sign that each row allows.
    let centre = [0, 1].map(|row| {
        let (least, most) = ranges[row];
        let (lower, upper) = stepper.model().row_bounds(stepper.coupling_rows()[row]);
        let middle = 0.5 * sign * (least + most);
        let middle = if upper.is_finite() { middle } else { middle.max(radius) };
        sign * if lower.is_finite() { middle } else { middle.min(-radius) }
    });
    let mut planes = Vec::new();
    for cell in 0..SAMPLES * SAMPLES {
        let at = |axis: usize, place: u32| {
            centre[axis] + radius * (2.0 * f64::from(place) / f64::from(SAMPLES - 1) - 1.0)
        };
        let found = stepper.at(&[sign * at(0, cell % SAMPLES), sign * at(1, cell / SAMPLES)])?;
        let plane = [found.cost, sign * found.violation[0], sign * found.violation[1]];
        if !planes.contains(&plane) {
            planes.push(plane);
        }
    }
    Ok(Terrain { centre, radius, planes })
}

impl Walk {
    /// Each step re-solves one block, and has no momentum.
    pub fn new(
        mut problem: Problem,
        settings: &Settings,
        steps: usize,
        typed: &[TypedPrice],
    ) -> Result<Self, SolveError> {
        problem.validate()?;
        let sign = problem.model.sense.sign();
        let mut settings = settings.clone();
        settings.parameters.momentum = None;
        if let Some(level) = &mut settings.parameters.first_level {
            *level *= sign;
        }
        for multiplier in settings.parameters.first_multipliers.iter_mut().flatten() {
            *multiplier *= sign;
        }
        let typed =
            Vec::from_iter(typed.iter().map(|&change| TypedPrice { price: sign * change.price, ..change }));
        problem.model = problem.model.into_minimised();
        let mut stepper = Stepper::new(problem, &settings)?;
        let far = stepper.model().far();
        let mut strides = Vec::new();
        let mut before: Option<Vec<f64>> = None;
        stepper.follow(steps, 1, &typed, |stepper, moment| {
            let earlier = before.replace(moment.reading.values.clone());
            strides.push(stride(stepper, moment, earlier.as_deref(), sign, far));
        })?;
        strides.truncate(strides.iter().take_while(|stride| stride.is_in_range()).count());
        let has_diverged = strides.len() < steps;
        let rows = stepper.price_names();
        let blocks = stepper.block_count();
        let is_plane = rows.len() == 2 && stepper.coupling_rows().len() == 2 && !strides.is_empty();
        let terrain = is_plane.then(|| terrain(&mut stepper, &strides, sign)).transpose()?;
        Ok(Self { rows, has_diverged, blocks, maximises: sign < 0.0, strides, terrain })
    }
}

/// The LP bound, if microlp finds it in time.
pub fn lp_bound(model: &Model, limit: std::time::Duration) -> Option<f64> {
    let task = Task { relaxed: true, ..Task::until(&Deadline::new(Some(limit), Interrupt::default())) };
    let reply = Backend::Microlp.solve(&model.minimised(), &task);
    let values = reply.values.filter(|_| matches!(reply.ending, Ending::Optimal))?;
    Some(model.constant + dot(&model.cost, &values))
}

/// Why the model has no solution, if a run proves that in time. Prices alone may just grow for ever on such a model.
pub fn why_infeasible(
    problem: Problem,
    limit: std::time::Duration,
) -> Result<Option<Vec<String>>, SolveError> {
    let any_solution = problem.model.sense.sign() * f64::MAX;
    let settings = Settings { time_limit: Some(limit), target: Some(any_solution), ..Settings::default() };
    let outcome = Solver::new(problem, &settings)?.solve();
    Ok((outcome.status == Status::Infeasible).then_some(outcome.why_infeasible))
}

/// A solver that has moved the prices of the chosen relaxation for as long as the settings say.
pub fn settled(problem: Problem, settings: &Settings) -> Result<Solver, SolveError> {
    let mut solver = Solver::new(problem, &as_chosen(settings))?;
    while !solver.is_finished() {
        solver.advance();
    }
    Ok(solver)
}

/// The coupling rows with their best prices, and their slack in a solution.
pub fn prices_and_slack(solver: &Solver, solution: Option<&Solution>) -> Vec<(String, f64, Option<f64>)> {
    let model = solver.model();
    let rows: foldhash::HashMap<&str, usize> = model.row_names.iter().zip(0..).collect();
    let slack = |name: &str| {
        let &row = rows.get(name)?;
        let activity = model.matrix.dot(row, solution?.values());
        let (lower, upper) = model.row_bounds(row);
        Some((activity - lower).min(upper - activity).max(0.0)).filter(|slack| slack.is_finite())
    };
    solver.snapshot().prices().into_iter().map(|(name, price)| (name.clone(), price, slack(&name))).collect()
}
