//! What the caller lends the engine: time, threads and vector instructions.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fearless_simd::Level;
use web_time::Instant;

/// Ends a run from another thread or a signal handler. The run keeps what it has found.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Asks the run to end as soon as it can.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`request`](Self::request) has been called.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The moment at which work has to stop. The default never comes.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    at: Option<Instant>,
    interrupt: Interrupt,
    also: Option<Interrupt>,
    is_indivisible: bool,
}

impl Deadline {
    pub fn new(left: Option<Duration>, interrupt: Interrupt) -> Self {
        Self { at: left.and_then(|left| Instant::now().checked_add(left)), interrupt, ..Self::default() }
    }

    /// Each share of it is the whole, so that a run which ends in time has not depended on the clock.
    #[must_use]
    pub fn indivisible(self) -> Self {
        Self { is_indivisible: true, ..self }
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.at.map(|at| at.saturating_duration_since(Instant::now()))
    }

    pub fn has_passed(&self) -> bool {
        self.interrupt.is_requested()
            || self.also.as_ref().is_some_and(Interrupt::is_requested)
            || self.at.is_some_and(|at| Instant::now() >= at)
    }

    /// An earlier deadline, after `share` of the time that is left.
    pub fn share(&self, share: f64) -> Self {
        self.share_within(share, f64::INFINITY)
    }

    /// As [`share`](Self::share), if at most `horizon` seconds were left.
    pub fn share_within(&self, share: f64, horizon: f64) -> Self {
        if self.is_indivisible {
            return self.clone();
        }
        let left = self.remaining().map_or(horizon, |left| left.as_secs_f64().min(horizon));
        Self::new(Duration::try_from_secs_f64(share * left).ok(), self.interrupt.clone())
            .or(self.also.clone())
    }

    /// A deadline that also passes when `also` is requested.
    #[must_use]
    pub fn or(self, also: Option<Interrupt>) -> Self {
        Self { also, ..self }
    }
}

/// The stack of each thread that may call HiGHS, whose clique and symmetry searches recurse deeply.
#[cfg(not(target_arch = "wasm32"))]
pub const STACK_SIZE: usize = 64 << 20;

/// The threads of one run. In the browser, and with one thread, work runs where it is called.
#[derive(Clone, Debug, Default)]
pub struct Team {
    #[cfg(not(target_arch = "wasm32"))]
    pool: Option<Arc<rayon::ThreadPool>>,
}

#[cfg(not(target_arch = "wasm32"))]
impl Team {
    pub fn new(threads: usize) -> Self {
        let build =
            || rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build().ok();
        Self { pool: (threads > 1).then(build).flatten().map(Arc::new) }
    }

    pub fn size(&self) -> usize {
        self.pool.as_ref().map_or(1, |pool| pool.current_num_threads())
    }

    /// Applies `task` to every item. Results keep the items' order, so runs repeat exactly.
    pub fn map<T: Send, R: Send>(&self, items: &mut [T], task: impl Fn(&mut T) -> R + Sync) -> Vec<R> {
        use rayon::prelude::*;
        match &self.pool {
            Some(pool) if items.len() > 1 => {
                pool.install(|| items.par_iter_mut().with_max_len(1).map(&task).collect())
            }
            _ => items.iter_mut().map(task).collect(),
        }
    }

    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match &self.pool {
            Some(pool) => pool.join(a, b),
            None => (a(), b()),
        }
    }
}

#[cfg(target_arch = "wasm32")]
impl Team {
    pub fn new(_threads: usize) -> Self {
        Self {}
    }

    pub fn size(&self) -> usize {
        1
    }

    pub fn map<T: Send, R: Send>(&self, items: &mut [T], task: impl Fn(&mut T) -> R + Sync) -> Vec<R> {
        items.iter_mut().map(task).collect()
    }

    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        (a(), b())
    }
}

#[cfg(not(target_arch = "wasm32"))]
static SIMD_ALLOWED: AtomicBool = AtomicBool::new(true);

/// Switches vector instructions on or off for the whole process, to measure what they bring.
#[cfg(not(target_arch = "wasm32"))]
pub fn allow_simd(allowed: bool) {
    SIMD_ALLOWED.store(allowed, Ordering::Relaxed);
}

/// The vector instructions to use.
pub fn simd() -> Level {
    #[cfg(not(target_arch = "wasm32"))]
    if !SIMD_ALLOWED.load(Ordering::Relaxed) {
        return Level::fallback();
    }
    Level::new()
}

/// The generator behind every random choice. Its stream is the same on every platform.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;
