//! The classic job shop, whose cost is the makespan: `jobs machines`, and then each job's route.
//!
//! OR-Library and JSPLIB give a line of `machine time` pairs for each job, and Taillard a table of times and one of
//! machines. Banners and titles may stand around each of several instances.

use super::shop_text::{Machines, input, size, time};
use crate::formats::error::quoted;
use crate::formats::numbers::{Numbers, is_all_numbers};
use crate::formats::reading::{Guess, Misfit, Reading, attempt, chosen};
use crate::formats::{Format, ReadError, ReadOptions};
use crate::model::wording::counted;
use crate::structures::plant::{MOST_OPTIONS, Step};
use crate::structures::schedule::Time;

/// Taillard's first line goes on with two seeds and two bounds.
const MOST_EXTRAS: usize = 4;
/// With fewer machines, numbers of any kind can pass for a route by chance.
const TELLING_MACHINES: usize = 3;

struct Shop {
    machines: Machines,
    /// Each job's machines and times.
    routes: Vec<Vec<(usize, Time)>>,
}

impl Shop {
    /// The first job, from 1, that does not visit each machine once.
    fn odd_job(&self) -> Option<usize> {
        let is_plain =
            |route: &Vec<(usize, Time)>| is_permutation(route.iter().map(|step| step.0), self.machines.count);
        self.routes.iter().position(|route| !is_plain(route)).map(|job| job + 1)
    }
}

/// Whether these are all of so many machines, counted from 0 or from 1.
fn is_permutation(machines: impl Iterator<Item = usize>, count: usize) -> bool {
    let mut sorted: Vec<usize> = machines.collect();
    sorted.sort_unstable();
    (0..=1).any(|first| sorted.iter().copied().eq(first..first + count))
}

fn operation(job: usize, place: usize) -> String {
    format!("operation {} of job {}", place + 1, job + 1)
}

#[derive(Clone, Copy, PartialEq)]
enum Pairs {
    /// A line for each job, with as many pairs as there are machines.
    Even,
    /// A line for each job, of any length.
    Ragged,
    Wrapped,
}

/// Fails unless the next line holds the `wanted` count of numbers, which are `what`.
fn expect_line(
    numbers: &Numbers<'_>,
    wanted: usize,
    what: impl Fn() -> String,
    hint: &str,
) -> Result<(), ReadError> {
    match numbers.next_line_width() {
        Some((line, found)) if found != wanted => {
            let (wanted, hint) =
                (counted(wanted, "number"), if found % 2 == 0 && found < wanted { hint } else { "" });
            Err(ReadError::at(
                line,
                format!("expected {wanted} for {}, but the line holds {found}{hint}", what()),
            ))
        }
        _ => Ok(()),
    }
}

fn read_pairs(
    numbers: &mut Numbers<'_>,
    (count, jobs): (usize, usize),
    layout: Pairs,
) -> Result<Shop, ReadError> {
    let mut machines = Machines::new(count);
    let mut route = |job: usize| {
        let steps = match numbers.next_line_width() {
            Some((_, width)) if layout == Pairs::Ragged => width.div_ceil(2),
            _ => count,
        };
        if layout != Pairs::Wrapped {
            let hint = "; --format jobshop allows jobs that skip machines";
            expect_line(numbers, 2 * steps, || format!("the machines and times of job {}", job + 1), hint)?;
        }
        let step = |place: usize| {
            let machine = machines.read(numbers, || format!("the machine of {}", operation(job, place)))?;
            Ok((machine, time(numbers, || format!("the time of {}", operation(job, place)))?))
        };
        (0..steps).map(step).collect()
    };
    let routes = (0..jobs).map(&mut route).collect::<Result<_, ReadError>>()?;
    Ok(Shop { machines, routes })
}

/// The title above one of Taillard's tables, in lower case.
fn title(numbers: &mut Numbers<'_>) -> Option<String> {
    numbers.clone().next().filter(|word| word.1.starts_with(char::is_alphabetic))?;
    Some(numbers.next_line().join(" ").to_lowercase())
}

fn read_tables(numbers: &mut Numbers<'_>, (count, jobs): (usize, usize)) -> Result<Shop, ReadError> {
    let (mut shop, mut has_machines) = (Shop { machines: Machines::new(count), routes: Vec::new() }, false);
    for table in 0..2 {
        let names_machines =
            title(numbers).is_some_and(|title| title.contains("machine") && !title.contains("time"));
        let of_machines = if table == 0 { names_machines } else { !has_machines };
        let noun = if of_machines { "machine" } else { "time" };
        has_machines |= of_machines;
        for job in 0..jobs {
            expect_line(numbers, count, || format!("the {noun}s of job {}", job + 1), "")?;
            shop.routes.resize(shop.routes.len().max(job + 1), vec![(0, 0); count]);
            for (place, step) in shop.routes[job].iter_mut().enumerate() {
                let what = || format!("the {noun} of {}", operation(job, place));
                match of_machines {
                    true => step.0 = shop.machines.read(numbers, what)?,
                    false => step.1 = time(numbers, what)?,
                }
            }
        }
    }
    Ok(shop)
}

/// Reads what follows the counts. Where no title or line tells the layout, the routes have to.
fn read_routes(numbers: &mut Numbers<'_>, size: (usize, usize), asked: bool) -> Result<Shop, ReadError> {
    let has_extras = !numbers.is_at_line_end();
    numbers.skip_rest_of_line(MOST_EXTRAS);
    if title(&mut numbers.clone()).is_some_and(|title| title.contains("time") || title.contains("machine")) {
        let mut own = numbers.clone();
        if let Ok(shop) = read_tables(&mut own, size) {
            *numbers = own;
            return Ok(shop);
        }
        // Or it is a heading above the pairs, as in "machine time machine time".
        own = numbers.clone();
        own.next_line();
        if size.0 != size.1
            && own.next_line_width().is_some_and(|line| line.1 == size.1 && line.1 != 2 * size.0)
        {
            let cause = "this table has a row for each machine, as that of a flow shop has, and flow shops are not read";
            return Err(ReadError::at(own.line(), cause));
        }
        if own.next_line_width().is_none_or(|line| line.1 != 2 * size.0) {
            return read_tables(numbers, size);
        }
        *numbers = own;
    }
    let is_telling = asked || size.0 >= TELLING_MACHINES;
    for layout in
        [Some(Pairs::Even), None, Some(Pairs::Wrapped)].into_iter().take(if is_telling { 3 } else { 1 })
    {
        let mut own = numbers.clone();
        let shop = match layout {
            Some(layout) => read_pairs(&mut own, size, layout),
            None => read_tables(&mut own, size),
        };
        if let Some(shop) = shop.ok().filter(|shop| shop.odd_job().is_none()) {
            *numbers = own;
            return Ok(shop);
        }
    }
    let line = numbers.line();
    let shop = read_pairs(numbers, size, if asked { Pairs::Ragged } else { Pairs::Even })?;
    match has_extras && !asked {
        true => Err(ReadError::at(line, "expected the line to end after the numbers of jobs and machines")),
        false => Ok(shop),
    }
}

/// Skips banners and titles, and returns whether another instance follows.
fn skip_to_instance(numbers: &mut Numbers<'_>) -> Result<bool, ReadError> {
    let last = numbers.line();
    loop {
        let mut rest = numbers.clone();
        let words = rest.next_line();
        if words.is_empty() {
            return Ok(false);
        }
        let has_numbers = words.iter().all(|word| is_all_numbers(word));
        if has_numbers && (rest.line() <= last + 1 || !(2..=2 + MOST_EXTRAS).contains(&words.len())) {
            let cause = format!(
                "expected the shop to end after its last job, but found {}",
                quoted(&words.join(" "))
            );
            return Err(ReadError::at(rest.line(), cause));
        }
        if has_numbers {
            return Ok(true);
        }
        *numbers = rest;
    }
}

/// Reads from the first instance's counts on.
pub fn read(mut numbers: Numbers<'_>, options: &ReadOptions) -> Result<Reading, Misfit> {
    attempt(Format::JobShop, |known| {
        let mut shops = Vec::new();
        while shops.is_empty() || skip_to_instance(&mut numbers)? {
            let size = *known.insert(size(&mut numbers)?);
            if size.0 * size.1 > MOST_OPTIONS {
                let cause = format!("there are more than {MOST_OPTIONS} operations, which is the limit");
                return Err(ReadError::at(numbers.line(), cause));
            }
            shops.push(read_routes(&mut numbers, size, options.format.is_some())?);
        }
        let (shop, mut notes) = chosen(shops, options)?;
        *known = Some((shop.machines.count, shop.routes.len()));
        let odd_job = shop.odd_job();
        notes.extend(odd_job.map(|job| format!("Job {job} does not visit each machine once, as is usual.")));
        let step = |option: (usize, Time)| Step { product: 0, options: vec![option] };
        let jobs = shop.routes.into_iter().map(|route| route.into_iter().map(step).collect()).collect();
        Ok((input(shop.machines.plant(jobs, 1), notes)?, odd_job.is_none()))
    })
}

/// If the text has OR-Library's banner or Taillard's titles: how many lines stand above the first counts.
pub fn banner_lines(text: &str) -> Option<usize> {
    const MOST_LINES: usize = 1000;
    let head =
        text.lines().take(MOST_LINES).map(|line| line.trim_matches([' ', '\t', ',', ';', '"', ':', '#']));
    let counts = head.clone().position(is_all_numbers)?;
    let is_titled = |title: &str| head.clone().skip(counts).any(|line| line.eq_ignore_ascii_case(title));
    let has_banner = head.clone().take(counts).any(|line| line.starts_with("+++") || line.contains(" seed,"));
    let is_marked = has_banner || (is_titled("times") && is_titled("machines"));
    is_marked.then(|| text.lines().position(is_all_numbers)).flatten()
}

/// How far a file's lines look like routes, whatever else they hold.
#[derive(Default)]
pub struct Likeness {
    size: (usize, usize),
    /// How many lines there are for jobs, and how many of those visit each machine once.
    lines: usize,
    routes: usize,
    /// The first line that holds more than a route.
    surplus: Option<usize>,
}

pub fn likeness(mut numbers: Numbers<'_>) -> Likeness {
    let Ok((machines, jobs)) = size(&mut numbers) else { return Likeness::default() };
    let mut own = Likeness { size: (machines, jobs), ..Likeness::default() };
    numbers.skip_rest_of_line(MOST_EXTRAS);
    // A number, a release or a weight may stand before the route.
    let mut routes_from = [0; 4];
    while own.lines < jobs && numbers.clone().next().is_some() {
        let words = numbers.next_line();
        for (first, routes) in routes_from.iter_mut().enumerate() {
            let route = words.get(first..first + 2 * machines).unwrap_or_default().iter().step_by(2);
            *routes += usize::from(is_permutation(route.filter_map(|word| word.parse().ok()), machines));
        }
        own.surplus = own.surplus.or((words.len() > 2 * machines).then_some(numbers.line()));
        own.lines += 1;
    }
    own.routes = routes_from.into_iter().max().unwrap_or(0);
    own.surplus = own.surplus.or(numbers.next().map(|word| word.0));
    own
}

impl Likeness {
    fn is_telling(&self) -> bool {
        self.size.0 > 1 && self.routes * self.size.0 >= 2 * TELLING_MACHINES
    }

    pub fn in_most_jobs(&self) -> bool {
        self.is_telling() && 2 * self.routes > self.lines
    }

    /// If each job has a route, the fault of holding more than that.
    pub fn in_all_jobs(&self) -> Option<Misfit> {
        let line = self.surplus.filter(|_| self.is_telling() && self.routes == self.size.1)?;
        let cause = "there is more here than each job's machines and times. A job shop with due dates or releases goes in JSON";
        let guess = Guess { format: Format::JobShop, size: Some(self.size) };
        Some(Misfit { guess, error: ReadError::at(line, cause) })
    }
}
