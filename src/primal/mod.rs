//! Feasible solutions: penalty cycles, repair and neighbourhood search.

mod cycles;
mod ground;
mod neighbourhood;
mod recombine;
mod repair;
mod walker;

pub use cycles::Cycles;
pub use ground::Ground;
pub use neighbourhood::Neighbourhoods;
pub use recombine::Recombiner;
pub use repair::{Repair, Site};
pub use walker::Walker;
