//! Solution files. They are written as MIPLIB has them: `=obj= COST`, then `name value` for each column that is
//! not 0.

mod layouts;

use std::fmt::Write;

use foldhash::HashMap;

use super::error::quoted;
use super::text::decode_companion;
use super::{ReadError, mps};
use crate::model::{Column, Model, Solution};

/// A solution file's contents, not yet checked.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub objective: Option<f64>,
    pub values: Vec<f64>,
    /// The columns that it names. The others are 0.
    pub listed: Vec<Column>,
    /// Whether another solver gave the objective, which for an exported maximisation is then the negative.
    pub foreign: bool,
    /// Whether the values are in a layout that keeps only a few of their digits.
    pub rounded: bool,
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
    decode_companion(bytes, "sol").and_then(|text| parse(&text, model)).map_err(|error| error.in_file(file))
}

fn parse(text: &str, model: &Model) -> Result<Claim, ReadError> {
    // A solution of the exported model has the names that the export gave.
    let exported = mps::respelt(&model.column_names).map(|own| own.0).unwrap_or_default();
    let columns: HashMap<&str, usize> =
        exported.iter().zip(0..).chain(model.column_names.iter().zip(0..)).collect();
    let listing = layouts::parse(text, &|name| columns.contains_key(name))?;
    let number = |line: usize, what: &str, word: &str| {
        let cause = || format!("expected a number for {what}, but found {}", quoted(word));
        word.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| ReadError::at(line, cause()))
    };
    let objective = listing.objective.map(|(line, word)| number(line, "the objective", word)).transpose()?;
    let mut claim = Claim {
        objective,
        values: vec![0.0; model.column_count()],
        listed: Vec::new(),
        foreign: objective.is_some(),
        rounded: listing.rounded,
    };
    let auxiliary = model.rules.as_ref().map_or(&[][..], |rules| rules.0.auxiliary_prefixes());
    let mut given_on = HashMap::default();
    for layouts::Entry { line, name, value } in listing.entries {
        let (column, value) = (columns.get(name), number(line, &quoted(name), value)?);
        let fault = |cause: String| Err(ReadError::at(line, cause));
        if let Some(before) = given_on.insert(column.map_or(name, |&own| model.column_names.get(own)), line) {
            return fault(format!("{} already has a value, on line {before}", quoted(name)));
        }
        match column {
            Some(&column) => {
                claim.values[column] = value;
                claim.listed.push(Column(column));
            }
            None if name.eq_ignore_ascii_case("=obj=") => {
                (claim.objective, claim.foreign) = (Some(value), false)
            }
            None if auxiliary.iter().any(|prefix| name.starts_with(prefix)) => {}
            None => return fault(format!("the model has no column {}", quoted(name))),
        }
    }
    Ok(claim)
}
