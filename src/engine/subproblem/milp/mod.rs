//! Blocks of no known form. The block's LP stays loaded and is solved warm. If it is fractional, a short
//! branch-and-bound follows on that LP, and only what this leaves open goes to the back end.

mod branch;
mod policy;
mod rounding;
mod table;
#[cfg(test)]
mod tests;

pub use policy::{Means, Policy, Subsolver, Subsolves, Tally};
pub use table::{MOST_BINARIES, Tabulated};

use self::branch::{BranchAndBound, Limits, Proof};
use super::{Answer, Penalty, Request, Subproblem};
use crate::backend::{Backend, Ending, Reply, Task, WarmLp};
use crate::model::Model;

/// A step needs only a better solution, so after this many nodes any will do.
const STEP_CONTENT_NODES: u64 = 20;
/// A step's search ends after this many nodes.
const MOST_STEP_NODES: u64 = 200;
/// About half of what a call to HiGHS takes. Branching goes on for that long first.
const BACKEND_WORK_PER_CALL: u64 = 4_000_000;
/// What each entry of the block's matrix adds to that.
const BACKEND_WORK_PER_ENTRY: u64 = 40_000;
/// The back end's first node limit. That and the work above grow by this factor each time they do not suffice, so
/// one hard block cannot take a whole run's time at prices that are still poor.
const FIRST_NODE_LIMIT: u64 = 4000;
const GROWTH: u64 = 4;
/// A hard block finds its best solution long before it has proved that, and only the solution steers the prices. So it
/// gets the full effort for one bound in this many, or when its costs are those of the last call.
const PROOF_PERIOD: u64 = 8;
/// Roundings whose continuous columns are solved for again.
const ROUNDING_LPS: usize = 2;

pub struct MilpSubproblem {
    /// The block with the costs and bounds of the last request, and the bounds that it came with.
    model: Model,
    widest: Vec<(f64, f64)>,
    policy: Policy,
    /// Loaded when first needed: the block, and the block with rows for a penalty.
    searches: [Option<BranchAndBound>; 2],
    patience: u64,
    bounds_asked: u64,
    /// Given while the optimum is known to be a whole multiple of it.
    step: Option<f64>,
}

/// The block under a penalty. Each hinge's activity is the sum of three columns, for the parts below, within and
/// above its range. Only their bounds and costs depend on the hinge.
fn with_penalty(block: &Model, penalty: Penalty<'_>) -> Model {
    let mut model = block.clone();
    for (line, hinge) in penalty.hinges.iter().enumerate() {
        let reach = |sign: f64| {
            let end = |(column, value): (usize, f64)| {
                (sign * value * block.lower[column]).max(sign * value * block.upper[column])
            };
            sign * penalty.terms.line(line).map(end).sum::<f64>()
        };
        let (least, most) = (reach(-1.0), reach(1.0));
        let inside = (least.clamp(hinge.lower, hinge.upper), most.clamp(hinge.lower, hinge.upper));
        let beyond = |distance: f64| (0.0, distance.max(0.0));
        let under = model.add_column("", hinge.weight, beyond(hinge.lower - least), false).0;
        let within = model.add_column("", hinge.slope, inside, false).0;
        let over = model.add_column("", hinge.weight, beyond(most - hinge.upper), false).0;
        model.push_row(
            "",
            penalty.terms.line(line).chain([(under, 1.0), (within, -1.0), (over, -1.0)]),
            (0.0, 0.0),
        );
    }
    model
}

/// The best solution of one request so far.
struct Best<'a> {
    block: &'a Model,
    request: &'a Request<'a>,
    values: &'a mut [f64],
    cost: f64,
}

impl Best<'_> {
    /// Returns the cost of values that pass the checker. They may go on past the block's own columns.
    fn offer(&mut self, values: &[f64]) -> Option<f64> {
        let solution = self.block.check(&values[..self.values.len()]).ok()?;
        let cost = self.request.total(solution.values());
        if cost < self.cost {
            self.values.copy_from_slice(solution.values());
            self.cost = cost;
        }
        Some(cost)
    }

    fn point(&self, lp: &WarmLp) -> Vec<f64> {
        (0..self.values.len())
            .map(|column| lp.value(column).max(self.block.lower[column]).min(self.block.upper[column]))
            .collect()
    }

    fn search(&mut self, search: &mut BranchAndBound, limits: Limits) -> Proof {
        let deadline = self.request.deadline;
        search.search(self.cost, limits, &mut |lp| self.offer(&self.point(lp)), deadline)
    }

    fn round(&mut self, search: &mut BranchAndBound) {
        let lps = if self.block.integer.contains(&false) { ROUNDING_LPS } else { 0 };
        let deadline = self.request.deadline;
        for (number, values) in
            rounding::roundings(&self.point(&search.lp), &self.block.integer).iter().enumerate()
        {
            if number < lps {
                search.complete(values, &mut |lp| self.offer(&self.point(lp)), deadline);
            } else {
                self.offer(values);
            }
        }
    }

    /// Returns the back end's bound, and whether it stopped at the node limit.
    fn call(&mut self, backend: Backend, model: &Model, nodes: u64) -> (f64, bool) {
        let start = (self.cost.is_finite() && self.request.penalty.is_none()).then(|| self.values.to_vec());
        let task = Task {
            start,
            node_limit: Some(nodes),
            gap: 1e-8,
            light: true,
            ..Task::until(self.request.deadline)
        };
        let reply = backend.solve(model, &task);
        if let Some(values) = reply.values.filter(|values| self.offer(values).is_none()) {
            backend.polish(model, &values, &task.deadline).and_then(|polished| self.offer(&polished));
        }
        let denies = reply.ending == Ending::Infeasible && self.cost.is_infinite();
        (if denies { f64::INFINITY } else { reply.bound }, reply.ending == Ending::Stopped)
    }
}

/// Looks for solutions of a model by branching on a warm LP, within the task's nodes. It claims no bound.
pub fn solve_briefly(model: &Model, task: &Task, far: f64, work: u64) -> Reply {
    let (bounds, mut search) = (model.all_bounds(), BranchAndBound::new(model, far));
    let (request, mut values) =
        (Request::exact(&model.cost, &bounds, &task.deadline), vec![0.0; bounds.len()]);
    let start = task.start.as_ref().map_or(f64::INFINITY, |start| request.total(start));
    let cutoff = task.cutoff.map_or(start, |cutoff| start.min(cutoff - model.constant));
    let mut best = Best { block: model, request: &request, values: &mut values, cost: cutoff };
    search.load(&model.cost, &bounds);
    let nodes = task.node_limit.unwrap_or(u64::MAX);
    let content_after = if task.good_enough.is_some_and(|cost| cost - model.constant >= cutoff) {
        MOST_STEP_NODES
    } else {
        u64::MAX
    };
    let finished = best.search(&mut search, Limits { nodes, work, content_after }).finished;
    let (ending, found) = (if finished { Ending::Optimal } else { Ending::Stopped }, best.cost < cutoff);
    Reply { ending, values: found.then_some(values), bound: f64::NEG_INFINITY, duals: None }
}

impl MilpSubproblem {
    pub fn new(model: Model, policy: Policy) -> Self {
        let widest = (0..model.column_count()).map(|column| model.bounds(column)).collect();
        Self { model, widest, policy, searches: [None, None], patience: 1, bounds_asked: 0, step: None }
    }

    fn set_bounds(&mut self, bounds: &[(f64, f64)]) {
        for (column, &range) in bounds.iter().enumerate() {
            (self.model.lower[column], self.model.upper[column]) = range;
        }
    }

    /// Puts the request into the model and the LP. Returns the model under the penalty, if there is one.
    fn load(&mut self, request: &Request<'_>) -> Option<Model> {
        let (kind, penalised) = (usize::from(request.penalty.is_some()), |block: &Model| {
            Some(with_penalty(block, request.penalty?))
        });
        if self.searches[kind].is_none() {
            self.set_bounds(&self.widest.clone());
            let model = penalised(&self.model);
            self.searches[kind] =
                Some(BranchAndBound::new(model.as_ref().unwrap_or(&self.model), self.policy.far));
        }
        self.set_bounds(request.bounds);
        self.model.cost.copy_from_slice(request.costs);
        let (penalised, search) = (penalised(&self.model), self.searches[kind].as_mut()?);
        search.step = self.step;
        match &penalised {
            Some(model) => search
                .load(&model.cost, &(0..model.column_count()).map(|j| model.bounds(j)).collect::<Vec<_>>()),
            None => search.load(request.costs, request.bounds),
        }
        penalised
    }
}

impl Subproblem for MilpSubproblem {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        // Lack of time says nothing about the block, and must not change how it is solved later.
        if request.should_stop() {
            return Answer::Failed;
        }
        self.bounds_asked += u64::from(request.good_enough.is_none());
        let proves = self.policy.subsolver != Subsolver::Auto
            || request.cutoff.is_finite()
            || (request.good_enough.is_none()
                && (self.bounds_asked.is_multiple_of(PROOF_PERIOD) || self.model.cost == request.costs));
        let penalised = self.load(request);
        let Some(search) = &mut self.searches[usize::from(penalised.is_some())] else {
            return Answer::Failed;
        };
        let (&Policy { backend, subsolver, .. }, for_bound) = (&self.policy, request.good_enough.is_none());
        let before = if request.previous { request.total(values) } else { f64::INFINITY };
        let mut best = Best { block: &self.model, request, values, cost: before };

        let work = BACKEND_WORK_PER_CALL + BACKEND_WORK_PER_ENTRY * self.model.matrix.values.len() as u64;
        let work = if proves { self.patience.saturating_mul(work) } else { work / PROOF_PERIOD };
        if request.cutoff.is_finite() && !request.previous {
            best.cost = request.cutoff;
            let proof = best.search(search, Limits { nodes: u64::MAX, work, content_after: u64::MAX });
            match best.cost < request.cutoff {
                true if proof.finished => return Answer::Feasible { bound: proof.bound },
                false if proof.bound >= request.cutoff - 1e-8 * request.cutoff.abs() => {
                    return Answer::Infeasible;
                }
                true => {}
                false => best.cost = f64::INFINITY,
            }
        }
        let exactly = for_bound || subsolver == Subsolver::Exact;
        let limits = match subsolver {
            _ if exactly => Limits { nodes: u64::MAX, work, content_after: u64::MAX },
            Subsolver::Auto => Limits { nodes: MOST_STEP_NODES, work, content_after: STEP_CONTENT_NODES },
            _ => Limits { nodes: u64::MAX, work, content_after: 0 },
        };
        let crude_only = subsolver == Subsolver::CrudeOnly;
        let crude = (crude_only || (subsolver == Subsolver::Crude && !for_bound)).then(|| {
            let root = best.search(search, Limits { nodes: 1, ..limits });
            if !root.finished {
                best.round(search);
            }
            root
        });
        // A block needs one first solution, even where branching is otherwise ruled out.
        let crude =
            crude.filter(|root| root.finished || best.cost < before || (crude_only && request.previous));
        let Proof { mut bound, finished, nodes } = crude.unwrap_or_else(|| best.search(search, limits));

        if ((exactly && proves && !crude_only) || best.cost.is_infinite())
            && bound < f64::INFINITY
            && !request.should_stop()
        {
            // Where branching has only run out of work, microlp would do the same again, but HiGHS has cuts.
            let (stuck, mut stopped) = (best.cost.is_infinite() || bound.is_infinite(), !finished);
            if stuck || (stopped && backend == Backend::Highs) {
                let (model, nodes) = (
                    penalised.as_ref().unwrap_or(&self.model),
                    FIRST_NODE_LIMIT.saturating_mul(self.patience),
                );
                let reply = best.call(backend, model, nodes);
                (bound, stopped) = (bound.max(reply.0), reply.1);
            }
            if stopped && for_bound && !request.should_stop() {
                self.patience = self.patience.saturating_mul(GROWTH);
            }
        }
        self.policy.tally.count(match nodes {
            _ if best.cost.is_infinite() && bound < f64::INFINITY => Means::Failed,
            _ if for_bound => Means::ForBounds,
            1 if subsolver != Subsolver::Exact => Means::Crude,
            _ => Means::BranchAndCut,
        });
        match (best.cost, bound) {
            (f64::INFINITY, f64::INFINITY) => Answer::Infeasible,
            (f64::INFINITY, _) => Answer::Failed,
            _ => Answer::Feasible { bound },
        }
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn takes_penalties(&self) -> bool {
        true
    }

    /// By the reduced costs of the block's LP.
    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        self.load(request);
        let Some(BranchAndBound { lp, .. }) = &mut self.searches[0] else { return };
        lp.solve(f64::INFINITY, request.deadline);
        let lead = lp.bound() - request.total(values);
        for (column, flip) in flips.iter_mut().enumerate() {
            let away = if values[column] > request.bounds[column].0 { -1.0 } else { 1.0 };
            *flip = lead + (away * lp.reduced_cost(column)).max(0.0);
        }
    }
}
