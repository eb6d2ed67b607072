//! The flags for long runs: saving a checkpoint now and then, and starting from one.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Failure;
use super::output::{self, Destination};
use crate::internal::{Checkpoint, Snapshot, load};
use crate::{Problem, Settings};

const HEADING: &str = "Long runs";
/// The pause between checkpoints doubles from the first of these to the second.
const PAUSES: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(5));

#[derive(clap::Args)]
pub struct Checkpoints {
    /// Save the multipliers, the level and the best solution every few seconds, and when the run ends
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint of the same model
    #[arg(long, value_name = "FILE", conflicts_with_all = ["warm_start", "first_multipliers"], help_heading = HEADING)]
    resume: Option<PathBuf>,
    /// Start from the prices in a checkpoint of a similar model
    #[arg(long, value_name = "FILE", conflicts_with = "first_multipliers", help_heading = HEADING)]
    warm_start: Option<PathBuf>,
}

fn read(path: &Path) -> Result<Checkpoint, Failure> {
    Ok(Checkpoint::read(&path.display().to_string(), &load(path)?)?)
}

impl Checkpoints {
    /// The checkpoint to start from, which only `--checkpoint` may replace.
    pub fn source(&self) -> Option<PathBuf> {
        self.resume.clone().or(self.warm_start.clone())
    }

    pub fn destination(&self, in_use: &mut Vec<PathBuf>) -> Result<Option<Destination>, Failure> {
        Destination::if_given(&self.checkpoint, in_use)?.map(Destination::for_rewriting).transpose()
    }

    pub fn need_fingerprint(&self) -> bool {
        self.checkpoint.is_some() || self.resume.is_some()
    }

    /// `file` is that of the problem.
    pub fn apply(
        &self,
        problem: Problem,
        file: &Path,
        fingerprint: &str,
        settings: &mut Settings,
    ) -> Result<Problem, Failure> {
        match (&self.resume, &self.warm_start) {
            (Some(path), _) => {
                let saved = read(path)?;
                let is_earlier = saved.fingerprint() != fingerprint
                    && file.is_file()
                    && saved.is_of_uncomposed(&load(file)?, problem.model().sense());
                let fingerprint = if is_earlier { saved.fingerprint() } else { fingerprint }.to_owned();
                saved
                    .resume(problem, &fingerprint, settings)
                    .map_err(|cause| Failure::Input(format!("{}: {cause}", path.display())))
            }
            (None, Some(path)) => Ok(read(path)?.warm_start(problem)),
            (None, None) => Ok(problem),
        }
    }
}

pub struct Saver {
    file: Destination,
    due: Instant,
    pause: Duration,
    failing: bool,
}

impl Saver {
    pub fn new(file: Destination) -> Self {
        Self { file, due: Instant::now(), pause: PAUSES.0, failing: false }
    }

    pub fn save(&self, snapshot: &Snapshot, fingerprint: &str) -> Result<(), Failure> {
        self.file.write(&Checkpoint::of(snapshot, fingerprint).write())
    }

    /// A checkpoint that cannot be written does not end the run. The last good one stays.
    pub fn save_if_due(&mut self, snapshot: &Snapshot, fingerprint: &str) {
        let started = Instant::now();
        if started < self.due {
            return;
        }
        let result = self.save(snapshot, fingerprint);
        if let (Err(Failure::Input(cause) | Failure::Usage(cause)), false) = (&result, self.failing) {
            output::tell(&format!("note: {cause}. The run goes on, and will try again."));
        }
        self.failing = result.is_err();
        self.due = Instant::now() + self.pause.max(20 * started.elapsed());
        self.pause = (2 * self.pause).min(PAUSES.1);
    }
}
