//! A run on several ranks. Each has read the problem, and makes the same blocks. Rank 0 then hands them out.

use std::sync::Arc;

use super::Solver;
use super::prepare::{Prepared, policy, relax};
use crate::engine::relaxation::cluster::{Cluster, Link, Member, Setup};
use crate::engine::relaxation::{Customs, Decomposed};
use crate::engine::{Problem, Run, Settings, SolveError};
use crate::model::Decomposition;
use crate::work::Interrupt;

/// The work of a sweep, in about nanoseconds.
const LEAST_SHARED_WORK: u64 = 150_000;

/// Tells the other ranks that there is nothing for them to do.
pub fn dismiss(link: &(dyn Link + 'static)) {
    (1..link.ranks()).for_each(|rank| link.post(rank, &None::<Setup>));
}

/// What a rank other than 0 does, from start to end. It needs the problem and the settings that rank 0 has.
pub fn serve(
    link: &(dyn Link + 'static),
    problem: Problem,
    settings: &Settings,
    interrupt: Interrupt,
) -> Result<(), SolveError> {
    let mut run = Run::new(problem.model, settings.clone(), interrupt);
    let Some(Setup { blocks, shares_pool }) = link.wait(|| link.fetch::<Option<Setup>>(0)) else {
        return Ok(());
    };
    let relaxation = match problem.family {
        Some(family) => family.relax(policy(&run), &run.team).relaxation,
        None => {
            run.condition(true);
            relax(&run, &Decomposition { blocks: blocks.unwrap_or_default() }, Customs::new())?.1.relaxation
        }
    };
    (run.model, run.original) = Default::default();
    Member::new(relaxation.into_blocks()).0.serve(link, shares_pool, &run.tally, &run.interrupt);
    Ok(())
}

impl Solver {
    /// Whether the blocks take so much longer than a message between two Web Workers that sharing them pays.
    #[doc(hidden)]
    pub fn is_worth_sharing(&self) -> bool {
        self.prepared.as_ref().map(|own| &own.blocks.relaxation).is_some_and(|own| {
            !own.is_light() && own.block_count() > 1 && own.sweep_work() >= LEAST_SHARED_WORK
        })
    }

    /// Shares the blocks with the other ranks, before the first [`advance`](Self::advance). They are dismissed by
    /// [`part`](Self::part), or when the solver is dropped.
    #[doc(hidden)]
    pub fn share(&mut self, link: Arc<dyn Link>) {
        let Self { run, prepared, .. } = self;
        run.ranks = link.ranks();
        let is_fit = |own: &mut Prepared| !own.has_custom_parts && own.blocks.tuning.is_worth_sending;
        let Some(own) = prepared.take_if(is_fit) else {
            let why = if prepared.is_some() {
                "The blocks are solved sooner than they are sent"
            } else {
                "The model is solved whole"
            };
            run.note(format!("{why}, so rank 0 works alone."));
            return dismiss(&*link);
        };
        let shares_pool = own.blocks.tuning.shares_pool;
        let setup =
            Some(Setup { blocks: own.decomposition.as_ref().map(|own| own.blocks.clone()), shares_pool });
        (1..link.ranks()).for_each(|rank| link.post(rank, &setup));
        let blocks = own.blocks.relaxation.into_blocks();
        let cluster =
            Cluster::new(blocks, link, run.tally.clone(), run.interrupt.clone(), run.is_repeatable());
        *prepared =
            Some(Prepared { blocks: Decomposed { relaxation: Box::new(cluster), ..own.blocks }, ..own });
    }

    /// Lets the other ranks go. The run must have ended.
    #[doc(hidden)]
    pub fn part(&mut self) {
        self.prepared = self.prepared.take().map(|own| {
            let relaxation = Box::new(own.blocks.relaxation.into_blocks());
            Prepared { blocks: Decomposed { relaxation, ..own.blocks }, ..own }
        });
    }
}
