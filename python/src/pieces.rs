//! What the user brings to a run: a start, a heuristic, a rule for the step size, and blocks.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use slblr::internal::cli::Failure;
use slblr::{Column, Context, Heuristic, Model, Problem, StepRule, StepState};

use crate::caller::Caller;
use crate::model::{bytes, column_names, floats};
use crate::subproblem::Blocks;

/// Values with their columns' names, or else one for each column. NaN stands for none.
#[derive(FromPyObject)]
pub struct Start(Option<Vec<String>>, PyBackedBytes);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Pieces {
    start: Option<Start>,
    blocks: Option<Blocks>,
    /// `_pieces.py` has both.
    heuristic: Option<Py<PyAny>>,
    step_size: Option<Py<PyAny>>,
}

impl Start {
    fn values(&self, model: &Model) -> Result<Vec<(Column, f64)>, Failure> {
        let Self(names, values) = self;
        let (count, values) = (model.columns().len(), Vec::from_iter(floats(values)));
        let columns: Vec<Column> = match names {
            None if values.len() == count => model.columns().collect(),
            None => {
                return Err(Failure::Input(format!(
                    "start has {} values, but the model has {count} columns",
                    values.len()
                )));
            }
            Some(names) => {
                let known: HashMap<&str, Column> =
                    model.columns().map(|column| (model.column_name(column), column)).collect();
                let unknown = |name: &str| {
                    Failure::Input(format!("start has a value for {name}, but the model has no such column"))
                };
                names
                    .iter()
                    .map(|name| known.get(name.as_str()).copied().ok_or_else(|| unknown(name)))
                    .collect::<Result<_, _>>()?
            }
        };
        Ok(columns.into_iter().zip(values).filter(|(_, value)| !value.is_nan()).collect())
    }
}

struct PythonHeuristic {
    search: Py<PyAny>,
    caller: Caller,
    /// For telling the user why a solution is refused.
    model: Model,
}

impl Heuristic for PythonHeuristic {
    fn search(&mut self, context: &mut Context<'_>) {
        let known = (
            bytes(&context.multipliers()),
            context.block_solutions().as_deref().map(bytes),
            context.incumbent().map(bytes),
        );
        let found = self.caller.call(|python| {
            let found: Option<PyBackedBytes> = self.search.call1(python, known)?.extract(python)?;
            Ok(found.map(|values| Vec::from_iter(floats(&values))))
        });
        let Some(values) = found.flatten() else { return };
        match self.model.check(&values) {
            Ok(_) => context.offer(values),
            Err(violation) => {
                _ = self.caller.call(|python| {
                    self.search.call_method1(python, "refuse", (violation.to_string(),)).map(drop)
                })
            }
        }
    }
}

struct PythonRule {
    size: Py<PyAny>,
    caller: Caller,
}

impl StepRule for PythonRule {
    fn size(&mut self, step: &StepState<'_>) -> f64 {
        let StepState { count, surrogate, violation, norm_squared, share, best_value, best_cost, .. } = *step;
        let known = (count, surrogate, bytes(violation), norm_squared, share, best_value, best_cost);
        self.caller.call(|python| self.size.call1(python, known)?.extract(python)).unwrap_or(0.0)
    }
}

impl Pieces {
    /// Whether the run will call Python.
    pub fn call_back(&self) -> bool {
        self.blocks.is_some() || self.heuristic.is_some() || self.step_size.is_some()
    }

    pub fn add_to(self, mut problem: Problem, caller: &Caller) -> Result<Problem, Failure> {
        if let Some(start) = self.start {
            let values = start.values(problem.model())?;
            problem = problem.with_partial_start(values);
        }
        if let Some(blocks) = self.blocks {
            problem = blocks.add_to(problem, caller);
        }
        if let Some(search) = self.heuristic {
            let model = problem.model().clone();
            caller.call(|python| search.call_method1(python, "meet", (column_names(&model),)).map(drop));
            problem = problem.with_heuristic(PythonHeuristic { search, caller: caller.clone(), model });
        }
        if let Some(size) = self.step_size {
            problem = problem.with_step_rule(PythonRule { size, caller: caller.clone() });
        }
        Ok(problem)
    }
}
