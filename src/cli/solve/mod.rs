//! `slblr solve`

mod certificate;
mod finished;
mod outputs;
mod record;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Instant;

pub use self::finished::Finished;
use self::outputs::Outputs;
use self::record::{Record, Subject};
use super::Failure;
use super::checkpoints::{Checkpoints, Saver};
use super::input::Source;
use super::log::Log;
use super::mpi;
use super::output::{self, Destination};
use super::plan::Plan;
use super::signals::interrupt_on_signal;
use super::supervisor::{Limit, News, Supervisor, drive};
use super::tuning::{Tuning, choice};
use crate::internal::{explain, load, solution};
use crate::{Input, Interrupt, Problem, Progress, Settings, Solution, SolveError, Solver, Stop, Trace};

const TRACES: &[(&str, Trace)] =
    &[("samples", Trace::Samples), ("iterations", Trace::Iterations), ("multipliers", Trace::Multipliers)];
const OUTPUT: &str = "Output";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    tuning: Tuning,
    /// A solution file to start from. One that leaves columns out is completed
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long, help_heading = OUTPUT)]
    json: bool,
    /// Show no progress
    #[arg(long, short, help_heading = OUTPUT)]
    quiet: bool,
    /// Write the log, also with --quiet
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    log: Option<PathBuf>,
    /// Write the best solution
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    solution: Option<PathBuf>,
    /// Write the model, the solution and a proof of the bound, for `slblr verify`. The proof is made after the run, outside its time limit
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    certificate: Option<PathBuf>,
    /// Write the solution and the prices as tables, by the indices in their names: a workbook, or CSV for any other ending
    #[arg(long, value_name = "FILE.xlsx", help_heading = OUTPUT)]
    table: Option<PathBuf>,
    /// Write each row's dual value and slack: an LP's own, or those with the integers fixed at the solution
    #[arg(long, value_name = "FILE.csv", help_heading = OUTPUT)]
    duals: Option<PathBuf>,
    /// Write each column's value and reduced cost, likewise
    #[arg(long, value_name = "FILE.csv", help_heading = OUTPUT)]
    reduced_costs: Option<PathBuf>,
    /// Write samples of cost, bound, level, step and violation
    #[arg(long, value_name = "FILE.csv", help_heading = OUTPUT)]
    trace: Option<PathBuf>,
    /// What the trace holds: samples, every iteration, or the multipliers too
    #[arg(long, default_value = "samples", value_parser = choice(TRACES), help_heading = OUTPUT)]
    trace_detail: Trace,
    /// Draw how the run converged
    #[arg(long, value_name = "FILE.svg", help_heading = OUTPUT)]
    plot: Option<PathBuf>,
    /// Draw a schedule with its prices below it: a Gantt chart, or the generators' dispatch. For a stochastic program, draw the objective in each scenario
    #[arg(long, visible_alias = "chart", value_name = "FILE.svg", help_heading = OUTPUT)]
    gantt: Option<PathBuf>,
    /// Write a schedule as a table, each vehicle's stops in order, or a stochastic program's objective in each scenario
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

type Approval<'a> = &'a mut dyn FnMut(&Solution) -> Result<(), Failure>;

/// What differs between the command line, AMPL's protocol and the Python package.
pub struct Host<'a> {
    pub read: Box<dyn FnOnce() -> Result<Input, Failure> + Send>,
    pub interrupt: Interrupt,
    pub watch: Option<&'a mut dyn FnMut(Progress)>,
    /// Takes the log's lines, in place of standard error.
    pub log: Option<&'a mut dyn FnMut(&str)>,
    /// May refuse the solution before any file gets it.
    pub approve: Option<Approval<'a>>,
    /// Whether it wants the duals even if no file does.
    pub wants_duals: bool,
    /// Whether this is rank 0 of several.
    pub leads_ranks: bool,
    /// Whether the run calls the caller's code, and so must not be left running.
    pub calls_back: bool,
}

impl Host<'_> {
    pub fn new(read: impl FnOnce() -> Result<Input, Failure> + Send + 'static, interrupt: Interrupt) -> Self {
        Self {
            read: Box::new(read),
            interrupt,
            watch: None,
            log: None,
            approve: None,
            wants_duals: false,
            leads_ranks: false,
            calls_back: false,
        }
    }
}

impl Arguments {
    /// Refuses outputs that this kind of input does not have.
    fn check_outputs(&self, input: &Input, has_routes: bool) -> Result<(), Failure> {
        let need = if input.scheduling.is_none() && self.gantt.is_some() {
            "--gantt and --chart need a scheduling problem"
        } else if input.scheduling.is_none() && !has_routes && self.schedule.is_some() {
            "--schedule and --csv need a scheduling problem or a routing model"
        } else if input.program.is_none() && self.value_of_information {
            "--value-of-information needs a stochastic program"
        } else {
            return Ok(());
        };
        Err(Failure::Usage(format!("{need}, and {} is none", self.source.file.display())))
    }

    fn with_start(&self, problem: Problem) -> Result<Problem, Failure> {
        let Some(path) = &self.start else { return Ok(problem) };
        let claim = solution::read(&path.display().to_string(), &load(path)?, problem.model())?;
        Ok(problem
            .with_partial_start(claim.listed.iter().map(|&column| (column, claim.values[column.index()]))))
    }

    /// What the run's own thread does. With `ranks`, this process is rank 0.
    fn solve(
        &self,
        input: Input,
        limit: &Limit,
        ranks: Option<&mpi::World>,
        news: &Sender<News<Subject>>,
    ) -> Result<Solver, Failure> {
        let wants_routes = self.schedule.is_some() && input.scheduling.is_none();
        let routes =
            wants_routes.then(|| explain(input.problem.model(), input.problem.decomposition())).flatten();
        self.check_outputs(&input, routes.is_some())?;
        let mut settings = self.tuning.settings()?;
        let needs_fingerprint = self.checkpoints.need_fingerprint() || ranks.is_some();
        let fingerprint = if needs_fingerprint { input.fingerprint() } else { String::new() };
        let job = mpi::Job::new(&fingerprint, &settings);
        settings.trace = self.trace_detail;
        let Input { problem, scheduling, program, notes, assignment, script, .. } = input;
        let problem = self.checkpoints.apply(problem, &self.source.file, &fingerprint, &mut settings)?;
        let problem = self.with_start(problem)?;
        let model = problem.model();
        let size = scheduling
            .as_ref()
            .and_then(|family| family.describe().into_iter().next())
            .unwrap_or_else(|| record::size(model));
        _ = news.send(News::Read(Subject {
            sense: model.sense(),
            size,
            notes,
            fingerprint,
            scheduling,
            routes,
            program,
            script: script.filter(|script| script.has_report),
            assignment: assignment.filter(|_| self.table.is_some()),
        }));

        let mut solver = self.solver(problem, settings, limit)?;
        if let Some(world) = ranks {
            world.expect_all_to_have(&job, &self.source.file)?;
            solver.share(world.link());
        }
        drive(&mut solver, limit.started, news);
        solver.part();
        Ok(solver)
    }

    fn solver(&self, problem: Problem, settings: Settings, limit: &Limit) -> Result<Solver, Failure> {
        let spent = limit.started.elapsed();
        Solver::after(spent, problem, &settings, limit.interrupt.clone()).map_err(|error| match error {
            SolveError::Setting { .. } => Failure::Usage(error.to_string()),
            _ => Failure::Input(format!("{}: {error}", self.source.file.display())),
        })
    }
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let started = Instant::now();
    let launch = mpi::launch();
    if launch.is_some_and(|launch| launch.rank > 0) {
        return mpi::serve(&arguments.source, &arguments.tuning);
    }
    let (arguments, interrupt) = (Arc::new(arguments), interrupt_on_signal());
    let reader = arguments.clone();
    let host = Host {
        leads_ranks: launch.is_some(),
        ..Host::new(move || reader.source.read_silently(), interrupt.clone())
    };
    let finished = execute(&arguments, started, host)?;
    let report = if arguments.json { finished.json() + "\n" } else { finished.summary() };
    let printed = output::print(&report).and(finished.written.clone());
    if launch.is_some() && printed.is_ok() {
        mpi::wait_or_abort(&Limit { started, time: arguments.tuning.settings()?.time_limit, interrupt });
    }
    // Freeing a large model takes a while, and the process is about to end.
    std::mem::forget(finished);
    printed
}

/// Reads, solves and writes the files that were asked for.
pub fn execute(arguments: &Arc<Arguments>, started: Instant, host: Host<'_>) -> Result<Finished, Failure> {
    let settings = arguments.tuning.settings()?;
    let mut in_use = arguments.source.paths();
    let mut saver = arguments.checkpoints.destination(&mut in_use)?.map(Saver::new);
    in_use.extend(arguments.checkpoints.source());
    let outputs = Outputs::new(arguments, &mut in_use)?;
    let certificate = Destination::if_given(&arguments.certificate, &mut in_use)?;
    let log_file = Destination::if_given(&arguments.log, &mut in_use)?.map(Destination::open).transpose()?;

    let Host { read, interrupt, watch, log, approve, wants_duals, leads_ranks, calls_back } = host;
    let mut log = Log::new(started, arguments.quiet, log, log_file);
    log.line(&record::opening(&settings));
    let limit = Limit { started, time: settings.time_limit, interrupt: interrupt.clone() };
    let mut supervisor = Supervisor::start(limit.clone(), {
        let arguments = arguments.clone();
        move |news| {
            let world = leads_ranks.then(mpi::World::join).transpose()?;
            // Dropping it waits for HiGHS, so the other ranks go first.
            let _solver = arguments.solve(read()?, &limit, world.as_ref(), news)?;
            world.into_iter().for_each(mpi::World::leave_last);
            Ok(())
        }
    })?;
    let record = Record::follow(&mut supervisor, &mut log, &mut saver, watch, calls_back)?;
    let outcome = record.outcome(arguments.source.reading.maximize, started, &mut log);
    if let Some((approve, solution)) = approve.zip(outcome.solution.as_ref()) {
        approve(solution)?;
    }
    let mut finished = Finished::new(outcome, record, settings, supervisor.thread);
    if arguments.tuning.time_limit.is_none() && finished.outcome.stop == Some(Stop::TimeLimit) {
        finished.warn("The default time limit of 60 s has cut the run short. Give a limit of your own, or inf for none.", &mut log);
    }
    let prints_duals = finished.subject.script.as_ref().is_some_and(|script| script.reads_duals);
    if wants_duals || outputs.need_duals() || prints_duals {
        finished.find_duals(&mut log);
    }
    finished.run_script(&mut log);
    // One output that fails must not cost the others.
    let saved = saver
        .zip(finished.snapshot.as_deref())
        .map(|(saver, snapshot)| saver.save(snapshot, &finished.subject.fingerprint));
    finished.written = saved.into_iter().chain(outputs.write(&mut finished, &mut log)).collect();
    if let Some(file) = certificate {
        let written = finished.write_certificate(&file, &interrupt, &mut log);
        finished.written = finished.written.clone().and(written);
    }
    if let Some(program) = &finished.subject.program {
        let further = arguments.value_of_information.then_some(&finished.settings);
        let plan = || Plan::new(program, &finished.outcome, further, &interrupt);
        finished.plan = Some(log.during("finding the value of information", plan));
    }
    finished.outcome.warnings.iter().for_each(|warning| log.insist(warning));
    log.report(&finished.summary());
    Ok(finished)
}
