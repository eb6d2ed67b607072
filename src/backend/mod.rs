//! One interface to LP and MILP solvers. Every model that comes here is minimised, whatever its sense says.
//!
//! A back end's word is no proof, so what leaves this module has been through [`solve`].

mod branching;
mod certificate;
mod first_order;
mod grouped;
#[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
mod highs;
mod limits;
mod mailbox;
mod micro;
pub mod options;
mod search;
mod solve;
mod verified;
mod warm;

use std::borrow::Cow;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use certificate::dual_bound;
pub use first_order::FirstOrderLp;
pub use grouped::{GroupedEnding, GroupedLp};
pub use limits::Doubt;
pub use mailbox::Grant;
pub use search::{Search, Usage};
pub use verified::DUAL_TOLERANCE;
pub use warm::{LpEnding, WarmLp};

use self::mailbox::Mailbox;
use self::solve::Solve;
use crate::model::Model;
use crate::work::Deadline;

/// How long work on another thread or rank gets to end after a deadline. mpirun allows only a second after a signal.
pub const GRACE: Duration = Duration::from_millis(200);

/// The solver for blocks that have no fast oracle, for repair, and for what the prices leave open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Backend {
    /// HiGHS. It needs the `highs` feature, and is the default where it is there.
    Highs,
    /// microlp, which is pure Rust and runs in the browser. It is far weaker on hard models.
    Microlp,
}

impl Default for Backend {
    fn default() -> Self {
        if Self::Highs.is_available() { Self::Highs } else { Self::Microlp }
    }
}

impl Backend {
    /// Whether this build has the back end.
    pub fn is_available(self) -> bool {
        self == Self::Microlp || cfg!(all(feature = "highs", not(target_arch = "wasm32")))
    }

    pub(crate) fn name(self) -> &'static str {
        if self == Self::Highs { "HiGHS" } else { "microlp" }
    }

    pub(crate) fn solve(self, model: &Model, task: &Task) -> Reply {
        let mut solve = Solve::new(self, Cow::Borrowed(model), task.clone());
        while !solve.has_ended() {
            solve.advance(None);
        }
        solve.reply
    }

    /// The back end's own reply, unverified.
    #[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(unused_variables))]
    fn call(self, model: &Model, task: &Task, mailbox: Option<&Mailbox>) -> Reply {
        #[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
        if self == Self::Highs {
            return highs::solve(model, task, mailbox);
        }
        micro::solve(model, task)
    }

    /// Solves for the continuous columns with the integers of `values` rounded and fixed. A solution that
    /// leaned on the integrality tolerance either becomes a true one or is given up.
    pub(crate) fn polish(self, model: &Model, values: &[f64], deadline: &Deadline) -> Option<Vec<f64>> {
        let rounded: Vec<f64> =
            values.iter().zip(&model.integer).map(|(&v, &whole)| if whole { v.round() } else { v }).collect();
        let part = model.part(&rounded, |column| !model.integer[column])?;
        let reply = self.solve(&part.model, &Task { careful: true, ..Task::for_solutions(deadline) });
        Some(part.complete(&reply.values?))
    }
}

/// What a back end is asked to do.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub deadline: Deadline,
    /// Ignore integrality.
    pub relaxed: bool,
    /// A solution to start from.
    pub start: Option<Vec<f64>>,
    /// Stop at the first solution that costs less.
    pub good_enough: Option<f64>,
    /// Solutions that cost more are of no use. A back end is told so only if its word is no proof.
    pub cutoff: Option<f64>,
    pub node_limit: Option<u64>,
    /// The relative gap at which to stop.
    pub gap: f64,
    /// Skip the heuristics and restarts that pay only on large models.
    pub light: bool,
    /// Use the tightest tolerances.
    pub careful: bool,
    /// The caller takes no ending and no bound for a proof, so none is verified.
    pub solutions_only: bool,
    /// Believe only certificates, even if the numbers raise no [`Doubt`].
    pub distrust: bool,
    /// The threads beyond the first on which a [`Search`] may branch, while they are granted.
    #[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(dead_code))]
    pub further_threads: usize,
    /// The caller's own for HiGHS, by name.
    #[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(dead_code))]
    pub options: Vec<(String, String)>,
}

impl Task {
    pub fn until(deadline: &Deadline) -> Self {
        Self { deadline: deadline.clone(), ..Self::default() }
    }

    pub fn for_solutions(deadline: &Deadline) -> Self {
        Self { solutions_only: true, ..Self::until(deadline) }
    }

    fn has_integers(&self, model: &Model) -> bool {
        !self.relaxed && model.integer.contains(&true)
    }
}

/// How a back end's run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The gap that was asked for is closed.
    Optimal,
    Infeasible,
    /// The objective falls without limit, if there is a solution at all.
    Unbounded,
    /// A limit was reached.
    Stopped,
    Failed,
}

/// A back end's result. Its values have not been checked.
#[derive(Clone, Debug)]
pub struct Reply {
    pub ending: Ending,
    pub values: Option<Vec<f64>>,
    /// The dual bound, with the model's constant.
    pub bound: f64,
    /// The rows' dual values, of an LP that HiGHS solved.
    pub duals: Option<Vec<f64>>,
}

impl Reply {
    fn without_values(ending: Ending) -> Self {
        Self { ending, values: None, bound: f64::NEG_INFINITY, duals: None }
    }

    /// Models with crossed bounds or no columns, which the back ends treat as errors.
    fn if_trivial(model: &Model) -> Option<Self> {
        let crossed = |(lower, upper): (f64, f64)| lower > upper;
        let empty_and_broken = |row: usize| {
            model.matrix.span(row).is_empty() && (model.row_lower[row] > 1e-9 || model.row_upper[row] < -1e-9)
        };
        if (0..model.column_count()).any(|column| crossed(model.bounds(column)))
            || (0..model.row_count()).any(|row| crossed(model.row_bounds(row)) || empty_and_broken(row))
        {
            return Some(Self::without_values(Ending::Infeasible));
        }
        let solved =
            || Self { ending: Ending::Optimal, values: Some(Vec::new()), bound: model.constant, duals: None };
        (model.column_count() == 0).then(solved)
    }
}
