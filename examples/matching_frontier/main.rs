//! Pairs 30 points, trading the total length against the longest pair.

mod model;
#[path = "../support/mod.rs"]
mod support;

fn main() -> support::Outcome<()> {
    model::exhibit(30, 3)?.show("matching_frontier")
}
