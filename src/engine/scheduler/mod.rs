//! Whose turn it is: the coordination's, a heuristic's, the tree's or the back end's.
//!
//! The one that is furthest behind its share goes next, and each share follows from the rule in [`account`]. The
//! heuristics have one share together, which they divide by the same rule.

mod account;
mod entry;
#[cfg(test)]
mod tests;

pub use account::Prior;
pub use entry::{Entry, Findings};

use self::account::{Account, furthest_behind};
use super::{Context, Guide};

/// A part has gained if it closes this share of the gap. Where effort is counted in rounds, any better solution counts.
pub const LEAST_GAIN: f64 = 0.01;
/// A heuristic is spent after this many fruitless attempts.
pub const PATIENCE: u32 = 3;

/// What the parts can claim of the next round.
#[derive(Clone, Copy, Debug, Default)]
pub struct Claims {
    pub heuristics: Prior,
    pub coordination: Prior,
    pub tree: Prior,
    /// The back end's share, beside 1 for all the others together. It gets more as they are spent.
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

impl Turn {
    /// The number of the heuristic that takes part.
    pub fn heuristic(self) -> Option<usize> {
        match self {
            Self::Search(number) => Some(number),
            Self::Coordinate { beside } => beside,
            Self::Branch | Self::Backend => None,
        }
    }
}

/// What a round has cost and brought.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub effort: f64,
    /// The effort of an ordinary attempt. A fruitless one that took longer counts as several.
    pub usual_effort: f64,
    /// Whether it has markedly narrowed the gap, which is a heuristic's gain.
    pub has_gained: bool,
    /// Whether the coordination or the tree, if it had the round, is still getting on.
    pub is_getting_on: bool,
    /// Whether its heuristic is in the middle of an attempt, and needs the blocks to stay as they are.
    pub is_unfinished: bool,
}

#[derive(Default)]
pub struct Scheduler {
    pub entries: Vec<Entry>,
    heuristics: Account,
    coordination: Account,
    tree: Account,
    backend: Account,
    /// The heuristic that is in the middle of an attempt.
    unfinished: Option<usize>,
    pub rounds: u64,
    /// All effort so far, and what it was at the last gain.
    effort: f64,
    effort_at_gain: f64,
}

impl Scheduler {
    pub fn new(entries: Vec<Entry>) -> Self {
        Self { entries, ..Self::default() }
    }

    /// Together the heuristics count as fruitful as the best of those that are ready.
    fn next_heuristic(&mut self, guide: Guide<'_>) -> Option<usize> {
        let context = Context::new(guide, None);
        self.heuristics.fruitless = u32::MAX;
        let some_go_first = self
            .entries
            .iter()
            .any(|entry| entry.has_precedence && (guide.root.is_none() || entry.is_ready(&context)));
        furthest_behind(self.entries.iter_mut().map(|entry| {
            if (some_go_first && !entry.has_precedence) || !entry.is_ready(&context) {
                return (&mut entry.account, Prior::NONE);
            }
            self.heuristics.fruitless = self.heuristics.fruitless.min(entry.account.fruitless);
            (&mut entry.account, entry.prior)
        }))
    }

    pub fn next(&mut self, claims: Claims, guide: Guide<'_>) -> Turn {
        let heuristic = self.next_heuristic(guide);
        let fits_beside = |&number: &usize| claims.spare_threads && !self.entries[number].borrows_blocks();
        let coordinate = Turn::Coordinate { beside: heuristic.filter(fits_beside) };

        // The heuristics come first, so that even the shortest run has a solution.
        let turns = [heuristic.map_or(coordinate, Turn::Search), coordinate, Turn::Branch, Turn::Backend];
        let search = [
            (&mut self.heuristics, if heuristic.is_some() { claims.heuristics } else { Prior::NONE }),
            (&mut self.coordination, claims.coordination),
            (&mut self.tree, claims.tree),
        ];
        let of_search: f64 = search.iter().map(|(account, prior)| account.share_under(*prior)).sum();
        let backend = (&mut self.backend, Prior::steady(claims.backend * of_search.max(1.0)));
        let turn =
            furthest_behind(search.into_iter().chain([backend])).map_or(coordinate, |place| turns[place]);

        match self.unfinished {
            Some(number) if turn != Turn::Backend => Turn::Search(number),
            _ => turn,
        }
    }

    pub fn charge(&mut self, turn: Turn, round: Round) {
        self.rounds += 1;
        self.effort += round.effort;
        if round.has_gained {
            self.effort_at_gain = self.effort;
        }
        let account = match turn {
            Turn::Search(_) => None,
            Turn::Coordinate { .. } => Some(&mut self.coordination),
            Turn::Branch => Some(&mut self.tree),
            Turn::Backend => Some(&mut self.backend),
        };
        if let Some(account) = account {
            account.charge(round.effort);
            account.end_attempt(round.is_getting_on, 1);
        }
        if let Some(number) = turn.heuristic() {
            self.heuristics.charge(round.effort);
            self.entries[number].charge(round);
            self.unfinished = round.is_unfinished.then_some(number);
        }
    }

    /// Whether every heuristic that is ready has stopped gaining.
    pub fn are_spent(&self, guide: Guide<'_>) -> bool {
        let context = Context::new(guide, None);
        self.entries.iter().all(|entry| entry.account.fruitless >= PATIENCE || !entry.is_ready(&context))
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
