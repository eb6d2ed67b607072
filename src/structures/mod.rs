//! The kinds of model that the engine has special means for, a folder each.
//!
//! Those in the list are recognised in any model's rows. The families below it come from files of their own.

/// Declares each module, and `of_all!(field)`, which lists that field of each `RECOGNISER`. With a list for each field,
/// the page loads only the parts that it calls.
macro_rules! recognised {
    ($($name:ident,)*) => {
        $(pub mod $name;)*
        macro_rules! of_all {
            ($field:ident) => {
                const { &[$($crate::structures::$name::RECOGNISER.$field),*] }.iter()
            };
        }
    };
}

// A block gets the first shape that fits it. A whole model goes to the last structure that takes it, so one that
// refines another comes after it. rustfmt does not look into this list: `scripts/format` does.
recognised! {
    packing,
    choice,
    switched,
    lot_sizing,
    covering,
    routes,
    diagram,
}

pub mod commitment;
mod explanation;
pub mod general;
pub mod plant;
mod recogniser;
pub mod scenarios;
pub mod schedule;
pub mod shop;
pub mod timed;

pub use explanation::{Explanation, Itinerary, explain, explain_layout};
pub use recogniser::{Cut, FastSolver, Guess, Marked, Recogniser, Shape, Telltale};

use self::recogniser::Compile;
use crate::engine::relaxation::Decomposed;
use crate::engine::subproblem::Subproblem;
use crate::model::Model;
use crate::work::{Deadline, Team};

/// The blocks of the structure that recognises the whole model, if one does. Otherwise the model is left as it is.
pub fn recognise(marked: &mut Marked<'_>) -> Option<Decomposed> {
    let mut recognisers = of_all!(model).rev().flatten();
    marked.recognises.then(|| recognisers.find_map(|recognise| recognise(marked))).flatten()
}

/// The blocks that some structure finds by itself.
pub fn guess(model: &Model) -> Option<Guess> {
    of_all!(guess).flatten().find_map(|guess| guess(model))
}

/// The blocks of [`recognise`], or else general ones.
pub fn relax(mut marked: Marked<'_>) -> Decomposed {
    recognise(&mut marked).unwrap_or_else(|| general::relax(marked))
}

pub fn shapes() -> impl Iterator<Item = &'static Shape> {
    of_all!(shape).flatten()
}

/// Takes a block as a model of its own.
pub fn shape_of(block: &Model) -> Option<&'static Shape> {
    shapes().find(|shape| !block.has_crossed_column() && (shape.fits)(block))
}

/// A fast subproblem for the block, if some structure has one.
pub fn subproblem_for(block: &Model) -> Option<Box<dyn Subproblem>> {
    if block.has_crossed_column() {
        return None;
    }
    shapes().find_map(|shape| (shape.subproblem)(block))
}

/// Cuts against a solution of the block's LP.
pub fn cuts_for(block: &Model, values: &[f64]) -> Vec<Cut> {
    of_all!(cuts).flatten().flat_map(|separate| separate(block, values)).collect()
}

fn compilers() -> impl Iterator<Item = (&'static Shape, Compile)> {
    of_all!(shape).zip(of_all!(compile)).filter_map(|(shape, compile)| shape.as_ref().zip(*compile))
}

/// Whether the block has, as it stands, a shape that others have to be compiled into.
pub fn is_compiled_as_written(block: &Model) -> bool {
    !block.has_crossed_column() && compilers().any(|(shape, _)| (shape.fits)(block))
}

/// For blocks that no shape fits: the shape that each could be compiled into, with its solver.
pub fn compile(
    blocks: &[&Model],
    team: &Team,
    deadline: &Deadline,
) -> Vec<Option<(&'static Shape, FastSolver)>> {
    let mut compiled = vec![None; blocks.len()];
    for (shape, compile) in compilers() {
        let left: Vec<usize> = (0..blocks.len()).filter(|&number| compiled[number].is_none()).collect();
        let models: Vec<&Model> = left.iter().map(|&number| blocks[number]).collect();
        for (number, solver) in left.into_iter().zip(compile(&models, team, deadline)) {
            compiled[number] = solver.map(|solver| (shape, solver));
        }
    }
    compiled
}

#[cfg(test)]
mod flip_tests;
#[cfg(test)]
mod subproblem_tests;
#[cfg(test)]
mod tests;
