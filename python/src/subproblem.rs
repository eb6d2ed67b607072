//! Blocks that a Python function solves, a batch at a time.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use slblr::{Answer, Interrupt, Oracle, Request};

use crate::model::{bytes, floats};

#[derive(Default)]
struct State {
    /// By block: the costs that are announced, and those that were solved, with the solution if there is one.
    announced: BTreeMap<usize, Vec<f64>>,
    solved: BTreeMap<usize, (Vec<f64>, Option<Vec<f64>>)>,
    error: Option<PyErr>,
}

pub struct Batches {
    /// Takes blocks' numbers and costs. It checks the solutions that it returns.
    function: Py<PyAny>,
    interrupt: Interrupt,
    state: Mutex<State>,
}

pub struct Block(pub usize, pub Arc<Batches>);

impl Batches {
    pub fn new(function: Py<PyAny>, interrupt: Interrupt) -> Arc<Self> {
        Arc::new(Self { function, interrupt, state: Mutex::default() })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The exception that ended the run, if one did.
    pub fn take_error(&self) -> Option<PyErr> {
        self.state().error.take()
    }

    fn call(&self, state: &mut State) {
        let (blocks, costs): (Vec<usize>, Vec<Vec<f64>>) =
            std::mem::take(&mut state.announced).into_iter().unzip();
        let called = Python::attach(|python| -> PyResult<Vec<Option<Vec<f64>>>> {
            let packed: Vec<Vec<u8>> = costs.iter().map(|own| bytes(own)).collect();
            let found: Vec<Option<PyBackedBytes>> =
                self.function.call1(python, (&blocks, packed))?.extract(python)?;
            Ok(found.iter().map(|own| Some(floats(own.as_ref()?).collect())).collect())
        });
        match called {
            Ok(found) => state.solved.extend(blocks.into_iter().zip(costs.into_iter().zip(found))),
            Err(error) => {
                state.error = Some(error);
                self.interrupt.request();
            }
        }
    }
}

impl Oracle for Block {
    fn announce(&mut self, costs: &[f64]) {
        self.1.state().announced.insert(self.0, costs.to_vec());
    }

    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let mut state = self.1.state();
        let is_asked = |own: &&(Vec<f64>, _)| own.0 == request.costs();
        if state.solved.get(&self.0).filter(is_asked).is_none()
            && state.error.is_none()
            && !request.should_stop()
        {
            state.announced.insert(self.0, request.costs().to_vec());
            self.1.call(&mut state);
        }
        state.announced.remove(&self.0);
        match state.solved.get(&self.0).filter(is_asked) {
            Some((_, Some(found))) => {
                values.copy_from_slice(found);
                Answer::Optimal
            }
            Some((_, None)) => Answer::Infeasible,
            None => Answer::Failed,
        }
    }
}
