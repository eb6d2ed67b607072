//! What stands for the MPI library in a build without one.

use std::sync::Arc;

use crate::internal::Link;

pub fn initialise() -> Option<(Arc<dyn Link>, String)> {
    None
}

pub fn finalise() {}

pub fn abort() {}
