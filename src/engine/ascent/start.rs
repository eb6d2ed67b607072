//! Where the ascent starts: the first multipliers, and the coordinator that goes on from them.

use crate::engine::dual::{Coordinator, Detector, Method, Parameters, SignStep, Start, sign_steps};
use crate::engine::relaxation::{Coupling, Decomposed, HANDFUL, Infeasible, Relaxation};
use crate::engine::{Addition, FirstPrices, Part, Phase, Run, Settings, Trace};
use crate::model::numeric::dot;
use crate::work::Deadline;

/// How far LP duals and given multipliers are taken to be from the best ones, in typical prices. A wrong guess
/// costs SLBLR only a few changes of level.
const DISTANCE_FROM_LP: f64 = 0.3;
const DISTANCE_FROM_GIVEN: f64 = 0.05;
/// A step has costs of its own, so many blocks are re-solved in batches. More steps gave no better bounds.
const STEPS_PER_SWEEP: usize = 10;
pub const SWEEPS_PER_BOUND: usize = 10;
/// For dual functions that have long ridges. At 1 the multipliers swing.
pub const MOMENTUM: f64 = 0.9;

/// The sweeps of the first few bounds. Before those, neither the prices' trend nor the primal estimate says much.
pub fn first_sweeps() -> usize {
    3 * SWEEPS_PER_BOUND
}

/// The first multipliers, and what is known of the best ones.
pub struct Guess {
    multipliers: Vec<f64>,
    /// How far they are taken to be from the best ones, in typical prices.
    distance: f64,
    /// The size of a typical multiplier.
    pub price: f64,
    /// A first level, if finding the multipliers gave one.
    level: Option<f64>,
    is_of_lp: bool,
}

impl Guess {
    /// From the first source that has multipliers: the caller, the structure, the LP, or sign steps. Otherwise 0.
    pub fn from_best_source(
        run: &mut Run,
        blocks: &mut Decomposed,
        lp_duals: Option<Vec<f64>>,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        let of_lp = lp_duals.map(|duals| Self::of_lp(blocks, &duals));
        let price = of_lp.as_ref().map_or(blocks.typical_price, |guess| guess.price);
        let guess =
            |multipliers, distance| Self { multipliers, distance, price, level: None, is_of_lp: false };

        if let Some(given) = &run.settings.parameters.first_multipliers {
            let sign = run.model.sense.sign();
            let given: Vec<f64> = given.iter().map(|multiplier| sign * multiplier).collect();
            let is_zero = given.iter().all(|&multiplier| multiplier == 0.0);
            let distance = if is_zero { 1.0 } else { DISTANCE_FROM_GIVEN };
            return Ok(guess(blocks.to_inner(&given), distance));
        }
        if let Some(FirstPrices { multipliers, distance }) = blocks.structure.first_prices(price, deadline) {
            run.additions.insert(Addition::StructurePrices);
            return Ok(guess(multipliers, distance));
        }
        if let Some(guess) = of_lp {
            return Ok(guess);
        }
        if takes_sign_steps(run, blocks) {
            return Self::from_sign_steps(run, blocks, price, deadline);
        }
        Ok(guess(blocks.to_inner(&[]), 1.0))
    }

    /// Takes the duals of the model's coupling rows, and of the copies.
    pub fn of_lp(blocks: &Decomposed, duals: &[f64]) -> Self {
        let multipliers = blocks.to_inner(duals);
        let size = root_mean_square(&multipliers);
        let price = if size > 1e-3 * blocks.typical_price { size } else { blocks.typical_price };
        Self { multipliers, distance: DISTANCE_FROM_LP, price, level: None, is_of_lp: true }
    }

    fn from_sign_steps(
        run: &mut Run,
        blocks: &mut Decomposed,
        price: f64,
        deadline: &Deadline,
    ) -> Result<Self, Infeasible> {
        // The blocks are still to be solved at the prices that it finds.
        let deadline = deadline.share(0.5);
        let keeps_multipliers = run.settings.trace == Trace::Multipliers;
        let found = sign_steps(&mut *blocks.relaxation, price, keeps_multipliers, &deadline)?;
        run.additions.insert(Addition::SignSteps);
        for SignStep { from, step, bound } in found.steps {
            let is_traced = run.settings.trace > Trace::Samples && run.iterations_left() > 0;
            run.count(1);
            run.best.raise_lagrangian(bound, Phase::Prices);
            if is_traced {
                run.sample_step(&step, blocks, &from);
            }
        }
        let size = root_mean_square(&found.multipliers);
        Ok(Self {
            multipliers: found.multipliers,
            distance: DISTANCE_FROM_GIVEN,
            price: if size.is_normal() { size } else { price },
            level: found.level,
            is_of_lp: false,
        })
    }

    /// Puts in the multipliers that were given by the names of their rows.
    pub fn take_warm_prices(&mut self, run: &Run, blocks: &Decomposed) {
        let sign = run.model.sense.sign();
        for ((multiplier, unit), warm) in self.multipliers.iter_mut().zip(blocks.all_units()).zip(&run.warm) {
            if let Some(warm) = warm {
                *multiplier = sign * warm * unit;
            }
        }
        let most_are_given = 2 * run.warm.iter().flatten().count() > run.warm.len();
        if most_are_given {
            self.distance = self.distance.min(DISTANCE_FROM_GIVEN);
        }
    }

    /// Solves every block at these multipliers, and sets up the method.
    pub fn start_coordinator(
        self,
        run: &Run,
        blocks: &mut Decomposed,
        deadline: &Deadline,
    ) -> Result<Coordinator, Infeasible> {
        let mut parameters = run.settings.parameters.clone();
        parameters.first_level = parameters.first_level.map(|level| run.model.sense.sign() * level);
        if needs_momentum(&run.settings, blocks) {
            parameters.momentum.get_or_insert(MOMENTUM);
        }
        let start = Start {
            multipliers: self.multipliers,
            distance: self.distance * self.price,
            most_rise: blocks.properties.most_rise,
            level: self.level,
            batch: batch_size(run, blocks),
            sweeps_per_bound: run.settings.has(Part::Bounds).then_some(SWEEPS_PER_BOUND),
        };
        let mut coordinator =
            Coordinator::start(&mut *blocks.relaxation, run.settings.method, &parameters, start, deadline)?;
        if let Some(rule) = run.step_rule.clone() {
            let units = blocks.units.iter().zip(&run.price_factors).map(|(unit, factor)| unit / factor);
            coordinator.follow(rule, units.collect(), &*blocks.relaxation);
        }
        if self.is_of_lp && coordinator.bound().is_infinite() {
            coordinator.prove_best(&mut *blocks.relaxation, deadline)?;
        }
        Ok(coordinator)
    }
}

/// No block need notice a crossed range, and no price or penalty is defined for one.
pub fn has_crossed_range(run: &Run, blocks: &Decomposed) -> bool {
    let Coupling { lower, upper, .. } = blocks.relaxation.coupling();
    run.model.has_crossed_range() || lower.iter().zip(upper).any(|(lower, upper)| lower > upper)
}

/// Whether SLBLR may get additions. Whoever compares methods, or sets the paper's own test, gets the pure method.
pub fn is_default_method(settings: &Settings) -> bool {
    let Parameters { nu, detector, .. } = settings.parameters;
    settings.method == Method::Slblr
        && nu.is_none()
        && detector == Detector::Auto
        && settings.has(Part::Additions)
}

/// That does not depend on the method or its parameters, so that all which are compared start alike.
fn takes_sign_steps(run: &Run, blocks: &Decomposed) -> bool {
    let settings = &run.settings;
    let is_allowed = blocks.properties.starts_by_sign_steps && settings.has(Part::SignSteps);
    let has_few_copies = blocks.copies.len() <= blocks.units.len();
    // With a handful of rows SLBLR finds the prices' size by itself.
    let has_many_rows = blocks.relaxation.coupling().count() > HANDFUL;
    let suits_the_rows = has_few_copies && has_many_rows && run.warm.iter().all(Option::is_none);
    is_allowed && suits_the_rows
}

/// Where one block holds most of the model, every step solves all.
fn solves_all_blocks_each_step(blocks: &Decomposed) -> bool {
    !blocks.properties.takes_penalties
}

/// Where every step solves all blocks there are thousands of rows, and steps without momentum stall some percent short.
fn needs_momentum(settings: &Settings, blocks: &Decomposed) -> bool {
    let has_ridges =
        solves_all_blocks_each_step(blocks) || (blocks.properties.has_ridges && !settings.compares_methods());
    is_default_method(settings) && has_ridges
}

/// Identical blocks are solved together, so batches of such blocks would mostly be idle.
fn are_mostly_identical(relaxation: &dyn Relaxation) -> bool {
    let distinct = (0..relaxation.block_count()).filter(|&block| relaxation.first_identical(block) == block);
    2 * distinct.count() <= relaxation.block_count()
}

/// How many blocks one step re-solves. Every thread gets as many.
fn batch_size(run: &Run, blocks: &Decomposed) -> usize {
    let threads = if blocks.relaxation.is_light() { 1 } else { run.team.size() * run.ranks };
    let steps = if solves_all_blocks_each_step(blocks) || are_mostly_identical(&*blocks.relaxation) {
        1
    } else {
        STEPS_PER_SWEEP
    };
    blocks.relaxation.block_count().div_ceil(steps).next_multiple_of(threads)
}

fn root_mean_square(values: &[f64]) -> f64 {
    (dot(values, values) / values.len() as f64).sqrt()
}
