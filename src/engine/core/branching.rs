//! The [`Branching`] seam: how a node is split.

use super::{CoreRelaxation, Fix, Pseudocosts, Restricted, Split};

/// Splits a node, once that has been priced and fixed. The tree asks only for children, so a decision can be of any kind.
pub trait Branching {
    /// Nothing if there is nothing left to decide.
    fn branch(&self, parent: Parent<'_>) -> Option<Children>;
}

/// What the tree knows of the node.
#[derive(Clone, Copy)]
pub struct Parent<'a> {
    pub fixes: &'a [Fix],
    pub multipliers: &'a [f64],
    pub pseudocosts: &'a Pseudocosts,
}

pub struct Children {
    /// Together they hold all of the node's solutions. The one to try first comes last.
    pub list: Vec<Child>,
    /// Whether the subproblem solutions agree on everything, so that the choice had little to go by.
    pub is_blind: bool,
    /// Given if a certificate can state it.
    pub decision: Option<Decision>,
}

/// Either `count` of the model's `columns` reach the threshold, or all but `count` − 1 stay below it. If there are
/// several, they belong to identical blocks, and it is the first ones that do.
#[derive(Clone, Debug)]
pub struct Decision {
    pub columns: Vec<usize>,
    pub count: usize,
    pub threshold: f64,
    /// For each child, whether they reach it there. A child that is plainly infeasible is left out.
    pub are_up: Vec<bool>,
}

pub struct Child {
    pub problem: Restricted,
    /// Given if the pseudocosts are to learn from it: the branching, and the child's side of that.
    pub origin: Option<(Split, Fix)>,
}

/// A variable to branch on.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub variable: usize,
    /// The child that the subproblem solutions lean to.
    pub first: Fix,
    /// Given if the pseudocosts are to learn from it.
    pub split: Option<Split>,
    pub is_blind: bool,
}

impl Branch {
    /// One with the variable in and one with it out, unless they are plainly infeasible.
    pub fn children(self, relaxed: &dyn CoreRelaxation, parent: Parent<'_>) -> Children {
        let child = |fix: Fix| {
            let mut fixes = parent.fixes.to_vec();
            fixes[self.variable] = fix;
            let problem = relaxed.restrict(&mut fixes, parent.multipliers)?;
            Some(Child { problem, origin: self.split.map(|split| (split, fix)) })
        };
        let second = if self.first == Fix::In { Fix::Out } else { Fix::In };
        let (sides, list): (Vec<Fix>, _) =
            [second, self.first].into_iter().filter_map(|fix| Some((fix, child(fix)?))).unzip();
        let decision = relaxed.binary_behind(self.variable).map(|(column, up)| Decision {
            columns: vec![column],
            count: 1,
            threshold: 1.0,
            are_up: sides.iter().map(|&side| side == up).collect(),
        });
        Children { list, is_blind: self.is_blind, decision }
    }
}
