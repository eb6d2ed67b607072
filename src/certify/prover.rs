//! Tries each kind of proof in turn, has the checker judge it, and keeps the strongest.

use std::borrow::Cow;
use std::io::{self, Write};
use std::time::Duration;

use super::blocks::is_enumerable;
use super::goal::Goal;
use super::lp_tree::{LpTree, MOST_MULTIPLIERS};
use super::packed::{Piece, Proof};
use super::root::Means;
use super::text;
use crate::engine::Family;
use crate::engine::relaxation::Blueprint;
use crate::model::{Model, tighten};
use crate::presolve::Reduction;
use crate::solver::{Outcome, Snapshot, Status};
use crate::work::{Deadline, Interrupt, Team};

/// A proof of an optimum may take so many seconds, and so many times what the run took.
const LEAST_SECONDS: f64 = 10.0;
const TIMES_THE_RUN: f64 = 5.0;

/// A run that has ended.
pub struct Claim<'a> {
    pub snapshot: &'a Snapshot,
    /// The snapshot's, or a later one.
    pub outcome: &'a Outcome,
    /// Given if the model has no rows of its own.
    pub family: Option<&'a dyn Family>,
    pub threads: usize,
    pub interrupt: &'a Interrupt,
}

/// One that the checker has accepted.
pub struct Certificate {
    /// In the model's sense. It is infinite if the model has no solution.
    pub bound: f64,
    /// Whether that is all that the run has claimed.
    pub is_complete: bool,
    head: Piece,
    proof: Proof,
}

impl Certificate {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        io::copy(&mut self.proof.after(&self.head)?, out).map(drop)
    }
}

pub(super) struct Prover<'a> {
    pub original: &'a Model,
    /// Minimised, with the bounds that its rows imply, and with the columns that are `whole` as integers.
    pub model: Model,
    pub whole: Vec<bool>,
    pub goal: Goal,
    pub places: usize,
    /// For the minimised model.
    pub multipliers: Vec<f64>,
    pub lagrangian_bound: f64,
    pub team: Team,
    pub interrupt: Interrupt,
    pub deadline: Deadline,
}

#[derive(Clone, Copy)]
enum Attempt<'a> {
    Root(&'a Blueprint, Means),
    Tree(&'a Blueprint),
    Whole { has_margin: bool },
}

fn presolved(original: &Model, whole: &[bool]) -> Model {
    let mut model = tighten(original).into_owned().into_minimised();
    if let Some(reduction) = Reduction::of_all_rows(&model, model.all_bounds()) {
        (model.lower, model.upper) = reduction.bounds.into_iter().unzip();
    }
    model.integer = whole.to_vec();
    (model.lower, model.upper) = model.all_bounds().into_iter().unzip();
    model
}

impl<'a> Prover<'a> {
    /// Nothing if the run has no bound.
    fn new(claim: &Claim<'_>, original: &'a Model, blueprint: Option<&Blueprint>) -> Option<Self> {
        let Claim { snapshot, outcome, threads, interrupt, .. } = *claim;
        let sign = original.sense.sign();
        let whole = original.implied_integers();
        let mut model = presolved(original, &whole);
        let goal = match outcome.status {
            Status::Optimal => Goal::new(&model, &whole, sign * outcome.objective?),
            Status::Infeasible => Goal::no_solution(),
            _ => Goal::new(&model, &whole, sign * outcome.bound?),
        };
        if outcome.status == Status::Infeasible {
            model.cost.fill(0.0);
            model.constant = 0.0;
        }
        let mut multipliers: Vec<f64> = snapshot.proving.iter().map(|multiplier| sign * multiplier).collect();
        multipliers
            .resize(blueprint.map_or(0, |blocks| blocks.priced_rows.len() + blocks.copies().len()), 0.0);
        Some(Self {
            original,
            model,
            whole,
            goal,
            places: text::places(original, goal.claim),
            multipliers,
            lagrangian_bound: outcome.lagrangian_bound.map_or(f64::NEG_INFINITY, |bound| sign * bound),
            team: Team::new(threads),
            interrupt: interrupt.clone(),
            deadline: Deadline::default(),
        })
    }

    /// The checker adds the objective as a row after the model's. Then come the certificate's own.
    pub(super) fn first_added_row(&self) -> usize {
        self.model.row_count() + 1
    }

    pub(super) fn lp_tree<'b>(&self, model: &'b Model, costs: &'b [f64]) -> LpTree<'b> {
        LpTree {
            model,
            costs,
            precision: self.goal.precision,
            most_multipliers: MOST_MULTIPLIERS,
            has_margin: false,
        }
    }

    /// Each kind of proof that suits the blocks, with its ways. The root comes first if it should suffice.
    fn attempts<'b>(&self, blueprint: Option<&'b Blueprint>) -> Vec<Vec<Attempt<'b>>> {
        let mut attempts = Vec::new();
        if let Some(blueprint) = blueprint.filter(|_| self.goal.claim.is_finite()) {
            let root = |enumerates, has_margin| Attempt::Root(blueprint, Means { enumerates, has_margin });
            let enumerable =
                blueprint.blocks.iter().filter(|block| is_enumerable(block, &self.whole)).count();
            let enumerating = (enumerable > 0).then(|| root(true, false));
            attempts.push(enumerating.into_iter().chain([root(false, false), root(false, true)]).collect());
            if enumerable == blueprint.blocks.len() && self.multipliers.len() == blueprint.priced_rows.len() {
                attempts.insert(
                    usize::from(self.goal.is_reached_by(self.lagrangian_bound)),
                    vec![Attempt::Tree(blueprint)],
                );
            }
        }
        attempts.push([false, true].map(|has_margin| Attempt::Whole { has_margin }).into());
        attempts
    }

    /// Returns false if it has given up. Part of a tree over the whole model is of use only as a `last_resort`.
    fn write(&self, out: &mut dyn Write, attempt: Attempt<'_>, last_resort: bool) -> io::Result<bool> {
        match attempt {
            Attempt::Root(blueprint, means) => self.write_root(out, blueprint, means)?,
            Attempt::Tree(blueprint) if self.write_tree(out, blueprint)? => {}
            Attempt::Tree(_) => return Ok(false),
            Attempt::Whole { has_margin } => {
                let tree = LpTree { has_margin, ..self.lp_tree(&self.model, &self.model.cost) };
                let least = tree.write(out, self.goal.cutoff - self.model.constant, &self.deadline)?;
                if least.is_none() && !last_resort {
                    return Ok(false);
                }
            }
        }
        writeln!(out, "end").map(|()| true)
    }
}

/// How long an attempt may take, after a run of so many seconds.
fn seconds_for(attempt: Attempt<'_>, outcome: &Outcome) -> f64 {
    match attempt {
        Attempt::Tree(_) if outcome.status == Status::Optimal => {
            LEAST_SECONDS + TIMES_THE_RUN * outcome.seconds
        }
        Attempt::Root(..) => LEAST_SECONDS + TIMES_THE_RUN * outcome.seconds,
        Attempt::Tree(_) | Attempt::Whole { .. } => 1.0 + outcome.seconds,
    }
}

impl Prover<'_> {
    fn strongest(
        mut self,
        outcome: &Outcome,
        blueprint: Option<&Blueprint>,
    ) -> io::Result<Result<Certificate, String>> {
        let sign = self.original.sense.sign();
        let solution = outcome.solution.as_ref().map(|solution| solution.values());
        let mut head = Piece::new()?;
        head.fill(|out| text::write_head(out, self.original, solution, self.places))?;
        let claimed = text::rounded(sign * self.goal.claim, self.places);

        let mut best: Option<Proof> = None;
        let mut cause = String::new();
        let is_enough = |proof: &Proof, goal: Goal| sign * proof.value() >= goal.enough;
        for ways in self.attempts(blueprint) {
            if best.as_ref().is_some_and(|best| is_enough(best, self.goal)) {
                break;
            }
            // A further way to show the same is only for when the earlier ones have shown nothing.
            for attempt in ways {
                let time = Duration::from_secs_f64(seconds_for(attempt, outcome));
                self.deadline = Deadline::new(Some(time), self.interrupt.clone());
                let mut proof = Proof { bound: claimed.clone(), lines: Piece::new()? };
                if !proof.lines.fill(|out| self.write(out, attempt, best.is_none()))? {
                    break;
                }
                let Err(refusal) = proof.verify(&head)? else {
                    return Ok(Ok(Certificate { bound: proof.value(), is_complete: true, head, proof }));
                };
                cause = refusal.cause;
                if let Some(bound) = refusal.proves {
                    let weaker = Proof { bound, ..proof };
                    best = best.filter(|best| sign * best.value() >= sign * weaker.value()).or(Some(weaker));
                    break;
                }
            }
        }

        if let Some(proof) = best {
            let Err(refusal) = proof.verify(&head)? else {
                return Ok(Ok(Certificate {
                    bound: proof.value(),
                    is_complete: is_enough(&proof, self.goal),
                    head,
                    proof,
                }));
            };
            cause = refusal.cause;
        }
        let is_open = self.model.lower.iter().chain(&self.model.upper).any(|end| end.is_infinite());
        let hint = if is_open { ". Finite bounds on all columns may help" } else { "" };
        Ok(Err(format!("the checker has accepted no proof. Of the last it says: {cause}{hint}")))
    }
}

/// Returns the strongest certificate that it can make in time, or else why there is none.
pub fn certify(claim: &Claim<'_>) -> io::Result<Result<Certificate, String>> {
    let mut model = Cow::Borrowed(&*claim.snapshot.model);
    let mut blueprint = claim.snapshot.blueprint.as_deref().map(Cow::Borrowed);
    if let Some(family) = claim.family {
        let Some(of_family) = family.blueprint() else {
            return Ok(Err("schedules and unit commitment are left out".to_owned()));
        };
        match family.milp() {
            Ok(milp) => model = Cow::Owned(milp.problem.model),
            Err(cause) => return Ok(Err(cause)),
        }
        blueprint = blueprint.or(Some(Cow::Owned(of_family)));
    }
    match Prover::new(claim, &model, blueprint.as_deref()) {
        Some(prover) => prover.strongest(claim.outcome, blueprint.as_deref()),
        None => Ok(Err("the run has no bound".to_owned())),
    }
}
