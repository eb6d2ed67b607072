//! Chooses between the two ways to read an LP file.
//!
//! By the format's rules `2024_sales` is 2024 times `_sales`, and `nut-1` is a difference. From a program that
//! writes names as they are, each is one name.

use super::read::{Reading, read_as};
use super::spelling::Writer;
use super::tokens::{Kind, Token, Tokens};
use crate::formats::error::quoted;
use crate::formats::{ReadError, number};
use crate::model::Model;

/// A column's name that the format's rules would cut into pieces.
pub struct OddName<'a> {
    pub first: Token<'a>,
    pub uses: usize,
    /// Whether its pieces are columns in their own right, as `x` may be beside `3x`.
    pub of_columns: bool,
}

impl OddName<'_> {
    /// The first character after the number that the name starts with.
    fn after_number(&self) -> Option<char> {
        let first = Tokens::new(self.first.text).take();
        self.first.text[first.text.len()..].chars().next().filter(|_| first.kind == Kind::Number)
    }

    fn is_plausible(&self, writer: Writer) -> bool {
        // A column comes up again and again, but a term as people type it, `3x` or `1,5y`, seldom does.
        let like_a_term = self.first.text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && self.after_number() != Some('_');
        self.uses > 1 || (!self.of_columns && (writer.is_certain() || !like_a_term))
    }

    fn oddity(&self) -> &'static str {
        match self.first.text {
            name if name.starts_with(|c: char| c.is_ascii_digit()) => "starts with a digit",
            name if name.contains(char::is_whitespace) => "holds a space",
            name if name.contains(':') => "holds a colon",
            _ => "holds an operator",
        }
    }

    fn place(&self) -> String {
        format!("{} on line {}", quoted(self.first.text), self.first.line)
    }
}

/// The model, and notes on the choices made.
pub fn read(text: &str) -> Result<(Model, Vec<String>), ReadError> {
    read_whole(text).map(|reading| (reading.model, reading.notes))
}

pub fn read_whole(text: &str) -> Result<Reading<'_>, ReadError> {
    let mut reading = read_either_way(text)?;
    reading.notes.extend(note_on_glpk_constant(text));
    Ok(reading)
}

/// GLPK writes the objective's constant into a comment, where no reader looks for it, not even its own.
fn note_on_glpk_constant(text: &str) -> Option<String> {
    const OPENING: &str = "\\* constant term = ";
    let start = memchr::memmem::find(text.as_bytes(), OPENING.as_bytes())? + OPENING.len();
    let constant = number::parse(text[start..].split_whitespace().next()?)?;
    Some(format!(
        "GLPK has put the objective's constant of {constant} in a comment, so it is left out. To count it, add it to the objective."
    ))
}

fn read_either_way(text: &str) -> Result<Reading<'_>, ReadError> {
    let writer = Writer::of(text);
    let by_rules = || read_as(Tokens::new(text), writer);
    let first = match (!writer.is_certain()).then(by_rules) {
        Some(Ok(reading)) if !reading.has_joined_terms => return Ok(reading),
        first => first,
    };
    let spaced = read_as(Tokens::parted_by_spaces(text, writer), writer);
    if let Ok(reading) = &spaced
        && reading.odd_names.is_empty()
    {
        return spaced;
    }
    match (first.unwrap_or_else(by_rules), spaced) {
        (by_rules, Ok(spaced)) => choose(by_rules, spaced, writer),
        (Ok(reading), Err(_)) if !writer.is_certain() => Ok(reading),
        (Ok(mut reading), Err(error)) => {
            reading.notes.push(format!(
                "Names end at each operator, since the file cannot be read otherwise: {}.",
                error.cause
            ));
            Ok(reading)
        }
        // The one that came further was the right one.
        (Err(first), Err(second)) if writer != Writer::Unknown && second.line >= first.line => Err(second),
        (Err(first), Err(_)) => Err(first),
    }
}

fn choose<'a>(
    by_rules: Result<Reading<'a>, ReadError>,
    mut spaced: Reading<'a>,
    writer: Writer,
) -> Result<Reading<'a>, ReadError> {
    let odd = &spaced.odd_names;
    let plausible = 2 * odd.iter().filter(|name| name.is_plausible(writer)).count() > odd.len();
    let (example, oddity) = (odd[0].place(), odd[0].oddity());
    let are_names = match writer {
        Writer::Gurobi | Writer::Scip => odd.iter().any(|name| name.is_plausible(writer)),
        Writer::Pulp if by_rules.is_err() => plausible,
        Writer::Pulp if plausible && odd.iter().all(|name| name.of_columns) => {
            let cause = format!(
                "{} can be a name that starts with a digit, or a number times a column; rename the column, or \
                 put a space after the number",
                quoted(odd[0].first.text)
            );
            return Err(ReadError::at(odd[0].first.line, cause));
        }
        Writer::Pulp => plausible,
        Writer::Unknown => {
            let is_telling = by_rules.is_err() || odd.iter().any(|name| name.after_number() == Some('_'));
            plausible && is_telling && !odd.iter().any(|name| name.of_columns)
        }
    };
    if are_names {
        spaced.notes.push(format!(
            "{example} is read as one name, though it {oddity}. Other solvers may read it differently."
        ));
        return Ok(spaced);
    }
    let mut reading = by_rules?;
    if writer != Writer::Unknown || (plausible && !odd.iter().all(|name| name.of_columns)) {
        reading.notes.push(format!(
            "{example} is not read as one name, since it {oddity}. If it is one, rename it or write the model as MPS."
        ));
    }
    Ok(reading)
}
