//! What each part of the solver brings on models with general blocks.

use std::path::PathBuf;

use super::{Budget, heading, row};
use crate::Settings;
use crate::cli::Failure;
use crate::cli::summary::percentage;
use crate::cli::trial::Trial;
use crate::internal::{Part, plain_number};

type Variant = (&'static str, fn(&mut Settings));

const VARIANTS: [Variant; 9] = [
    ("Everything", |_| {}),
    ("No fast subproblems", |settings| settings.fast_oracles = false),
    ("No sign steps", |settings| settings.without = vec![Part::SignSteps]),
    ("No core or rounding", |settings| settings.without = vec![Part::Core, Part::Rounding]),
    ("No consensus or windows", |settings| settings.without = vec![Part::Consensus, Part::Windows]),
    ("No enumeration", |settings| settings.without = vec![Part::Enumeration]),
    ("No fixing", |settings| settings.without = vec![Part::Fixing]),
    ("No tree search", |settings| settings.without = vec![Part::TreeSearch]),
    ("No back end on the whole", |settings| settings.without = vec![Part::Backend]),
];

pub fn run(files: &[PathBuf], budget: &Budget) -> Result<(), Failure> {
    let names: Vec<_> =
        files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy()).collect();
    let stems = names.iter().map(|name| name.split_once('.').map_or(&**name, |parts| parts.0));
    heading(&Vec::from_iter(["Seconds to a proof, or the gap"].into_iter().chain(stems)))?;
    for (name, change) in VARIANTS {
        let (mut settings, mut cells) = (budget.settings(), vec![name.to_owned()]);
        change(&mut settings);
        for file in files {
            let trial = Trial::of_file_with(file, None, true, &settings)?;
            let outcome = &trial.outcome;
            cells.push(match outcome.objective {
                _ if trial.is_proved() => format!("{} s", plain_number(outcome.seconds, 2)),
                Some(_) => percentage(outcome.gap),
                None => "no solution".to_owned(),
            });
        }
        row(&cells)?;
    }
    Ok(())
}
