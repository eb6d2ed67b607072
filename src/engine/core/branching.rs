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
        Children {
            list: [second, self.first].into_iter().filter_map(child).collect(),
            is_blind: self.is_blind,
        }
    }
}
