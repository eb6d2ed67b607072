//! A schedule and its prices as plain data, for drawing and for saving.

use serde::{Deserialize, Serialize};

use super::Time;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum BarKind {
    /// An operation. One that is late ends its job after the due date.
    Work {
        late: bool,
    },
    Changeover,
    /// The expected load of second attempts, as a share of the capacity.
    Reserve(f64),
    Closed,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bar {
    pub kind: BarKind,
    pub job: usize,
    pub from: Time,
    pub to: Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lane {
    pub name: String,
    pub bars: Vec<Bar>,
}

impl Lane {
    pub(crate) fn new(name: &str) -> Self {
        Self { name: name.to_owned(), bars: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timetable {
    pub lanes: Vec<Lane>,
    pub jobs: Vec<String>,
}

/// What one generator or plant produces in each period.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    pub name: String,
    pub is_renewable: bool,
    pub output: Vec<f32>,
}

/// The bands are stacked from the first up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dispatch {
    pub demand: Vec<f64>,
    pub bands: Vec<Band>,
}

/// A plan under uncertainty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcomes {
    /// The decisions that are not 0.
    pub first_stage: Vec<(String, f64)>,
    /// Each scenario's name, probability and objective.
    pub scenarios: Vec<(String, f64, f64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Picture {
    Timetable(Timetable),
    Dispatch(Dispatch),
    Outcomes(Outcomes),
}

/// The price of one period on each machine, or of energy and of reserve, in buckets of `width` periods.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heat {
    pub width: Time,
    pub lanes: Vec<(String, Vec<f32>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub heading: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}
