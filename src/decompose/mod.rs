//! Finding a model's blocks, and describing them.

mod components;
mod detect;
mod report;

pub use components::components;
pub use detect::{Candidate, detect};
pub use report::{BlockGroup, Report, Spot};
