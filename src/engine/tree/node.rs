//! The work at one node of the tree: raise the bound, fix what it allows, and branch.

use std::sync::Arc;

use crate::engine::core::Scratch;
use crate::engine::core::{Candidate, Core, CoreRelaxation, Fix, Pseudocosts, Split, Workspace};
use crate::engine::dual::{Coordinator, Deflected};
use crate::engine::relaxation::{Infeasible, Relaxation};
use crate::model::KnownOptimum;
use crate::work::Deadline;

/// A node gets up to so many stretches of so many steps. Their length is damped after each that gains nothing.
pub struct NodeEffort {
    pub steps: usize,
    pub stretches: usize,
    pub damping: f64,
}

impl Default for NodeEffort {
    /// With 20 steps and a damping of 0.8, location and network models take several times as long.
    fn default() -> Self {
        Self { steps: 30, stretches: 5, damping: 0.9 }
    }
}

/// Another stretch follows if this many times the last one's gain would prune the node.
const HOPE: f64 = 2.0;
/// The weight of the newest subproblem solutions in the primal estimate.
const AVERAGING: f64 = 0.1;
/// A node that fixing has cut to this share of its variables is priced again before it branches.
const SHRUNK: f64 = 0.7;

#[derive(Clone)]
pub struct Node {
    pub core: Arc<dyn Core>,
    /// To start from.
    pub multipliers: Vec<f64>,
    pub bound: f64,
    /// Its share of the whole tree, if each branching halves that.
    pub share: f64,
    /// The branching that made it and its own side of that, until it has been priced.
    pub origin: Option<(Split, Fix)>,
}

/// What the search is after: solutions that cost at most `cutoff`.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub cutoff: f64,
    /// The multipliers aim at the cutoff, or at most `reach` above the node's bound, and `overshoot` past that.
    pub reach: f64,
    pub overshoot: f64,
    pub fixing: bool,
}

impl Goal {
    /// Whether a node with this bound may hold such a solution. The cutoff too is infinite while there is none.
    pub fn admits(&self, bound: f64) -> bool {
        bound <= self.cutoff && bound < f64::INFINITY
    }
}

/// One thread's means to process nodes, and what came of that.
pub struct Worker {
    scratch: Scratch,
    pub tally: Tally,
}

#[derive(Debug)]
pub struct Tally {
    pub work: u64,
    pub iterations: u64,
    pub nodes: u64,
    /// The cheapest solution met that beats the incumbent, whether it is within the cutoff or not.
    pub found: Option<Candidate>,
    pub incumbent: f64,
    /// The least bound of the nodes that were left without being cut off.
    pub floor: f64,
    /// Of core problems without and with the run's blocks. One tree can hold both, whose variables have different keys.
    pseudocosts: [Pseudocosts; 2],
    /// The known optimum, while the node at hand holds it.
    known: Option<Arc<KnownOptimum>>,
}

impl Default for Worker {
    fn default() -> Self {
        let tally = Tally {
            work: 0,
            iterations: 0,
            nodes: 0,
            found: None,
            incumbent: f64::INFINITY,
            floor: f64::INFINITY,
            pseudocosts: Default::default(),
            known: None,
        };
        Self { scratch: Scratch::default(), tally }
    }
}

impl Worker {
    /// Processes a node, and pushes what remains of it. The child to try first goes last.
    pub fn expand(
        &mut self,
        node: Node,
        goal: Goal,
        blocks: Option<&mut dyn Relaxation>,
        known: Option<&Arc<KnownOptimum>>,
        deadline: &Deadline,
        open: &mut Vec<Node>,
    ) {
        let core = node.core.clone();
        self.tally.known = known.filter(|known| core.holds(&known.values)).cloned();
        let mut relaxed =
            core.relax(Workspace { scratch: &mut self.scratch, blocks: blocks.map(|blocks| blocks as _) });
        let children = self.tally.children(node, &mut *relaxed, goal, deadline).unwrap_or_default();
        if let Some(known) = &self.tally.known {
            match children.iter().find(|child| child.core.holds(&known.values)) {
                Some(child) => known.check_bound("a node's bound", child.bound),
                None => known.check_bound("a pruned node's bound", goal.cutoff.min(self.tally.floor)),
            }
        }
        open.extend(children);
        self.tally.nodes += 1;
        self.tally.work += relaxed.work();
    }
}

impl Tally {
    fn note(&mut self, candidate: Option<Candidate>) {
        if let Some(candidate) = candidate.filter(|candidate| candidate.cost < self.incumbent) {
            (self.incumbent, self.found) = (candidate.cost, Some(candidate));
        }
    }

    /// Moves the node's multipliers uphill.
    fn ascend(
        &mut self,
        node: &mut Node,
        relaxed: &mut dyn CoreRelaxation,
        goal: Goal,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let NodeEffort { steps, damping, stretches } = node.core.node_effort(node.multipliers.len());
        let Some(dual) = relaxed.dual() else { return Ok(()) };
        let method = Deflected::new(goal.cutoff.min(node.bound + goal.reach), goal.overshoot, damping);
        let mut coordinator = Coordinator::new(dual, std::mem::take(&mut node.multipliers), Box::new(method));
        let mut earlier = node.bound;
        for step in 0..steps * stretches {
            if step > 0 && step.is_multiple_of(steps) {
                let gain = coordinator.bound()
                    - std::mem::replace(&mut earlier, coordinator.bound().max(node.bound));
                if coordinator.bound() + HOPE * gain < goal.cutoff {
                    break;
                }
            }
            self.iterations += 1;
            let Some(dual) = relaxed.dual() else { break };
            let size = coordinator.step(dual, deadline)?.size;
            relaxed.average(AVERAGING.max(1.0 / (step + 1) as f64));
            if !goal.admits(coordinator.bound()) {
                break;
            }
            self.note(relaxed.candidate(self.incumbent));
            // Blocks that have left a gap get further calls to close it.
            let is_exact = coordinator.best_value() - coordinator.bound() <= 1e-7 * coordinator.bound().abs();
            if (size == 0.0 && is_exact) || deadline.has_passed() {
                break;
            }
        }
        (node.bound, node.multipliers) = (node.bound.max(coordinator.bound()), coordinator.best().to_vec());
        Ok(())
    }

    /// Tries to solve the node without prices. Returns whether that leaves nothing to look for.
    fn finish(
        &mut self,
        node: &mut Node,
        relaxed: &mut dyn CoreRelaxation,
        goal: Goal,
        deadline: &Deadline,
    ) -> bool {
        let (bound, found) = relaxed.finish(goal.cutoff.next_up(), deadline);
        node.bound = node.bound.max(bound);
        let solved =
            found.as_ref().is_some_and(|found| node.bound >= found.cost - 5e-7 * found.cost.abs() - 1e-9);
        self.note(found);
        solved || !goal.admits(node.bound)
    }

    /// Nothing if the node holds no solution within the cutoff.
    fn children(
        &mut self,
        mut node: Node,
        relaxed: &mut dyn CoreRelaxation,
        goal: Goal,
        deadline: &Deadline,
    ) -> Option<Vec<Node>> {
        if let Some(specialised) = relaxed.specialised(&node.multipliers) {
            return specialised
                .map(|(core, multipliers)| vec![Node { core, multipliers, origin: None, ..node }]);
        }
        let kind = usize::from(node.core.needs_blocks());
        let (free, mut fixes) = (node.core.free(), vec![Fix::Free; relaxed.variables()]);
        if relaxed.dual().is_some() {
            let (before, ascent) = (node.bound, self.ascend(&mut node, relaxed, goal, deadline));
            let after = if ascent.is_ok() { node.bound.min(goal.cutoff) } else { goal.cutoff };
            node.origin
                .take()
                .into_iter()
                .for_each(|(split, side)| self.pseudocosts[kind].learn(split, side, after - before));
            ascent.ok().filter(|()| goal.admits(node.bound))?;
        }
        let narrowed =
            relaxed.narrow(&node.multipliers, if goal.fixing { goal.cutoff } else { f64::INFINITY });
        node.bound = narrowed.ok().filter(|&bound| goal.admits(bound))?.max(node.bound);
        if free > 0 && goal.fixing {
            let penalties = relaxed.penalties(&node.multipliers, goal.cutoff - node.bound, deadline).ok()?;
            if let Some(known) = self.known.as_ref().filter(|known| known.cost <= goal.cutoff) {
                penalties.check_against(known, relaxed, &node.multipliers);
            }
            fixes = penalties.fixes(goal.cutoff)?;
        }
        let (core, multipliers) = relaxed.restrict(&mut fixes, &node.multipliers)?;
        let branch = relaxed.choose(&fixes, &self.pseudocosts[kind]);
        if (core.free() as f64) < SHRUNK * free as f64 || deadline.has_passed() {
            return Some(vec![Node { core, multipliers, ..node }]);
        }
        let finished =
            branch.is_none_or(|branch| branch.blind) && self.finish(&mut node, relaxed, goal, deadline);
        let Some(branch) = branch.filter(|_| !finished) else {
            if !finished && deadline.has_passed() {
                return Some(vec![node]);
            }
            self.floor = self.floor.min(node.bound);
            return None;
        };
        let child = |fix: Fix| {
            let mut fixes = fixes.clone();
            fixes[branch.variable] = fix;
            let (core, multipliers) = relaxed.restrict(&mut fixes, &node.multipliers)?;
            let origin = branch.split.map(|split| (split, fix));
            Some(Node { core, multipliers, bound: node.bound, share: 0.5 * node.share, origin })
        };
        let second = if branch.first == Fix::In { Fix::Out } else { Fix::In };
        Some([second, branch.first].into_iter().filter_map(child).collect())
    }
}
