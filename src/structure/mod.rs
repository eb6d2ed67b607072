//! Finding a model's blocks, recognising those that have a fast oracle, and building the relaxation.

mod components;
mod detect;
mod general_form;
mod packing_form;
mod recognise;
mod relax;
mod report;

pub use detect::{Candidate, detect};
pub use packing_form::PackingForm;
pub use relax::{Oracles, Relaxed, relax};
pub use report::{BlockGroup, Report, Spot};
