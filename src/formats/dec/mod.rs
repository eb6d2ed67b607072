//! Decomposition files, as GCG and SCIP use them.

mod read;
mod write;

use std::path::{Path, PathBuf};

pub use read::read;
pub use write::{HEADER, write};

use super::text::without_packing;

/// Where the .dec file of `model.mps`, packed or not, may be: `model.mps.dec`, then `model.dec`.
pub fn places(model: &Path) -> [PathBuf; 2] {
    let plain = without_packing(model);
    let mut appended = plain.clone().into_os_string();
    appended.push(".dec");
    [appended.into(), plain.with_extension("dec")]
}

/// The .dec file that goes with a model, if there is one.
pub fn beside(model: &Path) -> Option<PathBuf> {
    places(model).into_iter().find(|place| place != model && place.is_file())
}
