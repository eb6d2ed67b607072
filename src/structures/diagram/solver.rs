//! A diagram as a block's subproblem.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashSet;

use super::flips::costs_of_others;
use super::graph::{Amounts, DEAD, Diagram};
use super::ranking::Ranking;
use super::whole::Domain;
use crate::engine::subproblem::{Answer, GROWTH, Ranked, Request, Subproblem};
use crate::model::Model;
use crate::model::numeric::dot;

thread_local! {
    /// Each node's cost to the end. All blocks on a thread share the room, which then stays in the cache.
    static TO_END: RefCell<Vec<f64>> = RefCell::default();
}

/// What all blocks share that differ only in their costs.
pub struct Compiled {
    diagram: Diagram,
    domains: Vec<Domain>,
    bases: Vec<f64>,
    capped: Vec<usize>,
    /// The block's own.
    bounds: Vec<(f64, f64)>,
}

impl Compiled {
    pub fn new(block: &Model, domains: Vec<Domain>, diagram: Diagram) -> Self {
        Self {
            diagram,
            bases: domains.iter().map(|domain| domain.base).collect(),
            capped: (0..domains.len()).filter(|&column| domains[column].is_capped).collect(),
            domains,
            bounds: block.all_bounds(),
        }
    }

    /// For a diagram of binaries that may hold solutions outside the block's bounds.
    pub fn of_binaries(block: &Model, diagram: &Diagram) -> Self {
        let amounts = |(lower, upper): (f64, f64)| Amounts { least: lower as u32, most: upper as u32 };
        let allowed: Vec<Amounts> = block.all_bounds().into_iter().map(amounts).collect();
        let domains = vec![Domain { base: 0.0, range: 1, is_capped: false }; allowed.len()];
        Self::new(block, domains, diagram.within(&allowed))
    }

    pub fn nodes(&self) -> usize {
        self.diagram.size()
    }

    /// Nothing if a solution within the bounds could be none of the diagram's: they are not whole, or pass a cap.
    fn amounts(&self, column: usize, (lower, upper): (f64, f64)) -> Option<Amounts> {
        let Domain { base, range, is_capped } = self.domains[column];
        let (widest_lower, widest_upper) = self.bounds[column];
        let amount = |end: f64| Some(end - base).filter(|&amount| amount >= 0.0 && amount.fract() == 0.0);
        let least = if lower <= widest_lower { 0 } else { amount(lower)? as u32 };
        let most = if upper >= widest_upper { range } else { range.min(amount(upper)? as u32) };
        (!is_capped || least <= range).then_some(Amounts { least, most })
    }
}

/// The diagram of the solutions within some bounds.
struct Narrowed {
    allowed: Vec<Amounts>,
    diagram: Diagram,
}

pub struct DiagramSolver {
    compiled: Arc<Compiled>,
    /// Those of the last request that narrowed the block's own.
    bounds: Vec<(f64, f64)>,
    /// Each lies within the one before it, and the last is for `bounds`. Fixing and dives mostly narrow further, and then
    /// need not start from the whole diagram.
    narrowed: Vec<Narrowed>,
}

impl DiagramSolver {
    pub fn new(compiled: Arc<Compiled>) -> Self {
        Self { compiled, bounds: Vec::new(), narrowed: Vec::new() }
    }

    fn narrow(&mut self, bounds: &[(f64, f64)]) -> Option<()> {
        let allowed = (0..bounds.len()).map(|column| self.compiled.amounts(column, bounds[column]));
        let allowed: Vec<Amounts> = allowed.collect::<Option<_>>()?;
        let holds = |wider: &Narrowed| {
            wider.allowed.iter().zip(&allowed).all(|(wider, &amounts)| wider.contains(amounts))
        };
        while self.narrowed.pop_if(|last| !holds(last)).is_some() {}
        let source = self.narrowed.last().map_or(&self.compiled.diagram, |last| &last.diagram);
        let diagram = source.within(&allowed);
        // Only those are kept that halve the one before, so that all together are no larger than the whole.
        let before_last =
            self.narrowed.iter().rev().nth(1).map_or(&self.compiled.diagram, |wider| &wider.diagram);
        let half = before_last.size() / 2;
        self.narrowed.pop_if(|last| last.diagram.size() > half);
        self.narrowed.push(Narrowed { allowed, diagram });
        bounds.clone_into(&mut self.bounds);
        Some(())
    }

    /// Shows `read` the diagram for the request, with each node's cost to the end. Nothing if it has none for that.
    fn read<T>(
        &mut self,
        request: &Request<'_>,
        read: impl FnOnce(&Compiled, &Diagram, &[f64]) -> T,
    ) -> Option<T> {
        let Request { costs, bounds, .. } = *request;
        let is_narrowed = bounds != self.compiled.bounds;
        if is_narrowed && bounds != self.bounds {
            self.narrow(bounds)?;
        }
        let compiled = &*self.compiled;
        if compiled.capped.iter().any(|&column| costs[column] < 0.0) {
            return None;
        }
        let diagram =
            self.narrowed.last().filter(|_| is_narrowed).map_or(&compiled.diagram, |last| &last.diagram);
        TO_END.with_borrow_mut(|to_end| {
            diagram.costs_to_end(costs, to_end);
            (diagram.root == DEAD || to_end[diagram.root as usize].is_finite())
                .then(|| read(compiled, diagram, to_end))
        })
    }
}

impl Subproblem for DiagramSolver {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let answer = self.read(request, |compiled, diagram, to_end| {
            if diagram.root == DEAD {
                return Answer::Infeasible;
            }
            values.copy_from_slice(&compiled.bases);
            diagram.add_shortest_path(to_end, values);
            Answer::Optimal
        });
        answer.unwrap_or(Answer::Failed)
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn levels(&self) -> Option<Arc<[u32]>> {
        Some(self.compiled.diagram.levels.clone())
    }

    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        self.read(request, |compiled, diagram, to_end| {
            let amounts: Vec<u32> = values
                .iter()
                .zip(&compiled.bases)
                .map(|(value, base)| (value - base).round() as u32)
                .collect();
            let offset = dot(request.costs, &compiled.bases) - dot(request.costs, values);
            for (column, cost) in
                costs_of_others(diagram, request.costs, to_end, &amounts).into_iter().enumerate()
            {
                if !compiled.domains[column].is_capped {
                    flips[column] = cost + offset;
                }
            }
        });
    }

    fn rank(
        &mut self,
        request: &Request<'_>,
        priced: &[usize],
        (limit, most): (f64, usize),
    ) -> Option<Ranked> {
        if self.compiled.capped.iter().any(|column| priced.binary_search(column).is_ok()) {
            return None;
        }
        self.read(request, |compiled, diagram, to_end| {
            let at_base = dot(request.costs, &compiled.bases);
            let mut paths = Ranking::new(diagram, request.costs, to_end, limit - at_base);
            let mut settings = HashSet::default();
            let mut solutions = Vec::new();
            // Paths that differ only in columns without a price count once.
            for _ in 0..most.saturating_mul(GROWTH as usize) {
                let Some(path) = (solutions.len() < most).then(|| paths.next()).flatten() else { break };
                let is_priced = |column: u32| priced.binary_search(&(column as usize)).is_ok();
                let setting =
                    path.iter().filter(|node| is_priced(node.column)).map(|node| (node.column, node.amount));
                if settings.insert(setting.collect::<Vec<_>>()) {
                    let mut values = compiled.bases.clone();
                    for node in path {
                        values[node.column as usize] += f64::from(node.amount);
                    }
                    solutions
                        .push(values.into_iter().enumerate().filter(|&(_, value)| value != 0.0).collect());
                }
            }
            Ranked { solutions, others: at_base + paths.least_left() }
        })
    }
}
