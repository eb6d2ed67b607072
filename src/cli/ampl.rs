//! `slblr STUB -AMPL`: how AMPL, JuMP and Pyomo's `asl` interface call a solver.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::output::{self, Destination};
use super::signals::interrupt_on_signal;
use super::solve::{Host, execute};
use super::summary::{number, stop_in_words};
use super::{Failure, keywords};
use crate::formats::load;
use crate::formats::nl::{Header, sol};
use crate::{Outcome, VERSION};

const FLAG: &str = "-AMPL";
const VARIABLE: &str = "slblr_options";

pub fn is_asked_for(words: &[OsString]) -> bool {
    words.iter().any(|word| word == FLAG)
}

/// Takes `name=value`, `name = value` and `name value`. A value with spaces stands in quotes.
fn options_in(text: &str) -> Result<Vec<(String, String)>, Failure> {
    let mut options = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        let (name, after) = rest.split_at(
            rest.find(|letter: char| letter.is_whitespace() || letter == '=').unwrap_or(rest.len()),
        );
        let after = after.trim_start();
        let after = after.strip_prefix('=').unwrap_or(after).trim_start();
        let value = match after.chars().next() {
            Some(quote @ ('"' | '\'')) => after[1..].split_once(quote),
            Some(_) => Some(after.split_once(char::is_whitespace).unwrap_or((after, ""))),
            None => None,
        };
        let (value, after) = value
            .ok_or_else(|| Failure::Usage(format!("the option {name} needs a value, as in {name}=1")))?;
        options.push((name.to_owned(), value.to_owned()));
        rest = after.trim_start();
    }
    Ok(options)
}

/// Those of the environment, and then those that follow the stub, which count more.
fn options(words: &[&OsString]) -> Result<Vec<(String, String)>, Failure> {
    let mut options = options_in(&std::env::var_os(VARIABLE).unwrap_or_default().to_string_lossy())?;
    // The shell has taken the quotes off a value with spaces.
    let quoted = |word: &&OsString| match word.to_string_lossy().split_once('=') {
        Some((name, value)) if value.contains(' ') && !value.starts_with(['"', '\'']) => {
            format!("{name}=\"{value}\"")
        }
        _ => word.to_string_lossy().into_owned(),
    };
    options.extend(options_in(&words.iter().map(quoted).collect::<Vec<_>>().join(" "))?);
    Ok(options)
}

/// Removes an option that is not a flag of `slblr solve`, and says whether it is on. That is the default.
fn take_switch(options: &mut Vec<(String, String)>, name: &str) -> bool {
    let last = options.extract_if(.., |(given, _)| given == name).last();
    last.is_none_or(|(_, value)| keywords::truth(&value) != Some(false))
}

/// The stub may have dots of its own, and may end in `.nl`.
fn with_ending(stub: &OsStr, ending: &str) -> PathBuf {
    let mut path = PathBuf::from(stub);
    if path.extension().is_some_and(|given| given == "nl") {
        path.set_extension("");
    }
    path.as_mut_os_string().push(ending);
    path
}

fn message(outcome: &Outcome) -> String {
    let mut first = format!("slblr {VERSION}: {}{}", outcome.status, stop_in_words(outcome.stop));
    for (label, value) in [("objective", outcome.objective), ("bound", outcome.bound)] {
        first.extend(value.map(|value| format!("; {label} {}", number(Some(value)))));
    }
    let further =
        outcome.why_infeasible.iter().chain(&outcome.warnings).filter(|line| !line.trim().is_empty());
    further.fold(first, |message, line| format!("{message}\n{line}"))
}

/// `words` are those after the program's name.
pub fn run(words: &[OsString]) -> Result<(), Failure> {
    let started = Instant::now();
    let words: Vec<&OsString> = words.iter().filter(|word| *word != FLAG && *word != "-s").collect();
    let (stub, words) = words
        .split_first()
        .ok_or_else(|| Failure::Usage(format!("{FLAG} needs a stub, as in `slblr model {FLAG}`")))?;
    let mut options = options(words)?;
    let [shows_log, takes_start, wants_duals] =
        ["outlev", "warmstart", "wantduals"].map(|name| take_switch(&mut options, name));
    options.push(("format".to_owned(), "nl".to_owned()));

    let file = with_ending(stub, ".nl");
    let arguments = keywords::arguments(file.as_os_str(), &options)
        .map_err(|error| Failure::Usage(keywords::complaint(&error)))?;
    let header = Header::read(&load(&file)?).map_err(|error| error.in_file(&file.display().to_string()))?;
    let destination = Destination::new(&with_ending(stub, ".sol"), &mut vec![file])?;

    let arguments = Arc::new(arguments);
    let reader = arguments.clone();
    let read = move || {
        let mut input = reader.source.read_silently()?;
        input.problem.partial_start.take_if(|_| !takes_start);
        Ok(input)
    };
    let mut log = |line: &str| _ = shows_log.then(|| output::print(&format!("{line}\n")));
    let host = Host { log: Some(&mut log), wants_duals, ..Host::new(read, interrupt_on_signal()) };
    let finished = execute(&arguments, started, host)?;
    let duals = finished.duals.as_ref().map_or(&[][..], |(_, duals)| &duals.rows);
    let text = sol::write(&header, &message(&finished.outcome), &finished.outcome, duals);
    let written = destination.write(&text).and(finished.written.clone());
    // Freeing a large model takes a while, and the process is about to end.
    std::mem::forget(finished);
    written
}
