//! CPLEX LP files, with the variations of other programs that write them.
//!
//! Constants may stand anywhere in a row. `inf`, `infinity` and `nan` are not names. A name of digits alone is an
//! error, or in PuLP's files a constant. The later of two rows of one name gets its position, as in `cap_7`.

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
