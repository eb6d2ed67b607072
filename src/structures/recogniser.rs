//! What a structure in the list declares.

use std::borrow::Cow;
use std::sync::Arc;

use super::Explanation;
use crate::engine::Lineup;
use crate::engine::relaxation::{Customs, Decomposed};
use crate::engine::subproblem::{MakeSubproblem, Policy, Subproblem};
use crate::model::{Decomposition, Layout, Model};
use crate::work::{Deadline, Team};

/// A structure fills in what it has, and takes the rest from [`Recogniser::NONE`].
pub struct Recogniser {
    /// A kind of block that it can solve, in any model.
    pub shape: Option<Shape>,
    /// Brings blocks that no shape fits into its own, if it can. That takes time, so it gets all of them at once.
    pub compile: Option<Compile>,
    /// Finds its blocks in a model, if all are of its kind. Detection then looks no further.
    pub guess: Option<fn(&Model) -> Option<Guess>>,
    /// Takes a whole model that is of its kind, and gives it blocks and a [`Structure`](crate::engine::Structure) of
    /// its own. If it declines, it leaves the model as it is.
    pub model: Option<fn(&mut Marked<'_>) -> Option<Decomposed>>,
    /// Adds its heuristics to those of general blocks, if they suit this model, which is minimised.
    pub heuristics: Option<fn(&Arc<Model>, &mut Lineup<'_>)>,
    /// For certificates: the cuts that a block of its kind gives against these values of its LP.
    pub cuts: Option<Separate>,
    /// Puts blocks that are all of its kind into words, and their solutions too.
    pub explain: Option<Explain>,
}

impl Recogniser {
    pub const NONE: Self = Self {
        shape: None,
        compile: None,
        guess: None,
        model: None,
        heuristics: None,
        cuts: None,
        explain: None,
    };
}

type Explain = fn(&Model, &Layout) -> Option<Box<dyn Explanation>>;
pub type Compile = fn(&[&Model], &Team, &Deadline) -> Vec<Option<FastSolver>>;

/// Blocks that a structure has found, with the words for `inspect`.
pub struct Guess {
    pub decomposition: Decomposition,
    pub priced: &'static str,
    pub reason: &'static str,
}

pub type Separate = fn(&Model, &[f64]) -> Vec<Cut>;

/// Says that a sum of a block's columns is at least 0.
pub struct Cut {
    pub terms: Vec<(usize, f64)>,
    /// The block's LP implies the cut once it is known which of these binaries is the first at 1.
    pub cases: Vec<usize>,
}

/// The solver of a block that has been compiled.
#[derive(Clone)]
pub struct FastSolver {
    pub make: MakeSubproblem,
    /// About the nanoseconds that a solve takes, beyond a pass over the columns.
    pub work: u64,
}

/// A kind of block. Its functions take the block as a model of its own, in which no column's bounds cross.
pub struct Shape {
    /// Its name in the JSON of `slblr inspect`, and in a sentence.
    pub key: &'static str,
    pub noun: &'static str,
    /// Whether its solutions span less than its LP, so that the prices can beat the LP's bound.
    pub beats_lp: bool,
    /// Given if detection is to prefer a guess whose blocks all have this shape.
    pub detection: Option<Telltale>,
    /// Given if a run solves blocks of this shape together, when a model has no others. It tells the user so.
    pub joint_note: Option<&'static str>,
    pub fits: fn(&Model) -> bool,
    pub subproblem: fn(&Model) -> Option<Box<dyn Subproblem>>,
}

pub struct Telltale {
    /// Ends the sentence "the blocks are …".
    pub plural: &'static str,
    /// Smaller blocks have the shape by chance.
    pub least_columns: usize,
}

/// A model with its blocks marked.
pub struct Marked<'a> {
    /// With the bounds that its rows imply.
    pub model: Cow<'a, Model>,
    pub layout: &'a Layout,
    /// The caller's own subproblems, by block.
    pub customs: Customs,
    /// If not, every block with rows is a general one, but for those in `customs`.
    pub recognises: bool,
    pub policy: Policy,
    pub team: &'a Team,
    /// For compiling blocks.
    pub deadline: Deadline,
}
