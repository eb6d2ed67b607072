//! Matches the three tables by their names, or else by position, and reads their numbers.

use foldhash::{HashMap, HashSet};

use super::roles::Parts;
use super::tables::{Entry, Table};
use super::words;
use super::words::{Axis, Role};
use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::notation::Notation;
use crate::formats::text::{finite_number, lookalikes};
use crate::model::wording::counted;
use crate::structures::packing::assignment::Assignment;

/// Whether these are names, and not just a caption such as "Capacity" on a list.
fn are_names(names: &[Entry<'_>]) -> bool {
    !matches!(names, [only] if words::is_bare_role(only.text))
        && names.iter().any(|name| !name.text.is_empty())
}

/// How many of the names the two lists share.
fn shared(one: &[Entry<'_>], other: &[Entry<'_>]) -> usize {
    let known: HashSet<String> = one.iter().map(|name| words::loose(name.text)).collect();
    other.iter().filter(|name| !name.text.is_empty() && known.contains(&words::loose(name.text))).count()
}

fn check_names(names: &[Entry<'_>], noun: &str, table: &Table<'_>) -> Result<(), ReadError> {
    let mut seen = HashSet::default();
    for (name, number) in names.iter().zip(1..).filter(|_| are_names(names)) {
        if name.text.is_empty() {
            return Err(ReadError::at(
                name.line,
                format!("{noun} {number} of {} has no name", table.label()),
            ));
        }
        if !seen.insert(name.text) {
            let cause = format!("{} has two {noun}s named {}", table.label(), quoted(name.text));
            return Err(ReadError::at(name.line, cause));
        }
    }
    Ok(())
}

/// The machines or the jobs, as the first table that names them has them.
struct Names<'a> {
    noun: &'static str,
    names: Vec<Entry<'a>>,
    source: String,
}

impl<'a> Names<'a> {
    fn new(noun: &'static str, names: &[Entry<'a>], table: &Table<'a>) -> Result<Self, ReadError> {
        check_names(names, noun, table).map(|()| Self { noun, names: names.to_vec(), source: table.label() })
    }

    /// For each of them, its position in another table.
    fn positions(
        &mut self,
        own: &[Entry<'a>],
        table: &Table<'a>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>, ReadError> {
        let (noun, source, label) = (self.noun, self.source.clone(), table.label());
        check_names(own, noun, table)?;
        if !are_names(own) || !are_names(&self.names) {
            if own.len() != self.names.len() {
                let (found, wanted) = (counted(own.len(), noun), self.names.len());
                return Err(ReadError::at(
                    table.line,
                    format!("{label} has {found}, but {source} has {wanted}"),
                ));
            }
            if are_names(own) {
                *self = Self::new(noun, own, table)?;
            }
            return Ok((0..own.len()).collect());
        }
        let exact: HashMap<&str, usize> = self.names.iter().map(|name| name.text).zip(0..).collect();
        let mut loose: HashMap<String, Option<usize>> = HashMap::default();
        for (name, number) in self.names.iter().zip(0..) {
            loose.entry(words::loose(name.text)).and_modify(|one| *one = None).or_insert(Some(number));
        }
        let (mut positions, mut respelt) = (vec![None; self.names.len()], None);
        for (position, name) in own.iter().enumerate() {
            let found = exact.get(name.text).copied().or_else(|| *loose.get(&words::loose(name.text))?);
            let number = found.filter(|&number| positions[number].is_none()).ok_or_else(|| {
                ReadError::at(
                    name.line,
                    format!("{label} has a {noun} {}, which {source} lacks", quoted(name.text)),
                )
            })?;
            positions[number] = Some(position);
            respelt =
                respelt.or((self.names[number].text != name.text).then_some((name, self.names[number].text)));
        }
        notes.extend(respelt.map(|(name, known)| {
            let (own, known) = (quoted(name.text), quoted(known));
            format!(
                "{own} on line {} is taken for the {noun} {known}: they differ only in case or punctuation.",
                name.line
            )
        }));
        let found = |(position, name): (Option<usize>, &Entry<'_>)| {
            position.ok_or_else(|| {
                ReadError::at(table.line, format!("{label} lacks the {noun} {}", quoted(name.text)))
            })
        };
        positions.into_iter().zip(&self.names).map(found).collect()
    }

    fn texts(&self, notes: &mut Vec<String>) -> Vec<String> {
        let names =
            self.names.iter().map(|name| name.text).filter(|_| are_names(&self.names)).collect::<Vec<_>>();
        notes.extend(lookalikes(self.noun, names.iter().copied()));
        names.into_iter().map(str::to_owned).collect()
    }

    fn called(&self, number: usize) -> String {
        let name =
            if are_names(&self.names) { quoted(self.names[number].text) } else { (number + 1).to_string() };
        format!("{} {name}", self.noun)
    }
}

/// The list as a column.
fn upright<'a>(list: &Table<'a>) -> Table<'a> {
    let lies = list.columns.len() > 1
        || (list.rows.len() == 1 && are_names(&list.columns) && !are_names(&list.rows));
    if lies { list.transposed() } else { list.clone() }
}

/// Whether the costs have a row for each job. The capacities tell, by their names or their count.
fn has_jobs_down(Parts { costs, sizes, capacities }: &Parts<'_>) -> bool {
    let (machines, count) = (&upright(capacities).rows, capacities.cells.len());
    let (down, across) = (shared(machines, &costs.rows), shared(machines, &costs.columns));
    let is_square = costs.rows.len() == costs.columns.len();
    let of = |names: &[Entry<'_>]| words::axis(names[0].text);
    let corner = words::axis(costs.corner).filter(|_| words::is_bare_axis(costs.corner));
    let said = corner.or(of(&costs.rows)).map(|axis| axis == Axis::Jobs);
    let said = said.or(of(&costs.columns).map(|axis| axis == Axis::Machines));
    let is_beside =
        |table: &Table<'_>| table.rows[0].line == capacities.rows[0].line && capacities.rows.len() > 1;
    match () {
        () if down != across => across > down,
        () if !is_square && (count == costs.rows.len() || count == costs.columns.len()) => {
            count == costs.columns.len()
        }
        () if sizes.is_list() && !is_square && !costs.is_list() => sizes.cells.len() == costs.rows.len(),
        () => said.unwrap_or_else(|| {
            down > 0 && !is_beside(costs) && !is_beside(sizes) && capacities.columns.len() > 1
        }),
    }
}

/// The sizes with a row for each machine. Unless names or counts differ, they lie as the costs did.
fn like_costs<'a>(sizes: &Table<'a>, costs: &Table<'a>, jobs_down: bool) -> Table<'a> {
    let along = shared(&costs.rows, &sizes.rows) + shared(&costs.columns, &sizes.columns);
    let crossed = shared(&costs.rows, &sizes.columns) + shared(&costs.columns, &sizes.rows);
    let turns = if along == crossed { jobs_down } else { crossed > along };
    if turns { sizes.transposed() } else { sizes.clone() }
}

fn numbers(
    table: &Table<'_>,
    notation: Notation,
    may_be_negative: bool,
    what: impl Fn(usize) -> String,
) -> Result<Vec<f64>, ReadError> {
    let number = |(index, cell): (usize, &Entry<'_>)| {
        let plain = notation.read(cell.text).map_err(|doubt| format!("{} is {doubt}", what(index)));
        let value = plain.and_then(|plain| match plain.as_str() {
            "" => Err(format!("the cell for {} is empty", what(index))),
            plain => finite_number(plain, || what(index)),
        });
        let is_ban = table.columns.len() > 1
            && ["", "-", "x", "n/a", "na", "inf"].contains(&cell.text.to_lowercase().as_str());
        match value {
            Ok(value) if value < 0.0 && !may_be_negative => {
                Err(format!("{} is negative: {value}", what(index)))
            }
            Err(cause) if is_ban => Err(format!(
                "{cause}; to keep a job off a machine, give it any cost and a size above the capacity"
            )),
            other => other,
        }
        .map_err(|cause| ReadError::at(cell.line, cause))
    };
    table.cells.iter().enumerate().map(number).collect()
}

/// Refuses a first column that is the same in both tables and has no names beside it, as it may be those names.
fn check_numbering(costs: &Table<'_>, sizes: &Table<'_>) -> Result<(), ReadError> {
    let pairs = || costs.cells.iter().zip(&sizes.cells).map(|(cost, size)| (cost.text, size.text));
    let firsts = || pairs().step_by(costs.columns.len());
    let heading = costs.columns[0].text;
    let is_telling = costs.rows.len() > 2
        || (costs.rows.len() == 2 && !heading.is_empty() && words::axis(heading).is_none());
    let is_numbering =
        firsts().all(|(cost, size)| cost == size) && HashSet::from_iter(firsts()).len() == costs.rows.len();
    if is_telling && is_numbering && !are_names(&costs.rows) && pairs().any(|(cost, size)| cost != size) {
        let cause = "the costs and the sizes start with the same numbers, which may be names; if so, write \"Name\" in \
                     each table's corner, and if not, add names";
        return Err(ReadError::at(costs.cells[0].line, cause));
    }
    Ok(())
}

/// Refuses names that would run together, as "a_b" with "c" and "a" with "b_c" do.
fn check_columns(instance: &Assignment, line: usize) -> Result<(), ReadError> {
    let mut seen = HashSet::default();
    let machines =
        instance.machine_names.iter().filter(|_| instance.job_names.iter().any(|job| job.contains('_')));
    let mut names =
        machines.flat_map(|machine| instance.job_names.iter().map(move |job| format!("x_{machine}_{job}")));
    match names.find(|name| !seen.insert(name.clone())) {
        Some(twice) => Err(ReadError::at(
            line,
            format!("two pairs of a machine and a job would both be called {}; rename one", quoted(&twice)),
        )),
        None => Ok(()),
    }
}

pub fn join(parts: Parts<'_>, notation: Notation, notes: &mut Vec<String>) -> Result<Assignment, ReadError> {
    let jobs_down = has_jobs_down(&parts);
    let [cost_label, size_label, capacity_label] =
        [&parts.costs, &parts.sizes, &parts.capacities].map(Table::label);
    let row = if jobs_down { "job" } else { "machine" };
    notes.insert(0, format!(
        "The costs are {cost_label}, with a row for each {row}. The sizes are {size_label}, and the capacities {capacity_label}."
    ));
    if parts.costs.captions().find(|caption| words::role(caption).is_some()).is_some_and(words::is_gain) {
        notes.push(format!("Like any costs, {cost_label} is minimised unless --maximize is given."));
    }
    let costs = if jobs_down { parts.costs.transposed() } else { parts.costs };
    let (mut machines, mut jobs) =
        (Names::new("machine", &costs.rows, &costs)?, Names::new("job", &costs.columns, &costs)?);
    let (machine_count, job_count) = (costs.rows.len(), costs.columns.len());

    // A titled list of sizes holds for each machine, and so does a single titled capacity.
    let (list, sizes) = (upright(&parts.sizes).transposed(), like_costs(&parts.sizes, &costs, jobs_down));
    let is_shared = parts.sizes.is_list()
        && !costs.is_list()
        && list.role() == Some(Role::Size)
        && !are_names(&list.rows);
    let sizes = match is_shared {
        true => list.select(&vec![0; machine_count], &jobs.positions(&list.columns, &list, notes)?),
        false => sizes.select(
            &machines.positions(&sizes.rows, &sizes, notes)?,
            &jobs.positions(&sizes.columns, &sizes, notes)?,
        ),
    };
    check_numbering(&costs, &sizes)?;
    check_numbering(&costs.transposed(), &sizes.transposed())?;
    let list = upright(&parts.capacities);
    let capacities =
        match list.cells.len() == 1 && list.role() == Some(Role::Capacity) && !are_names(&list.rows) {
            true => list.select(&vec![0; machine_count], &[0]),
            false => list.select(&machines.positions(&list.rows, &list, notes)?, &[0]),
        };
    if list.cells.len() < machine_count {
        notes.push("The one capacity holds for each machine.".to_owned());
    }

    let pair = |noun: &str, index: usize| {
        format!("the {noun} of {} on {}", jobs.called(index % job_count), machines.called(index / job_count))
    };
    let instance = Assignment {
        jobs: job_count,
        costs: numbers(&costs, notation, true, |index| pair("cost", index))?,
        sizes: numbers(&sizes, notation, false, |index| pair("size", index))?,
        capacities: numbers(&capacities, notation, false, |index| {
            format!("the capacity of {}", machines.called(index))
        })?,
        machine_names: machines.texts(notes),
        job_names: jobs.texts(notes),
    };
    check_columns(&instance, costs.line).map(|()| instance)
}
