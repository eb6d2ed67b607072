//! The six-variable example of Bragin and Tucker (2022), equations (23) to (25).

use crate::engine::Problem;
use crate::model::{Decomposition, Model, Sense};

/// Where the example's dual function peaks, at 15.6. The integer optimum is 16.
pub const SIX_VARIABLE_MULTIPLIERS: [f64; 2] = [0.6, 0.0];

/// Six integers from 0 to 3, each a block, under two covering rows.
pub fn six_variables() -> Problem {
    let mut model = Model::new(Sense::Minimize);
    let costs = [1.0, 2.0, 3.0, 1.0, 2.0, 3.0];
    let x: Vec<_> = costs
        .iter()
        .zip(1..)
        .map(|(&cost, i)| model.add_integer(format_args!("x{i}"), cost, 0.0..=3.0))
        .collect();
    model.add_row("first", x.iter().copied().zip([1.0, 3.0, 5.0, 1.0, 3.0, 5.0]), 26.0..);
    model.add_row("second", x.iter().copied().zip([2.0, 1.5, 5.0, 2.0, 0.5, 1.0]), 16.0..);
    Problem::new(model).with_decomposition(Decomposition::new())
}
