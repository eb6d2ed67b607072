//! One call to a back end, whose claims are verified where they can be and dropped where they are in doubt.

use super::certificate::{as_farkas, dual_bound};
use super::limits::FAINT_COST;
use super::{Backend, Ending, Reply, Task};
use crate::model::Model;
use crate::model::numeric::dot;

/// HiGHS's tolerance on reduced costs.
pub const DUAL_TOLERANCE: f64 = 1e-7;
/// An error in a bound below this share of it is a hundredth of what `optimal` allows, and is not shown.
const IMMATERIAL: f64 = 1e-8;
/// The rounding error of an objective, as a share of its terms. It matters where a constant cancels them.
const ROUNDING: f64 = 1e-13;

/// The bound that the columns' bounds alone give.
fn least_cost(model: &Model) -> f64 {
    let least = |column: usize| {
        let (cost, (lower, upper)) = (model.cost[column], model.bounds(column));
        if cost == 0.0 { 0.0 } else { (cost * lower).min(cost * upper) }
    };
    model.constant + (0..model.column_count()).map(least).sum::<f64>()
}

impl Backend {
    /// How much cheaper than its best solution one may be that the back end passes over.
    fn objective_tolerance(self, task: &Task) -> f64 {
        match self {
            Self::Highs if task.careful => 1e-9,
            Self::Highs => 1e-6,
            Self::Microlp => 0.0,
        }
    }

    /// What the tolerances may hide from a bound while it is not known where the solution lies.
    pub(super) fn running_error(self, model: &Model, task: &Task) -> f64 {
        let faint =
            (0..model.column_count()).filter(|&j| model.cost[j] != 0.0 && model.cost[j].abs() < FAINT_COST);
        self.objective_tolerance(task)
            + faint.map(|j| model.cost[j].abs() * (model.upper[j] - model.lower[j])).sum::<f64>()
    }

    /// The reply's bound, less what the back end's tolerances may hide.
    fn cautious_bound(self, model: &Model, task: &Task, bound: f64, values: Option<&[f64]>) -> f64 {
        let Some(values) = values else { return bound - self.running_error(model, task) };
        let mut error = if task.has_integers(model) { self.objective_tolerance(task) } else { 0.0 };
        for (column, (&cost, &value)) in model.cost.iter().zip(values).enumerate() {
            error += ROUNDING * (cost * value).abs();
            if cost != 0.0 && cost.abs() < FAINT_COST {
                let (lower, upper) = model.bounds(column);
                error += cost * value - (cost * lower).min(cost * upper);
            }
        }
        let cost = model.constant + dot(&model.cost, values);
        if error <= IMMATERIAL * cost.abs() {
            bound
        } else {
            bound.min((cost - error).max(least_cost(model)))
        }
    }

    /// What stands of `reply`. With `doubtful`, no claim about integers does, and those about an LP need certificates.
    pub(super) fn verify(self, model: &Model, task: &Task, mut reply: Reply, doubtful: bool) -> Reply {
        let failed = |reply: Reply| {
            let ending = if task.deadline.has_passed() { Ending::Stopped } else { Ending::Failed };
            Reply { values: reply.values, ..Reply::without_values(ending) }
        };
        // microlp checks its own certificates, as long as the numbers suit it.
        let checks_itself = self == Self::Microlp && !doubtful;
        match (reply.ending, task.has_integers(model)) {
            // A block's solver takes this only as a reason to give no bound.
            (Ending::Unbounded, _) if task.light || self.finds_ray(model, &task.deadline) => reply,
            (Ending::Unbounded, false) if self.farkas(model, &task.deadline).is_some() => {
                Reply::without_values(Ending::Infeasible)
            }
            (Ending::Unbounded, _) => failed(reply),
            (Ending::Infeasible, _) if checks_itself => reply,
            (Ending::Infeasible, false) => {
                let given = reply.duals.as_ref().and_then(|multipliers| as_farkas(model, multipliers));
                match given.or_else(|| self.farkas(model, &task.deadline)) {
                    Some(_) => Reply::without_values(Ending::Infeasible),
                    None => failed(reply),
                }
            }
            (Ending::Infeasible, true) => match self.solve_lp(model, task, doubtful).ending {
                ending @ (Ending::Infeasible | Ending::Unbounded) => Reply::without_values(ending),
                Ending::Optimal if !doubtful => reply,
                _ => failed(reply),
            },
            (_, true) if doubtful => Reply { bound: f64::NEG_INFINITY, ..reply },
            (Ending::Optimal, false) if !checks_itself => {
                let tolerance = if doubtful { 0.0 } else { DUAL_TOLERANCE };
                let duals = reply.duals.clone().or_else(|| self.duals(model, &task.deadline));
                let proved = duals.map_or(f64::NEG_INFINITY, |duals| dual_bound(model, &duals, tolerance));
                if reply.bound - proved > IMMATERIAL * reply.bound.abs() {
                    reply.bound = reply.bound.min(proved.max(least_cost(model)));
                }
                reply
            }
            _ => Reply {
                bound: self.cautious_bound(model, task, reply.bound, reply.values.as_deref()),
                ..reply
            },
        }
    }

    /// The LP relaxation of a conditioned model, verified.
    pub(super) fn solve_lp(self, model: &Model, task: &Task, doubtful: bool) -> Reply {
        let careful = task.careful || doubtful;
        let task = Task { relaxed: true, careful, light: task.light, ..Task::until(&task.deadline) };
        Reply::if_trivial(model)
            .unwrap_or_else(|| self.verify(model, &task, self.call(model, &task, None), doubtful))
    }
}
