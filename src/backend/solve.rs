//! One solve from start to end: bring the numbers within the back end's limits, call it, verify its claims, and
//! branch on verified LPs where its word is not enough.

use std::borrow::Cow;

use super::branching::Branching;
use super::limits::{Conditioned, Doubt};
use super::micro::{self, Sliced};
use super::{Backend, Ending, Mailbox, Reply, Task};
use crate::model::Model;
use crate::model::numeric::dot;

/// How far a bound of a running back end is believed.
#[derive(Clone, Copy, Debug)]
pub struct Caution {
    cost_factor: f64,
    /// What its tolerances may hide, in its own units.
    error: f64,
    /// A proved bound for the solutions that it may overlook.
    overlooked: f64,
}

impl Default for Caution {
    fn default() -> Self {
        Self { cost_factor: 1.0, error: 0.0, overlooked: f64::INFINITY }
    }
}

impl Caution {
    pub fn proved(self, raw_bound: f64) -> f64 {
        ((raw_bound - self.error) / self.cost_factor).min(self.overlooked)
    }
}

enum State {
    Fresh,
    Micro(Box<Sliced>),
    Branching(Box<Branching>),
    Ended,
}

pub struct Solve<'a> {
    backend: Backend,
    given: Cow<'a, Model>,
    task: Task,
    conditioned: Conditioned,
    pub doubt: Option<Doubt>,
    caution: Caution,
    state: State,
    /// What stands so far.
    pub reply: Reply,
}

impl<'a> Solve<'a> {
    pub fn new(backend: Backend, given: Cow<'a, Model>, task: Task) -> Self {
        let (trivial, conditioned) = (Reply::if_trivial(&given), Conditioned::new(backend, &given));
        Self {
            doubt: if task.solutions_only { None } else { Doubt::of(&conditioned.model) },
            caution: Caution { cost_factor: conditioned.cost_factor, ..Caution::default() },
            state: if trivial.is_some() { State::Ended } else { State::Fresh },
            reply: trivial.unwrap_or(Reply::without_values(Ending::Stopped)),
            backend,
            given,
            task,
            conditioned,
        }
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Ended)
    }

    fn is_doubtful(&self) -> bool {
        self.task.distrust || self.doubt.is_some()
    }

    /// The task in the units of the conditioned model.
    fn inner_task(&self) -> Task {
        let good_enough = self.task.good_enough.map(|cost| cost * self.conditioned.cost_factor);
        let careful = self.task.careful || (self.is_doubtful() && !self.task.has_integers(&self.given));
        let cutoff = self
            .task
            .cutoff
            .filter(|_| self.task.solutions_only)
            .map(|cost| cost * self.conditioned.cost_factor);
        Task { good_enough, cutoff, careful, ..self.task.clone() }
    }

    /// Works for a moment, or to HiGHS's end. Returns whether the reply has new values.
    pub fn advance(&mut self, mailbox: Option<&Mailbox>) -> bool {
        match &mut self.state {
            State::Ended => false,
            State::Fresh => self.open(mailbox),
            State::Micro(call) => {
                let (improved, reply) = (call.advance(), call.reply.clone());
                if call.has_ended() {
                    return self.conclude(reply);
                }
                (self.reply.values, self.reply.bound) = (reply.values, self.caution.proved(reply.bound));
                improved
            }
            State::Branching(tree) => {
                let suggestion = mailbox.and_then(|mailbox| mailbox.open().suggestion.take());
                suggestion.iter().for_each(|values| _ = tree.offer(&self.given, values));
                let improved = tree.advance(&self.given, &self.task);
                self.reply.bound = self.reply.bound.max(tree.bound());
                if improved {
                    self.reply.values = tree.best().map(<[f64]>::to_vec);
                }
                if let Some(ending) = tree.ending(&self.task) {
                    self.reply.values = tree.best().map(<[f64]>::to_vec).or(self.reply.values.take());
                    (self.reply.ending, self.state) = (ending, State::Ended);
                }
                improved
            }
        }
    }

    /// A proved bound for the solutions that the back end may overlook: all if it is in doubt, and for microlp
    /// those with an integer beyond its range.
    fn overlooked(&self) -> Reply {
        let (backend, model) = (self.backend, &self.conditioned.model);
        match backend {
            _ if self.task.solutions_only || !self.task.has_integers(model) => {
                Reply::without_values(Ending::Infeasible)
            }
            _ if self.is_doubtful() => backend.solve_lp(model, &self.task, true),
            Backend::Microlp => micro::beyond_range(model, |part| backend.solve_lp(part, &self.task, false)),
            Backend::Highs => Reply::without_values(Ending::Infeasible),
        }
    }

    fn open(&mut self, mailbox: Option<&Mailbox>) -> bool {
        self.state = State::Ended;
        if self.task.deadline.has_passed() {
            return false;
        }
        let (overlooked, task, model) = (self.overlooked(), self.inner_task(), &self.conditioned.model);
        let covers_all = self.is_doubtful() && task.has_integers(model);
        match overlooked.ending {
            Ending::Infeasible if !covers_all => {}
            ending @ (Ending::Infeasible | Ending::Unbounded) => {
                self.reply.ending = ending;
                return false;
            }
            _ => self.caution.overlooked = overlooked.bound / self.caution.cost_factor,
        }
        if covers_all {
            self.reply.bound = self.caution.overlooked;
        }
        self.caution.error =
            if covers_all { f64::INFINITY } else { self.backend.running_error(model, &task) };
        if let Some(mailbox) = mailbox {
            let mut letters = mailbox.open();
            (letters.caution, letters.bound) = (self.caution, Some(self.reply.bound));
        }
        // On such numbers HiGHS can dive for ever, whatever its node limit, which a block cannot afford.
        if covers_all && (task.distrust || task.light) {
            self.branch();
        } else if self.backend == Backend::Microlp {
            self.state = State::Micro(Box::new(Sliced::new(model, task)));
        } else {
            return self.conclude(self.backend.call(model, &task, mailbox));
        }
        false
    }

    /// Takes the back end's last word.
    fn conclude(&mut self, raw: Reply) -> bool {
        let (task, Conditioned { model, cost_factor, row_factors }) = (self.inner_task(), &self.conditioned);
        let stopped = raw.ending == Ending::Stopped;
        let mut reply = if task.solutions_only {
            raw
        } else {
            self.backend.verify(model, &task, raw, self.is_doubtful())
        };
        for (dual, factor) in reply.duals.iter_mut().flatten().zip(row_factors) {
            *dual *= factor / cost_factor;
        }
        let covered =
            if reply.ending == Ending::Infeasible { f64::INFINITY } else { reply.bound / cost_factor };
        let (overlooked, has_values) = (self.caution.overlooked, reply.values.is_some());
        let cost = reply.values.as_ref().map(|values| self.given.constant + dot(&self.given.cost, values));
        let all_covered = match reply.ending {
            Ending::Optimal if !self.is_doubtful() => {
                cost.is_some_and(|cost| overlooked >= covered.min(cost - task.gap * cost.abs()))
            }
            _ => overlooked == f64::INFINITY,
        };
        let goes_on = task.has_integers(model) && !all_covered && reply.ending != Ending::Unbounded;
        if reply.ending != Ending::Infeasible || goes_on {
            reply.bound =
                if self.is_doubtful() { covered.max(self.reply.bound) } else { covered.min(overlooked) };
        }
        (self.reply, self.state) = (reply, State::Ended);
        if goes_on && stopped {
            self.reply.ending = Ending::Stopped;
        } else if goes_on {
            self.branch();
        }
        has_values
    }

    fn branch(&mut self) {
        let mut tree = Branching::new(self.backend, self.is_doubtful(), self.reply.bound);
        for values in self.task.start.iter().chain(&self.reply.values) {
            tree.try_values(&self.given, values, &self.task.deadline);
        }
        (self.reply.ending, self.state) = (Ending::Stopped, State::Branching(Box::new(tree)));
    }
}
