//! When the back end gets the whole model, beside the search that uses the blocks or in its place.

use std::sync::Arc;

use super::handover::{Fixed, Handover};
use super::run::Run;
use super::{Family, Part, Phase};
use crate::backend::Backend;
use crate::relaxation::{Decomposed, Form};
use crate::search::{Report, Root};
use crate::work::{Deadline, Team};

/// The search's head start on general blocks when the back end will replace it: a share of the time limit, and the most seconds.
const HEAD_START_BEFORE_TAKEOVER: (f64, f64) = (0.3, 600.0);
/// Beside the search, it starts once the gap has not halved for this many seconds per entry of the model, which is about
/// what its root takes. Blocks that need no LP leave a thread idle, and wait for that share of it.
const SECONDS_PER_ENTRY: f64 = 2e-5;
const LIGHT_SHARE: f64 = 0.1;
/// It starts anew when fixing has cut the free integers to this share, within that share of the time limit.
const RESTART: (f64, f64) = (0.5, 0.4);
/// The most binaries for which a schedule's MILP is tried: by HiGHS, and by microlp.
const MOST_BINARIES: [usize; 2] = [600, 120];
/// The back end's turns on that MILP: from which share of the time limit on, and for what share of it.
const SCHEDULE_TURNS: [(f64, f64); 2] = [(0.0, 0.05), (0.6, 0.4)];
/// The most entries in a stochastic program's MILP: for a race, and for a try once the search is spent.
const MOST_SCENARIO_ENTRIES: (usize, usize) = (50_000, 2_000_000);
/// microlp's share of the thread while the bound is not its own.
const TRAILING_SHARE: f64 = 0.15;
const FEW_SCENARIOS: usize = 20;
/// The seconds that stand for the time limit if there is none.
const NOMINAL_LIMIT: f64 = 600.0;

/// How far the search that uses the blocks has got.
#[derive(Clone, Copy)]
pub struct SearchState {
    /// No part of it gains any more.
    pub spent: bool,
    /// The incumbent and the bound are long unchanged.
    pub stalled: bool,
    /// It has used its half of the iterations.
    pub had_its_half: bool,
    /// The run would end but for the back end.
    pub over: bool,
}

#[derive(Default)]
pub struct Race {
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

impl Race {
    pub fn new(run: &Run, blocks: &Decomposed, family: Option<&Arc<dyn Family>>) -> Self {
        let limit = run.settings.time_limit.map_or(NOMINAL_LIMIT, |limit| limit.as_secs_f64().min(1e6));
        let most = MOST_BINARIES[usize::from(run.settings.backend != Backend::Highs)];
        let is_small = family.and_then(|family| family.binaries()).is_some_and(|binaries| binaries <= most);
        let mut patience = None;
        let turns = match &blocks.form {
            _ if !run.settings.has(Part::Backend) => Vec::new(),
            // The back end does not know the rules of custom blocks that have no rows.
            Form::General(model) if model.conditions.is_empty() && blocks.embedded.is_none() => {
                let (share, most) = HEAD_START_BEFORE_TAKEOVER;
                let light = if blocks.relaxation.is_light() { LIGHT_SHARE } else { 1.0 };
                patience = races(run).then_some(light * SECONDS_PER_ENTRY * model.matrix.values.len() as f64);
                let from = if run.is_repeatable() || !blocks.takes_penalties {
                    f64::INFINITY
                } else {
                    (share * limit).min(most)
                };
                vec![(patience.map_or(from, |patience| run.seconds() + patience), f64::INFINITY)]
            }
            Form::Scenarios(shared) => {
                // The tree soon runs through a first stage of binaries. Many scenarios need every thread at first.
                let entries = family.map_or(0, |own| own.entries());
                let from = match blocks.relaxation.block_count() {
                    _ if shared.is_binary() || entries > MOST_SCENARIO_ENTRIES.0 => f64::INFINITY,
                    count if count <= FEW_SCENARIOS && races(run) => SECONDS_PER_ENTRY * entries as f64,
                    _ => (2.0 * HEAD_START_BEFORE_TAKEOVER.0 * limit).min(HEAD_START_BEFORE_TAKEOVER.1),
                };
                let from = if run.is_repeatable() { f64::INFINITY } else { from };
                Vec::from_iter((entries <= MOST_SCENARIO_ENTRIES.1).then_some((from, f64::INFINITY)))
            }
            // Units have no tree, so nothing else can prove their optimum.
            Form::Units if is_small && run.is_repeatable() => vec![(0.0, f64::INFINITY)],
            Form::Routes | Form::Units if is_small && !run.is_repeatable() => {
                SCHEDULE_TURNS.iter().rev().map(|(from, length)| (from * limit, length * limit)).collect()
            }
            _ => Vec::new(),
        };
        Self {
            family: family.cloned(),
            turns,
            current: None,
            gap: f64::INFINITY,
            patience,
            free: 0,
            last_restart: RESTART.1 * limit,
        }
    }

    pub fn is_waiting(&self) -> bool {
        self.current.is_none() && !self.turns.is_empty()
    }

    pub fn is_over(&self) -> bool {
        self.current.is_none() && self.turns.is_empty()
    }

    fn is_of_schedule(&self) -> bool {
        self.family.as_ref().is_some_and(|own| !own.only_defers_rows())
    }

    pub fn start_if_due(&mut self, run: &mut Run, root: Option<&Root>, search: SearchState) {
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

    /// Gives the back end the newer fixings, if they are worth losing its work for.
    pub fn renew(&mut self, run: &mut Run, root: &Root) {
        let has_shrunk = (root.core.free() as f64) < RESTART.0 * self.free as f64;
        if has_shrunk
            && self.patience.is_some()
            && run.seconds() < self.last_restart
            && self.current.take().is_some()
        {
            self.start(run, Some(root), f64::INFINITY);
        }
    }

    /// Takes the news of a back end that has a thread of its own, and leaves the search the other threads.
    pub fn exchange(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Deadline {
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

    /// Its share of the main thread, beside 1 for all of the search.
    pub fn share(&self, run: &Run) -> f64 {
        match self.current.as_ref().map(|current| current.0.ending_signal()) {
            None => 0.0,
            Some(_) if !races(run) => f64::INFINITY,
            Some(Some(_)) => 0.0,
            Some(None) if self.is_of_schedule() => f64::INFINITY,
            Some(None) if run.best.bound_by == Some(Phase::Backend) => 1.0,
            Some(None) => TRAILING_SHARE,
        }
    }

    pub fn work(&mut self, run: &mut Run) -> Vec<Report> {
        self.current.iter_mut().for_each(|current| current.0.advance(run, true));
        Vec::new()
    }
}
