//! MPS files.

mod write;

pub use write::write;
