//! The heuristics that serve any structure. They know a model by its rows, and blocks through the engine's seams.

mod annealer;
mod dive;
mod enumeration;
mod lp_dive;
mod mender;
mod neighbourhood;
pub mod penalty;
mod recombine;
mod room;
pub mod subsearch;
mod weighting;

pub use annealer::{Annealer, CoolingSchedule, Landscape, tolerance};
pub use dive::Dive;
pub use enumeration::Enumeration;
pub use lp_dive::LpDive;
pub use mender::Mender;
pub use neighbourhood::size::GROWTH;
pub use neighbourhood::{
    Agreement, Consensus, FewBlocks, Graph, LOCAL_TIME_SHARE, NeighbourhoodSearch, Repair, Rounding, Size,
    Undecided, Window,
};
pub use recombine::Recombiner;
pub use weighting::Weighting;

/// Prices or values are moved at random by up to this share, so that blocks which are indifferent fall another way.
pub const SCATTER: f64 = 0.05;
