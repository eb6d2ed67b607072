//! The one rule by which effort is shared: a part's share halves with each fruitless attempt after the first, and a
//! gain restores it. What the part then costs is charged against that share.

/// A part's share of the effort while it gains, and the least that fruitless attempts leave it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prior {
    pub gaining: f64,
    pub spent: f64,
}

impl Prior {
    /// For a part that cannot work now.
    pub const NONE: Self = Self::steady(0.0);
    /// For a part of which nothing is known. It is never given up, since new prices or solutions may revive it.
    pub const UNKNOWN: Self = Self { gaining: 1.0, spent: 1.0 / 32.0 };

    /// For a share that does not depend on gains.
    pub const fn steady(share: f64) -> Self {
        Self { gaining: share, spent: share }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Account {
    /// Its attempts since the last gain.
    pub fruitless: u32,
    share: f64,
    /// The effort so far, divided by the share.
    used: f64,
}

impl Account {
    pub fn share_under(&self, prior: Prior) -> f64 {
        let halvings = self.fruitless.saturating_sub(1);
        (prior.gaining * 0.5f64.powf(f64::from(halvings))).max(prior.spent)
    }

    /// It counts as so many `attempts` if it was fruitless.
    pub fn end_attempt(&mut self, has_gained: bool, attempts: u32) {
        self.fruitless = if has_gained { 0 } else { self.fruitless.saturating_add(attempts) };
    }

    /// An unfinished attempt goes on even without a share, and is then charged as if it had a whole one.
    pub fn charge(&mut self, effort: f64) {
        self.used += effort / if self.share > 0.0 { self.share } else { 1.0 };
    }
}

/// Gives the accounts their shares, and returns the place of the first that is furthest behind its share.
pub fn furthest_behind<'a>(claims: impl Iterator<Item = (&'a mut Account, Prior)>) -> Option<usize> {
    let (mut accounts, priors): (Vec<&mut Account>, Vec<Prior>) = claims.unzip();

    // What was charged under a smaller share must not hold a part back once its share has grown.
    let active = accounts.iter().filter(|account| account.share > 0.0);
    let level = active.map(|account| account.used).fold(f64::INFINITY, f64::min);
    for (account, prior) in accounts.iter_mut().zip(priors) {
        let share = account.share_under(prior);
        if account.share > 0.0 && share > account.share {
            account.used = level + (account.used - level) * account.share / share;
        }
        account.share = share;
    }

    let active = (0..accounts.len()).filter(|&place| accounts[place].share > 0.0);
    let next = active.min_by(|&a, &b| accounts[a].used.total_cmp(&accounts[b].used))?;

    // A part without a share saves up no turns.
    let level = accounts[next].used;
    for account in &mut accounts {
        account.used = account.used.max(level);
    }
    Some(next)
}
