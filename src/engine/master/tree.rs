//! Branch-and-price: the master as a core problem. Each node generates columns, and is split by how many blocks of
//! a class reach a value in one column. So the tree never searches the permutations of identical blocks.

use std::sync::Arc;

use super::classes::{Classes, Count};
use super::generation::{Generated, Generator};
use super::mix::is_whole;
use super::pricing::Question;
use super::reformulation::Reformulation;
use crate::engine::Penalties;
use crate::engine::core::{
    Branching, Candidate, Child, Children, Core, CoreRelaxation, Decision, Fix, Parent, Pseudocosts, Raised,
    Restricted, Split, Workspace,
};
use crate::engine::relaxation::Infeasible;
use crate::engine::tree::TreeTuning;
use crate::work::Deadline;

/// Its variables are the columns of each class in turn.
pub struct MasterCore {
    reformulation: Arc<Reformulation>,
    pub classes: Classes,
    free: usize,
    /// Of the bounds that it does not share with its parent.
    bytes: usize,
}

impl MasterCore {
    pub fn whole(reformulation: Arc<Reformulation>) -> Self {
        Self::new(Classes::new(&reformulation), reformulation)
    }

    fn new(classes: Classes, reformulation: Arc<Reformulation>) -> Self {
        let mut free = 0;
        let mut bytes = size_of_val(&classes[..]);
        for class in classes.iter() {
            let columns = class.bounds.iter().zip(&reformulation.types[class.kind].integer);
            free += class.count
                * columns.filter(|&((lower, upper), &is_integer)| is_integer && lower < upper).count();
            bytes += size_of_val(&*class.bounds) / Arc::strong_count(&class.bounds);
        }
        Self { reformulation, classes, free, bytes }
    }

    fn first_variable(&self, class: usize) -> usize {
        self.classes[..class].iter().map(|class| class.bounds.len()).sum()
    }

    /// Its classes under the fixes, in their old places.
    fn fixed(&self, fixes: &[Fix]) -> Option<Classes> {
        let mut classes = self.classes.clone();
        let mut fixes = fixes.iter();
        for class in classes.iter_mut() {
            for (column, fix) in fixes.by_ref().take(class.bounds.len()).enumerate() {
                let (lower, upper) = class.bounds[column];
                match fix {
                    Fix::Free => {}
                    Fix::In => class.narrow(column, (upper, upper))?,
                    Fix::Out => class.narrow(column, (lower, lower))?,
                }
            }
        }
        Some(classes)
    }

    fn restricted(&self, classes: Classes, multipliers: &[f64]) -> Option<Restricted> {
        let core = Self::new(classes.propagated(&self.reformulation)?, self.reformulation.clone());
        Some((Arc::new(core), multipliers.to_vec()))
    }
}

impl Core for MasterCore {
    fn free(&self) -> usize {
        self.free
    }

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn own_multipliers(&self, all: &[f64]) -> Vec<f64> {
        self.reformulation.with_total_row(all.to_vec())
    }

    fn holds(&self, values: &[f64]) -> bool {
        self.classes.hold(&self.reformulation, values)
    }

    fn is_ready(&self) -> bool {
        self.reformulation.handover().is_some()
    }

    fn tuning(&self) -> TreeTuning {
        TreeTuning::DIVING
    }

    /// Only until identical blocks have been told apart.
    fn bounds(&self) -> Option<Vec<(f64, f64)>> {
        let mut bounds = vec![(0.0, 0.0); self.reformulation.column_count];
        for (class, members) in self.classes.iter().zip(self.classes.members(&self.reformulation)) {
            for (&column, &range) in members.iter().flat_map(|member| member.iter().zip(&*class.bounds)) {
                bounds[column as usize] = range;
            }
        }
        (self.classes.len() == self.reformulation.types.len()).then_some(bounds)
    }

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        let generator: &mut Generator = workspace.scratch.get();
        Box::new(MasterNode { core: self, work_before: generator.work(), generator, generated: None })
    }
}

struct MasterNode<'a> {
    core: &'a MasterCore,
    generator: &'a mut Generator,
    work_before: u64,
    generated: Option<Generated>,
}

/// The greatest is branched on. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
struct Score {
    is_fractional: bool,
    is_total: bool,
    is_in_block: bool,
    merit: f64,
}

impl MasterNode<'_> {
    /// A column of a type has the same key in all classes.
    fn split(&self, count: Count) -> Split {
        let kind = self.core.classes[count.class].kind;
        let before: usize = self.core.reformulation.types[..kind].iter().map(|kind| kind.cost.len()).sum();
        Split { key: before + count.column, distances: [count.blocks.fract(), 1.0 - count.blocks.fract()] }
    }

    /// A whole count cuts nothing off, but it tells blocks apart, and the smaller class then has fractional ones. After
    /// an item that one block holds, that is Ryan and Foster's rule: the next item is in the same block, or is not.
    fn score(&self, count: Count, pseudocosts: &Pseudocosts, unsettled: &dyn Fn(Count) -> f64) -> Score {
        let is_fractional = !is_whole(count.blocks);
        let merit = if is_fractional {
            let Split { key, distances: [down, up] } = self.split(count);
            down * up * pseudocosts.product(key, 1.0, 1.0)
        } else {
            unsettled(count) / count.blocks
        };
        let MasterCore { reformulation, classes, .. } = self.core;
        let is_in_block = classes[count.class].kind != reformulation.lone();
        let is_total =
            !is_in_block && reformulation.total.as_ref().is_some_and(|total| total.place == count.column);
        Score { is_fractional, is_total, is_in_block, merit }
    }
}

impl Branching for MasterNode<'_> {
    fn branch(&self, parent: Parent<'_>) -> Option<Children> {
        let MasterCore { reformulation, classes, .. } = self.core;
        let mix = &self.generated.as_ref()?.mix;
        if mix.values(reformulation, classes).is_some() {
            return None;
        }
        let unsettled = |count: Count| {
            let reaches =
                |&(column, value): &(u32, f64)| column as usize == count.column && value >= count.threshold;
            let shares = mix
                .shares
                .iter()
                .filter(|share| share.class == count.class && share.column.solution.iter().any(reaches));
            shares.map(|share| share.blocks.fract() * (1.0 - share.blocks.fract())).sum()
        };
        let scored = mix
            .counts(reformulation, classes)
            .into_iter()
            .map(|count| (count, self.score(count, parent.pseudocosts, &unsettled)));
        let (count, score) =
            scored.max_by(|(_, a), (_, b)| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal))?;

        let blocks = if score.is_fractional { count.blocks.ceil() } else { count.blocks.round() } as usize;
        let child = |side: Fix| {
            let mut classes = self.core.fixed(parent.fixes)?;
            if side == Fix::In {
                classes.at_least(count, blocks)?
            } else {
                classes.fewer_than(count, blocks)?
            };
            let origin = score.is_fractional.then(|| (self.split(count), side));
            Some(Child { problem: self.core.restricted(classes, parent.multipliers)?, origin })
        };
        let (are_up, list) =
            [Fix::Out, Fix::In].into_iter().filter_map(|side| Some((side == Fix::In, child(side)?))).unzip();
        let class = &classes[count.class];
        let column = |&name: &u32| reformulation.model_column(class.kind, name as usize, count.column);
        let columns = class.names.iter().map(column).collect();
        let decision = Decision { columns, count: blocks, threshold: count.threshold, are_up };
        Some(Children { list, is_blind: false, decision: Some(decision) })
    }
}

impl CoreRelaxation for MasterNode<'_> {
    fn variables(&self) -> usize {
        self.core.first_variable(self.core.classes.len())
    }

    fn work(&self) -> u64 {
        self.generator.work() - self.work_before + 100 * self.variables() as u64
    }

    fn raise(&mut self, multipliers: &mut Vec<f64>, cutoff: f64, deadline: &Deadline) -> Option<Raised> {
        let MasterCore { reformulation, classes, .. } = self.core;
        let generated = self.generator.solve(reformulation, classes, multipliers.clone(), cutoff, deadline);
        let generated = self.generated.insert(generated);
        multipliers.clone_from(&generated.multipliers);
        Some(Raised { bound: generated.bound, iterations: generated.rounds })
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        let MasterCore { reformulation, classes, .. } = self.core;
        let Generated { mix, .. } = self.generated.as_ref().filter(|generated| generated.keeps_rows)?;
        let own_cost = reformulation.constant
            + mix.shares.iter().map(|share| share.blocks * share.column.cost).sum::<f64>();
        (own_cost < cost)
            .then(|| mix.values(reformulation, classes))?
            .map(|values| Candidate { cost: own_cost, values })
    }

    fn penalties(
        &mut self,
        multipliers: &[f64],
        limit: f64,
        deadline: &Deadline,
    ) -> Result<Penalties, Infeasible> {
        let MasterCore { reformulation, classes, .. } = self.core;
        let priced = self.generator.pricing.price(
            reformulation,
            classes,
            multipliers,
            Question::Flips(limit),
            deadline,
        )?;
        let none = vec![0.0; self.variables()];
        let mut penalties = Penalties { bound: priced.bound, if_in: none.clone(), if_out: none };
        let mut first = 0;
        for (class, flips) in classes.iter().zip(priced.flips).filter(|_| priced.bound.is_finite()) {
            for flip in flips {
                let rises = if flip.is_up { &mut penalties.if_in } else { &mut penalties.if_out };
                rises[first + flip.column] = flip.rise;
            }
            first += class.bounds.len();
        }
        Ok(penalties)
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        self.core.restricted(self.core.fixed(fixes)?, multipliers)
    }

    /// With nothing to branch on, the master's solution is the node's.
    fn finish(&mut self, _cutoff: f64, _deadline: &Deadline) -> (f64, Option<Candidate>) {
        let bound = self.generated.as_ref().map_or(f64::NEG_INFINITY, |generated| generated.bound);
        (bound, self.candidate(f64::INFINITY))
    }
}
