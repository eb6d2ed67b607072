//! The heuristics that serve any structure. They know a model by its rows, and blocks through the engine's seams.

mod annealer;
mod dive;
mod enumeration;
mod flips;
mod lp_dive;
mod neighbourhood;
pub mod penalty;
mod recombine;
mod room;
pub mod subsearch;

pub use annealer::{Annealer, CoolingSchedule, Landscape, tolerance};
pub use dive::Dive;
pub use enumeration::Enumeration;
pub use flips::Flips;
pub use lp_dive::LpDive;
pub use neighbourhood::{
    Agreement, Consensus, FewBlocks, Graph, NeighbourhoodSearch, Repair, Rounding, Size, Undecided, Window,
};
pub use recombine::Recombiner;

/// Prices or values are moved at random by up to this share, so that blocks which are indifferent fall another way.
pub const SCATTER: f64 = 0.05;
