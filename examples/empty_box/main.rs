//! The largest empty rectangle among 50 points, and the largest empty box among 50 in space.

mod model;
#[path = "../support/mod.rs"]
mod support;

fn main() -> support::Outcome<()> {
    model::exhibit([50, 50], 1)?.show("empty_box")
}
