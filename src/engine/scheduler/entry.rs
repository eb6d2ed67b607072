//! A heuristic as the scheduler holds it.

use super::account::{Account, Prior};
use super::{PATIENCE, Round};
use crate::engine::heuristic::Report;
use crate::engine::relaxation::Decomposed;
use crate::engine::{BoundingSearch, Context, Guide, Heuristic, Phase};
use crate::work::Team;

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
    /// Whether the others wait until it is spent for the first time.
    pub has_precedence: bool,
    /// Among the heuristics.
    pub prior: Prior,
    searcher: Searcher,
    pub(super) account: Account,
    pub(super) was_tried: bool,
    /// Whether the attempt under way has gained, and its effort so far.
    has_gained: bool,
    effort: f64,
}

impl Entry {
    fn new(phase: Phase, searcher: Searcher) -> Self {
        Self {
            phase,
            has_precedence: false,
            prior: Prior::UNKNOWN,
            searcher,
            account: Account::default(),
            was_tried: false,
            has_gained: false,
            effort: 0.0,
        }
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

    pub(super) fn borrows_blocks(&self) -> bool {
        !matches!(self.searcher, Searcher::OnEachThread(_))
    }

    pub(super) fn is_ready(&self, context: &Context<'_>) -> bool {
        match &self.searcher {
            Searcher::OnEachThread(copies) => copies.last().is_some_and(|copy| copy.is_ready(context)),
            Searcher::WithBlocks(heuristic) => heuristic.is_ready(context),
            Searcher::Bounding(search) => search.is_ready(context),
        }
    }

    pub(super) fn charge(&mut self, round: Round) {
        self.account.charge(round.effort);
        self.has_gained |= round.has_gained;
        self.effort += round.effort;
        if !round.is_unfinished {
            let attempts = (std::mem::take(&mut self.effort) / round.usual_effort).ceil().max(1.0);
            // Once all are spent on a model of no known kind, past gains are all that there is to go by. Any first attempt
            // may gain.
            if self.has_gained && self.was_tried && round.usual_effort.is_finite() {
                let Prior { gaining, spent } = self.prior;
                self.prior.spent = (spent + Prior::UNKNOWN.spent).min(gaining);
            }
            self.was_tried = true;
            self.account.end_attempt(std::mem::take(&mut self.has_gained), attempts as u32);
            self.has_precedence &= self.account.fruitless < PATIENCE;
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
