//! Whose turn it is: the coordination's, a heuristic's, the tree's or the back end's.
//!
//! Each has a share, and the one that is furthest behind its share goes next. The heuristics have one share
//! together. Which of them pays differs from model to model, so each gets half as much after a fruitless attempt.

use super::heuristic::{BoundingSearch, Guide, Report};
use super::relaxation::Decomposed;
use super::{Context, Heuristic, Phase};
use crate::work::Team;

/// A heuristic is spent after this many fruitless attempts, and its share stops halving after that many.
const PATIENCE: u32 = 3;
const MOST_HALVINGS: u32 = 5;

enum Searcher {
    /// A copy for each thread.
    OnEachThread(Vec<Box<dyn Heuristic>>),
    WithBlocks(Box<dyn Heuristic>),
    Bounding(Box<dyn BoundingSearch>),
}

/// What came of an entry's round.
#[derive(Default)]
pub struct Findings {
    /// One for each thread.
    pub reports: Vec<Report>,
    pub bound: Option<f64>,
}

/// A heuristic with its account.
pub struct Entry {
    pub phase: Phase,
    searcher: Searcher,
    used: f64,
    failures: u32,
    was_tried: bool,
    /// Whether the attempt under way has gained.
    has_gained: bool,
}

impl Entry {
    fn new(phase: Phase, searcher: Searcher) -> Self {
        Self { phase, searcher, used: 0.0, failures: 0, was_tried: false, has_gained: false }
    }

    pub fn on_each_thread(phase: Phase, copies: Vec<Box<dyn Heuristic>>) -> Self {
        Self::new(phase, Searcher::OnEachThread(copies))
    }

    pub fn with_blocks(phase: Phase, heuristic: Box<dyn Heuristic>) -> Self {
        Self::new(phase, Searcher::WithBlocks(heuristic))
    }

    pub fn bounding(phase: Phase, search: Box<dyn BoundingSearch>) -> Self {
        Self::new(phase, Searcher::Bounding(search))
    }

    fn borrows_blocks(&self) -> bool {
        !matches!(self.searcher, Searcher::OnEachThread(_))
    }

    fn is_ready(&self, context: &Context<'_>) -> bool {
        match &self.searcher {
            Searcher::OnEachThread(copies) => copies[0].is_ready(context),
            Searcher::WithBlocks(heuristic) => heuristic.is_ready(context),
            Searcher::Bounding(search) => search.is_ready(context),
        }
    }

    /// One round on `threads` of the team's threads.
    pub fn search(
        &mut self,
        guide: Guide<'_>,
        blocks: Option<&mut Decomposed>,
        team: &Team,
        threads: usize,
    ) -> Findings {
        let mut context = Context::new(guide, blocks);
        match &mut self.searcher {
            Searcher::OnEachThread(copies) => {
                let resting = copies.len().saturating_sub(threads);
                let reports = team.map(&mut copies[resting..], |copy| {
                    let mut context = Context::new(guide, None);
                    copy.search(&mut context);
                    context.report
                });
                Findings { reports, bound: None }
            }
            Searcher::WithBlocks(heuristic) => {
                heuristic.search(&mut context);
                Findings { reports: vec![context.report], bound: None }
            }
            Searcher::Bounding(search) => {
                let bound = search.search(&mut context);
                Findings { reports: vec![context.report], bound }
            }
        }
    }
}

/// Shares of the effort. An infinite share takes every round.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    pub heuristics: f64,
    pub coordination: f64,
    pub tree: f64,
    pub backend: f64,
    /// Whether the coordination leaves threads idle, which a heuristic can then have.
    pub spare_threads: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Coordinate { beside: Option<usize> },
    Search(usize),
    Branch,
    Backend,
}

pub struct Scheduler {
    pub entries: Vec<Entry>,
    /// The effort of the heuristics, the coordination, the tree and the back end, each divided by its share.
    used: [f64; 4],
    shares: [f64; 4],
    unfinished: Option<usize>,
    pub rounds: u64,
    /// All effort so far, and what it was at the last gain.
    effort: f64,
    effort_at_gain: f64,
}

/// The first of those `active` that has used least. The others are kept level, so that they do not save up turns.
fn furthest_behind<'a>(accounts: impl Iterator<Item = (&'a mut f64, bool)>) -> Option<usize> {
    let mut accounts: Vec<_> = accounts.collect();
    let active = (0..accounts.len()).filter(|&number| accounts[number].1);
    let next = active.min_by(|&a, &b| accounts[a].0.total_cmp(accounts[b].0))?;
    let now = *accounts[next].0;
    accounts.iter_mut().for_each(|(used, _)| **used = used.max(now));
    Some(next)
}

impl Scheduler {
    pub fn new(entries: Vec<Entry>) -> Self {
        // The heuristics start, so that even the shortest run has a solution.
        Self {
            entries,
            used: [0.0, 1e-9, 2e-9, 3e-9],
            shares: [0.0; 4],
            unfinished: None,
            rounds: 0,
            effort: 0.0,
            effort_at_gain: 0.0,
        }
    }

    pub fn next(&mut self, shares: Shares, guide: Guide<'_>) -> Turn {
        let context = Context::new(guide, None);
        let accounts = self.entries.iter_mut().map(|entry| {
            let is_ready = entry.is_ready(&context);
            (&mut entry.used, is_ready)
        });
        let heuristic = furthest_behind(accounts);
        let new = [
            shares.heuristics * f64::from(heuristic.is_some()),
            shares.coordination,
            shares.tree,
            shares.backend,
        ];
        // What was charged under a smaller share must not hold a part back once its share has grown.
        let now = (0..4)
            .filter(|&part| self.shares[part] > 0.0)
            .map(|part| self.used[part])
            .fold(f64::INFINITY, f64::min);
        for part in (0..4).filter(|&part| self.shares[part] > 0.0 && new[part] > self.shares[part]) {
            self.used[part] = now + (self.used[part] - now) * self.shares[part] / new[part];
        }
        self.shares = new;
        let part = furthest_behind(self.used.iter_mut().zip(new.map(|share| share > 0.0)));
        match (part, self.unfinished.or(heuristic)) {
            _ if shares.backend.is_infinite() => Turn::Backend,
            (Some(3), _) => Turn::Backend,
            (_, Some(number)) if part == Some(0) || self.unfinished.is_some() => Turn::Search(number),
            (Some(2), _) => Turn::Branch,
            (_, heuristic) => {
                let fits = |&number: &usize| shares.spare_threads && !self.entries[number].borrows_blocks();
                Turn::Coordinate { beside: heuristic.filter(fits) }
            }
        }
    }

    /// Books a round. `gained` says whether it markedly lowered the cost.
    pub fn charge(&mut self, turn: Turn, effort: f64, gained: bool, unfinished: bool) {
        self.rounds += 1;
        self.effort += effort;
        if gained {
            self.effort_at_gain = self.effort;
        }
        let (part, heuristic) = match turn {
            Turn::Search(number) => (None, Some(number)),
            Turn::Coordinate { beside } => (Some(1), beside),
            Turn::Branch => (Some(2), None),
            Turn::Backend => (Some(3), None),
        };
        part.into_iter()
            .filter(|&part| self.shares[part] > 0.0)
            .for_each(|part| self.used[part] += effort / self.shares[part]);
        let Some(number) = heuristic else { return };
        let entry = &mut self.entries[number];
        entry.has_gained |= gained;
        if !unfinished {
            entry.was_tried = true;
            entry.failures =
                if std::mem::take(&mut entry.has_gained) { 0 } else { entry.failures.saturating_add(1) };
        }
        entry.used += effort * f64::from(1 << entry.failures.saturating_sub(1).min(MOST_HALVINGS));
        self.used[0] += effort / if self.shares[0] > 0.0 { self.shares[0] } else { 1.0 };
        self.unfinished = unfinished.then_some(number);
    }

    /// Whether every heuristic that is ready has stopped gaining.
    pub fn are_spent(&self, guide: Guide<'_>) -> bool {
        let context = Context::new(guide, None);
        self.entries.iter().all(|entry| entry.failures >= PATIENCE || !entry.is_ready(&context))
    }

    /// Whether a heuristic that is ready has not yet finished an attempt.
    pub fn has_untried(&self, guide: Guide<'_>) -> bool {
        let context = Context::new(guide, None);
        self.entries.iter().any(|entry| !entry.was_tried && entry.is_ready(&context))
    }

    /// Whether the last gain lies in the first half of the effort, by at least `margin`.
    pub fn has_stalled(&self, margin: f64) -> bool {
        self.effort > 2.0 * self.effort_at_gain + margin
    }
}
