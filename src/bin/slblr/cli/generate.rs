//! `slblr generate`

use std::path::PathBuf;

use clap::value_parser;
use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::orlib;

use super::Failure;
use super::output::{self, Destination};
use super::tuning::choice;

#[derive(clap::Subcommand)]
pub enum Family {
    /// A generalized assignment problem in OR-Library's format
    #[command(visible_alias = "gap")]
    Assignment {
        /// The standard type: a, b and c are easy, d and e are hard
        #[arg(long = "type", value_name = "TYPE", default_value = "d", ignore_case = true,
              value_parser = choice(&[("a", Kind::A), ("b", Kind::B), ("c", Kind::C), ("d", Kind::D), ("e", Kind::E)]))]
        kind: Kind,
        /// The number of machines
        #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u32).range(1..))]
        machines: u32,
        /// The number of jobs
        #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
        jobs: u32,
        /// The same seed gives the same instance
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
        /// The file to write, in place of standard output
        #[arg(long, short = 'o', visible_alias = "output", value_name = "FILE")]
        to: Option<PathBuf>,
    },
}

pub fn run(family: &Family) -> Result<(), Failure> {
    let &Family::Assignment { kind, machines, jobs, seed, ref to } = family;
    if u64::from(machines) * u64::from(jobs) > orlib::MOST_PAIRS as u64 {
        return Err(Failure::Usage(format!("machines times jobs must be at most {}", orlib::MOST_PAIRS)));
    }
    let file = Destination::if_given(to, &mut Vec::new())?;
    let text = orlib::write(&Assignment::generate(kind, machines as usize, jobs as usize, seed));
    file.map_or_else(|| output::print(&text), |file| file.write(&text))
}
