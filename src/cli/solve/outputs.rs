//! The files that a run writes at its end.

use std::path::{Path, PathBuf};

use super::{Arguments, Finished};
use crate::cli::Failure;
use crate::cli::log::Log;
use crate::cli::output::Destination;
use crate::formats::duals;
use crate::internal::{Itinerary, prices, schedules, solution, tables, trace};

pub struct Outputs {
    solution: Option<Destination>,
    table: Option<Destination>,
    duals: Option<Destination>,
    reduced_costs: Option<Destination>,
    schedule: Option<Destination>,
    gantt: Option<Destination>,
    prices: Option<Destination>,
    trace: Option<Destination>,
    plot: Option<Destination>,
}

fn schedule(finished: &Finished) -> Option<String> {
    let (subject, values) = (&finished.subject, finished.outcome.solution.as_ref()?.values());
    let of_routes = subject.routes.as_ref().map(|routes| Itinerary::table(&routes.itineraries(values)));
    Some(schedules::csv(&of_routes.or_else(|| Some(subject.scheduling.as_ref()?.table(values)))?))
}

fn trace(finished: &Finished) -> String {
    let count = finished.multipliers.last().map_or(0, Vec::len);
    let prices = finished.snapshot.iter().filter(|_| count > 0).flat_map(|snapshot| snapshot.prices());
    let names: Vec<String> = prices.take(count).map(|(name, _)| name).collect();
    trace::write(&finished.samples, &names, &finished.multipliers)
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(ending))
}

/// The solution's families, and then those of the prices.
fn tables(finished: &Finished) -> Option<Vec<tables::Table>> {
    let (snapshot, solution) = (finished.snapshot.as_ref()?, finished.outcome.solution.as_ref()?);
    let solutions = tables::Solutions::new(&snapshot.model, finished.subject.assignment.as_ref());
    let mut all: Vec<_> =
        solutions.families(solution.values()).iter().map(tables::Family::whole_table).collect();
    for family in tables::of_prices(&snapshot.model, &snapshot.prices()) {
        let mut table = family.whole_table();
        if finished.outcome.prices_converged != Some(true) {
            table.title += " (not shown to have converged)";
        }
        all.push(table);
    }
    Some(all)
}

fn write_tables(file: &Destination, all: &[tables::Table]) -> Result<(), Failure> {
    if !has_ending(file.shown(), "xlsx") {
        return file.write(&tables::csv(all));
    }
    file.write_with(|out| out.write_all(&tables::xlsx(all).map_err(std::io::Error::other)?))
}

impl Outputs {
    /// Fails now if one of them could not be written later.
    pub fn new(arguments: &Arguments, in_use: &mut Vec<PathBuf>) -> Result<Self, Failure> {
        let is_unwritten =
            |path: &&PathBuf| ["ods", "xls", "xlsm", "xlsb"].iter().any(|ending| has_ending(path, ending));
        if let Some(path) = arguments.table.as_ref().filter(is_unwritten) {
            return Err(Failure::Usage(format!(
                "--table writes .xlsx or .csv, and {} is neither",
                path.display()
            )));
        }
        let solution = Destination::if_given(&arguments.solution, in_use)?;
        // Only the solution may replace the start.
        in_use.extend(arguments.start.clone());
        let mut destination = |path| Destination::if_given(path, in_use);
        Ok(Self {
            solution,
            table: destination(&arguments.table)?,
            duals: destination(&arguments.duals)?,
            reduced_costs: destination(&arguments.reduced_costs)?,
            schedule: destination(&arguments.schedule)?,
            gantt: destination(&arguments.gantt)?,
            prices: destination(&arguments.prices)?,
            trace: destination(&arguments.trace)?,
            plot: destination(&arguments.plot)?,
        })
    }

    pub fn need_duals(&self) -> bool {
        self.duals.is_some() || self.reduced_costs.is_some()
    }

    /// Returns what became of each.
    pub fn write(self, finished: &mut Finished, log: &mut Log<'_>) -> Vec<Result<(), Failure>> {
        if self.prices.is_some() && finished.outcome.prices_converged == Some(false) {
            finished.warn(
                "The prices have not been shown to have converged. --best-prices goes on until they have.",
                log,
            );
        }
        let finished = &*finished;
        let (outcome, snapshot) = (&finished.outcome, finished.snapshot.as_deref());
        let mut tell = |note: &str| {
            log.note(note);
            log.insist(note);
        };
        if self.prices.is_some() && snapshot.is_none() {
            tell("There are no prices yet, so no list of them was written.");
        } else if self.prices.is_some() && outcome.multipliers.is_empty() {
            tell("No row was priced, so the list of prices is empty. --prices-only prices any model.");
        }
        if self.table.is_some() && outcome.solution.is_none() {
            tell("There is no solution, so no table was written.");
        }
        let mut of_solution =
            |file: Option<Destination>, kind: &str, contents: &dyn Fn() -> Option<String>| {
                let file = file?;
                if outcome.solution.is_none() {
                    tell(&format!("There is no solution, so no {kind} was written."));
                }
                Some(file.write(&contents()?))
            };
        let found = finished.duals.as_ref();
        let written = [
            of_solution(self.solution, "solution file", &|| {
                Some(solution::write(&snapshot?.model, outcome.solution.as_ref()?))
            }),
            self.table.and_then(|file| Some(write_tables(&file, &tables(finished)?))),
            of_solution(self.duals, "list of duals", &|| {
                found.map(|(model, found)| duals::write_rows(model, found))
            }),
            of_solution(self.reduced_costs, "list of reduced costs", &|| {
                found.map(|(model, found)| duals::write_columns(model, found))
            }),
            of_solution(self.schedule, "schedule", &|| schedule(finished)),
            of_solution(self.gantt, "chart", &|| finished.chart()),
            self.prices.zip(snapshot).map(|(file, snapshot)| file.write(&prices::write(snapshot))),
            self.trace.map(|file| file.write(&trace(finished))),
            self.plot.map(|file| file.write(&finished.plot())),
        ];
        written.into_iter().flatten().collect()
    }
}
