//! Spreads 50 points over a square, by a heuristic.

mod model;
#[path = "../support/mod.rs"]
mod support;

fn main() -> support::Outcome<()> {
    model::exhibit(50, 100, 1)?.show("hostile_brothers")
}
