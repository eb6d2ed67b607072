//! `slblr check`

use std::path::PathBuf;

use slblr::internal::{load, solution};

use super::input::Source;
use super::{Failure, output};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The solution: "name value" lines, under an optional "=obj= COST"
    solution: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let input = arguments.source.read_without_dec()?;
    let (model, name) = (input.problem.model(), arguments.solution.display().to_string());
    let claim = solution::read(&name, &load(&arguments.solution)?, model)?;
    let checked = model
        .check(&claim.values)
        .map_err(|fault| Failure::Input(format!("{name} is not feasible: {fault}")))?;
    let objective = checked.objective();
    match claim.objective {
        Some(claimed) if (claimed - objective).abs() > 1e-6 * objective.abs().max(1.0) => Err(
            Failure::Input(format!("{name} is feasible, but its objective is {objective} and not {claimed}")),
        ),
        _ => output::print(&format!("feasible, objective {objective}\n")),
    }
}
