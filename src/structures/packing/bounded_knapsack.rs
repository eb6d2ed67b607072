//! Blocks that are knapsacks.

use super::knapsack;
use super::knapsack::{Hint, Knapsack, Packed, Sack, normalise};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::numeric::{dot, row_allowance};

/// One row `Σ coefficient·x ≤ limit` over bounded integers, restated as a 0-1 knapsack.
///
/// Each column starts at the end of its range that uses least room, and items move it away from there in
/// steps of 1, 2, 4 and so on. An on/off variable thus starts on, and its item fills the knapsack.
#[derive(Clone, Debug, PartialEq)]
pub struct KnapsackShape {
    pub start: Vec<f64>,
    /// Each item's column in the block, and what taking it adds to that column.
    pub moves: Vec<(u32, f32)>,
    pub sizes: Vec<f64>,
    pub capacity: f64,
    pub whole: bool,
}

impl KnapsackShape {
    /// The widest range that is split into items. Its steps are exact in an `f32`.
    const WIDEST_RANGE: f64 = 1e7;

    /// Takes each column's coefficient and bounds. Gives nothing if a column's range is unlimited.
    pub fn new(columns: &[(f64, (f64, f64))], limit: f64) -> Option<Self> {
        let near_end = |&(coefficient, (lower, upper)): &(f64, (f64, f64))| {
            if coefficient < 0.0 { upper } else { lower }
        };
        let start: Vec<f64> = columns.iter().map(near_end).collect();
        if start.iter().any(|value| !value.is_finite()) {
            return None;
        }
        let mut unit_sizes: Vec<f64> = columns.iter().map(|column| column.0.abs()).collect();
        let smallest = unit_sizes.iter().copied().filter(|&size| size > 0.0).fold(1.0, f64::min);
        let mut capacity = limit + row_allowance(smallest);
        let whole = normalise(&mut unit_sizes, &mut capacity);
        let used = columns
            .iter()
            .zip(&unit_sizes)
            .zip(&start)
            .map(|((column, size), at)| size.copysign(column.0) * at);
        let (sum, magnitude) =
            used.fold((0.0, 0.0), |(sum, magnitude), term| (sum + term, magnitude + term.abs()));
        capacity += if whole { 0.0 } else { 1e-12 * magnitude } - sum;

        let mut shape = Self { start, moves: Vec::new(), sizes: Vec::new(), capacity, whole };
        for (column, (&(coefficient, (lower, upper)), size)) in columns.iter().zip(unit_sizes).enumerate() {
            let mut range = upper - lower;
            if range > 1.0 && size > 0.0 {
                range = range.min((capacity / size).floor());
            }
            if range > Self::WIDEST_RANGE {
                return None;
            }
            let mut step = 1f64;
            while range > 0.0 {
                let taken = step.min(range);
                shape.moves.push((column as u32, if coefficient < 0.0 { -taken } else { taken } as f32));
                shape.sizes.push(taken * size);
                (range, step) = (range - taken, 2.0 * step);
            }
        }
        Some(shape)
    }
}

#[derive(Debug)]
pub struct BoundedKnapsack {
    /// Each column's coefficient and the bounds for which `shape` was made.
    columns: Vec<(f64, (f64, f64))>,
    limit: f64,
    pub shape: KnapsackShape,
    hint: Hint,
    profits: Vec<f64>,
    taken: Vec<bool>,
}

impl BoundedKnapsack {
    /// Nothing if a column's range is unlimited.
    pub fn new(columns: Vec<(f64, (f64, f64))>, limit: f64) -> Option<Self> {
        let (shape, (hint, profits, taken)) = (KnapsackShape::new(&columns, limit)?, Default::default());
        Some(Self { columns, limit, shape, hint, profits, taken })
    }

    /// Makes the shape that of these bounds. Returns whether they allow one.
    fn fit(&mut self, bounds: &[(f64, f64)]) -> bool {
        if self.columns.iter().zip(bounds).all(|(column, bounds)| column.1 == *bounds) {
            return true;
        }
        let columns = self.columns.iter().zip(bounds).map(|(column, &bounds)| (column.0, bounds));
        Self::new(columns.collect(), self.limit).map(|narrowed| *self = narrowed).is_some()
    }

    fn pack(&mut self, costs: &[f64], knapsack: &mut Knapsack) -> (Sack<'_>, Packed, &[bool]) {
        let KnapsackShape { ref moves, ref sizes, capacity, whole, .. } = self.shape;
        self.profits.clear();
        self.profits.extend(moves.iter().map(|&(column, step)| -costs[column as usize] * f64::from(step)));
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
        let ceiling = knapsack::with_shared(|knapsack| self.pack(request.costs, knapsack).1.ceiling);
        values.copy_from_slice(&self.shape.start);
        for (&(column, step), _) in self.shape.moves.iter().zip(&self.taken).filter(|&(_, &taken)| taken) {
            values[column as usize] += f64::from(step);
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
        for ((&(column, _), flip), &taken) in self.shape.moves.iter().zip(of_items).zip(&self.taken) {
            // The flips are those of the packing just found, which may differ from `values`.
            let column = column as usize;
            if taken == (values[column] != self.shape.start[column]) {
                flips[column] = flip - unproved;
            }
        }
    }
}
