//! From a model and its decomposition to blocks with oracles.

mod packing_form;
mod recognise;
mod relax;

pub use packing_form::PackingForm;
pub use relax::{Relaxed, relax};
