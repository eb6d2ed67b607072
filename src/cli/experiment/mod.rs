//! `slblr experiment`: the papers' experiments, each printed as a Markdown table.

mod assignment;
mod ordinal;
mod parts;
mod prices;
mod six_variables;

use std::path::PathBuf;
use std::time::Duration;

use super::tuning::{all_cores, seconds};
use super::{Failure, output, table};
use crate::Settings;

#[derive(clap::Args)]
pub struct Budget {
    /// Seconds for each run
    #[arg(long, value_name = "S", default_value = "30", value_parser = seconds)]
    time_limit: Duration,
}

#[derive(clap::Subcommand)]
pub enum Experiment {
    /// SLBLR, SLR and the incremental subgradient method on the six-variable example (Figure 2)
    SixVariables {
        /// Draw the multipliers' distance from the optimum
        #[arg(long, value_name = "FILE.svg")]
        plot: Option<PathBuf>,
    },
    /// How ζ, ν, the first step and random first multipliers matter on d201600 (Tables 1 to 4)
    Sensitivity {
        /// The folder that holds d201600
        folder: PathBuf,
        #[command(flatten)]
        budget: Budget,
    },
    /// The time to the paper's cost on its six assignment instances, over five seeds (Table 5)
    Table5 {
        /// The folder that holds d201600 to e801600
        folder: PathBuf,
        #[command(flatten)]
        budget: Budget,
    },
    /// What the level rule, penalty cycles, fixing, tree search and SIMD each bring, over three seeds
    Ablation {
        /// The folder that holds d401600 to e401600
        folder: PathBuf,
        #[command(flatten)]
        budget: Budget,
    },
    /// SAVLR with branch-and-cut, with ordinal optimisation and crude only, on 20, 40 and 80 machines
    Ordinal {
        /// The number of jobs [default: 2400, or 200 with --timed]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(10..=100_000))]
        jobs: Option<u32>,
        /// Run Example 2 instead: jobs with release times and three machines for every ten, in the paper's big-M blocks
        #[arg(long)]
        timed: bool,
        #[command(flatten)]
        budget: Budget,
    },
    /// What the fast subproblems, the start, each heuristic, fixing and the tree bring on models with blocks
    Parts {
        /// Models, whose .dec files are ignored
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        budget: Budget,
    },
    /// What the search for job shops and plants loses when no prices guide it
    Prices {
        /// Schedules, in JSON or .fjs
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        budget: Budget,
    },
}

impl Budget {
    fn settings(&self) -> Settings {
        Settings { time_limit: Some(self.time_limit), threads: all_cores(), ..Settings::default() }
    }
}

fn heading(columns: &[&str]) -> Result<(), Failure> {
    output::print(&table::heading(columns))
}

fn row(cells: &[String]) -> Result<(), Failure> {
    output::print(&table::line(cells))
}

pub fn run(experiment: &Experiment) -> Result<(), Failure> {
    match experiment {
        Experiment::SixVariables { plot } => six_variables::run(plot),
        Experiment::Sensitivity { folder, budget } => assignment::sensitivity(folder, budget),
        Experiment::Table5 { folder, budget } => assignment::table_5(folder, budget),
        Experiment::Ablation { folder, budget } => assignment::ablation(folder, budget),
        Experiment::Ordinal { timed: true, jobs, budget } => {
            ordinal::timed(jobs.unwrap_or(200) as usize, budget)
        }
        Experiment::Ordinal { jobs, budget, .. } => ordinal::plain(jobs.unwrap_or(2400) as usize, budget),
        Experiment::Parts { files, budget } => parts::run(files, budget),
        Experiment::Prices { files, budget } => prices::run(files, budget),
    }
}
