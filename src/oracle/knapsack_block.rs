//! Blocks that are knapsacks.

use super::knapsack::{self, Hint, Sack, normalise};
use super::{Answer, Oracle, Request};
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
pub struct KnapsackOracle {
    shape: KnapsackShape,
    hint: Hint,
    profits: Vec<f64>,
    taken: Vec<bool>,
}

impl KnapsackOracle {
    pub fn new(shape: KnapsackShape) -> Self {
        let items = shape.sizes.len();
        Self { shape, hint: Hint::default(), profits: vec![0.0; items], taken: vec![false; items] }
    }
}

impl Oracle for KnapsackOracle {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let KnapsackShape { ref start, ref moves, ref sizes, capacity, whole } = self.shape;
        if capacity < 0.0 {
            return Answer::Infeasible;
        }
        for (profit, &(column, step)) in self.profits.iter_mut().zip(moves) {
            *profit = -request.costs[column as usize] * f64::from(step);
        }
        let sack =
            Sack { profits: &self.profits, sizes, capacity, rooms: &[], whole, most_flips: usize::MAX };
        let packed = knapsack::with_shared(|knapsack| knapsack.solve(sack, &mut self.hint, &mut self.taken));
        values.copy_from_slice(start);
        for (&(column, step), _) in moves.iter().zip(&self.taken).filter(|&(_, &taken)| taken) {
            values[column as usize] += f64::from(step);
        }
        Answer::Feasible { bound: dot(request.costs, start) - packed.ceiling }
    }
}
