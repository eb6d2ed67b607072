//! MPS files, in fixed and free format.

mod bounds;
mod fields;
mod plan;
mod read;
mod rows;
mod sections;
mod write;

pub use plan::Plan;
pub(super) use read::read;
pub use write::write;
