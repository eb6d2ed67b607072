//! Which blocks get a diagram: those that compile within a budget of work and memory. The others stay MILPs.

use std::sync::Arc;

use foldhash::HashMap;

use super::compile::Compiler;
use super::graph::{Diagram, Node};
use super::order::Order;
use super::solver::Compiled;
use super::whole::WholeBlock;
use crate::engine::subproblem::backend_call_work;
use crate::model::Model;
use crate::work::{Deadline, Team};

/// A block may take the work of so many calls to the back end. A run would make hundreds.
const CALLS_WORTH: u64 = 16;
/// The most memory for all diagrams together, and for the tables that compile one.
const MOST_BYTES: usize = if cfg!(target_arch = "wasm32") { 100_000_000 } else { 300_000_000 };

struct Candidate<'a> {
    block: &'a Model,
    whole: WholeBlock,
    /// The blocks that differ from it at most in their costs, with itself.
    numbers: Vec<usize>,
}

impl Candidate<'_> {
    /// The tables grow by at most a byte in eight units of work.
    fn budget(&self) -> u64 {
        (CALLS_WORTH * backend_call_work(self.block)).min(8 * MOST_BYTES as u64)
    }

    fn compiler(&self, order: Order) -> Compiler {
        let domains = self.whole.domains.iter().zip(&self.block.integer);
        let is_slack: Vec<bool> = domains.map(|(domain, &integer)| domain.is_capped || !integer).collect();
        Compiler::new(&self.whole, order.of(&self.whole, &is_slack))
    }

    /// Gives each order the work of one call, and goes on with the one that gets furthest, if that is half of the way.
    fn try_orders(&self, team: &Team, deadline: &Deadline) -> Option<(Order, Diagram)> {
        let tries = team.map(&mut { Order::ALL }, |&mut order| {
            let mut compiler = self.compiler(order);
            compiler.run(self.budget() / CALLS_WORTH, deadline);
            (order, compiler)
        });
        let (order, mut compiler) = tries
            .into_iter()
            .max_by(|(_, a), (_, b)| a.progress().total_cmp(&b.progress()).then(b.work().cmp(&a.work())))?;
        if compiler.progress() >= 0.5 {
            self.go_on_while_in_reach(&mut compiler, deadline);
        }
        Some((order, compiler.into_diagram()?))
    }

    /// Doubles the work again and again, and gives up once even twice the latest pace would not finish within the budget.
    fn go_on_while_in_reach(&self, compiler: &mut Compiler, deadline: &Deadline) {
        while !compiler.has_finished() && compiler.work() < self.budget() && !deadline.has_passed() {
            let progress = compiler.progress();
            let work = compiler.work().max(1);
            compiler.run(self.budget().min(2 * work), deadline);
            let pace = (compiler.progress() - progress) / work as f64;
            if compiler.progress() + 2.0 * pace * (self.budget().saturating_sub(2 * work) as f64) < 1.0 {
                return;
            }
        }
    }

    fn compile(&self, order: Order, deadline: &Deadline) -> Option<Diagram> {
        let mut compiler = self.compiler(order);
        compiler.run(self.budget(), deadline);
        compiler.into_diagram()
    }
}

fn candidates<'a>(blocks: &[&'a Model]) -> Vec<Candidate<'a>> {
    let mut candidates: Vec<Candidate<'a>> = Vec::new();
    let mut places = HashMap::default();
    for (number, &block) in blocks.iter().enumerate() {
        let place = *places.entry(block.numbers_but_costs()).or_insert_with(|| {
            candidates.push(Candidate { block, whole: WholeBlock::new(block)?, numbers: Vec::new() });
            Some(candidates.len() - 1)
        });
        if let Some(place) = place {
            candidates[place].numbers.push(number);
        }
    }
    candidates
}

/// One diagram for each of the first candidates, until most fail, or the memory is used, or the time will not do for half.
fn compile_in_order(candidates: &[Candidate<'_>], team: &Team, deadline: &Deadline) -> Vec<Option<Diagram>> {
    let Some((order, first)) = candidates.first().and_then(|first| first.try_orders(team, deadline)) else {
        return Vec::new();
    };
    let mut diagrams = vec![Some(first)];
    loop {
        let done = diagrams.len();
        let mostly_fail = 2 * diagrams.iter().flatten().count() <= done;
        let bytes = size_of::<Node>() * diagrams.iter().flatten().map(Diagram::size).sum::<usize>();
        // At the rate so far, these take half of the memory that is left.
        let affordable = MOST_BYTES.saturating_sub(bytes) / (2 * bytes / done).max(1);
        let mut wave: Vec<_> = candidates[done..].iter().take((2 * done).min(affordable)).collect();
        if wave.is_empty() || mostly_fail {
            return diagrams;
        }
        // A few diagrams are of little use beside blocks that need LPs, so it stops if it falls far behind.
        let on_pace = deadline.share((2.0 * wave.len() as f64 / (candidates.len() - done) as f64).min(1.0));
        diagrams.extend(team.map(&mut wave, |candidate| candidate.compile(order, deadline)));
        if on_pace.has_passed() {
            return diagrams;
        }
    }
}

/// For each block its diagram, if it gets one.
pub fn compile_all(blocks: &[&Model], team: &Team, deadline: &Deadline) -> Vec<Option<Arc<Compiled>>> {
    let mut candidates = candidates(blocks);
    // A block of the median size goes first, and shows whether the others are worth trying, and in which order.
    candidates.sort_by_key(|candidate| candidate.block.matrix.values.len());
    let smaller_half = candidates.len().div_ceil(2);
    candidates[..smaller_half].reverse();
    let diagrams = compile_in_order(&candidates, team, deadline);

    let mut all = vec![None; blocks.len()];
    for (Candidate { block, whole, numbers }, diagram) in candidates.into_iter().zip(diagrams) {
        let compiled = diagram.map(|diagram| Arc::new(Compiled::new(block, whole.domains, diagram)));
        for number in numbers {
            all[number].clone_from(&compiled);
        }
    }
    all
}
