//! The command line. It parses the arguments and hands over to a command.

mod ampl;
mod bench;
mod check;
mod checkpoints;
mod drafts;
mod experiment;
mod export;
mod generate;
mod input;
pub mod inspect;
pub mod keywords;
mod log;
mod mpi;
mod output;
mod plan;
mod priced;
mod signals;
pub mod solve;
mod summary;
mod supervisor;
mod table;
mod trial;
mod tuning;
mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

/// Solves block-structured mixed-integer programs by Surrogate Level-Based Lagrangian Relaxation.
#[derive(Parser)]
#[command(name = "slblr", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  slblr generate assignment --type d --machines 10 --jobs 100 --to plan.txt
  slblr solve plan.txt --time-limit 10 --solution plan.sol --plot plan.svg
  slblr check plan.txt plan.sol

AMPL, JuMP and Pyomo call it as `slblr STUB -AMPL`, with the flags of `solve` as name=value in slblr_options.";

const SOLVE_EXAMPLES: &str = "\
Examples:
  slblr solve plan.txt --gap 0.001 --json
  slblr solve plan.txt --time-limit 3600 --checkpoint plan.ckpt
  slblr solve plan.txt --resume plan.ckpt --checkpoint plan.ckpt
  slblr solve shop.json --time-limit 10 --gantt shop.svg --schedule shop.csv";

#[derive(Subcommand)]
enum Command {
    /// Find a checked solution and a proved bound
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(Box<solve::Arguments>),
    /// Check a solution file against a model
    #[command(after_help = "Example:\n  slblr check plan.txt plan.sol")]
    Check(check::Arguments),
    /// Check a certificate's solution and the proof of its bound, in exact arithmetic
    #[command(
        after_help = "Example:\n  slblr solve plan.txt --certificate plan.cert\n  slblr verify plan.cert --model plan.txt"
    )]
    Verify(verify::Arguments),
    /// Show a model's blocks and coupling rows, looking for them if need be
    #[command(after_help = "Example:\n  slblr inspect plan.txt --plot matrix.svg")]
    Inspect(inspect::Arguments),
    /// Write a model as MPS, with its blocks in a .dec file beside it
    #[command(after_help = "Example:\n  slblr export plan.txt --to plan.mps")]
    Export(export::Arguments),
    /// Make a random instance
    #[command(
        subcommand,
        after_help = "Examples:\n  slblr generate jobshop --jobs 12 --to shop.json\n  slblr generate plant --orders 30 --storage zero-wait --to plant.json"
    )]
    Generate(generate::Family),
    /// Time a folder of models against their known values, beside the back end on the whole model
    #[command(after_help = "Example:\n  slblr bench FOLDER --seeds 5 --until-expected --plot times.svg")]
    Bench(Box<bench::Arguments>),
    /// Rerun one of the papers' experiments
    #[command(subcommand, after_help = "Example:\n  slblr experiment six-variables --plot six.svg")]
    Experiment(experiment::Experiment),
    /// Print a script that completes commands and flags in a shell
    #[command(
        after_help = "Example:\n  slblr completions bash > ~/.local/share/bash-completion/completions/slblr"
    )]
    Completions { shell: clap_complete::Shell },
}

/// Why a command failed.
#[derive(Clone)]
pub enum Failure {
    /// Input that cannot be used, output that cannot be written, or a failed check.
    Input(String),
    Usage(String),
}

impl From<crate::ReadError> for Failure {
    fn from(error: crate::ReadError) -> Self {
        Self::Input(error.to_string())
    }
}

/// Ends the process without running C++ destructors, which would free what a HiGHS thread may still be using.
pub fn exit(code: u8) -> ! {
    unsafe extern "C" {
        safe fn _exit(code: std::ffi::c_int) -> !;
    }
    let _ = std::io::Write::flush(&mut std::io::stdout());
    _exit(code.into())
}

fn run(mut words: Vec<OsString>) -> Result<(), Failure> {
    if ampl::is_asked_for(&words) {
        return ampl::run(&words[1..]);
    }
    // That is how AMPL's solvers are asked for their version.
    if let [_, word] = &mut words[..]
        && word == "-v"
    {
        *word = "--version".into();
    }
    match Arguments::parse_from(words).command {
        Command::Solve(arguments) => solve::run(*arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Experiment(experiment) => experiment::run(&experiment),
        Command::Generate(family) => generate::run(&family),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "slblr", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

pub fn main(words: impl IntoIterator<Item = OsString>) -> ! {
    let (message, code) = match run(words.into_iter().collect()) {
        Ok(()) => exit(0),
        Err(Failure::Input(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    output::tell(&format!("error: {message}"));
    exit(code)
}
