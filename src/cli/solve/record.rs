//! What the supervisor hears of a run, and passes on to the log.

use std::sync::Arc;
use std::time::Instant;

use crate::cli::Failure;
use crate::cli::checkpoints::Saver;
use crate::cli::log::Log;
use crate::cli::summary::number;
use crate::cli::supervisor::{News, Silence, Supervisor};
use crate::internal::assignment::Assignment;
use crate::internal::mathprog::Script;
use crate::internal::schedule::Scheduling;
use crate::internal::stochastic::Program;
use crate::internal::text::counted;
use crate::internal::{Explanation, Snapshot};
use crate::{Event, Model, Outcome, Progress, Sense, Settings, Stop, VERSION};

/// A trace of every iteration ends when it takes this much memory.
const MOST_TRACE_BYTES: usize = 500_000_000;

/// What the report needs of the input, besides the model.
#[derive(Default)]
pub struct Subject {
    pub sense: Sense,
    /// In a few words.
    pub size: String,
    /// The reader's.
    pub notes: Vec<String>,
    pub fingerprint: String,
    pub scheduling: Option<Arc<dyn Scheduling>>,
    /// Only if their table is wanted.
    pub routes: Option<Box<dyn Explanation>>,
    pub program: Option<Arc<Program>>,
    /// Only if it prints or checks something.
    pub script: Option<Arc<Script>>,
    /// Only if the solution's tables are wanted.
    pub assignment: Option<Assignment>,
}

#[derive(Default)]
pub struct Record {
    pub subject: Option<Subject>,
    pub snapshot: Option<Box<Snapshot>>,
    pub samples: Vec<Progress>,
    /// For each of the first samples, if the trace has them. Those of a sample that is no step are empty.
    pub multipliers: Vec<Vec<f64>>,
    trace_bytes: usize,
    /// Given if the run did not end by itself.
    overran: Option<Stop>,
}

/// The log's first line.
pub fn opening(settings: &Settings) -> String {
    let limit =
        settings.time_limit.map(|limit| format!("a time limit of {} s", number(Some(limit.as_secs_f64()))));
    let limit = limit.unwrap_or("no time limit".to_owned());
    format!(
        "slblr {VERSION}, with {}, seed {} and {limit}",
        counted(settings.threads, "thread"),
        settings.seed
    )
}

pub fn size(model: &Model) -> String {
    let integers = model.integer.iter().filter(|&&is_integer| is_integer).count();
    let (rows, columns) = (counted(model.row_count(), "row"), counted(model.column_count(), "column"));
    format!("{rows}, {columns} ({integers} integer), {}", counted(model.matrix.values.len(), "entry"))
}

fn blocks(outcome: &Outcome) -> String {
    match outcome.blocks {
        0 => "none, so the back end solves the model whole".to_owned(),
        blocks => format!("{blocks}, tied by {}", counted(outcome.coupling_rows, "coupling row")),
    }
}

impl Record {
    /// Listens until the run ends or has overrun its limit.
    pub fn follow(
        supervisor: &mut Supervisor<Subject>,
        log: &mut Log<'_>,
        saver: &mut Option<Saver>,
        mut watch: Option<&mut dyn FnMut(Progress)>,
        patient: bool,
    ) -> Result<Self, Failure> {
        let mut record = Self::default();
        log.set_state("reading the model");
        loop {
            match supervisor.next(patient) {
                Ok(News::Read(subject)) => {
                    log.line(&format!("Model: {}", subject.size));
                    for note in &subject.notes {
                        log.note(note);
                        log.insist(note);
                    }
                    log.set_state("preparing the blocks");
                    record.subject = Some(subject);
                }
                Ok(News::Advanced(events, progress)) => {
                    events.into_iter().for_each(|event| record.take(event, log));
                    log.update(&progress);
                    watch.iter_mut().for_each(|watch| watch(progress));
                }
                Ok(News::Snapshot(snapshot)) => {
                    if record.snapshot.is_none() {
                        log.line(&format!("Blocks: {}", blocks(&snapshot.outcome)));
                        log.set_state("finding the first prices");
                    }
                    let snapshot = record.snapshot.insert(snapshot);
                    if snapshot.outcome.stop.is_some() {
                        return Ok(record);
                    }
                    if let Some((saver, subject)) = saver.as_mut().zip(record.subject.as_ref()) {
                        saver.save_if_due(snapshot, &subject.fingerprint);
                    }
                }
                Ok(News::None) => log.tick(),
                Ok(News::Failed(failure)) => return Err(failure),
                Err(Silence::Overran(stop)) => return Ok(Self { overran: Some(stop), ..record }),
                Err(Silence::Crashed) => panic!("the solver's thread has panicked"),
            }
        }
    }

    fn take(&mut self, event: Event, log: &mut Log<'_>) {
        match event {
            Event::Note(note) => log.note(&note),
            _ if self.trace_bytes > MOST_TRACE_BYTES => {}
            Event::Progress(sample) | Event::Solution(sample) => {
                self.trace_bytes += size_of::<Progress>();
                self.samples.push(sample);
            }
            Event::Multipliers(multipliers) => {
                self.trace_bytes += size_of_val(&multipliers[..]);
                self.multipliers.resize(self.samples.len() - 1, Vec::new());
                self.multipliers.push(multipliers);
            }
        }
    }

    /// `maximize` gives the sense of a model that was never read.
    pub fn outcome(&self, maximize: bool, started: Instant, log: &mut Log<'_>) -> Outcome {
        let asked_for = if maximize { Sense::Maximize } else { Sense::Minimize };
        let sense = self.subject.as_ref().map_or(asked_for, |subject| subject.sense);
        let latest = self.snapshot.as_ref().map(|snapshot| snapshot.outcome.clone());
        let mut outcome = latest.unwrap_or_else(|| Outcome::of_nothing(sense));
        if self.overran.is_some() {
            outcome.stop = self.overran;
            outcome.seconds = started.elapsed().as_secs_f64();
        }
        if self.snapshot.is_none() {
            let doing = if self.subject.is_none() { "read" } else { "prepared" };
            let note = format!("The run had to stop while the model was still being {doing}.");
            log.note(&note);
            outcome.notes.push(note);
        }
        if let Some(last) = self.samples.last().filter(|_| self.trace_bytes > MOST_TRACE_BYTES) {
            let note = format!(
                "The trace ends at iteration {}, where it took {} MB.",
                last.iteration,
                MOST_TRACE_BYTES / 1_000_000
            );
            log.note(&note);
            outcome.warn(note);
        }
        outcome
    }
}
