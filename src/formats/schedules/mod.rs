//! The files of the scheduling families.

pub(super) mod classic;
pub(super) mod fjs;
mod further_keys;
pub mod jobshop;
mod json;
pub mod pglib;
pub mod plant;
mod shop_text;
pub mod timed;

use foldhash::HashMap;

use self::json::{Node, Object};
use super::error::quoted;
use super::misspelling::{meant, suggestion};
use super::text::lookalikes;
use super::{Input, ReadError};
use crate::structures::schedule::Table;

/// The newest version of the JSON formats. A file without one is of version 1.
const VERSION: i64 = 1;

/// Reads a JSON file of any family.
pub(super) fn read(text: &str) -> Result<Input, ReadError> {
    let root = Node::root(text)?;
    let mut input = read_family(&root)?;
    input.notes.extend(root.note_on_further_keys());
    Ok(input)
}

/// The program whose own JSON for unit commitment has these keys at its top, if any.
fn other_program(has: impl Fn(&str) -> bool) -> Option<&'static str> {
    if has("elements") && has("system") {
        return Some("Egret");
    }
    let sections = ["Parameters", "Buses", "Generators"].into_iter().filter(|key| has(key)).count();
    (sections >= 2).then_some("UnitCommitment.jl")
}

fn read_family(root: &Node<'_>) -> Result<Input, ReadError> {
    let object = root.any_object()?;
    let field =
        |key: &str| object.entries().find(|entry| entry.0.eq_ignore_ascii_case(key)).map(|entry| entry.1);
    let mut notes = Vec::new();
    let has = |key: &str| field(key).is_some();
    let is_surely_case = has("thermal_generators") && has("time_periods");
    if let Some(program) = other_program(has).filter(|_| !has("problem") && !is_surely_case) {
        return Err(root.fault(format_args!(
            "this is the JSON of {program}, which cannot be read; a unit commitment must be in the JSON of pglib-uc"
        )));
    }
    if is_surely_case || (!has("problem") && object.entries().any(|(key, _)| pglib::is_key(key))) {
        return pglib::read(root, &mut notes).map(|case| Input::of_schedule(case.prepare(), notes));
    }
    if let Some(version) = field("version").filter(|version| version.whole(VERSION + 1, i64::MAX).is_ok()) {
        return Err(
            version.fault(format_args!("this release reads up to version {VERSION}; use a newer one"))
        );
    }
    field("version").map(|version| version.whole(1, VERSION)).transpose()?;
    let missing = || {
        root.fault("\"problem\" is missing; it says which kind this is: \"jobshop\", \"plant\" or \"timed_assignment\"")
    };
    match field("problem").ok_or_else(missing)?.word(&["jobshop", "plant", "timed_assignment"])? {
        0 => jobshop::read(root, &mut notes)?.prepare(),
        1 => plant::read(root, &mut notes)?.prepare(),
        _ => timed::read(root, &mut notes)?.prepare(),
    }
    .map(|scheduling| Input::of_schedule(scheduling, notes))
    .map_err(ReadError::whole)
}

/// Things of one kind, numbered from 0 as they are named.
struct Register {
    noun: &'static str,
    numbers: HashMap<String, usize>,
    names: Vec<String>,
}

impl Register {
    fn new(noun: &'static str) -> Self {
        Self { noun, numbers: HashMap::default(), names: Vec::new() }
    }

    fn number(&mut self, name: &str) -> usize {
        *self.numbers.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    fn add(&mut self, name: String, node: &Node<'_>) -> Result<String, ReadError> {
        let next = self.names.len();
        if self.number(&name) < next {
            return Err(node.fault(format_args!("another {} is already named {}", self.noun, quoted(&name))));
        }
        Ok(name)
    }

    /// Adds an object by its "name", or without one as `letter` and its number.
    fn add_object(&mut self, object: &Object<'_>, letter: char) -> Result<String, ReadError> {
        self.add(object.or("name", format!("{letter}{}", self.names.len() + 1), Node::name)?, &object.node)
    }

    /// A note if two names may have been meant as one.
    fn lookalikes(&self) -> Option<String> {
        lookalikes(self.noun, self.names.iter().map(String::as_str))
    }

    fn find(&self, name: &str, node: &Node<'_>) -> Result<usize, ReadError> {
        self.numbers.get(name).copied().ok_or_else(|| {
            // Among names like M1 and M2, a near miss is no hint.
            let alike = self
                .names
                .iter()
                .map(String::as_str)
                .filter(|known| known.len() > 4 || known.eq_ignore_ascii_case(name));
            node.fault(format_args!(
                "there is no {} named {}{}",
                self.noun,
                quoted(name),
                suggestion(meant(name, alike))
            ))
        })
    }
}

/// Items on lines of their own.
fn lines(items: impl Iterator<Item = String>) -> String {
    format!("[\n{}\n]", items.collect::<Vec<_>>().join(",\n"))
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// A schedule as CSV. A name that a spreadsheet would run as a formula gets an apostrophe in front.
pub fn csv(table: &Table) -> String {
    let rows =
        table.rows.iter().map(|row| row.iter().map(|text| csv_cell(text)).collect::<Vec<_>>().join(","));
    [table.heading.join(",")].into_iter().chain(rows).map(|line| line + "\n").collect()
}

pub fn csv_cell(text: &str) -> String {
    let formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    let text = if formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
