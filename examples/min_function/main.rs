//! How to model y = min(x1, x2), and how not to.

mod model;
#[path = "../support/mod.rs"]
mod support;

fn main() -> support::Outcome<()> {
    model::exhibit(5.0, 10.0)?.show("min_function")
}
