//! When the back end gets the whole model, beside the search that uses the blocks or in its place.

use std::sync::Arc;

use super::handover::Handover;
use super::run::Run;
use super::{Family, Part};
use crate::backend::Backend;
use crate::relaxation::{Decomposed, Form};
use crate::search::Report;
use crate::work::{Deadline, Team};

/// The search's head start on general blocks, as a share of the time limit and in seconds at most: when the back end
/// will replace it, and when it will run beside it.
const HEAD_START_BEFORE_TAKEOVER: (f64, f64) = (0.3, 600.0);
const HEAD_START_BEFORE_RACE: (f64, f64) = (0.05, 10.0);
/// The most binaries for which a schedule's MILP is tried: by HiGHS, and by microlp.
const MOST_BINARIES: [usize; 2] = [600, 120];
/// The back end's turns on that MILP: from which share of the time limit on, and for what share of it.
const SCHEDULE_TURNS: [(f64, f64); 2] = [(0.0, 0.05), (0.6, 0.4)];
/// The seconds that stand for the time limit if there is none.
const NOMINAL_LIMIT: f64 = 600.0;

#[derive(Default)]
pub struct Race {
    /// Given if the back end is to work on this family's MILP.
    family: Option<Arc<dyn Family>>,
    /// When each turn that is left may begin and how long it lasts, in seconds. The next comes last.
    turns: Vec<(f64, f64)>,
    /// The turn under way, and when it ends.
    current: Option<(Handover, f64)>,
}

/// Whether the search goes on once the back end has started. A run that has to repeat exactly cannot race.
/// HiGHS deserves a whole thread, and microlp half of one.
fn races(run: &Run) -> bool {
    !run.is_repeatable() && (run.settings.threads > 1 || run.settings.backend != Backend::Highs)
}

impl Race {
    pub fn new(run: &Run, blocks: &Decomposed, family: Option<&Arc<dyn Family>>) -> Self {
        let limit = run.settings.time_limit.map_or(NOMINAL_LIMIT, |limit| limit.as_secs_f64().min(1e6));
        let most = MOST_BINARIES[usize::from(run.settings.backend != Backend::Highs)];
        let turns = match &blocks.form {
            _ if !run.settings.has(Part::Backend) => Vec::new(),
            // The back end does not know the rules of custom blocks that have no rows.
            Form::General(model) if model.conditions.is_empty() => {
                let (share, most) =
                    if races(run) { HEAD_START_BEFORE_RACE } else { HEAD_START_BEFORE_TAKEOVER };
                vec![(
                    if run.is_repeatable() { f64::INFINITY } else { (share * limit).min(most) },
                    f64::INFINITY,
                )]
            }
            Form::Routes
                if !run.is_repeatable()
                    && family.and_then(|own| own.binaries()).is_some_and(|own| own <= most) =>
            {
                SCHEDULE_TURNS.iter().rev().map(|(from, length)| (from * limit, length * limit)).collect()
            }
            _ => Vec::new(),
        };
        Self { family: family.cloned(), turns, current: None }
    }

    pub fn is_waiting(&self) -> bool {
        self.current.is_none() && !self.turns.is_empty()
    }

    /// `spent` says that no part of the search gains any more, and `stalled` that the incumbent is long unchanged.
    pub fn start_if_due(&mut self, run: &mut Run, spent: bool, stalled: bool) {
        let halfway = run.iterations > run.iterations_left();
        let is_due = |&mut (from, _): &mut (f64, f64)| match self.family {
            Some(_) => stalled && run.seconds() >= from,
            None => spent || halfway || run.seconds() >= from,
        };
        let Some((_, length)) = self.turns.pop_if(is_due) else { return };
        if self.family.is_none() {
            let why = if spent { "have done what they can" } else { "have had their head start" };
            let how = if races(run) {
                "now works on the whole model beside them"
            } else {
                "goes on with the whole model"
            };
            run.note(format!("The prices {why}, and {} {how}.", run.settings.backend.name()));
        }
        self.current = Some((Handover::start(run, self.family.clone()), run.seconds() + length));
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
            Some(None) if self.family.is_some() => f64::INFINITY,
            Some(None) => 1.0,
        }
    }

    pub fn work(&mut self, run: &mut Run) -> Vec<Report> {
        self.current.iter_mut().for_each(|current| current.0.advance(run, true));
        Vec::new()
    }
}
