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
    for rank in 1..link.ranks() {
        link.post(rank, &None::<Setup>);
    }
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
            run.begin_slice();
            run.condition(true);
            let decomposition = Decomposition { blocks: blocks.unwrap_or_default() };
            let (_, decomposed) = relax(&run, &decomposition, Customs::new(), &run.deadline.share(0.5))?;
            decomposed.relaxation
        }
    };
    // The blocks hold all that is needed from here on.
    run.model = Arc::default();
    run.original = Arc::default();
    let (member, _) = Member::new(relaxation.into_blocks());
    member.serve(link, shares_pool, &run.tally, &run.interrupt);
    Ok(())
}

impl Solver {
    /// Whether the blocks take so much longer than a message between two Web Workers that sharing them pays.
    #[doc(hidden)]
    pub fn is_worth_sharing(&self) -> bool {
        let Some(prepared) = &self.prepared else { return false };
        let relaxation = &prepared.blocks.relaxation;
        !relaxation.is_light() && relaxation.block_count() > 1 && relaxation.sweep_work() >= LEAST_SHARED_WORK
    }

    /// Shares the blocks with the other ranks, before the first [`advance`](Self::advance). They are dismissed by
    /// [`part`](Self::part), or when the solver is dropped.
    #[doc(hidden)]
    pub fn share(&mut self, link: Arc<dyn Link>) {
        let Self { run, prepared, .. } = self;
        run.ranks = link.ranks();
        let is_fit = |prepared: &mut Prepared| {
            !prepared.has_custom_parts && prepared.blocks.properties.is_worth_sending
        };
        let Some(local) = prepared.take_if(is_fit) else {
            let why = if prepared.is_some() {
                "The blocks are solved sooner than they are sent"
            } else {
                "The model is solved whole"
            };
            run.note(format!("{why}, so rank 0 works alone."));
            return dismiss(&*link);
        };
        let setup = Some(Setup {
            blocks: local.decomposition.as_ref().map(|decomposition| decomposition.blocks.clone()),
            shares_pool: local.blocks.properties.shares_pool,
        });
        for rank in 1..link.ranks() {
            link.post(rank, &setup);
        }
        let blocks = local.blocks.relaxation.into_blocks();
        let cluster =
            Cluster::new(blocks, link, run.tally.clone(), run.interrupt.clone(), run.is_repeatable());
        *prepared =
            Some(Prepared { blocks: Decomposed { relaxation: Box::new(cluster), ..local.blocks }, ..local });
    }

    /// Lets the other ranks go. The run must have ended.
    #[doc(hidden)]
    pub fn part(&mut self) {
        self.prepared = self.prepared.take().map(|shared| {
            let relaxation = Box::new(shared.blocks.relaxation.into_blocks());
            Prepared { blocks: Decomposed { relaxation, ..shared.blocks }, ..shared }
        });
    }
}
