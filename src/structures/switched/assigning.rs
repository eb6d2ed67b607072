//! For a packing with switches: set the switches as the subproblem does, and pack the items into what is open.
//!
//! Each setting leaves a plain packing with a bound of its own. The penalty heuristic works on the one whose bound is
//! least, allowing for the attempts that each has had.

use std::sync::Arc;

use foldhash::HashSet;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::allocation::Allocation;
use super::relocation::Relocation;
use super::tuning::TUNING;
use crate::engine::core::Core;
use crate::engine::dual::{Coordinator, Deflected};
use crate::engine::relaxation::{Decomposed, DualFunction};
use crate::engine::{Context, Guide, Heuristic, Root};
use crate::heuristics::SCATTER;
use crate::structures::packing::knapsack::Knapsack;
use crate::structures::packing::tuning::TUNING as PACKING;
use crate::structures::packing::{Packing, PackingCore, PackingPenalty, Refill, packing_of};
use crate::work::Random;

struct Setting {
    root: Root,
    attempts: u32,
    /// Takes the penalty heuristic's place where all bins are alike to an item.
    refill: Option<Refill>,
}

impl Setting {
    fn bound(&self) -> f64 {
        self.root.penalties.bound
    }

    /// The least is worked on first.
    fn rank(&self, cutoff: f64) -> f64 {
        let bound = self.bound();
        bound + TUNING.attempt_penalty * f64::from(self.attempts) * (cutoff - bound).min(0.05 * bound.abs())
    }
}

pub struct Assigning {
    allocation: Arc<Allocation>,
    settings: Vec<Setting>,
    seen: HashSet<Vec<bool>>,
    /// For the first of the settings.
    rounds_left: u32,
    /// Whether this attempt goes to the setting with the most room.
    prefers_room: bool,
    /// Those from the incumbent that costs `relocated_cost`, the cheapest first.
    relocations: Vec<Relocation>,
    relocated_cost: f64,
    penalty: PackingPenalty,
    random: Random,
}

/// A setting's own multipliers, from `start`. Nothing if they show that it holds no better solution.
fn improved_multipliers(core: &PackingCore, start: Vec<f64>, guide: Guide<'_>) -> Option<Vec<f64>> {
    let mut knapsack = Knapsack::default();
    let mut relaxed = core.priced(&mut knapsack);
    let may_improve = |bound: f64| bound <= guide.cutoff;
    // At no prices, the bound is the cost itself if that is the same in every bin.
    let unpriced = relaxed.evaluate(&vec![0.0; start.len()], true, guide.deadline).ok()?;
    if !may_improve(unpriced.bound) {
        return None;
    }
    let lead = TUNING.lead * relaxed.evaluate(&start, true, guide.deadline).ok()?.bound.abs();
    let method = Deflected::new(f64::NEG_INFINITY, lead, PACKING.ascent_damping);
    let mut coordinator = Coordinator::new(&relaxed, start, Box::new(method));
    for _ in 0..PACKING.ascent_steps {
        coordinator.step(&mut relaxed, guide.deadline).ok()?;
        if !may_improve(coordinator.bound()) {
            return None;
        }
    }
    Some(coordinator.best().to_vec())
}

impl Assigning {
    pub fn new(allocation: Arc<Allocation>, seed: u64) -> Self {
        Self {
            penalty: PackingPenalty::new(allocation.form.clone(), seed),
            allocation,
            settings: Vec::new(),
            seen: HashSet::default(),
            rounds_left: 0,
            prefers_room: false,
            relocations: Vec::new(),
            relocated_cost: f64::INFINITY,
            random: Random::seed_from_u64(seed),
        }
    }

    /// Keeps the switches' setting in `values`, unless it is known or holds no better solution.
    fn consider(&mut self, values: &[f64], guide: Guide<'_>) {
        let key = self.allocation.switches.iter().map(|&column| values[column] > 0.5).collect();
        if self.seen.insert(key)
            && let Some(setting) = self.setting_of(values, guide)
        {
            self.settings.push(setting);
        }
    }

    fn setting_of(&mut self, values: &[f64], guide: Guide<'_>) -> Option<Setting> {
        let mut bounds = vec![(0.0, 1.0); values.len()];
        for &column in &self.allocation.switches {
            let value = values[column].round();
            bounds[column] = (value, value);
        }
        let (packing, multipliers) = self.allocation.restrict(&bounds, guide.multipliers)?;
        let refill = Refill::new(&packing, self.random.random());
        // There, settings of the same cost and room are the same problem.
        let room = |packing: &Packing| packing.bins.iter().map(|bin| bin.capacity).sum::<f64>();
        let is_same = |other: &Packing| other.offset == packing.offset && room(other) == room(&packing);
        let mut others = self.settings.iter().filter_map(|setting| packing_of(&setting.root));
        if refill.is_some() && others.any(|(other, _)| is_same(other)) {
            return None;
        }
        let core = Arc::new(PackingCore::of(self.allocation.form.clone(), packing));
        let multipliers = improved_multipliers(&core, multipliers, guide)?;
        let appraisal = core.appraise(&multipliers, None, guide.deadline)?;
        Some(Setting { root: Root::appraised(core, multipliers, appraisal, true), attempts: 0, refill })
    }

    /// The incumbent with one switch closed, and then with another opened that the estimate leans to.
    fn neighbours(&mut self, incumbent: &[f64], means: &[f64]) -> Vec<Vec<f64>> {
        let (open, closed): (Vec<usize>, Vec<usize>) =
            self.allocation.switches.iter().partition(|&&switch| incumbent[switch] == 1.0);
        let mut values = incumbent.to_vec();
        let mut neighbours = Vec::new();
        for (switches, value) in [(open, 0.0), (closed, 1.0)] {
            // A switch that the estimate is sure of is still changed now and then.
            let least_leaning = 1.0 / self.allocation.switches.len() as f64;
            let leaning = |&column: &usize| (1.0 - (means[column] - value).abs()).max(0.0) + least_leaning;
            if let Ok(&switch) = switches.choose_weighted(&mut self.random, leaning) {
                values[switch] = value;
                neighbours.push(values.clone());
            }
        }
        neighbours
    }

    /// The settings of the incumbent, the blocks and the estimate, and some near the incumbent's.
    fn consider_guesses(&mut self, blocks: &Decomposed, guide: Guide<'_>) {
        // The tree has left the blocks at one of its nodes, which is as good a guess as any.
        let at_node = blocks.values(guide.columns);
        for values in guide.incumbent.into_iter().chain(at_node.as_deref()) {
            self.consider(values, guide);
        }
        let means: Vec<f64> = (0..guide.columns).map(|column| blocks.estimate.mean(column)).collect();
        self.consider(&means, guide);
        let Some(incumbent) = guide.incumbent else {
            return self.consider(&vec![1.0; guide.columns], guide);
        };
        let cheapest = self.relocations.len().min(TUNING.new_settings);
        let mut nearby = self.neighbours(incumbent, &means);
        nearby.extend(self.relocations.drain(..cheapest).map(|relocation| relocation.applied(incumbent)));
        for values in &nearby {
            self.consider(values, guide);
        }
    }

    /// The blocks' solution at multipliers that are a little off.
    fn sample(&mut self, blocks: &mut Decomposed, guide: Guide<'_>) -> Option<Vec<f64>> {
        let scatter = SCATTER * self.random.random_range(0.0..1.0f64).powi(2);
        let common = 1.0 - 2.0 * scatter * self.random.random_range(0.0..1.0);
        let mut prices: Vec<f64> = guide
            .multipliers
            .iter()
            .map(|price| price * (common + scatter * self.random.random_range(-1.0..1.0)))
            .collect();
        blocks.relaxation.coupling().project(&mut prices);
        blocks.relaxation.evaluate(&prices, true, guide.deadline).ok()?;
        blocks.values(guide.columns)
    }

    /// Drops the settings that hold no better solution, and puts first the one to work on.
    fn order_settings(&mut self, guide: Guide<'_>) {
        self.settings.retain(|setting| setting.bound() <= guide.cutoff);
        self.settings.sort_by(|a, b| a.rank(guide.cutoff).total_cmp(&b.rank(guide.cutoff)));
        if guide.incumbent.is_none() && self.settings.iter().any(|setting| setting.attempts > 0) {
            self.settings.sort_by_key(|setting| setting.attempts);
        }
        // A bound says little of whether the items fit. So every other attempt at refilling has the most room.
        self.prefers_room =
            !self.prefers_room && self.settings.iter().all(|setting| setting.refill.is_some());
        if self.prefers_room {
            let bound = |place: usize| self.settings[place].bound();
            if let Some(costliest) = (0..self.settings.len()).max_by(|&a, &b| bound(a).total_cmp(&bound(b))) {
                self.settings[..=costliest].rotate_right(1);
            }
        }
    }

    /// Starts an attempt at the most promising setting, if there is one.
    fn choose(&mut self, blocks: &mut Decomposed, guide: Guide<'_>) -> Option<()> {
        self.consider_guesses(blocks, guide);
        for _ in 0..TUNING.new_settings {
            let values = self.sample(blocks, guide)?;
            self.consider(&values, guide);
        }
        self.order_settings(guide);
        self.settings.truncate(TUNING.most_settings);
        let first = self.settings.first_mut()?;
        first.attempts += 1;
        // Each attempt at a setting is twice as long as the last.
        self.rounds_left = 1 << first.attempts.min(9);
        self.penalty = PackingPenalty::new(self.allocation.form.clone(), self.random.random());
        Some(())
    }
}

impl Heuristic for Assigning {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let is_new = self.rounds_left == 0;
        if let Some(incumbent) = guide.incumbent.filter(|_| guide.cost < self.relocated_cost) {
            self.relocations = self.allocation.relocations(incumbent);
            self.relocated_cost = guide.cost;
            if let Some(cheapest) = self.relocations.first()
                && guide.cost + cheapest.rise <= guide.cutoff
            {
                // The setting that is being worked on has likely been outdone.
                self.rounds_left = 0;
                return context.offer(cheapest.applied(incumbent));
            }
        }
        if is_new && context.blocks.as_mut().and_then(|blocks| self.choose(blocks, guide)).is_none() {
            return;
        }
        let Setting { root, refill, .. } = &mut self.settings[0];
        self.rounds_left = if root.penalties.bound > guide.cutoff { 0 } else { self.rounds_left - 1 };
        if let Some((refill, (packing, _))) = refill.as_mut().zip(packing_of(root)) {
            let (iterations, found) = refill.search(packing);
            context.report.iterations = iterations;
            if let Some(found) = found {
                self.rounds_left = 0;
                self.settings.remove(0);
                context.offer(self.allocation.form.values(&found));
            }
            return;
        }
        let mut inner = Context::new(Guide { root: Some(&*root), ..guide }, None);
        self.penalty.search(&mut inner);
        context.report = inner.report;
    }
}
