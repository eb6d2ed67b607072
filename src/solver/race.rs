//! When the back end gets the whole model, beside the search that uses the blocks or in its place.

use std::sync::Arc;

use super::handover::{Fixed, Handover};
use crate::backend::Backend;
use crate::engine::relaxation::Decomposed;
use crate::engine::{Family, Part, Phase, Race, Root, Run, SearchState, Takeover, Wait};
use crate::work::{Deadline, Team};

/// The search's head start lasts at most this many seconds.
const LONGEST_HEAD_START: f64 = 600.0;
/// About what the back end's root takes for each entry of the model.
const SECONDS_PER_ENTRY: f64 = 2e-5;
/// It starts anew when fixing has cut the free integers to this share, within that share of the time limit.
const RESTART: (f64, f64) = (0.5, 0.4);
/// The most binaries for which a schedule's MILP is tried: by HiGHS, and by microlp.
const MOST_BINARIES: [usize; 2] = [600, 120];
/// The back end's turns on that MILP: from which share of the time limit on, and for what share of it.
const SCHEDULE_TURNS: [(f64, f64); 2] = [(0.0, 0.05), (0.6, 0.4)];
/// microlp's share of the thread while the bound is not its own.
const TRAILING_SHARE: f64 = 0.15;
/// The seconds that stand for the time limit if there is none.
const NOMINAL_LIMIT: f64 = 600.0;

pub struct BackendRace {
    /// Given if the back end is to work on this family's MILP.
    family: Option<Arc<dyn Family>>,
    /// When each turn that is left may begin and how long it lasts, in seconds. The next comes last.
    turns: Vec<(f64, f64)>,
    /// The turn under way, and when it ends.
    current: Option<(Handover, f64)>,
    /// The gap when it last halved, and how long the search may take to halve it again.
    gap: f64,
    patience: Option<f64>,
    /// The integers that the turn under way was left, and until when it may start anew.
    free: usize,
    last_restart: f64,
}

/// Whether the search goes on once the back end has started. A run that has to repeat exactly cannot race.
/// HiGHS deserves a whole thread, and microlp at most half of one.
fn races(run: &Run) -> bool {
    !run.is_repeatable() && (run.settings.threads * run.ranks > 1 || run.settings.backend != Backend::Highs)
}

impl BackendRace {
    pub fn new(run: &Run, blocks: &Decomposed, family: Option<Arc<dyn Family>>) -> Self {
        let limit = run.settings.time_limit.map_or(NOMINAL_LIMIT, |limit| limit.as_secs_f64().min(1e6));
        let most = MOST_BINARIES[usize::from(run.settings.backend != Backend::Highs)];
        let is_small =
            family.as_ref().and_then(|family| family.binaries()).is_some_and(|binaries| binaries <= most);
        let mut patience = None;
        let turns = match blocks.tuning.takeover {
            _ if !run.settings.has(Part::Backend) || !run.searches() => Vec::new(),
            Takeover::Final { head_start, beside } => {
                let from = match (beside.filter(|_| races(run)), head_start) {
                    (Some(Wait::FromStart { entries }), _) => SECONDS_PER_ENTRY * entries,
                    (Some(Wait::FromLastHalving { entries }), _) => {
                        run.seconds() + *patience.insert(SECONDS_PER_ENTRY * entries)
                    }
                    (None, Some(share)) if !run.is_repeatable() => (share * limit).min(LONGEST_HEAD_START),
                    (None, _) => f64::INFINITY,
                };
                vec![(from, f64::INFINITY)]
            }
            Takeover::Turns { .. } if is_small && !run.is_repeatable() => {
                SCHEDULE_TURNS.iter().rev().map(|(from, length)| (from * limit, length * limit)).collect()
            }
            Takeover::Turns { is_only_proof: true } if is_small => vec![(0.0, f64::INFINITY)],
            Takeover::Turns { .. } | Takeover::Never => Vec::new(),
        };
        Self {
            family,
            turns,
            current: None,
            gap: f64::INFINITY,
            patience,
            free: 0,
            last_restart: RESTART.1 * limit,
        }
    }

    fn is_of_schedule(&self) -> bool {
        self.family.as_ref().is_some_and(|own| !own.only_defers_rows())
    }

    fn start(&mut self, run: &mut Run, root: Option<&Root>, length: f64) {
        let known =
            root.zip(run.best.incumbent.as_ref()).and_then(|(root, own)| Some((root.core.bounds()?, own)));
        let fixed = known.map(|(mut bounds, incumbent)| {
            bounds
                .iter_mut()
                .zip(&*incumbent.values)
                .for_each(|(own, &value)| *own = (own.0.min(value), own.1.max(value)));
            Fixed { bounds, cutoff: run.improvement_cutoff() }
        });
        self.free =
            root.map_or(run.model.integer.iter().filter(|&&whole| whole).count(), |root| root.core.free());
        self.current = Some((Handover::start(run, self.family.clone(), fixed), run.seconds() + length));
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
        if let Some((patience, turn)) =
            self.patience.zip(self.turns.last_mut()).filter(|_| gap < 0.5 * self.gap)
        {
            (self.gap, turn.0) = (gap, run.seconds() + patience);
        }
        let is_of_schedule = self.is_of_schedule();
        let is_due = |&mut (from, _): &mut (f64, f64)| match is_of_schedule {
            _ if over => true,
            true => had_its_half || (stalled && run.seconds() >= from),
            false => spent || had_its_half || run.seconds() >= from,
        };
        let Some((_, length)) = self.turns.pop_if(is_due) else { return };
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
        let has_shrunk = (root.core.free() as f64) < RESTART.0 * self.free as f64;
        if has_shrunk
            && self.patience.is_some()
            && run.seconds() < self.last_restart
            && self.current.take().is_some()
        {
            self.start(run, Some(root), f64::INFINITY);
        }
    }

    fn exchange(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Deadline {
        if let Some((handover, _)) =
            self.current.as_mut().filter(|current| current.0.ending_signal().is_some())
        {
            handover.advance(run, false);
        }
        self.current.take_if(|(handover, until)| handover.has_ended() || run.seconds() > *until);
        let signal = self.current.as_ref().and_then(|current| current.0.ending_signal());
        let threads = (run.settings.threads - usize::from(signal.is_some())).max(1);
        if threads != run.threads {
            (run.threads, run.team) = (threads, Team::new(threads));
            blocks.relaxation.lend(run.team.clone());
        }
        run.deadline.clone().or(signal)
    }

    fn share(&self, run: &Run) -> f64 {
        match self.current.as_ref().map(|current| current.0.ending_signal()) {
            None => 0.0,
            Some(_) if !races(run) => f64::INFINITY,
            Some(Some(_)) => 0.0,
            Some(None) if self.is_of_schedule() => f64::INFINITY,
            Some(None) if run.best.bound_by == Some(Phase::Backend) => 1.0,
            Some(None) => TRAILING_SHARE,
        }
    }

    fn work(&mut self, run: &mut Run) {
        self.current.iter_mut().for_each(|current| current.0.advance(run, true));
    }
}
