//! A run that has ended, with all that its reports are made from.

use std::sync::Arc;
use std::thread::JoinHandle;

use super::record::{Record, Subject};
use crate::cli::log::Log;
use crate::cli::plan::Plan;
use crate::cli::summary::{number, summary};
use crate::cli::{Failure, tuning};
use crate::internal::{ScheduleChart, Snapshot, run_charts};
use crate::{Duals, Model, NoDuals, Outcome, Progress, Settings, VERSION};

/// A chart has no room for more.
const MOST_DRAWN_SAMPLES: usize = 20_000;

#[derive(serde::Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    outcome: &'a Outcome,
    #[serde(flatten)]
    plan: &'a Option<Plan>,
    version: &'static str,
    settings: serde_json::Value,
    printed: &'a Option<String>,
    certified_bound: Option<f64>,
}

pub struct Finished {
    pub outcome: Outcome,
    /// Nothing if the run had to stop before it had a solver.
    pub snapshot: Option<Box<Snapshot>>,
    pub samples: Vec<Progress>,
    /// For each of the first samples, if the trace has them. Those of a sample that is no step are empty.
    pub multipliers: Vec<Vec<f64>>,
    /// If they were asked for, with their model. That of a schedule is its MILP.
    pub duals: Option<(Arc<Model>, Duals)>,
    pub(super) settings: Settings,
    pub(super) subject: Subject,
    pub(super) plan: Option<Plan>,
    /// What the model's own statements print.
    printed: Option<String>,
    /// That of the certificate, if one was written. It is infinite if the model has no solution.
    pub(super) certified_bound: Option<f64>,
    /// Whether all files were written.
    pub written: Result<(), Failure>,
    /// The run's own, which ends once HiGHS and the other ranks have.
    pub thread: JoinHandle<()>,
}

impl Finished {
    pub(super) fn new(outcome: Outcome, record: Record, settings: Settings, thread: JoinHandle<()>) -> Self {
        let Record { subject, snapshot, samples, multipliers, .. } = record;
        let subject = subject.unwrap_or_default();
        Self {
            outcome,
            snapshot,
            samples,
            multipliers,
            duals: None,
            settings,
            subject,
            plan: None,
            printed: None,
            certified_bound: None,
            written: Ok(()),
            thread,
        }
    }

    pub(super) fn warn(&mut self, note: &str, log: &mut Log<'_>) {
        log.note(note);
        self.outcome.warn(note.to_owned());
    }

    /// The solution becomes theirs, if that is better.
    pub(super) fn find_duals(&mut self, log: &mut Log<'_>) {
        let Self { outcome, settings, subject, .. } = self;
        let Some((snapshot, solution)) = self.snapshot.as_deref().zip(outcome.solution.as_ref()) else {
            return;
        };
        let find = || match &subject.scheduling {
            None => Ok((snapshot.model.clone(), outcome.duals(&snapshot.model, settings)?)),
            Some(family) => {
                let milp = family.milp().map_err(|_| NoDuals::NotRows)?.problem.model;
                let values = family.complete(&milp, solution.values()).ok_or(NoDuals::NotRows)?;
                Duals::at(&milp, &values, None, settings).map(|duals| (Arc::new(milp), duals))
            }
        };
        match log.during("finding the duals", find) {
            Ok((model, duals)) => {
                if let Ok(solution) =
                    snapshot.model.check(&duals.solution.values()[..solution.values().len()])
                {
                    outcome.improve(solution);
                }
                self.duals = Some((model, duals));
            }
            Err(cause) => self.warn(&format!("There are no duals, since {cause}."), log),
        }
    }

    /// Carries out the statements that follow a MathProg model's `solve`.
    pub(super) fn run_script(&mut self, log: &mut Log<'_>) {
        let Some((script, solution)) = self.subject.script.as_ref().zip(self.outcome.solution.as_ref())
        else {
            return;
        };
        let (printed, fault) = script.report(solution.values(), self.duals.as_ref().map(|(_, duals)| duals));
        self.printed = Some(printed);
        if let Some(fault) = fault {
            self.warn(&format!("The model's own statements have stopped at {fault}"), log);
        }
    }

    pub fn reader_notes(&self) -> &[String] {
        &self.subject.notes
    }

    pub fn json(&self) -> String {
        let settings = tuning::as_json(&self.settings);
        serde_json::to_string(&Json {
            outcome: &self.outcome,
            plan: &self.plan,
            version: VERSION,
            settings,
            printed: &self.printed,
            certified_bound: self.certified_bound,
        })
        .expect("an outcome is plain data")
    }

    pub fn summary(&self) -> String {
        let printed = self.printed.as_deref().filter(|printed| !printed.is_empty());
        let printed = printed.map_or(String::new(), |printed| format!("\n{}\n", printed.trim_end()));
        let certified = self.certified_bound.map(|bound| {
            (
                "Certified",
                if bound.is_finite() { number(Some(bound)) } else { "that there is no solution".to_owned() },
            )
        });
        summary(&self.outcome, certified.into_iter().chain(self.plan.iter().flat_map(Plan::lines)).collect())
            + &printed
    }

    /// How the run converged, as SVG.
    pub fn plot(&self) -> String {
        let step = self.samples.len().div_ceil(MOST_DRAWN_SAMPLES).max(1);
        let drawn: Vec<Progress> = self.samples.iter().rev().step_by(step).rev().copied().collect();
        run_charts::convergence_svg(&drawn)
    }

    /// The schedule's chart, as SVG.
    pub fn chart(&self) -> Option<String> {
        let (scheduling, found) = self.subject.scheduling.as_ref().zip(self.outcome.solution.as_ref())?;
        let heat = scheduling.heat(&self.outcome.multipliers);
        Some(ScheduleChart::new(scheduling.picture(found.values()), heat).svg())
    }
}
