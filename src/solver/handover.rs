//! The back end on the whole model: for models with no useful blocks, and for what the prices leave open.

use std::sync::Arc;

use crate::backend::{Doubt, Ending, GRACE, Grant, Search, Task, Usage, options};
use crate::engine::{Family, Phase, Run, Stop};
use crate::model::Model;
use crate::work::{Deadline, Interrupt};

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

/// A family's MILP, whose first columns are the run's.
struct FamilyMilp {
    family: Arc<dyn Family>,
    model: Model,
}

pub struct Handover {
    search: Option<Search>,
    /// Given if the back end works on a family's MILP.
    milp: Option<FamilyMilp>,
    /// Whether its model is sure to hold an optimal solution. If not, it gives solutions and proves nothing.
    complete: bool,
    attempt: Attempt,
    /// The cost of the last solution that the search knows of.
    known_cost: f64,
    has_warned: bool,
    fixed: Option<Fixed>,
    /// Takes its place once the search under way has stopped.
    next_fixed: Option<Fixed>,
    grant: Grant,
    /// The best that it has proved.
    pub bound: f64,
}

/// Bounds that hold the incumbent, and every solution that costs at most `cutoff`.
pub struct Fixed {
    pub bounds: Vec<(f64, f64)>,
    pub cutoff: f64,
}

/// The run's deadline, which also passes if the back end ends on a thread of its own.
pub fn until_ended(run: &Run, handover: Option<&Handover>) -> Deadline {
    run.deadline.clone().or(handover.and_then(Handover::ending_signal))
}

impl Handover {
    /// It has one thread until it is granted others.
    pub fn start(run: &mut Run, family: Option<Arc<dyn Family>>, fixed: Option<Fixed>) -> Self {
        let milp = family.as_ref().and_then(|family| family.milp().ok());
        let mut handover = Self {
            search: None,
            complete: milp.as_ref().is_none_or(|milp| milp.complete),
            milp: family
                .clone()
                .zip(milp)
                .map(|(family, milp)| FamilyMilp { family, model: milp.problem.model }),
            attempt: Attempt::Usual,
            known_cost: f64::INFINITY,
            has_warned: false,
            fixed,
            next_fixed: None,
            grant: Grant::OneThread,
            bound: f64::NEG_INFINITY,
        };
        if family.is_none() || handover.milp.is_some() {
            handover.begin(run, Attempt::Usual);
        }
        handover
    }

    /// The incumbent as values for the back end's model, if it costs less than `cost`.
    fn incumbent(&self, run: &Run, cost: f64) -> Option<Vec<f64>> {
        let values = &run.best.incumbent.as_ref().filter(|incumbent| incumbent.cost < cost)?.values;
        self.milp.as_ref().map_or(Some(values.to_vec()), |milp| milp.family.complete(&milp.model, values))
    }

    fn begin(&mut self, run: &mut Run, attempt: Attempt) {
        self.fixed = self.next_fixed.take().or(self.fixed.take());
        let mut model = self.milp.as_ref().map_or(&*run.model, |milp| &milp.model).minimised();
        if let Some(fixed) = &self.fixed {
            for column in (0..model.column_count()).filter(|&column| model.integer[column]) {
                (model.lower[column], model.upper[column]) = fixed.bounds[column];
            }
        }
        if attempt == Attempt::AnySolution {
            model.cost.fill(0.0);
        }
        run.waiting = run.is_repeatable();
        let target = run.settings.target.filter(|_| run.waiting && attempt != Attempt::AnySolution);
        let task = Task {
            good_enough: target.map(|target| (run.model.sense.sign() * target).next_up()),
            start: self.incumbent(run, f64::INFINITY),
            node_limit: run.settings.max_iterations.map(|_| run.iterations_left()),
            gap: 0.9 * run.settings.gap,
            careful: matches!(attempt, Attempt::Careful | Attempt::Verified),
            distrust: attempt == Attempt::Verified,
            // With several workers HiGHS does not promise to repeat itself.
            further_threads: if run.is_repeatable() { 0 } else { run.settings.threads - 1 },
            // A second attempt follows a failure, of which they may be the cause.
            options: if attempt == Attempt::Usual { run.settings.highs_options.clone() } else { Vec::new() },
            ..Task::default()
        };
        self.attempt = attempt;
        self.known_cost = run.best.cost();
        // The run ends the search. This later limit only keeps HiGHS from going on for long where it does not listen.
        let time_left = run.deadline.remaining().map(|left| left.saturating_add(GRACE));
        let backend = run.settings.backend;
        let search = Search::start(backend, model, task, time_left, &run.interrupt);
        search.grant(self.grant);
        if let Some(doubt) = search.doubt
            && self.milp.is_none()
            && !self.has_warned
        {
            self.has_warned = true;
            let cause = doubt.describe(&run.original);
            let name = backend.name();
            run.note(format!(
                "{cause}. That is beyond what {name} can be trusted with, so only bounds that could be verified are \
                 reported. Other units or a smaller big M would help."
            ));
        }
        self.search = Some(search);
    }

    fn give_up(run: &mut Run) {
        let cause = Doubt::likeliest(&run.original)
            .map(|doubt| format!(" {}.", doubt.describe(&run.original)))
            .unwrap_or_default();
        let name = run.settings.backend.name();
        run.note(format!("{name} could not finish this model with a result that could be verified.{cause}"));
    }

    pub fn has_ended(&self) -> bool {
        self.search.is_none()
    }

    /// Given if the search has a thread of its own, and requested when that ends.
    pub fn ending_signal(&self) -> Option<Interrupt> {
        self.search.as_ref().and_then(Search::ending_signal)
    }

    pub fn grant(&mut self, grant: Grant) {
        self.grant = grant;
        self.search.iter().for_each(|search| search.grant(grant));
    }

    /// Given if the search has threads of its own.
    pub fn usage(&self) -> Option<Usage> {
        self.search.as_ref().and_then(Search::usage)
    }

    /// Starts anew within these bounds. A search that has a thread first has to notice that it is to stop.
    pub fn restart(&mut self, run: &mut Run, fixed: Fixed) {
        self.next_fixed = Some(fixed);
        match &self.search {
            Some(search) if search.usage().is_some() => search.cancel(),
            Some(_) => self.begin(run, self.attempt),
            None => {}
        }
    }

    /// Takes the search's news. With `patient`, waits a moment for some.
    pub fn advance(&mut self, run: &mut Run, patient: bool) {
        let newer = self.incumbent(run, self.known_cost);
        let Some(search) = &mut self.search else { return };
        let news = search.look(patient, newer.as_deref());
        if let Some(values) = news.values {
            self.offer(run, values);
        }
        self.known_cost = run.best.cost();
        if self.complete && self.attempt != Attempt::AnySolution {
            let cutoff = self.fixed.as_ref().map_or(f64::INFINITY, |fixed| fixed.cutoff);
            let bound = run.best.less_tolerance(news.bound).min(cutoff);
            self.bound = self.bound.max(bound);
            run.best.raise(bound, Phase::Backend);
        }
        if patient {
            run.sample_by_time(Phase::Backend);
        }
        if let Some(ending) = news.ending {
            if ending == Ending::Optimal && self.milp.is_none() && self.attempt != Attempt::AnySolution {
                run.lp_duals = news.duals;
            }
            self.search = None;
            run.waiting = false;
            self.conclude(run, ending);
        }
    }

    /// Hands the run a solution of the back end's model.
    fn offer(&self, run: &mut Run, values: Vec<f64>) {
        // The run cannot polish a solution of a family's MILP, since its model lacks the rows.
        let polished = self
            .milp
            .as_ref()
            .filter(|milp| run.model.integer.contains(&false) && !milp.model.is_clean(&values))
            .and_then(|milp| run.settings.backend.polish(&milp.model.minimised(), &values, &run.deadline));
        run.offer_or_polish(&polished.unwrap_or(values)[..run.model.column_count()], Phase::Backend);
    }

    /// Takes what the search's ending proves, or begins another attempt.
    fn conclude(&mut self, run: &mut Run, ending: Ending) {
        let has_solution = run.best.incumbent.is_some();
        let has_limit = run.settings.highs_options.iter().any(|(name, _)| options::is_limit(name));
        match (ending, self.attempt) {
            (Ending::Unbounded, _) | (_, Attempt::AnySolution) if has_solution => {
                run.best.unbounded = run.model.conditions.is_empty();
            }
            (Ending::Infeasible, _) if !has_solution && self.complete => {
                run.best.raise(f64::INFINITY, Phase::Backend)
            }
            (Ending::Unbounded, Attempt::Usual | Attempt::Careful | Attempt::Verified) => {
                self.begin(run, Attempt::AnySolution)
            }
            _ if run
                .due_stop()
                .is_some_and(|stop| matches!(stop, Stop::Proved | Stop::Gap | Stop::Target)) => {}
            (Ending::Stopped, Attempt::Usual) if has_limit && self.next_fixed.is_none() => {
                if run.due_stop().is_none() {
                    run.note("HiGHS has reached a limit that its options set.".to_owned());
                }
            }
            // The search's clock goes on between slices, while the run's stands still.
            (Ending::Stopped, attempt) if !run.is_repeatable() => {
                if run.due_stop().is_none() {
                    self.begin(run, attempt);
                }
            }
            (Ending::Stopped, _) => run.count(run.settings.max_iterations.unwrap_or(0)),
            _ if self.milp.is_some() => {}
            (_, Attempt::Usual) => self.begin(run, Attempt::Careful),
            (_, Attempt::Careful) => self.begin(run, Attempt::Verified),
            _ => Self::give_up(run),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::relaxation::Decomposed;
    use crate::engine::subproblem::Policy;
    use crate::engine::{Milp, Problem, Settings};
    use crate::model::Rules;
    use crate::work::Team;

    /// A job that gains by starting late. Its MILP ends at a horizon before the last start.
    #[derive(Debug)]
    struct LateJob;

    fn starting_by(latest: f64) -> Model {
        let mut model = Model::default();
        model.add_integer("start", -1.0, 0.0..=latest);
        model
    }

    impl Rules for LateJob {
        fn check(&self, _: &[f64]) -> Result<f64, String> {
            Ok(0.0)
        }

        fn cost_units(&self) -> Vec<f64> {
            Vec::new()
        }

        fn auxiliary_prefixes(&self) -> &'static [&'static str] {
            &[]
        }

        fn auxiliaries(&self, _: &[f64]) -> Vec<(String, f64)> {
            Vec::new()
        }
    }

    impl Family for LateJob {
        fn decisions(&self) -> Model {
            starting_by(9.0)
        }

        fn relax(self: Arc<Self>, _: Policy, _: &Team) -> Decomposed {
            unreachable!("the back end needs no blocks")
        }

        fn price_names(&self) -> Vec<String> {
            Vec::new()
        }

        fn milp(&self) -> Result<Milp, String> {
            Ok(Milp { problem: Problem::new(starting_by(5.0)), complete: false })
        }

        fn binaries(&self) -> Option<usize> {
            None
        }
    }

    #[test]
    fn a_milp_that_ends_at_a_horizon_gives_a_solution_and_no_bound() {
        let family: Arc<dyn Family> = Arc::new(LateJob);
        let settings = Settings { time_limit: None, max_iterations: Some(5), ..Settings::default() };
        let mut run = Run::new(Problem::of_family(family.clone()).model, settings, Interrupt::default());
        let mut handover = Handover::start(&mut run, Some(family), None);
        while !handover.has_ended() {
            handover.advance(&mut run, true);
        }
        assert_eq!((run.best.cost(), run.best.bound, run.best.bound_by), (-5.0, f64::NEG_INFINITY, None));
    }
}
