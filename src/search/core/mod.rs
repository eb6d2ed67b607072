//! Core problems: what remains of the model after fixing and branching. Fixing and the tree know only these traits.

mod blocks;
mod packing;
mod pseudocosts;
mod scenarios;

use std::sync::Arc;

use self::blocks::BlockCore;
pub use self::packing::PackingCore;
pub use self::pseudocosts::{Pseudocosts, Split};
use self::scenarios::ScenarioCore;
use super::fixing::Penalties;
use crate::backend::Backend;
use crate::relaxation::packing::{Fix, Packing};
use crate::relaxation::{Decomposed, DualFunction, Form, Infeasible, Relaxation};
use crate::subproblem::knapsack::Knapsack;
use crate::work::Deadline;

/// What is left of a core problem, and its entries of the multipliers.
pub type Restricted = (Arc<dyn Core>, Vec<f64>);

/// Values for the model's columns, unchecked, and what they cost.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub cost: f64,
    pub values: Vec<f64>,
}

/// A variable to branch on.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub variable: usize,
    /// The child that the subproblem solutions lean to.
    pub first: Fix,
    /// Given if the pseudocosts are to learn from it.
    pub split: Option<Split>,
    /// Whether they agree on all variables, so that branching has little to go by.
    pub blind: bool,
}

/// What a thread lends a core problem to be solved with.
pub struct Workspace<'a> {
    pub knapsack: &'a mut Knapsack,
    pub blocks: Option<&'a mut dyn Relaxation>,
}

/// How the tree searches a core problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Its nodes are dear and need the run's blocks. So one thread searches them best-first, with dives for solutions.
    Diving,
    /// Its nodes are cheap, and far cheaper under a low cutoff. All threads search depth-first, for a cutoff that rises
    /// from the bound. Each tree that is exhausted raises the bound (Posta, Ferland and Michelon, 2012).
    RisingCutoffs,
    /// Its tree seldom ends, and heuristics find its solutions. All threads take the nodes of the least bound.
    BestFirst,
}

pub trait Core: Send + Sync {
    /// The integer variables that are still free.
    fn free(&self) -> usize;

    fn bytes(&self) -> usize;

    /// Its rows' entries of multipliers for all coupling rows.
    fn own_multipliers(&self, all: &[f64]) -> Vec<f64>;

    /// Whether a solution of the model is among its own. Only a known optimum is asked about.
    fn holds(&self, values: &[f64]) -> bool;

    fn strategy(&self) -> Strategy {
        Strategy::Diving
    }

    /// The most that one branching can be expected to raise the bound, if it knows.
    fn unit(&self) -> f64 {
        f64::INFINITY
    }

    fn as_packing(&self) -> Option<&Packing> {
        None
    }

    /// Its bounds on the model's columns, unless it is a packing.
    fn bounds(&self) -> Option<Vec<(f64, f64)>> {
        None
    }

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a>;
}

/// A core problem while it is being worked on. Its variables are numbered in its own way.
pub trait CoreRelaxation {
    /// Nothing if it is worked on without prices.
    fn dual(&mut self) -> Option<&mut dyn DualFunction> {
        None
    }

    fn variables(&self) -> usize;

    /// Effort so far, in units of about a nanosecond.
    fn work(&self) -> u64;

    /// Moves the primal estimate toward the current subproblem solutions, by this share.
    fn average(&mut self, _weight: f64) {}

    /// The current subproblem solutions, if they satisfy the coupling rows and cost less than `cost`.
    fn candidate(&self, _cost: f64) -> Option<Candidate> {
        None
    }

    /// Shrinks the problem to what solutions within `cutoff` can use, in ways that are no fixing of a variable.
    /// Returns a bound.
    fn narrow(&mut self, _multipliers: &[f64], _cutoff: f64) -> Result<f64, Infeasible> {
        Ok(f64::NEG_INFINITY)
    }

    /// Penalties past `limit` may be understated.
    fn penalties(
        &mut self,
        _multipliers: &[f64],
        _limit: f64,
        _deadline: &Deadline,
    ) -> Result<Penalties, Infeasible> {
        let none = vec![0.0; self.variables()];
        Ok(Penalties { bound: f64::NEG_INFINITY, if_in: none.clone(), if_out: none })
    }

    /// What remains under `fixes`, which may gain their consequences, with its entries of `multipliers`. Nothing if
    /// that is plainly infeasible.
    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted>;

    /// Given if the problem has become one of a kind that is solved faster: that, as [`restrict`](Self::restrict) would return it.
    fn specialised(&self, _multipliers: &[f64]) -> Option<Option<Restricted>> {
        None
    }

    /// Nothing if no variable is free.
    fn choose(&self, fixes: &[Fix], pseudocosts: &Pseudocosts) -> Option<Branch>;

    /// Tries to solve what remains without prices. Returns a bound, and the best solution found, if that is within `cutoff`.
    fn finish(&mut self, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>);
}

fn are_within(values: &[f64], bounds: &[(f64, f64)]) -> bool {
    values.iter().zip(bounds).all(|(value, &(lower, upper))| (lower - 1e-9..=upper + 1e-9).contains(value))
}

/// The whole model as a core problem, if its blocks take branching decisions.
pub fn whole(decomposed: &Decomposed, backend: Backend) -> Option<Arc<dyn Core>> {
    match &decomposed.form {
        Form::Packing(form) => Some(Arc::new(PackingCore::whole(form.clone()))),
        Form::General(model) => Some(Arc::new(BlockCore::whole(model.clone(), decomposed, backend))),
        Form::Scenarios(shared) => Some(Arc::new(ScenarioCore::whole(shared.clone()))),
        Form::Routes | Form::Units => None,
    }
}
