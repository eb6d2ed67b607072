//! The sum of the costliest lone integers, such as a roster's shortfalls, as one more lone column.
//!
//! A branching on one shortfall only moves its fraction to another row. A branching on their sum raises the bound.

use super::reformulation::BlockType;
use crate::engine::relaxation::Coupling;
use crate::model::Sparse;

pub struct Total {
    /// Among the lone columns: its own place, which is the last, and those of its terms.
    pub place: usize,
    pub terms: Vec<usize>,
}

impl Total {
    /// Adds the column, and the row that defines it, if several lone integers have the highest cost.
    pub fn add(lone: &mut BlockType, coupling: &mut Coupling) -> Option<Self> {
        let place = lone.cost.len();
        let is_open = |&column: &usize| {
            let (lower, upper) = lone.bounds[column];
            lone.integer[column] && lower < upper
        };
        let highest = (0..place).filter(is_open).map(|column| lone.cost[column]).reduce(f64::max)?;
        let terms: Vec<usize> =
            (0..place).filter(is_open).filter(|&column| lone.cost[column] == highest).collect();
        if highest <= 0.0 || terms.len() < 2 {
            return None;
        }

        let row = coupling.count();
        coupling.push((0.0, 0.0));
        let mut entries = Sparse::default();
        for column in 0..place {
            let in_total = terms.binary_search(&column).is_ok().then_some((row, 1.0));
            entries.push(lone.entries.line(column).chain(in_total));
        }
        entries.push([(row, -1.0)]);
        let (lowers, uppers): (Vec<f64>, Vec<f64>) = terms.iter().map(|&column| lone.bounds[column]).unzip();
        lone.entries = entries;
        lone.bounds =
            lone.bounds.iter().copied().chain([(lowers.iter().sum(), uppers.iter().sum())]).collect();
        lone.cost.push(0.0);
        lone.integer.push(true);
        Some(Self { place, terms })
    }
}
