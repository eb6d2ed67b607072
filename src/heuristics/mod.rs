//! The heuristics that serve any structure. They know a model by its rows, and blocks through the engine's seams.

mod annealer;
mod consensus;
mod core_search;
mod enumeration;
mod flips;
mod neighbourhood;
pub mod penalty;
mod recombine;
mod room;
mod rounding;
pub mod subsearch;

pub use annealer::{Annealer, CoolingSchedule, Landscape, tolerance};
pub use consensus::Consensus;
pub use core_search::CoreSearch;
pub use enumeration::Enumeration;
pub use flips::Flips;
pub use neighbourhood::{BlockRepair, FewBlocks, NeighbourhoodSearch, Size, Window};
pub use recombine::Recombiner;
pub use rounding::Rounding;
