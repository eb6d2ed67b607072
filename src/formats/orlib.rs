//! OR-Library's assignment format: `machines jobs`, then costs, sizes and capacities, wrapped anywhere.

use std::fmt::Write;

use super::ReadError;
use super::error::quoted;
use super::text::{finite_number, numbered_lines};
use crate::problems::assignment::Assignment;

/// The most machine-job pairs in one instance.
pub const MOST_PAIRS: usize = 50_000_000;

/// Each word with its line.
type Word<'a> = (usize, &'a str);

fn words(text: &str) -> impl Iterator<Item = Word<'_>> + Clone {
    numbered_lines(text).flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)))
}

fn count(word: Option<Word<'_>>, what: &str, last_line: usize) -> Result<usize, ReadError> {
    let (line, word) =
        word.ok_or_else(|| ReadError::at(last_line, format!("the file ends before {what}")))?;
    match word.parse::<f64>() {
        Ok(value) if value >= 1.0 && value.fract() == 0.0 => Ok(value as usize),
        _ => Err(ReadError::at(
            line,
            format!("expected {what}, a whole number from 1, but found {}", quoted(word)),
        )),
    }
}

fn read_one<'a>(
    words: &mut impl Iterator<Item = Word<'a>>,
    last_line: usize,
) -> Result<Assignment, ReadError> {
    let first = words.next();
    let machines = count(first, "the number of machines", last_line)?;
    let jobs = count(words.next(), "the number of jobs", last_line)?;
    let pairs = machines.checked_mul(jobs).filter(|&pairs| pairs <= MOST_PAIRS).ok_or_else(|| {
        let cause = format!("{machines} machines by {jobs} jobs is past the limit of {MOST_PAIRS} pairs");
        ReadError::at(first.map_or(1, |word| word.0), cause)
    })?;
    let mut section = |name: &str, length: usize, may_be_negative: bool| -> Result<Vec<f64>, ReadError> {
        let what = |index: usize| match name {
            "capacity" => format!("the capacity of machine {}", index + 1),
            _ => format!("the {name} of job {} on machine {}", index % jobs + 1, index / jobs + 1),
        };
        let read = |index: usize| {
            let (line, word) = words.next().ok_or_else(|| {
                let cause =
                    format!("the file ends before {} ({machines} machines, {jobs} jobs)", what(index));
                ReadError::at(last_line, cause)
            })?;
            match finite_number(word, || what(index)) {
                Ok(value) if value < 0.0 && !may_be_negative => {
                    Err(format!("{} is negative: {value}", what(index)))
                }
                other => other,
            }
            .map_err(|cause| ReadError::at(line, cause))
        };
        (0..length).map(read).collect()
    };
    let (costs, sizes) = (section("cost", pairs, true)?, section("size", pairs, false)?);
    Ok(Assignment { jobs, costs, sizes, capacities: section("capacity", machines, false)? })
}

fn read_all(text: &str, counted: bool) -> Result<Vec<Assignment>, ReadError> {
    let (mut words, last_line) = (words(text), text.trim_end().lines().count());
    let instances = if counted { count(words.next(), "the number of instances", last_line)? } else { 1 };
    let all: Vec<_> = (0..instances).map(|_| read_one(&mut words, last_line)).collect::<Result<_, _>>()?;
    match words.next() {
        None => Ok(all),
        Some((line, word)) => Err(ReadError::at(
            line,
            format!("expected the file to end after the capacities, but found {}", quoted(word)),
        )),
    }
}

/// Reads one instance, or a count and that many.
pub fn read(text: &str) -> Result<Vec<Assignment>, ReadError> {
    // A count stands alone on its line, but so does everything in a file of one number per line.
    let lines: Vec<usize> = words(text).take(3).map(|word| word.0).collect();
    match lines[..] {
        [first, second, third] if first < second => read_all(text, second == third)
            .or_else(|error| read_all(text, second != third).map_err(|_| error)),
        _ => read_all(text, false),
    }
}

pub fn write(instance: &Assignment) -> String {
    let mut text = format!("{} {}\n", instance.machines(), instance.jobs);
    let tables = instance.costs.chunks(instance.jobs).chain(instance.sizes.chunks(instance.jobs));
    for line in tables.chain([&instance.capacities[..]]) {
        for (position, value) in line.iter().enumerate() {
            let _ = write!(text, "{value}{}", if position + 1 == line.len() { '\n' } else { ' ' });
        }
    }
    text
}
