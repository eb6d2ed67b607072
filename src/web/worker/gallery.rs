//! Small versions of the programs in `examples/`, from their own source.

#[path = "../../../examples/category_scheduling/model.rs"]
mod category_scheduling;
#[path = "../../../examples/empty_box/model.rs"]
mod empty_box;
#[path = "../../../examples/hostile_brothers/model.rs"]
mod hostile_brothers;
#[path = "../../../examples/longest_path/model.rs"]
mod longest_path;
#[path = "../../../examples/matching_frontier/model.rs"]
mod matching_frontier;
#[path = "../../../examples/min_function/model.rs"]
mod min_function;

use super::support::Picture;
use crate::web::protocol::{Reply, Shown};

pub fn exhibit(name: &str, seed: u64) -> Reply {
    let made = match name {
        "category_scheduling" => category_scheduling::exhibit(&category_scheduling::random(8, seed), 8),
        "longest_path" => longest_path::exhibit(14, seed),
        "matching_frontier" => matching_frontier::exhibit(14, matching_frontier::telling_seed(14, seed)),
        "min_function" => min_function::exhibit(4.0 + 0.5 * (seed.wrapping_add(1) % 8) as f64, 10.0),
        "empty_box" => empty_box::exhibit([14, 7], seed),
        "hostile_brothers" => hostile_brothers::exhibit(14, 12, seed),
        _ => Err("there is no such example".into()),
    };
    match made {
        Ok(made) => Reply::Shown(Shown {
            lines: made.lines,
            headline: (made.headline.0.to_owned(), made.headline.1),
            pictures: made.pictures.iter().map(Picture::svg).collect(),
        }),
        Err(error) => Reply::Refused(format!("This example could not be solved: {error}.")),
    }
}
