//! Where a run stands: before the first prices, in the main loop, or with the back end alone.

use std::sync::Arc;

use super::Solver;
use super::delegate::Delegate;
use super::handover::Handover;
use super::prepare::Prepared;
use super::race::BackendRace;
use crate::backend::{Ending, Task};
use crate::engine::relaxation::{Decomposed, Infeasible, Relaxation};
use crate::engine::{Ascent, Extras, Family, MainLoop, Phase, Run};
use crate::model::Layout;
use crate::work::Deadline;

/// The mean number of entries in blocks that are first tried without prices.
const TINY_BLOCK_ENTRIES: usize = 200;
/// The root LP is solved for first prices only up to this many entries. Sign steps are sooner beyond.
const MOST_LP_ENTRIES: usize = 5000;
/// A chain of blocks has a sparse LP and costly sweeps, and gets more.
const MOST_CHAIN_LP_ENTRIES: usize = 200_000;
/// With fewer blocks, solving each once is nearly the whole model's solve.
const MANY_BLOCKS: usize = 10;
/// The share of the time for the trial without prices.
const TRIAL_SHARE: f64 = 0.05;
/// The share of the time for the root LP.
const LP_SHARE: f64 = 0.1;
/// The share of the time for the first evaluation of many blocks.
const MANY_BLOCKS_SHARE: f64 = 0.8;
/// The same for few blocks.
const FEW_BLOCKS_SHARE: f64 = 0.1;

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
    Ok(relaxation.is_feasible() && bound >= relaxation.cost() - 1e-7 * relaxation.cost().abs())
}

fn has_many_blocks(run: &Run, layout: &Layout) -> bool {
    layout.block_count() >= MANY_BLOCKS || run.settings.prices_only
}

/// Whether the first prices should come from the root LP. To find out, tiny blocks are solved at no prices.
fn wants_root_lp(run: &Run, layout: &Layout, blocks: &mut Decomposed) -> Result<bool, Infeasible> {
    let may_use_lp =
        blocks.tuning.starts_from_lp && !run.settings.prices_only && run.model.conditions.is_empty();
    let entries = run.model.matrix.values.len();
    // Many tiny blocks are solved sooner than the whole model's LP, and on all threads.
    let tiny = has_many_blocks(run, layout) && entries <= TINY_BLOCK_ENTRIES * layout.block_count();
    let unpriced = run.warm.is_empty() && run.settings.parameters.first_multipliers.is_none();
    let trial = run.piece_of(&run.deadline, TRIAL_SHARE);
    // Scenarios at no prices, each with its own best first stage, already bound the model better than its LP.
    let most_entries = match blocks.copies.first() {
        Some(copy) if copy.holders >= layout.block_count() && layout.block_count() > 2 => 0,
        Some(_) => MOST_CHAIN_LP_ENTRIES,
        None => MOST_LP_ENTRIES,
    };
    if !may_use_lp {
        return Ok(false);
    }
    let is_settled = tiny && unpriced && needs_no_prices(&mut *blocks.relaxation, &trial)?;
    Ok(!is_settled && entries <= most_entries)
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
        if wants_root_lp(run, layout, blocks)? {
            let task = Task { relaxed: true, ..Task::until(&run.piece_of(&run.deadline, LP_SHARE)) };
            let model = run.model.minimised();
            let reply = run.settings.backend.solve(&model, &task);
            if matches!(reply.ending, Ending::Infeasible | Ending::Unbounded) {
                return Ok(Self::whole(run, None, "The LP relaxation has no optimum"));
            }
            lp_bound = reply.bound;
            duals = reply.duals.map(|all| {
                layout
                    .coupling_rows
                    .iter()
                    .map(|&row| all[row])
                    .chain(blocks.copies_multipliers(&model, &all))
                    .collect()
            });
        }
        let share = if has_many_blocks(run, layout) { MANY_BLOCKS_SHARE } else { FEW_BLOCKS_SHARE };
        let ascent = Ascent::new(run, blocks, duals, &run.piece_of(&run.deadline, share))?;
        run.best.raise_inexact(lp_bound, Phase::Backend);
        let race = Box::new(BackendRace::new(run, blocks, family.clone()));
        let heuristics = std::mem::take(heuristics);
        let extras = Extras { layout, race, heuristics, has_custom_parts: *has_custom_parts };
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
