//! What follows a proof that the model has no solution.
//!
//! That proof is exact, while the checker has a tolerance. So it is made again on the model with every range widened by
//! that tolerance, and only then is it claimed and explained. If the wider model has a solution, the rows clash only by
//! rounding, and the run goes on with as little leeway as will do.

use std::sync::Arc;
use std::time::Duration;

use super::conflict::{Clues, Conflict};
use super::delegate::Delegate;
use super::prepare::Prepared;
use super::stage::Stage;
use super::{Solver, conflict};
use crate::engine::{Family, Phase, Problem, Run, Settings, Wording};
use crate::model::{Decomposition, Layout, Leeway, Model};

const FULL_LEEWAY: Leeway = Leeway { rows: 1.0, columns: 1.0, is_relative: false };
/// Tried in turn. Solutions use up the leeway, so it stays short of what the checker allows.
const LEEWAYS: [Leeway; 3] = [
    Leeway { rows: 0.05, columns: 0.0, is_relative: true },
    Leeway { rows: 0.9, columns: 0.0, is_relative: true },
    Leeway { rows: 0.9, columns: 0.9, is_relative: true },
];
/// Under an iteration limit, a further proof of infeasibility gets at least this many.
pub const PROOF_ITERATIONS: u64 = 20_000;

/// The model with all its rules written out as rows.
struct Rows {
    model: Arc<Model>,
    decomposition: Option<Decomposition>,
}

/// What the run said of its exact proof.
struct Proof {
    by: Phase,
    lagrangian_bound: f64,
}

enum State {
    Unsuspected,
    /// A second solver looks for any solution within the full leeway.
    Confirming {
        rows: Rows,
        proof: Proof,
        solver: Box<Solver>,
    },
    /// The run solves a loosened model. `tried` counts the [`LEEWAYS`].
    Loosened {
        rows: Rows,
        tried: usize,
    },
    Settled,
}

pub struct Infeasibility {
    family: Option<Arc<dyn Family>>,
    wording: Option<Wording>,
    state: State,
    pub conflict: Option<Conflict>,
}

impl Rows {
    fn loosened(&self, leeway: Leeway) -> Problem {
        Problem { decomposition: self.decomposition.clone(), ..Problem::new(self.model.loosened(leeway)) }
    }
}

impl Infeasibility {
    pub fn new(problem: &Problem) -> Self {
        Self {
            family: problem.family.clone(),
            wording: problem.wording.clone(),
            state: State::Unsuspected,
            conflict: None,
        }
    }

    /// While it is, the run's own stage rests and its limits are those of the second solver.
    pub fn is_being_confirmed(&self) -> bool {
        matches!(self.state, State::Confirming { .. })
    }

    /// Does a piece of work, if the run has just proved its model infeasible or that is being confirmed.
    pub fn advance(&mut self, run: &mut Run, stage: &mut Stage, prepared: Option<&Prepared>) {
        self.state = match std::mem::replace(&mut self.state, State::Settled) {
            State::Unsuspected if run.best.is_infeasible() => self.doubt(run, prepared),
            State::Confirming { rows, proof, solver } => confirm(run, stage, rows, proof, solver),
            State::Loosened { rows, tried } if run.best.is_infeasible() => loosen(run, stage, rows, tried),
            state => state,
        };
        if run.best.is_infeasible() && self.conflict.is_none() {
            self.conflict = self.explain(run, stage, prepared);
        }
    }

    /// Nothing if no tolerance bears on the proof, or if some rules are only the caller's.
    fn rows(&self, run: &Run, prepared: Option<&Prepared>) -> Option<Rows> {
        let Some(family) = &self.family else {
            let rows = Rows {
                model: run.original.clone(),
                decomposition: prepared.and_then(|prepared| prepared.decomposition.clone()),
            };
            return run.model.conditions.is_empty().then_some(rows);
        };
        let has_tolerances = family.only_defers_rows() || run.model.integer.contains(&false);
        if !has_tolerances {
            return None;
        }
        let milp = family.milp().ok().filter(|milp| milp.complete)?;
        Some(Rows { model: Arc::new(milp.problem.model), decomposition: milp.problem.decomposition })
    }

    fn doubt(&self, run: &mut Run, prepared: Option<&Prepared>) -> State {
        let Some(rows) = self.rows(run, prepared) else { return State::Settled };
        let mut loosest = rows.loosened(FULL_LEEWAY);
        if loosest.model == *rows.model || conflict::clashing_rows(&loosest.model).is_some() {
            return State::Settled;
        }
        loosest.model.cost.fill(0.0);
        let proof = Proof {
            by: run.best.bound_by.unwrap_or(Phase::Prices),
            lagrangian_bound: run.best.lagrangian_bound,
        };
        let settings = Settings {
            backend: run.settings.backend,
            threads: run.settings.threads,
            // What has proved it once is likely to do so again. A family's own blocks take no leeway.
            decompose: proof.by != Phase::Backend && self.family.is_none(),
            time_limit: run.settings.time_limit,
            max_iterations: run.settings.max_iterations.map(|most| most.max(PROOF_ITERATIONS)),
            target: Some(f64::MAX),
            ..Settings::default()
        };
        run.best.drop_bounds();
        match Solver::nested(loosest, &settings, run.interrupt.clone()) {
            Ok(solver) => State::Confirming { rows, proof, solver: Box::new(solver) },
            Err(_) => State::Settled,
        }
    }

    fn explain(&self, run: &Run, stage: &Stage, prepared: Option<&Prepared>) -> Option<Conflict> {
        let Some(family) = self.family.as_ref().filter(|family| family.only_defers_rows()) else {
            let clues = Clues {
                layout: prepared.map(|prepared| &prepared.layout),
                family: self.family.as_ref(),
                multipliers: stage.ascent().map_or(&[], |ascent| ascent.coordinator.best()),
                wording: self.wording.as_ref(),
            };
            return Some(conflict::find(run, clues));
        };
        let Problem { model, decomposition, .. } = family.milp().ok()?.problem;
        let mut of_rows = Run::new(model, run.settings.clone(), run.interrupt.clone());
        of_rows.spent = Duration::from_secs_f64(run.seconds());
        of_rows.deadline = run.deadline.clone();
        let layout = decomposition.and_then(|blocks| Layout::new(&of_rows.model, &blocks).ok());
        Some(conflict::find(
            &of_rows,
            Clues { layout: layout.as_ref(), family: None, multipliers: &[], wording: None },
        ))
    }
}

fn confirm(run: &mut Run, stage: &mut Stage, rows: Rows, proof: Proof, mut solver: Box<Solver>) -> State {
    solver.set_elapsed(Duration::from_secs_f64(run.seconds()));
    solver.advance();
    if solver.run.best.is_infeasible() {
        run.best.lagrangian_bound = proof.lagrangian_bound;
        run.best.raise(f64::INFINITY, proof.by);
        return State::Settled;
    }
    if solver.solution().is_some() {
        run.note("No solution keeps every row and bound exactly, but the clash may be only rounding. They now get a part of the checker's tolerance.".to_owned());
        return loosen(run, stage, rows, 0);
    }
    if !solver.is_finished() {
        return State::Confirming { rows, proof, solver };
    }
    run.note("No solution keeps every row and bound exactly. It is still open whether one does so within the checker's tolerance.".to_owned());
    *stage = Stage::Exhausted;
    State::Settled
}

/// Starts on the model with the next leeway.
fn loosen(run: &mut Run, stage: &mut Stage, rows: Rows, tried: usize) -> State {
    run.best.drop_bounds();
    run.waiting = false;
    let mut settings = run.settings.clone();
    // They were given for the run's own relaxation.
    settings.parameters.first_multipliers = None;
    let start =
        |&leeway: &Leeway| Solver::nested(rows.loosened(leeway), &settings, run.interrupt.clone()).ok();
    let Some(solver) = LEEWAYS.get(tried).and_then(start) else {
        run.note(
            "The clash is about as large as that tolerance, so neither a solution nor a proof can be given."
                .to_owned(),
        );
        *stage = Stage::Exhausted;
        return State::Settled;
    };
    *stage = Stage::Delegated(Delegate::of_relaxed(run, solver));
    State::Loosened { rows, tried: tried + 1 }
}
