//! Decomposition files, as GCG and SCIP use them.

mod read;
mod write;

use std::path::{Path, PathBuf};

pub use read::read;
pub use write::{HEADER, write};

/// Where the .dec file of `model.mps` or `model.mps.gz` may be: `model.mps.dec`, then `model.dec`.
pub fn places(model: &Path) -> [PathBuf; 2] {
    let packed = model.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let plain = if packed { model.with_extension("") } else { model.to_owned() };
    let mut appended = plain.clone().into_os_string();
    appended.push(".dec");
    [appended.into(), plain.with_extension("dec")]
}

/// The .dec file that goes with a model, if there is one.
pub fn beside(model: &Path) -> Option<PathBuf> {
    places(model).into_iter().find(|place| place != model && place.is_file())
}
