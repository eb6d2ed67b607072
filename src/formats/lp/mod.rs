//! CPLEX LP files, with the variations of other programs that write them.

mod bounds;
mod read;
mod rows;
mod sections;
mod strays;
mod tokens;

pub use read::read;
pub use sections::opens;
