//! Problem families: each has its instances, a generator and a MILP form.

pub mod assignment;
mod six_variables;

pub use six_variables::{SIX_VARIABLE_MULTIPLIERS, six_variables};
