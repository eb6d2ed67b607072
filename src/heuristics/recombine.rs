//! Recombination: one small MILP picks, for each block, one of the solutions that the block has had.
//!
//! The choices are whole solutions, so this MILP's LP bound is near the Lagrangian one and it solves far more
//! easily than the model. It gets more to choose from by two kinds of variation: the prices are shaken, and
//! each block is nudged to use one unit more or less of one row.

use rand::{Rng, SeedableRng};

use super::neighbourhood::FRESH_TIME_SHARE;
use crate::backend::{Backend, Task};
use crate::engine::master::IntegerMaster;
use crate::engine::relaxation::{Coupling, Relaxation};
use crate::engine::subproblem::BRIEF_NODES;
use crate::engine::{Context, Heuristic};
use crate::model::{Layout, Model};
use crate::work::{Deadline, Random};

/// Before each MILP the prices are shaken so many times, and at most so many rows are nudged both ways.
const VARIATIONS: usize = 12;

/// A coupling row that blocks can change.
#[derive(Clone, Copy)]
struct MovableRow {
    row: usize,
    smallest_change: f64,
}

pub struct Recombiner {
    master: IntegerMaster,
    shake: f64,
    /// A penalty that outweighs the cost of any one column.
    firm: f64,
    rows: Vec<MovableRow>,
    /// The nudges given so far.
    nudges: usize,
    /// The variations made since the last MILP.
    variations: usize,
    /// Costly blocks do not get through all of them.
    variations_end: Deadline,
    random: Random,
}

impl Recombiner {
    /// `model` is minimised, `units` are the relaxation's rows' units, and `price` is the size of a typical multiplier.
    /// Nothing if blocks share columns.
    pub fn new(
        model: &Model,
        layout: &Layout,
        units: &[f64],
        backend: Backend,
        price: f64,
        seed: u64,
    ) -> Option<Self> {
        let master = IntegerMaster::new(model, layout, backend)?;
        let coupled = &master.model;
        let free = |row: usize| {
            coupled.matrix.line(row).filter(|&(column, _)| model.lower[column] < model.upper[column])
        };
        let movable = |row: usize| {
            let smallest = free(row).map(|(_, value)| value.abs()).reduce(f64::min)?;
            Some(MovableRow { row, smallest_change: smallest / units[row].abs() })
        };
        let rows: Vec<_> = (0..coupled.row_count()).filter_map(movable).collect();
        let finest = rows.iter().fold(1.0f64, |least, row| least.min(row.smallest_change));
        let firm = 2.0 * model.cost.iter().fold(price, |most, cost| most.max(cost.abs())) / finest;
        Some(Self {
            master,
            shake: 0.5 * price,
            firm,
            rows,
            nudges: 0,
            variations: 0,
            variations_end: Deadline::default(),
            random: Random::seed_from_u64(seed),
        })
    }

    /// Has the blocks solve the next variation on the prices `best`, for their pools.
    fn vary(&mut self, relaxation: &mut dyn Relaxation, best: &[f64], deadline: &Deadline) {
        if self.variations == 0 {
            let _ = relaxation.evaluate(best, true, deadline);
            return;
        }
        if self.variations > VARIATIONS {
            return relaxation.explore(&self.next_nudge(relaxation), best, self.firm, deadline);
        }
        let discoveries = |relaxation: &dyn Relaxation| {
            Vec::from_iter(relaxation.pools().iter().map(|(_, pool)| pool.discoveries))
        };
        let before = discoveries(relaxation);
        let mut prices: Vec<f64> =
            best.iter().map(|price| price + self.shake * self.random.random_range(-1.0..1.0)).collect();
        relaxation.coupling().project(&mut prices);
        let _ = relaxation.evaluate(&prices, false, deadline);
        let novel = discoveries(relaxation).iter().zip(&before).filter(|(now, before)| now > before).count();
        // Shaking settles where half of the blocks find a new solution.
        let factor = if 2 * novel < before.len() { 2.0 } else { 0.5 };
        self.shake = (self.shake * factor).min(self.firm);
    }

    /// Rows that ask for a little more or less than now of one row, and for no worse than now of the others.
    fn next_nudge(&mut self, relaxation: &dyn Relaxation) -> Coupling {
        let MovableRow { row, smallest_change } = self.rows[self.nudges / 2 % self.rows.len()];
        let sign = if self.nudges.is_multiple_of(2) { 1.0 } else { -1.0 };
        // Once every row has had its nudges, larger ones follow.
        let amount = sign * smallest_change * (1 + self.nudges / (2 * self.rows.len()) % 3) as f64;
        self.nudges += 1;
        let mut wanted = Coupling::default();
        let coupling = relaxation.coupling();
        for (number, &activity) in relaxation.activity().iter().enumerate() {
            let target = activity + if number == row { amount } else { 0.0 };
            let end = |end: f64| if end.is_finite() || number == row { target } else { end };
            wanted.push((end(coupling.lower[number]), end(coupling.upper[number])));
        }
        wanted
    }

    /// The best combination found, unchecked. The incumbent's blocks are among the choices.
    fn combine(
        &self,
        relaxation: &dyn Relaxation,
        incumbent: Option<&[f64]>,
        deadline: &Deadline,
    ) -> Option<Vec<f64>> {
        let blocks = relaxation.pools().into_iter().map(|(columns, pool)| {
            let in_model = |&(local, value): &(u32, f64)| (columns[local as usize] as usize, value);
            (columns, pool.solutions().map(|solution| solution.iter().map(in_model).collect()).collect())
        });
        let task = Task { node_limit: Some(BRIEF_NODES), gap: 1e-6, ..Task::for_solutions(deadline) };
        self.master.solve(blocks, incumbent, task).values
    }
}

impl Heuristic for Recombiner {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.root.is_some()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        let guide = context.guide;
        let deadline = context.deadline(FRESH_TIME_SHARE);
        if self.variations == 0 {
            self.variations_end = context.deadline(FRESH_TIME_SHARE / 2.0);
        }
        let Some(relaxation) = context.blocks.as_mut().map(|blocks| &mut *blocks.relaxation) else { return };
        context.report.unfinished = self.variations <= VARIATIONS + 2 * self.rows.len().min(VARIATIONS)
            && !self.variations_end.has_passed();
        if context.report.unfinished {
            self.vary(relaxation, guide.multipliers, &self.variations_end.clone());
            self.variations += 1;
        } else {
            self.variations = 0;
            if let Some(values) = self.combine(relaxation, guide.incumbent, &deadline) {
                context.report.found.push((values, None));
            }
        }
    }
}
