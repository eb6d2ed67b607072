//! Whose turn it is: the coordination's, a heuristic's, the tree's or the back end's.
//!
//! Each has a share, and the one that is furthest behind its share goes next. The heuristics have one share
//! together. Which of them pays differs from model to model, so each gets half as much after a fruitless attempt.

mod entry;
#[cfg(test)]
mod tests;

pub use entry::{Entry, Findings};

use super::{Context, Guide};

/// Shares of the effort. An infinite share takes every round.
#[derive(Clone, Copy, Debug, Default)]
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
    /// Whether it has markedly narrowed the gap.
    pub has_gained: bool,
    /// Whether its heuristic is in the middle of an attempt, and needs the blocks to stay as they are.
    pub is_unfinished: bool,
}

#[derive(Clone, Copy)]
struct Account {
    share: f64,
    /// The effort so far, divided by the share.
    used: f64,
}

/// The places of the accounts.
const HEURISTICS: usize = 0;
const COORDINATION: usize = 1;
const TREE: usize = 2;
const BACKEND: usize = 3;

pub struct Scheduler {
    pub entries: Vec<Entry>,
    accounts: [Account; 4],
    /// The heuristic that is in the middle of an attempt.
    unfinished: Option<usize>,
    pub rounds: u64,
    /// All effort so far, and what it was at the last gain.
    effort: f64,
    effort_at_gain: f64,
}

/// Takes what each has used and whether it is active, and returns the first active one that has used least. The others
/// are kept level with it, so that they do not save up turns.
fn furthest_behind<'a>(accounts: impl Iterator<Item = (&'a mut f64, bool)>) -> Option<usize> {
    let (mut used, is_active): (Vec<&mut f64>, Vec<bool>) = accounts.unzip();
    let next =
        (0..used.len()).filter(|&place| is_active[place]).min_by(|&a, &b| used[a].total_cmp(used[b]))?;
    let level = *used[next];
    for used in &mut used {
        **used = used.max(level);
    }
    Some(next)
}

impl Scheduler {
    pub fn new(entries: Vec<Entry>) -> Self {
        // The heuristics start, so that even the shortest run has a solution.
        let accounts = std::array::from_fn(|place| Account { share: 0.0, used: 1e-9 * place as f64 });
        Self { entries, accounts, unfinished: None, rounds: 0, effort: 0.0, effort_at_gain: 0.0 }
    }

    fn next_heuristic(&mut self, guide: Guide<'_>) -> Option<usize> {
        let context = Context::new(guide, None);
        furthest_behind(self.entries.iter_mut().map(|entry| {
            let is_ready = entry.is_ready(&context);
            (&mut entry.used, is_ready)
        }))
    }

    /// What was charged under a smaller share must not hold a part back once its share has grown.
    fn change_shares(&mut self, shares: [f64; 4]) {
        let active = self.accounts.iter().filter(|account| account.share > 0.0);
        let level = active.map(|account| account.used).fold(f64::INFINITY, f64::min);
        for (account, share) in self.accounts.iter_mut().zip(shares) {
            if account.share > 0.0 && share > account.share {
                account.used = level + (account.used - level) * account.share / share;
            }
            account.share = share;
        }
    }

    pub fn next(&mut self, shares: Shares, guide: Guide<'_>) -> Turn {
        let heuristic = self.next_heuristic(guide);
        let of_heuristics = if heuristic.is_some() { shares.heuristics } else { 0.0 };
        self.change_shares([of_heuristics, shares.coordination, shares.tree, shares.backend]);
        let part =
            furthest_behind(self.accounts.iter_mut().map(|Account { share, used }| (used, *share > 0.0)));

        if shares.backend.is_infinite() || part == Some(BACKEND) {
            return Turn::Backend;
        }
        if let Some(number) = self.unfinished.or(heuristic.filter(|_| part == Some(HEURISTICS))) {
            return Turn::Search(number);
        }
        if part == Some(TREE) {
            return Turn::Branch;
        }
        let fits_beside = |&number: &usize| shares.spare_threads && !self.entries[number].borrows_blocks();
        Turn::Coordinate { beside: heuristic.filter(fits_beside) }
    }

    pub fn charge(&mut self, turn: Turn, round: Round) {
        self.rounds += 1;
        self.effort += round.effort;
        if round.has_gained {
            self.effort_at_gain = self.effort;
        }
        let account = match turn {
            Turn::Search(_) => None,
            Turn::Coordinate { .. } => Some(&mut self.accounts[COORDINATION]),
            Turn::Branch => Some(&mut self.accounts[TREE]),
            Turn::Backend => Some(&mut self.accounts[BACKEND]),
        };
        if let Some(account) = account.filter(|account| account.share > 0.0) {
            account.used += round.effort / account.share;
        }
        if let Some(number) = turn.heuristic() {
            self.entries[number].charge(round);
            // An unfinished attempt goes on even without a share.
            let account = &mut self.accounts[HEURISTICS];
            account.used += round.effort / if account.share > 0.0 { account.share } else { 1.0 };
            self.unfinished = round.is_unfinished.then_some(number);
        }
    }

    /// Whether every heuristic that is ready has stopped gaining.
    pub fn are_spent(&self, guide: Guide<'_>) -> bool {
        let context = Context::new(guide, None);
        self.entries.iter().all(|entry| entry.is_spent() || !entry.is_ready(&context))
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
