//! Flexible job shops: `jobs machines x`, a line for each job, and then perhaps each machine's setup times.

use std::sync::Arc;

use super::shop_text::{Machines, count, input, size, time};
use crate::formats::numbers::Numbers;
use crate::formats::reading::{Misfit, Reading, attempt, chosen};
use crate::formats::{Format, ReadError, ReadOptions};
use crate::structures::plant::{MOST_CHANGEOVERS, MOST_OPTIONS, Plant, Step};
use crate::structures::schedule::Time;

fn step(
    numbers: &mut Numbers<'_>,
    machines: &mut Machines,
    product: usize,
    name: &dyn Fn() -> String,
) -> Result<Step, ReadError> {
    let mut options: Vec<(usize, Time)> = Vec::new();
    for _ in 0..count(numbers, machines.count, || format!("the number of machines for {}", name()))? {
        let machine = machines.read(numbers, || format!("a machine for {}", name()))?;
        options.push((machine, time(numbers, || format!("the time of {} on machine {machine}", name()))?));
    }
    options.sort_unstable();
    match options.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(twice) => {
            Err(ReadError::at(numbers.line(), format!("{} lists machine {} twice", name(), twice[0].0)))
        }
        None => Ok(Step { product, options }),
    }
}

fn setups(numbers: &mut Numbers<'_>, machine: usize, steps: usize) -> Result<Arc<[u32]>, ReadError> {
    let setup = |cell: usize| {
        let (from, to) = (cell / steps + 1, cell % steps + 1);
        time(numbers, || format!("the setup on machine {machine} from operation {from} to {to}"))
            .map(|time| time as u32)
    };
    (0..steps * steps).map(setup).collect::<Result<Vec<_>, _>>().map(Arc::from)
}

/// The plant, and the first job that ends within a line.
fn plant(
    numbers: &mut Numbers<'_>,
    (machines, jobs): (usize, usize),
) -> Result<(Plant, Option<usize>), ReadError> {
    // The mean number of machines per operation is of no use, and some files leave it out.
    numbers.skip_rest_of_line(2);
    let (mut machines, mut routes, mut total, mut stray) = (Machines::new(machines), Vec::new(), 0, None);
    for job in 1..=jobs {
        let steps = count(numbers, MOST_OPTIONS, || format!("the number of operations of job {job}"))?;
        let step = |place: usize| {
            step(numbers, &mut machines, total + place, &|| format!("operation {} of job {job}", place + 1))
        };
        routes.push((0..steps).map(step).collect::<Result<_, _>>()?);
        total += steps;
        stray = stray.or((!numbers.is_at_line_end()).then_some(job));
    }
    let mut plant = machines.plant(routes, total);
    if let Some((line, _)) = numbers.clone().next() {
        if total.saturating_pow(2).saturating_mul(machines.count) > MOST_CHANGEOVERS {
            let cause = format!("the setup tables pass {MOST_CHANGEOVERS} entries, which is the limit");
            return Err(ReadError::at(line, cause));
        }
        for (unit, machine) in plant.units.iter_mut().zip(machines.first()..) {
            unit.changeovers = Some(setups(numbers, machine, total)?);
        }
    }
    numbers.finish("the setup times").map(|()| (plant, stray))
}

pub fn read(mut numbers: Numbers<'_>, options: &ReadOptions) -> Result<Reading, Misfit> {
    attempt(Format::Fjs, |known| {
        let size = *known.insert(size(&mut numbers)?);
        let ((plant, stray), mut notes) = chosen(vec![plant(&mut numbers, size)?], options)?;
        notes.extend(stray.filter(|_| options.format.is_none()).map(|job| {
            format!(
                "Its lines contradict that layout, since job {job} ends within one. If the file is something else, \
                 name its --format."
            )
        }));
        Ok((input(plant, notes)?, stray.is_none()))
    })
}
