//! Calls from the run's threads to the user's Python functions.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use slblr::Interrupt;

/// It makes one call at a time, so the functions need not be safe for threads. The first exception ends the run.
#[derive(Clone)]
pub struct Caller {
    interrupt: Interrupt,
    error: Arc<Mutex<Option<PyErr>>>,
}

impl Caller {
    pub fn new(interrupt: Interrupt) -> Self {
        Self { interrupt, error: Arc::default() }
    }

    /// Nothing if this call or an earlier one has raised an exception.
    pub fn call<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        let mut error = self.error.lock().unwrap_or_else(PoisonError::into_inner);
        if error.is_some() {
            return None;
        }
        let result = Python::attach(call);
        result
            .map_err(|raised| {
                *error = Some(raised);
                self.interrupt.request();
            })
            .ok()
    }

    /// Raises the exception that has ended the run, if one has.
    pub fn finish(&self, python: Python<'_>) -> PyResult<()> {
        python.detach(|| self.error.lock().unwrap_or_else(PoisonError::into_inner).take()).map_or(Ok(()), Err)
    }
}
