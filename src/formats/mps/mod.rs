//! MPS files, in fixed and free format.
//!
//! Set names may be left out, exponents may use `D`, and a column's entries may lie apart. Two different sides or
//! ranges for a row are an error. `BV` keeps tighter bounds that come before it. Text after `ENDATA` is ignored,
//! unless it holds a refused section.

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
