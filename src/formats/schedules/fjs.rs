//! Flexible job shops: `jobs machines x`, a line for each job, and then perhaps each machine's setup times.

use std::sync::Arc;

use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::numbers::Numbers;
use crate::problems::plant::{MOST_CHANGEOVERS, MOST_OPTIONS, Objective, Order, Plant, Step, Unit};
use crate::problems::schedule::{LONGEST_TIME, Time};

const MOST_MACHINES: usize = 10_000;

fn whole(
    numbers: &mut Numbers<'_>,
    (least, most): (Time, Time),
    what: impl Fn() -> String,
) -> Result<Time, ReadError> {
    let (line, word) = numbers.need(&what)?;
    let value = word
        .parse::<f64>()
        .ok()
        .filter(|value| value.fract() == 0.0 && (least as f64..=most as f64).contains(value));
    value.map(|value| value as Time).ok_or_else(|| {
        ReadError::at(
            line,
            format!("expected {}, a whole number from {least} to {most}, but found {}", what(), quoted(word)),
        )
    })
}

fn count(numbers: &mut Numbers<'_>, most: usize, what: impl Fn() -> String) -> Result<usize, ReadError> {
    whole(numbers, (1, most as Time), what).map(|count| count as usize)
}

fn step(
    numbers: &mut Numbers<'_>,
    machines: usize,
    product: usize,
    name: &dyn Fn() -> String,
) -> Result<Step, ReadError> {
    let mut options: Vec<(usize, Time)> = Vec::new();
    for _ in 0..count(numbers, machines, || format!("the number of machines for {}", name()))? {
        let unit = count(numbers, machines, || format!("a machine for {}", name()))? - 1;
        options.push((
            unit,
            whole(numbers, (0, LONGEST_TIME), || format!("the time of {} on machine {}", name(), unit + 1))?,
        ));
    }
    options.sort_unstable();
    match options.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(twice) => {
            Err(ReadError::at(numbers.line(), format!("{} lists machine {} twice", name(), twice[0].0 + 1)))
        }
        None => Ok(Step { product, options }),
    }
}

fn setups(numbers: &mut Numbers<'_>, machine: usize, steps: usize) -> Result<Arc<[u32]>, ReadError> {
    let time = |cell: usize| {
        let what = || {
            format!(
                "the setup on machine {} from operation {} to {}",
                machine + 1,
                cell / steps + 1,
                cell % steps + 1
            )
        };
        whole(numbers, (0, LONGEST_TIME), what).map(|time| time as u32)
    };
    (0..steps * steps).map(time).collect::<Result<Vec<_>, _>>().map(Arc::from)
}

pub fn read(mut numbers: Numbers<'_>) -> Result<Plant, ReadError> {
    let numbers = &mut numbers;
    let jobs = count(numbers, MOST_OPTIONS, || "the number of jobs".to_owned())?;
    let machines = count(numbers, MOST_MACHINES, || "the number of machines".to_owned())?;
    // The mean number of machines per operation is of no use, and some files leave it out.
    numbers.skip_rest_of_line(2);
    let (mut orders, mut total) = (Vec::new(), 0);
    for job in 1..=jobs {
        let steps = count(numbers, MOST_OPTIONS, || format!("the number of operations of job {job}"))?;
        let step = |place: usize| {
            step(numbers, machines, total + place, &|| format!("operation {} of job {job}", place + 1))
        };
        let steps: Vec<Step> = (0..steps).map(step).collect::<Result<_, _>>()?;
        total += steps.len();
        orders.push(Order { name: format!("J{job}"), release: 0, due: 0, weight: 1.0, steps });
    }
    let mut units: Vec<Unit> = (1..=machines).map(|machine| Unit::new(&format!("M{machine}"))).collect();
    if let Some((line, _)) = numbers.clone().next() {
        if total.saturating_pow(2).saturating_mul(machines) > MOST_CHANGEOVERS {
            return Err(ReadError::at(
                line,
                format!("the setup tables pass {MOST_CHANGEOVERS} entries, which is the limit"),
            ));
        }
        for (machine, unit) in units.iter_mut().enumerate() {
            unit.changeovers = Some(setups(numbers, machine, total)?);
        }
    }
    numbers.finish("the setup times")?;
    Ok(Plant {
        units,
        products: vec![String::new(); total],
        orders,
        objective: Objective::Makespan,
        zero_wait: false,
    })
}
