//! The shortest and the longest path through a network of 20 points.

mod model;
#[path = "../support/mod.rs"]
mod support;

fn main() -> support::Outcome<()> {
    model::exhibit(20, 4)?.show("longest_path")
}
