//! Where a run stands: before the first prices, in the main loop, or with the back end alone.

use std::sync::Arc;

use super::Solver;
use super::delegate::Delegate;
use super::handover::Handover;
use super::prepare::Prepared;
use super::race::BackendRace;
use super::root_lp::{RootLp, take_lp};
use crate::backend::{Ending, Task};
use crate::engine::relaxation::{Decomposed, Infeasible, Relaxation};
use crate::engine::{Ascent, Extras, Family, MainLoop, Phase, Run};
use crate::model::Layout;
use crate::model::numeric::NEGLIGIBLE;
use crate::work::Deadline;

/// The root LP is solved before the first prices only up to this many entries. Sign steps are sooner beyond.
const MOST_LP_ENTRIES: usize = 5000;
/// A chain of blocks has a sparse LP and costly sweeps, and gets more.
const MOST_CHAIN_LP_ENTRIES: usize = 200_000;
/// With fewer blocks, solving each once is nearly the whole model's solve.
const MANY_BLOCKS: usize = 10;
/// The share of the time for an opening step that the run can do without, such as the root LP.
pub const OPENING_SHARE: f64 = 0.1;

pub enum Stage {
    Fresh,
    Decomposed(Box<MainLoop>),
    Whole(Box<Handover>),
    /// A family's MILP is solved in place of the family, as the settings ask, or a loosened model in the model's.
    Delegated(Delegate),
    Exhausted,
}

/// Solves the blocks at no prices, and says whether that settles the model: then no coupling row binds.
fn needs_no_prices(relaxation: &mut dyn Relaxation, deadline: &Deadline) -> Result<bool, Infeasible> {
    let mut zero = vec![0.0; relaxation.coupling().count()];
    relaxation.coupling().project(&mut zero);
    let bound = relaxation.evaluate(&zero, true, deadline)?.bound;
    Ok(relaxation.is_feasible() && bound >= relaxation.cost() - NEGLIGIBLE * relaxation.cost().abs())
}

fn has_many_blocks(run: &Run, layout: &Layout) -> bool {
    layout.block_count() >= MANY_BLOCKS || run.settings.prices_only
}

/// When the model's LP relaxation is solved.
#[derive(PartialEq)]
enum LpTiming {
    Never,
    First,
    /// During the ascent, as time allows.
    Later,
}

/// To find out, a small model's blocks are solved at no prices.
fn lp_timing(run: &Run, layout: &Layout, blocks: &mut Decomposed) -> Result<LpTiming, Infeasible> {
    let may_use_lp =
        blocks.properties.starts_from_lp && !run.settings.prices_only && run.model.conditions.is_empty();
    // Scenarios at no prices, each with its own best first stage, already bound the model better than its LP.
    let most_entries = match blocks.copies.first() {
        Some(copy) if copy.holders >= layout.block_count() && layout.block_count() > 2 => 0,
        Some(_) => MOST_CHAIN_LP_ENTRIES,
        None => MOST_LP_ENTRIES,
    };
    let entries = run.model.matrix.values.len();
    let is_unpriced = run.warm.is_empty() && run.settings.parameters.first_multipliers.is_none();
    if !may_use_lp || entries > most_entries {
        let comes_later = may_use_lp && most_entries > 0 && is_unpriced && !run.is_repeatable();
        return Ok(if comes_later { LpTiming::Later } else { LpTiming::Never });
    }
    // Many tiny blocks are solved sooner than the whole model's LP, and on all threads.
    let are_tiny = has_many_blocks(run, layout) && entries <= MOST_LP_ENTRIES;
    let deadline = run.piece_of(&run.deadline, OPENING_SHARE);
    let is_settled = are_tiny && is_unpriced && needs_no_prices(&mut *blocks.relaxation, &deadline)?;
    Ok(if is_settled { LpTiming::Never } else { LpTiming::First })
}

impl Stage {
    pub fn ascent(&self) -> Option<&Ascent> {
        if let Self::Decomposed(main_loop) = self { Some(&main_loop.ascent) } else { None }
    }

    /// The solver that works in the run's place, if one does.
    pub fn delegate(&self) -> Option<&Solver> {
        if let Self::Delegated(delegate) = self { Some(&delegate.solver) } else { None }
    }

    fn whole(run: &mut Run, family: Option<Arc<dyn Family>>, why: &str) -> Self {
        run.note(format!("{why}, so {} solves the model whole.", run.settings.backend.name()));
        Self::Whole(Box::new(Handover::start(run, family, None)))
    }

    /// Finds the first prices, and solves every block at them.
    fn open(run: &mut Run, prepared: &mut Prepared) -> Result<Self, Infeasible> {
        let factors = prepared.outer_factors(run);
        let Prepared { layout, blocks, family, heuristics, has_custom_parts, .. } = prepared;
        let mut duals = None;
        let mut lp_bound = f64::NEG_INFINITY;
        let timing = lp_timing(run, layout, blocks)?;
        if timing == LpTiming::First {
            let task = Task { relaxed: true, ..Task::until(&run.piece_of(&run.deadline, OPENING_SHARE)) };
            let reply = run.settings.backend.solve(&run.model.minimised(), &task);
            if matches!(reply.ending, Ending::Infeasible | Ending::Unbounded) {
                return Ok(Self::whole(run, None, "The LP relaxation has no optimum"));
            }
            lp_bound = reply.bound;
            if reply.ending == Ending::Optimal {
                duals = take_lp(run, blocks, &layout.coupling_rows, reply.bound, reply.duals.as_deref());
            }
        }
        let lp = Box::new(if timing == LpTiming::Later {
            RootLp::new(run, layout, blocks)
        } else {
            RootLp::none()
        });
        // With few blocks the back end can do without their bound. With many, it is the back end that is a mere try.
        let share = if has_many_blocks(run, layout) { 1.0 - OPENING_SHARE } else { OPENING_SHARE };
        let ascent =
            Ascent::new(run, blocks, duals, lp.ending_signal(), &run.piece_of(&run.deadline, share))?;
        run.best.raise_inexact(lp_bound, Phase::Backend);
        let race = Box::new(BackendRace::new(run, blocks, family.clone()));
        let heuristics = std::mem::take(heuristics);
        let extras = Extras { layout, race, lp, heuristics, has_custom_parts: *has_custom_parts };
        Ok(Self::Decomposed(Box::new(MainLoop::new(run, blocks, ascent, extras, factors))))
    }

    /// Does one piece of work.
    pub fn advance(&mut self, run: &mut Run, prepared: Option<&mut Prepared>) {
        let family = prepared.as_ref().and_then(|prepared| prepared.family.clone());
        let result = match (&mut *self, prepared) {
            (Self::Whole(handover), _) if handover.has_ended() => return *self = Self::Exhausted,
            (Self::Whole(handover), _) => return handover.advance(run, true),
            (Self::Delegated(delegate), _) if delegate.solver.is_finished() => {
                return *self = Self::Exhausted;
            }
            (Self::Delegated(delegate), _) => return delegate.advance(run),
            (Self::Decomposed(main_loop), _) if main_loop.has_nothing_to_gain(run) => {
                return *self = Self::Exhausted;
            }
            (Self::Exhausted, _) => return,
            (_, None) => return *self = Self::Whole(Box::new(Handover::start(run, None, None))),
            (Self::Fresh, Some(prepared)) => Self::open(run, prepared).map(|stage| *self = stage),
            (Self::Decomposed(main_loop), Some(prepared)) => main_loop.round(run, &mut prepared.blocks),
        };
        match result {
            Ok(()) => {}
            Err(Infeasible) if run.best.incumbent.is_none() => run.best.raise(f64::INFINITY, Phase::Prices),
            Err(Infeasible) => {
                *self =
                    Self::whole(run, family, "A block's solver denies a solution that has passed the checker")
            }
        }
    }
}
