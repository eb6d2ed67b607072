//! The restricted master: the cheapest choice among the blocks' known solutions that keeps the coupling rows.
//!
//! It is built on a [`ColumnPool`](pool::ColumnPool), in which identical blocks are one group with a multiplicity.
//! As an LP it gives multipliers, and as a MILP solutions.

mod integer;
mod linear;
mod pool;

pub use integer::IntegerMaster;
pub use linear::LinearMaster;
