//! Which search a run is in.

use super::Phase;
use super::ascent::Ascent;
use super::delegate::Delegate;
use super::family_search::FamilySearch;
use super::general_search::GeneralSearch;
use super::handover::Handover;
use super::packing_search::PackingSearch;
use super::prepare::Blocks;
use super::run::Run;
use super::tactics::Tactics;
use crate::backend::{Ending, Task};
use crate::oracle::Infeasible;

/// The mean number of entries in blocks that are first tried without prices.
const TINY_BLOCK_ENTRIES: usize = 200;

pub enum Stage {
    Fresh,
    PricesOnly(Ascent),
    Packing(Ascent, Box<PackingSearch>),
    General(Ascent, Box<GeneralSearch>),
    Family(Ascent, Box<FamilySearch>),
    Whole(Handover),
    /// A family's MILP is solved in place of the family, as the settings ask.
    Delegated(Delegate),
    Exhausted,
}

impl Stage {
    pub fn ascent(&self) -> Option<&Ascent> {
        match self {
            Self::PricesOnly(ascent)
            | Self::Packing(ascent, _)
            | Self::General(ascent, _)
            | Self::Family(ascent, _) => Some(ascent),
            Self::Fresh | Self::Whole(_) | Self::Delegated(_) | Self::Exhausted => None,
        }
    }

    fn whole(run: &mut Run, why: &str) -> Self {
        run.note(format!("{why}, so {} solves the model whole.", run.settings.backend.name()));
        Self::Whole(Handover::start(run))
    }

    fn open(run: &mut Run, Blocks { layout, relaxed, family }: &mut Blocks) -> Result<Self, Infeasible> {
        let (mut duals, mut lp_bound) = (None, f64::NEG_INFINITY);
        let general = relaxed.form.is_none() && family.is_none() && !run.settings.prices_only;
        let many = relaxed.relaxation.blocks.len() >= 10 || run.settings.prices_only;
        // Many tiny blocks are solved sooner than the whole model's LP, and on all threads.
        let tiny = many && run.model.matrix.values.len() <= TINY_BLOCK_ENTRIES * layout.block_count();
        let unpriced = run.warm.is_empty() && run.settings.parameters.first_multipliers.is_none();
        let trial = run.piece_of(&run.deadline, 0.05);
        if general && !(tiny && unpriced && relaxed.relaxation.needs_no_prices(&trial)?) {
            let task = Task { relaxed: true, ..Task::until(&run.piece_of(&run.deadline, 0.1)) };
            let reply = run.settings.backend.solve(&run.model.minimised(), &task);
            if matches!(reply.ending, Ending::Infeasible | Ending::Unbounded) {
                return Ok(Self::whole(run, "The LP relaxation has no optimum"));
            }
            lp_bound = reply.bound;
            duals = reply.duals.map(|duals| layout.coupling_rows.iter().map(|&row| duals[row]).collect());
        }
        // With few blocks the first solve is nearly the whole model's, and should not take the back end's time.
        let ascent =
            Ascent::new(run, relaxed, duals, &run.piece_of(&run.deadline, if many { 0.8 } else { 0.1 }))?;
        run.record.raise_warily(lp_bound, Phase::Backend);
        Ok(match (relaxed.form.clone(), family.clone()) {
            _ if !ascent.coordinator.record().is_finite() && run.settings.prices_only => Self::Exhausted,
            _ if !ascent.coordinator.record().is_finite() => {
                Self::whole(run, "A block failed or ran out of time")
            }
            // The searches copy the model, which a run that is over need not pay for.
            _ if run.settings.prices_only || run.due_stop().is_some() => Self::PricesOnly(ascent),
            (Some(form), _) => Self::Packing(ascent, Box::new(PackingSearch::new(run, form))),
            (None, Some(family)) => {
                let search = FamilySearch::new(run, family, relaxed, &ascent);
                Self::Family(ascent, Box::new(search))
            }
            (None, None) => {
                let search = GeneralSearch::new(Tactics::new(run, relaxed, layout, &ascent));
                Self::General(ascent, Box::new(search))
            }
        })
    }

    /// Does one piece of work.
    pub fn advance(&mut self, run: &mut Run, blocks: Option<&mut Blocks>) {
        let result = match (&mut *self, blocks) {
            (Self::Whole(handover), _) if handover.has_ended() => return *self = Self::Exhausted,
            (Self::Whole(handover), _) => return handover.advance(run, true),
            (Self::Delegated(delegate), _) if delegate.solver.is_finished() => {
                return *self = Self::Exhausted;
            }
            (Self::Delegated(delegate), _) => return delegate.lead(run),
            (Self::Exhausted, _) => return,
            (_, None) => return *self = Self::Whole(Handover::start(run)),
            (Self::Fresh, Some(blocks)) => Self::open(run, blocks).map(|stage| *self = stage),
            (Self::PricesOnly(ascent), Some(blocks)) => {
                ascent.advance(run, &mut blocks.relaxed, 1, &run.deadline.clone())
            }
            (Self::Packing(ascent, search), Some(blocks)) => search.advance(run, ascent, &mut blocks.relaxed),
            (Self::Family(ascent, search), Some(blocks)) => search.advance(run, ascent, &mut blocks.relaxed),
            (Self::General(ascent, search), Some(blocks)) => search.advance(run, ascent, &mut blocks.relaxed),
        };
        match result {
            Ok(()) => {}
            Err(Infeasible) if run.record.incumbent.is_none() => {
                run.record.raise(f64::INFINITY, Phase::Prices)
            }
            Err(Infeasible) => {
                *self = Self::whole(run, "A block's solver denies a solution that has passed the checker")
            }
        }
    }
}
