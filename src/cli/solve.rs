//! `slblr solve`

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;
use std::time::Instant;

use super::Failure;
use super::checkpoints::{Checkpoints, Saver};
use super::input::Source;
use super::mpi;
use super::output::{self, Destination};
use super::plan::Plan;
use super::progress::Display;
use super::signals::interrupt_on_signal;
use super::summary::summary;
use super::supervisor::{Limit, News, Silence, Supervisor, drive};
use super::tuning::Tuning;
use crate::internal::schedule::Scheduling;
use crate::internal::stochastic::Program;
use crate::internal::{
    Explanation, Itinerary, ScheduleChart, Snapshot, explain, prices, run_charts, schedules, solution, trace,
};
use crate::{
    Event, Input, Interrupt, Outcome, Progress, Sense, Settings, Solution, SolveError, Solver, Stop,
};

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

#[derive(serde::Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    outcome: &'a Outcome,
    #[serde(flatten)]
    plan: &'a Option<Plan>,
}

/// What differs between the command line and the Python package.
pub struct Host<'a> {
    pub read: Box<dyn FnOnce() -> Result<Input, Failure> + Send>,
    pub interrupt: Interrupt,
    pub watch: &'a mut dyn FnMut(Progress),
    /// Whether this is rank 0 of several.
    pub leads_ranks: bool,
    /// Whether the run calls the caller's code, and so must not be left running.
    pub calls_back: bool,
}

/// What the report needs of the input, besides the model.
#[derive(Default)]
struct Subject {
    sense: Sense,
    fingerprint: String,
    scheduling: Option<Arc<dyn Scheduling>>,
    /// Only if their table is wanted.
    routes: Option<Box<dyn Explanation>>,
    program: Option<Arc<Program>>,
}

/// What the supervisor has heard of a run.
#[derive(Default)]
struct Record {
    subject: Option<Subject>,
    snapshot: Option<Box<Snapshot>>,
    samples: Vec<Progress>,
    /// Given if the run did not end by itself.
    overran: Option<Stop>,
}

pub struct Finished {
    pub outcome: Outcome,
    /// Nothing if the run had to stop before it had a solver.
    pub snapshot: Option<Box<Snapshot>>,
    pub samples: Vec<Progress>,
    scheduling: Option<Arc<dyn Scheduling>>,
    plan: Option<Plan>,
    /// Whether all files were written.
    pub written: Result<(), Failure>,
    /// The run's own, which ends once HiGHS and the other ranks have.
    pub thread: JoinHandle<()>,
}

impl Finished {
    pub fn json(&self) -> String {
        serde_json::to_string(&Json { outcome: &self.outcome, plan: &self.plan })
            .expect("an outcome is plain data")
    }

    pub fn summary(&self) -> String {
        summary(&self.outcome, self.plan.iter().flat_map(Plan::lines).collect())
    }

    /// The schedule's chart, as SVG.
    pub fn chart(&self) -> Option<String> {
        let (scheduling, found) = self.scheduling.as_ref().zip(self.outcome.solution.as_ref())?;
        let heat = scheduling.heat(&self.outcome.multipliers);
        Some(ScheduleChart::new(scheduling.picture(found.values()), heat).svg())
    }
}

impl Record {
    /// Listens until the run ends or has overrun its limit.
    fn follow(
        supervisor: &mut Supervisor<Subject>,
        mut display: Display,
        saver: &mut Option<Saver>,
        watch: &mut dyn FnMut(Progress),
        patient: bool,
    ) -> Result<Self, Failure> {
        let mut record = Self::default();
        loop {
            match supervisor.next(patient) {
                Ok(News::Read(subject)) => record.subject = Some(subject),
                Ok(News::Advanced(events, progress)) => {
                    for event in events {
                        match event {
                            Event::Progress(sample) | Event::Solution(sample) => record.samples.push(sample),
                            Event::Note(note) => display.note(&note),
                        }
                    }
                    display.update(&progress);
                    watch(progress);
                }
                Ok(News::Snapshot(snapshot)) => {
                    let snapshot = record.snapshot.insert(snapshot);
                    if snapshot.outcome.stop.is_some() {
                        return Ok(record);
                    }
                    if let Some((saver, subject)) = saver.as_mut().zip(record.subject.as_ref()) {
                        saver.save_if_due(snapshot, &subject.fingerprint);
                    }
                }
                Ok(News::Failed(failure)) => return Err(failure),
                Err(Silence::Overran(stop)) => return Ok(Self { overran: Some(stop), ..record }),
                Err(Silence::Crashed) => panic!("the solver's thread has panicked"),
            }
        }
    }

    fn outcome(&self, arguments: &Arguments, started: Instant) -> Outcome {
        let asked_for = if arguments.source.maximize { Sense::Maximize } else { Sense::Minimize };
        let sense = self.subject.as_ref().map_or(asked_for, |subject| subject.sense);
        let latest = self.snapshot.as_ref().map(|snapshot| snapshot.outcome.clone());
        let mut outcome = latest.unwrap_or_else(|| Outcome::of_nothing(sense));
        if self.overran.is_some() {
            outcome.stop = self.overran;
            outcome.seconds = started.elapsed().as_secs_f64();
        }
        if self.snapshot.is_none() {
            let doing = if self.subject.is_none() { "read" } else { "prepared" };
            let note = format!("The run had to stop while the model was still being {doing}.");
            Display::new(arguments.quiet).note(&note);
            outcome.notes.push(note);
        }
        outcome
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
        let Input { problem, scheduling, program, .. } = input;
        let problem = self.checkpoints.apply(problem, &self.source.file, &fingerprint, &mut settings)?;
        _ = news.send(News::Read(Subject {
            sense: problem.model().sense(),
            fingerprint,
            scheduling,
            routes,
            program,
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

    fn solver(&self, problem: crate::Problem, settings: Settings, limit: &Limit) -> Result<Solver, Failure> {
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
        read: Box::new(move || reader.source.read()),
        interrupt: interrupt.clone(),
        watch: &mut |_| {},
        leads_ranks: launch.is_some(),
        calls_back: false,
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
    let mut destination = |path| Destination::if_given(path, &mut in_use);
    let (solution_file, trace_file) = (destination(&arguments.solution)?, destination(&arguments.trace)?);
    let (plot_file, prices_file) = (destination(&arguments.plot)?, destination(&arguments.prices)?);
    let (gantt_file, schedule_file) = (destination(&arguments.gantt)?, destination(&arguments.schedule)?);

    let Host { read, interrupt, watch, leads_ranks, calls_back } = host;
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
    let record =
        Record::follow(&mut supervisor, Display::new(arguments.quiet), &mut saver, watch, calls_back)?;
    let outcome = record.outcome(arguments, started);
    let Record { subject, snapshot, samples, .. } = record;
    let Subject { fingerprint, scheduling, routes, program, .. } = subject.unwrap_or_default();
    let thread = supervisor.thread;
    let mut finished =
        Finished { outcome, snapshot, samples, scheduling, plan: None, written: Ok(()), thread };

    let Finished { outcome, snapshot, samples, scheduling, .. } = &finished;
    let snapshot = snapshot.as_deref();
    let of_solution =
        |file: Option<Destination>, kind: &str, contents: &dyn Fn(&Solution) -> Option<String>| {
            let (file, text) = (file?, outcome.solution.as_ref().and_then(contents));
            if text.is_none() {
                output::tell(&format!("note: There is no solution, so no {kind} was written."));
            }
            Some(file.write(&text?))
        };
    if prices_file.is_some() && snapshot.is_none() {
        output::tell("note: There are no prices yet, so no list of them was written.");
    } else if prices_file.is_some() && outcome.multipliers.is_empty() {
        output::tell(
            "note: No row was priced, so the list of prices is empty. --prices-only prices any model.",
        );
    }
    // One output that fails must not cost the others.
    let written = [
        saver.zip(snapshot).map(|(saver, snapshot)| saver.save(snapshot, &fingerprint)),
        of_solution(solution_file, "solution file", &|found| Some(solution::write(&snapshot?.model, found))),
        of_solution(schedule_file, "schedule", &|found| {
            let of_routes =
                routes.as_ref().map(|routes| Itinerary::table(&routes.itineraries(found.values())));
            Some(schedules::csv(&of_routes.or_else(|| Some(scheduling.as_ref()?.table(found.values())))?))
        }),
        of_solution(gantt_file, "chart", &|_| finished.chart()),
        prices_file.zip(snapshot).map(|(file, snapshot)| file.write(&prices::write(snapshot))),
        trace_file.map(|file| file.write(&trace::write(samples))),
        plot_file.map(|file| file.write(&run_charts::convergence_svg(samples))),
    ];
    let further = arguments.value_of_information.then_some(&settings);
    finished.plan = program.map(|program| Plan::new(&program, outcome, further, &interrupt));
    finished.written = written.into_iter().flatten().collect();
    Ok(finished)
}
