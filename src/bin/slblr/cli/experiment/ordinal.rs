//! SAVLR with branch-and-cut against SAVLR with ordinal optimisation.
//!
//! As in the paper, the multipliers start at zero and the back end solves the blocks. The prices that each
//! subsolver has reached in its time are then judged alike: by their exact bound, and by one repair.

use slblr::internal::assignment::{Assignment, Kind};
use slblr::{Method, Settings, Subsolver};

use super::{Budget, heading, row};
use crate::cli::Failure;
use crate::cli::summary::{number, percentage};
use crate::cli::trial::Trial;

/// Steps enough for the first repair, and so short that they leave the prices where they are.
const JUDGING: (u64, f64) = (45, 1e-12);

pub fn run(jobs: usize, budget: &Budget) -> Result<(), Failure> {
    heading(&[
        "Machines, subsolver",
        "Iterations",
        "Crude sufficed",
        "Branch-and-cut",
        "Bound",
        "Cost",
        "Gap",
    ])?;
    for machines in [20, 40, 80] {
        let problem = || Ok(Assignment::generate(Kind::D, machines, jobs, 1).problem());
        for (name, subsolver) in
            [("exact", Subsolver::Exact), ("crude", Subsolver::Crude), ("crude-only", Subsolver::CrudeOnly)]
        {
            let mut settings = budget.settings();
            (settings.method, settings.subsolver) = (Method::Savlr, subsolver);
            (settings.fast_oracles, settings.prices_only) = (false, true);
            let Trial { outcome, last_multipliers, .. } = Trial::run(problem, &settings)?;

            let mut judging = Settings::default();
            (judging.method, judging.max_iterations) = (Method::Slr, Some(JUDGING.0));
            judging.parameters.first_step = Some(JUDGING.1);
            judging.parameters.first_multipliers =
                Some(last_multipliers).filter(|last| !last.is_empty()).or(Some(vec![0.0]));
            let judged = Trial::run(problem, &judging)?.outcome;
            row(&[
                format!("{machines}, {name}"),
                outcome.iterations.to_string(),
                outcome.subsolves.crude.to_string(),
                outcome.subsolves.branch_and_cut.to_string(),
                number(judged.bound),
                number(judged.objective),
                percentage(judged.gap),
            ])?;
        }
    }
    Ok(())
}
