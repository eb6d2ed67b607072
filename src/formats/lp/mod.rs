//! CPLEX LP files, with the variations of other programs that write them.

mod bounds;
mod choice;
mod read;
mod rows;
mod sections;
mod spelling;
mod strays;
mod tokens;

pub use choice::{read, read_whole};
pub use sections::opens;
