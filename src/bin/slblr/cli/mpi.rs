//! The ranks of a run under mpirun or srun.

use std::sync::Arc;

use slblr::internal::Link;

/// For each kind of launcher, the variables that hold a process's rank and the number of ranks.
const LAUNCHERS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("PMIX_RANK", "SLURM_STEP_NUM_TASKS"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

/// This process's rank, if a launcher has started several.
fn launched() -> Option<usize> {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    let (rank, size) = LAUNCHERS.iter().find_map(|(rank, size)| number(rank).zip(number(size)))?;
    (size > 1).then_some(rank)
}

pub struct World {
    pub rank: usize,
    pub link: Arc<dyn Link>,
}

#[cfg(not(feature = "mpi"))]
pub fn join() -> Option<World> {
    if launched() == Some(0) {
        super::output::tell(
            "note: This build has no MPI, so each process makes a run of its own. The feature `mpi` adds it.",
        );
    }
    None
}

#[cfg(not(feature = "mpi"))]
pub fn leave() {}

#[cfg(feature = "mpi")]
pub use real::{join, leave};

#[cfg(feature = "mpi")]
mod real {
    use std::sync::Arc;

    use mpi::topology::SimpleCommunicator;
    use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

    use super::{Link, World};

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
            found.map(|own| own.matched_receive_vec().0)
        }
    }

    pub fn join() -> Option<World> {
        super::launched()?;
        // The coordination may run on any of the solver's threads, but on one at a time.
        std::mem::forget(mpi::initialize_with_threading(mpi::Threading::Serialized)?);
        let rank = SimpleCommunicator::world().rank() as usize;
        (Mpi.ranks() > 1).then(|| World { rank, link: Arc::new(Mpi) })
    }

    /// Only a run that has gone well may wait for the others. A rank that just exits makes the launcher end them all.
    pub fn leave() {
        let mut is_initialised = 0;
        // SAFETY: the pointer is to a local, and no MPI call follows.
        unsafe {
            mpi::ffi::MPI_Initialized(&raw mut is_initialised);
            if is_initialised != 0 {
                mpi::ffi::MPI_Finalize();
            }
        }
    }
}
