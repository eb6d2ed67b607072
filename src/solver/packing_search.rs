//! The search for solutions and proofs when the model is a packing.
//!
//! The prices are raised first. Then rounds of penalty cycles and of tree search take turns on all threads,
//! while the ascent goes on beside them for as long as it gains.

use std::sync::Arc;

use super::ascent::{Ascent, MEMORY};
use super::run::{ROUND, Run};
use super::{Part, Phase};
use crate::oracle::Infeasible;
use crate::oracle::packing::{Choice, Fix, RowIndex};
use crate::primal::{Ground, Repair, Site, Walker};
use crate::proof::{Question, Tree};
use crate::structure::{PackingForm, Relaxed};

/// The ascent has the run to itself for at least the first and at most the second number of sweeps.
const OPENING_SWEEPS: (usize, usize) = (250, 2000);
/// After that it goes on to this many at least, which lets it recover once from a level that fell too fast.
const LEAST_SWEEPS: usize = 1500;
/// An open question is asked anew when better prices have cut what is left to prove to this share.
const OUTDATED: f64 = 0.6;
/// The tree's share of the rounds while it is expected to end within `IN_SIGHT` times the rounds so far, and otherwise.
const TREE_SHARES: (f64, f64) = (0.6, 0.1);
const IN_SIGHT: f64 = 30.0;
/// Prices in the tree aim this many of the ground's units past the cutoff, so that they get there.
const OVERSHOOT: f64 = 0.7;

/// The tree asks for solutions just above the bound first: such questions are quickly answered, and each
/// "no" raises the bound.
struct Questions {
    /// How far above the bound the next one is, and the nodes that the last one took.
    rise: f64,
    last_nodes: u64,
    /// Rounds spent on the open one.
    rounds: u64,
    /// The share of rounds that the tree has earned and not used yet.
    credit: f64,
    /// The open one's cutoff, and the dual value when it was asked.
    asked: (f64, f64),
}

impl Questions {
    /// How far the prices are from answering the open question by themselves.
    fn gap(&self, value: f64) -> f64 {
        if self.asked.0 > value { self.asked.0 - value } else { f64::INFINITY }
    }
}

pub struct PackingSearch {
    form: Arc<PackingForm>,
    index: RowIndex,
    next_repair: usize,
    ground: Option<Ground>,
    /// The dual value and the cutoff for which the ground was made.
    ground_made_at: (f64, f64),
    walkers: Vec<Walker>,
    tree: Tree,
    questions: Questions,
    /// False once the checker has refused a solution of the packing, which then cannot stand for the model.
    faithful: bool,
    rounds: u64,
}

impl PackingSearch {
    pub fn new(run: &Run, form: Arc<PackingForm>) -> Self {
        Self {
            index: RowIndex::new(&form.packing),
            form,
            next_repair: 4,
            ground: None,
            ground_made_at: (f64::NEG_INFINITY, f64::INFINITY),
            walkers: run.seeds().map(Walker::new).collect(),
            tree: Tree::new(run.team.size()),
            questions: Questions {
                rise: 0.0,
                last_nodes: 0,
                rounds: 0,
                credit: 0.0,
                asked: (f64::INFINITY, 0.0),
            },
            faithful: true,
            rounds: 0,
        }
    }

    fn offer(&mut self, run: &mut Run, choice: Option<Choice>, phase: Phase) {
        if let Some(choice) = choice.filter(|choice| choice.cost < run.record.cost()) {
            self.faithful &= run.offer(&self.form.values(&choice), phase);
        }
    }

    pub fn advance(
        &mut self,
        run: &mut Run,
        ascent: &mut Ascent,
        relaxed: &mut Relaxed,
    ) -> Result<(), Infeasible> {
        let gap = run.improvement_cutoff() - ascent.coordinator.record();
        let opening = ascent.sweeps()
            < if ascent.recent_gain(1.0 / 3.0) > 0.1 * gap { OPENING_SWEEPS.1 } else { OPENING_SWEEPS.0 };
        if self.ground.is_none() && opening {
            ascent.advance(run, relaxed, ascent.sweep, &run.deadline.clone())?;
            self.repair(run, ascent, relaxed);
            return Ok(());
        }
        let Some(ground) = self.take_ground(run, ascent) else {
            run.record.raise(run.improvement_cutoff(), Phase::TreeSearch);
            return Ok(());
        };
        self.rounds += 1;
        self.questions.credit += match run.settings.without {
            Some(Part::PenaltyCycles) if !self.rounds.is_multiple_of(4) => 1.0,
            Some(Part::PenaltyCycles | Part::TreeSearch) => 0.0,
            _ => self.tree_share(),
        };
        let at_stake = gap.min(ground.unit()).min(self.questions.gap(ascent.coordinator.record()));
        let gaining = ascent.sweeps() < LEAST_SWEEPS || ascent.recent_gain(MEMORY) > 0.02 * at_stake;
        let result = if self.questions.credit >= 1.0 {
            self.questions.credit -= 1.0;
            self.prove(run, &ground);
            Ok(())
        } else {
            let turn = run.team.size() > 1 || self.rounds.is_multiple_of(2);
            self.walk(run, &ground, (gaining && turn).then_some((ascent, relaxed)))
        };
        self.ground = Some(ground);
        result
    }

    /// Mends the blocks' current solutions, each time the number of sweeps has doubled.
    fn repair(&mut self, run: &mut Run, ascent: &Ascent, relaxed: &Relaxed) {
        if ascent.sweeps() >= self.next_repair
            && let Some(taken) = self.form.taken(&relaxed.relaxation)
        {
            self.next_repair *= 2;
            let site =
                Site { packing: &self.form.packing, index: &self.index, prices: ascent.coordinator.best() };
            let choice = Repair::default().run(site, &taken, f64::INFINITY, 40);
            self.offer(run, choice, Phase::Repair);
        }
    }

    /// The ground, made anew if the prices or the incumbent have got markedly better. Items that no solution
    /// within the cutoff can have are left out. Nothing if that leaves no solution at all.
    fn take_ground(&mut self, run: &Run, ascent: &Ascent) -> Option<Ground> {
        let (record, cutoff) = (ascent.coordinator.record(), run.improvement_cutoff());
        let (old_record, old_cutoff) = self.ground_made_at;
        let scale = self.ground.as_ref().map(Ground::scale);
        let fixing = run.settings.without != Some(Part::Fixing);
        let (packing, prices) = match self.ground.take() {
            Some(ground)
                if cutoff - record > 0.8 * (old_cutoff - old_record) - 0.01 * ground.unit()
                    && record - old_record < 0.05 * ground.unit() =>
            {
                return Some(ground);
            }
            Some(ground) if self.faithful && fixing => {
                let rest = ground.packing.restrict(&mut ground.losses.fixes(cutoff - ground.bound())?)?;
                let prices = rest.inherit(&self.form.packing, ascent.coordinator.best());
                (rest, prices)
            }
            _ => {
                let whole = &self.form.packing;
                let rest = whole.restrict(&mut vec![Fix::Free; whole.items()])?;
                let prices = rest.inherit(whole, ascent.coordinator.best());
                (rest, prices)
            }
        };
        self.ground_made_at = (record, cutoff);
        Some(Ground::new(packing, prices, scale, fixing))
    }

    /// One round of penalty cycles. If the ascent is to go on, it takes the place of one walker.
    fn walk(
        &mut self,
        run: &mut Run,
        ground: &Ground,
        ascent: Option<(&mut Ascent, &mut Relaxed)>,
    ) -> Result<(), Infeasible> {
        let (team, cutoff) = (run.team.clone(), run.improvement_cutoff());
        let sweeps = run.iterations_left().div_ceil(team.size() as u64);
        let idle = if run.settings.without == Some(Part::PenaltyCycles) {
            team.size()
        } else {
            ascent.iter().count()
        };
        let walkers = &mut self.walkers[idle..];
        let steps = (2 * ROUND / (self.form.packing.items() as u64 + 1000)).clamp(1, sweeps.max(1));
        let (ascended, found) = team.join(
            || {
                ascent.map_or(Ok(()), |(ascent, relaxed)| {
                    ascent.advance(run, relaxed, steps, &run.deadline.clone())
                })
            },
            || team.map(walkers, |walker| walker.walk(ground, cutoff, ROUND, sweeps)),
        );
        run.count(self.walkers.iter_mut().map(|walker| std::mem::take(&mut walker.sweeps)).sum());
        found.into_iter().for_each(|choice| self.offer(run, choice, Phase::PenaltyCycles));
        let penalty = self.walkers.last().map(Walker::penalty).filter(|&penalty| penalty > 0.0);
        run.sample(Phase::PenaltyCycles, |_, progress| progress.penalty = penalty);
        ascended
    }

    /// The tree gets most of the rounds while its end is in sight, and few otherwise.
    fn tree_share(&self) -> f64 {
        let expected = self.questions.rounds as f64 / self.tree.share_done().max(1e-12);
        let in_sight =
            !self.tree.lossy && (self.questions.rounds < 10 || expected < IN_SIGHT * self.rounds as f64);
        if !self.faithful {
            0.0
        } else if in_sight {
            TREE_SHARES.0
        } else {
            TREE_SHARES.1
        }
    }

    /// One round of tree search.
    fn prove(&mut self, run: &mut Run, ground: &Ground) {
        let (cutoff, value) = self.questions.asked;
        let outdated = cutoff - ground.bound() < OUTDATED * (cutoff - value) && self.tree.share_done() < 0.3;
        if self.tree.is_exhausted() || self.tree.cutoff() < run.record.bound || outdated {
            let least_rise = if run.record.step.is_some_and(|step| step > 0.1 * ground.unit()) {
                0.0
            } else {
                0.1 * ground.unit()
            };
            let asked = run.record.round_up(run.record.bound + self.questions.rise.max(least_rise));
            let cutoff = run.record.just_above(asked).min(run.cutoff());
            let question = Question { cutoff, overshoot: OVERSHOOT * ground.unit(), fixing: ground.fixing };
            self.tree.ask(ground.packing.clone(), ground.prices.clone(), question);
            (self.questions.rounds, self.questions.asked) = (0, (cutoff, ground.bound()));
        }
        self.tree.lower_cutoff(run.cutoff());
        let (found, iterations) = self.tree.search(&run.team, ROUND, &run.deadline);
        run.count(iterations);
        self.questions.rounds += 1;
        self.offer(run, found, Phase::TreeSearch);
        if self.tree.is_exhausted() && self.faithful && !self.tree.lossy {
            run.record.raise(self.tree.cutoff(), Phase::TreeSearch);
            // Questions should grow in effort by a steady factor, so that the last one dominates.
            let (nodes, least) = (self.tree.nodes(), run.record.step.unwrap_or(0.0).max(0.1 * ground.unit()));
            let rise = &mut self.questions.rise;
            *rise = if nodes < 2 * self.questions.last_nodes + 2 {
                2.0 * *rise + least
            } else {
                (0.5 * *rise - least).max(0.0)
            };
            self.questions.last_nodes = nodes;
        }
        run.sample(Phase::TreeSearch, |_, _| {});
    }
}
