//! Where a run stands: before the first prices, in the main loop, or with the back end alone.

use std::sync::Arc;

use super::Solver;
use super::delegate::Delegate;
use super::handover::{Handover, until_ended};
use super::prepare::{Begun, Prepared};
use super::race::BackendRace;
use super::root_lp::{LpRace, RootLp, keep_lp, multipliers_of_lp};
use crate::backend::{Ending, Grant, Reply, Task};
use crate::detect::MANY_BLOCKS;
use crate::engine::relaxation::{Copy, Decomposed, Infeasible, Relaxation};
use crate::engine::{Ascent, Extras, Family, LpSolution, MainLoop, Phase, Run};
use crate::model::Layout;
use crate::model::numeric::NEGLIGIBLE;
use crate::work::Deadline;

/// Quick blocks wait for the root LP only up to this many entries. Sign steps are sooner beyond.
const MOST_LP_ENTRIES: usize = 5000;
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
    /// Within its share of the time, and otherwise later.
    FirstIfQuick,
    /// During the ascent, as time allows.
    Later,
}

/// To find out, a small model's blocks are solved at no prices.
fn lp_timing(run: &Run, layout: &Layout, blocks: &mut Decomposed) -> Result<LpTiming, Infeasible> {
    let may_use_lp = blocks.properties.starts_from_lp
        && !run.settings.compares_methods()
        && run.model.conditions.is_empty();
    let entries = run.model.matrix.values.len();
    let is_unpriced = run.warm.is_empty() && run.settings.parameters.first_multipliers.is_none();
    if !may_use_lp {
        return Ok(LpTiming::Never);
    }
    // Scenarios at no prices, each with its own best first stage, already bound the model better than its LP.
    let is_in_all = |copy: &Copy| copy.holders >= layout.block_count() && layout.block_count() > 2;
    if blocks.copies.first().is_some_and(is_in_all) {
        let guides_heuristics = blocks.properties.is_untuned && !run.is_repeatable();
        return Ok(if guides_heuristics { LpTiming::Later } else { LpTiming::Never });
    }
    if entries > MOST_LP_ENTRIES {
        // Without a clock, only the copies' prices are worth a larger LP, which in a chain is sparse.
        let is_affordable =
            !run.is_repeatable() || (!blocks.copies.is_empty() && entries <= 40 * MOST_LP_ENTRIES);
        let timing = if blocks.relaxation.is_light() && !run.is_repeatable() && !run.settings.best_prices {
            LpTiming::Later
        } else {
            LpTiming::FirstIfQuick
        };
        return Ok(if is_unpriced && is_affordable { timing } else { LpTiming::Never });
    }
    // Many tiny blocks are solved sooner than the whole model's LP, and on all threads.
    let are_tiny = has_many_blocks(run, layout);
    let deadline = run.deadline.share(OPENING_SHARE);
    let is_settled = are_tiny && is_unpriced && needs_no_prices(&mut *blocks.relaxation, &deadline)?;
    Ok(if is_settled { LpTiming::Never } else { LpTiming::First })
}

/// Returns false if it has no optimum. It is not cut into turns, so that runs repeat exactly.
fn solve_small_lp(run: &mut Run, deadline: &Deadline) -> bool {
    let task = Task { relaxed: true, ..Task::until(&deadline.share(OPENING_SHARE)) };
    let Reply { ending, values, bound, duals } = run.settings.backend.solve(&run.model.minimised(), &task);
    if ending == Ending::Optimal {
        match values.zip(duals) {
            Some((values, duals)) => keep_lp(run, LpSolution { values, duals, first_order: None }, bound),
            None => run.best.lp_bound = bound,
        }
    }
    !matches!(ending, Ending::Infeasible | Ending::Unbounded)
}

fn note_why_whole(run: &mut Run, why: &str) {
    run.note(format!("{why}, so {} solves the model whole.", run.settings.backend.name()));
}

impl Stage {
    pub fn ascent(&self) -> Option<&Ascent> {
        if let Self::Decomposed(main_loop) = self { Some(&main_loop.ascent) } else { None }
    }

    /// The solver that works in the run's place, if one does.
    pub fn delegate(&self) -> Option<&Solver> {
        if let Self::Delegated(delegate) = self { Some(&delegate.solver) } else { None }
    }

    /// The back end gets every thread. `floor` is its search, if that has begun already.
    fn whole(run: &mut Run, family: Option<Arc<dyn Family>>, floor: Option<Handover>) -> Self {
        let mut handover = floor.unwrap_or_else(|| Handover::start(run, family, None));
        handover.grant(Grant::AllThreads);
        Self::Whole(Box::new(handover))
    }

    /// Finds the first prices, and solves every block at them.
    fn open(run: &mut Run, prepared: &mut Prepared) -> Result<Self, Infeasible> {
        let factors = prepared.outer_factors(run);
        let Prepared { layout, blocks, family, heuristics, has_custom_parts, begun, .. } = prepared;
        let Begun { mut floor, lp } = std::mem::take(begun);
        let deadline = until_ended(run, floor.as_ref());
        let mut later = RootLp::default();
        let timing = lp_timing(run, layout, blocks)?;
        let mut has_optimum = timing != LpTiming::First || run.lp.is_some() || solve_small_lp(run, &deadline);
        if matches!(timing, LpTiming::FirstIfQuick | LpTiming::Later) {
            let mut race = lp.unwrap_or_else(|| LpRace::new(run));
            if timing == LpTiming::FirstIfQuick {
                race.solve_first(run, floor.as_mut());
            }
            has_optimum = !race.has_no_optimum;
            later = RootLp::new(run, race, layout, blocks);
        }
        if !has_optimum {
            note_why_whole(run, "The LP relaxation has no optimum");
            return Ok(Self::whole(run, None, floor));
        }
        let duals =
            multipliers_of_lp(run, blocks, &layout.coupling_rows).filter(|_| timing != LpTiming::Never);

        let is_a_try = blocks.are_a_try() && !run.settings.prices_only;
        let share =
            if has_many_blocks(run, layout) && !is_a_try { 1.0 - OPENING_SHARE } else { OPENING_SHARE };
        let ascent = Ascent::new(run, blocks, duals, &deadline.share(share))?;
        run.best.raise_inexact(run.best.lp_bound, Phase::Backend);
        // The run may end here, and must not lose what the back end has found meanwhile.
        if let Some(floor) = &mut floor {
            floor.advance(run, false);
        }
        let race = Box::new(BackendRace::new(run, blocks, family.clone(), floor));
        let heuristics = std::mem::take(heuristics);
        let extras =
            Extras { layout, race, lp: Box::new(later), heuristics, has_custom_parts: *has_custom_parts };
        Ok(Self::Decomposed(Box::new(MainLoop::new(run, blocks, ascent, extras, factors))))
    }

    fn has_nothing_left(&self, run: &Run) -> bool {
        match self {
            Self::Fresh => false,
            Self::Decomposed(main_loop) => main_loop.has_nothing_to_gain(run),
            Self::Whole(handover) => handover.has_ended(),
            Self::Delegated(delegate) => delegate.solver.is_finished(),
            Self::Exhausted => true,
        }
    }

    /// Does one piece of work, and returns whether there was one. The stage stays, since the outcome needs its prices.
    pub fn advance(&mut self, run: &mut Run, prepared: Option<&mut Prepared>) -> bool {
        let has_work = !self.has_nothing_left(run);
        if has_work {
            self.work(run, prepared);
        }
        has_work
    }

    fn work(&mut self, run: &mut Run, prepared: Option<&mut Prepared>) {
        let family = prepared.as_ref().and_then(|prepared| prepared.family.clone());
        let result = match (&mut *self, prepared) {
            (Self::Whole(handover), _) => return handover.advance(run, true),
            (Self::Delegated(delegate), _) => return delegate.advance(run),
            (Self::Exhausted, _) => return,
            (_, None) => return *self = Self::whole(run, None, None),
            (Self::Fresh, Some(prepared)) => Self::open(run, prepared).map(|stage| *self = stage),
            (Self::Decomposed(main_loop), Some(prepared)) => main_loop.round(run, &mut prepared.blocks),
        };
        match result {
            Ok(()) => {}
            Err(Infeasible) if run.best.incumbent.is_none() => run.best.raise(f64::INFINITY, Phase::Prices),
            Err(Infeasible) => {
                note_why_whole(run, "A block's solver denies a solution that has passed the checker");
                *self = Self::whole(run, family, None);
            }
        }
    }
}
