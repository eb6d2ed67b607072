//! The work at one node of the tree: raise the bound, fix what it allows, and branch.

use std::sync::Arc;

use super::NodeEffort;
use super::node::{Goal, Node, Visit};
use crate::engine::core::{
    Candidate, Child, CoreRelaxation, Decision, Fix, Parent, Pseudocosts, Raised, Scratch, Workspace,
};
use crate::engine::dual::{Coordinator, Deflected};
use crate::engine::relaxation::{Infeasible, Relaxation};
use crate::model::KnownOptimum;
use crate::model::numeric::NEGLIGIBLE;
use crate::work::Deadline;

/// One thread's means to process nodes, and what came of that.
#[derive(Default)]
pub struct Worker {
    scratch: Scratch,
    /// Each thread takes every so-manyth id, so that runs repeat exactly.
    last_id: u64,
    id_spacing: u64,
    pub tally: Tally,
    /// Given if the tree is recorded.
    pub visits: Option<Vec<Visit>>,
}

#[derive(Default)]
pub struct Tally {
    /// In this round.
    pub work: u64,
    pub iterations: u64,
    /// The cheapest solution met in it that beats the incumbent, whether it is within the cutoff or not.
    pub found: Option<Candidate>,
    incumbent: f64,
    /// In this tree.
    pub nodes: u64,
    /// The least bound of its nodes that were left without being cut off.
    pub floor: f64,
    /// Of core problems without and with the run's blocks. One tree can hold both, whose variables have different keys.
    pseudocosts: [Pseudocosts; 2],
    /// The known optimum, while the node at hand holds it.
    known: Option<Arc<KnownOptimum>>,
    /// How that node was split.
    decision: Option<Decision>,
}

impl Worker {
    pub fn begin_tree(&mut self, thread: usize, threads: usize) {
        self.last_id = thread as u64;
        self.id_spacing = threads as u64;
        self.tally.nodes = 0;
        self.tally.floor = f64::INFINITY;
    }

    pub fn begin_round(&mut self, incumbent: f64) {
        self.tally.work = 0;
        self.tally.iterations = 0;
        self.tally.incumbent = incumbent;
    }

    /// Whether it has found a solution within the cutoff, which then has to be lowered.
    pub fn has_reached(&self, goal: Goal) -> bool {
        self.tally.found.as_ref().is_some_and(|found| found.cost <= goal.cutoff)
    }

    /// Processes a node, and returns what remains of it. The child to try first comes last.
    pub fn expand(
        &mut self,
        mut node: Node,
        goal: Goal,
        blocks: Option<&mut dyn Relaxation>,
        known: Option<&Arc<KnownOptimum>>,
        deadline: &Deadline,
    ) -> Vec<Node> {
        if !goal.admits(node.bound) {
            self.record(&node, goal, &[]);
            return Vec::new();
        }
        let core = node.core.clone();
        self.tally.known = known.filter(|known| core.holds(&known.values)).cloned();
        let mut relaxed =
            core.relax(Workspace { scratch: &mut self.scratch, blocks: blocks.map(|blocks| blocks as _) });
        let mut children = self.tally.children(&mut node, &mut *relaxed, goal, deadline).unwrap_or_default();
        if let Some(known) = &self.tally.known {
            match children.iter().find(|child| child.core.holds(&known.values)) {
                Some(child) => known.check_bound("a node's bound", child.bound),
                None => known.check_bound("a pruned node's bound", goal.cutoff.min(self.tally.floor)),
            }
        }
        for child in &mut children {
            self.last_id += self.id_spacing;
            child.id = self.last_id;
        }
        self.tally.nodes += 1;
        self.tally.work += relaxed.work();
        drop(relaxed);
        self.record(&node, goal, &children);
        children
    }

    fn record(&mut self, node: &Node, goal: Goal, children: &[Node]) {
        let decision = self.tally.decision.take();
        let Some(visits) = &mut self.visits else { return };
        let rows = (0..).map(|multiplier| node.core.coupling_row(multiplier));
        let multipliers = node.multipliers.iter().zip(rows).map(|(&value, row)| (row, value)).collect();
        let children = children.iter().map(|child| child.id).collect();
        visits.push(Visit {
            id: node.id,
            multipliers,
            has_fixings: goal.admits(node.bound),
            decision,
            children,
        });
    }
}

impl Tally {
    /// Nothing if the node holds no solution within the cutoff.
    fn children(
        &mut self,
        node: &mut Node,
        relaxed: &mut dyn CoreRelaxation,
        goal: Goal,
        deadline: &Deadline,
    ) -> Option<Vec<Node>> {
        if let Some(specialised) = relaxed.specialised(&node.multipliers) {
            let (core, multipliers) = specialised?;
            return Some(vec![Node { core, multipliers, origin: None, ..*node }]);
        }
        let kind = usize::from(node.core.needs_blocks());
        let free = node.core.free();

        // Raise the bound.
        let before = node.bound;
        if let Some(is_feasible) = self.raise(node, relaxed, goal, deadline) {
            let after = if is_feasible { node.bound.min(goal.cutoff) } else { goal.cutoff };
            if let Some((split, side)) = node.origin.take() {
                self.pseudocosts[kind].learn(split, side, after - before);
            }
            if !is_feasible || !goal.admits(node.bound) {
                return None;
            }
        }

        // Fix what it allows.
        let mut fixes = self.fix(node, relaxed, goal, deadline)?;
        let (core, multipliers) = relaxed.restrict(&mut fixes, &node.multipliers)?;
        // A node that this has halved is priced again before it branches.
        if 2 * core.free() < free || deadline.has_passed() {
            return Some(vec![Node { core, multipliers, ..*node }]);
        }

        // Where the prices see nothing to branch on, try to do without them.
        let parent =
            Parent { fixes: &fixes, multipliers: &node.multipliers, pseudocosts: &self.pseudocosts[kind] };
        let children = relaxed.branch(parent);
        let is_blind = children.as_ref().is_none_or(|children| children.is_blind);
        let is_finished = is_blind && self.finish(node, relaxed, goal, deadline);
        let Some(children) = children.filter(|_| !is_finished) else {
            if !is_finished && deadline.has_passed() {
                return Some(vec![Node {
                    core: node.core.clone(),
                    multipliers: node.multipliers.clone(),
                    ..*node
                }]);
            }
            self.floor = self.floor.min(node.bound);
            return None;
        };

        // Branch.
        self.decision = children.decision;
        let as_node = |Child { problem: (core, multipliers), origin }| Node {
            core,
            multipliers,
            share: 0.5 * node.share,
            origin,
            ..*node
        };
        Some(children.list.into_iter().map(as_node).collect())
    }

    /// What holds for every solution within the cutoff. Nothing if there is none.
    fn fix(
        &self,
        node: &mut Node,
        relaxed: &mut dyn CoreRelaxation,
        goal: Goal,
        deadline: &Deadline,
    ) -> Option<Vec<Fix>> {
        let cutoff = if goal.fixing { goal.cutoff } else { f64::INFINITY };
        let narrowed = relaxed.narrow(&node.multipliers, cutoff).ok().filter(|&bound| goal.admits(bound))?;
        node.bound = narrowed.max(node.bound);
        if node.core.free() == 0 || !goal.fixing {
            return Some(vec![Fix::Free; relaxed.variables()]);
        }
        let penalties = relaxed.penalties(&node.multipliers, cutoff - node.bound, deadline).ok()?;
        if let Some(known) = self.known.as_ref().filter(|known| known.cost <= cutoff) {
            penalties.check_against(known, relaxed, &node.multipliers);
        }
        penalties.fixes(cutoff)
    }

    /// Returns whether the node may have a solution. Nothing if it is worked on without prices.
    fn raise(
        &mut self,
        node: &mut Node,
        relaxed: &mut dyn CoreRelaxation,
        goal: Goal,
        deadline: &Deadline,
    ) -> Option<bool> {
        if let Some(Raised { bound, iterations }) =
            relaxed.raise(&mut node.multipliers, goal.cutoff, deadline)
        {
            node.bound = node.bound.max(bound);
            self.iterations += iterations;
            self.note(relaxed.candidate(self.incumbent));
            return Some(bound < f64::INFINITY);
        }
        relaxed.dual().is_some().then(|| self.ascend(node, relaxed, goal, deadline).is_ok())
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
        let mut before_stretch = node.bound;
        for step in 0..steps * stretches {
            if step > 0 && step.is_multiple_of(steps) {
                let gain = coordinator.bound() - before_stretch;
                before_stretch = coordinator.bound().max(node.bound);
                // Another stretch follows only if as much again would prune the node.
                if coordinator.bound() + gain < goal.cutoff {
                    break;
                }
            }
            self.iterations += 1;
            let Some(dual) = relaxed.dual() else { break };
            let size = coordinator.step(dual, deadline)?.size;
            relaxed.average(1.0 / (step + 1) as f64);
            if !goal.admits(coordinator.bound()) {
                break;
            }
            self.note(relaxed.candidate(self.incumbent));
            // Blocks that have left a gap get further calls to close it.
            let is_exact =
                coordinator.best_value() - coordinator.bound() <= NEGLIGIBLE * coordinator.bound().abs();
            if (size == 0.0 && is_exact) || deadline.has_passed() {
                break;
            }
        }
        node.bound = node.bound.max(coordinator.bound());
        node.multipliers = coordinator.best().to_vec();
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
        let is_solved =
            found.as_ref().is_some_and(|found| node.bound >= found.cost - 5e-7 * found.cost.abs() - 1e-9);
        self.note(found);
        is_solved || !goal.admits(node.bound)
    }

    fn note(&mut self, candidate: Option<Candidate>) {
        if let Some(candidate) = candidate.filter(|candidate| candidate.cost < self.incumbent) {
            self.incumbent = candidate.cost;
            self.found = Some(candidate);
        }
    }
}
