//! Core problems: what remains of the model after fixing and branching. Fixing and the tree know only these traits.

mod branching;
mod pseudocosts;

use std::any::Any;
use std::sync::Arc;

pub use self::branching::{Branch, Branching, Child, Children, Decision, Parent};
pub use self::pseudocosts::{LEAST_DISTANCE, Pseudocosts, Split};
use super::fixing::{Penalties, Root};
use super::relaxation::{DualFunction, Infeasible, Relaxation};
use super::tree::{NodeEffort, TreeTuning};
use crate::work::Deadline;

/// What is decided of a variable: nothing, the upper part of its range, or the lower part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fix {
    Free,
    In,
    Out,
}

/// What is left of a core problem, and its entries of the multipliers.
pub type Restricted = (Arc<dyn Core>, Vec<f64>);

/// Values for the model's columns, unchecked, and what they cost.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub cost: f64,
    pub values: Vec<f64>,
}

/// A node's bound, and the updates of the multipliers that it took.
pub struct Raised {
    pub bound: f64,
    pub iterations: u64,
}

/// Memory that a thread keeps from one node to the next, of whatever type its core problems want.
#[derive(Default)]
pub struct Scratch(Option<Box<dyn Any + Send>>);

impl Scratch {
    pub fn get<T: Any + Send + Default>(&mut self) -> &mut T {
        self.0.take_if(|held| !held.is::<T>());
        self.0.get_or_insert_with(|| Box::<T>::default()).downcast_mut().expect("any other type was dropped")
    }
}

/// What a thread lends a core problem to be solved with.
pub struct Workspace<'a> {
    pub scratch: &'a mut Scratch,
    /// Given if the core problem [needs them](Core::needs_blocks).
    pub blocks: Option<&'a mut dyn Relaxation>,
}

/// What a core problem makes of the best multipliers, as the root of the search.
pub struct Appraisal {
    pub penalties: Penalties,
    /// A difference in cost that matters to the search.
    pub unit: f64,
    /// For the structure's own heuristics.
    pub notes: Box<dyn Any + Send + Sync>,
}

pub trait Core: Any + Send + Sync {
    /// The integer variables that are still free.
    fn free(&self) -> usize;

    /// The memory that it alone points to.
    fn bytes(&self) -> usize;

    /// The memory that it and all core problems that were made from the same whole share, as far as that grows with the tree.
    fn shared_bytes(&self) -> usize {
        0
    }

    /// Its rows' entries of multipliers for all coupling rows.
    fn own_multipliers(&self, all: &[f64]) -> Vec<f64>;

    /// Whether a solution of the model is among its own. Only a known optimum is asked about.
    fn holds(&self, values: &[f64]) -> bool;

    /// Whether it is solved by the run's own blocks, which only one thread can have.
    fn needs_blocks(&self) -> bool {
        false
    }

    /// Whether its tree can begin.
    fn is_ready(&self) -> bool {
        true
    }

    fn tuning(&self) -> TreeTuning;

    /// The steps that a node with so many multipliers gets.
    fn node_effort(&self, _multipliers: usize) -> NodeEffort {
        NodeEffort::default()
    }

    /// The most that one branching can be expected to raise the bound, if it knows.
    fn unit(&self) -> f64 {
        f64::INFINITY
    }

    /// Given if it has its own way to measure a root. `earlier` is the root that it replaces.
    fn appraise(
        &self,
        _multipliers: &[f64],
        _earlier: Option<&Root>,
        _deadline: &Deadline,
    ) -> Option<Appraisal> {
        None
    }

    /// Its bounds on the model's columns, if that is all that sets it apart from the model.
    fn bounds(&self) -> Option<Vec<(f64, f64)>> {
        None
    }

    /// Given if a certificate can state its tree: the same problem, with only those fixings that the checker finds too.
    fn for_proof(&self) -> Option<Arc<dyn Core>> {
        None
    }

    /// The coupling row behind one of its multipliers.
    fn coupling_row(&self, multiplier: usize) -> usize {
        multiplier
    }

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a>;
}

/// A core problem while it is being worked on. Its variables are numbered in its own way.
pub trait CoreRelaxation: Branching {
    /// Nothing if it is worked on without prices.
    fn dual(&mut self) -> Option<&mut dyn DualFunction> {
        None
    }

    /// Given if it has a way of its own to raise its bound, in place of steps on the [`dual`](Self::dual).
    fn raise(&mut self, _multipliers: &mut Vec<f64>, _cutoff: f64, _deadline: &Deadline) -> Option<Raised> {
        None
    }

    fn variables(&self) -> usize;

    /// For a certificate: the model's column behind a variable, and the fix that makes that 1.
    fn binary_behind(&self, _variable: usize) -> Option<(usize, Fix)> {
        None
    }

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

    /// Tries to solve what remains without prices. Returns a bound, and the best solution found, if that is within `cutoff`.
    fn finish(&mut self, cutoff: f64, deadline: &Deadline) -> (f64, Option<Candidate>);
}

pub fn are_within(values: &[f64], bounds: &[(f64, f64)]) -> bool {
    values.iter().zip(bounds).all(|(value, &(lower, upper))| (lower - 1e-9..=upper + 1e-9).contains(value))
}
