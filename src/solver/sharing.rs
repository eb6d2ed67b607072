//! How HiGHS and the search share the threads: evenly, unless one of them has the better bound and the other gains nothing.

use crate::backend::{Grant, Usage};
use crate::engine::LEAST_GAIN;

/// What is left to the side that is behind, since it may still come up with something.
pub const TRAILING_SHARE: f64 = 0.15;
/// A side is gaining if it has narrowed the gap by this share in the later half of the run.
const GAINING: f64 = 0.1;

/// The incumbent's cost and a bound.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    pub cost: f64,
    pub bound: f64,
}

impl Standing {
    pub const UNKNOWN: Self = Self { cost: f64::INFINITY, bound: f64::NEG_INFINITY };

    fn gap(self) -> f64 {
        self.cost - self.bound
    }

    /// The share of the gap that has been closed since. Without a solution, the bound's size stands for the gap.
    fn gain_since(self, before: Self) -> f64 {
        let gain = if self.cost.is_finite() {
            1.0 - self.gap() / before.gap()
        } else {
            ((self.bound - before.bound) / self.bound.abs()).min(1.0)
        };
        if self.cost < before.cost || self.bound > before.bound { gain.max(0.0) } else { 0.0 }
    }

    /// Whether its bound closes most of the gap that the `rival` bound leaves.
    fn leads(self, rival: f64) -> bool {
        let margin = if self.cost.is_finite() { self.gap() } else { LEAST_GAIN * self.bound.abs() };
        self.bound - rival > margin
    }
}

/// When one side has narrowed the gap, and by what share.
#[derive(Default)]
pub struct Gains(Vec<(f64, f64)>);

impl Gains {
    pub fn record(&mut self, now: f64, before: Standing, after: Standing) {
        let gain = after.gain_since(before);
        if gain > 0.0 {
            self.0.push((now, gain));
        }
    }

    fn are_recent(&self, now: f64) -> bool {
        let recent = self.0.iter().rev().take_while(|&&(when, _)| 2.0 * when >= now);
        recent.map(|&(_, gain)| gain).sum::<f64>() >= GAINING
    }
}

#[derive(Default)]
pub struct Sharing {
    pub of_search: Gains,
    /// Measured by its own bound, which may be catching up.
    pub of_backend: Gains,
    /// Whether HiGHS is due a whole thread or more, and the seconds of one thread that it is owed since that changed.
    is_due_a_thread: bool,
    owed: f64,
    last_seen: Option<f64>,
    grant: Grant,
}

impl Sharing {
    /// How many of the `threads` HiGHS should have on average.
    pub fn due(&self, now: f64, threads: usize, standing: Standing, backend_bound: f64) -> f64 {
        let search_leads = standing.leads(backend_bound);
        let search_gains = self.of_search.are_recent(now);
        let all = threads as f64;
        match (search_leads, search_gains) {
            (true, true) if !self.of_backend.are_recent(now) => TRAILING_SHARE * all,
            (true, _) => all / 2.0,
            // The proof is likely to be its own, so on a single thread the search must not slow it by half.
            (false, true) => (all / 2.0).max(1.0 - 2.0 * TRAILING_SHARE),
            (false, false) => (1.0 - TRAILING_SHARE) * all,
        }
    }

    /// Alternates between the two grants around what is `due`. A stretch lasts for a few hundredths of the time so far.
    pub fn grant(&mut self, now: f64, threads: usize, due: f64, usage: Usage) -> Grant {
        let due = due.min(usage.at_most.threads(threads) as f64);
        let is_due_a_thread = due >= 1.0;
        let passed = now - self.last_seen.replace(now).unwrap_or(now);
        self.owed += passed * (due - usage.now.threads(threads) as f64);
        if std::mem::replace(&mut self.is_due_a_thread, is_due_a_thread) != is_due_a_thread {
            self.owed = 0.0;
        }
        let (less, more) = match is_due_a_thread {
            true => (Grant::OneThread, usage.at_most),
            false => (Grant::Paused, Grant::OneThread),
        };
        self.grant = match self.owed / (LEAST_GAIN * now) {
            1.0.. => more,
            ..-1.0 => less,
            _ => self.grant.clamp(less, more),
        };
        self.grant
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDE: Standing = Standing { cost: 100.0, bound: 50.0 };
    const NARROW: Standing = Standing { cost: 100.0, bound: 95.0 };

    #[test]
    fn threads_go_to_the_side_that_gains() {
        let mut sharing = Sharing::default();
        sharing.of_search.record(6.0, WIDE, NARROW);
        let due = |sharing: &Sharing, now, backend_bound| sharing.due(now, 2, NARROW, backend_bound);
        assert!(due(&sharing, 10.0, WIDE.bound) < 0.5, "the search leads and gains");
        assert_eq!([due(&sharing, 10.0, NARROW.bound), due(&sharing, 20.0, WIDE.bound)], [1.0, 1.0]);
        assert!(due(&sharing, 20.0, NARROW.bound) > 1.5, "the search does neither");

        sharing.of_backend.record(9.0, Standing { bound: 0.0, ..WIDE }, WIDE);
        assert_eq!(due(&sharing, 10.0, WIDE.bound), 1.0, "the back end is catching up");
    }

    #[test]
    fn grants_add_up_to_what_is_due_and_can_be_used() {
        let cases = [
            (1, 0.7, Grant::AllThreads, 0.7),
            (2, 0.3, Grant::AllThreads, 0.3),
            (8, 4.0, Grant::AllThreads, 4.0),
            (8, 4.0, Grant::OneThread, 1.0),
        ];
        for (threads, due, at_most, expected) in cases {
            let mut sharing = Sharing::default();
            let mut usage = Usage { now: Grant::OneThread, at_most };
            let mut used = 0;
            // It starts late, and is not charged for the time before.
            for tick in 201..=1200 {
                usage.now = sharing.grant(f64::from(tick), threads, due, usage);
                used += usage.now.threads(threads);
            }
            assert!((used as f64 / 1000.0 - expected).abs() < 0.03, "{threads} {due} {used}");
        }
    }
}
