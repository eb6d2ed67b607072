//! Proofs of optimality for packings: variable fixing and tree search.

mod node;
mod tree;

pub use node::Question;
pub use tree::Tree;
