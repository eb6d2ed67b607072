//! A benchmark folder's list of what is known about its files.

use std::path::Path;

use slblr::internal::{load, text};
use slblr::{Outcome, Sense, Status};

use crate::cli::Failure;

pub struct Case {
    pub file: String,
    pub sense: Sense,
    pub status: String,
    pub objective: Option<f64>,
    /// Half of the last digit written, since published values are rounded.
    rounding: f64,
}

impl Case {
    /// 1 if smaller is better, and otherwise −1.
    pub fn sign(&self) -> f64 {
        if self.sense == Sense::Maximize { -1.0 } else { 1.0 }
    }

    fn tolerance(&self) -> f64 {
        self.rounding.max(1e-6 * self.objective.map_or(1.0, f64::abs).max(1.0))
    }

    /// The worst objective that counts as the expected one.
    pub fn target(&self) -> Option<f64> {
        self.objective.map(|objective| objective + self.sign() * self.tolerance())
    }

    pub fn is_contradicted_by(&self, outcome: &Outcome) -> bool {
        let excess = |value: Option<f64>| {
            value.zip(self.objective).map_or(0.0, |(value, known)| self.sign() * (value - known))
        };
        let verdict = matches!(outcome.status, Status::Infeasible | Status::Unbounded | Status::Optimal);
        let wrong_verdict = match self.status.as_str() {
            "infeasible" => outcome.objective.is_some() || outcome.status == Status::Unbounded,
            "unbounded" => verdict && outcome.status != Status::Unbounded,
            _ => self.objective.is_some() && verdict && outcome.status != Status::Optimal,
        };
        let too_good = self.status == "optimal" && excess(outcome.objective) < -self.tolerance();
        wrong_verdict || too_good || excess(outcome.bound) > self.tolerance()
    }
}

pub fn read(path: &Path) -> Result<Vec<Case>, Failure> {
    let fault =
        |line: u64, cause: String| Failure::Input(format!("{}, line {line}: {cause}", path.display()));
    let bytes = load(path)?;
    let text = text::decode(&bytes).map_err(|error| fault(1, error.cause))?;
    let separator =
        if text.lines().next().is_some_and(|heading| heading.contains(';')) { b';' } else { b',' };
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).trim(csv::Trim::All).from_reader(text.as_bytes());
    let headings = reader.headers().map_err(|error| fault(1, error.to_string()))?.clone();
    let place = |name: &str| {
        headings
            .iter()
            .position(|heading| heading.eq_ignore_ascii_case(name))
            .ok_or_else(|| fault(1, format!("there is no column \"{name}\"")))
    };
    let places = [place("file")?, place("sense")?, place("status")?, place("objective")?];
    let case = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|error| {
            fault(
                error.position().map_or(1, csv::Position::line),
                "this line does not have the heading's columns".to_owned(),
            )
        })?;
        let (line, [file, sense, status, objective]) =
            (record.position().map_or(1, csv::Position::line), places.map(|place| &record[place]));
        let sense = match sense.to_lowercase().as_str() {
            "max" => Sense::Maximize,
            "min" | "" => Sense::Minimize,
            _ => return Err(fault(line, format!("expected min or max, but found \"{sense}\""))),
        };
        let decimals = objective.split_once('.').map_or(0, |parts| parts.1.trim_end_matches('0').len());
        let number = || {
            text::finite_number(objective, || "the objective".to_owned()).map_err(|cause| fault(line, cause))
        };
        let rounding = if decimals > 1 { 0.5 * 0.1f64.powi(decimals as i32) } else { 0.0 };
        Ok(Case {
            file: file.to_owned(),
            sense,
            status: status.to_lowercase(),
            objective: (!objective.is_empty()).then(number).transpose()?,
            rounding,
        })
    };
    reader.records().map(case).collect()
}
