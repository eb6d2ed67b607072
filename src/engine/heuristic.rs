//! The [`Heuristic`] seam.

use std::fmt;

use super::fixing::Root;
use super::relaxation::Decomposed;
use super::{LpSolution, Phase};
use crate::work::Deadline;

/// The work of one round of the main loop for each thread, in units of about a nanosecond.
pub const ROUND: u64 = 4_000_000;
/// The most work for a step that cannot look at the clock, so that it does not overrun a time limit.
pub const LONGEST_PASS: u64 = 120_000_000;

/// Looks for solutions. The solver calls it again and again, and more often while it pays.
pub trait Heuristic: Send {
    /// Searches for a few milliseconds, and gives what it finds to [`Context::offer`].
    fn search(&mut self, context: &mut Context<'_>);

    /// Whether a search makes sense now. One that improves the incumbent waits for there to be one.
    #[expect(unused_variables)]
    fn is_ready(&self, context: &Context<'_>) -> bool {
        true
    }
}

/// Takes turns with the heuristics, and unlike them proves bounds.
pub trait BoundingSearch: Send {
    /// Searches for a few milliseconds. Returns a bound on the cost that holds to a back end's tolerance, if it has one.
    fn search(&mut self, context: &mut Context<'_>) -> Option<f64>;

    fn is_ready(&self, context: &Context<'_>) -> bool;
}

/// What all heuristics of a round are told. Costs are to be minimised.
#[derive(Clone, Copy)]
pub struct Guide<'a> {
    /// The best multipliers, and what turns those of the coupling rows into the model's.
    pub multipliers: &'a [f64],
    pub factors: &'a [f64],
    pub columns: usize,
    pub incumbent: Option<&'a [f64]>,
    /// The incumbent's cost, and the most that a solution worth finding may cost.
    pub cost: f64,
    pub cutoff: f64,
    /// What has been proved.
    pub bound: f64,
    /// What fixing has left. There is none while the first prices are being raised.
    pub root: Option<&'a Root>,
    pub lp: Option<&'a LpSolution>,
    /// Whether blocks need LPs. The prices then take too long to be waited for.
    pub has_costly_sweeps: bool,
    pub sweeps: usize,
    /// The most updates of the multipliers that it may make.
    pub iterations: u64,
    pub deadline: &'a Deadline,
    /// Whether the run has to repeat exactly, so that nothing may depend on the clock.
    pub repeatable: bool,
    /// A call to a back end gets its share of at most these seconds, even if more are left.
    pub horizon: f64,
}

/// What came of one search.
#[derive(Debug, Default)]
pub struct Report {
    /// Unchecked, each with the part that found it if that is not the heuristic itself.
    pub found: Vec<(Vec<f64>, Option<Phase>)>,
    pub iterations: u64,
    pub penalty: Option<f64>,
    /// Whether it has come nearer to a first solution, which counts as a gain.
    pub has_progressed: bool,
    /// Whether it is in the middle of an attempt, and needs the blocks to stay as they are.
    pub unfinished: bool,
}

/// What a [`Heuristic`] knows of the run, and where it puts its solutions.
pub struct Context<'a> {
    pub(crate) guide: Guide<'a>,
    /// Lent only to a heuristic that has the round to itself.
    pub(crate) blocks: Option<&'a mut Decomposed>,
    pub(crate) report: Report,
}

impl<'a> Context<'a> {
    pub(crate) fn new(guide: Guide<'a>, blocks: Option<&'a mut Decomposed>) -> Self {
        Self { guide, blocks, report: Report::default() }
    }

    /// The best multipliers so far, as in [`Outcome::multipliers`](crate::Outcome::multipliers).
    pub fn multipliers(&self) -> Vec<f64> {
        self.guide
            .multipliers
            .iter()
            .zip(self.guide.factors)
            .map(|(multiplier, factor)| multiplier * factor)
            .collect()
    }

    /// The blocks' latest solutions, with one value per column of the model. They may violate coupling rows.
    pub fn block_solutions(&self) -> Option<Vec<f64>> {
        self.blocks.as_ref()?.values(self.guide.columns)
    }

    /// The values of the best solution so far.
    pub fn incumbent(&self) -> Option<&[f64]> {
        self.guide.incumbent
    }

    /// Hands in one value per column. The solver checks them, and keeps them if they are the best solution yet.
    pub fn offer(&mut self, values: Vec<f64>) {
        self.report.found.push((values, None));
    }

    /// Whether time is up.
    pub fn should_stop(&self) -> bool {
        self.guide.deadline.has_passed()
    }

    /// A deadline for one call to a back end, after `share` of the time left.
    pub(crate) fn deadline(&self, share: f64) -> Deadline {
        self.guide.deadline.share_within(share, self.guide.horizon)
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context").finish_non_exhaustive()
    }
}
