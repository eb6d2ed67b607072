//! Blocks of integers as decision diagrams. A block is compiled once, and each solve is then a shortest path.

mod budget;
mod compile;
mod flips;
mod graph;
mod network;
mod order;
mod ranking;
mod solver;
mod state;
#[cfg(test)]
mod tests;
mod whole;

use std::sync::Arc;

use self::network::Network;
use self::solver::{Compiled, DiagramSolver};
use super::{FastSolver, Recogniser, Shape};
use crate::model::Model;
use crate::work::{Deadline, Team};

pub const RECOGNISER: Recogniser = Recogniser {
    shape: Some(Shape {
        key: "diagram",
        noun: "decision diagram",
        beats_lp: true,
        detection: None,
        joint_note: None,
        fits: |block| Network::of(block).is_some(),
        subproblem: |block| {
            let compiled = Compiled::of_binaries(block, &Network::of(block)?.diagram());
            Some(Box::new(DiagramSolver::new(Arc::new(compiled))))
        },
    }),
    compile: Some(compile),
    ..Recogniser::NONE
};

fn compile(blocks: &[&Model], team: &Team, deadline: &Deadline) -> Vec<Option<FastSolver>> {
    let solver = |compiled: Arc<Compiled>| FastSolver {
        work: 2 * compiled.nodes() as u64,
        make: Arc::new(move || Box::new(DiagramSolver::new(compiled.clone()))),
    };
    budget::compile_all(blocks, team, deadline).into_iter().map(|compiled| compiled.map(solver)).collect()
}
