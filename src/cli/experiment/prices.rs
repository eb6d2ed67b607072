//! What the search for schedules loses when no prices guide it.

use std::path::PathBuf;

use super::{Budget, heading, row};
use crate::cli::Failure;
use crate::cli::summary::number;
use crate::cli::trial::Trial;
use crate::internal::Part;

pub fn run(files: &[PathBuf], budget: &Budget) -> Result<(), Failure> {
    heading(&[
        "Median cost of three seeds",
        "With prices",
        "With all prices at 0",
        "Bound",
        "Bound at prices of 0",
    ])?;
    for file in files {
        let mut settings = budget.settings();
        let mut median = |without: Vec<Part>| {
            settings.without.clone_from(&without);
            let mut outcomes: Vec<_> =
                Trial::of_seeds(file, 3, &settings)?.into_iter().map(|trial| trial.outcome).collect();
            outcomes.sort_by(|a, b| {
                a.objective.unwrap_or(f64::INFINITY).total_cmp(&b.objective.unwrap_or(f64::INFINITY))
            });
            Ok::<_, Failure>(outcomes.swap_remove(1))
        };
        let (with, without) = (median(Vec::new())?, median(vec![Part::Prices])?);
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        row(&[
            name,
            number(with.objective),
            number(without.objective),
            number(with.bound),
            number(without.bound),
        ])?;
    }
    Ok(())
}
