//! MPS files, in fixed and free format.

mod bounds;
mod fields;
mod names;
mod plan;
mod read;
mod rows;
mod sections;
mod spaced;
mod write;

pub(super) use names::respelt;
pub use plan::Plan;
pub(super) use read::{Role, Sets, read, read_whole};
pub(super) use write::EXPORT_MARK;
pub use write::write;
