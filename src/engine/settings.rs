//! What the caller may choose.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::SolveError;
use super::best::OPTIMAL_GAP;
use super::dual::{Method, Parameters};
use super::error::require;
use super::subproblem::Subsolver;
use crate::backend::{Backend, options};

/// How to solve, and when to stop. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// How the multipliers are updated.
    pub method: Method,
    /// The method's parameters.
    pub parameters: Parameters,
    /// How blocks are solved between two bounds.
    pub subsolver: Subsolver,
    /// What solves blocks that have no fast oracle, and whatever the prices leave open.
    pub backend: Backend,
    /// Whether knapsacks and the like get their own solvers. Without, the back end solves them, as in the papers.
    pub fast_oracles: bool,
    /// Whether to use blocks at all. Without, the back end solves the model whole, which is for comparisons.
    pub decompose: bool,
    /// 60 seconds by default. Without one, a run ends when it has nothing more to gain.
    pub time_limit: Option<Duration>,
    /// The most updates of the multipliers, over all phases. A back end that takes the whole model over
    /// may use what is left as nodes.
    pub max_iterations: Option<u64>,
    /// Stop when cost and bound differ by at most this share of the cost.
    pub gap: f64,
    /// Stop when they differ by at most this amount. It is 0 by default.
    pub absolute_gap: f64,
    /// Stop at a solution at least this good.
    pub target: Option<f64>,
    /// One by default. In WebAssembly there is only one.
    pub threads: usize,
    /// The same seed, thread count and iteration limit give the same result.
    pub seed: u64,
    /// Only update the multipliers, until a limit is reached, and search for no solutions. This is for
    /// comparing methods.
    pub prices_only: bool,
    /// As `prices_only`, but for the prices themselves: the LP and the restricted master help, and the run ends when no
    /// multipliers can give a bound that is better by `gap`. In a market these are the convex-hull prices.
    pub best_prices: bool,
    /// How much the run's [`Event`](crate::Event)s tell.
    pub trace: Trace,
    /// Names and values for HiGHS's search of the whole model. Any that would put a proof in doubt is left out, with a
    /// warning.
    pub highs_options: Vec<(String, String)>,
    /// Internal: parts to leave out, for measuring what they bring.
    #[doc(hidden)]
    #[serde(skip)]
    pub without: Vec<Part>,
}

/// How much a run tells of its iterations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Trace {
    /// Samples, which thin out as the run goes on.
    #[default]
    Samples,
    /// Every step of the method, and every round of a heuristic or of the tree.
    Iterations,
    /// Also the multipliers at which each step of the method was taken.
    Multipliers,
}

/// A part of the search that the ablation can leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Part {
    PenaltyCycles,
    Repair,
    Recombination,
    Enumeration,
    Neighbourhood,
    LocalSearch,
    Core,
    Consensus,
    Rounding,
    Windows,
    /// Dives on the LP relaxation, and the neighbourhoods that follow its solution.
    LpDives,
    Agreement,
    /// The local search with weights on the rows.
    Weighting,
    /// The sign steps that give first prices without an LP.
    SignSteps,
    /// The row over their switches under which switched knapsacks are solved together.
    SwitchRow,
    /// The bounds that the priced rows imply, and the rounding of those rows' sides.
    Tightening,
    /// The rescaling of the priced rows, without which a step is λ + s·g in the model's own units.
    RowUnits,
    /// Momentum and the master, which SLBLR gets unless the caller sets the steps.
    Additions,
    /// The restricted master.
    Master,
    /// Dives on it.
    Dives,
    /// The second relaxation of a plant.
    UnitBlocks,
    /// The trial of bounds among detection's guesses.
    Trial,
    /// The back end's work on the whole model.
    Backend,
    Fixing,
    TreeSearch,
    /// The ascent on a job shop or a plant, whose prices then stay 0.
    Prices,
    /// The exact evaluations between steps.
    Bounds,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            parameters: Parameters::default(),
            subsolver: Subsolver::default(),
            backend: Backend::default(),
            fast_oracles: true,
            decompose: true,
            time_limit: Some(Duration::from_secs(60)),
            max_iterations: None,
            gap: OPTIMAL_GAP,
            absolute_gap: 0.0,
            target: None,
            threads: 1,
            seed: 0,
            prices_only: false,
            best_prices: false,
            trace: Trace::default(),
            highs_options: Vec::new(),
            without: Vec::new(),
        }
    }
}

impl Settings {
    pub(crate) fn has(&self, part: Part) -> bool {
        !self.without.contains(&part)
    }

    /// Whether the method is to move the multipliers alone.
    pub(crate) fn compares_methods(&self) -> bool {
        self.prices_only && !self.best_prices
    }

    /// Whether blocks that have an oracle of their own get it. The crude subsolvers work on a block's rows.
    pub(crate) fn uses_fast_oracles(&self) -> bool {
        self.fast_oracles && matches!(self.subsolver, Subsolver::Auto | Subsolver::Exact)
    }

    /// Checks that every setting is within its range. [`Solver::new`](crate::Solver::new) does so too.
    pub fn validate(&self) -> Result<(), SolveError> {
        let is_gap_finite = (0.0..f64::INFINITY).contains(&self.absolute_gap);
        require((0.0..=1.0).contains(&self.gap), "gap", "between 0 and 1")?;
        require(is_gap_finite, "the absolute gap", "a finite number, from 0 up")?;
        require(self.backend.is_available(), "the back end", "microlp, since this build has no HiGHS")?;
        require(self.target.is_none_or(f64::is_finite), "target", "a finite number")?;
        require((1..=1024).contains(&self.threads), "threads", "between 1 and 1024")?;
        for (name, value) in &self.highs_options {
            let expected = match options::option_kind(name) {
                _ if self.backend != Backend::Highs => "left out, since the back end is microlp".to_owned(),
                None => format!("one that HiGHS has, and it has no {name}"),
                Some(_) if !options::accepts_option(name, value) => {
                    format!("given a value that HiGHS takes, and {name} cannot be {value}")
                }
                Some(_) => continue,
            };
            return Err(SolveError::Setting { name: "an option for HiGHS", expected });
        }
        self.parameters.validate()
    }
}
