//! How good a guess is.
//!
//! The score is a product of four shares: how evenly the columns are spread over blocks, how few prices there
//! are per column, how much of the matrix lies inside blocks, and how much of the model is in blocks that are
//! harder than their LP relaxations. Without the last, the bound could not pass the LP's.

use foldhash::{HashMap, HashSet};

use super::classes::is_count;
use super::{Guess, USEFUL};
use crate::detect::Candidate;
use crate::model::{Decomposition, Model, NONE, Sparse, components};
use crate::structures::{is_compiled_as_written, shape_of};

/// The score of knapsacks under counting rows. The fast path serves these however many rows there are.
pub const PACKING: f64 = 0.95;
/// The score of other blocks with a fast solver.
const FAST: f64 = 0.9;
/// That of scenarios is lower, since blocks that are convincing without copies need far fewer prices.
const SCENARIOS: f64 = 0.8;
/// The score of a chain of blocks, in which no column is in more than that many.
const CHAIN: (f64, usize) = (0.85, 8);
/// With this few rows, pricing them all is worth its milliseconds.
const FEW_ROWS: usize = 10;

pub struct Scored {
    pub candidate: Candidate,
    pub decomposition: Decomposition,
    pub is_of_known_kind: bool,
}

pub struct Facts<'a> {
    model: &'a Model,
    counts: Vec<bool>,
}

impl<'a> Facts<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, counts: (0..model.row_count()).map(|row| is_count(model, row)).collect() }
    }

    /// The rows of each connected part, and each column's part. A coupling row within one of several parts joins it.
    fn split(&self, guess: &Guess) -> (Vec<Vec<usize>>, Vec<usize>) {
        let model = self.model;
        let own = |row: usize| {
            model.matrix.line(row).map(|term| term.0).filter(|&j| guess.linking.get(j) != Some(&true))
        };
        let inner = (0..model.row_count()).filter(|&row| !guess.coupling[row]);
        if !guess.groups.is_empty() {
            let (mut blocks, mut block_of, mut numbers) =
                (Vec::new(), vec![NONE; model.column_count()], HashMap::default());
            for row in inner {
                let block = *numbers.entry(guess.groups[row]).or_insert(blocks.len());
                blocks.resize(blocks.len().max(block + 1), Vec::new());
                blocks[block].push(row);
                own(row).for_each(|column| block_of[column] = block);
            }
            return (blocks, block_of);
        }
        let (mut blocks, block_of) = components(model.column_count(), inner, own);
        let is_split = blocks.len() > 1;
        for row in (0..model.row_count()).filter(|&row| guess.coupling[row] && is_split) {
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

    /// Nothing if the model does not fall apart. The `factor` is for blocks of no known kind, and makes none useless.
    pub fn score(&self, guess: Guess, factor: f64) -> Option<Scored> {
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
        let holders = self.holders(&guess, &blocks);
        let copies: usize = holders.iter().map(|&own| own.saturating_sub(1)).sum();
        let prices =
            coupling.iter().map(|&row| if self.counts[row] { 0.5 } else { 1.0 }).sum::<f64>() + copies as f64;
        let inside = 1.0
            - coupling.iter().map(|&row| length(row)).sum::<usize>() as f64
                / model.matrix.values.len().max(1) as f64;

        let few_prices = (1.0 - prices / columns).max(0.0).powi(4);

        let mut is_of_known_kind = true;
        let (score, reason) = if blocks.is_empty() {
            let few = coupling.len() <= FEW_ROWS
                && columns >= 3.0 * coupling.len() as f64
                && model.integer.contains(&true);
            let reason = if few { "there are few rows" } else { "every row asks to be covered" };
            (few || self.is_covering()).then(|| (USEFUL, format!("each column is a block, and {reason}")))?
        } else if let [rows] = &blocks[..] {
            // With no other block to share the work, only a shortest path is cheap enough beside the whole model.
            let counts_arcs = |&row: &usize| {
                model.matrix.line(row).all(|(column, value)| model.integer[column] && value.abs() == 1.0)
            };
            let is_path =
                copies == 0 && rows.iter().all(counts_arcs) && is_compiled_as_written(&self.block(rows));
            let score = FAST * (sizes[0] / columns) * few_prices * inside.sqrt();
            is_path.then(|| (score, "the one block is a path in an acyclic network".to_owned()))?
        } else if copies == 0 && self.is_packing(&blocks, &coupling) {
            (
                PACKING + 0.04 * spread * hard_share,
                "knapsacks under counting rows, which have a fast solver".to_owned(),
            )
        } else if let Some(kind) = (copies == 0).then(|| self.fast_kind(&blocks, &block_of)).flatten() {
            (FAST + 0.04 * spread * inside, format!("{kind}, which have a fast solver"))
        } else if hard_share > 0.0 && copies == 0 && self.are_ordered_twins(&blocks, &block_of, &coupling) {
            (FAST * spread, "the blocks are identical, and rows put them in an order".to_owned())
        } else if hard_share > 0.0 && Self::are_scenarios(&blocks, &sizes, &holders) {
            (
                SCENARIOS + 0.04 * spread,
                "the blocks are alike and all share the same columns, as scenarios do".to_owned(),
            )
        } else if hard_share > 0.0
            && coupling.is_empty()
            && copies > 0
            && holders.iter().all(|&own| own <= CHAIN.1)
            && self.most_neighbours(&guess, &blocks) <= 2 * CHAIN.1
        {
            (CHAIN.0 * spread, "the blocks form a chain, in which neighbours share columns".to_owned())
        } else {
            is_of_known_kind = false;
            let largest = 100.0 * sizes.iter().fold(0.0f64, |most, &size| most.max(size)) / columns;
            let reason = format!(
                "the largest block has {largest:.0}% of the columns, {:.0}% of the entries are in blocks, and {:.0}% of the columns are in blocks that may be harder than an LP",
                100.0 * inside,
                100.0 * hard_share + 0.0
            );
            let score = spread * few_prices * inside.sqrt() * (0.25 + 0.75 * hard_share);
            ((factor * score).max(score.min(USEFUL)), reason)
        };
        let count = if blocks.is_empty() { model.column_count() } else { blocks.len() };
        let candidate =
            Candidate { idea: guess.idea, blocks: count, coupling_rows: coupling.len(), score, reason };
        Some(Scored { candidate, decomposition: Decomposition { blocks }, is_of_known_kind })
    }

    /// For each linking column, the blocks that hold it.
    fn holders(&self, guess: &Guess, blocks: &[Vec<usize>]) -> Vec<usize> {
        let mut holders = vec![(NONE, 0); guess.linking.len()];
        for (block, rows) in blocks.iter().enumerate().filter(|_| !guess.linking.is_empty()) {
            for (column, _) in
                rows.iter().flat_map(|&row| self.model.matrix.line(row)).filter(|term| guess.linking[term.0])
            {
                holders[column] = (block, holders[column].1 + usize::from(holders[column].0 != block));
            }
        }
        holders.into_iter().map(|own| own.1).filter(|&own| own > 0).collect()
    }

    /// The most other blocks that one shares columns with.
    fn most_neighbours(&self, guess: &Guess, blocks: &[Vec<usize>]) -> usize {
        let mut shared = Sparse::default();
        for rows in blocks {
            let columns = rows.iter().flat_map(|&row| self.model.matrix.line(row));
            shared
                .push(columns.filter(|&(column, _)| guess.linking[column]).map(|(column, _)| (column, 1.0)));
        }
        let holders = shared.transposed(self.model.column_count());
        let neighbours = |block: usize| {
            let sharers = shared.line(block).flat_map(|(column, _)| holders.line(column));
            sharers.map(|(other, _)| other).filter(|&other| other != block).collect::<HashSet<_>>().len()
        };
        (0..blocks.len()).map(neighbours).max().unwrap_or(0)
    }

    /// The block of these rows, as a model of its own.
    fn block(&self, rows: &[usize]) -> Model {
        let terms = rows.iter().flat_map(|&row| self.model.matrix.line(row));
        let mut columns: Vec<usize> = terms.map(|(column, _)| column).collect();
        columns.sort_unstable();
        columns.dedup();
        self.model.block(rows, &columns)
    }

    /// Whether the row only says that a sum over one block is at most the same sum over another.
    fn compares_two(&self, row: usize, block_of: &[usize]) -> bool {
        let Some((terms, _)) = self.model.as_at_most(row).filter(|&(_, limit)| limit == 0.0) else {
            return false;
        };
        let mut terms: Vec<(usize, f64)> = terms.map(|(column, value)| (block_of[column], value)).collect();
        terms.sort_by_key(|&(block, _)| block);
        let sums: Vec<_> = terms.chunk_by(|(a, _), (b, _)| a == b).collect();
        let [first, second] = sums[..] else { return false };
        first.iter().map(|&(_, value)| -value).eq(second.iter().map(|&(_, value)| value))
    }

    /// Rows that break the symmetry of identical blocks need no prices, and show that the modeller saw these blocks too.
    fn are_ordered_twins(&self, blocks: &[Vec<usize>], block_of: &[usize], coupling: &[usize]) -> bool {
        let (ordering, others): (Vec<usize>, Vec<usize>) =
            coupling.iter().partition(|&&row| self.compares_two(row, block_of));
        let numbers = |rows: &Vec<usize>| {
            let block = self.block(rows);
            (block.numbers_but_costs(), block.cost)
        };
        let holds_all = |&row: &usize| self.model.matrix.span(row).len() >= blocks.len();
        ordering.len() + 1 >= blocks.len()
            && others.iter().all(holds_all)
            && blocks.windows(2).all(|pair| numbers(&pair[0]) == numbers(&pair[1]))
    }

    fn are_scenarios(blocks: &[Vec<usize>], sizes: &[f64], holders: &[usize]) -> bool {
        let alike =
            blocks.iter().zip(sizes).all(|(rows, &size)| rows.len() == blocks[0].len() && size == sizes[0]);
        let shared = holders.iter().all(|&own| own == blocks.len());
        alike && shared && !holders.is_empty() && holders.len() as f64 <= 2.0 * sizes[0]
    }

    fn is_covering(&self) -> bool {
        let model = self.model;
        let covers =
            |row: usize| self.counts[row] && model.row_lower[row] > 0.0 && model.row_upper[row].is_infinite();
        model.column_count() >= 2 * model.row_count()
            && model.row_count() > 0
            && (0..model.row_count()).all(covers)
    }

    /// What the blocks are, if all are of one kind with a solver of its own, and hold most of the columns.
    fn fast_kind(&self, blocks: &[Vec<usize>], block_of: &[usize]) -> Option<&'static str> {
        let kind = |rows: &Vec<usize>| {
            let block = self.block(rows);
            let telltale = shape_of(&block)?.detection.as_ref()?;
            (block.column_count() >= telltale.least_columns).then_some(telltale.plural)
        };
        let held = block_of.iter().filter(|&&block| block != NONE).count();
        let first =
            kind(blocks.iter().min_by_key(|rows| rows.len()).filter(|_| 3 * held > 2 * block_of.len())?)?;
        blocks.iter().all(|rows| kind(rows) == Some(first)).then_some(first)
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
