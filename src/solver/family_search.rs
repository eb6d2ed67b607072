//! The search for a family that brings its own searchers.
//!
//! The ascent takes one searcher's place in some rounds: in all of them at first, and in fewer once it gains
//! little. When a small instance has stopped improving, the back end gets a turn to prove it.

use std::sync::Arc;

use super::ascent::{Ascent, MEMORY};
use super::delegate::Delegate;
use super::family::Family;
use super::run::{ROUND, Run};
use super::{Part, Phase, Settings};
use crate::backend::Backend;
use crate::oracle::Infeasible;
use crate::primal::{Guide, Searcher};
use crate::structure::Relaxed;

/// The ascent is in every round until it has made this many sweeps, or for this many rounds.
const OPENING: (usize, u64) = (600, 200);
/// Then it is in one of so many rounds: while it gains this share of the gap, and otherwise.
const PERIODS: (u64, u64) = (2, 16);
const GAIN: f64 = 0.02;
/// The most binaries for which a proof is tried: by HiGHS, and by microlp.
const MOST_BINARIES: [usize; 2] = [600, 120];
/// The back end's turns: from which share of the time limit on, and for what share of it.
const TURNS: [(f64, f64); 2] = [(0.0, 0.05), (0.6, 0.4)];
/// A back end that has its own thread is looked at once in so many rounds.
const ROUNDS_PER_LOOK: u64 = 16;

pub struct FamilySearch {
    family: Arc<dyn Family>,
    searchers: Vec<Box<dyn Searcher>>,
    /// The steps of the ascent that take as long as a round.
    steps: u64,
    rounds: u64,
    last_gain: u64,
    /// The back end while it has a turn, with the time at which that ends.
    prover: Option<(Delegate, f64)>,
    turns: usize,
}

impl FamilySearch {
    pub fn new(run: &Run, family: Arc<dyn Family>, relaxed: &Relaxed, ascent: &Ascent) -> Self {
        let relaxation = &relaxed.relaxation;
        let sweep: u64 = relaxation.blocks.iter().map(|block| 200 + 3 * block.columns() as u64).sum();
        let step = sweep / ascent.sweep + 3 * relaxation.coupling.count() as u64;
        Self {
            searchers: run.seeds().filter_map(|seed| family.clone().searcher(seed)).collect(),
            family,
            steps: (ROUND / (step + 500)).max(1),
            rounds: 0,
            last_gain: 0,
            prover: None,
            turns: 0,
        }
    }

    pub fn advance(
        &mut self,
        run: &mut Run,
        ascent: &mut Ascent,
        relaxed: &mut Relaxed,
    ) -> Result<(), Infeasible> {
        self.rounds += 1;
        self.start_prover_if_due(run);
        let Some((prover, until)) = &mut self.prover else {
            let ascends = self.is_ascents_turn(run, ascent);
            return self.round(run, ascent, Some(relaxed).filter(|_| ascends), usize::from(ascends));
        };
        let beside = run.settings.backend == Backend::Highs && run.team.size() > 1;
        if !beside || self.rounds.is_multiple_of(ROUNDS_PER_LOOK) {
            prover.advance(run);
            run.sample_by_time(Phase::Backend);
        }
        if prover.solver.is_finished() || run.seconds() > *until {
            self.prover = None;
        }
        if beside { self.round(run, ascent, None, 1) } else { Ok(()) }
    }

    fn is_ascents_turn(&self, run: &Run, ascent: &Ascent) -> bool {
        let gap = run.record.cost() - ascent.coordinator.record();
        let period = match ascent.sweeps() < OPENING.0 && self.rounds < OPENING.1 {
            true => 1,
            false if ascent.recent_gain(MEMORY) > GAIN * gap => PERIODS.0,
            false => PERIODS.1,
        };
        // The first round is the searchers', so that even the shortest run has a solution.
        self.rounds > 1
            && run.settings.without != Some(Part::Prices)
            && self.rounds.is_multiple_of(if run.team.size() > 1 { period } else { 2 * period })
    }

    fn start_prover_if_due(&mut self, run: &Run) {
        let Some(&(from, length)) = TURNS.get(self.turns) else { return };
        let limit = run.settings.time_limit.map_or(600.0, |limit| limit.as_secs_f64().min(1e6));
        let stalled = self.rounds > 2 * self.last_gain + 50;
        // A run that has to repeat exactly cannot give turns by the clock.
        if self.prover.is_some()
            || !stalled
            || run.seconds() < from * limit
            || run.settings.max_iterations.is_some()
        {
            return;
        }
        self.turns += 1;
        let most = MOST_BINARIES[usize::from(run.settings.backend != Backend::Highs)];
        if self.family.binaries().is_some_and(|binaries| binaries <= most) {
            let settings = Settings { decompose: false, threads: 1, ..run.settings.clone() };
            let prover = Delegate::start(run, &*self.family, &settings).ok();
            self.prover = prover.map(|prover| (prover, run.seconds() + length * limit));
        }
    }

    /// One round, in which the first `resting` searchers leave their threads to others.
    fn round(
        &mut self,
        run: &mut Run,
        ascent: &mut Ascent,
        relaxed: Option<&mut Relaxed>,
        resting: usize,
    ) -> Result<(), Infeasible> {
        let multipliers = ascent.coordinator.best().to_vec();
        let incumbent = run.record.incumbent.as_ref().map(|best| best.values.clone());
        let guide =
            Guide { multipliers: &multipliers, incumbent: incumbent.as_deref(), cost: run.record.cost() };
        let (team, steps) = (run.team.clone(), self.steps.min(run.iterations_left().div_ceil(2)));
        let searchers = &mut self.searchers[resting..];
        let (ascended, found) = team.join(
            || relaxed.map_or(Ok(()), |relaxed| ascent.advance(run, relaxed, steps, &run.deadline.clone())),
            || team.map(searchers, |searcher| searcher.search(guide, ROUND)),
        );
        for values in found.iter().flatten() {
            run.offer(values, Phase::LocalSearch);
            self.last_gain = self.rounds;
        }
        if !found.is_empty() {
            run.count(found.len() as u64);
            run.sample(Phase::LocalSearch, |_, _| {});
        }
        ascended
    }
}
