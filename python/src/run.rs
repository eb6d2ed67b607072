//! One run. It has a thread of its own, so the caller's stays free for signals and for the progress callback.

use std::ffi::OsString;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use slblr::internal::STACK_SIZE;
use slblr::internal::cli::{Arguments, Failure, Host, Inspection, execute, keywords};
use slblr::{Input, Interrupt, Progress, Solution};

use crate::caller::Caller;
use crate::model::{Arrays, bytes};
use crate::pieces::Pieces;
use crate::report::Report;

/// How often the caller's thread looks for a signal, and calls the callback.
const PAUSE: Duration = Duration::from_millis(100);

/// Runs whose results are out, but whose back ends may still be stopping.
static ENDING: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

pyo3::create_exception!(slblr, InputError, PyValueError, "A model or a file that cannot be used.");

/// The functions that follow a run.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Watchers {
    /// Takes each line.
    log: Py<PyAny>,
    callback: Option<Py<PyAny>>,
    /// Takes the final solution, and may raise an exception before any file gets that.
    approve: Option<Py<PyAny>>,
}

fn exception(failure: Failure) -> PyErr {
    match failure {
        Failure::Input(cause) => InputError::new_err(cause),
        Failure::Usage(cause) => PyValueError::new_err(cause),
    }
}

fn parse(file: &OsString, settings: &[(String, String)]) -> PyResult<Arguments> {
    keywords::arguments(file, settings).map_err(|error| match keywords::complaint(&error) {
        complaint if complaint.starts_with("unexpected argument") => PyTypeError::new_err(complaint),
        complaint => PyValueError::new_err(complaint),
    })
}

fn of_arrays(arguments: &Arguments, arrays: &Arrays) -> Result<Input, Failure> {
    arguments.source.directed(Input::of(arrays.problem(), Vec::new()))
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

/// With `arrays`, the `file` is only a name.
#[pyfunction]
pub fn solve(
    python: Python<'_>,
    file: OsString,
    settings: Vec<(String, String)>,
    arrays: Option<Arrays>,
    pieces: Pieces,
    watchers: Watchers,
    wants_duals: bool,
) -> PyResult<Report> {
    let (started, interrupt) = (Instant::now(), Interrupt::default());
    let (arguments, caller) = (Arc::new(parse(&file, &settings)?), Caller::new(interrupt.clone()));
    let Watchers { log, callback, approve } = watchers;
    let calls_back = pieces.call_back();
    let (reader, reading_caller) = (arguments.clone(), caller.clone());
    let read = move || {
        let mut input =
            arrays.map_or_else(|| reader.source.read_silently(), |arrays| of_arrays(&reader, &arrays))?;
        input.problem = pieces.add_to(input.problem, &reading_caller)?;
        Ok(input)
    };
    let (latest, (sender, result), (line_sender, lines)) =
        (Arc::new(Mutex::new(None::<Progress>)), channel(), channel());
    let work = {
        let (interrupt, latest, caller) = (interrupt.clone(), latest.clone(), caller.clone());
        move || {
            let mut approve = |solution: &Solution| {
                let Some(approve) = &approve else { return Ok(()) };
                let approved =
                    caller.call(|python| approve.call1(python, (bytes(solution.values()),)).map(drop));
                approved.ok_or(Failure::Input("the solution was refused".to_owned()))
            };
            let host = Host {
                watch: Some(&mut |progress| {
                    *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress)
                }),
                log: Some(&mut |line| _ = line_sender.send(line.to_owned())),
                approve: Some(&mut approve),
                wants_duals,
                calls_back,
                ..Host::new(read, interrupt)
            };
            match execute(&arguments, started, host) {
                // The result goes out first, since the run's thread waits for HiGHS.
                Ok(finished) => {
                    _ = sender.send(Ok(Report::new(&finished)));
                    _ = finished.thread.join();
                }
                Err(failure) => _ = sender.send(Err(failure)),
            }
        }
    };
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work)?;
    let mut ending = ENDING.lock().unwrap_or_else(PoisonError::into_inner);
    ending.retain(|thread| !thread.is_finished());
    ending.push(thread);
    drop(ending);

    let pass_lines_on = || lines.try_iter().try_for_each(|line: String| log.call1(python, (line,)).map(drop));
    let report = watch(python, &Mutex::new(result), &interrupt, || {
        pass_lines_on()?;
        let progress = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some((callback, progress)) = callback.as_ref().zip(progress) else { return Ok(false) };
        callback.call1(python, (serde_json::to_string(&progress).unwrap_or_default(),))?.is_truthy(python)
    })?;
    caller.finish(python)?;
    pass_lines_on()?;
    report.map_err(exception)
}

/// What `slblr inspect` shows: as text, as JSON, and as a picture. Then the reader's notes.
#[pyfunction]
pub fn inspect(
    python: Python<'_>,
    file: OsString,
    settings: Vec<(String, String)>,
    arrays: Option<Arrays>,
) -> PyResult<(String, String, String, Vec<String>)> {
    let arguments = parse(&file, &settings)?;
    let inspect = || {
        let input = arrays.map_or_else(
            || arguments.source.read_as_milp_silently(),
            |arrays| of_arrays(&arguments, &arrays),
        )?;
        let inspection = Inspection::new(&input, &arguments.source)?;
        let picture = inspection.svg();
        Ok((inspection.text, inspection.json, picture, input.notes))
    };
    python.detach(inspect).map_err(exception)
}

/// For the interpreter's exit, whose C++ destructors would free what HiGHS may still be using.
#[pyfunction]
pub fn wait_for_back_ends(python: Python<'_>) {
    let threads = std::mem::take(&mut *ENDING.lock().unwrap_or_else(PoisonError::into_inner));
    python.detach(|| threads.into_iter().for_each(|own| _ = own.join()));
}
