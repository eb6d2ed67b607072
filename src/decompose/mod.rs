//! Finding a model's blocks, and describing them.

mod components;
mod detect;
mod outlook;
mod report;

pub use components::{NONE, components};
pub use detect::{Candidate, Detection, detect};
pub use report::{BlockGroup, Report, Spot};
