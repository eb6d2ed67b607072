//! OR-Library's assignment format: `machines jobs`, then costs, sizes and capacities, wrapped anywhere.

use std::fmt::Write;

use super::error::quoted;
use super::layout::Lines;
use super::numbers::Numbers;
use super::reading::{Misfit, Reading, attempt, chosen};
use super::text::finite_number;
use super::{Format, Input, ReadError, ReadOptions};
use crate::structures::packing::assignment::Assignment;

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

fn read_one(
    numbers: &mut Numbers<'_>,
    size: &mut Option<(usize, usize)>,
) -> Result<(Assignment, Lines), ReadError> {
    let machines = count(numbers, "the number of machines")?;
    let jobs = count(numbers, "the number of jobs")?;
    let pairs = machines.checked_mul(jobs).filter(|&pairs| pairs <= MOST_PAIRS).ok_or_else(|| {
        let cause = format!("{machines} machines by {jobs} jobs is past the limit of {MOST_PAIRS} pairs");
        ReadError::at(numbers.line(), cause)
    })?;
    *size = Some((machines, jobs));
    let mut lines = Lines::default();
    let mut section = |name: &str, length: usize, may_be_negative: bool| -> Result<Vec<f64>, ReadError> {
        let what = |index: usize| match name {
            "capacity" => format!("the capacity of machine {}", index + 1),
            _ => format!("the {name} of job {} on machine {}", index % jobs + 1, index / jobs + 1),
        };
        let read = |index: usize| {
            let previous = numbers.line();
            let (line, word) = numbers.need(|| what(index))?;
            lines.count(line, previous);
            // Only a decimal comma gets this far.
            let with_point = word.contains(',').then(|| word.replace(',', "."));
            match finite_number(with_point.as_deref().unwrap_or(word), || what(index)) {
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
    Ok((Assignment { jobs, costs, sizes, capacities, ..Assignment::default() }, lines))
}

fn read_all(mut numbers: Numbers<'_>, counted: bool, options: &ReadOptions) -> Result<Reading, Misfit> {
    attempt(Format::Assignment, |size| {
        let instances = if counted { count(&mut numbers, "the number of instances")? } else { 1 };
        let all = (0..instances).map(|_| read_one(&mut numbers, size)).collect::<Result<_, _>>()?;
        numbers.finish("the capacities")?;
        let ((mut instance, lines), mut notes) = chosen(all, options)?;
        *size = Some((instance.machines(), instance.jobs));
        let (note, fits_lines) = lines.arrange(&mut instance, numbers.has_cells(), options.format);
        notes.extend(note);
        Ok((Input::of_assignment(instance, notes), fits_lines))
    })
}

/// Reads one instance, or a count and that many.
pub(super) fn read(numbers: Numbers<'_>, options: &ReadOptions) -> Result<Reading, Misfit> {
    // A count stands alone on its line, but so does everything in a file of one number per line.
    let lines: Vec<usize> = numbers.clone().take(3).map(|word| word.0).collect();
    match lines[..] {
        [first, second, third] if first < second => read_all(numbers.clone(), second == third, options)
            .or_else(|misfit| read_all(numbers, second != third, options).map_err(|_| misfit)),
        _ => read_all(numbers.clone(), false, options).map_err(|mut misfit| {
            let fits_swapped = |(jobs, machines): (usize, usize)| {
                jobs != machines && numbers.count() == 2 + (2 * jobs + 1) * machines
            };
            if misfit.guess.size.is_some_and(fits_swapped) {
                misfit
                    .error
                    .cause
                    .push_str("; if the file gives the number of jobs first, swap the two counts");
            }
            misfit
        }),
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
