//! The experiments on the paper's six assignment instances.

use std::path::Path;

use rand::{Rng, SeedableRng};

use super::{Budget, heading, row};
use crate::cli::Failure;
use crate::cli::summary::number;
use crate::cli::trial::Trial;
use crate::internal::{Part, allow_simd, format_number};
use crate::{Detector, Method, Parameters, Settings, Stop};

/// Bragin and Tucker's Table 5: each file, its cost and the seconds that took.
const TABLE_5: [(&str, f64, f64); 6] = [
    ("d201600", 97825.0, 1195.0),
    ("d401600", 97105.0, 836.0),
    ("d801600", 97034.0, 3670.0),
    ("e201600", 180645.0, 85.0),
    ("e401600", 178293.0, 2478.0),
    ("e801600", 176820.0, 1762.0),
];

pub fn sensitivity(folder: &Path, budget: &Budget) -> Result<(), Failure> {
    let (file, cost, _) = TABLE_5[0];
    let trial = |label: String, change: &dyn Fn(&mut Parameters)| {
        let mut settings = budget.settings();
        settings.target = Some(cost);
        let parameters = &mut settings.parameters;
        (parameters.detector, parameters.nu, parameters.first_step) =
            (Detector::Balls, Some(2.0), Some(0.02));
        change(parameters);
        let outcome = Trial::of_file(&folder.join(file), &settings)?.outcome;
        row(&[
            label,
            number(outcome.objective),
            number(outcome.lagrangian_bound),
            format!("{:.1}", outcome.seconds),
        ])
    };
    heading(&["Changed from ζ = 1/1.5, ν = 2, first step 0.02", "Cost", "Lagrangian bound", "Seconds"])?;
    for inverse in [1.25, 1.5, 2.0, 4.0] {
        trial(format!("ζ = 1/{inverse}"), &|parameters| parameters.zeta = Some(1.0 / inverse))?;
    }
    for nu in [0.03125, 0.125, 0.5] {
        trial(format!("ν = {nu}"), &|parameters| parameters.nu = Some(nu))?;
    }
    for step in [0.0025, 0.005, 0.01, 0.04] {
        trial(format!("first step {step}"), &|parameters| parameters.first_step = Some(step))?;
    }
    for seed in 1..=5 {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let multipliers: Vec<f64> = (0..1600).map(|_| random.random_range(90.0..110.0)).collect();
        trial(format!("first multipliers from U[90, 110], draw {seed}"), &|parameters| {
            parameters.first_multipliers = Some(multipliers.clone())
        })?;
    }
    Ok(())
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

fn shown(value: f64) -> String {
    if value.is_normal() { format_number(value, 2) } else { "–".to_owned() }
}

pub fn table_5(folder: &Path, budget: &Budget) -> Result<(), Failure> {
    heading(&["File", "Cost", "Paper: seconds", "Reached", "Median seconds", "Slowest", "Speed-up"])?;
    for (file, cost, paper) in TABLE_5 {
        let mut settings = budget.settings();
        settings.target = Some(cost);
        let trials = Trial::of_seeds(&folder.join(file), 5, &settings)?;
        let times = sorted(trials.iter().map(|trial| trial.seconds_to(Some(cost))));
        let reached = format!("{}/5", times.iter().filter(|time| time.is_finite()).count());
        row(&[
            file.to_owned(),
            cost.to_string(),
            paper.to_string(),
            reached,
            shown(times[2]),
            shown(times[4]),
            shown(paper / times[2]),
        ])?;
    }
    Ok(())
}

/// Each cell has the median seconds to a proof. Where there is none, it has how far the median cost and the
/// median bound are from the paper's cost.
pub fn ablation(folder: &Path, budget: &Budget) -> Result<(), Failure> {
    type Variant = (&'static str, fn(&mut Settings));
    let variants: [Variant; 7] = [
        ("Everything", |_| {}),
        ("No momentum", |settings| settings.parameters.momentum = Some(0.0)),
        ("Nor the level rule: SLR's steps", |settings| settings.method = Method::Slr),
        ("No penalty cycles", |settings| settings.without = vec![Part::PenaltyCycles]),
        ("No fixing", |settings| settings.without = vec![Part::Fixing]),
        ("No tree search", |settings| settings.without = vec![Part::TreeSearch]),
        ("No SIMD", |_| allow_simd(false)),
    ];
    let files = &TABLE_5[1..5];
    heading(&["Seconds to a proof"].into_iter().chain(files.iter().map(|file| file.0)).collect::<Vec<_>>())?;
    for (name, change) in variants {
        let mut settings = budget.settings();
        change(&mut settings);
        let mut cells = vec![name.to_owned()];
        for &(file, cost, _) in files {
            let trials = Trial::of_seeds(&folder.join(file), 3, &settings)?;
            let median = |value: fn(&crate::Outcome) -> Option<f64>| {
                sorted(trials.iter().map(|trial| value(&trial.outcome).unwrap_or(f64::INFINITY)))[1]
            };
            let seconds = median(|outcome| (outcome.stop == Some(Stop::Proved)).then_some(outcome.seconds));
            let (above, below) = (median(|run| run.objective) - cost, cost - median(|run| run.bound));
            cells.push(if seconds.is_finite() { shown(seconds) } else { format!("+{above}, −{below}") });
        }
        row(&cells)?;
    }
    Ok(())
}
