//! One run. It has a thread of its own, so the caller's stays free for signals and for the progress callback.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use clap::Parser;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use slblr::internal::cli::{Arguments, Failure, Finished, Host, execute};
use slblr::internal::{STACK_SIZE, Snapshot, run_charts};
use slblr::{Input, Interrupt, Progress};

use crate::model::{Arrays, bytes};
use crate::subproblem::{Batches, Block};

/// How often the caller's thread looks for a signal, and calls the callback.
const PAUSE: Duration = Duration::from_millis(100);

/// Runs whose results are out, but whose back ends may still be stopping.
static ENDING: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

pyo3::create_exception!(slblr, InputError, PyValueError, "A model or a file that cannot be used.");

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Words {
    #[command(flatten)]
    arguments: Arguments,
}

#[derive(IntoPyObject)]
pub struct Report {
    json: String,
    summary: String,
    reader_notes: Vec<String>,
    /// Joined by line breaks, which is far faster than a list.
    column_names: String,
    values: Option<Vec<u8>>,
    prices: Vec<(String, f64)>,
    trace: String,
    plot: String,
    chart: Option<String>,
    /// Why a file could not be written.
    unwritten: Option<String>,
}

impl Report {
    fn new(finished: &Finished, reader_notes: Vec<String>) -> Self {
        let snapshot = finished.snapshot.as_deref();
        let names = snapshot.map(|Snapshot { model, .. }| {
            model.columns().map(|column| model.column_name(column)).collect::<Vec<_>>().join("\n")
        });
        Self {
            json: finished.json(),
            summary: finished.summary(),
            reader_notes,
            column_names: names.unwrap_or_default(),
            values: finished.outcome.solution.as_ref().map(|own| bytes(own.values())),
            prices: snapshot.map(Snapshot::prices).unwrap_or_default(),
            trace: serde_json::to_string(&finished.samples).unwrap_or_default(),
            plot: run_charts::convergence_svg(&finished.samples),
            chart: finished.chart(),
            unwritten: finished
                .written
                .as_ref()
                .err()
                .map(|(Failure::Input(own) | Failure::Usage(own))| own.clone()),
        }
    }
}

fn read(
    arguments: &Arguments,
    arrays: Option<&Arrays>,
    batches: Option<&(Arc<Batches>, Vec<usize>)>,
) -> Result<Input, Failure> {
    let Some(arrays) = arrays else { return arguments.source.read_silently() };
    let mut problem = arrays.problem();
    for (batches, &block) in batches.iter().flat_map(|own| own.1.iter().map(|block| (&own.0, block))) {
        problem = problem.with_oracle(block, Block(block, batches.clone()));
    }
    arguments.source.directed(Input::of(problem, Vec::new()))
}

/// Waits for the run. Ctrl-C and the callback ask it to stop, and an exception of either is raised once it has.
fn watch<T: Send>(
    python: Python<'_>,
    result: &Mutex<Receiver<T>>,
    interrupt: &Interrupt,
    mut call_back: impl FnMut() -> PyResult<bool>,
) -> PyResult<T> {
    let mut raised = None;
    loop {
        match python.detach(|| result.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(PAUSE)) {
            Ok(own) => return raised.map_or(Ok(own), Err),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the solver has crashed"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        match python.check_signals().and_then(|()| Ok(!interrupt.is_requested() && call_back()?)) {
            Ok(false) => continue,
            Ok(true) => {}
            // A second Ctrl-C does not wait.
            Err(error) if interrupt.is_requested() => return Err(error),
            Err(error) => {
                raised = Some(error).filter(|own| !own.is_instance_of::<PyKeyboardInterrupt>(python))
            }
        }
        interrupt.request();
    }
}

/// `words` are the command line's. With `arrays`, their file is only a name. `subproblem` solves the blocks beside it.
#[pyfunction]
pub fn solve(
    python: Python<'_>,
    words: Vec<std::ffi::OsString>,
    arrays: Option<Arrays>,
    subproblem: Option<(Py<PyAny>, Vec<usize>)>,
    callback: Option<Py<PyAny>>,
) -> PyResult<Report> {
    let (started, interrupt) = (Instant::now(), Interrupt::default());
    let words = Words::try_parse_from(words).map_err(|error| PyValueError::new_err(error.to_string()))?;
    let arguments = Arc::new(words.arguments);
    let batches = subproblem.map(|(function, blocks)| (Batches::new(function, interrupt.clone()), blocks));
    let (latest, (sender, result)) = (Arc::new(Mutex::new(None::<Progress>)), channel());
    let work = {
        let (interrupt, latest, batches) = (interrupt.clone(), latest.clone(), batches.clone());
        move || {
            let (reader, (note_sender, notes)) = (arguments.clone(), channel());
            let host = Host {
                calls_back: batches.is_some(),
                read: Box::new(move || {
                    read(&reader, arrays.as_ref(), batches.as_ref())
                        .inspect(|input| _ = note_sender.send(input.notes.clone()))
                }),
                interrupt,
                watch: &mut |progress| {
                    *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress)
                },
                leads_ranks: false,
            };
            match execute(&arguments, started, host) {
                // The result goes out first, since the run's thread waits for HiGHS.
                Ok(finished) => {
                    _ = sender.send(Ok(Report::new(&finished, notes.try_recv().unwrap_or_default())));
                    _ = finished.thread.join();
                }
                Err(failure) => _ = sender.send(Err(failure)),
            }
        }
    };
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work)?;
    let mut ending = ENDING.lock().unwrap_or_else(PoisonError::into_inner);
    ending.retain(|own| !own.is_finished());
    ending.push(thread);
    drop(ending);
    let report = watch(python, &Mutex::new(result), &interrupt, || {
        let progress = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some((callback, progress)) = callback.as_ref().zip(progress) else { return Ok(false) };
        callback.call1(python, (serde_json::to_string(&progress).unwrap_or_default(),))?.is_truthy(python)
    })?;
    batches.and_then(|own| own.0.take_error()).map_or(Ok(()), Err)?;
    report.map_err(|failure| match failure {
        Failure::Input(cause) => InputError::new_err(cause),
        Failure::Usage(cause) => PyValueError::new_err(cause),
    })
}

/// For the interpreter's exit, whose C++ destructors would free what HiGHS may still be using.
#[pyfunction]
pub fn wait_for_back_ends(python: Python<'_>) {
    let threads = std::mem::take(&mut *ENDING.lock().unwrap_or_else(PoisonError::into_inner));
    python.detach(|| threads.into_iter().for_each(|own| _ = own.join()));
}
