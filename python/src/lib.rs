//! The extension module. It runs the command line's `solve`, so both take the same settings.

mod caller;
mod model;
mod pieces;
mod report;
mod run;
mod subproblem;

use pyo3::prelude::*;
use slblr::internal::{STACK_SIZE, cli};

/// Runs the command line, and ends the process.
#[pyfunction]
fn main(python: Python<'_>, words: Vec<std::ffi::OsString>) {
    python.detach(|| {
        // HiGHS recurses deeply.
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| cli::main(words));
        let _ = thread.map(std::thread::JoinHandle::join);
        cli::exit(101)
    })
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("InputError", module.py().get_type::<run::InputError>())?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(run::solve, module)?)?;
    module.add_function(wrap_pyfunction!(run::inspect, module)?)?;
    module.add_function(wrap_pyfunction!(run::wait_for_back_ends, module)?)
}
