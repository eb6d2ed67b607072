//! Solves mixed-integer programs that are made of many small blocks tied by a few rows.
//!
//! The solver prices those rows and coordinates the blocks by Surrogate Level-Based Lagrangian Relaxation
//! (Bragin and Tucker, 2022). Every solution it reports has passed a checker, and every bound is proved.
#![warn(missing_docs)]

mod backend;
#[allow(missing_docs)]
mod charts;
#[allow(missing_docs)]
mod course;
#[allow(missing_docs)]
mod decompose;
mod dual;
#[allow(missing_docs)]
mod families;
#[allow(missing_docs)]
mod formats;
mod model;
mod presolve;
mod relaxation;
mod search;
mod solver;
mod subproblem;
mod work;

pub use backend::Backend;
pub use dual::{Detector, Method, Parameters};
pub use formats::{Format, Input, ReadError, ReadOptions, read_bytes, read_file};
pub use model::{Column, Decomposition, Model, ModelError, Row, Sense, Solution, Violation};
pub use search::{Context, Heuristic, Phase};
pub use solver::{Event, Outcome, Problem, Progress, Settings, SolveError, Solver, Status, Stop};
pub use subproblem::{Answer, Oracle, Request, Subproblem, Subsolver, Subsolves};
pub use work::Interrupt;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;

/// What the command line, the page and the tests need besides. It is internal: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::charts::*;
    pub use crate::decompose::{
        BlockGroup, Candidate, Report, RowFamily, Spot, detect, relaxing, row_families,
    };
    pub use crate::families::*;
    pub use crate::formats::{
        Checkpoint, dec, load, mps, orlib, prices, read_lp, schedules, smps, solution, text, trace,
    };
    pub use crate::relaxation::cluster::Link;
    pub use crate::solver::{
        Family, Milp, Moment, Part, Reading, Snapshot, Stepper, ranks, relative_gap, walk,
    };

    #[allow(missing_docs)]
    pub mod course {
        pub use crate::course::*;
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub use crate::work::{STACK_SIZE, allow_simd};
}
