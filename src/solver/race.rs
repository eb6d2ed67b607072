//! When the back end gets the whole model, beside the search that uses the blocks or in its place.

use std::sync::Arc;

use super::handover::{Fixed, Handover, until_ended};
use super::sharing::{Sharing, Standing, TRAILING_SHARE};
use super::stage::OPENING_SHARE;
use crate::backend::Backend;
use crate::engine::relaxation::Decomposed;
use crate::engine::{Family, Part, Phase, Race, Root, Run, SearchState, Takeover, Wait};
use crate::work::Deadline;

/// The seconds that a user can be expected to wait. They stand for a missing time limit, and no head start is longer.
pub const LONG_RUN: f64 = 600.0;
/// About what the back end's root takes for each entry of the model.
pub const SECONDS_PER_ENTRY: f64 = 2e-5;
/// The most binaries for which HiGHS tries a schedule's MILP.
const MOST_HIGHS_BINARIES: usize = 600;
/// The same for microlp.
const MOST_MICROLP_BINARIES: usize = 120;
/// The back end's turns on that MILP, in shares of the time limit.
const SCHEDULE_TURNS: [Turn; 2] = [Turn { from: 0.0, length: 0.05 }, Turn { from: 0.6, length: 0.4 }];

/// A stretch of time for the back end.
struct Turn {
    /// When it may begin.
    from: f64,
    length: f64,
}

struct ActiveTurn {
    handover: Handover,
    /// When it ends, in seconds.
    until: f64,
}

pub struct BackendRace {
    /// Given if the back end is to work on this family's MILP.
    family: Option<Arc<dyn Family>>,
    /// The turns that are left, in seconds. The next comes last.
    turns: Vec<Turn>,
    current: Option<ActiveTurn>,
    /// The gap when it last halved, and how long the search may take to halve it again.
    gap: f64,
    patience: Option<f64>,
    /// The integers that the turn under way was left, and until when it may start anew: while most of the time is left.
    free: usize,
    last_restart: f64,
    sharing: Sharing,
    /// After the last exchange.
    standing: Standing,
    /// Whether HiGHS is using every thread.
    has_all_threads: bool,
}

/// Starts HiGHS on the whole model if it can have a thread to itself. The run is then little slower than HiGHS alone,
/// however long the blocks take to prepare.
pub fn start_floor(run: &mut Run) -> Option<Handover> {
    let is_wanted = run.settings.has(Part::Backend)
        && run.searches()
        && run.model.conditions.is_empty()
        && !run.has_custom_search;
    let has_thread = run.settings.backend == Backend::Highs && run.settings.threads > 1;
    (is_wanted && has_thread && !run.is_repeatable()).then(|| {
        run.set_threads(run.settings.threads - 1);
        Handover::start(run, None, None)
    })
}

/// The threads that HiGHS and the search share. Other ranks stand for one, so that rank 0 can keep them busy.
fn shared_threads(run: &Run) -> usize {
    run.settings.threads.max(run.ranks.min(2))
}

fn standing(run: &Run) -> Standing {
    Standing { cost: run.best.cost(), bound: run.best.bound }
}

fn integer_count(run: &Run) -> usize {
    run.model.integer.iter().filter(|&&whole| whole).count()
}

/// The bounds that fixing at the root has left, widened to hold the incumbent.
fn fixed_by(root: &Root, run: &Run) -> Option<Fixed> {
    let incumbent = run.best.incumbent.as_ref()?;
    let mut bounds = root.core.bounds()?;
    for ((lower, upper), &value) in bounds.iter_mut().zip(&*incumbent.values) {
        *lower = lower.min(value);
        *upper = upper.max(value);
    }
    Some(Fixed { bounds, cutoff: run.improvement_cutoff() })
}

impl BackendRace {
    /// `floor` is the back end's search, if that has begun already.
    pub fn new(
        run: &Run,
        blocks: &Decomposed,
        family: Option<Arc<dyn Family>>,
        floor: Option<Handover>,
    ) -> Self {
        let limit = run.settings.time_limit.map_or(LONG_RUN, |limit| limit.as_secs_f64().min(1e6));
        let most =
            if run.settings.backend == Backend::Highs { MOST_HIGHS_BINARIES } else { MOST_MICROLP_BINARIES };
        let is_small =
            family.as_ref().and_then(|family| family.binaries()).is_some_and(|binaries| binaries <= most);
        let mut patience = None;
        let turns = match blocks.properties.takeover {
            _ if !run.settings.has(Part::Backend) || !run.searches() => Vec::new(),
            Takeover::Final(wait) => {
                let from = match wait {
                    _ if run.is_repeatable() => f64::INFINITY,
                    Wait::WhileGapHalves { entries } => {
                        let wait = (SECONDS_PER_ENTRY * entries).min(OPENING_SHARE * limit);
                        patience = Some(wait);
                        wait
                    }
                    Wait::FromStart { entries } => SECONDS_PER_ENTRY * entries,
                    Wait::ShareOfTimeLimit(share) => (share * limit).min(LONG_RUN),
                    Wait::UntilSpent => f64::INFINITY,
                };
                vec![Turn { from, length: f64::INFINITY }]
            }
            Takeover::Turns { .. } if is_small && !run.is_repeatable() => {
                let in_seconds = |turn: &Turn| Turn { from: turn.from * limit, length: turn.length * limit };
                SCHEDULE_TURNS.iter().rev().map(in_seconds).collect()
            }
            Takeover::Turns { is_only_proof: true } if is_small => {
                vec![Turn { from: 0.0, length: f64::INFINITY }]
            }
            Takeover::Turns { .. } | Takeover::Never => Vec::new(),
        };
        Self {
            family,
            turns: if floor.is_some() { Vec::new() } else { turns },
            current: floor.map(|handover| ActiveTurn { handover, until: f64::INFINITY }),
            gap: f64::INFINITY,
            patience,
            free: integer_count(run),
            last_restart: limit / 2.0,
            sharing: Sharing::default(),
            standing: Standing::UNKNOWN,
            has_all_threads: false,
        }
    }

    fn is_of_schedule(&self) -> bool {
        self.family.as_ref().is_some_and(|family| !family.only_defers_rows())
    }

    fn start(&mut self, run: &mut Run, root: Option<&Root>, length: f64) {
        let fixed = root.and_then(|root| fixed_by(root, run));
        self.free = root.map_or(integer_count(run), |root| root.core.free());
        let handover = Handover::start(run, self.family.clone(), fixed);
        self.current = Some(ActiveTurn { handover, until: run.seconds() + length });
    }

    /// Takes the back end's news, and notes what each side has gained. With `patient`, waits a moment for some.
    fn hear(&mut self, run: &mut Run, patient: bool) {
        let before = standing(run);
        self.sharing.of_search.record(run.seconds(), self.standing, before);
        if let Some(ActiveTurn { handover, .. }) = &mut self.current
            && (patient || handover.usage().is_some())
        {
            let before = Standing { bound: handover.bound, ..before };
            handover.advance(run, patient);
            let after = Standing { bound: handover.bound, ..standing(run) };
            self.sharing.of_backend.record(run.seconds(), before, after);
        }
        self.standing = standing(run);
    }

    /// Grants HiGHS its threads, and returns how many it is using.
    fn lend_threads(&mut self, run: &Run) -> usize {
        let threads = shared_threads(run);
        let is_of_schedule = self.is_of_schedule();
        let Some(ActiveTurn { handover, .. }) = &mut self.current else { return 0 };
        let Some(usage) = handover.usage() else { return 0 };
        if !is_of_schedule && !run.is_repeatable() {
            // It will reach the LP's bound, even if it has reported none yet.
            let its_bound = handover.bound.max(run.best.lp_bound);
            let due = self.sharing.due(run.seconds(), threads, self.standing, its_bound);
            handover.grant(self.sharing.grant(run.seconds(), threads, due, usage));
        }
        handover.usage().map_or(0, |usage| usage.now.threads(threads))
    }
}

impl Race for BackendRace {
    fn is_waiting(&self) -> bool {
        self.current.is_none() && !self.turns.is_empty()
    }

    fn is_over(&self) -> bool {
        self.current.is_none() && self.turns.is_empty()
    }

    fn start_if_due(&mut self, run: &mut Run, root: Option<&Root>, search: SearchState) {
        let SearchState { spent, stalled, had_its_half, over } = search;
        let gap = run.best.cost() - run.best.bound;
        if gap < 0.5 * self.gap
            && let Some(patience) = self.patience
            && let Some(turn) = self.turns.last_mut()
        {
            self.gap = gap;
            turn.from = run.seconds() + patience;
        }
        let is_of_schedule = self.is_of_schedule();
        let is_due = |turn: &mut Turn| match is_of_schedule {
            _ if over => true,
            true => had_its_half || (stalled && run.seconds() >= turn.from),
            false => spent || had_its_half || run.seconds() >= turn.from,
        };
        let Some(Turn { length, .. }) = self.turns.pop_if(is_due) else { return };
        if !is_of_schedule {
            let why = if spent || over { "have done what they can" } else { "have had their head start" };
            let how = if run.is_repeatable() {
                "goes on with the whole model"
            } else {
                "now works on the whole model beside them"
            };
            run.note(format!("The prices {why}, and {} {how}.", run.settings.backend.name()));
        }
        self.start(run, root, length);
    }

    fn renew(&mut self, run: &mut Run, root: &Root) {
        let has_halved = 2 * root.core.free() < self.free;
        let should_restart = has_halved && self.patience.is_some() && run.seconds() < self.last_restart;
        if should_restart
            && let Some(turn) = &mut self.current
            && let Some(fixed) = fixed_by(root, run)
        {
            self.free = root.core.free();
            turn.handover.restart(run, fixed);
        }
    }

    fn exchange(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Deadline {
        self.hear(run, false);
        self.current.take_if(|turn| turn.handover.has_ended() || run.seconds() > turn.until);
        let lent = self.lend_threads(run);
        self.has_all_threads = lent >= shared_threads(run);
        let threads = run.settings.threads.saturating_sub(lent).max(1);
        if threads != run.threads && !self.has_all_threads {
            run.set_threads(threads);
            blocks.relaxation.lend(run.team.clone());
        }
        until_ended(run, self.current.as_ref().map(|turn| &turn.handover))
    }

    fn share(&self, run: &Run) -> f64 {
        match self.current.as_ref().map(|turn| turn.handover.ending_signal()) {
            None => 0.0,
            // A run that has to repeat exactly cannot race.
            Some(_) if run.is_repeatable() || self.has_all_threads => f64::INFINITY,
            Some(Some(_)) => 0.0,
            Some(None) if self.is_of_schedule() => f64::INFINITY,
            Some(None) if run.best.bound_by == Some(Phase::Backend) => 1.0,
            Some(None) => TRAILING_SHARE,
        }
    }

    fn work(&mut self, run: &mut Run) {
        self.hear(run, true);
    }
}
