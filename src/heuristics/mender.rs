//! The turns in which a heuristic has a point mended that it could not make a solution by itself.

use std::sync::Arc;

use rand::SeedableRng;

use super::neighbourhood::{FRESH_TIME_SHARE, Graph, LOCAL_TIME_SHARE, Mending};
use super::subsearch;
use crate::backend::{Backend, Task};
use crate::engine::{Context, PATIENCE};
use crate::model::Model;
use crate::work::Random;

pub struct Mender {
    /// With an objective to minimise.
    model: Arc<Model>,
    graph: Arc<Graph>,
    backend: Backend,
    random: Random,
    under_way: Option<Mending>,
}

impl Mender {
    pub fn new(model: &Arc<Model>, graph: &Arc<Graph>, backend: Backend, seed: u64) -> Self {
        let random = Random::seed_from_u64(seed);
        Self { model: model.clone(), graph: graph.clone(), backend, random, under_way: None }
    }

    /// The best continuous columns for the integers of these `values`.
    fn complete(&self, values: &[f64], context: &Context<'_>) -> Option<Vec<f64>> {
        let task = Task::for_solutions(&context.deadline(FRESH_TIME_SHARE));
        subsearch::complete(&self.model, values, self.backend, task)
    }

    /// Takes values within their bounds, whose integers are whole. It offers them if other continuous columns will do,
    /// and otherwise begins to mend them, unless the run has a solution.
    pub fn take(&mut self, values: Vec<f64>, context: &mut Context<'_>) {
        if let Some(solution) = self.complete(&values, context) {
            context.offer(solution);
        } else if context.guide.incumbent.is_none() {
            let mending = self.under_way.insert(Mending::new(&self.model, values));
            mending.settle_continuous(self.backend, &context.deadline(FRESH_TIME_SHARE));
        }
    }

    /// Uses the turn if it has a point to mend, and says whether it did.
    pub fn go_on(&mut self, context: &mut Context<'_>) -> bool {
        let Some(mut mending) = self.under_way.take().filter(|_| context.guide.incumbent.is_none()) else {
            return false;
        };
        let turn = context.deadline(LOCAL_TIME_SHARE);
        let broken = mending.broken_rows().len();
        while !mending.broken_rows().is_empty() {
            let deadline = context.deadline(LOCAL_TIME_SHARE);
            mending.search(&self.model, &self.graph, self.backend, &mut self.random, &deadline);
            context.report.has_progressed |= mending.broken_rows().len() < broken;
            if mending.failures > PATIENCE * PATIENCE {
                return true;
            }
            if (context.guide.repeatable || turn.has_passed()) && !mending.broken_rows().is_empty() {
                self.under_way = Some(mending);
                return true;
            }
        }
        let solution = self.complete(mending.values(), context).unwrap_or_else(|| mending.values().to_vec());
        context.offer(solution);
        true
    }
}
