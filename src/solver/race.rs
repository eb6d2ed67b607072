//! When the back end gets the whole model, beside the search that uses the blocks or in its place.

use std::sync::Arc;

use super::handover::{Fixed, Handover};
use crate::backend::Backend;
use crate::engine::relaxation::Decomposed;
use crate::engine::{Family, Part, Phase, Race, Root, Run, SearchState, Takeover, Wait};
use crate::work::{Deadline, Team};

/// The seconds that a user can be expected to wait. They stand for a missing time limit, and no head start is longer.
const LONG_RUN: f64 = 600.0;
/// About what the back end's root takes for each entry of the model.
pub const SECONDS_PER_ENTRY: f64 = 2e-5;
/// The most binaries for which HiGHS tries a schedule's MILP.
const MOST_HIGHS_BINARIES: usize = 600;
/// The same for microlp.
const MOST_MICROLP_BINARIES: usize = 120;
/// The back end's turns on that MILP, in shares of the time limit.
const SCHEDULE_TURNS: [Turn; 2] = [Turn { from: 0.0, length: 0.05 }, Turn { from: 0.6, length: 0.4 }];
/// microlp's share of the thread while the bound is not its own.
const TRAILING_SHARE: f64 = 0.15;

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
}

/// Whether the search goes on once the back end has started. A run that has to repeat exactly cannot race.
/// HiGHS deserves a whole thread, and microlp at most half of one.
fn races(run: &Run) -> bool {
    !run.is_repeatable() && (run.settings.threads * run.ranks > 1 || run.settings.backend != Backend::Highs)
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
    pub fn new(run: &Run, blocks: &Decomposed, family: Option<Arc<dyn Family>>) -> Self {
        let limit = run.settings.time_limit.map_or(LONG_RUN, |limit| limit.as_secs_f64().min(1e6));
        let most =
            if run.settings.backend == Backend::Highs { MOST_HIGHS_BINARIES } else { MOST_MICROLP_BINARIES };
        let is_small =
            family.as_ref().and_then(|family| family.binaries()).is_some_and(|binaries| binaries <= most);
        let mut patience = None;
        let turns = match blocks.properties.takeover {
            _ if !run.settings.has(Part::Backend) || !run.searches() => Vec::new(),
            Takeover::Final { head_start, beside } => {
                let from = match (beside.filter(|_| races(run)), head_start) {
                    (Some(Wait::FromStart { entries }), _) => SECONDS_PER_ENTRY * entries,
                    (Some(Wait::FromLastHalving { entries }), _) => {
                        let wait = SECONDS_PER_ENTRY * entries;
                        patience = Some(wait);
                        run.seconds() + wait
                    }
                    (None, Some(share)) if !run.is_repeatable() => (share * limit).min(LONG_RUN),
                    (None, _) => f64::INFINITY,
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
            turns,
            current: None,
            gap: f64::INFINITY,
            patience,
            free: 0,
            last_restart: limit / 2.0,
        }
    }

    fn is_of_schedule(&self) -> bool {
        self.family.as_ref().is_some_and(|family| !family.only_defers_rows())
    }

    fn start(&mut self, run: &mut Run, root: Option<&Root>, length: f64) {
        let fixed = root.and_then(|root| fixed_by(root, run));
        self.free =
            root.map_or(run.model.integer.iter().filter(|&&whole| whole).count(), |root| root.core.free());
        let handover = Handover::start(run, self.family.clone(), fixed);
        self.current = Some(ActiveTurn { handover, until: run.seconds() + length });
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
            let how = if races(run) {
                "now works on the whole model beside them"
            } else {
                "goes on with the whole model"
            };
            run.note(format!("The prices {why}, and {} {how}.", run.settings.backend.name()));
        }
        self.start(run, root, length);
    }

    fn renew(&mut self, run: &mut Run, root: &Root) {
        let has_halved = 2 * root.core.free() < self.free;
        let should_restart = has_halved && self.patience.is_some() && run.seconds() < self.last_restart;
        if should_restart && self.current.is_some() {
            // The old search ends before the new one starts.
            self.current = None;
            self.start(run, Some(root), f64::INFINITY);
        }
    }

    fn exchange(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Deadline {
        if let Some(turn) = &mut self.current
            && turn.handover.ending_signal().is_some()
        {
            turn.handover.advance(run, false);
        }
        self.current.take_if(|turn| turn.handover.has_ended() || run.seconds() > turn.until);
        let signal = self.current.as_ref().and_then(|turn| turn.handover.ending_signal());
        let threads = (run.settings.threads - usize::from(signal.is_some())).max(1);
        if threads != run.threads {
            run.threads = threads;
            run.team = Team::new(threads);
            blocks.relaxation.lend(run.team.clone());
        }
        run.deadline.clone().or(signal)
    }

    fn share(&self, run: &Run) -> f64 {
        match self.current.as_ref().map(|turn| turn.handover.ending_signal()) {
            None => 0.0,
            Some(_) if !races(run) => f64::INFINITY,
            Some(Some(_)) => 0.0,
            Some(None) if self.is_of_schedule() => f64::INFINITY,
            Some(None) if run.best.bound_by == Some(Phase::Backend) => 1.0,
            Some(None) => TRAILING_SHARE,
        }
    }

    fn work(&mut self, run: &mut Run) {
        if let Some(turn) = &mut self.current {
            turn.handover.advance(run, true);
        }
    }
}
