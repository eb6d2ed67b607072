//! A finished run, as `_result.py` takes it.

use pyo3::prelude::*;
use slblr::internal::Snapshot;
use slblr::internal::cli::{Failure, Finished};
use slblr::{Duals, Model};

use crate::model::{bytes, column_names};

#[derive(IntoPyObject)]
struct DualReport {
    /// A schedule's MILP has more columns than the solution.
    column_names: String,
    row_names: String,
    rows: Vec<u8>,
    slacks: Vec<u8>,
    reduced_costs: Vec<u8>,
}

#[derive(IntoPyObject)]
pub struct Report {
    json: String,
    summary: String,
    reader_notes: Vec<String>,
    column_names: String,
    values: Option<Vec<u8>>,
    prices: Vec<(String, f64)>,
    duals: Option<DualReport>,
    trace: String,
    /// For each of the trace's first samples.
    multipliers: Vec<Vec<u8>>,
    plot: String,
    chart: Option<String>,
    /// Why a file could not be written.
    unwritten: Option<String>,
}

impl DualReport {
    fn new(model: &Model, duals: &Duals) -> Self {
        Self {
            column_names: column_names(model),
            row_names: model.rows().map(|row| model.row_name(row)).collect::<Vec<_>>().join("\n"),
            rows: bytes(&duals.rows),
            slacks: bytes(&duals.slacks),
            reduced_costs: bytes(&duals.reduced_costs),
        }
    }
}

impl Report {
    pub fn new(finished: &Finished) -> Self {
        let snapshot = finished.snapshot.as_deref();
        Self {
            json: finished.json(),
            summary: finished.summary(),
            reader_notes: finished.reader_notes().to_vec(),
            column_names: snapshot.map(|snapshot| column_names(&snapshot.model)).unwrap_or_default(),
            values: finished.outcome.solution.as_ref().map(|solution| bytes(solution.values())),
            prices: snapshot.map(Snapshot::prices).unwrap_or_default(),
            duals: finished.duals.as_ref().map(|(model, duals)| DualReport::new(model, duals)),
            trace: serde_json::to_string(&finished.samples).unwrap_or_default(),
            multipliers: finished.multipliers.iter().map(|multipliers| bytes(multipliers)).collect(),
            plot: finished.plot(),
            chart: finished.chart(),
            unwritten: finished
                .written
                .clone()
                .err()
                .map(|(Failure::Input(cause) | Failure::Usage(cause))| cause),
        }
    }
}
