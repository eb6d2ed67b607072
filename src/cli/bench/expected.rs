//! A benchmark folder's list of what is known about its files.

use std::path::Path;

use crate::cli::Failure;
use crate::internal::{load, text};
use crate::{Outcome, Sense, Status};

pub struct Case {
    pub line: usize,
    pub file: String,
    pub sense: Sense,
    pub status: String,
    pub objective: Option<f64>,
    /// Given if the list has such a column.
    pub kind: Option<String>,
    /// Half of the last digit written, since published values are rounded.
    rounding: f64,
}

impl Case {
    fn tolerance(&self) -> f64 {
        self.rounding.max(1e-6 * self.objective.map_or(1.0, f64::abs).max(1.0))
    }

    /// The worst objective that counts as the expected one.
    pub fn target(&self) -> Option<f64> {
        self.objective.map(|objective| objective + self.sense.sign() * self.tolerance())
    }

    pub fn is_contradicted_by(&self, outcome: &Outcome) -> bool {
        let excess = |value: Option<f64>| {
            value.zip(self.objective).map_or(0.0, |(value, known)| self.sense.sign() * (value - known))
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

/// The columns that are used, and the most lines above their heading.
const COLUMNS: [&str; 4] = ["file", "sense", "status", "objective"];
const MOST_TITLE_LINES: usize = 10;

/// The lines that hold anything, as cells, with their numbers.
fn records(text: &str, separator: u8) -> Vec<(usize, csv::StringRecord)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).trim(csv::Trim::All).has_headers(false).flexible(true);
    // The reader's own count of lines would place a record on the empty lines before it.
    let line = |record: &csv::StringRecord| {
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        line + text[byte..].bytes().take_while(|&byte| byte == b'\n').count()
    };
    // Text in memory can only fail by the length of its lines, which is checked later.
    let all = builder.from_reader(text.as_bytes()).into_records().flatten();
    all.filter(|record| record.iter().any(|cell| !cell.is_empty()))
        .map(|record| (line(&record), record))
        .collect()
}

fn place(heading: &csv::StringRecord, name: &str) -> Option<usize> {
    heading.iter().position(|cell| cell.eq_ignore_ascii_case(name))
}

pub fn read(path: &Path) -> Result<Vec<Case>, Failure> {
    let fault =
        |line: usize, cause: String| Failure::Input(format!("{}, line {line}: {cause}", path.display()));
    let bytes = load(path)?;
    let text = text::decode(&bytes).map_err(|error| fault(1, error.cause))?;
    let from_heading = |separator: u8| {
        let mut all = records(&text, separator);
        let is_heading = |record: &(usize, csv::StringRecord)| place(&record.1, COLUMNS[0]).is_some();
        let heading = all.iter().take(MOST_TITLE_LINES + 1).position(is_heading)?;
        Some(all.split_off(heading))
    };
    let lines = [b',', b';', b'\t'].into_iter().find_map(from_heading);
    let lines = lines
        .ok_or_else(|| fault(1, format!("expected a heading with the columns {}", COLUMNS.join(", "))))?;
    let (first_line, heading) = &lines[0];
    let mut places = [0; COLUMNS.len()];
    for (own, name) in places.iter_mut().zip(COLUMNS) {
        *own = place(heading, name)
            .ok_or_else(|| fault(*first_line, format!("there is no column \"{name}\"")))?;
    }
    let case = |&(line, ref record): &(usize, csv::StringRecord)| {
        if record.len() != heading.len() {
            let (own, wanted) = (text::counted(record.len(), "cell"), heading.len());
            return Err(fault(line, format!("this line has {own}, and the heading has {wanted}")));
        }
        let [file, sense, status, objective] = places.map(|place| &record[place]);
        let sense = match sense.to_lowercase().as_str() {
            "max" => Sense::Maximize,
            "min" | "" => Sense::Minimize,
            _ => return Err(fault(line, format!("expected min or max, but found {}", text::quoted(sense)))),
        };
        let decimals = objective.split_once('.').map_or(0, |parts| parts.1.trim_end_matches('0').len());
        if objective.contains(',') {
            return Err(fault(
                line,
                format!(
                    "the objective is {}; write it with a decimal point and no commas",
                    text::quoted(objective)
                ),
            ));
        }
        let number = || {
            text::finite_number(objective, || "the objective".to_owned()).map_err(|cause| fault(line, cause))
        };
        let rounding = if decimals > 1 { 0.5 * 0.1f64.powi(decimals as i32) } else { 0.0 };
        Ok(Case {
            line,
            file: file.to_owned(),
            sense,
            status: status.to_lowercase(),
            objective: (!objective.is_empty()).then(number).transpose()?,
            kind: place(heading, "kind").map(|place| record[place].to_owned()),
            rounding,
        })
    };
    lines[1..].iter().map(case).collect()
}
