//! Blocks of no known form. The block's LP stays loaded and is solved warm. If it is fractional, a short
//! branch-and-bound follows on that LP, and only what this leaves open goes to the back end.

mod best;
mod branch;
mod policy;
mod rounding;
mod table;
#[cfg(test)]
mod tests;

pub use branch::{BranchAndBound, ProofStep};
pub use policy::{Means, Policy, Subsolver, Subsolves, Tally};
pub use table::{MOST_BINARIES, Tabulated};

use self::best::Best;
use self::branch::{Limits, Proof};
use super::{Answer, Penalty, Request, Subproblem};
use crate::backend::{Backend, Ending, Reply, Task};
use crate::model::Model;

/// A step needs only a better solution, so after this many nodes any will do. The very first would fill the pool with
/// poor ones.
const STEP_CONTENT_NODES: u64 = 20;
/// The nodes of a search that is only a try, such as that for a step.
pub const BRIEF_NODES: u64 = 200;
/// About half of what a call to HiGHS takes. Branching goes on for that long first.
pub const BACKEND_WORK_PER_CALL: u64 = 4_000_000;
/// What each entry of the block's matrix adds to that.
const BACKEND_WORK_PER_ENTRY: u64 = 40_000;
/// The back end's first node limit. That and the work above grow each time they do not suffice, so one hard block
/// cannot take a whole run's time at prices that are still poor.
const FIRST_NODE_LIMIT: u64 = 4000;
/// The factor by which a limit on a search grows when it has fallen short.
pub const GROWTH: u64 = 4;
/// A hard block finds its best solution long before it has proved that, and only the solution steers the prices. So it
/// gets the full effort for one bound in this many, or when its costs are those of the last call.
const PROOF_PERIOD: u64 = 8;

/// About half of what a call to HiGHS takes on this block.
pub fn backend_call_work(block: &Model) -> u64 {
    BACKEND_WORK_PER_CALL + BACKEND_WORK_PER_ENTRY * block.matrix.values.len() as u64
}

pub struct MilpSubproblem {
    /// The block with the costs and bounds of the last request, and the bounds that it came with.
    model: Model,
    widest: Vec<(f64, f64)>,
    policy: Policy,
    searches: Searches,
    /// The factor on the work and the nodes that a proof may take.
    patience: u64,
    bounds_asked: u64,
    /// Given while the optimum is known to be a whole multiple of it.
    step: Option<f64>,
}

/// Each is loaded when first needed.
#[derive(Default)]
struct Searches {
    plain: Option<BranchAndBound>,
    /// The block with rows for a penalty.
    penalised: Option<BranchAndBound>,
}

impl Searches {
    fn for_request(&mut self, request: &Request<'_>) -> &mut Option<BranchAndBound> {
        if request.penalty.is_some() { &mut self.penalised } else { &mut self.plain }
    }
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
        let least = reach(-1.0);
        let most = reach(1.0);
        let inside = (least.clamp(hinge.lower, hinge.upper), most.clamp(hinge.lower, hinge.upper));
        let beyond = |distance: f64| (0.0, distance.max(0.0));
        let under = model.add_column("", hinge.weight, beyond(hinge.lower - least), false).index();
        let within = model.add_column("", hinge.slope, inside, false).index();
        let over = model.add_column("", hinge.weight, beyond(most - hinge.upper), false).index();
        model.push_row(
            "",
            penalty.terms.line(line).chain([(under, 1.0), (within, -1.0), (over, -1.0)]),
            (0.0, 0.0),
        );
    }
    model
}

/// Looks for solutions of a model by branching on a warm LP, within the task's nodes. It claims no bound.
pub fn solve_briefly(model: &Model, task: &Task, far: f64, work: u64) -> Reply {
    let bounds = model.all_bounds();
    let mut search = BranchAndBound::new(model, far);
    let request = Request::exact(&model.cost, &bounds, &task.deadline);
    let mut values = vec![0.0; bounds.len()];
    let start = task.start.as_ref().map_or(f64::INFINITY, |start| request.total(start));
    let cutoff = task.cutoff.map_or(start, |cutoff| start.min(cutoff - model.constant));
    let mut best = Best { block: model, request: &request, values: &mut values, cost: cutoff };
    search.load(&model.cost, &bounds);
    let nodes = task.node_limit.unwrap_or(u64::MAX);
    let any_improvement_will_do = task.good_enough.is_some_and(|cost| cost - model.constant >= cutoff);
    let content_after = if any_improvement_will_do { BRIEF_NODES } else { u64::MAX };
    let finished = best.search(&mut search, Limits { nodes, work, content_after }).finished;
    let ending = if finished { Ending::Optimal } else { Ending::Stopped };
    let found = best.cost < cutoff;
    Reply { ending, values: found.then_some(values), bound: f64::NEG_INFINITY, duals: None }
}

impl MilpSubproblem {
    pub fn new(model: Model, policy: Policy) -> Self {
        let widest = model.all_bounds();
        Self {
            model,
            widest,
            policy,
            searches: Searches::default(),
            patience: 1,
            bounds_asked: 0,
            step: None,
        }
    }

    fn set_bounds(&mut self, bounds: &[(f64, f64)]) {
        for (column, &(lower, upper)) in bounds.iter().enumerate() {
            self.model.lower[column] = lower;
            self.model.upper[column] = upper;
        }
    }

    /// Puts the request into the model and the LP. Returns the model under the penalty, if there is one.
    fn load(&mut self, request: &Request<'_>) -> Option<Model> {
        let under_penalty = |block: &Model| request.penalty.map(|penalty| with_penalty(block, penalty));
        if self.searches.for_request(request).is_none() {
            self.set_bounds(&self.widest.clone());
            let penalised = under_penalty(&self.model);
            let search = BranchAndBound::new(penalised.as_ref().unwrap_or(&self.model), self.policy.far);
            *self.searches.for_request(request) = Some(search);
        }
        self.set_bounds(request.bounds);
        self.model.cost.copy_from_slice(request.costs);
        let penalised = under_penalty(&self.model);
        let search = self.searches.for_request(request).as_mut()?;
        search.step = self.step;
        match &penalised {
            Some(model) => search.load(&model.cost, &model.all_bounds()),
            None => search.load(request.costs, request.bounds),
        }
        penalised
    }

    /// Whether a request that has not been loaded yet gets the full effort. See [`PROOF_PERIOD`].
    fn is_worth_proving(&self, request: &Request<'_>) -> bool {
        let is_due = || self.bounds_asked.is_multiple_of(PROOF_PERIOD) || self.model.cost == request.costs;
        self.policy.subsolver != Subsolver::Auto
            || request.cutoff.is_finite()
            || (request.good_enough.is_none() && is_due())
    }

    /// The work that branching may take before the back end is called.
    fn branching_work(&self, proves: bool) -> u64 {
        let work = backend_call_work(&self.model);
        if proves { self.patience.saturating_mul(work) } else { work / PROOF_PERIOD }
    }
}

impl Subproblem for MilpSubproblem {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        // Lack of time says nothing about the block, and must not change how it is solved later.
        if request.should_stop() {
            return Answer::Failed;
        }
        let Policy { backend, subsolver, .. } = self.policy;
        let for_bound = request.good_enough.is_none();
        self.bounds_asked += u64::from(for_bound);
        let proves = self.is_worth_proving(request);
        let work = self.branching_work(proves);
        let penalised = self.load(request);
        let Some(search) = self.searches.for_request(request) else { return Answer::Failed };
        let before = if request.previous { request.total(values) } else { f64::INFINITY };
        let mut best = Best { block: &self.model, request, values, cost: before };

        if request.cutoff.is_finite()
            && !request.previous
            && let Some(answer) = best.search_below_cutoff(search, work)
        {
            return answer;
        }

        let exactly = for_bound || subsolver == Subsolver::Exact;
        let limits = match subsolver {
            _ if exactly => Limits::of_work(work),
            Subsolver::Auto => Limits { nodes: BRIEF_NODES, work, content_after: STEP_CONTENT_NODES },
            _ => Limits { nodes: u64::MAX, work, content_after: 0 },
        };
        let crude_only = subsolver == Subsolver::CrudeOnly;
        let tries_crude = crude_only || (subsolver == Subsolver::Crude && !for_bound);
        let crude = tries_crude.then(|| best.solve_root_and_round(search, limits));
        // A block needs one first solution, even where branching is otherwise ruled out.
        let may_stay = crude_only && request.previous;
        let crude = crude.filter(|root| root.finished || best.cost < before || may_stay);
        let Proof { mut bound, finished, nodes } = crude.unwrap_or_else(|| best.search(search, limits));

        let wants_proof = exactly && proves && !crude_only;
        let wants_more = wants_proof || best.cost.is_infinite();
        if wants_more && bound < f64::INFINITY && !request.should_stop() {
            let is_stuck = best.cost.is_infinite() || bound.is_infinite();
            let mut stopped = !finished;
            // Where branching has only run out of work, microlp would do the same again, but HiGHS has cuts.
            if is_stuck || (stopped && backend == Backend::Highs) {
                let model = penalised.as_ref().unwrap_or(&self.model);
                let any_will_do = (!wants_proof).then_some(f64::INFINITY);
                let call =
                    best.call(backend, model, FIRST_NODE_LIMIT.saturating_mul(self.patience), any_will_do);
                bound = bound.max(call.bound);
                stopped = call.stopped;
            }
            if stopped && (wants_proof || best.cost.is_infinite()) && for_bound && !request.should_stop() {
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
        let Some(BranchAndBound { lp, .. }) = &mut self.searches.plain else { return };
        lp.solve(f64::INFINITY, request.deadline);
        let lead = lp.bound() - request.total(values);
        for (column, flip) in flips.iter_mut().enumerate() {
            let (lower, _) = request.bounds[column];
            let away = if values[column] > lower { -1.0 } else { 1.0 };
            *flip = lead + (away * lp.reduced_cost(column)).max(0.0);
        }
    }
}
