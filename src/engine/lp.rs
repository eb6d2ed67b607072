//! The model's LP relaxation, as the main loop and the heuristics see it.

use super::relaxation::Decomposed;
use super::run::Run;
use crate::backend::FirstOrderLp;
use crate::model::Model;
use crate::presolve::Reduction;
use crate::work::Deadline;

/// A solution of the minimised model's LP relaxation.
pub struct LpSolution {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    /// The first-order method as it stood here, unless the simplex method found it. It is then only near the optimum.
    pub first_order: Option<FirstOrderLp>,
}

/// Of what presolve leaves of the model.
pub fn first_order_lp(model: &Model) -> FirstOrderLp {
    let whole = || Reduction { bounds: model.all_bounds(), rows: (0..model.row_count()).collect() };
    let Reduction { bounds, rows } = Reduction::of_all_rows(model, model.all_bounds()).unwrap_or_else(whole);
    FirstOrderLp::new(model, rows, &bounds)
}

impl LpSolution {
    pub fn is_vertex(&self) -> bool {
        self.first_order.is_none()
    }

    /// Stands at this solution of the `model`, and can go on from it under other bounds.
    pub fn resume(&self, model: &Model) -> FirstOrderLp {
        let mut lp = self.first_order.clone().unwrap_or_else(|| first_order_lp(model));
        lp.start_at(&self.values, &self.duals);
        lp
    }

    /// Whether an integer with this value counts as undecided. A small one may still switch on a large amount.
    pub fn is_fractional(&self, value: f64) -> bool {
        (value - value.round()).abs() > if self.is_vertex() { 1e-7 } else { 1e-3 }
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
