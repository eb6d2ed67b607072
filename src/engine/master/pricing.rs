//! Pricing: each class of blocks is solved once, within its own bounds.

use std::sync::Arc;

use super::classes::{Class, Classes};
use super::pool::MasterColumn;
use super::reformulation::{BlockType, Reformulation};
use crate::engine::relaxation::{Infeasible, priced_cost};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::numeric::{SafeSum, dot};
use crate::work::Deadline;

/// The dual function of some classes, at some multipliers.
pub struct Priced {
    /// Proved, and that of the solutions found. With exact subproblems they are equal.
    pub bound: f64,
    pub value: f64,
    /// For each class that was solved, its number and its best column.
    pub columns: Vec<(usize, Arc<MasterColumn>)>,
    /// For each class, the rise of the bound if one block has to flip a column, where that was asked for.
    pub flips: Vec<Vec<Flip>>,
}

#[derive(Clone, Copy)]
pub struct Flip {
    pub column: usize,
    pub is_up: bool,
    pub rise: f64,
}

/// What is asked besides the bound.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Columns,
    /// Flip costs, which may be understated past this.
    Flips(f64),
    /// The bound without the costs. A positive one proves that the coupling rows cannot be kept (Farkas).
    Ray,
}

/// One thread's solvers of the blocks.
#[derive(Default)]
pub struct Pricing {
    /// For each type, one for each of its classes. So a solver mostly keeps its bounds from one call to the next.
    solvers: Vec<Vec<Box<dyn Subproblem>>>,
    /// Effort so far, in units of about a nanosecond.
    pub work: u64,
}

fn priced_costs(
    kind: &BlockType,
    class: &Class,
    multipliers: &[f64],
    question: Question,
) -> (Vec<f64>, Vec<f64>) {
    let priced = |(column, &bounds): (usize, &(f64, f64))| {
        let cost = if question == Question::Ray { 0.0 } else { kind.cost[column] };
        if bounds == (0.0, 0.0) {
            (0.0, 0.0)
        } else {
            priced_cost(cost, kind.entries.line(column), multipliers)
        }
    };
    class.bounds.iter().enumerate().map(priced).unzip()
}

/// Puts each column at the end that its cost asks for.
fn solve_lone(request: &Request<'_>, values: &mut [f64]) -> Answer {
    for ((value, &cost), &(lower, upper)) in values.iter_mut().zip(request.costs).zip(request.bounds) {
        *value = if cost == 0.0 {
            0f64.clamp(lower, upper)
        } else if cost > 0.0 {
            lower
        } else {
            upper
        };
    }
    if values.iter().all(|value| value.is_finite()) { Answer::Optimal } else { Answer::Failed }
}

impl Pricing {
    /// As [`Subproblem::levels`], for a type that has been priced.
    pub fn levels(&self, kind: usize) -> Option<Arc<[u32]>> {
        self.solvers.get(kind)?.first()?.levels()
    }

    pub fn price(
        &mut self,
        reformulation: &Reformulation,
        classes: &Classes,
        multipliers: &[f64],
        question: Question,
        deadline: &Deadline,
    ) -> Result<Priced, Infeasible> {
        self.solvers.resize_with(reformulation.types.len(), Vec::new);
        let mut used = vec![0; reformulation.types.len()];
        let mut bound = SafeSum::default();
        bound.add(if question == Question::Ray { 0.0 } else { reformulation.constant });
        reformulation.coupling.add_priced_ends(multipliers, &mut bound);
        let mut value = bound;
        let mut columns = Vec::new();
        let mut flips = Vec::new();
        for (number, class) in classes.iter().enumerate() {
            let kind = &reformulation.types[class.kind];
            let (costs, sizes) = priced_costs(kind, class, multipliers, question);
            let request = Request::exact(&costs, &class.bounds, deadline);
            let mut values = vec![0.0; costs.len()];
            let mut solver = kind.solver.as_ref().filter(|_| !class.is_settled).map(|make| {
                let solvers = &mut self.solvers[class.kind];
                used[class.kind] += 1;
                solvers.resize_with(solvers.len().max(used[class.kind]), &**make);
                self.work += kind.work;
                &mut solvers[used[class.kind] - 1]
            });
            let answer = match &mut solver {
                Some(solver) => solver.solve(&request, &mut values),
                None => solve_lone(&request, &mut values),
            };
            self.work += 5 * costs.len() as u64;
            let found = if answer == Answer::Failed { f64::NEG_INFINITY } else { dot(&costs, &values) };
            let proved = match answer {
                Answer::Infeasible => return Err(Infeasible),
                Answer::Feasible { bound } => bound.min(found),
                Answer::Optimal | Answer::Failed => found,
            };
            let blocks = class.count as f64;
            let magnitude =
                blocks * sizes.iter().zip(&values).map(|(size, value)| size * value.abs()).sum::<f64>();
            bound.add_with_magnitude(blocks * proved, magnitude);
            value.add_with_magnitude(blocks * found, magnitude);

            if let Question::Flips(limit) = question {
                let mut rises: Vec<f64> = costs.iter().map(|cost| cost.abs()).collect();
                if let Some(solver) = solver.filter(|_| proved.is_finite()) {
                    rises.fill(f64::NEG_INFINITY);
                    solver.flip_costs(&Request { previous: true, ..request }, &values, limit, &mut rises);
                    self.work += 2 * kind.work;
                }
                let flip = |(column, &(lower, upper)): (usize, &(f64, f64))| {
                    let rise = rises[column] + (found - proved);
                    let is_binary = kind.integer[column] && upper - lower == 1.0;
                    (is_binary && rise > 0.0).then(|| Flip {
                        column,
                        is_up: values[column] < lower + 0.5,
                        rise,
                    })
                };
                flips.push(class.bounds.iter().enumerate().filter_map(flip).collect());
            } else if found.is_finite() && class.kind != reformulation.lone() {
                columns.push((
                    number,
                    kind.column((0..).zip(values).filter(|&(_, value)| value != 0.0).collect()),
                ));
            }
        }
        Ok(Priced { bound: bound.at_least(), value: value.at_least(), columns, flips })
    }
}
