//! `slblr check`

use std::path::PathBuf;

use super::input::Source;
use super::{Failure, output};
use crate::Sense;
use crate::internal::{load, solution};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The solution: "name value" lines, under an optional "=obj= COST", or a file of HiGHS, SCIP, CBC or Gurobi
    solution: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let input = arguments.source.read_without_dec()?;
    let (model, name) = (input.problem.model(), arguments.solution.display().to_string());
    let claim = solution::read(&name, &load(&arguments.solution)?, model)?;
    let is_rounded = claim.rounded && claim.values.iter().any(|value| value.fract() != 0.0);
    let hint = if is_rounded {
        " (the solver rounds the values in such a file, which may be the cause)"
    } else {
        ""
    };
    let checked = model
        .check(&claim.values)
        .map_err(|fault| Failure::Input(format!("{name} is not feasible: {fault}{hint}")))?;
    let objective = checked.objective();
    let agrees = |claimed: f64| (claimed - objective).abs() <= 1e-6 * objective.abs().max(1.0);
    match claim.objective.filter(|&claimed| !agrees(claimed)) {
        Some(claimed) if claim.foreign && model.sense() == Sense::Maximize && agrees(-claimed) => {
            output::tell(&format!(
                "note: The file's objective is {claimed}, as the solver minimised the negative."
            ));
        }
        Some(claimed) => {
            let cause = format!("{name} is feasible, but its objective is {objective} and not {claimed}");
            return Err(Failure::Input(cause));
        }
        None => {}
    }
    output::print(&format!("feasible, objective {objective}\n"))
}
