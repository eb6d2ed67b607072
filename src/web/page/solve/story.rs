//! What a run did, and what to try next, in plain words.

use crate::web::page::run::Run;
use crate::{Outcome, Phase, Status, Stop};

fn activity(phase: Phase) -> &'static str {
    match phase {
        Phase::Prices => "adjusting the prices",
        Phase::Repair => "repairing the blocks' answers",
        Phase::PenaltyCycles => "raising a penalty on the broken rows",
        Phase::TreeSearch => "fixing and branching",
        Phase::Recombination => "combining the blocks' earlier answers",
        Phase::Neighbourhood => "solving parts of the best solution again",
        Phase::Backend => "running a general solver on the whole model",
        Phase::LocalSearch => "making small changes to a solution",
        Phase::Core => "keeping what the blocks agree on, and solving the rest",
        Phase::Consensus => "making the blocks agree on their shared columns",
        Phase::Rounding => "rounding the blocks' average answer",
        Phase::Master => "mixing the blocks' earlier answers in an LP",
        Phase::Dive => "rounding the restricted master step by step",
        Phase::UnitBlocks => "pricing each unit's sequence of orders",
        _ => "searching",
    }
}

fn advice(outcome: &Outcome) -> &'static str {
    let prices_suffice = outcome.bound_by == Some(Phase::Prices);
    let is_rounded = outcome
        .bound
        .zip(outcome.lagrangian_bound)
        .is_some_and(|(bound, of_prices)| (bound - of_prices).abs() > 1e-5 * bound.abs());
    match (outcome.status, outcome.stop) {
        (Status::Optimal, _) if prices_suffice && is_rounded => {
            " The prices alone were proof enough, since the objective can take no value between their bound and this one."
        }
        (Status::Optimal, _) if prices_suffice => " The prices alone were proof enough.",
        (Status::Optimal, _) if outcome.bound_by == Some(Phase::Backend) && outcome.blocks > 0 => {
            " That was quicker than the prices, as it often is on a small model."
        }
        (Status::Infeasible | Status::Unbounded | Status::Optimal, _)
        | (_, None | Some(Stop::Gap | Stop::Target)) => "",
        _ if outcome.objective.is_none() => {
            " No solution was found yet. Let it work on solutions for longer, relax fewer rows, or use the command line."
        }
        _ if outcome.bound.is_none() => {
            " There is no bound until every block has been solved once. Give it more time."
        }
        _ => {
            " The optimum lies between the bound and the objective. More time, other rows to relax or the command line may narrow that."
        }
    }
}

pub fn story(run: &Run) -> String {
    let Some(outcome) = &run.outcome else {
        let waiting = "Press Solve. The optimum will lie between the bound and the objective.";
        return if run.is_live() { "Reading the model…" } else { waiting }.to_owned();
    };
    let ending = match outcome.stop {
        None => format!("Now {},", activity(run.samples.last().map_or(Phase::Prices, |sample| sample.phase))),
        Some(Stop::Proved) => format!("Proved {}", outcome.status),
        Some(Stop::Interrupted) => "Stopped".to_owned(),
        Some(Stop::Exhausted) => "Nothing was left to try".to_owned(),
        Some(limit) => format!("Reached the {limit}"),
    };
    let credit = |what: &str, phase: Option<Phase>| {
        phase.map_or(String::new(), |phase| format!(" The {what} came from {}.", activity(phase)))
    };
    let credits = match (outcome.found_by, outcome.bound.and(outcome.bound_by)) {
        (found, proved) if found == proved => credit("solution and the bound", found),
        (found, proved) => credit("solution", found) + &credit("bound", proved),
    };
    format!(
        "{ending} after {:.1} s and {} iterations.{credits}{}",
        outcome.seconds,
        outcome.iterations,
        advice(outcome)
    )
}

/// For blocks that need an LP: how often one was solved, and by how many workers.
pub fn effort(outcome: &Outcome) -> Option<String> {
    let solves = outcome.subsolves.crude + outcome.subsolves.branch_and_cut + outcome.subsolves.for_bounds;
    let workers =
        if outcome.ranks == 1 { "One worker".to_owned() } else { format!("{} workers", outcome.ranks) };
    (solves > 0).then(|| format!("{workers} made {solves} block solves."))
}
