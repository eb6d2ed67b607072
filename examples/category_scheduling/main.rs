//! Schedules 50 jobs, of which only those of one category may run at once.
//!
//! The figures in jobs.csv are from Erwin Kalvelagen's blog "Yet Another Math Programming Consultant".
//! The optimum is 102.753 for these rounded lengths. The blog has 102.754 from unrounded ones.

mod model;
#[path = "../support/mod.rs"]
mod support;

fn main() -> support::Outcome<()> {
    model::exhibit(&model::read(include_str!("jobs.csv"))?, 10)?.show("category_scheduling")
}
