//! The layout of `src/`, and the rules of style that a search can check.

use std::path::Path;

/// Imports point only up this list.
const LAYERS: [&str; 14] = [
    "work",
    "model",
    "backend",
    "presolve",
    "engine",
    "heuristics",
    "structures",
    "detect",
    "solver",
    "certify",
    "formats",
    "charts",
    "cli",
    "web",
];

/// The lines of code in a folder of `src/`, without comments, each with its place.
fn code(folder: &Path) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            lines.extend(code(&path));
            continue;
        }
        for (number, line) in (1..).zip(std::fs::read_to_string(&path).unwrap().lines()) {
            lines.push((format!("{}:{number}", path.display()), line.split("//").next().unwrap().to_owned()));
        }
    }
    assert!(!lines.is_empty());
    lines
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

#[test]
fn the_engine_and_the_heuristics_import_no_structure() {
    for (place, line) in ["engine", "heuristics"].into_iter().flat_map(|folder| code(folder.as_ref())) {
        assert!(!words(&line).any(|word| ["structures", "internal"].contains(&word)), "{place}: {line}");
    }
}

#[test]
fn the_solver_imports_only_what_lies_above_it() {
    for (depth, folder) in LAYERS.into_iter().enumerate().filter(|&(depth, _)| (1..=9).contains(&depth)) {
        for (place, line) in
            code(folder.as_ref()).into_iter().filter(|(place, _)| !place.contains("tests.rs"))
        {
            let is_below = |layer: &&str| line.contains(&format!("crate::{layer}"));
            assert!(!LAYERS[depth + 1..].iter().any(is_below), "{place}: {line}");
        }
    }
}

#[test]
fn values_have_names() {
    let folders = ["engine", "heuristics", "structures", "solver"];
    for (place, line) in folders.into_iter().flat_map(|folder| code(folder.as_ref())) {
        let outside_strings = line.split('"').step_by(2);
        assert!(!outside_strings.flat_map(words).any(|word| word == "own"), "{place}: {line}");
        let is_tuple = line.contains("const ") && !line.contains("fn ") && line.contains(": (");
        assert!(!is_tuple, "{place}: {line}");
    }
}

/// Constants that no benchmark has a say in.
const UNTUNED: [&str; 4] = [
    // Tolerances, and the limits of floating point.
    "OPTIMAL_GAP CANCELLING CONVERGED STEP_TOLERANCE LEAST_GAIN_OF_COSTS LARGEST ROUNDING TIE NOISE WEIGHTS LEEWAYS",
    // Limits on input and on memory, which the manual states.
    "MOST_OPTIONS MOST_CHANGEOVERS LONGEST_TIME MOST_TASKS MOST_PERIODS MOST_SCANNED MOST_CELLS MOST_BYTES WIDEST_RANGE",
    // Indices, markers, and numbers that the hardware sets.
    "ON POWER RESERVE FREE UNCHOSEN NEVER LANES ROUNDER SCRAMBLE DEAD END DEPOT",
    // How much is shown to a person.
    "MOST_TERMS MOST_LISTED SAMPLES SAMPLE_SPACING",
];

#[test]
fn tuned_numbers_are_few() {
    let is_numeric = |kind: &str| {
        let numbers = ["f32", "f64", "i32", "i64", "u8", "u16", "u32", "u64", "usize", "Time", "Duration"];
        words(kind).any(|word| numbers.contains(&word))
    };
    let is_tuned = |(place, line): &(String, String)| {
        let Some((declaration, kind)) = line.split_once(": ") else { return false };
        let name = words(declaration).last().unwrap();
        let is_constant = declaration.contains("const ") && !declaration.contains("fn ");
        let is_field = place.contains("tuning.rs") && declaration.trim_start().starts_with("pub ");
        let is_data = place.contains("tests.rs") || place.contains("generate.rs");
        let is_untuned = UNTUNED.iter().flat_map(|names| names.split(' ')).any(|untuned| untuned == name);
        (is_constant || is_field) && is_numeric(kind) && !is_data && !is_untuned
    };
    let folders = ["engine", "heuristics", "structures", "solver"];
    let count = folders.into_iter().flat_map(|folder| code(folder.as_ref())).filter(is_tuned).count();
    assert!((100..=250).contains(&count), "{count} tuned numbers");
}
