//! The model's LP relaxation. At its duals the Lagrangian bound is at least the LP's, so no ascent need end below that.
//!
//! The simplex method and a first-order method take turns, since either can be many times the faster.

use std::sync::Arc;

use super::handover::{Handover, until_ended};
use super::race::SECONDS_PER_ENTRY;
use super::stage::OPENING_SHARE;
use crate::backend::{Backend, Ending, FirstOrderLp, Grant, LpEnding, Search, Task, WarmLp, dual_bound};
use crate::engine::relaxation::Decomposed;
use crate::engine::{LpRelaxation, LpSolution, Phase, Run, first_order_lp};
use crate::model::{Layout, Model, tighten};
use crate::work::Deadline;

/// The relative error at which the first-order method has solved it.
const CONVERGED: f64 = 3e-4;

enum Simplex {
    /// On a thread that pauses between its turns.
    Highs(Search),
    /// The engine's own. microlp gives no duals.
    Warm(Box<WarmLp>),
}

/// Gives the run the LP's solution, and the bound that came with it.
pub fn keep_lp(run: &mut Run, solution: LpSolution, bound: f64) {
    run.lp = Some(Arc::new(solution));
    run.best.lp_bound = bound;
}

/// What any duals prove. Their errors would give nothing where a column has no bound, so the incumbent's cost lends it one.
fn bound_of_duals(model: &Model, duals: &[f64], incumbent_cost: f64) -> f64 {
    let mut capped = model.minimised();
    let costs = capped.cost.clone().into_iter().enumerate();
    capped.push_row("", costs, (f64::NEG_INFINITY, incumbent_cost - capped.constant));
    let capped = tighten(&capped);
    // Duals that are far from converged can prove less than none do.
    dual_bound(&capped, duals, 0.0).max(dual_bound(&capped, &[], 0.0)).min(incumbent_cost)
}

enum Outcome {
    Unfinished,
    Vertex { values: Vec<f64>, duals: Vec<f64>, bound: f64 },
    Converged,
    NoOptimum,
    Failed,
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
                            return Outcome::Vertex { values, duals, bound: news.bound };
                        }
                        (Some(Ending::Infeasible | Ending::Unbounded), _) => return Outcome::NoOptimum,
                        (Some(_), _) => return Outcome::Failed,
                        (None, _) if deadline.has_passed() => search.grant(Grant::Paused),
                        (None, _) => {}
                    }
                }
                Outcome::Unfinished
            }
            Self::Warm(lp) => match lp.solve(f64::INFINITY, deadline) {
                LpEnding::Solved => Outcome::Vertex {
                    bound: lp.bound() + run.model.sense.sign() * run.model.constant,
                    values: (0..run.model.column_count()).map(|column| lp.value(column)).collect(),
                    duals: lp.duals(),
                },
                _ if deadline.has_passed() => Outcome::Unfinished,
                LpEnding::CutOff => Outcome::NoOptimum,
                LpEnding::Failed => Outcome::Failed,
            },
        }
    }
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

fn has_nearly_converged(lp: &FirstOrderLp) -> bool {
    lp.error() < 20.0 * CONVERGED
}

/// The two methods at work.
pub struct LpRace {
    /// Each is made for its first turn.
    simplex: Option<Simplex>,
    first_order: Option<FirstOrderLp>,
    /// The seconds that it may still take. Those near the end count half, since the last digits make the bound.
    allowance: f64,
    has_ended: bool,
    pub has_no_optimum: bool,
}

impl LpRace {
    pub fn new(run: &Run) -> Self {
        let time = run.deadline.share(3.0 * OPENING_SHARE).remaining();
        let allowance = time.map_or(f64::INFINITY, |time| time.as_secs_f64());
        Self { simplex: None, first_order: None, allowance, has_ended: false, has_no_optimum: false }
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
        let lp = self.first_order.get_or_insert_with(|| first_order_lp(&run.model));
        let length = if has_nearly_converged(lp) { 6.0 * seconds } else { seconds };
        if lp.solve(CONVERGED, usize::MAX, &deadline.share_within(1.0, length)) {
            return Outcome::Converged;
        }
        Outcome::Unfinished
    }

    /// For the opening. Unless the back end is at work already as the `floor`, the LP must not keep it waiting.
    pub fn solve_first(&mut self, run: &mut Run, floor: Option<&mut Handover>) {
        let Some(floor) = floor else { return self.solve(run, &run.deadline.share(OPENING_SHARE), |_| {}) };
        self.solve(run, &until_ended(run, Some(floor)), |run| floor.advance(run, false));
    }

    /// Works until the deadline. Once its allowance is used up, it makes do with the first-order method's last point.
    fn solve(&mut self, run: &mut Run, deadline: &Deadline, mut between_turns: impl FnMut(&mut Run)) {
        while !self.has_ended && !deadline.has_passed() {
            between_turns(run);
            let started = run.seconds();
            let outcome = self.take_turns(run, deadline);
            let charged = if self.first_order.as_ref().is_some_and(has_nearly_converged) { 0.5 } else { 1.0 };
            self.allowance -= charged * (run.seconds() - started);
            match outcome {
                Outcome::Unfinished if self.allowance > 0.0 => continue,
                Outcome::Unfinished | Outcome::Converged | Outcome::Failed => {
                    if let Some(lp) = self.first_order.take() {
                        let solution =
                            LpSolution { values: lp.values(), duals: lp.duals(), first_order: Some(lp) };
                        keep_lp(run, solution, f64::NEG_INFINITY);
                    }
                }
                Outcome::Vertex { values, duals, bound } => {
                    keep_lp(run, LpSolution { values, duals, first_order: None }, bound);
                }
                Outcome::NoOptimum => self.has_no_optimum = true,
            }
            self.first_order = None;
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
    /// The incumbent's cost when the first-order method's duals last gave a bound.
    proved_at: Option<f64>,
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
            proved_at: None,
        }
    }

    /// The blocks may be unbounded at the first-order method's duals. This is then the only bound until a simplex method ends.
    fn prove_by_duals(&mut self, run: &mut Run) {
        let cost = run.best.cost();
        let is_due =
            cost.is_finite() && self.proved_at.is_none_or(|then| then - cost > OPENING_SHARE * cost.abs());
        if let Some(lp) = run.lp.clone().filter(|lp| is_due && !lp.is_vertex()) {
            self.proved_at = Some(cost);
            run.best.raise(bound_of_duals(&run.model, &lp.duals, cost), Phase::Backend);
        }
    }
}

impl LpRelaxation for RootLp {
    /// It works for half of the time.
    fn multipliers(&mut self, run: &mut Run, blocks: &Decomposed, deadline: &Deadline) -> Option<Vec<f64>> {
        let now = run.seconds();
        self.prove_by_duals(run);
        let race = self.race.as_mut().filter(|race| now >= self.next_turn && !race.has_ended)?;
        self.next_turn = 2.0 * now;
        race.solve(run, &deadline.share_within(0.5, now), |_| {});
        run.best.raise_inexact(run.best.lp_bound, Phase::Backend);
        multipliers_of_lp(run, blocks, &self.coupling_rows)
    }

    fn give_up(&mut self) {
        self.race = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rough_duals_prove_a_bound_once_there_is_a_solution() {
        let mut model = Model::default();
        let capacity = model.add_continuous("capacity", 2.0, 0.0..);
        let output = model.add_continuous("output", 1.0, 0.0..);
        model.add_row("demand", [(output, 1.0)], 10.0..);
        model.add_row("room", [(capacity, 1.0), (output, -1.0)], 0.0..);
        let rough = [3.02, 2.01];
        assert_eq!(dual_bound(&model, &rough, 0.0), f64::NEG_INFINITY);
        assert!((29.5..=30.0).contains(&bound_of_duals(&model, &rough, 40.0)));
        assert!((0.0..=30.0).contains(&bound_of_duals(&model, &[900.0, 0.0], 40.0)));
    }
}
