//! The model's LP relaxation. At its duals the Lagrangian bound is at least the LP's, so no ascent need end below that.

use super::race::SECONDS_PER_ENTRY;
use super::stage::OPENING_SHARE;
use crate::backend::{Backend, Ending, LpEnding, Search, Task, WarmLp};
use crate::engine::relaxation::Decomposed;
use crate::engine::subproblem::GROWTH;
use crate::engine::{LpRelaxation, Phase, Run};
use crate::model::Layout;
use crate::work::{Deadline, Interrupt};

enum Means {
    /// It has not been started.
    Waiting,
    /// HiGHS on a thread of its own.
    Beside(Search),
    /// HiGHS in place of the search, with more time at each attempt.
    Attempts,
    /// The engine's own simplex method, which goes on where it stopped. microlp gives no duals.
    Slices(Option<Box<WarmLp>>),
    Ended,
}

pub struct RootLp {
    means: Means,
    coupling_rows: Vec<usize>,
    /// In seconds: when it may next take the search's time, and when it is given up.
    next_turn: f64,
    last_turn: f64,
}

/// Takes an LP's bound. From its duals, makes the multipliers of the coupling rows and of the copies.
pub fn take_lp(
    run: &mut Run,
    blocks: &Decomposed,
    coupling_rows: &[usize],
    bound: f64,
    duals: Option<&[f64]>,
) -> Option<Vec<f64>> {
    run.best.lp_bound = bound;
    let duals = duals?;
    let of_copies = if blocks.copies.is_empty() {
        Vec::new()
    } else {
        blocks.copies_multipliers(&run.model.minimised(), duals)
    };
    Some(coupling_rows.iter().map(|&row| duals[row]).chain(of_copies).collect())
}

impl RootLp {
    /// One that is never solved.
    pub fn none() -> Self {
        Self { means: Means::Ended, coupling_rows: Vec::new(), next_turn: 0.0, last_turn: 0.0 }
    }

    /// It starts at once if the blocks need LPs themselves. Others are quick, and get as long as it is expected to take.
    pub fn new(run: &Run, layout: &Layout, blocks: &Decomposed) -> Self {
        let mut lp =
            Self { means: Means::Waiting, coupling_rows: layout.coupling_rows.clone(), ..Self::none() };
        if blocks.relaxation.is_light() {
            let expected = SECONDS_PER_ENTRY * run.model.matrix.values.len() as f64;
            let longest_wait = run.deadline.share(OPENING_SHARE).remaining();
            lp.next_turn =
                run.seconds() + longest_wait.map_or(expected, |time| time.as_secs_f64().min(expected));
        } else {
            lp.start(run);
        }
        lp
    }

    /// If it has a thread, that begins to work.
    fn start(&mut self, run: &Run) {
        if !matches!(self.means, Means::Waiting) || run.seconds() < self.next_turn {
            return;
        }
        let time = run.deadline.share(2.0 * OPENING_SHARE).remaining();
        self.last_turn = run.seconds() + time.map_or(f64::INFINITY, |time| time.as_secs_f64());
        self.means = match run.settings.backend {
            Backend::Microlp => Means::Slices(None),
            Backend::Highs if run.settings.threads * run.ranks == 1 => Means::Attempts,
            Backend::Highs => {
                let task = Task { relaxed: true, ..Task::default() };
                Means::Beside(Search::start(
                    Backend::Highs,
                    run.model.minimised(),
                    task,
                    time,
                    &run.interrupt,
                ))
            }
        };
    }

    /// A deadline for working in place of the search, if that is due: for half of the time so far, and ever more seldom.
    fn turn(&mut self, run: &Run) -> Option<Deadline> {
        let now = run.seconds();
        if now > self.last_turn && !matches!(self.means, Means::Waiting) {
            self.means = Means::Ended;
        }
        (self.next_turn..=self.last_turn).contains(&now).then(|| {
            self.next_turn = GROWTH as f64 * now;
            run.deadline.share_within(0.5, now)
        })
    }

    /// Its bound and its duals, once it has been solved.
    fn advance(&mut self, run: &Run) -> Option<(f64, Vec<f64>)> {
        let (ending, bound, duals) = if let Means::Beside(search) = &mut self.means {
            let news = search.look(false, None);
            (news.ending?, news.bound, news.duals)
        } else {
            let deadline = self.turn(run)?;
            match &mut self.means {
                Means::Attempts => {
                    let task = Task { relaxed: true, ..Task::until(&deadline) };
                    let reply = Backend::Highs.solve(&run.model.minimised(), &task);
                    (
                        Some(reply.ending).filter(|&ending| ending != Ending::Stopped)?,
                        reply.bound,
                        reply.duals,
                    )
                }
                Means::Slices(lp) => {
                    let lp = lp.get_or_insert_with(|| {
                        let mut lp = WarmLp::new(&run.model, run.model.far());
                        lp.set_costs(&run.model.minimised().cost);
                        Box::new(lp)
                    });
                    let is_solved = lp.solve(f64::INFINITY, &deadline) == LpEnding::Solved;
                    let ending = is_solved
                        .then_some(Ending::Optimal)
                        .or((!deadline.has_passed()).then_some(Ending::Failed))?;
                    (ending, lp.bound() + run.model.sense.sign() * run.model.constant, Some(lp.duals()))
                }
                Means::Waiting | Means::Beside(_) | Means::Ended => return None,
            }
        };
        self.means = Means::Ended;
        duals.filter(|_| ending == Ending::Optimal).map(|duals| (bound, duals))
    }

    /// Given while it has a thread, and requested when that ends.
    pub fn ending_signal(&self) -> Option<Interrupt> {
        if let Means::Beside(search) = &self.means { search.ending_signal() } else { None }
    }
}

impl LpRelaxation for RootLp {
    fn multipliers(&mut self, run: &mut Run, blocks: &Decomposed) -> Option<Vec<f64>> {
        self.start(run);
        let (bound, duals) = self.advance(run)?;
        let multipliers = take_lp(run, blocks, &self.coupling_rows, bound, Some(&duals));
        run.best.raise_inexact(bound, Phase::Backend);
        multipliers
    }

    fn give_up(&mut self) {
        if let Means::Beside(search) = &self.means {
            search.cancel();
        } else {
            self.means = Means::Ended;
        }
    }
}
