//! Blocks that are knapsacks.

use super::knapsack::{self, Hint, Knapsack, Packed, Sack, normalise};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::numeric::{dot, row_allowance};

/// An integer column of a knapsack's row.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub coefficient: f64,
    pub bounds: (f64, f64),
}

impl Term {
    /// The end of the column's range that uses least room.
    fn lightest_end(&self) -> f64 {
        let (lower, upper) = self.bounds;
        if self.coefficient < 0.0 { upper } else { lower }
    }
}

/// What taking an item does: it adds `step` to a column of the block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub column: u32,
    pub step: f32,
}

/// One row `Σ coefficient·x ≤ limit` over bounded integers, restated as a 0-1 knapsack.
///
/// Each column starts at the end of its range that uses least room, and items move it away from there in
/// steps of 1, 2, 4 and so on. An on/off variable thus starts on, and its item fills the knapsack.
#[derive(Clone, Debug, PartialEq)]
pub struct KnapsackShape {
    pub start: Vec<f64>,
    /// One for each item.
    pub moves: Vec<Move>,
    pub sizes: Vec<f64>,
    pub capacity: f64,
    pub whole: bool,
}

impl KnapsackShape {
    /// Nothing if a column's range is unlimited.
    pub fn new(terms: &[Term], limit: f64) -> Option<Self> {
        let start: Vec<f64> = terms.iter().map(Term::lightest_end).collect();
        if start.iter().any(|value| !value.is_finite()) {
            return None;
        }
        let mut unit_sizes: Vec<f64> = terms.iter().map(|term| term.coefficient.abs()).collect();
        let smallest = unit_sizes.iter().copied().filter(|&size| size > 0.0).fold(1.0, f64::min);
        let mut capacity = limit + row_allowance(smallest);
        let whole = normalise(&mut unit_sizes, &mut capacity);
        let mut used = 0.0;
        let mut magnitude = 0.0;
        for ((term, size), value) in terms.iter().zip(&unit_sizes).zip(&start) {
            let load = size.copysign(term.coefficient) * value;
            used += load;
            magnitude += load.abs();
        }
        let rounding_allowance = if whole { 0.0 } else { 1e-12 * magnitude };
        capacity += rounding_allowance - used;

        let mut shape = Self { start, moves: Vec::new(), sizes: Vec::new(), capacity, whole };
        for (column, (term, size)) in terms.iter().zip(unit_sizes).enumerate() {
            let (lower, upper) = term.bounds;
            let mut range = upper - lower;
            if range > 1.0 && size > 0.0 {
                range = range.min((capacity / size).floor());
            }
            let steps_are_exact = range <= f64::from(1 << f32::MANTISSA_DIGITS);
            if !steps_are_exact {
                return None;
            }
            let mut step = 1f64;
            while range > 0.0 {
                let taken = step.min(range);
                let signed = if term.coefficient < 0.0 { -taken } else { taken };
                shape.moves.push(Move { column: column as u32, step: signed as f32 });
                shape.sizes.push(taken * size);
                range -= taken;
                step *= 2.0;
            }
        }
        Some(shape)
    }
}

#[derive(Debug)]
pub struct BoundedKnapsack {
    /// With the bounds for which `shape` was made.
    terms: Vec<Term>,
    limit: f64,
    pub shape: KnapsackShape,
    hint: Hint,
    profits: Vec<f64>,
    taken: Vec<bool>,
}

impl BoundedKnapsack {
    /// Nothing if a column's range is unlimited.
    pub fn new(terms: Vec<Term>, limit: f64) -> Option<Self> {
        let shape = KnapsackShape::new(&terms, limit)?;
        Some(Self { terms, limit, shape, hint: Hint::default(), profits: Vec::new(), taken: Vec::new() })
    }

    /// Makes the shape that of these bounds. Returns whether they allow one.
    fn fit(&mut self, bounds: &[(f64, f64)]) -> bool {
        if self.terms.iter().zip(bounds).all(|(term, bounds)| term.bounds == *bounds) {
            return true;
        }
        let terms = self.terms.iter().zip(bounds).map(|(&term, &bounds)| Term { bounds, ..term });
        let Some(narrowed) = Self::new(terms.collect(), self.limit) else { return false };
        *self = narrowed;
        true
    }

    fn pack(&mut self, costs: &[f64], knapsack: &mut Knapsack) -> (Sack<'_>, Packed, &[bool]) {
        let KnapsackShape { ref moves, ref sizes, capacity, whole, .. } = self.shape;
        self.profits.clear();
        self.profits
            .extend(moves.iter().map(|&Move { column, step }| -costs[column as usize] * f64::from(step)));
        self.taken.resize(moves.len(), false);
        let sack =
            Sack { profits: &self.profits, sizes, capacity, rooms: &[], whole, most_flips: usize::MAX };
        (sack, knapsack.solve(sack, &mut self.hint, &mut self.taken), &self.taken)
    }
}

impl Subproblem for BoundedKnapsack {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        if !self.fit(request.bounds) {
            return Answer::Failed;
        }
        if self.shape.capacity < 0.0 {
            return Answer::Infeasible;
        }
        let ceiling = knapsack::with_shared(|knapsack| {
            let (_, packed, _) = self.pack(request.costs, knapsack);
            packed.ceiling
        });
        values.copy_from_slice(&self.shape.start);
        for (&Move { column, step }, &taken) in self.shape.moves.iter().zip(&self.taken) {
            if taken {
                values[column as usize] += f64::from(step);
            }
        }
        Answer::Feasible { bound: dot(request.costs, &self.shape.start) - ceiling }
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], limit: f64, flips: &mut [f64]) {
        if !self.fit(request.bounds) {
            return;
        }
        let mut of_items = vec![0.0; self.shape.moves.len()];
        let ceiling = knapsack::with_shared(|knapsack| {
            let (sack, packed, taken) = self.pack(request.costs, knapsack);
            knapsack.exact_flip_costs(sack, packed, taken, limit, &mut of_items);
            packed.ceiling
        });
        let unproved = dot(request.costs, values) - (dot(request.costs, &self.shape.start) - ceiling);
        for ((&Move { column, .. }, flip), &taken) in self.shape.moves.iter().zip(of_items).zip(&self.taken) {
            // The flips are those of the packing just found, which may differ from `values`.
            let column = column as usize;
            if taken == (values[column] != self.shape.start[column]) {
                flips[column] = flip - unproved;
            }
        }
    }
}
