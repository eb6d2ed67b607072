//! Enumeration: list each block's solutions whose Lagrangian penalty is within the gap, and solve the master over them.
//!
//! No better solution of the model uses any other. So unlike recombination this gives a bound, and with complete lists
//! a proof. It pays where blocks have few priced columns, all of them integer, and the gap is narrow.

use std::sync::Arc;

use super::neighbourhood::{FRESH_TIME_SHARE, WHOLE_TIME_SHARE};
use crate::backend::{Backend, Ending, Task};
use crate::engine::master::IntegerMaster;
use crate::engine::subproblem::GROWTH;
use crate::engine::{BoundingSearch, Context};
use crate::model::numeric::NEGLIGIBLE;
use crate::model::{Layout, Model};

/// The solutions first listed for each block. Lists grow until all are complete, or together pass the limit.
const FIRST_LENGTH: usize = 16;
const FIRST_LIMITS: Limits = Limits { solutions: 6000, nodes: 500 };
/// Over complete lists the master can end the run, and gets this many times the nodes.
const PROOF_FACTOR: u64 = 100;
const MOST_SOLUTIONS: usize = 40_000;
/// Long lists are given up unless they span this share of the gap.
const LEAST_REACH: f64 = 0.05;

/// What one attempt may use.
#[derive(Clone, Copy)]
struct Limits {
    /// In all lists together.
    solutions: usize,
    /// Of the master's tree.
    nodes: u64,
}

pub struct Enumeration {
    model: Arc<Model>,
    master: IntegerMaster,
    limits: Limits,
    /// After an attempt that led nowhere, it waits for the gap to fall below this.
    widest_gap: f64,
    /// What the attempt under way has proved.
    proved: Option<f64>,
}

impl Enumeration {
    /// `model` is minimised. Nothing unless the blocks enter the coupling rows through integers alone.
    pub fn new(model: &Arc<Model>, layout: &Layout, backend: Backend) -> Option<Self> {
        let is_fit = |(column, _): (usize, f64)| {
            model.integer[column]
                || model.lower[column] == model.upper[column]
                || layout.loose_columns.binary_search(&column).is_ok()
        };
        let mut entries = layout.coupling_rows.iter().flat_map(|&row| model.matrix.line(row));
        if !model.conditions.is_empty() || !entries.all(is_fit) {
            return None;
        }
        let master = IntegerMaster::new(model, layout, backend)?;
        Some(Self {
            model: model.clone(),
            master,
            limits: FIRST_LIMITS,
            widest_gap: f64::INFINITY,
            proved: None,
        })
    }

    /// Returns whether another attempt at this gap could get further.
    fn attempt(&mut self, context: &mut Context<'_>, bound: f64) -> bool {
        let guide = context.guide;
        let deadline = context.deadline(WHOLE_TIME_SHARE);
        let Limits { solutions: most_solutions, nodes } = self.limits;
        let Some(blocks) = &mut context.blocks else { return false };
        let relaxation = &mut *blocks.relaxation;
        // Past the cutoff, so that tolerances cannot undo a proof.
        let limit = 0.5 * (guide.cutoff + guide.cost);
        let mut lists = Vec::new();
        // No solution that uses anything beyond the lists costs less than this.
        let mut reach = bound;
        let mut count = 0;
        // Most lists end soon, so the few long ones can be made much longer.
        for length in std::iter::successors(Some(FIRST_LENGTH), |length| length.checked_mul(GROWTH as usize))
        {
            let list_deadline = deadline.share(if guide.repeatable { 1.0 } else { FRESH_TIME_SHARE });
            let listed =
                relaxation.list(guide.multipliers, &self.model.integer, (limit, length), &list_deadline);
            let Some(listed) = listed else { return false };
            lists = listed;
            reach = lists.iter().fold(f64::INFINITY, |least, list| least.min(list.others));
            count = lists.iter().map(|list| list.solutions.len()).sum();
            let full = lists.iter().filter(|list| list.solutions.len() == length).count();
            let are_long = 2 * full > lists.len() || count > most_solutions;
            let reaches_far = reach - bound > LEAST_REACH * (guide.cutoff - bound);
            if are_long && !reaches_far {
                return false;
            }
            if reach > guide.cutoff || count > most_solutions || full == 0 {
                break;
            }
        }
        let error: f64 = lists.iter().map(|list| list.error).sum();
        let choices =
            relaxation.pools().into_iter().zip(lists).map(|((columns, _), list)| (columns, list.solutions));
        let node_limit = if reach > guide.cutoff { PROOF_FACTOR * nodes } else { nodes };
        let task = Task { node_limit: Some(node_limit), gap: NEGLIGIBLE, ..Task::until(&deadline) };
        let reply = self.master.solve(choices, guide.incumbent, task);
        self.proved = Some(reach.min(reply.bound - error));
        if let Some(values) = reply.values {
            context.offer(values);
        }
        if reply.ending == Ending::Stopped {
            self.limits.nodes = (GROWTH * nodes).min(u32::MAX.into());
            return true;
        }
        self.limits.solutions *= GROWTH as usize;
        (most_solutions..MOST_SOLUTIONS).contains(&count)
    }
}

impl BoundingSearch for Enumeration {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.root.is_some_and(|root| guide.cost - root.penalties.bound < self.widest_gap)
    }

    fn search(&mut self, context: &mut Context<'_>) -> Option<f64> {
        let bound = context.guide.root?.penalties.bound;
        if !self.attempt(context, bound) {
            self.limits = FIRST_LIMITS;
            self.widest_gap = 0.5 * (context.guide.cost - bound);
        }
        self.proved.take()
    }
}
