//! SAVLR with branch-and-cut against SAVLR with ordinal optimisation.
//!
//! As in the paper, the multipliers start at zero and the back end solves the blocks. The prices that each
//! subsolver has reached in its time are then judged alike: by their exact bound, and by a short search.

use std::time::Duration;

use super::{Budget, heading, row};
use crate::cli::Failure;
use crate::cli::summary::{number, percentage};
use crate::cli::trial::Trial;
use crate::internal::Part;
use crate::internal::assignment::{Assignment, Kind};
use crate::internal::timed::TimedAssignment;
use crate::{Method, Problem, Settings, Subsolver};

/// The time for the search, and a step so short that it leaves the prices where they are.
const JUDGING: (Duration, f64) = (Duration::from_secs(3), 1e-12);

fn headed(instance: &str) -> Result<(), Failure> {
    heading(&[
        &format!("{instance}, subsolver"),
        "Iterations",
        "Crude sufficed",
        "Branch-and-cut",
        "Bound",
        "Cost",
        "Gap",
    ])
}

fn compare(
    label: &str,
    problem: &dyn Fn() -> Result<Problem, Failure>,
    budget: &Budget,
) -> Result<(), Failure> {
    for (name, subsolver) in
        [("exact", Subsolver::Exact), ("crude", Subsolver::Crude), ("crude-only", Subsolver::CrudeOnly)]
    {
        let mut settings = budget.settings();
        (settings.method, settings.subsolver) = (Method::Savlr, subsolver);
        (settings.fast_oracles, settings.prices_only, settings.without) = (false, true, vec![Part::Bounds]);
        let Trial { outcome, last_multipliers, .. } = Trial::run(problem, &settings)?;

        let mut judging = Settings::default();
        (judging.method, judging.time_limit, judging.without) =
            (Method::Slr, Some(JUDGING.0), vec![Part::TreeSearch]);
        judging.parameters.first_step = Some(JUDGING.1);
        judging.parameters.first_multipliers =
            Some(if last_multipliers.is_empty() { vec![0.0] } else { last_multipliers });
        let judged = Trial::run(problem, &judging)?.outcome;
        row(&[
            format!("{label}, {name}"),
            outcome.iterations.to_string(),
            outcome.subsolves.crude.to_string(),
            outcome.subsolves.branch_and_cut.to_string(),
            number(judged.bound),
            number(judged.objective),
            percentage(judged.gap),
        ])?;
    }
    Ok(())
}

pub fn plain(jobs: usize, budget: &Budget) -> Result<(), Failure> {
    headed("Machines")?;
    [20, 40, 80].into_iter().try_for_each(|machines| {
        compare(
            &machines.to_string(),
            &|| Ok(Assignment::generate(Kind::D, machines, jobs, 1).problem()),
            budget,
        )
    })
}

pub fn timed(jobs: usize, budget: &Budget) -> Result<(), Failure> {
    headed("Spread")?;
    [200, 400, 600].into_iter().try_for_each(|spread| {
        let problem = || {
            TimedAssignment::generate((3 * jobs).div_ceil(10), jobs, spread, TimedAssignment::USUALLY_OPEN, 1)
                .prepare()
                .map(|own| Problem::of_family(own))
                .map_err(Failure::Input)
        };
        compare(&spread.to_string(), &problem, budget)
    })
}
