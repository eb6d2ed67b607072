//! The search when the blocks are of any kind.
//!
//! The tactics that use the blocks go first. When they stop gaining, or have had their head start, the back end
//! takes the whole model, and they go on beside it if that takes nothing from it.

use super::ascent::Ascent;
use super::handover::Handover;
use super::run::Run;
use super::tactics::Tactics;
use crate::backend::Backend;
use crate::oracle::Infeasible;
use crate::structure::Relaxed;
use crate::work::Team;

/// The head start, as a share of the time limit and in seconds at most: when the back end will replace the
/// tactics, and when it will run beside them.
const HEAD_START: [(f64, f64); 2] = [(0.3, 600.0), (0.05, 10.0)];

pub struct GeneralSearch {
    tactics: Tactics,
    handover: Option<Handover>,
    /// How many more seconds the tactics have had than a back end that shares their thread.
    lead: f64,
}

/// Whether the tactics go on once the back end has started. A run that has to repeat exactly cannot race.
/// HiGHS deserves a whole thread, and microlp half of one.
fn races(run: &Run) -> bool {
    run.settings.max_iterations.is_none()
        && (run.settings.threads > 1 || run.settings.backend != Backend::Highs)
}

fn head_start(run: &Run) -> f64 {
    let (share, most) = HEAD_START[usize::from(races(run))];
    let limit = run.settings.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64());
    if run.settings.max_iterations.is_some() { f64::INFINITY } else { (share * limit).min(most) }
}

impl GeneralSearch {
    pub fn new(tactics: Tactics) -> Self {
        Self { tactics, handover: None, lead: 0.0 }
    }

    fn hand_over_if_due(&mut self, run: &mut Run, relaxed: &mut Relaxed) {
        let spent = self.tactics.are_spent();
        if self.handover.is_none() && (spent || run.seconds() > head_start(run)) {
            let why = if spent { "have done what they can" } else { "have had their head start" };
            let how = if races(run) {
                "now works on the whole model beside them"
            } else {
                "goes on with the whole model"
            };
            run.note(format!("The prices {why}, and {} {how}.", run.settings.backend.name()));
            if self.handover.insert(Handover::start(run)).ending_signal().is_some() {
                relaxed.relaxation.team = Team::new(run.settings.threads - 1);
            }
        }
    }

    pub fn advance(
        &mut self,
        run: &mut Run,
        ascent: &mut Ascent,
        relaxed: &mut Relaxed,
    ) -> Result<(), Infeasible> {
        self.hand_over_if_due(run, relaxed);
        let Some(handover) = self.handover.as_mut().filter(|handover| !handover.has_ended()) else {
            return self.tactics.advance(run, ascent, relaxed, &run.deadline.clone());
        };
        let (signal, before) = (handover.ending_signal(), run.seconds());
        if !races(run) || (signal.is_none() && self.lead >= 0.0) {
            handover.advance(run, true);
            self.lead -= run.seconds() - before;
            return Ok(());
        }
        if signal.is_some() {
            handover.advance(run, false);
        }
        if run.due_stop().is_none() {
            self.tactics.advance(run, ascent, relaxed, &run.deadline.clone().or(signal))?;
        }
        self.lead += run.seconds() - before;
        Ok(())
    }
}
