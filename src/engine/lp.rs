//! The model's LP relaxation, as the main loop and the heuristics see it.

use super::relaxation::Decomposed;
use super::run::Run;
use crate::backend::FirstOrderLp;
use crate::work::Deadline;

/// A solution of the minimised model's LP relaxation.
pub struct LpSolution {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// Whether the simplex method found it. That of the first-order method is only near the optimum, or on its way.
    pub is_vertex: bool,
    /// Stands at this solution, and can go on from it under other bounds.
    pub lp: FirstOrderLp,
}

impl LpSolution {
    /// Whether an integer with this value counts as undecided. A small one may still switch on a large amount.
    pub fn is_fractional(&self, value: f64) -> bool {
        (value - value.round()).abs() > if self.is_vertex { 1e-7 } else { 1e-3 }
    }
}

/// The model's LP relaxation, which is solved while the ascent is under way.
pub trait LpRelaxation: Send {
    /// Lets it work if that is due. Once it is solved, the run has its solution, and this returns its duals as the
    /// multipliers of the model's coupling rows and of the copies.
    fn multipliers(&mut self, run: &mut Run, blocks: &Decomposed, deadline: &Deadline) -> Option<Vec<f64>>;

    /// The prices no longer need it.
    fn give_up(&mut self);
}
