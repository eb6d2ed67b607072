//! The back end on the whole model: for models with no useful blocks, and for what the prices leave open.

use super::run::Run;
use super::{Phase, Stop};
use crate::backend::{Ending, Search, Task};
use crate::work::Interrupt;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Attempt {
    Usual,
    /// After an optimum that did not pass the checker, or a failure.
    Careful,
    /// The objective falls without limit, so the model is unbounded if it has any solution.
    AnySolution,
}

pub struct Handover {
    search: Option<Search>,
    attempt: Attempt,
    /// The cost of the last solution that the search knows of.
    known_cost: f64,
}

impl Handover {
    pub fn start(run: &mut Run) -> Self {
        let mut handover = Self { search: None, attempt: Attempt::Usual, known_cost: f64::INFINITY };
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
            start: run.record.incumbent.as_ref().map(|incumbent| incumbent.solution.values().to_vec()),
            node_limit: run.settings.max_iterations.map(|_| run.iterations_left()),
            gap: 0.9 * run.settings.gap,
            careful: attempt == Attempt::Careful,
            ..Task::default()
        };
        (self.attempt, self.known_cost) = (attempt, run.record.cost());
        // The search has no deadline of its own: the run's clock stands still between slices, and dropping ends it.
        self.search = Some(Search::start(run.settings.backend, model, task));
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
        let news = search.look(patient, newer.map(|incumbent| incumbent.solution.values()));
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
            (Ending::Unbounded, Attempt::Usual | Attempt::Careful) => self.begin(run, Attempt::AnySolution),
            _ if run
                .due_stop()
                .is_some_and(|stop| matches!(stop, Stop::Proved | Stop::Gap | Stop::Target)) => {}
            (Ending::Stopped, _) => run.count(run.settings.max_iterations.unwrap_or(0)),
            (_, Attempt::Usual) => self.begin(run, Attempt::Careful),
            _ => run.note(format!("{} could not finish this model.", run.settings.backend.name())),
        }
    }
}
