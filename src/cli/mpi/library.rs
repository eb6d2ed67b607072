//! The calls to the MPI library.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

use crate::internal::Link;

/// Set from the end of [`initialise`] to the start of [`finalise`].
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

struct Mpi;

impl Link for Mpi {
    fn ranks(&self) -> usize {
        SimpleCommunicator::world().size() as usize
    }

    fn send(&self, rank: usize, message: &[u8]) {
        SimpleCommunicator::world().process_at_rank(rank as i32).send(message);
    }

    fn poll(&self, rank: usize) -> Option<Vec<u8>> {
        let found = SimpleCommunicator::world().process_at_rank(rank as i32).immediate_matched_probe();
        found.map(|message| message.matched_receive_vec().0)
    }
}

/// Also returns the library's name and version.
pub fn initialise() -> Option<(Arc<dyn Link>, String)> {
    // The coordination may run on any of the solver's threads, but on one at a time.
    std::mem::forget(mpi::initialize_with_threading(mpi::Threading::Serialized)?);
    IS_RUNNING.store(true, Ordering::Relaxed);
    let description = mpi::environment::library_version().unwrap_or_default();
    let name = description.split([',', '\n', '\0']).next().unwrap_or_default();
    Some((Arc::new(Mpi), name.split_whitespace().collect::<Vec<_>>().join(" ")))
}

/// It waits for all ranks. One that just exits makes the launcher end them all.
pub fn finalise() {
    IS_RUNNING.store(false, Ordering::Relaxed);
    // SAFETY: the caller is the thread that has initialised MPI, and no call follows.
    unsafe { mpi::ffi::MPI_Finalize() };
}

/// Has the launcher end all ranks, with the exit code 0.
pub fn abort() {
    if IS_RUNNING.load(Ordering::Relaxed) {
        SimpleCommunicator::world().abort(0);
    }
}
