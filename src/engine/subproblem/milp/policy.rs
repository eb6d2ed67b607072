//! How general blocks are to be solved, and the count of how they were.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use crate::backend::Backend;
use crate::model::KnownOptimum;

/// How blocks are solved between two bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Subsolver {
    /// Fast oracles where they fit. Other blocks try their earlier solutions, then their LP, and then a short search.
    #[default]
    Auto,
    /// Branch-and-cut goes on past its first improvement, with no crude attempt. Fast oracles work as in `Auto`.
    Exact,
    /// The LP relaxation and its roundings, and branch-and-cut only if they fail, until its first improvement.
    Crude,
    /// As `Crude`, but with no branch-and-cut. Bounds are then those of the blocks' LP relaxations.
    CrudeOnly,
}

/// How often each means was the last one needed for a block that has no fast oracle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Subsolves {
    /// An earlier solution of the block was good enough.
    pub remembered: u64,
    /// The LP relaxation or one of its roundings settled it.
    pub crude: u64,
    /// Branch-and-cut was called in a step.
    pub branch_and_cut: u64,
    /// The block was solved for a bound.
    pub for_bounds: u64,
    /// No means worked, and the block kept its solution.
    pub failed: u64,
}

/// [`Subsolves`] as the blocks count them, on any thread.
#[derive(Debug, Default)]
pub struct Tally {
    /// One for each of the [`Means`].
    counters: [AtomicU64; 5],
}

#[derive(Clone, Copy)]
pub enum Means {
    Remembered,
    Crude,
    BranchAndCut,
    ForBounds,
    Failed,
}

impl Tally {
    pub fn count(&self, means: Means) {
        self.counters[means as usize].fetch_add(1, Ordering::Relaxed);
    }

    fn each(&self, read: impl Fn(&AtomicU64) -> u64) -> Subsolves {
        let [remembered, crude, branch_and_cut, for_bounds, failed] = self.counters.each_ref().map(read);
        Subsolves { remembered, crude, branch_and_cut, for_bounds, failed }
    }

    pub fn read(&self) -> Subsolves {
        self.each(|counter| counter.load(Ordering::Relaxed))
    }

    /// Reads the counts, and starts again from 0.
    pub fn take(&self) -> Subsolves {
        self.each(|counter| counter.swap(0, Ordering::Relaxed))
    }

    pub fn add(&self, Subsolves { remembered, crude, branch_and_cut, for_bounds, failed }: Subsolves) {
        for (counter, count) in
            self.counters.iter().zip([remembered, crude, branch_and_cut, for_bounds, failed])
        {
            counter.fetch_add(count, Ordering::Relaxed);
        }
    }
}

/// What all MILP subproblems of a run share.
#[derive(Clone, Debug)]
pub struct Policy {
    pub backend: Backend,
    pub subsolver: Subsolver,
    /// How far a column goes toward an infinite bound when that pays.
    pub far: f64,
    pub tally: Arc<Tally>,
    /// Whether the method has a penalty in every step, which blocks that are solved together would not see.
    pub penalises: bool,
    /// Whether switched knapsacks may be solved together, under a row over their switches.
    pub joins_switches: bool,
    /// Whether the priced rows may be rounded, and whether they may be rescaled.
    pub rounds_rows: bool,
    pub rescales_rows: bool,
    pub known: Option<Arc<KnownOptimum>>,
}

#[cfg(test)]
impl Policy {
    pub fn plain(backend: Backend, subsolver: Subsolver) -> Self {
        Self {
            backend,
            subsolver,
            far: 100.0,
            tally: Arc::default(),
            penalises: false,
            joins_switches: true,
            rounds_rows: true,
            rescales_rows: true,
            known: None,
        }
    }
}
