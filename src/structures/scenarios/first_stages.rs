//! For scenarios: give all of them one first stage, and let each do its best with that.
//!
//! The candidates are the scenarios' own first stages, their mean and quantiles, and the incumbent's with a part of it changed.

use std::sync::Arc;

use foldhash::HashSet;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::blocks::Shared;
use crate::engine::relaxation::{Decomposed, Infeasible};
use crate::engine::{Context, Heuristic};
use crate::work::{Deadline, Random};

/// The candidates that one call evaluates, and the draws for each until it is new and keeps the first stage's rows.
const CANDIDATES: usize = 4;
const DRAWS: usize = 200;
/// A candidate that may be the best gets up to this many sweeps, in which hard scenarios try harder.
const SWEEPS: usize = 3;
/// A continuous column moves by a share of its size between these powers of ten.
const STEPS: std::ops::Range<f64> = -2.5..-0.5;
/// The first candidates take these quantiles of what the scenarios want.
const FIRST_QUANTILES: [f64; 4] = [0.5, 1.0, 0.9, 0.75];
/// The scenarios' first stages that are kept.
const MOST_PROPOSALS: usize = 200;

pub struct FirstStages {
    shared: Arc<Shared>,
    /// For each of the first stage's columns, those that share a short row with it.
    partners: Vec<Vec<usize>>,
    /// What some scenarios last wanted, and the mean of all.
    proposals: Vec<Vec<f64>>,
    mean: Vec<f64>,
    tried: HashSet<Vec<u64>>,
    last_move: Option<Vec<f64>>,
    /// The sweeps after which it next tries during the opening.
    next_sweeps: usize,
    random: Random,
}

impl FirstStages {
    pub fn new(shared: Arc<Shared>, seed: u64) -> Self {
        let (model, mut partners) = (&shared.model, vec![Vec::new(); shared.groups[0].columns.len()]);
        for row in (0..model.row_count()).map(|row| model.matrix.line(row)).filter(|row| row.len() <= 3) {
            row.clone().for_each(|term| partners[term.0].extend(row.clone().map(|other| other.0)));
        }
        let (proposals, mean, tried) = Default::default();
        Self {
            shared,
            partners,
            proposals,
            mean,
            tried,
            last_move: None,
            next_sweeps: 0,
            random: Random::seed_from_u64(seed),
        }
    }

    fn listen(&mut self, activity: &[f64]) {
        let copies: Vec<Vec<f64>> =
            (0..self.partners.len()).map(|own| self.shared.copies(own, activity).collect()).collect();
        self.mean = copies.iter().map(|own| own.iter().sum::<f64>() / own.len() as f64).collect();
        let count = copies[0].len();
        let proposal = |_| {
            let scenario = self.random.random_range(0..count);
            copies.iter().map(|own| own[scenario]).collect()
        };
        self.proposals = (0..MOST_PROPOSALS.min(4 * count)).map(proposal).collect();
    }

    fn draw(&mut self, incumbent: Option<&[f64]>, attempt: usize) -> Vec<f64> {
        let Self { shared, partners, proposals, random, .. } = self;
        let (model, other) = (&shared.model, proposals.choose(random).unwrap_or(&self.mean));
        // Too little often costs far more than too much, so high and low quantiles are tried too.
        let quantile = |column: usize, share: f64| {
            let mut values: Vec<f64> = proposals.iter().map(|own| own[column]).collect();
            *values.select_nth_unstable_by((share * (proposals.len() - 1) as f64) as usize, f64::total_cmp).1
        };
        let of_all = |share: f64| Vec::from_iter((0..partners.len()).map(|column| quantile(column, share)));
        let mut values = match (attempt, incumbent) {
            (0, Some(own)) => own.to_vec(),
            (0 | 1, _) if self.tried.len() < FIRST_QUANTILES.len() => {
                of_all(FIRST_QUANTILES[self.tried.len()])
            }
            (_, Some(own)) if random.random_bool(0.85) => own.to_vec(),
            _ => match random.random_range(0..3) {
                0 => self.mean.clone(),
                1 => of_all(random.random()),
                _ => other.clone(),
            },
        };
        // A move that has paid is made again.
        if let Some(last) = self.last_move.take().filter(|_| attempt == 0) {
            values.iter_mut().zip(last).for_each(|(value, change)| *value += change);
        }
        let changes =
            if attempt > 0 && Some(&values[..]) == incumbent { random.random_range(1..=2) } else { 0 };
        let mut step = 10f64.powf(random.random_range(STEPS)) * if random.random() { 1.0 } else { -1.0 };
        for _ in 0..changes {
            let column = random.random_range(0..values.len());
            if model.integer[column] || values[column] == 0.0 || random.random_bool(0.25) {
                let share = random.random();
                partners[column].iter().chain([&column]).for_each(|&own| values[own] = quantile(own, share));
            } else {
                // A second column makes up for the first.
                values[column] += step * values[column].abs();
                step = -step;
            }
        }
        for (column, value) in values.iter_mut().enumerate() {
            let (lower, upper) = model.bounds(column);
            *value = if model.integer[column] { value.round() } else { *value }.max(lower).min(upper) + 0.0;
        }
        values
    }

    fn next(&mut self, incumbent: Option<&[f64]>) -> Option<Vec<f64>> {
        (0..DRAWS).find_map(|attempt| {
            let values = self.draw(incumbent, attempt);
            let model = &self.shared.model;
            let keeps = |row: usize| {
                (model.row_lower[row] - 1e-9..=model.row_upper[row] + 1e-9)
                    .contains(&model.matrix.dot(row, &values))
            };
            let key = || values.iter().map(|&own| u64::from((own as f32).to_bits())).collect();
            ((0..model.row_count()).all(keeps) && self.tried.insert(key())).then_some(values)
        })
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
        let (shared, relaxation) = (&*self.shared, &mut *blocks.relaxation);
        let mut bounds = shared.model.all_bounds();
        for groups in shared.groups.chunk_by(|a, b| a.stage == b.stage) {
            for group in groups {
                let chosen = self.random.random_range(0..group.scenarios.len());
                for column in group.columns.clone() {
                    let wanted = shared.copies(column, relaxation.activity()).nth(chosen).unwrap_or_default();
                    let wanted = if shared.model.integer[column] { wanted.round() } else { wanted };
                    let value = first
                        .get(column)
                        .copied()
                        .unwrap_or(wanted)
                        .max(bounds[column].0)
                        .min(bounds[column].1);
                    bounds[column] = (value, value);
                }
            }
            relaxation.restrict(Some(&bounds));
            let is_last = groups[groups.len() - 1].columns.end == bounds.len();
            for _ in 0..if is_last { SWEEPS } else { 1 } {
                let own = relaxation.evaluate(prices, true, deadline)?;
                let Some(value) = own.value.filter(|_| own.bound < cutoff) else { return Ok(false) };
                if cutoff.is_infinite() || value - own.bound <= 1e-7 * value.abs() {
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
        let (guide, count) = (context.guide, self.partners.len());
        let Some(blocks) = &mut context.blocks else { return };
        self.next_sweeps = 2 * guide.sweeps + 1;
        // After its own last call the copies all agree, and have nothing new to say.
        if !blocks.relaxation.is_feasible() || self.mean.is_empty() {
            self.listen(blocks.relaxation.activity());
        }
        let mut best = guide.incumbent.map(|own| own[..count].to_vec());
        let mut cutoff = if best.is_some() { guide.cutoff } else { f64::INFINITY };
        for _ in 0..CANDIDATES {
            let Some(first) = self.next(best.as_deref()).filter(|_| !guide.deadline.has_passed()) else {
                break;
            };
            context.report.iterations += 1;
            if self.evaluate(&first, cutoff, blocks, guide.multipliers, guide.deadline) == Ok(true) {
                self.last_move = best.map(|old| first.iter().zip(old).map(|(new, old)| new - old).collect());
                (best, cutoff) = (Some(first), blocks.relaxation.cost());
                context.report.found = Vec::from_iter(blocks.values(guide.columns).map(|own| (own, None)));
            }
        }
        blocks.relaxation.restrict(None);
    }
}
