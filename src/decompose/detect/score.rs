//! How good a guess is.
//!
//! The score is a product of four shares: how evenly the columns are spread over blocks, how few prices there
//! are per column, how much of the matrix lies inside blocks, and how much of the model is in blocks that are
//! harder than their LP relaxations. Without the last, the bound could not pass the LP's.

use super::classes::is_count;
use super::{Candidate, Guess, USEFUL};
use crate::decompose::components::{NONE, components};
use crate::model::{Decomposition, Model};

/// The score of knapsacks under counting rows. The fast path serves these however many rows there are.
const PACKING: f64 = 0.95;
/// With this few rows, pricing them all is worth its milliseconds.
const FEW_ROWS: usize = 10;

pub struct Scored {
    pub candidate: Candidate,
    pub decomposition: Decomposition,
}

pub struct Facts<'a> {
    model: &'a Model,
    counts: Vec<bool>,
}

impl<'a> Facts<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, counts: (0..model.row_count()).map(|row| is_count(model, row)).collect() }
    }

    /// The rows of each connected part, and each column's part. A coupling row within one part joins it.
    fn split(&self, guess: &Guess) -> (Vec<Vec<usize>>, Vec<usize>) {
        let model = self.model;
        let own = |row: usize| {
            model.matrix.line(row).map(|term| term.0).filter(|&j| guess.linking.get(j) != Some(&true))
        };
        let inner = (0..model.row_count()).filter(|&row| !guess.coupling[row]);
        let (mut blocks, block_of) = components(model.column_count(), inner, own);
        for row in (0..model.row_count()).filter(|&row| guess.coupling[row]) {
            let first = own(row).next().map_or(NONE, |column| block_of[column]);
            if first != NONE
                && model.matrix.span(row).len() > 1
                && own(row).all(|column| block_of[column] == first)
            {
                blocks[first].push(row);
            }
        }
        (blocks, block_of)
    }

    /// Nothing if the model does not fall apart.
    pub fn score(&self, guess: Guess) -> Option<Scored> {
        let model = self.model;
        let (blocks, block_of) = self.split(&guess);
        let (columns, length) = (model.column_count() as f64, |row: usize| model.matrix.span(row).len());
        let (mut sizes, mut has_integer) = (vec![0.0; blocks.len()], vec![false; blocks.len()]);
        for (column, &block) in block_of.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            sizes[block] += 1.0;
            has_integer[block] |= model.integer[column];
        }
        let mut coupling = vec![true; model.row_count()];
        blocks.iter().flatten().for_each(|&row| coupling[row] = false);
        let coupling: Vec<usize> = (0..model.row_count()).filter(|&row| coupling[row]).collect();

        let hard = |block: usize| {
            has_integer[block]
                && blocks[block]
                    .iter()
                    .filter(|&&row| length(row) > 1)
                    .map(|&row| if self.counts[row] { 1 } else { 2 })
                    .sum::<u32>()
                    > 1
        };
        let hard_share =
            (0..blocks.len()).filter(|&block| hard(block)).map(|block| sizes[block]).sum::<f64>() / columns;
        let spread = 1.0 - sizes.iter().map(|size| (size / columns).powi(2)).sum::<f64>();
        let copies =
            guess.linking.iter().filter(|&&linking| linking).count() * blocks.len().saturating_sub(1);
        let prices =
            coupling.iter().map(|&row| if self.counts[row] { 0.5 } else { 1.0 }).sum::<f64>() + copies as f64;
        let inside = 1.0
            - coupling.iter().map(|&row| length(row)).sum::<usize>() as f64
                / model.matrix.values.len().max(1) as f64;

        let (score, reason) = if blocks.is_empty() {
            let few = coupling.len() <= FEW_ROWS
                && columns >= 3.0 * coupling.len() as f64
                && model.integer.contains(&true);
            few.then(|| (USEFUL, "each column is a block, and there are few rows".to_owned()))?
        } else if blocks.len() < 2 {
            return None;
        } else if copies == 0 && self.is_packing(&blocks, &coupling) {
            (
                PACKING + 0.04 * spread * hard_share,
                "knapsacks under counting rows, which have a fast solver".to_owned(),
            )
        } else {
            let largest = 100.0 * sizes.iter().fold(0.0f64, |most, &size| most.max(size)) / columns;
            let reason = format!(
                "the largest block has {largest:.0}% of the columns, {:.0}% of the entries are in blocks, and {:.0}% of the columns are in blocks harder than an LP",
                100.0 * inside,
                100.0 * hard_share + 0.0
            );
            (
                spread
                    * (1.0 - prices / columns).max(0.0).powi(4)
                    * inside.sqrt()
                    * (0.25 + 0.75 * hard_share),
                reason,
            )
        };
        let count = if blocks.is_empty() { model.column_count() } else { blocks.len() };
        let candidate =
            Candidate { idea: guess.idea, blocks: count, coupling_rows: coupling.len(), score, reason };
        Some(Scored { candidate, decomposition: Decomposition { blocks } })
    }

    fn is_packing(&self, blocks: &[Vec<usize>], coupling: &[usize]) -> bool {
        let model = self.model;
        // Rows of two entries may tie items to an on/off variable.
        let is_knapsack = |rows: &Vec<usize>| {
            let mut long = rows.iter().filter(|&&row| model.matrix.span(row).len() > 2);
            long.next()
                .is_some_and(|&row| model.row_lower[row].is_infinite() || model.row_upper[row].is_infinite())
                && long.next().is_none()
        };
        let mut seen = vec![false; model.column_count()];
        let mut entries = coupling.iter().flat_map(|&row| model.matrix.line(row));
        coupling.iter().all(|&row| self.counts[row])
            && blocks.iter().all(is_knapsack)
            && (0..model.column_count())
                .all(|column| model.is_binary(column) || model.lower[column] == model.upper[column])
            && entries.all(|(column, _)| !std::mem::replace(&mut seen[column], true))
    }
}
