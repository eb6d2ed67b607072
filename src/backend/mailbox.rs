//! What a long solve and the thread that watches it pass to each other: solutions, bounds, and the right to threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::solve::Caution;

#[derive(Debug, Default)]
pub struct Mailbox(Mutex<Letters>);

#[derive(Debug, Default)]
pub struct Letters {
    pub found: Option<Vec<f64>>,
    /// The back end's own bound, which [`Caution`] makes a proved one, and one that is proved already.
    pub raw_bound: Option<f64>,
    pub bound: Option<f64>,
    pub caution: Caution,
    pub suggestion: Option<Vec<f64>>,
    /// What the solve may use, and what it has last heard of that. It listens only between its LPs or its pivots.
    #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
    pub granted: Grant,
    #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
    pub heard: Grant,
    /// Whether it has left the root, before which it has no use for a second thread.
    #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
    pub is_branching: bool,
}

/// The threads that a search with threads of its own may use. HiGHS knows nothing between one and all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grant {
    Paused,
    #[default]
    OneThread,
    AllThreads,
}

impl Grant {
    /// How many of `all` threads it stands for.
    pub fn threads(self, all: usize) -> usize {
        match self {
            Self::Paused => 0,
            Self::OneThread => 1,
            Self::AllThreads => all,
        }
    }
}

impl Mailbox {
    pub fn open(&self) -> MutexGuard<'_, Letters> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hears the grant, and sleeps while that is a pause.
    #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
    pub fn wait_for_threads(&self, deadline: &crate::work::Deadline) -> Grant {
        loop {
            let mut letters = self.open();
            letters.heard = letters.granted;
            if letters.heard != Grant::Paused || deadline.has_passed() {
                return letters.heard;
            }
            drop(letters);
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    }
}
