//! The restricted master: the cheapest choice among the blocks' known solutions that keeps the coupling rows.
//!
//! Identical blocks are one group with a multiplicity. As an LP the master gives multipliers: at the [root](root), in
//! dives and in the [tree](tree). As a MILP it gives solutions.

mod classes;
mod generation;
mod integer;
mod linear;
mod mix;
mod pool;
mod pricing;
mod reformulation;
mod root;
mod total;
mod tree;

pub use classes::{Classes, Count};
pub use generation::{COLUMNS_PER_ROW, Generated, Generator};
pub use integer::IntegerMaster;
pub use linear::LinearMaster;
pub use mix::{Share, is_whole};
pub use pool::MasterColumn;
pub use reformulation::{BlockType, Handover, Reformulation};
pub use root::{RootMaster, Status, has_room, root_master};
pub use tree::MasterCore;
