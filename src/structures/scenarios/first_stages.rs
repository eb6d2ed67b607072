//! For scenarios: give all of them one first stage, and let each do its best with that.
//!
//! The candidates are the scenarios' own first stages, their mean and quantiles, and the incumbent's with a part of it changed.

use std::sync::Arc;

use foldhash::HashSet;
use rand::{Rng, SeedableRng};

use super::blocks::Shared;
use super::tuning::TUNING;
use crate::engine::PATIENCE;
use crate::engine::relaxation::{Decomposed, Infeasible};
use crate::engine::{Context, Heuristic};
use crate::model::Model;
use crate::model::numeric::NEGLIGIBLE;
use crate::work::{Deadline, Random};

pub struct FirstStages {
    shared: Arc<Shared>,
    /// For each of the first stage's columns, those that share a short row with it.
    partners: Vec<Vec<usize>>,
    wishes: Vec<Wishes>,
    tried: HashSet<Vec<u64>>,
    last_move: Option<Vec<f64>>,
    /// The sweeps after which it next tries during the opening.
    next_sweeps: usize,
    random: Random,
}

/// What the scenarios last wanted of one of the first stage's columns.
struct Wishes {
    by_scenario: Vec<f64>,
    sorted: Vec<f64>,
}

impl Wishes {
    fn new(by_scenario: Vec<f64>) -> Self {
        let mut sorted = by_scenario.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        Self { by_scenario, sorted }
    }

    fn mean(&self) -> f64 {
        self.sorted.iter().sum::<f64>() / self.sorted.len() as f64
    }

    /// The value that this share of them stay below.
    fn quantile(&self, share: f64) -> f64 {
        let count = self.sorted.len();
        self.sorted[((share * count as f64) as usize).min(count - 1)]
    }
}

fn keeps_rows(model: &Model, values: &[f64]) -> bool {
    (0..model.row_count()).all(|row| {
        (model.row_lower[row] - 1e-9..=model.row_upper[row] + 1e-9).contains(&model.matrix.dot(row, values))
    })
}

impl FirstStages {
    pub fn new(shared: Arc<Shared>, seed: u64) -> Self {
        let model = &shared.model;
        let mut partners = vec![Vec::new(); shared.groups[0].columns.len()];
        for row in (0..model.row_count()).map(|row| model.matrix.line(row)).filter(|row| row.len() <= 3) {
            for (column, _) in row.clone() {
                partners[column].extend(row.clone().map(|(partner, _)| partner));
            }
        }
        Self {
            shared,
            partners,
            wishes: Vec::new(),
            tried: HashSet::default(),
            last_move: None,
            next_sweeps: 0,
            random: Random::seed_from_u64(seed),
        }
    }

    /// Notes the first stages that the scenarios want.
    fn listen(&mut self, activity: &[f64]) {
        let wishes = |column: usize| Wishes::new(self.shared.copies(column, activity).collect());
        self.wishes = (0..self.partners.len()).map(wishes).collect();
    }

    /// The incumbent's first stage, or one made from the scenarios' wishes.
    fn starting_point(&mut self, incumbent: Option<&[f64]>, attempt: usize) -> Vec<f64> {
        let Self { shared, wishes, random, .. } = self;
        // Too little often costs far more than too much, so high and low quantiles are tried too.
        let quantiles = |share: f64| wishes.iter().map(|column| column.quantile(share)).collect();
        match (attempt, incumbent) {
            (0, Some(incumbent)) => incumbent.to_vec(),
            (0 | 1, _) if self.tried.len() < TUNING.first_quantiles.len() => {
                quantiles(TUNING.first_quantiles[self.tried.len()])
            }
            (_, Some(incumbent)) if random.random_bool(0.85) => incumbent.to_vec(),
            _ => match random.random_range(0..3) {
                0 => wishes.iter().map(Wishes::mean).collect(),
                1 => quantiles(random.random()),
                _ => {
                    let scenario = random.random_range(0..shared.groups[0].scenarios.len());
                    wishes.iter().map(|column| column.by_scenario[scenario]).collect()
                }
            },
        }
    }

    /// Changes so many columns at random: to a quantile together with their partners, or by a small step.
    fn perturb(&mut self, values: &mut [f64], changes: i32) {
        let Self { shared, partners, wishes, random, .. } = self;
        let mut step =
            10f64.powf(random.random_range(TUNING.step_powers)) * if random.random() { 1.0 } else { -1.0 };
        for _ in 0..changes {
            let column = random.random_range(0..values.len());
            if shared.model.integer[column] || values[column] == 0.0 || random.random_bool(0.25) {
                let share = random.random();
                for &moved in partners[column].iter().chain([&column]) {
                    values[moved] = wishes[moved].quantile(share);
                }
            } else {
                // A second column makes up for the first.
                values[column] += step * values[column].abs();
                step = -step;
            }
        }
    }

    fn draw(&mut self, incumbent: Option<&[f64]>, attempt: usize) -> Vec<f64> {
        let mut values = self.starting_point(incumbent, attempt);
        // A move that has paid is made again.
        if let Some(last) = self.last_move.take().filter(|_| attempt == 0) {
            for (value, change) in values.iter_mut().zip(last) {
                *value += change;
            }
        }
        let repeats_incumbent = attempt > 0 && Some(&values[..]) == incumbent;
        let changes = if repeats_incumbent { self.random.random_range(1..=2) } else { 0 };
        self.perturb(&mut values, changes);

        let model = &self.shared.model;
        for (column, value) in values.iter_mut().enumerate() {
            let (lower, upper) = model.bounds(column);
            let rounded = if model.integer[column] { value.round() } else { *value };
            // Adding 0 turns -0 into 0, so that equal candidates have equal bits.
            *value = rounded.max(lower).min(upper) + 0.0;
        }
        values
    }

    /// A candidate that keeps the first stage's rows and has not been tried.
    fn next(&mut self, incumbent: Option<&[f64]>) -> Option<Vec<f64>> {
        for attempt in 0..TUNING.draws {
            let values = self.draw(incumbent, attempt);
            if !keeps_rows(&self.shared.model, &values) {
                continue;
            }
            let key = values.iter().map(|&value| u64::from((value as f32).to_bits())).collect();
            if self.tried.insert(key) {
                return Some(values);
            }
        }
        None
    }

    /// Whether the blocks then hold a solution that costs less than `cutoff`. In a later stage, each node takes what one
    /// of its scenarios wants.
    fn evaluate(
        &mut self,
        first: &[f64],
        cutoff: f64,
        blocks: &mut Decomposed,
        prices: &[f64],
        deadline: &Deadline,
    ) -> Result<bool, Infeasible> {
        let shared = &*self.shared;
        let relaxation = &mut *blocks.relaxation;
        let mut bounds = shared.model.all_bounds();
        for groups in shared.groups.chunk_by(|a, b| a.stage == b.stage) {
            for group in groups {
                let chosen = self.random.random_range(0..group.scenarios.len());
                for column in group.columns.clone() {
                    let wanted = shared.copies(column, relaxation.activity()).nth(chosen).unwrap_or_default();
                    let wanted = if shared.model.integer[column] { wanted.round() } else { wanted };
                    let (lower, upper) = bounds[column];
                    let value = first.get(column).copied().unwrap_or(wanted).max(lower).min(upper);
                    bounds[column] = (value, value);
                }
            }
            relaxation.restrict(Some(&bounds));
            let is_last = groups[groups.len() - 1].columns.end == bounds.len();
            // A candidate that may be the best gets further sweeps, in which hard scenarios try harder.
            let sweeps = if is_last && cutoff.is_finite() { PATIENCE } else { 1 };
            for _ in 0..sweeps {
                let evaluation = relaxation.evaluate(prices, true, deadline)?;
                let Some(value) = evaluation.value.filter(|_| evaluation.bound < cutoff) else {
                    return Ok(false);
                };
                if value - evaluation.bound <= NEGLIGIBLE * value.abs() {
                    break;
                }
            }
        }
        Ok(relaxation.cost() < cutoff)
    }
}

impl Heuristic for FirstStages {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.root.is_some() || guide.sweeps >= self.next_sweeps
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let count = self.partners.len();
        let Some(blocks) = &mut context.blocks else { return };
        self.next_sweeps = 2 * guide.sweeps + 1;
        // After its own last call the copies all agree, and have nothing new to say.
        if !blocks.relaxation.is_feasible() || self.wishes.is_empty() {
            self.listen(blocks.relaxation.activity());
        }
        let mut best = guide.incumbent.map(|values| values[..count].to_vec());
        let mut cutoff = if best.is_some() { guide.cutoff } else { f64::INFINITY };
        for _ in 0..TUNING.first_quantiles.len() {
            let Some(first) = self.next(best.as_deref()).filter(|_| !guide.deadline.has_passed()) else {
                break;
            };
            context.report.iterations += 1;
            if self.evaluate(&first, cutoff, blocks, guide.multipliers, guide.deadline) == Ok(true) {
                self.last_move = best.map(|old| first.iter().zip(old).map(|(new, old)| new - old).collect());
                best = Some(first);
                cutoff = blocks.relaxation.cost();
                context.report.found =
                    Vec::from_iter(blocks.values(guide.columns).map(|values| (values, None)));
            }
        }
        blocks.relaxation.restrict(None);
    }
}
