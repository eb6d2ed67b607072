//! `slblr generate`

use std::path::PathBuf;

use clap::value_parser;

use super::Failure;
use super::output::{self, Destination};
use super::tuning::choice;
use crate::internal::assignment::{Assignment, Kind};
use crate::internal::commitment::Case;
use crate::internal::jobshop::JobShop;
use crate::internal::plant::{Objective, Plant};
use crate::internal::text::without_packing;
use crate::internal::timed::TimedAssignment;
use crate::internal::{course, mps, orlib, read_lp, routing, schedules, smps, stochastic};

/// The most pairs of a machine and a job in a timed assignment: a file of some 200 MB.
const MOST_TIMED_PAIRS: usize = 5_000_000;

#[derive(clap::Args)]
pub struct Common {
    /// The same seed gives the same instance
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The file to write, in place of standard output
    #[arg(long, short = 'o', visible_alias = "output", value_name = "FILE")]
    to: Option<PathBuf>,
}

fn probability(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (0.0..=1.0).contains(value)).ok_or("expected a probability from 0 to 1")
}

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
        #[command(flatten)]
        common: Common,
    },
    /// A job shop with scrap and rework, in JSON
    #[command(alias = "job-shop")]
    Jobshop {
        /// The number of machine groups
        #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(1..=1000))]
        machines: u32,
        /// The number of jobs
        #[arg(long, value_name = "N", default_value_t = 20, value_parser = value_parser!(u32).range(1..=1000))]
        jobs: u32,
        /// The most jobs that a group holds at once
        #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u32).range(1..=1000))]
        capacity: u32,
        /// The probability that an operation fails; with 0 the shop is deterministic
        #[arg(long, value_name = "P", default_value = "0.05", value_parser = probability)]
        defect: f64,
        /// The probability that a failed part can be reworked
        #[arg(long, value_name = "P", default_value = "0.2", value_parser = probability)]
        rework: f64,
        #[command(flatten)]
        common: Common,
    },
    /// A batch plant of 6 stages and 17 units with changeovers, in JSON
    Plant {
        /// The number of orders
        #[arg(long, visible_alias = "jobs", value_name = "N", default_value_t = 30, value_parser = value_parser!(u32).range(1..=2000))]
        orders: u32,
        /// What to minimise
        #[arg(long, default_value = "makespan",
              value_parser = choice(&[("makespan", Objective::Makespan), ("weighted-lateness", Objective::Lateness)]))]
        objective: Objective,
        /// Whether orders may wait between stages
        #[arg(long = "storage", value_name = "STORAGE", default_value = "unlimited", action = clap::ArgAction::Set,
              value_parser = choice(&[("unlimited", false), ("zero-wait", true)]))]
        zero_wait: bool,
        #[command(flatten)]
        common: Common,
    },
    /// An assignment with release times and machine availability, in JSON
    #[command(visible_alias = "timed")]
    TimedAssignment {
        /// The number of machines
        #[arg(long, value_name = "N", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
        machines: u32,
        /// The number of jobs
        #[arg(long, value_name = "N", default_value_t = 200, value_parser = value_parser!(u32).range(1..))]
        jobs: u32,
        /// Releases and opening times are drawn from 0 to this; the paper has 200, 400 and 600
        #[arg(long, value_name = "T", default_value_t = 200, value_parser = value_parser!(u32).range(0..=1_000_000))]
        spread: u32,
        /// A machine is open for about this many periods per job of an even share; the less, the harder
        #[arg(long, value_name = "T", default_value_t = TimedAssignment::USUALLY_OPEN as u32, value_parser = value_parser!(u32).range(20..=1000))]
        open: u32,
        #[command(flatten)]
        common: Common,
    },
    /// A unit commitment with wind and sun, in the JSON of pglib-uc
    #[command(visible_alias = "uc")]
    UnitCommitment {
        /// The number of thermal generators
        #[arg(long, visible_alias = "units", value_name = "N", default_value_t = 50, value_parser = value_parser!(u32).range(1..))]
        generators: u32,
        /// The number of hours
        #[arg(long, visible_alias = "hours", value_name = "N", default_value_t = 48, value_parser = value_parser!(u32).range(1..=10_000))]
        periods: u32,
        #[command(flatten)]
        common: Common,
    },
    /// Vehicle routing as a three-index MILP: in LP format if --to ends in .lp, and otherwise in MPS
    #[command(visible_alias = "vrp")]
    Routing {
        /// The number of customers
        #[arg(long, value_name = "N", default_value_t = 25, value_parser = value_parser!(u32).range(2..=120))]
        customers: u32,
        /// The number of vehicles, of which some may stay at the depot
        #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(2..=50))]
        vehicles: u32,
        /// The width of the time windows; crossing the map takes 100
        #[arg(long, value_name = "T", default_value_t = 120, value_parser = value_parser!(u32).range(0..=1_000_000))]
        window: u32,
        /// Leave the time windows out
        #[arg(long, conflicts_with = "window")]
        no_time_windows: bool,
        #[command(flatten)]
        common: Common,
    },
    /// A sheet of exercises on the app's lessons in Markdown, with links and its key
    Exercises {
        /// Where the students find the app
        #[arg(long, value_name = "URL", default_value = "http://localhost:8080/")]
        site: String,
        #[command(flatten)]
        common: Common,
    },
    /// A two-stage server location in SMPS: three files if --to ends in .cor, and otherwise the three joined
    #[command(visible_alias = "smps")]
    Stochastic {
        /// The number of sites for servers
        #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(1..=100))]
        sites: u32,
        /// The number of clients that may turn up
        #[arg(long, value_name = "N", default_value_t = 25, value_parser = value_parser!(u32).range(1..=1000))]
        clients: u32,
        /// The number of scenarios
        #[arg(long, value_name = "N", default_value_t = 50, value_parser = value_parser!(u32).range(1..=100_000))]
        scenarios: u32,
        #[command(flatten)]
        common: Common,
    },
}

fn pairs(machines: u32, jobs: u32, most: usize) -> Result<(usize, usize), Failure> {
    if u64::from(machines) * u64::from(jobs) > most as u64 {
        return Err(Failure::Usage(format!("machines times jobs must be at most {most}")));
    }
    Ok((machines as usize, jobs as usize))
}

fn as_mps(lp: &str) -> String {
    let mut text = Vec::new();
    mps::write(&read_lp(lp).expect("the generator writes valid LP"), &mut text).expect("its names are plain");
    String::from_utf8_lossy(&text).into_owned()
}

impl Family {
    fn text(&self, seed: u64) -> Result<String, Failure> {
        Ok(match *self {
            Self::Assignment { kind, machines, jobs, .. } => {
                let (machines, jobs) = pairs(machines, jobs, orlib::MOST_PAIRS)?;
                orlib::write(&Assignment::generate(kind, machines, jobs, seed))
            }
            Self::Jobshop { machines, jobs, capacity, defect, rework, .. } => schedules::jobshop::write(
                &JobShop::generate(machines as usize, jobs as usize, capacity, (defect, rework), seed),
            ),
            Self::Plant { orders, objective, zero_wait, .. } => {
                schedules::plant::write(&Plant::generate(orders as usize, objective, zero_wait, seed))
            }
            Self::TimedAssignment { machines, jobs, spread, open, .. } => {
                let (machines, jobs) = pairs(machines, jobs, MOST_TIMED_PAIRS)?;
                schedules::timed::write(&TimedAssignment::generate(
                    machines,
                    jobs,
                    spread.into(),
                    open.into(),
                    seed,
                ))
            }
            Self::Routing { customers, vehicles, window, no_time_windows, ref common } => {
                let window = (!no_time_windows).then_some(window);
                let text = routing::write(customers as usize, vehicles as usize, window, seed);
                let is_lp = |to: &PathBuf| {
                    without_packing(to).extension().is_some_and(|ending| ending.eq_ignore_ascii_case("lp"))
                };
                if common.to.as_ref().is_some_and(is_lp) { text } else { as_mps(&text) }
            }
            Self::Exercises { ref site, .. } => course::sheet(seed, site),
            Self::Stochastic { sites, clients, scenarios, .. } => {
                stochastic::server_location(sites as usize, clients as usize, scenarios as usize, seed)
                    .concat()
            }
            Self::UnitCommitment { generators, periods, .. } => {
                // The two renewable plants count too.
                let most = schedules::pglib::MOST_CELLS / periods as usize - 2;
                if generators as usize > most {
                    return Err(Failure::Usage(format!(
                        "over {periods} periods there can be at most {most} generators"
                    )));
                }
                schedules::pglib::write(&Case::generate(generators as usize, periods as usize, seed))
            }
        })
    }
}

pub fn run(family: &Family) -> Result<(), Failure> {
    let (Family::Assignment { common, .. }
    | Family::Jobshop { common, .. }
    | Family::Plant { common, .. }
    | Family::TimedAssignment { common, .. }
    | Family::UnitCommitment { common, .. }
    | Family::Routing { common, .. }
    | Family::Exercises { common, .. }
    | Family::Stochastic { common, .. }) = family;
    let file = Destination::if_given(&common.to, &mut Vec::new())?;
    let text = family.text(common.seed)?;
    if let Some((core, parts)) = common
        .to
        .as_ref()
        .filter(|to| smps::Part::of(to) == Some(smps::Part::Core))
        .zip(smps::split("", &text))
    {
        let place = |part: usize| {
            if part == 0 { core.clone() } else { core.with_extension(smps::Part::ALL[part].endings()[0]) }
        };
        let files = (0..3)
            .map(|part| Destination::new(&place(part), &mut Vec::new()))
            .collect::<Result<Vec<_>, _>>()?;
        return files.iter().zip(parts).try_for_each(|(file, part)| file.write(part.text));
    }
    file.map_or_else(|| output::print(&text), |file| file.write(&text))
}
