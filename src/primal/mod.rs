//! Feasible solutions: penalty cycles, repair and neighbourhood search.

mod annealer;
mod cycles;
mod ground;
mod neighbourhood;
mod recombine;
mod repair;
mod walker;

pub use annealer::{Annealer, Climate, Guide, Landscape, Searcher, tolerance};
pub use cycles::Cycles;
pub use ground::Ground;
pub use neighbourhood::Neighbourhoods;
pub use recombine::Recombiner;
pub use repair::{Repair, Site};
pub use walker::Walker;
