//! A long solve that can be watched, fed solutions and abandoned.

use std::borrow::Cow;
use std::time::Duration;

use super::solve::Solve;
use super::{Backend, Doubt, Ending, Grant, Mailbox, Reply, Task};
use crate::model::Model;
use crate::work::Interrupt;

/// What has happened since the last look.
#[derive(Debug)]
pub struct News {
    pub values: Option<Vec<f64>>,
    pub bound: f64,
    pub ending: Option<Ending>,
    /// Of an LP that has ended.
    pub duals: Option<Vec<f64>>,
}

impl From<Reply> for News {
    fn from(reply: Reply) -> Self {
        Self { values: reply.values, bound: reply.bound, ending: Some(reply.ending), duals: reply.duals }
    }
}

/// The threads that a search is using beside the caller's, and those that it could use.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub now: Grant,
    pub at_most: Grant,
}

enum Kind {
    Sliced(Box<Solve<'static>>, Mailbox),
    #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
    Threaded(threaded::Threaded),
}

pub struct Search {
    kind: Kind,
    /// What keeps the back end's own bounds from being believed.
    pub doubt: Option<Doubt>,
}

/// Does a piece of the solve, and posts what that gave.
fn work(solve: &mut Solve<'_>, mailbox: &Mailbox) {
    let improved = solve.advance(Some(mailbox));
    let mut letters = mailbox.open();
    (letters.raw_bound, letters.bound) = (None, Some(solve.reply.bound));
    if improved {
        letters.found.clone_from(&solve.reply.values);
    }
}

fn collect(mailbox: &Mailbox) -> News {
    let mut letters = mailbox.open();
    let bounds = letters.raw_bound.map(|raw| letters.caution.proved(raw)).into_iter().chain(letters.bound);
    News {
        bound: bounds.fold(f64::NEG_INFINITY, f64::max),
        values: letters.found.take(),
        ending: None,
        duals: None,
    }
}

impl Search {
    /// A search on a thread of its own stops after `time_limit`. One that has none works only when it is looked at.
    #[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(unused_variables))]
    pub fn start(
        backend: Backend,
        model: Model,
        task: Task,
        time_limit: Option<Duration>,
        interrupt: &Interrupt,
    ) -> Self {
        #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
        if backend == Backend::Highs {
            let (search, doubt) = threaded::Threaded::start(model, task, time_limit, interrupt.clone());
            return Self { kind: Kind::Threaded(search), doubt };
        }
        let solve = Box::new(Solve::new(backend, Cow::Owned(model), task));
        Self { doubt: solve.doubt, kind: Kind::Sliced(solve, Mailbox::default()) }
    }

    /// Given if the search has a thread of its own, and requested when that ends.
    pub fn ending_signal(&self) -> Option<Interrupt> {
        match &self.kind {
            Kind::Sliced(..) => None,
            #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
            Kind::Threaded(search) => Some(search.ended.clone()),
        }
    }

    /// Asks a search that has a thread to stop, and does not wait for that.
    pub fn cancel(&self) {
        #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
        if let Kind::Threaded(search) = &self.kind {
            search.cancel.request();
        }
    }

    /// Says which threads a search that has its own may use. It starts with one.
    #[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(unused_variables))]
    pub fn grant(&self, grant: Grant) {
        #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
        if let Kind::Threaded(search) = &self.kind {
            search.mailbox.open().granted = grant;
        }
    }

    /// Given if the search has threads of its own.
    pub fn usage(&self) -> Option<Usage> {
        match &self.kind {
            Kind::Sliced(..) => None,
            #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
            Kind::Threaded(search) => {
                let letters = search.mailbox.open();
                let at_most = if letters.is_branching { Grant::AllThreads } else { Grant::OneThread };
                Some(Usage { now: letters.granted.max(letters.heard).min(at_most), at_most })
            }
        }
    }

    /// Lets the search work for a moment, or with `patient` false only looks if it works by itself.
    #[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(unused_variables))]
    pub fn look(&mut self, patient: bool, suggestion: Option<&[f64]>) -> News {
        let post = |mailbox: &Mailbox| {
            suggestion.iter().for_each(|values| mailbox.open().suggestion = Some(values.to_vec()))
        };
        match &mut self.kind {
            Kind::Sliced(solve, mailbox) => {
                post(mailbox);
                work(solve, mailbox);
                if solve.has_ended() { solve.reply.clone().into() } else { collect(mailbox) }
            }
            #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
            Kind::Threaded(search) => {
                post(&search.mailbox);
                search.look(patient)
            }
        }
    }
}

/// HiGHS cannot pause, so it gets a thread.
#[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
mod threaded {
    use std::sync::Arc;
    use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
    use std::thread::JoinHandle;

    use super::*;
    use crate::backend::GRACE;
    use crate::work::{Deadline, STACK_SIZE};

    pub struct Threaded {
        pub mailbox: Arc<Mailbox>,
        pub ended: Interrupt,
        result: Receiver<Reply>,
        thread: Option<JoinHandle<()>>,
        pub cancel: Interrupt,
        /// The run's own.
        interrupt: Interrupt,
    }

    impl Threaded {
        pub fn start(
            model: Model,
            task: Task,
            limit: Option<Duration>,
            interrupt: Interrupt,
        ) -> (Self, Option<Doubt>) {
            let (mailbox, (sender, result)) = (Arc::<Mailbox>::default(), channel());
            let (cancel, ended) = (Interrupt::default(), Interrupt::default());
            let deadline = Deadline::new(limit, cancel.clone());
            let task = Task { deadline: deadline.clone(), ..task };
            let mut solve = Solve::new(Backend::Highs, Cow::Owned(model), task);
            let (shared, signal, doubt) = (Arc::clone(&mailbox), ended.clone(), solve.doubt);
            // If no thread can be had, the sender is dropped, which `look` reports as a failure.
            let thread = std::thread::Builder::new()
                .name("slblr-highs".to_owned())
                .stack_size(STACK_SIZE)
                .spawn(move || {
                    while !solve.has_ended() {
                        shared.wait_for_threads(&deadline);
                        work(&mut solve, &shared);
                    }
                    let _ = sender.send(solve.reply);
                    signal.request();
                });
            (Self { mailbox, ended, result, thread: thread.ok(), cancel, interrupt }, doubt)
        }

        pub fn look(&self, patient: bool) -> News {
            match self.result.recv_timeout(Duration::from_millis(if patient { 10 } else { 0 })) {
                Ok(reply) => reply.into(),
                Err(RecvTimeoutError::Disconnected) => Reply::without_values(Ending::Failed).into(),
                Err(RecvTimeoutError::Timeout) => collect(&self.mailbox),
            }
        }
    }

    impl Drop for Threaded {
        /// An interrupted run waits only briefly, since HiGHS does not listen in presolve or within an LP of its tree.
        fn drop(&mut self) {
            self.cancel.request();
            while matches!(self.result.recv_timeout(GRACE), Err(RecvTimeoutError::Timeout)) {
                if self.interrupt.is_requested() {
                    return;
                }
            }
            self.thread.take().into_iter().for_each(|thread| _ = thread.join());
        }
    }
}
