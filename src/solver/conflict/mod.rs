//! Why a model is infeasible: a small set of rows and bounds that clash.
//!
//! The structure suggests where to look, and a deletion filter then drops what can be spared. A set is taken only
//! once it has been proved infeasible, so stopping early leaves a conflict that is true but larger.

mod propagate;
mod words;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

pub use propagate::clashing_rows;
pub use words::Conflict;

use super::infeasibility::PROOF_ITERATIONS;
use super::{MOST_LISTED, Solver, Status};
use crate::engine::subproblem::BRIEF_NODES;
use crate::engine::{Family, Problem, Run, Settings, Wording};
use crate::model::{Decomposition, Layout, Model};
use crate::work::Deadline;

/// The time for the whole search.
const SEARCH_TIME: Allowance = Allowance { proof_multiple: 3.0, least_seconds: 5.0 };
/// The time for one test.
const TEST_TIME: Allowance = Allowance { proof_multiple: 1.0, least_seconds: 0.25 };
/// A conflict that needs more tests than this is too large for anyone to read row by row.
const MOST_TESTS: usize = 400;
/// A price has run away if it is at least this share of the largest.
const RUNAWAY: f64 = 1e-2;

/// A time limit that grows with the time that the proof of infeasibility took.
struct Allowance {
    proof_multiple: f64,
    least_seconds: f64,
}

impl Allowance {
    /// Nothing in a run that has to repeat exactly.
    fn limit(&self, run: &Run) -> Option<Duration> {
        let time = Duration::from_secs_f64((self.proof_multiple * run.seconds()).max(self.least_seconds));
        (!run.is_repeatable()).then_some(time)
    }
}

/// A lower or upper bound of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Bound {
    column: usize,
    upper: bool,
}

/// What is known of where the infeasibility lies.
pub struct Clues<'a> {
    pub layout: Option<&'a Layout>,
    pub family: Option<&'a Arc<dyn Family>>,
    /// The best multipliers of the coupling rows. Empty if a block failed before there were any.
    pub multipliers: &'a [f64],
    pub wording: Option<&'a Wording>,
}

struct Search<'a> {
    run: &'a Run,
    clues: Clues<'a>,
    /// Each row's block, if it has one.
    block_of: Vec<Option<usize>>,
    deadline: Deadline,
    test_time: Option<Duration>,
    tests: usize,
    /// False once something has been kept only because a test could not decide, or was not made.
    irreducible: bool,
}

fn columns_of(model: &Model, rows: &[usize]) -> Vec<usize> {
    let all: BTreeSet<usize> =
        rows.iter().flat_map(|&row| model.matrix.line(row)).map(|(column, _)| column).collect();
    all.into_iter().collect()
}

impl Search<'_> {
    /// The problem of just these rows, without costs and without the `dropped` bounds.
    fn problem(&self, rows: &[usize], dropped: &[Bound]) -> Option<Problem> {
        if let Some(family) = self.clues.family {
            return family.restricted(rows).map(Problem::of_family);
        }
        let columns = columns_of(&self.run.model, rows);
        let mut model = self.run.model.block(rows, &columns);
        for bound in dropped {
            match columns.binary_search(&bound.column) {
                Ok(column) if bound.upper => model.upper[column] = f64::INFINITY,
                Ok(column) => model.lower[column] = f64::NEG_INFINITY,
                Err(_) => {}
            }
        }
        let mut blocks = vec![Vec::new(); self.clues.layout.map_or(0, |layout| layout.block_rows.len())];
        for (local, &row) in rows.iter().enumerate() {
            if let Some(block) = self.block_of[row] {
                blocks[block].push(local);
            }
        }
        blocks.retain(|rows| !rows.is_empty());
        Some(Problem {
            decomposition: (blocks.len() > 1).then_some(Decomposition { blocks }),
            ..Problem::new(model)
        })
    }

    /// Whether the rows are proved to clash.
    fn clash(&mut self, rows: &[usize], dropped: &[Bound]) -> bool {
        self.tests += 1;
        let Some(problem) = self.problem(rows, dropped).filter(|_| !self.deadline.has_passed()) else {
            self.irreducible = false;
            return false;
        };
        if propagate::clashing_rows(problem.model()).is_some() {
            return true;
        }
        let outer = &self.run.settings;
        let settings = Settings {
            backend: outer.backend,
            decompose: dropped.is_empty() && (problem.decomposition.is_some() || problem.family.is_some()),
            time_limit: self.test_time.into_iter().chain(self.deadline.remaining()).min(),
            // Without some bounds, integers can make a tree that never ends.
            max_iterations: (!dropped.is_empty())
                .then_some(BRIEF_NODES)
                .or(outer.max_iterations.map(|_| PROOF_ITERATIONS)),
            // Any solution answers the question.
            target: Some(f64::MAX),
            ..Settings::default()
        };
        let solver = Solver::nested(problem, &settings, self.run.interrupt.clone());
        let status = solver.map_or(Status::Unknown, |solver| solver.solve().status);
        self.irreducible &= status != Status::Unknown;
        status == Status::Infeasible
    }

    /// One block that cannot hold by itself. Blocks are halved, since a test of many costs little more than of one.
    fn failing_block(&mut self) -> Option<Vec<usize>> {
        let mut blocks = &self.clues.layout?.block_rows[..];
        if !self.clash(&blocks.concat(), &[]) {
            return None;
        }
        while blocks.len() > 1 {
            let (left, right) = blocks.split_at(blocks.len() / 2);
            match [left, right].into_iter().find(|half| self.clash(&half.concat(), &[])) {
                Some(half) => blocks = half,
                None => break,
            }
        }
        Some(blocks.concat())
    }

    /// The coupling rows whose prices have run away, with the blocks that they tie.
    fn runaway_rows(&mut self) -> Option<Vec<usize>> {
        let layout = self.clues.layout?;
        let multipliers = self.clues.multipliers;
        let largest = multipliers.iter().map(|price| price.abs()).reduce(f64::max)?;
        let coupling =
            |number: usize| layout.coupling_rows.get(number).copied().or(self.clues.family.map(|_| number));
        let runaway = (0..multipliers.len()).filter(|&number| multipliers[number].abs() >= RUNAWAY * largest);
        let mut rows: Vec<usize> =
            runaway.filter_map(coupling).filter(|&row| row < self.block_of.len()).collect();
        let touched = columns_of(&self.run.model, &rows);
        for (block_rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
            if columns.iter().any(|column| touched.binary_search(column).is_ok()) {
                rows.extend(block_rows);
            }
        }
        (rows.len() < self.block_of.len() && self.clash(&rows, &[])).then_some(rows)
    }

    /// The rows of a Farkas certificate, if these rows clash even without whole numbers.
    fn farkas_rows(&self, rows: &[usize]) -> Option<Vec<usize>> {
        let problem = self.problem(rows, &[])?;
        // The deletion filter keeps half of the time.
        let deadline = self.deadline.share(0.5);
        let multipliers = self.run.settings.backend.farkas(problem.model(), &deadline)?;
        Some(
            rows.iter()
                .zip(multipliers)
                .filter(|&(_, multiplier)| multiplier != 0.0)
                .map(|(&row, _)| row)
                .collect(),
        )
    }

    fn suspects(&mut self) -> Vec<usize> {
        let mut rows = propagate::clashing_rows(&self.run.model)
            .or_else(|| if self.clues.multipliers.is_empty() { self.failing_block() } else { None })
            .or_else(|| self.runaway_rows())
            .unwrap_or_else(|| (0..self.block_of.len()).collect());
        if rows.len() > 2
            && let Some(certified) = self.farkas_rows(&rows)
        {
            rows = certified;
        }
        // The filter drops neighbours together, and a block's rows stand or fall together.
        rows.sort_by_key(|&row| (self.block_of[row], row));
        self.irreducible = true;
        rows
    }

    /// The deletion filter: drops runs of items, ever shorter, whenever `clash` holds for the rest.
    fn filter<T: Copy>(&mut self, mut items: Vec<T>, clash: impl Fn(&mut Self, &[T]) -> bool) -> Vec<T> {
        let mut length = items.len().next_power_of_two();
        while length > 0 {
            if self.tests + items.len().div_ceil(length) > MOST_TESTS || self.deadline.has_passed() {
                self.irreducible = false;
                break;
            }
            let mut start = 0;
            while start < items.len() {
                let rest = [&items[..start], &items[items.len().min(start + length)..]].concat();
                if clash(self, &rest) { items = rest } else { start += length }
            }
            length /= 2;
        }
        items
    }

    /// The bounds without which the rows would not clash, but for those that go without saying.
    fn needed_bounds(&mut self, rows: &[usize]) -> Vec<Bound> {
        let model = &self.run.model;
        let columns = columns_of(model, rows);
        // Lower bounds of 0 and the ranges of binaries go without saying, unless the report can list every bound.
        let has_room_for_all = 2 * columns.len() <= MOST_LISTED;
        let worth_naming = |&Bound { column, upper }: &Bound| {
            let end = if upper { model.upper[column] } else { model.lower[column] };
            let usual = model.is_binary(column) || (!upper && end == 0.0);
            end.is_finite() && (!usual || has_room_for_all)
        };
        let both = |&column: &usize| [false, true].map(|upper| Bound { column, upper });
        let all: Vec<Bound> = columns.iter().flat_map(both).filter(worth_naming).collect();
        self.filter(all.clone(), |search, kept| {
            let dropped: Vec<Bound> =
                all.iter().copied().filter(|bound| kept.binary_search(bound).is_err()).collect();
            search.clash(rows, &dropped)
        })
    }
}

/// Explains a run that has proved its model infeasible.
pub fn find(run: &Run, clues: Clues<'_>) -> Conflict {
    let model = &run.model;
    let crossed = |&column: &usize| {
        let (lower, upper) = model.bounds(column);
        lower > upper
    };
    if let Some(column) = (0..model.column_count()).find(crossed) {
        return Conflict::new(
            &run.original,
            &[],
            &[false, true].map(|upper| Bound { column, upper }),
            None,
            true,
        );
    }
    if !model.conditions.is_empty() {
        let sentence = "No solutions of the custom blocks satisfy all the rows.".to_owned();
        return Conflict::new(
            &run.original,
            &Vec::from_iter(0..model.row_count()),
            &[],
            Some(sentence),
            false,
        );
    }
    let mut block_of = vec![None; model.row_count()];
    for (block, rows) in clues.layout.iter().flat_map(|layout| layout.block_rows.iter().enumerate()) {
        for &row in rows {
            block_of[row] = Some(block);
        }
    }
    let time = SEARCH_TIME.limit(run);
    let test_time = TEST_TIME.limit(run);
    let deadline =
        Deadline::new(time.into_iter().chain(run.deadline.remaining()).min(), run.interrupt.clone());
    let deadline = if run.is_repeatable() { deadline.indivisible() } else { deadline };
    let mut search = Search { run, clues, block_of, deadline, test_time, tests: 0, irreducible: true };

    let suspects = search.suspects();
    let mut rows = search.filter(suspects, |search, rows| !rows.is_empty() && search.clash(rows, &[]));
    rows.sort_unstable();
    let irreducible = search.irreducible;
    let sentence = search.clues.wording.and_then(|wording| wording(&rows));
    let bounds = if sentence.is_some() { Vec::new() } else { search.needed_bounds(&rows) };
    Conflict::new(&run.original, &rows, &bounds, sentence, irreducible)
}
