//! A long solve that can be watched, fed solutions and abandoned.

use super::micro::Sliced;
use super::{Backend, Ending, Reply, Task};
use crate::model::Model;
use crate::work::Interrupt;

/// What has happened since the last look.
#[derive(Debug)]
pub struct News {
    pub values: Option<Vec<f64>>,
    pub bound: f64,
    pub ending: Option<Ending>,
}

impl From<Reply> for News {
    fn from(reply: Reply) -> Self {
        Self { values: reply.values, bound: reply.bound, ending: Some(reply.ending) }
    }
}

enum Kind {
    Trivial(Reply),
    Micro(Box<Sliced>),
    #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
    Highs(threaded::Threaded),
}

pub struct Search {
    kind: Kind,
    cost_scale: f64,
}

impl Search {
    pub fn start(backend: Backend, model: Model, task: Task) -> Self {
        let cost_scale = super::cost_scale(&model);
        let model = if cost_scale == 1.0 { model } else { super::scaled(&model, cost_scale) };
        let kind = match (Reply::if_trivial(&model), backend) {
            (Some(reply), _) => Kind::Trivial(reply),
            #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
            (None, Backend::Highs) => Kind::Highs(threaded::Threaded::start(model, task)),
            (None, _) => Kind::Micro(Box::new(Sliced::new(&model, task))),
        };
        Self { kind, cost_scale }
    }

    /// Given if the search has a thread of its own, and requested when that ends.
    pub fn ending_signal(&self) -> Option<Interrupt> {
        match &self.kind {
            Kind::Trivial(_) | Kind::Micro(_) => None,
            #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
            Kind::Highs(solve) => Some(solve.ended.clone()),
        }
    }

    /// Lets the search work for a moment, or with `patient` false only looks if it works by itself.
    #[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(unused_variables))]
    pub fn look(&mut self, patient: bool, suggestion: Option<&[f64]>) -> News {
        let news = match &mut self.kind {
            Kind::Trivial(reply) => reply.clone().into(),
            Kind::Micro(solve) => {
                let values = solve.advance().then(|| solve.reply.values.clone()).flatten();
                News {
                    values,
                    bound: solve.reply.bound,
                    ending: solve.has_ended().then_some(solve.reply.ending),
                }
            }
            #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
            Kind::Highs(solve) => solve.look(patient, suggestion),
        };
        News { bound: news.bound / self.cost_scale, ..news }
    }
}

/// HiGHS can overrun its time limit by seconds, so it gets a thread that nobody has to wait for.
#[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
mod threaded {
    use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
    use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
    use std::time::Duration;

    use super::super::highs::{self, Mailbox};
    use super::{Ending, Interrupt, Model, News, Reply, Task};

    pub struct Threaded {
        mailbox: Arc<Mutex<Mailbox>>,
        result: Receiver<Reply>,
        pub ended: Interrupt,
    }

    impl Threaded {
        pub fn start(model: Model, task: Task) -> Self {
            let (mailbox, (sender, result)) = (Arc::<Mutex<Mailbox>>::default(), channel());
            let (shared, ended) = (Arc::clone(&mailbox), Interrupt::default());
            let signal = ended.clone();
            // If no thread can be had, the sender is dropped, which `look` reports as a failure.
            let _ = std::thread::Builder::new().stack_size(16 << 20).spawn(move || {
                let _ = sender.send(highs::solve(&model, &task, Some(&shared)));
                signal.request();
            });
            Self { mailbox, result, ended }
        }

        fn mailbox(&self) -> MutexGuard<'_, Mailbox> {
            self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
        }

        pub fn look(&self, patient: bool, suggestion: Option<&[f64]>) -> News {
            if let Some(values) = suggestion {
                self.mailbox().suggestion = Some(values.to_vec());
            }
            match self.result.recv_timeout(Duration::from_millis(if patient { 10 } else { 0 })) {
                Ok(reply) => reply.into(),
                Err(RecvTimeoutError::Disconnected) => Reply::without_values(Ending::Failed).into(),
                Err(RecvTimeoutError::Timeout) => {
                    let mut mailbox = self.mailbox();
                    News {
                        values: mailbox.found.take(),
                        bound: mailbox.bound.unwrap_or(f64::NEG_INFINITY),
                        ending: None,
                    }
                }
            }
        }
    }

    impl Drop for Threaded {
        fn drop(&mut self) {
            self.mailbox().cancelled = true;
            // Mostly it ends at once, which spares the process from exiting under it.
            let _ = self.result.recv_timeout(Duration::from_millis(300));
        }
    }
}
