//! Solutions and proofs from the prices: heuristics and their scheduler, fixing, and the tree.

mod annealer;
mod best;
mod core;
mod ejection;
mod fixing;
mod heuristic;
mod neighbourhood;
pub mod penalty;
mod phase;
mod recombine;
mod regrets;
mod scheduler;
mod tree;

pub use annealer::{Annealer, CoolingSchedule, Landscape, tolerance};
pub use best::{Best, Incumbent, OPTIMAL_GAP};
pub use ejection::EjectionRepair;
pub use fixing::{Fixing, Root};
pub use heuristic::{Context, Guide, Heuristic, ROUND, Report};
pub use neighbourhood::Neighbourhoods;
pub use phase::Phase;
pub use recombine::Recombiner;
pub use scheduler::{Entry, Scheduler, Shares, Turn};
pub use tree::Tree;
