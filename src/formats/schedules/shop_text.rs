//! What the text formats of job shops share: whole numbers, machines that count from 0 or 1, and the makespan.

use crate::formats::error::quoted;
use crate::formats::numbers::{Numbers, Word};
use crate::formats::{Input, ReadError};
use crate::structures::plant::{MOST_OPTIONS, Objective, Order, Plant, Step, Unit};
use crate::structures::schedule::{LONGEST_TIME, Time};

const MOST_MACHINES: usize = 10_000;

fn within(
    (line, word): Word<'_>,
    (least, most): (Time, Time),
    what: impl Fn() -> String,
) -> Result<Time, ReadError> {
    let is_sound = |value: &f64| value.fract() == 0.0 && (least as f64..=most as f64).contains(value);
    word.parse().ok().filter(is_sound).map(|value| value as Time).ok_or_else(|| {
        let found = quoted(word);
        ReadError::at(
            line,
            format!("expected {}, a whole number from {least} to {most}, but found {found}", what()),
        )
    })
}

pub fn count(numbers: &mut Numbers<'_>, most: usize, what: impl Fn() -> String) -> Result<usize, ReadError> {
    within(numbers.need(&what)?, (1, most as Time), what).map(|count| count as usize)
}

pub fn time(numbers: &mut Numbers<'_>, what: impl Fn() -> String) -> Result<Time, ReadError> {
    within(numbers.need(&what)?, (0, LONGEST_TIME), what)
}

/// Reads `jobs machines`, and returns the machines first, as assignments have them.
pub fn size(numbers: &mut Numbers<'_>) -> Result<(usize, usize), ReadError> {
    let jobs = count(numbers, MOST_OPTIONS, || "the number of jobs".to_owned())?;
    Ok((count(numbers, MOST_MACHINES, || "the number of machines".to_owned())?, jobs))
}

/// A file's machines. They count from 0 if it has a machine 0, and else from 1.
pub struct Machines {
    pub count: usize,
    first: Option<usize>,
}

impl Machines {
    pub fn new(count: usize) -> Self {
        Self { count, first: None }
    }

    /// The next number, as the file has it.
    pub fn read(&mut self, numbers: &mut Numbers<'_>, what: impl Fn() -> String) -> Result<usize, ReadError> {
        let (least, most) = (self.first.unwrap_or(0), self.first.unwrap_or(1) + self.count - 1);
        let machine = within(numbers.need(&what)?, (least as Time, most as Time), what)? as usize;
        if machine == 0 || machine == self.count {
            self.first = Some(machine.min(1));
        }
        Ok(machine)
    }

    pub fn first(&self) -> usize {
        self.first.unwrap_or(1)
    }

    /// The plant for jobs whose steps have the file's numbers for their units. The units' names keep those.
    pub fn plant(&self, jobs: Vec<Vec<Step>>, products: usize) -> Plant {
        let order = |(mut steps, job): (Vec<Step>, usize)| {
            steps.iter_mut().flat_map(|step| &mut step.options).for_each(|option| option.0 -= self.first());
            Order { name: format!("J{job}"), release: 0, due: 0, weight: 1.0, steps }
        };
        Plant {
            units: (self.first()..)
                .take(self.count)
                .map(|machine| Unit::new(&format!("M{machine}")))
                .collect(),
            products: vec![String::new(); products],
            orders: jobs.into_iter().zip(1..).map(order).collect(),
            objective: Objective::Makespan,
            zero_wait: false,
        }
    }
}

pub fn input(plant: Plant, notes: Vec<String>) -> Result<Input, ReadError> {
    Ok(Input::of_schedule(plant.prepare().map_err(ReadError::whole)?, notes))
}
