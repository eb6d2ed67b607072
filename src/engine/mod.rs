//! The method, for any blocks. It names no structure: what differs between them comes through [`Structure`].

mod addition;
mod ascent;
mod best;
pub mod core;
pub mod dual;
mod error;
mod events;
mod family;
mod fixing;
mod heuristic;
mod lineup;
mod lp;
mod main_loop;
pub mod master;
mod phase;
mod plateau;
mod problem;
mod race;
pub mod relaxation;
mod run;
mod scheduler;
mod settings;
mod structure;
pub mod subproblem;
pub mod tree;

pub use addition::Addition;
pub use ascent::{Ascent, MOMENTUM, SWEEPS_PER_BOUND, can_await_master, first_sweeps};
pub use best::OPTIMAL_GAP;
pub use error::SolveError;
pub use events::{Event, Progress, Stop, write_name};
pub use family::{Family, Milp, Wording};
#[cfg(test)]
pub use fixing::Fixing;
pub use fixing::{Penalties, Root};
pub use heuristic::{BoundingSearch, Context, Guide, Heuristic, LONGEST_PASS, ROUND};
pub use lineup::Lineup;
pub use lp::{LpRelaxation, LpSolution, first_order_lp};
pub use main_loop::{Extras, MainLoop};
pub use phase::Phase;
pub use problem::Problem;
pub use race::{Race, SearchState, Takeover, Wait};
pub use run::Run;
pub use scheduler::{LEAST_GAIN, PATIENCE};
pub use settings::{Part, Settings, Trace};
pub use structure::{FirstPrices, Priors, Properties, Structure};
