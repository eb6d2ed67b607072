//! The back end on the whole model: for models with no useful blocks, and for what the prices leave open.

use std::time::Duration;

use super::run::Run;
use super::{Phase, Stop};
use crate::backend::{Doubt, Ending, Search, Task};
use crate::work::Interrupt;

const OVERTIME: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Attempt {
    Usual,
    /// After an optimum that did not pass the checker, or a failure.
    Careful,
    /// After a second one: only what certificates prove is believed.
    Verified,
    /// The objective falls without limit, so the model is unbounded if it has any solution.
    AnySolution,
}

pub struct Handover {
    search: Option<Search>,
    attempt: Attempt,
    /// The cost of the last solution that the search knows of.
    known_cost: f64,
    has_warned: bool,
}

impl Handover {
    pub fn start(run: &mut Run) -> Self {
        let mut handover =
            Self { search: None, attempt: Attempt::Usual, known_cost: f64::INFINITY, has_warned: false };
        handover.begin(run, Attempt::Usual);
        handover
    }

    fn begin(&mut self, run: &mut Run, attempt: Attempt) {
        let mut model = run.model.minimised();
        if attempt == Attempt::AnySolution {
            model.cost.fill(0.0);
        }
        run.waiting = run.settings.max_iterations.is_some();
        let target = run.settings.target.filter(|_| run.waiting && attempt != Attempt::AnySolution);
        let task = Task {
            good_enough: target.map(|target| (run.model.sense.sign() * target).next_up()),
            start: run.record.incumbent.as_ref().map(|incumbent| incumbent.values.clone()),
            node_limit: run.settings.max_iterations.map(|_| run.iterations_left()),
            gap: 0.9 * run.settings.gap,
            careful: matches!(attempt, Attempt::Careful | Attempt::Verified),
            distrust: attempt == Attempt::Verified,
            ..Task::default()
        };
        (self.attempt, self.known_cost) = (attempt, run.record.cost());
        // The run ends the search. This later limit only keeps HiGHS from going on for long where it does not listen.
        let time_left = run.deadline.remaining().map(|left| left.saturating_add(OVERTIME));
        let backend = run.settings.backend;
        let search = Search::start(backend, model, task, time_left, &run.interrupt);
        if let Some(doubt) = search.doubt.filter(|_| !std::mem::replace(&mut self.has_warned, true)) {
            let (cause, name) = (doubt.describe(run.original()), backend.name());
            run.note(format!(
                "{cause}. That is beyond what {name} can be trusted with, so only bounds that could be verified are \
                 reported. Other units or a smaller big M would help."
            ));
        }
        self.search = Some(search);
    }

    fn give_up(run: &mut Run) {
        let cause =
            Doubt::likeliest(run.original()).map(|doubt| format!(" {}.", doubt.describe(run.original())));
        let (name, cause) = (run.settings.backend.name(), cause.unwrap_or_default());
        run.note(format!("{name} could not finish this model with a result that could be verified.{cause}"));
    }

    pub fn has_ended(&self) -> bool {
        self.search.is_none()
    }

    /// Given if the search has a thread of its own, and requested when that ends.
    pub fn ending_signal(&self) -> Option<Interrupt> {
        self.search.as_ref().and_then(Search::ending_signal)
    }

    /// Takes the search's news. With `patient`, waits a moment for some.
    pub fn advance(&mut self, run: &mut Run, patient: bool) {
        let Some(search) = &mut self.search else { return };
        let newer = run.record.incumbent.as_ref().filter(|incumbent| incumbent.cost < self.known_cost);
        let news = search.look(patient, newer.map(|incumbent| &incumbent.values[..]));
        if let Some(values) = news.values {
            run.offer_or_polish(&values, Phase::Backend);
        }
        self.known_cost = run.record.cost();
        if self.attempt != Attempt::AnySolution {
            run.record.raise_warily(news.bound, Phase::Backend);
        }
        if patient {
            run.sample_by_time(Phase::Backend);
        }
        let Some(ending) = news.ending else { return };
        (self.search, run.waiting) = (None, false);
        let has_solution = run.record.incumbent.is_some();
        match (ending, self.attempt) {
            (Ending::Unbounded, _) | (_, Attempt::AnySolution) if has_solution => run.record.unbounded = true,
            (Ending::Infeasible, _) if !has_solution => run.record.raise(f64::INFINITY, Phase::Backend),
            (Ending::Unbounded, Attempt::Usual | Attempt::Careful | Attempt::Verified) => {
                self.begin(run, Attempt::AnySolution)
            }
            _ if run
                .due_stop()
                .is_some_and(|stop| matches!(stop, Stop::Proved | Stop::Gap | Stop::Target)) => {}
            // The search's clock goes on between slices, while the run's stands still.
            (Ending::Stopped, attempt) if run.settings.max_iterations.is_none() => {
                if run.due_stop().is_none() {
                    self.begin(run, attempt);
                }
            }
            (Ending::Stopped, _) => run.count(run.settings.max_iterations.unwrap_or(0)),
            (_, Attempt::Usual) => self.begin(run, Attempt::Careful),
            (_, Attempt::Careful) => self.begin(run, Attempt::Verified),
            _ => Self::give_up(run),
        }
    }
}
