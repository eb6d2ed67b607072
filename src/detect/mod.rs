//! Finding a model's blocks, and describing them.

mod families;
mod guesses;
mod kind;
mod outlook;
mod report;

pub use families::{RowFamily, blocks_without, relaxing, relaxing_matches, row_families};
pub use guesses::{Candidate, Detection, detect};
pub use outlook::MANY_BLOCKS;
pub use report::{BlockGroup, Report, Spot};
