//! The back end on the whole model, as the main loop sees it, and what a structure says of when it should start.

use super::fixing::Root;
use super::relaxation::Decomposed;
use super::run::Run;
use crate::work::Deadline;

/// When the back end gets the whole model.
#[derive(Clone, Copy, Debug)]
pub enum Takeover {
    Never,
    /// Once, for the rest of the run. It starts sooner if the search has done what it can.
    Final(Wait),
    /// In turns of limited length, if the family's MILP is small.
    Turns {
        /// Whether there is no tree, so that nothing else can prove an optimum.
        is_only_proof: bool,
    },
}

impl Takeover {
    /// Whether a back end that can have a thread to itself starts before the search.
    pub fn is_at_once(self) -> bool {
        matches!(self, Self::Final(Wait::WhileGapHalves { .. }))
    }
}

/// How long the back end waits. A number of entries stands for about what its root takes on a model of so many.
#[derive(Clone, Copy, Debug)]
pub enum Wait {
    /// Not at all, if it can have a thread to itself. Otherwise it waits anew each time that the gap has halved.
    WhileGapHalves {
        entries: f64,
    },
    FromStart {
        entries: f64,
    },
    ShareOfTimeLimit(f64),
    UntilSpent,
}

/// How far the search that uses the blocks has got.
#[derive(Clone, Copy)]
pub struct SearchState {
    /// No part of it gains any more.
    pub spent: bool,
    /// The incumbent and the bound are long unchanged.
    pub stalled: bool,
    /// It has used its half of the iterations.
    pub had_its_half: bool,
    /// The run would end but for the back end.
    pub over: bool,
}

pub trait Race: Send {
    /// Whether the back end has a turn left that has not begun.
    fn is_waiting(&self) -> bool;

    /// Whether it has had all its turns.
    fn is_over(&self) -> bool;

    fn start_if_due(&mut self, run: &mut Run, root: Option<&Root>, search: SearchState);

    /// Gives the back end the newer fixings, if they are worth losing its work for.
    fn renew(&mut self, run: &mut Run, root: &Root);

    /// Takes the news of a back end that has threads of its own, and divides the threads between it and the search.
    /// Returns the round's deadline, which also passes if the back end ends.
    fn exchange(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Deadline;

    /// Its share of the main thread, beside 1 for all of the search. An infinite one takes every round.
    fn share(&self, run: &Run) -> f64;

    /// Gives it a round of the main thread.
    fn work(&mut self, run: &mut Run);
}
