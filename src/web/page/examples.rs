//! The models that come with the page.

use super::source::{Document, Source};
use crate::internal::assignment::{Assignment, Kind};
use crate::internal::{orlib, routing};

pub const SIX_VARIABLES: &str = "six-variables";
pub const DEFAULT: &str = "assignment-d-10-100-1";
const SHEET: &str = include_str!("../../../static/examples/assignment-sheet.csv");
/// The generator runs on the page's own thread, so it stops at the paper's largest size.
pub const MOST_PAIRS: usize = 128_000;

macro_rules! in_algebra {
    ($($name:literal: $title:literal,)*) => {
        [$((concat!("algebra-", $name), concat!("In algebra: ", $title), include_str!(concat!("../../../static/examples/algebra-", $name, ".mod")))),*]
    };
}

/// The models in MathProg: each one's name in links, its title and its text.
const IN_ALGEBRA: [(&str, &str, &str); 8] = in_algebra! {
    "assignment": "assignment",
    "location": "facility location",
    "lot-sizing": "lot sizing",
    "cutting-stock": "cutting stock",
    "colouring": "graph colouring",
    "rostering": "rostering",
    "routing": "vehicle routing",
    "unit-commitment": "unit commitment",
};

/// Each other example's name in links, and its title. Any `assignment-TYPE-MACHINES-JOBS-SEED` is an example too.
const OTHERS: [(&str, &str); 14] = [
    ("assignment-c-4-20-1", "Assignment: 4 machines, 20 jobs"),
    (DEFAULT, "Assignment: 10 machines, 100 jobs"),
    ("assignment-e-20-400-1", "Assignment: 20 machines, 400 jobs"),
    ("assignment-d-20-1600-1", "Assignment of the paper's size: 20 by 1,600"),
    ("assignment-sheet", "Assignment from a spreadsheet"),
    ("workshops", "The lessons' four workshops"),
    (SIX_VARIABLES, "The paper's six variables"),
    ("bin-packing", "Bin packing: 14 items"),
    ("lot-sizing", "Lot sizing: 4 products, 6 weeks"),
    ("routing", "Vehicle routing: 15 customers"),
    ("job-shop", "Job shop with scrap and rework: 12 jobs"),
    ("batch-plant", "Batch plant with changeovers: 8 orders"),
    ("timed-assignment", "Assignment with release times: 16 jobs"),
    ("unit-commitment", "Unit commitment: 15 generators"),
];

pub fn listed() -> Vec<(&'static str, &'static str)> {
    OTHERS.into_iter().chain(IN_ALGEBRA.map(|(name, title, _)| (name, title))).collect()
}

fn generated(name: &str) -> Option<String> {
    let ["assignment", kind, machines, jobs, seed] = name.split('-').collect::<Vec<_>>()[..] else {
        return None;
    };
    let kind = [Kind::A, Kind::B, Kind::C, Kind::D, Kind::E]
        [["a", "b", "c", "d", "e"].iter().position(|&known| known == kind)?];
    let (machines, jobs): (usize, usize) = (machines.parse().ok()?, jobs.parse().ok()?);
    machines.checked_mul(jobs).filter(|pairs| (1..=MOST_PAIRS).contains(pairs))?;
    Some(orlib::write(&Assignment::generate(kind, machines, jobs, seed.parse().ok()?)))
}

pub fn example(name: &str) -> Option<Source> {
    let lp = |text: &str| Document::of_text(&format!("{name}.lp"), text);
    let json = |text: &str| Document::of_text(&format!("{name}.json"), text);
    let by_column = || {
        Some(Document::of_text(
            &format!("{name}.dec"),
            include_str!("../../../static/examples/by-column.dec"),
        ))
    };
    let (model, dec) = match name {
        "workshops" => (lp(include_str!("../../../static/examples/workshops.lp")), by_column()),
        SIX_VARIABLES => (lp(include_str!("../../../static/examples/six-variables.lp")), by_column()),
        "assignment-sheet" => (Document::of_text(&format!("{name}.csv"), SHEET), None),
        "bin-packing" => (lp(include_str!("../../../static/examples/bin-packing.lp")), None),
        "lot-sizing" => (lp(include_str!("../../../static/examples/lot-sizing.lp")), None),
        "routing" => (lp(&routing::write(15, 4, Some(120), 1)), None),
        "job-shop" => (json(include_str!("../../../static/examples/job-shop.json")), None),
        "batch-plant" => (json(include_str!("../../../static/examples/batch-plant.json")), None),
        "timed-assignment" => (json(include_str!("../../../static/examples/timed-assignment.json")), None),
        "unit-commitment" => (json(include_str!("../../../static/examples/unit-commitment.json")), None),
        _ => match IN_ALGEBRA.iter().find(|example| example.0 == name) {
            Some((_, _, text)) => (Document::of_text(&format!("{name}.mod"), text), None),
            None => (Document::of_text(&format!("{name}.txt"), &generated(name)?), None),
        },
    };
    Some(Source { model, dec, example: Some(name.to_owned()), recent: None })
}
