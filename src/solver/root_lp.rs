//! The model's LP relaxation. At its duals the Lagrangian bound is at least the LP's, so no ascent need end below that.
//!
//! The simplex method and a first-order method take turns, since either can be a hundred times the faster.

use std::sync::Arc;

use super::race::SECONDS_PER_ENTRY;
use super::stage::OPENING_SHARE;
use crate::backend::{Backend, Ending, FirstOrderLp, Grant, LpEnding, Search, Task, WarmLp};
use crate::engine::relaxation::Decomposed;
use crate::engine::{LpRelaxation, LpSolution, Phase, Run};
use crate::model::Layout;
use crate::presolve::Reduction;
use crate::work::Deadline;

/// The relative error at which the first-order method has solved it.
const CONVERGED: f64 = 3e-4;

enum Simplex {
    /// On a thread that pauses between its turns.
    Highs(Search),
    /// The engine's own. microlp gives no duals.
    Warm(Box<WarmLp>),
}

/// Of the minimised model.
pub struct Solved {
    pub is_vertex: bool,
    /// Only the simplex method proves one.
    pub bound: f64,
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
}

impl Solved {
    fn by_first_order(lp: &FirstOrderLp) -> Self {
        Self { is_vertex: false, bound: f64::NEG_INFINITY, values: lp.values(), duals: lp.duals() }
    }

    /// Gives it to the run. `lp` is the first-order method, if that has been at work.
    pub fn keep(self, run: &mut Run, lp: Option<FirstOrderLp>) {
        let Self { is_vertex, bound, values, duals } = self;
        let model = &run.model;
        let mut reduced_costs: Vec<f64> = model.cost.iter().map(|cost| model.sense.sign() * cost).collect();
        for (row, dual) in duals.iter().enumerate() {
            for (column, entry) in model.matrix.line(row) {
                reduced_costs[column] -= dual * entry;
            }
        }
        let mut lp = lp.unwrap_or_else(|| first_order_lp(run));
        lp.start_at(&values, &duals);
        run.lp = Some(Arc::new(LpSolution { values, duals, reduced_costs, is_vertex, lp }));
        run.best.lp_bound = bound;
    }
}

enum Outcome {
    Unfinished,
    Solved(Solved),
    NoOptimum,
}

impl Simplex {
    fn new(run: &Run) -> Self {
        if run.settings.backend == Backend::Highs {
            let task = Task { relaxed: true, ..Task::default() };
            let time = run.deadline.remaining();
            return Self::Highs(Search::start(
                Backend::Highs,
                run.model.minimised(),
                task,
                time,
                &run.interrupt,
            ));
        }
        let mut lp = WarmLp::new(&run.model, run.model.far());
        lp.set_costs(&run.model.minimised().cost);
        Self::Warm(Box::new(lp))
    }

    fn work(&mut self, run: &Run, deadline: &Deadline) -> Outcome {
        match self {
            Self::Highs(search) => {
                search.grant(Grant::OneThread);
                while search.usage().is_some_and(|usage| usage.now != Grant::Paused)
                    && !run.deadline.has_passed()
                {
                    let news = search.look(true, None);
                    match (news.ending, news.values.zip(news.duals)) {
                        (Some(Ending::Optimal), Some((values, duals))) => {
                            return Outcome::Solved(Solved {
                                is_vertex: true,
                                bound: news.bound,
                                values,
                                duals,
                            });
                        }
                        (Some(_), _) => return Outcome::NoOptimum,
                        (None, _) if deadline.has_passed() => search.grant(Grant::Paused),
                        (None, _) => {}
                    }
                }
                Outcome::Unfinished
            }
            Self::Warm(lp) => match lp.solve(f64::INFINITY, deadline) {
                LpEnding::Solved => Outcome::Solved(Solved {
                    is_vertex: true,
                    bound: lp.bound() + run.model.sense.sign() * run.model.constant,
                    values: (0..run.model.column_count()).map(|column| lp.value(column)).collect(),
                    duals: lp.duals(),
                }),
                _ if deadline.has_passed() => Outcome::Unfinished,
                _ => Outcome::NoOptimum,
            },
        }
    }
}

fn first_order_lp(run: &Run) -> FirstOrderLp {
    let model = &run.model;
    let whole = || Reduction { bounds: model.all_bounds(), rows: (0..model.row_count()).collect() };
    let Reduction { bounds, rows } = Reduction::of_all_rows(model, model.all_bounds()).unwrap_or_else(whole);
    FirstOrderLp::new(model, rows, &bounds)
}

/// Once the LP has been solved: its duals as the multipliers of the coupling rows and of the copies.
pub fn multipliers_of_lp(run: &Run, blocks: &Decomposed, coupling_rows: &[usize]) -> Option<Vec<f64>> {
    let duals = &run.lp.as_ref()?.duals;
    let of_copies = if blocks.copies.is_empty() {
        Vec::new()
    } else {
        blocks.copies_multipliers(&run.model.minimised(), duals)
    };
    Some(coupling_rows.iter().map(|&row| duals[row]).chain(of_copies).collect())
}

/// The two methods at work.
pub struct LpRace {
    /// Each is made for its first turn.
    simplex: Option<Simplex>,
    first_order: Option<FirstOrderLp>,
    /// The seconds that it may still take.
    allowance: f64,
    has_ended: bool,
}

impl LpRace {
    pub fn new(run: &Run) -> Self {
        let time = run.deadline.share(3.0 * OPENING_SHARE).remaining();
        let allowance = time.map_or(f64::INFINITY, |time| time.as_secs_f64());
        Self { simplex: None, first_order: None, allowance, has_ended: false }
    }

    /// A turn for each method. That of the simplex method is the longer, since it also gives a bound and a vertex, unless
    /// the other has nearly converged.
    fn take_turns(&mut self, run: &Run, deadline: &Deadline) -> Outcome {
        let simplex = self.simplex.get_or_insert_with(|| Simplex::new(run));
        if run.is_repeatable() {
            return simplex.work(run, deadline);
        }
        let seconds = OPENING_SHARE * SECONDS_PER_ENTRY * run.model.matrix.values.len() as f64;
        let outcome = simplex.work(run, &deadline.share_within(1.0, 2.0 * seconds));
        if !matches!(outcome, Outcome::Unfinished) {
            return outcome;
        }
        let lp = self.first_order.get_or_insert_with(|| first_order_lp(run));
        let length = if lp.error() < 20.0 * CONVERGED { 6.0 * seconds } else { seconds };
        if lp.solve(CONVERGED, usize::MAX, &deadline.share_within(1.0, length)) {
            return Outcome::Solved(Solved::by_first_order(lp));
        }
        Outcome::Unfinished
    }

    /// Works until the deadline. Once its allowance is used up, it makes do with the first-order method's last point.
    pub fn solve(&mut self, run: &mut Run, deadline: &Deadline) {
        while !self.has_ended && !deadline.has_passed() {
            let started = run.seconds();
            let outcome = self.take_turns(run, deadline);
            self.allowance -= run.seconds() - started;
            let solved = match outcome {
                Outcome::Unfinished if self.allowance > 0.0 => continue,
                Outcome::Unfinished => self.first_order.as_ref().map(Solved::by_first_order),
                Outcome::Solved(solved) => Some(solved),
                Outcome::NoOptimum => None,
            };
            if let Some(solved) = solved {
                solved.keep(run, self.first_order.take());
            }
            self.simplex = None;
            self.has_ended = true;
        }
    }
}

/// The LP while the ascent is under way. The default is never solved.
#[derive(Default)]
pub struct RootLp {
    race: Option<LpRace>,
    coupling_rows: Vec<usize>,
    /// The second at which it may next take the search's time.
    next_turn: f64,
}

impl RootLp {
    /// Quick blocks first get as long as it is expected to take.
    pub fn new(run: &Run, race: LpRace, layout: &Layout, blocks: &Decomposed) -> Self {
        let left = run.deadline.remaining().map_or(f64::INFINITY, |left| left.as_secs_f64());
        let expected = SECONDS_PER_ENTRY * run.model.matrix.values.len() as f64;
        let wait = if blocks.relaxation.is_light() { expected.min(OPENING_SHARE * left) } else { 0.0 };
        Self {
            race: Some(race),
            coupling_rows: layout.coupling_rows.clone(),
            next_turn: run.seconds() + wait,
        }
    }
}

impl LpRelaxation for RootLp {
    /// It works for half of the time.
    fn multipliers(&mut self, run: &mut Run, blocks: &Decomposed, deadline: &Deadline) -> Option<Vec<f64>> {
        let now = run.seconds();
        let race = self.race.as_mut().filter(|race| now >= self.next_turn && !race.has_ended)?;
        self.next_turn = 2.0 * now;
        race.solve(run, &deadline.share_within(0.5, now));
        run.best.raise_inexact(run.best.lp_bound, Phase::Backend);
        multipliers_of_lp(run, blocks, &self.coupling_rows)
    }

    fn give_up(&mut self) {
        self.race = None;
    }
}
