//! What the page knows of one job.

use std::rc::Rc;

use yew::Callback;

use super::engine::{Engine, UNSTARTED};
use super::source::Source;
use crate::internal::schedule::{Heat, Picture};
use crate::internal::tables::Family;
use crate::internal::walk::Walk;
use crate::internal::{Itinerary, MachineLoads, Report, ScheduleChart};
use crate::web::protocol::{Bounds, Choice, Job, PricedRows, Reply, Shown};
use crate::{Event, Outcome, Progress, ReadError, Stop};

/// Painting takes a core from the solver. So charts wait until the run is older by this share, or by those seconds.
const REPAINTING: (f64, f64) = (0.6, 3.0);

#[derive(Default)]
pub struct Run {
    /// The worker, for as long as the job goes on.
    engine: Option<Engine>,
    /// While paused: the stretches of work that have not been asked for.
    withheld: Option<u32>,
    pub samples: Vec<Progress>,
    /// The samples for the charts, which lag behind, and the run's seconds when they were taken.
    pub charted: (Rc<[Progress]>, f64),
    /// From the best prices after each step, and the seconds that all steps took.
    pub distances: Vec<f64>,
    pub distances_seconds: Option<f64>,
    pub notes: Vec<String>,
    pub report: Option<Rc<Report>>,
    pub choice: Option<Choice>,
    pub bounds: Option<Bounds>,
    pub walk: Option<Rc<Walk>>,
    pub prices: Option<PricedRows>,
    pub outcome: Option<Outcome>,
    pub solution: Option<Rc<str>>,
    pub families: Option<Rc<[Family]>>,
    pub printed: Option<(String, Option<String>)>,
    pub price_families: Option<Rc<[Family]>>,
    pub loads: Option<Rc<MachineLoads>>,
    pub description: Option<[String; 2]>,
    /// The best schedule and the latest prices, and the chart and the CSV of them.
    picture: Option<Picture>,
    heat: Option<Heat>,
    pub chart: Option<Rc<ScheduleChart>>,
    pub table: Option<Rc<str>>,
    /// Those of the best solution, if the blocks are vehicles. `table` then has their CSV.
    pub routes: Option<Vec<Itinerary>>,
    pub shown: Option<Shown>,
    pub verified: Option<Result<Vec<String>, String>>,
    pub error: Option<String>,
    /// Why the model is infeasible, if a walk or a comparison of bounds has found that.
    pub infeasible: Option<Vec<String>>,
    pub unreadable: Option<ReadError>,
}

impl Run {
    pub fn start(job: Result<Job, String>, source: &Source, on_reply: Callback<Reply>) -> Self {
        match job.and_then(|job| Engine::start(&job, source, on_reply).ok_or(UNSTARTED.to_owned())) {
            Ok(engine) => Self { engine: Some(engine), ..Self::default() },
            Err(error) => Self { error: Some(error), ..Self::default() },
        }
    }

    pub fn is_live(&self) -> bool {
        self.engine.is_some()
    }

    pub fn is_paused(&self) -> bool {
        self.is_live() && self.withheld.is_some()
    }

    pub fn toggle_pause(&mut self) {
        match (self.withheld.take(), &self.engine) {
            (Some(count), Some(engine)) => (0..count).for_each(|_| engine.go_on()),
            _ => self.withheld = Some(0),
        }
    }

    pub fn hear(&mut self, reply: Reply) {
        let Some(engine) = &self.engine else { return };
        match reply {
            Reply::Unreadable(error) => {
                (self.error, self.unreadable) = (Some(error.to_string()), Some(error))
            }
            Reply::Refused(message) => self.error = Some(message),
            Reply::Inspected(report, choice, notes) => {
                (self.report, self.choice, self.notes) = (Some(report.into()), Some(choice), notes)
            }
            Reply::Bounded(bounds) => self.bounds = Some(bounds),
            Reply::Walked(walk) => self.walk = Some(walk.into()),
            Reply::Described(description, notes) => {
                (self.description, self.notes) = (Some(description), notes)
            }
            Reply::Verified(verdict) => self.verified = Some(verdict),
            Reply::Shown(shown) => self.shown = Some(shown),
            Reply::Distances(distances, seconds) => {
                (self.distances, self.distances_seconds) = (distances, Some(seconds))
            }
            Reply::Infeasible(why) => self.infeasible = Some(why),
            // Those who ask for these hear them by themselves.
            Reply::Trials(_) | Reply::Tariff(_) | Reply::Workbook(_) => {}
            Reply::Update(update) => {
                match &mut self.withheld {
                    Some(count) => *count += 1,
                    None => engine.go_on(),
                }
                for event in update.events {
                    match event {
                        Event::Progress(sample) | Event::Solution(sample) => self.samples.push(sample),
                        Event::Note(note) => self.notes.push(note),
                        Event::Multipliers(_) => {}
                    }
                }
                if let Some((solution, loads)) = update.solution {
                    (self.solution, self.loads) = (Some(solution.into()), loads.map(Rc::new));
                }
                let changed = update.schedule.is_some() || update.heat.is_some();
                if let Some((picture, table)) = update.schedule {
                    (self.picture, self.table) = (Some(picture), Some(table.into()));
                }
                if let Some((routes, table)) = update.routes {
                    (self.routes, self.table) = (Some(routes), Some(table.into()));
                }
                self.printed = update.printed.or(self.printed.take());
                self.families = update.families.map(Rc::from).or(self.families.take());
                if let Some(mut prices) = update.prices {
                    self.price_families = Some(std::mem::take(&mut prices.families).into());
                    self.prices = Some(prices);
                }
                self.heat = update.heat.or(self.heat.take());
                if let Some(picture) = self.picture.as_ref().filter(|_| changed) {
                    self.chart = Some(Rc::new(ScheduleChart::new(picture.clone(), self.heat.clone())));
                }
                let (then, now) = (self.charted.1, update.outcome.seconds);
                if now >= then + (REPAINTING.0 * then).min(REPAINTING.1) || self.withheld.is_some() {
                    self.charted = (self.samples.as_slice().into(), now);
                }
                if self.outcome.insert(update.outcome).stop.is_none() {
                    return;
                }
            }
        }
        self.stop();
    }

    /// Ends the job with what the last update held.
    pub fn stop(&mut self) {
        (self.engine, self.charted.0) = (None, self.samples.as_slice().into());
        if let Some(outcome) = &mut self.outcome {
            outcome.stop.get_or_insert(Stop::Interrupted);
        }
    }

    /// One word for where the run stands.
    pub fn status(&self) -> String {
        match &self.outcome {
            _ if self.is_paused() => "paused".to_owned(),
            _ if self.is_live() => "running".to_owned(),
            Some(outcome) => outcome.status.to_string(),
            None => "–".to_owned(),
        }
    }
}
