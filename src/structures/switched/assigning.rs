//! For a packing with switches: set the switches as the subproblem does, and pack the items into what is open.
//!
//! Each setting leaves a plain packing with a bound of its own. The penalty heuristic works on the one whose bound is
//! least, allowing for the attempts that each has had.

use std::sync::Arc;

use foldhash::HashSet;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::embedded::Embedded;
use super::relocation::Relocation;
use crate::engine::core::Core;
use crate::engine::dual::{Coordinator, Deflected};
use crate::engine::relaxation::{Decomposed, DualFunction};
use crate::engine::{Context, Guide, Heuristic, Root};
use crate::structures::packing::knapsack::Knapsack;
use crate::structures::packing::{Packing, PackingCore, PackingPenalty, Refill, packing_of};
use crate::work::Random;

/// The settings that are kept, and those tried for each attempt.
const MOST_SETTINGS: usize = 12;
const SAMPLES: usize = 4;
/// So many of the incumbent's cheapest relocations are tried too.
const RELOCATIONS: usize = 3;
/// New settings come from multipliers that are off by up to this share.
const SCATTER: f64 = 0.03;
/// A setting's own multipliers get this many steps, which aim that share above the dual value.
const STEPS: usize = 150;
const LEAD: f64 = 0.003;
const DAMPING: f64 = 0.93;
/// The rounds of a setting's first attempt. Each later one is as long as all before it.
const FIRST_ROUNDS: u32 = 4;
/// A switch that the estimate is sure of is still changed now and then.
const LEAST_LEANING: f64 = 0.002;
/// Each attempt counts as this share of the gap.
const WEARINESS: f64 = 0.2;

struct Setting {
    root: Root,
    attempts: u32,
    /// Takes the penalty heuristic's place where all bins are alike to an item.
    refill: Option<Refill>,
}

pub struct Assigning {
    embedded: Arc<Embedded>,
    settings: Vec<Setting>,
    seen: HashSet<Vec<bool>>,
    /// For the first of the settings.
    rounds_left: u32,
    is_wary: bool,
    /// Those from the incumbent of this cost.
    relocations: (Vec<Relocation>, f64),
    penalty: PackingPenalty,
    random: Random,
}

impl Assigning {
    pub fn new(embedded: Arc<Embedded>, seed: u64) -> Self {
        let (penalty, random) =
            (PackingPenalty::new(embedded.form.clone(), seed), Random::seed_from_u64(seed));
        Self {
            embedded,
            settings: Vec::new(),
            seen: HashSet::default(),
            rounds_left: 0,
            is_wary: false,
            relocations: (Vec::new(), f64::INFINITY),
            penalty,
            random,
        }
    }

    /// Keeps the switches' setting in `values`, unless it is known or holds no better solution.
    fn consider(&mut self, values: &[f64], guide: Guide<'_>) -> Option<()> {
        let switches = &self.embedded.switches;
        self.seen.insert(switches.iter().map(|&column| values[column] > 0.5).collect()).then_some(())?;
        let mut bounds = vec![(0.0, 1.0); values.len()];
        switches.iter().for_each(|&column| bounds[column] = (values[column].round(), values[column].round()));
        let (packing, multipliers) = self.embedded.restrict(&bounds, guide.multipliers)?;
        let refill = Refill::new(&packing, self.random.random());
        // There, settings of the same cost and room are the same problem.
        let outline = |own: &Packing| (own.offset, own.bins.iter().map(|bin| bin.capacity).sum::<f64>());
        let mut others = self.settings.iter().filter_map(|setting| packing_of(&setting.root));
        if refill.is_some() && others.any(|(other, _)| outline(other) == outline(&packing)) {
            return None;
        }
        let (core, knapsack) =
            (Arc::new(PackingCore::of(self.embedded.form.clone(), packing)), &mut Knapsack::default());
        let mut relaxed = core.priced(knapsack);
        // At no prices, the bound is the cost itself if that is the same in every bin.
        relaxed
            .evaluate(&vec![0.0; multipliers.len()], true, guide.deadline)
            .ok()
            .filter(|own| own.bound <= guide.cutoff)?;
        let lead = LEAD * relaxed.evaluate(&multipliers, true, guide.deadline).ok()?.bound.abs();
        let method = Deflected::new(f64::NEG_INFINITY, lead, DAMPING);
        let mut coordinator = Coordinator::new(&relaxed, multipliers, Box::new(method));
        for _ in 0..STEPS {
            coordinator
                .step(&mut relaxed, guide.deadline)
                .ok()
                .filter(|_| coordinator.bound() <= guide.cutoff)?;
        }
        drop(relaxed);
        let appraisal = core.appraise(coordinator.best(), None, guide.deadline)?;
        let root = Root::appraised(core, coordinator.best().to_vec(), appraisal, true);
        self.settings.push(Setting { root, attempts: 0, refill });
        Some(())
    }

    /// The incumbent with one switch closed, and then with another opened that the estimate leans to.
    fn neighbours(&mut self, incumbent: &[f64], means: &[f64]) -> Vec<Vec<f64>> {
        let (open, closed): (Vec<usize>, Vec<usize>) =
            self.embedded.switches.iter().partition(|&&own| incumbent[own] == 1.0);
        let mut values = incumbent.to_vec();
        let changes = [(open, 0.0), (closed, 1.0)].into_iter().filter_map(|(switches, value)| {
            let leaning = |&column: &usize| (1.0 - (means[column] - value).abs()).max(0.0) + LEAST_LEANING;
            values[*switches.choose_weighted(&mut self.random, leaning).ok()?] = value;
            Some(values.clone())
        });
        changes.collect()
    }

    fn choose(&mut self, blocks: &mut Decomposed, guide: Guide<'_>) -> Option<()> {
        // The tree has left the blocks at one of its nodes, which is as good a guess as any.
        guide
            .incumbent
            .into_iter()
            .chain(blocks.values(guide.columns).as_deref())
            .for_each(|own| _ = self.consider(own, guide));
        let means: Vec<f64> = (0..guide.columns).map(|column| blocks.estimate.mean(column)).collect();
        self.consider(&means, guide);
        match guide.incumbent {
            Some(incumbent) => {
                let cheapest = self.relocations.0.len().min(RELOCATIONS);
                let mut others = self.neighbours(incumbent, &means);
                others.extend(self.relocations.0.drain(..cheapest).map(|own| own.applied(incumbent)));
                others.iter().for_each(|own| _ = self.consider(own, guide))
            }
            None => _ = self.consider(&vec![1.0; guide.columns], guide),
        }
        for _ in 0..SAMPLES {
            let scatter = SCATTER * self.random.random_range(0.0..1.0f64).powi(2);
            let common = 1.0 - 2.0 * scatter * self.random.random_range(0.0..1.0);
            let mut prices: Vec<f64> = guide
                .multipliers
                .iter()
                .map(|price| price * (common + scatter * self.random.random_range(-1.0..1.0)))
                .collect();
            blocks.relaxation.coupling().project(&mut prices);
            blocks.relaxation.evaluate(&prices, true, guide.deadline).ok()?;
            self.consider(&blocks.values(guide.columns)?, guide);
        }
        self.settings.retain(|own| own.root.penalties.bound <= guide.cutoff);
        let rank = |own: &Setting| {
            let bound = own.root.penalties.bound;
            bound + WEARINESS * f64::from(own.attempts) * (guide.cutoff - bound).min(0.05 * bound.abs())
        };
        self.settings.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        if guide.incumbent.is_none() && self.settings.iter().any(|own| own.attempts > 0) {
            self.settings.sort_by_key(|own| own.attempts);
        }
        // A bound says little of whether the items fit. So every other attempt at refilling has the most room.
        self.is_wary = !self.is_wary && self.settings.iter().all(|own| own.refill.is_some());
        if self.is_wary {
            let bound = |place: usize| self.settings[place].root.penalties.bound;
            let dearest = (0..self.settings.len()).max_by(|&a, &b| bound(a).total_cmp(&bound(b)))?;
            self.settings[..=dearest].rotate_right(1);
        }
        self.settings.truncate(MOST_SETTINGS);
        let first = self.settings.first_mut()?;
        self.rounds_left = FIRST_ROUNDS << first.attempts.min(7);
        first.attempts += 1;
        self.penalty = PackingPenalty::new(self.embedded.form.clone(), self.random.random());
        Some(())
    }
}

impl Heuristic for Assigning {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let (guide, is_new) = (context.guide, self.rounds_left == 0);
        if let Some(incumbent) = guide.incumbent.filter(|_| guide.cost < self.relocations.1) {
            self.relocations = (self.embedded.relocations(incumbent), guide.cost);
            if let Some(own) = self.relocations.0.first().filter(|own| guide.cost + own.rise <= guide.cutoff)
            {
                // The setting that is being worked on has likely been outdone.
                self.rounds_left = 0;
                return context.offer(own.applied(incumbent));
            }
        }
        if is_new && context.blocks.as_mut().and_then(|blocks| self.choose(blocks, guide)).is_none() {
            return;
        }
        let Setting { root, refill, .. } = &mut self.settings[0];
        self.rounds_left = if root.penalties.bound > guide.cutoff { 0 } else { self.rounds_left - 1 };
        if let Some((refill, (packing, _))) = refill.as_mut().zip(packing_of(root)) {
            let found;
            (context.report.iterations, found) = refill.search(packing);
            if found.is_some() {
                (self.rounds_left, _) = (0, self.settings.remove(0));
            }
            return found.into_iter().for_each(|found| context.offer(self.embedded.form.values(&found)));
        }
        let mut inner = Context::new(Guide { root: Some(&*root), ..guide }, None);
        self.penalty.search(&mut inner);
        context.report = inner.report;
    }
}
