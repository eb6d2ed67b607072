//! Solves mixed-integer programs that are made of many small blocks tied by a few rows.
//!
//! The solver prices those rows and coordinates the blocks by Surrogate Level-Based Lagrangian Relaxation
//! (Bragin and Tucker, 2022). Every solution it reports has passed a checker, and every bound is proved.
#![warn(missing_docs)]

mod backend;
#[allow(missing_docs)]
mod certify;
#[allow(missing_docs)]
mod charts;
#[cfg(not(target_arch = "wasm32"))]
#[allow(missing_docs)]
mod cli;
#[allow(missing_docs)]
mod course;
#[allow(missing_docs)]
mod detect;
#[allow(missing_docs)]
mod engine;
#[allow(missing_docs)]
mod formats;
mod heuristics;
mod model;
mod presolve;
mod solver;
#[allow(missing_docs)]
mod structures;
#[cfg(feature = "web")]
mod web;
mod work;

// The gallery compiles the programs in `examples/`, which name `slblr` and `crate::support`.
#[cfg(feature = "web")]
extern crate self as slblr;
#[cfg(feature = "web")]
use web::worker::support;

pub use backend::Backend;
pub use engine::dual::{Detector, Method, Parameters, StepRule, StepState};
pub use engine::subproblem::{Answer, Oracle, Request, Subproblem, Subsolver, Subsolves};
pub use engine::{
    Addition, Context, Event, Heuristic, Phase, Problem, Progress, Settings, SolveError, Stop, Trace,
};
pub use formats::{Format, Input, ReadError, ReadOptions, read_bytes, read_file};
pub use model::{Column, Decomposition, Model, ModelError, Row, Sense, Solution, Violation};
pub use solver::{Duals, NoDuals, Outcome, Solver, Status};
pub use work::Interrupt;

/// This release's number.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;

/// What the binaries, the Python package and the tests need besides. It is internal: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::charts::*;
    pub use crate::course::{SIX_VARIABLE_MULTIPLIERS, six_variables};
    pub use crate::detect::{
        BlockGroup, Candidate, Report, RowFamily, Spot, blocks_without, detect, relaxing, relaxing_matches,
        row_families,
    };
    pub use crate::engine::relaxation::cluster::Link;
    pub use crate::engine::{Family, Milp, Part};
    pub use crate::formats::{
        Checkpoint, dec, duals, load, mathprog, mps, nl, orlib, prices, read_lp, schedules, smps, solution,
        tables, text, trace,
    };
    pub use crate::solver::{Moment, Reading, Snapshot, Stepper, Worth, ranks, relative_gap, walk};
    pub use crate::structures::packing::assignment;
    pub use crate::structures::routes::generate as routing;
    pub use crate::structures::scenarios::program as stochastic;
    pub use crate::structures::{
        Explanation, Itinerary, commitment, explain, plant, schedule, shop as jobshop, timed,
    };

    #[allow(missing_docs)]
    pub mod certify {
        pub use crate::certify::*;
    }

    #[allow(missing_docs)]
    pub mod course {
        pub use crate::course::*;
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub mod cli {
        pub use crate::cli::inspect::Inspection;
        pub use crate::cli::solve::{Arguments, Finished, Host, execute};
        pub use crate::cli::{Failure, exit, keywords, main};
    }

    #[cfg(feature = "web")]
    pub mod page {
        pub use crate::web::page::render;
    }

    #[cfg(feature = "web")]
    pub mod worker {
        pub use crate::web::worker::answer;
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub use crate::work::{STACK_SIZE, allow_simd};
}
