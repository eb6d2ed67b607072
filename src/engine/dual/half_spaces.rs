//! Divergence detection by (15): is there a point that every step of the window came nearer to?
//!
//! A step from λ to λ′ admits the half-space on λ′'s side of their bisector. The window keeps a witness, a
//! point deep inside all its half-spaces, and solves an LP only when a new half-space cuts the witness off.
//! The witness may have either sign. Holding it to the multipliers' signs empties windows sooner, but the level
//! then falls so fast that the multipliers crawl: 2e-5 from the optimum in place of 2e-10 on the paper's example.

use super::Move;
use crate::backend::{Backend, Ending, Task};
use crate::model::Model;

/// How far from the window's start a witness is looked for, in lengths of its first step. With no limit, two
/// nearly parallel half-spaces would keep the window open from very far away.
const REACH: f64 = 1e4;

#[derive(Debug, Default)]
pub struct HalfSpaces {
    /// Points are measured from `origin` in multiples of `unit`, so the LP looks the same at every scale.
    origin: Vec<f64>,
    unit: f64,
    witness: Vec<f64>,
    /// Maximises the last column, the depth of the point that the other columns give.
    lp: Model,
}

impl HalfSpaces {
    pub fn clear(&mut self) {
        self.origin.clear();
    }

    fn open(&mut self, step: Move<'_>) {
        self.origin = step.to.to_vec();
        self.unit = step.length_squared.sqrt();
        self.witness = vec![0.0; step.to.len()];
        self.lp = Model::default();
        for _ in step.to {
            self.lp.add_continuous("", 0.0, -REACH..=REACH);
        }
        self.lp.add_continuous("", -1.0, ..=REACH);
    }

    /// Adds the half-space of a move, and says whether the window still holds a point.
    pub fn admits(&mut self, step: Move<'_>) -> bool {
        if self.origin.is_empty() {
            self.open(step);
        }
        let rows = step.to.len();
        let length = step.length_squared.sqrt();
        let normal = step.change.iter().map(|change| change / length);
        let midpoint = |row: usize| (step.to[row] - 0.5 * step.change[row] - self.origin[row]) / self.unit;
        let offset: f64 = normal.clone().enumerate().map(|(row, normal)| normal * midpoint(row)).sum();
        let witness_depth =
            normal.clone().zip(&self.witness).map(|(normal, at)| normal * at).sum::<f64>() - offset;
        self.lp.push_row("", normal.enumerate().chain([(rows, -1.0)]), (offset, f64::INFINITY));
        if witness_depth >= 0.0 {
            return true;
        }
        let reply = Backend::Microlp.solve(&self.lp, &Task::for_solutions(step.deadline));
        match (reply.ending, reply.values) {
            (Ending::Optimal, Some(values)) => {
                self.witness.copy_from_slice(&values[..rows]);
                values[rows] >= 0.0
            }
            // An LP that fails proves nothing, but starting a new window is better than failing for ever.
            (ending, _) => ending == Ending::Stopped,
        }
    }
}
