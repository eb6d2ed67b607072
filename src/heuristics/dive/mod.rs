//! Dives on the master (Sadykov and others, 2019): round something up, take from the blocks what no longer fits the
//! coupling rows, and generate columns again, until the master's solution is whole.

mod around;
mod rounding;

use std::any::Any;
use std::sync::Arc;

use rand::{Rng, SeedableRng};

use self::around::keep_share;
use self::rounding::{Rounding, Rule};
use super::neighbourhood::size::GROWTH;
use crate::engine::master::{Classes, Generated, Generator, MasterCore, Reformulation};
use crate::engine::{Context, Guide, Heuristic, LONGEST_PASS, PATIENCE, ROUND};
use crate::work::Random;

/// A master that has been solved, and how many roundings of its solution have been tried.
struct Level {
    classes: Classes,
    generated: Generated,
    tried: usize,
}

/// The dive under way.
struct Descent {
    rule: Rule,
    /// The most that is added at random to each fraction.
    noise: f64,
    /// The last master that left hope, and the one to solve next.
    level: Option<Level>,
    next: Option<Classes>,
    /// The roundings that have failed. Each is followed by the next best one.
    failures: u32,
    is_around_incumbent: bool,
}

pub struct Dive {
    reformulation: Arc<Reformulation>,
    generator: Generator,
    random: Random,
    descent: Option<Descent>,
    is_first: bool,
    /// The generator's work when the attempt under way began.
    attempt_start: u64,
    /// The share of the blocks that may leave the incumbent's solution in a dive around it.
    freed_share: f64,
}

impl Dive {
    pub fn new(reformulation: &Arc<Reformulation>, seed: u64) -> Self {
        Self {
            reformulation: reformulation.clone(),
            generator: Generator::default(),
            random: Random::seed_from_u64(seed),
            descent: None,
            is_first: true,
            attempt_start: 0,
            freed_share: 0.5,
        }
    }

    /// The first dive is the plain one. Of the others, half stay near the incumbent.
    fn begin(&mut self, guide: &Guide<'_>) -> Descent {
        let is_first = std::mem::take(&mut self.is_first);
        let core = guide.root.and_then(|root| (&*root.core as &dyn Any).downcast_ref::<MasterCore>());
        let mut classes = core.map_or_else(|| Classes::new(&self.reformulation), |core| core.classes.clone());
        let incumbent = guide.incumbent.filter(|_| !is_first && self.random.random());
        if let Some(incumbent) = incumbent {
            let Self { reformulation, generator, random, .. } = self;
            keep_share(1.0 - self.freed_share, incumbent, &mut classes, reformulation, generator, random);
        }
        Descent {
            rule: if is_first { Rule::Columns } else { Rule::draw(&mut self.random) },
            noise: if is_first { 0.0 } else { self.random.random::<f64>() / 2.0 },
            level: None,
            next: classes.propagated(&self.reformulation),
            failures: 0,
            is_around_incumbent: incumbent.is_some(),
        }
    }

    /// Solves one master, and rounds. Returns whether the dive goes on.
    fn step(&mut self, descent: &mut Descent, context: &mut Context<'_>) -> bool {
        let Guide { multipliers, cutoff, deadline, .. } = context.guide;
        let mut has_failed = true;
        if let Some(classes) = descent.next.take() {
            let multipliers =
                descent.level.as_ref().map_or(multipliers, |level| &level.generated.multipliers);
            let generated =
                self.generator.solve(&self.reformulation, &classes, multipliers.to_vec(), cutoff, deadline);
            context.report.iterations += generated.rounds;
            has_failed = generated.bound > cutoff || !generated.keeps_rows;
            if !has_failed {
                if let Some(values) = generated.mix.values(&self.reformulation, &classes) {
                    context.offer(values);
                    return false;
                }
                descent.level = Some(Level { classes, generated, tried: 0 });
            }
        }
        descent.failures += u32::from(has_failed);
        let Some(level) = descent.level.as_mut().filter(|_| descent.failures < PATIENCE) else {
            return false;
        };
        let mut rounding = Rounding {
            reformulation: &self.reformulation,
            generator: &self.generator,
            level,
            noise: descent.noise,
            random: &mut self.random,
        };
        descent.next = rounding.by(descent.rule);
        level.tried += 1;
        true
    }

    /// Blocks are freed until half of the dives around the incumbent get past their first master.
    fn learn_from_failure(&mut self, descent: &Descent) {
        if descent.is_around_incumbent {
            let factor = if descent.level.is_none() { GROWTH } else { 1.0 / GROWTH };
            self.freed_share = (factor * self.freed_share).min(1.0);
        }
    }
}

impl Heuristic for Dive {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some() && self.reformulation.handover().is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let until = self.generator.work() + ROUND;
        let mut has_ended = false;
        let mut is_stuck = false;
        while self.generator.work() < until
            && !context.should_stop()
            && context.report.found.is_empty()
            && !is_stuck
        {
            let mut descent = self.descent.take().unwrap_or_else(|| self.begin(&context.guide));
            // With no block held to the incumbent, only the root's own fixings can have left nothing.
            is_stuck = descent.level.is_none() && descent.next.is_none() && !descent.is_around_incumbent;
            if self.step(&mut descent, context) {
                self.descent = Some(descent);
            } else if context.report.found.is_empty() {
                has_ended = true;
                self.learn_from_failure(&descent);
            }
        }
        // Most single dives find nothing, so an attempt is made of several.
        let is_due = has_ended && self.generator.work() - self.attempt_start >= LONGEST_PASS;
        context.report.unfinished = !is_due && !is_stuck && context.report.found.is_empty();
        if !context.report.unfinished {
            self.attempt_start = self.generator.work();
        }
    }
}
