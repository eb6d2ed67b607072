//! Keeps the time limit whatever the run is doing.
//!
//! The engine looks at the clock between pieces of work, but reading a file, preparing a million blocks or waiting for
//! a stalled rank is one piece. So the run has a thread of its own, and sends snapshots. If it is still busy shortly
//! after the limit or a signal, the last snapshot is the result.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::Failure;
use crate::internal::{STACK_SIZE, Snapshot};
use crate::{Event, Interrupt, Progress, Solver, Stop};

/// How long the run may take to end by itself. mpirun allows only a second after a signal.
const GRACE: Duration = Duration::from_millis(500);
/// How often the clock and the signal are looked at while the run is silent.
const PAUSE: Duration = Duration::from_millis(20);
/// The run spends at most one part in this many on snapshots that hold no new solution.
const SNAPSHOT_SHARE: u32 = 50;

/// What the run's thread tells the supervisor. `S` is what it has read.
pub enum News<S> {
    Read(S),
    Advanced(Vec<Event>, Progress),
    Snapshot(Box<Snapshot>),
    Failed(Failure),
    /// The run has been silent for a moment.
    None,
}

/// When a run has to end.
#[derive(Clone)]
pub struct Limit {
    pub started: Instant,
    pub time: Option<Duration>,
    pub interrupt: Interrupt,
}

impl Limit {
    pub fn due_stop(&self) -> Option<Stop> {
        if self.interrupt.is_requested() {
            return Some(Stop::Interrupted);
        }
        self.time.is_some_and(|time| self.started.elapsed() >= time).then_some(Stop::TimeLimit)
    }
}

pub struct Supervisor<S> {
    news: Receiver<News<S>>,
    pub thread: JoinHandle<()>,
    limit: Limit,
    /// When the limit was first seen to have passed.
    due_since: Option<Instant>,
}

/// Why there is no more news.
pub enum Silence {
    Overran(Stop),
    Crashed,
}

impl<S: Send + 'static> Supervisor<S> {
    pub fn start(
        limit: Limit,
        work: impl FnOnce(&Sender<News<S>>) -> Result<(), Failure> + Send + 'static,
    ) -> Result<Self, Failure> {
        let (sender, news) = channel();
        let run = move || {
            if let Err(failure) = work(&sender) {
                _ = sender.send(News::Failed(failure));
            }
        };
        let thread = std::thread::Builder::new().name("slblr".to_owned()).stack_size(STACK_SIZE).spawn(run);
        let thread = thread.map_err(|error| Failure::Input(format!("cannot start a thread: {error}")))?;
        Ok(Self { news, thread, limit, due_since: None })
    }

    /// Waits a moment for the next news. With `patient` the run may go on past the limit.
    pub fn next(&mut self, patient: bool) -> Result<News<S>, Silence> {
        let stop = self.limit.due_stop();
        self.due_since = self.due_since.or(stop.map(|_| Instant::now()));
        let has_overrun = || !patient && self.due_since.is_some_and(|since| since.elapsed() >= GRACE);
        match self.news.recv_timeout(PAUSE) {
            Ok(news) => Ok(news),
            Err(RecvTimeoutError::Disconnected) => Err(Silence::Crashed),
            Err(RecvTimeoutError::Timeout) => {
                stop.filter(|_| has_overrun()).map_or(Ok(News::None), |stop| Err(Silence::Overran(stop)))
            }
        }
    }
}

/// Runs the solver to its end, or until no one listens. The last snapshot has the reason why it stopped.
pub fn drive<S>(solver: &mut Solver, started: Instant, news: &Sender<News<S>>) {
    let mut next_snapshot = Instant::now();
    let mut has_new_solution = false;
    loop {
        let now = Instant::now();
        if now >= next_snapshot || has_new_solution || solver.is_finished() {
            _ = news.send(News::Snapshot(Box::new(solver.snapshot())));
            next_snapshot = now + SNAPSHOT_SHARE * now.elapsed();
        }
        if solver.is_finished() {
            return;
        }
        solver.set_elapsed(started.elapsed());
        let events = solver.advance();
        has_new_solution = events.iter().any(|event| matches!(event, Event::Solution(_)));
        if news.send(News::Advanced(events, solver.progress())).is_err() {
            return;
        }
    }
}
