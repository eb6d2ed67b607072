//! Enumeration: list each block's solutions whose Lagrangian penalty is within the gap, and solve the master over them.
//!
//! No better solution of the model uses any other. So unlike recombination this gives a bound, and with complete lists
//! a proof. It pays where blocks have few priced columns, all of them integer, and the gap is narrow.

use std::sync::Arc;

use crate::backend::{Backend, Ending, Task};
use crate::engine::integer_master::Master;
use crate::engine::{BoundingSearch, Context};
use crate::model::{Layout, Model};

/// The solutions first listed for each block. They grow by a factor until all lists are complete, or hold more than
/// the first limit together. That limit, or the master's nodes, grow by it when they fall short.
const FIRST_LENGTH: usize = 16;
const FIRST_LIMITS: (usize, u64) = (6000, 500);
const GROWTH: usize = 4;
/// Over complete lists the master can end the run, and gets this many times the nodes.
const PROOF_FACTOR: u64 = 100;
const MOST_SOLUTIONS: usize = 40_000;
/// Long lists are given up unless they span this share of the gap.
const LEAST_REACH: f64 = 0.05;
/// An attempt gets this share of the time left, and each listing that share of it.
const TIME_SHARE: f64 = 0.4;
const LIST_SHARE: f64 = 0.2;

pub struct Enumeration {
    model: Arc<Model>,
    master: Master,
    limits: (usize, u64),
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
        (model.conditions.is_empty() && entries.all(is_fit)).then_some(())?;
        let master = Master::new(model, layout, backend)?;
        Some(Self {
            model: model.clone(),
            master,
            limits: FIRST_LIMITS,
            widest_gap: f64::INFINITY,
            proved: None,
        })
    }

    /// Nothing if another attempt at this gap would be in vain.
    fn attempt(&mut self, context: &mut Context<'_>, bound: f64) -> Option<()> {
        let (guide, deadline, (size, nodes)) = (context.guide, context.deadline(TIME_SHARE), self.limits);
        let relaxation = &mut *context.blocks.as_mut()?.relaxation;
        // Past the cutoff, so that tolerances cannot undo a proof.
        let limit = 0.5 * (guide.cutoff + guide.cost);
        let (mut lists, mut reach, mut count) = (Vec::new(), bound, 0);
        // Most lists end soon, so the few long ones can be made much longer.
        for most in std::iter::successors(Some(FIRST_LENGTH), |most| most.checked_mul(GROWTH)) {
            let own = deadline.share(if guide.repeatable { 1.0 } else { LIST_SHARE });
            lists = relaxation.list(guide.multipliers, &self.model.integer, (limit, most), &own)?;
            reach = lists.iter().fold(f64::INFINITY, |least, own| least.min(own.others));
            count = lists.iter().map(|own| own.solutions.len()).sum();
            let full = lists.iter().filter(|own| own.solutions.len() == most).count();
            let is_hopeless = 2 * full > lists.len() || count > size;
            (reach - bound > LEAST_REACH * (guide.cutoff - bound) || !is_hopeless).then_some(())?;
            if reach > guide.cutoff || count > size || full == 0 {
                break;
            }
        }
        let error: f64 = lists.iter().map(|own| own.error).sum();
        let blocks = relaxation.pools().into_iter().zip(lists).map(|(pool, own)| (pool.0, own.solutions));
        let nodes = if reach > guide.cutoff { PROOF_FACTOR * nodes } else { nodes };
        let task = Task { node_limit: Some(nodes), gap: 1e-7, ..Task::until(&deadline) };
        let reply = self.master.solve(blocks, guide.incumbent, task);
        self.proved = Some(reach.min(reply.bound - error));
        reply.values.into_iter().for_each(|values| context.offer(values));
        self.limits = match reply.ending {
            Ending::Stopped => (size, (GROWTH as u64 * self.limits.1).min(u32::MAX.into())),
            _ => (GROWTH * size, self.limits.1),
        };
        (reply.ending == Ending::Stopped || (size..MOST_SOLUTIONS).contains(&count)).then_some(())
    }
}

impl BoundingSearch for Enumeration {
    fn is_ready(&self, Context { guide, .. }: &Context<'_>) -> bool {
        guide.root.is_some_and(|root| guide.cost - root.penalties.bound < self.widest_gap)
    }

    fn search(&mut self, context: &mut Context<'_>) -> Option<f64> {
        let bound = context.guide.root?.penalties.bound;
        if self.attempt(context, bound).is_none() {
            (self.limits, self.widest_gap) = (FIRST_LIMITS, 0.5 * (context.guide.cost - bound));
        }
        self.proved.take()
    }
}
