//! Solutions and proofs from the prices: heuristics and their scheduler, fixing, and the tree.

mod annealer;
mod assigning;
mod best;
mod consensus;
mod core;
mod core_search;
mod ejection;
mod fixing;
mod heuristic;
mod neighbourhood;
pub mod penalty;
mod phase;
mod recombine;
mod refill;
mod regrets;
mod rounding;
mod scheduler;
mod subsearch;
mod tree;
mod window;

pub use annealer::{Annealer, CoolingSchedule, Landscape, tolerance};
pub use assigning::Assigning;
pub use best::{Best, Incumbent, OPTIMAL_GAP};
pub use consensus::Consensus;
pub use core_search::CoreSearch;
pub use ejection::EjectionRepair;
pub use fixing::{Fixing, Root};
pub use heuristic::{Context, Guide, Heuristic, ROUND, Report};
pub use neighbourhood::Neighbourhoods;
pub use phase::Phase;
pub use recombine::Recombiner;
pub use rounding::Rounding;
pub use scheduler::{Entry, Scheduler, Shares, Turn};
pub use tree::Tree;
pub use window::Windows;
