//! Problem families: each has its instances, a generator and a MILP form.

pub mod assignment;
pub mod commitment;
pub mod jobshop;
pub mod plant;
pub mod schedule;
mod six_variables;
pub mod stochastic;
pub mod timed;

pub use six_variables::{SIX_VARIABLE_MULTIPLIERS, six_variables};
