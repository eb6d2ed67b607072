//! Solution files, as MIPLIB writes them: `=obj= COST`, then `name value` for each column that is not 0.

use std::fmt::Write;

use foldhash::HashMap;

use super::ReadError;
use super::error::quoted;
use super::text::{decode, numbered_lines};
use crate::model::{Model, Solution};

/// A solution file's contents, not yet checked.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub objective: Option<f64>,
    pub values: Vec<f64>,
}

pub fn write(model: &Model, solution: &Solution) -> String {
    let mut text = format!("=obj= {}\n", solution.objective());
    for (name, value) in model.column_names.iter().zip(solution.values()).filter(|&(_, &value)| value != 0.0)
    {
        let _ = writeln!(text, "{name} {value}");
    }
    // With these, the file is a solution of a schedule's MILP too.
    let auxiliaries = model.rules.iter().flat_map(|rules| rules.0.auxiliaries(solution.values()));
    for (name, value) in auxiliaries.filter(|auxiliary| auxiliary.1 != 0.0) {
        let _ = writeln!(text, "{name} {value}");
    }
    text
}

pub fn read(file: &str, bytes: &[u8], model: &Model) -> Result<Claim, ReadError> {
    decode(bytes).and_then(|text| parse(&text, model)).map_err(|error| error.in_file(file))
}

fn parse(text: &str, model: &Model) -> Result<Claim, ReadError> {
    let columns: HashMap<&str, usize> = model.column_names.iter().zip(0..).collect();
    let mut claim = Claim { objective: None, values: vec![0.0; model.column_count()] };
    let auxiliary = model.rules.as_ref().map_or(&[][..], |rules| rules.0.auxiliary_prefixes());
    let mut given_on = HashMap::default();
    for (number, line) in numbered_lines(text).map(|(number, line)| (number, line.trim())) {
        // A name may hold spaces, so the value is the last word.
        let parts = line.rsplit_once(char::is_whitespace).map(|(name, value)| (name.trim_end(), value));
        let column = parts.and_then(|(name, _)| columns.get(name));
        if line.is_empty() || (line.starts_with('#') && column.is_none()) {
            continue;
        }
        let fault = |cause: String| ReadError::at(number, cause);
        let (name, value) =
            parts.ok_or_else(|| fault(format!("expected a name and a value, but found {}", quoted(line))))?;
        let value = (value.parse().ok().filter(|value: &f64| value.is_finite())).ok_or_else(|| {
            fault(format!("expected a number for {}, but found {}", quoted(name), quoted(value)))
        })?;
        if let Some(before) = given_on.insert(name, number) {
            return Err(fault(format!("{} already has a value, on line {before}", quoted(name))));
        }
        match column {
            Some(&column) => claim.values[column] = value,
            None if name.eq_ignore_ascii_case("=obj=") => claim.objective = Some(value),
            None if auxiliary.iter().any(|prefix| name.starts_with(prefix)) => {}
            None => return Err(fault(format!("the model has no column {}", quoted(name)))),
        }
    }
    Ok(claim)
}
