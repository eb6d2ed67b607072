//! The heuristics for a fleet.

mod dive;
mod recombination;
mod reinsertion;
mod tours;

pub use dive::Dive;
pub use recombination::{Recombination, RoutePool};
pub use reinsertion::Reinsertion;
