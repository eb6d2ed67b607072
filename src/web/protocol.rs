//! What the page and its worker say to each other. Each job gets a worker of its own, which may hire helpers.
//!
//! The page sends `[job as JSON, the model's bytes, the .dec file's bytes]`, and then `null` whenever it wants
//! another stretch of work. So pausing is not asking, and a slow page is never flooded. The worker answers with
//! [`Reply`] as JSON.

use serde::{Deserialize, Serialize};

use crate::internal::course::crude;
use crate::internal::mathprog::Algebra;
use crate::internal::schedule::{Heat, Picture};
use crate::internal::tables::{Family, Table};
use crate::internal::walk::{TypedPrice, Walk};
use crate::internal::{Itinerary, MachineLoads, Report, RowFamily};
use crate::{Event, Format, Outcome, ReadError, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Task {
    Inspect,
    Solve,
    /// Find the LP bound and the Lagrangian bound.
    Bounds,
    /// Make so many steps, with everything on show. The first walk on a model checks that it is not infeasible.
    Walk {
        steps: usize,
        is_first: bool,
    },
    /// Follow the multipliers' distance from a known optimum.
    Approach([f64; 2]),
    /// Run the example that the job names, with this seed.
    Exhibit(u64),
    /// Work out what lesson 7 shows for this seed, and the solver's prices in lesson 11.
    Trials(u64),
    Tariff(u64),
    /// Write the job's tables.
    Workbook,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub task: Task,
    pub name: String,
    pub dec_name: Option<String>,
    pub maximize: bool,
    pub instance: Option<usize>,
    pub format: Option<Format>,
    pub settings: Settings,
    /// The most workers that may share the blocks.
    pub workers: usize,
    /// The families of rows to relax, if the user has chosen them.
    pub relaxed: Option<Vec<String>>,
    pub typed: Vec<TypedPrice>,
    pub tables: Vec<Table>,
}

impl Job {
    pub fn new(task: Task, name: &str) -> Self {
        Self {
            task,
            name: name.to_owned(),
            dec_name: None,
            maximize: false,
            instance: None,
            format: None,
            settings: Settings::default(),
            workers: 1,
            relaxed: None,
            typed: Vec::new(),
            tables: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Unreadable(ReadError),
    Refused(String),
    /// The model's structure, and the reader's notes.
    Inspected(Box<Report>, Choice, Vec<String>),
    Bounded(Bounds),
    Walked(Box<Walk>),
    /// What a schedule is about, and how it is decomposed, and the reader's notes.
    Described([String; 2], Vec<String>),
    Update(Box<Update>),
    /// The distance after each step, and the seconds that all took.
    Distances(Vec<f64>, f64),
    Shown(Shown),
    /// Why the model has no solution, in place of a walk or bounds.
    Infeasible(Vec<String>),
    Trials([Vec<crude::Step>; 3]),
    Tariff(Vec<f64>),
    /// What the checker says of a file that is a certificate.
    Verified(Result<Vec<String>, String>),
    /// In base64.
    Workbook(String),
}

/// The families of rows, and the blocks that a run would use as a .dec file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Choice {
    pub families: Vec<RowFamily>,
    pub dec: Option<String>,
    /// Given for a model in MathProg.
    pub algebra: Option<Algebra>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bounds {
    pub lp: Option<f64>,
    pub lagrangian: Option<f64>,
    /// −1 if lower ones are better.
    pub sign: f64,
}

/// The dearest coupling rows with their prices and slack, and the number of all.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PricedRows {
    pub rows: Vec<(String, f64, Option<f64>)>,
    pub count: usize,
    /// What all the prices prove.
    pub bound: Option<f64>,
    /// All of them, by the indices in the rows' names.
    pub families: Vec<Family>,
}

/// The result of one of the gallery's examples, with its pictures as SVG.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shown {
    pub lines: Vec<String>,
    pub headline: (String, String),
    pub pictures: Vec<String>,
}

/// Everything that the page needs in order to end the run here, so that stopping need not wait for the worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Update {
    pub events: Vec<Event>,
    pub outcome: Outcome,
    /// The best solution as a file, if it has changed, and its picture if it is an assignment.
    pub solution: Option<(String, Option<MachineLoads>)>,
    /// Its tables, unless it is a schedule.
    pub families: Option<Vec<Family>>,
    /// What a MathProg model prints for it, and the fault that has ended that.
    pub printed: Option<(String, Option<String>)>,
    /// If the best solution is a schedule and has changed: its picture, and its table as CSV.
    pub schedule: Option<(Picture, String)>,
    /// The same for vehicles: each one's stops, and those as CSV.
    pub routes: Option<(Vec<Itinerary>, String)>,
    /// The prices of time, if they have changed.
    pub heat: Option<Heat>,
    /// Those of other models, if they or the solution have changed.
    pub prices: Option<PricedRows>,
}
