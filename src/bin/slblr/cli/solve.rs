//! `slblr solve`

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use slblr::internal::schedule::Scheduling;
use slblr::internal::{ScheduleChart, prices, ranks, run_charts, schedules, solution, trace};
use slblr::{Event, Input, Interrupt, Outcome, Progress, Solution, SolveError, Solver};

use super::Failure;
use super::checkpoints::{Checkpoints, Saver};
use super::input::Source;
use super::mpi::{self, World};
use super::output::{self, Destination};
use super::plan::Plan;
use super::progress::Display;
use super::signals::interrupt_on_signal;
use super::summary::summary;
use super::tuning::Tuning;

const OUTPUT: &str = "Output";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    tuning: Tuning,
    /// Print the result as one JSON object
    #[arg(long, help_heading = OUTPUT)]
    json: bool,
    /// Show no progress
    #[arg(long, short, help_heading = OUTPUT)]
    quiet: bool,
    /// Write the best solution
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    solution: Option<PathBuf>,
    /// Write samples of cost, bound, level, step and violation
    #[arg(long, value_name = "FILE.csv", help_heading = OUTPUT)]
    trace: Option<PathBuf>,
    /// Draw how the run converged
    #[arg(long, value_name = "FILE.svg", help_heading = OUTPUT)]
    plot: Option<PathBuf>,
    /// Draw a schedule with its prices below it: a Gantt chart, or the generators' dispatch. For a stochastic program, draw the objective in each scenario
    #[arg(long, visible_alias = "chart", value_name = "FILE.svg", help_heading = OUTPUT)]
    gantt: Option<PathBuf>,
    /// Write a schedule as a table, or a stochastic program's objective in each scenario
    #[arg(long, visible_aliases = ["csv", "scenarios"], value_name = "FILE.csv", help_heading = OUTPUT)]
    schedule: Option<PathBuf>,
    /// Write the best multipliers, with the names of their rows
    #[arg(long, value_name = "FILE.csv", help_heading = OUTPUT)]
    prices: Option<PathBuf>,
    /// For a stochastic program, also find the value of perfect information and of the stochastic solution
    #[arg(long, visible_aliases = ["evpi", "vss"], help_heading = OUTPUT)]
    value_of_information: bool,
    #[command(flatten)]
    checkpoints: Checkpoints,
}

#[derive(serde::Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    outcome: &'a Outcome,
    #[serde(flatten)]
    plan: &'a Option<Plan>,
}

/// What differs between the command line and the Python package.
pub struct Host<'a> {
    pub read: &'a mut dyn FnMut() -> Result<Input, Failure>,
    /// Called once the input has been read.
    pub interrupt: &'a dyn Fn() -> Interrupt,
    pub watch: &'a mut dyn FnMut(Progress),
    pub world: Option<World>,
}

#[allow(dead_code, reason = "only the Python package reads the samples and the chart")]
pub struct Finished {
    pub solver: Solver,
    pub outcome: Outcome,
    pub samples: Vec<Progress>,
    pub chart: Option<ScheduleChart>,
    plan: Option<Plan>,
    /// Whether all files were written.
    pub written: Result<(), Failure>,
}

impl Finished {
    pub fn json(&self) -> String {
        serde_json::to_string(&Json { outcome: &self.outcome, plan: &self.plan })
            .expect("an outcome is plain data")
    }

    pub fn summary(&self) -> String {
        summary(&self.outcome, self.plan.iter().flat_map(Plan::lines).collect())
    }
}

fn chart(scheduling: Option<&Arc<dyn Scheduling>>, outcome: &Outcome) -> Option<ScheduleChart> {
    let (scheduling, found) = scheduling.zip(outcome.solution.as_ref())?;
    Some(ScheduleChart::new(scheduling.picture(found.values()), scheduling.heat(&outcome.multipliers)))
}

fn drive(
    solver: &mut Solver,
    started: Instant,
    quiet: bool,
    saver: &mut Option<Saver>,
    watch: &mut dyn FnMut(Progress),
) -> Vec<Progress> {
    let (mut display, mut samples) = (Display::new(quiet), Vec::new());
    while !solver.is_finished() {
        saver.iter_mut().for_each(|saver| saver.save_if_due(solver));
        solver.set_elapsed(started.elapsed());
        for event in solver.advance() {
            match event {
                Event::Progress(sample) | Event::Solution(sample) => samples.push(sample),
                Event::Note(note) => display.note(&note),
                _ => {}
            }
        }
        display.update(&solver.progress());
        watch(solver.progress());
    }
    samples
}

/// What the ranks other than 0 do. They print nothing but a fault of their own.
fn serve(arguments: &Arguments, world: &World) -> Result<(), Failure> {
    let work = || {
        let (settings, problem) = (arguments.tuning.settings()?, arguments.source.read_silently()?.problem);
        ranks::serve(&*world.link, problem, &settings, interrupt_on_signal())
            .map_err(|error| Failure::Input(error.to_string()))
    };
    work().map_err(|(Failure::Input(cause) | Failure::Usage(cause))| {
        // Rank 0 has most likely met the same fault, and ends the job with it first.
        std::thread::sleep(Duration::from_secs(5));
        Failure::Input(format!("rank {}: {cause}", world.rank))
    })
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let started = Instant::now();
    let world = mpi::join();
    if let Some(world) = world.as_ref().filter(|world| world.rank > 0) {
        return serve(arguments, world);
    }
    let read = &mut || arguments.source.read();
    let finished = execute(
        arguments,
        started,
        Host { read, interrupt: &interrupt_on_signal, watch: &mut |_| {}, world },
    )?;
    let report = if arguments.json { finished.json() + "\n" } else { finished.summary() };
    // Dropping it would wait for HiGHS, and the process is about to end.
    std::mem::forget(finished.solver);
    output::print(&report).and(finished.written)
}

/// Reads, solves and writes the files that were asked for.
pub fn execute(arguments: &Arguments, started: Instant, host: Host<'_>) -> Result<Finished, Failure> {
    let mut settings = arguments.tuning.settings()?;
    let mut in_use = arguments.source.paths();
    let checkpoint_file = arguments.checkpoints.destination(&mut in_use)?;
    in_use.extend(arguments.checkpoints.source());
    let mut destination = |path| Destination::if_given(path, &mut in_use);
    let (solution_file, trace_file) = (destination(&arguments.solution)?, destination(&arguments.trace)?);
    let (plot_file, prices_file) = (destination(&arguments.plot)?, destination(&arguments.prices)?);
    let (gantt_file, schedule_file) = (destination(&arguments.gantt)?, destination(&arguments.schedule)?);

    let input = (host.read)()?;
    let fingerprint =
        if arguments.checkpoints.need_fingerprint() { input.fingerprint() } else { String::new() };
    let Input { problem, scheduling, program, .. } = input;
    let problem =
        arguments.checkpoints.apply(problem, &arguments.source.file, &fingerprint, &mut settings)?;
    let mut saver = checkpoint_file.map(|file| Saver::new(file, fingerprint));
    if scheduling.is_none() && (gantt_file.is_some() || schedule_file.is_some()) {
        let file = arguments.source.file.display();
        return Err(Failure::Usage(format!(
            "--gantt and --schedule need a scheduling problem, and {file} is none"
        )));
    }
    if program.is_none() && arguments.value_of_information {
        let file = arguments.source.file.display();
        return Err(Failure::Usage(format!(
            "--value-of-information needs a stochastic program, and {file} is none"
        )));
    }
    let interrupt = (host.interrupt)();
    let mut solver =
        Solver::with_interrupt(problem, &settings, interrupt.clone()).map_err(|error| match error {
            SolveError::Setting { .. } => Failure::Usage(error.to_string()),
            _ => Failure::Input(format!("{}: {error}", arguments.source.file.display())),
        })?;
    host.world.into_iter().for_each(|world| solver.share(world.link));
    let samples = drive(&mut solver, started, arguments.quiet, &mut saver, host.watch);
    solver.part();
    let outcome = solver.outcome();
    let chart = chart(scheduling.as_ref(), &outcome);

    let of_solution =
        |file: Option<Destination>, kind: &str, contents: &dyn Fn(&Solution) -> Option<String>| {
            let (file, text) = (file?, outcome.solution.as_ref().and_then(contents));
            if text.is_none() {
                output::tell(&format!("note: There is no solution, so no {kind} was written."));
            }
            Some(file.write(&text?))
        };
    if prices_file.is_some() && outcome.multipliers.is_empty() {
        output::tell(
            "note: No row was priced, so the list of prices is empty. --prices-only prices any model.",
        );
    }
    // One output that fails must not cost the others.
    let written = [
        saver.map(|saver| saver.save(&solver)),
        of_solution(solution_file, "solution file", &|found| Some(solution::write(solver.model(), found))),
        of_solution(schedule_file, "schedule", &|found| {
            Some(schedules::csv(&scheduling.as_ref()?.table(found.values())))
        }),
        of_solution(gantt_file, "chart", &|_| chart.as_ref().map(ScheduleChart::svg)),
        prices_file.map(|file| file.write(&prices::write(&solver))),
        trace_file.map(|file| file.write(&trace::write(&samples))),
        plot_file.map(|file| file.write(&run_charts::convergence_svg(&samples))),
    ];
    let further = arguments.value_of_information.then_some(&settings);
    let plan = program.map(|program| Plan::new(&program, &outcome, further, &interrupt));
    Ok(Finished { solver, outcome, samples, chart, plan, written: written.into_iter().flatten().collect() })
}
