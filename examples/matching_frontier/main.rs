//! Pairs 30 points, trading the total length against the longest pair.

mod model;
#[path = "../support/mod.rs"]
mod support;

fn main() -> support::Outcome<()> {
    model::exhibit(30, model::telling_seed(30, 0))?.show("matching_frontier")
}
