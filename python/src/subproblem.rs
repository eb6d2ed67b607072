//! Blocks that a Python function solves, a batch at a time.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use slblr::{Answer, Column, Oracle, Problem, Request, Subproblem};

use crate::caller::Caller;
use crate::model::{bytes, floats};

/// What `_subproblem.py` hands over. It checks all that the user's functions return.
#[derive(FromPyObject)]
pub struct Blocks {
    /// Takes blocks' numbers and costs. It gives each a solution with a bound, which is infinite for an optimal one.
    solve: Py<PyAny>,
    numbers: Vec<usize>,
    /// Given if rows do not describe the blocks: each one's columns. `accepts` then takes a block's number and values.
    columns: Option<Vec<Vec<usize>>>,
    accepts: Py<PyAny>,
    /// Whether what that rejects is sure to be no solution.
    is_decisive: bool,
}

struct Solved {
    costs: Vec<f64>,
    /// With its bound. Nothing if the block has no solution.
    solution: Option<(Vec<f64>, f64)>,
}

/// By block.
#[derive(Default)]
struct State {
    announced: BTreeMap<usize, Vec<f64>>,
    solved: BTreeMap<usize, Solved>,
}

struct Batches {
    blocks: Blocks,
    caller: Caller,
    state: Mutex<State>,
}

struct Block {
    number: usize,
    batches: Arc<Batches>,
}

impl Blocks {
    pub fn add_to(self, mut problem: Problem, caller: &Caller) -> Problem {
        let batches = Arc::new(Batches { blocks: self, caller: caller.clone(), state: Mutex::default() });
        let Blocks { numbers, columns, is_decisive, .. } = &batches.blocks;
        let all: Vec<Column> = problem.model().columns().collect();
        for (place, &number) in numbers.iter().enumerate() {
            let (block, checker) = (Block { number, batches: batches.clone() }, batches.clone());
            let Some(columns) = columns else {
                problem = problem.with_oracle(number, block);
                continue;
            };
            let columns = columns[place].iter().map(|&column| all[column]);
            problem = problem.with_subproblem(columns, block, move |values| checker.check(number, values));
            if !is_decisive {
                problem = problem.with_cautious_check();
            }
        }
        problem
    }
}

impl Batches {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check(&self, block: usize, values: &[f64]) -> Result<(), String> {
        let accepts =
            |python: Python<'_>| self.blocks.accepts.call1(python, (block, bytes(values)))?.is_truthy(python);
        match self.caller.call(accepts) {
            Some(true) => Ok(()),
            _ => Err("a block's values are no solution of its subproblem".to_owned()),
        }
    }

    fn solve_announced(&self, state: &mut State) {
        let (numbers, costs): (Vec<usize>, Vec<Vec<f64>>) =
            std::mem::take(&mut state.announced).into_iter().unzip();
        let found = self.caller.call(|python| {
            let packed: Vec<Vec<u8>> = costs.iter().map(|costs| bytes(costs)).collect();
            let found: Vec<Option<(PyBackedBytes, f64)>> =
                self.blocks.solve.call1(python, (&numbers, packed))?.extract(python)?;
            Ok(Vec::from_iter(
                found
                    .into_iter()
                    .map(|found| found.map(|(values, bound)| (floats(&values).collect(), bound))),
            ))
        });
        let solved = costs
            .into_iter()
            .zip(found.unwrap_or_default())
            .map(|(costs, solution)| Solved { costs, solution });
        state.solved.extend(numbers.into_iter().zip(solved));
    }
}

impl Subproblem for Block {
    fn announce(&mut self, costs: &[f64]) {
        self.batches.state().announced.insert(self.number, costs.to_vec());
    }

    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let mut state = self.batches.state();
        let is_asked = |solved: &&Solved| solved.costs == request.costs();
        if state.solved.get(&self.number).filter(is_asked).is_none() && !request.should_stop() {
            state.announced.insert(self.number, request.costs().to_vec());
            self.batches.solve_announced(&mut state);
        }
        state.announced.remove(&self.number);
        let Some(solved) = state.solved.get(&self.number).filter(is_asked) else { return Answer::Failed };
        let Some((found, bound)) = &solved.solution else { return Answer::Infeasible };
        values.copy_from_slice(found);
        if *bound == f64::INFINITY { Answer::Optimal } else { Answer::Feasible { bound: *bound } }
    }
}

impl Oracle for Block {
    fn announce(&mut self, costs: &[f64]) {
        Subproblem::announce(self, costs);
    }

    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        Subproblem::solve(self, request, values)
    }
}
