//! The ranks of a run under mpirun or srun: how they meet, and how they part.

#[cfg(feature = "mpi")]
mod library;
#[cfg(not(feature = "mpi"))]
mod missing;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

#[cfg(not(feature = "mpi"))]
use self::missing as library;
use super::input::Source;
use super::signals::interrupt_on_signal;
use super::supervisor::Limit;
use super::tuning::Tuning;
use super::{Failure, output};
use crate::Settings;
use crate::internal::{Link, ranks};

/// The variables in which a kind of launcher gives a process's rank and the number of ranks.
struct Launcher {
    rank: &'static str,
    ranks: &'static str,
}

const LAUNCHERS: [Launcher; 4] = [
    Launcher { rank: "OMPI_COMM_WORLD_RANK", ranks: "OMPI_COMM_WORLD_SIZE" },
    Launcher { rank: "PMI_RANK", ranks: "PMI_SIZE" },
    Launcher { rank: "PMIX_RANK", ranks: "SLURM_STEP_NUM_TASKS" },
    Launcher { rank: "SLURM_PROCID", ranks: "SLURM_STEP_NUM_TASKS" },
];
/// After its report rank 0 waits this long for the others to stop work, and past the time limit only that long.
const PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE_WHEN_LATE: Duration = Duration::from_millis(300);
const PAUSE: Duration = Duration::from_millis(5);
/// A rank's last message. No other is empty.
const FAREWELL: &[u8] = &[];

/// How far rank 0 has got with parting.
static PARTING: AtomicU8 = AtomicU8::new(0);
const ALL_HAVE_STOPPED: u8 = 1;
const FINALISED: u8 = 2;

/// What a launcher has told this process.
#[derive(Clone, Copy)]
pub struct Launch {
    pub rank: usize,
    ranks: usize,
}

fn from_environment() -> Option<Launch> {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    let (rank, ranks) =
        LAUNCHERS.iter().find_map(|Launcher { rank, ranks }| number(rank).zip(number(ranks)))?;
    (ranks > 1).then_some(Launch { rank, ranks })
}

/// Given if a launcher has started several processes, and this build can join them.
pub fn launch() -> Option<Launch> {
    let launch = from_environment()?;
    if !cfg!(feature = "mpi") && launch.rank == 0 {
        output::tell(
            "note: This build has no MPI, so each process makes a run of its own. The feature `mpi` adds it.",
        );
    }
    cfg!(feature = "mpi").then_some(launch)
}

/// What must be the same on all ranks, for their blocks to be.
#[derive(Serialize, Deserialize)]
pub struct Job {
    fingerprint: String,
    settings: Settings,
}

impl Job {
    pub fn new(fingerprint: &str, settings: &Settings) -> Self {
        // Machines may differ in their cores.
        let mut settings = settings.clone();
        settings.threads = 1;
        Self { fingerprint: fingerprint.to_owned(), settings }
    }
}

pub struct World(Arc<dyn Link>);

impl World {
    pub fn join() -> Result<Self, Failure> {
        let launched = from_environment().map_or(1, |launch| launch.ranks);
        let (link, library) =
            library::initialise().ok_or(Failure::Input("MPI cannot be started".to_owned()))?;
        if link.ranks() == 1 {
            return Err(Failure::Input(format!(
                "the launcher has started {launched} processes, but they cannot find each other. This build uses \
                 {library}, and needs the launcher of that MPI library"
            )));
        }
        Ok(Self(link))
    }

    pub fn link(&self) -> Arc<dyn Link> {
        self.0.clone()
    }

    fn receive(&self, rank: usize) -> Vec<u8> {
        self.0.wait(|| self.0.poll(rank))
    }

    /// For rank 0: waits until each other rank has read the file, and fails unless all have the same job.
    pub fn expect_all_to_have(&self, job: &Job, file: &Path) -> Result<(), Failure> {
        for rank in 1..self.0.ranks() {
            let fault = match serde_json::from_slice::<Result<Job, String>>(&self.receive(rank)) {
                Err(_) => "it runs another version of slblr".to_owned(),
                Ok(Err(cause)) => cause,
                Ok(Ok(other)) if other.fingerprint != job.fingerprint => {
                    format!("the model that it has read differs from {} on rank 0", file.display())
                }
                Ok(Ok(other)) if other.settings != job.settings => {
                    "its flags differ from rank 0's".to_owned()
                }
                Ok(Ok(_)) => continue,
            };
            return Err(Failure::Input(format!("rank {rank}: {fault}")));
        }
        Ok(())
    }

    /// For rank 0, once it has dismissed the others. A late one may still be sending, and cannot go on until its
    /// message has been taken.
    pub fn leave_last(self) {
        for rank in 1..self.0.ranks() {
            while self.receive(rank) != FAREWELL {}
        }
        PARTING.store(ALL_HAVE_STOPPED, Ordering::Relaxed);
        library::finalise();
        PARTING.store(FINALISED, Ordering::Relaxed);
    }
}

/// For rank 0's main thread, after the report: waits for [`World::leave_last`], and ends the job if a rank has stalled.
pub fn wait_or_abort(limit: &Limit) {
    let reported = Instant::now();
    loop {
        let patience = match PARTING.load(Ordering::Relaxed) {
            FINALISED => return,
            ALL_HAVE_STOPPED => PATIENCE,
            _ if limit.due_stop().is_some() => PATIENCE_WHEN_LATE,
            _ => PATIENCE,
        };
        if reported.elapsed() > patience {
            output::tell(
                "note: A rank does not answer, so the job is aborted. The result and its files are whole.",
            );
            wait_until_output_is_read();
            return library::abort();
        }
        std::thread::sleep(PAUSE);
    }
}

/// An abort makes MPICH's launcher drop what it has not yet read from this process's pipes.
fn wait_until_output_is_read() {
    #[cfg(unix)]
    {
        use std::os::unix::fs::FileTypeExt;

        let has_unread = |descriptor: libc::c_int| {
            let is_pipe = std::fs::metadata(format!("/dev/fd/{descriptor}"))
                .is_ok_and(|file| file.file_type().is_fifo());
            let mut bytes: libc::c_int = 0;
            // SAFETY: FIONREAD writes one integer.
            is_pipe && unsafe { libc::ioctl(descriptor, libc::FIONREAD, &mut bytes) } == 0 && bytes > 0
        };
        let started = Instant::now();
        while [libc::STDOUT_FILENO, libc::STDERR_FILENO].into_iter().any(has_unread)
            && started.elapsed() < PATIENCE_WHEN_LATE
        {
            std::thread::sleep(PAUSE);
        }
    }
    // The launcher's proxy passes on what it has read before it reads on.
    std::thread::sleep(PAUSE);
}

/// What the ranks other than 0 do. They leave it to rank 0 to tell of a fault.
pub fn serve(source: &Source, tuning: &Tuning) -> Result<(), Failure> {
    let interrupt = interrupt_on_signal();
    // If this rank ended first, the launcher would stop rank 0 before that has told of the same fault.
    let world = World::join().inspect_err(|_| std::thread::sleep(Duration::from_secs(2)))?;
    let read = tuning.settings().and_then(|settings| Ok((source.read_silently()?, settings)));
    let job = match &read {
        Ok((input, settings)) => Ok(Job::new(&input.fingerprint(), settings)),
        Err(Failure::Input(cause) | Failure::Usage(cause)) => Err(cause),
    };
    world.0.send(0, &serde_json::to_vec(&job).expect("a job is plain data"));
    let (input, settings) = read.inspect_err(|_| _ = world.receive(0))?;
    ranks::serve(&*world.0, input.problem, &settings, interrupt)
        .map_err(|error| Failure::Input(error.to_string()))?;
    world.0.send(0, FAREWELL);
    library::finalise();
    Ok(())
}
