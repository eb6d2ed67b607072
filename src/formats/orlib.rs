//! OR-Library's assignment format: `machines jobs`, then costs, sizes and capacities, wrapped anywhere.

use std::fmt::Write;

use super::ReadError;
use super::error::quoted;
use super::numbers::Numbers;
use super::text::finite_number;
use crate::problems::assignment::Assignment;

/// The most machine-job pairs in one instance.
pub const MOST_PAIRS: usize = 50_000_000;

fn count(numbers: &mut Numbers<'_>, what: &str) -> Result<usize, ReadError> {
    let (line, word) = numbers.need(|| what.to_owned())?;
    match word.parse::<f64>() {
        Ok(value) if value >= 1.0 && value.fract() == 0.0 => Ok(value as usize),
        _ => Err(ReadError::at(
            line,
            format!("expected {what}, a whole number from 1, but found {}", quoted(word)),
        )),
    }
}

fn read_one(numbers: &mut Numbers<'_>) -> Result<Assignment, ReadError> {
    let machines = count(numbers, "the number of machines")?;
    let jobs = count(numbers, "the number of jobs")?;
    let pairs = machines.checked_mul(jobs).filter(|&pairs| pairs <= MOST_PAIRS).ok_or_else(|| {
        let cause = format!("{machines} machines by {jobs} jobs is past the limit of {MOST_PAIRS} pairs");
        ReadError::at(numbers.line(), cause)
    })?;
    let mut section = |name: &str, length: usize, may_be_negative: bool| -> Result<Vec<f64>, ReadError> {
        let what = |index: usize| match name {
            "capacity" => format!("the capacity of machine {}", index + 1),
            _ => format!("the {name} of job {} on machine {}", index % jobs + 1, index / jobs + 1),
        };
        let read = |index: usize| {
            let (line, word) =
                numbers.need(|| format!("{} ({machines} machines, {jobs} jobs)", what(index)))?;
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
    let capacities = section("capacity", machines, false)?;
    Ok(Assignment { jobs, costs, sizes, capacities, ..Assignment::default() })
}

fn read_all(mut numbers: Numbers<'_>, counted: bool) -> Result<Vec<Assignment>, ReadError> {
    let instances = if counted { count(&mut numbers, "the number of instances")? } else { 1 };
    let all: Vec<_> = (0..instances).map(|_| read_one(&mut numbers)).collect::<Result<_, _>>()?;
    numbers.finish("the capacities").map(|()| all)
}

/// Reads one instance, or a count and that many.
pub(super) fn read(numbers: Numbers<'_>) -> Result<Vec<Assignment>, ReadError> {
    // A count stands alone on its line, but so does everything in a file of one number per line.
    let lines: Vec<usize> = numbers.clone().take(3).map(|word| word.0).collect();
    match lines[..] {
        [first, second, third] if first < second => read_all(numbers.clone(), second == third)
            .or_else(|error| read_all(numbers, second != third).map_err(|_| error)),
        _ => read_all(numbers, false),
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
