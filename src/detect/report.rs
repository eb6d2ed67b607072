//! A model's structure, for a person: its blocks by kind and size, and a picture of the reordered matrix.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::kind::BlockKind;
use super::outlook::outlook;
use super::{Candidate, detect};
use crate::model::{Decomposition, Layout, Model, ModelError, tighten};
use crate::structures::explain_layout;
use crate::work::Deadline;

/// The picture's greatest width and height, in cells.
const CELLS: (usize, usize) = (240, 160);
/// Coupling rows get between these shares of the picture's height, however few or many they are.
const COUPLING_HEIGHT: (f64, f64) = (0.06, 0.45);

/// The blocks of one kind.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BlockGroup {
    pub kind: BlockKind,
    pub count: usize,
    /// The least and the most that one block has.
    pub rows: (usize, usize),
    pub columns: (usize, usize),
}

/// A run of cells in one line of the picture that hold entries of the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    /// Whether the entries tie blocks together.
    pub ties: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub rows: usize,
    pub columns: usize,
    pub integer_columns: usize,
    pub entries: usize,
    /// Where the blocks come from, and the guesses if they were looked for.
    pub verdict: String,
    pub candidates: Vec<Candidate>,
    /// Whether decomposition is likely to pay, and why.
    pub outlook: String,
    /// What the blocks stand for, if a structure can say.
    pub meaning: Option<String>,
    pub blocks: usize,
    pub groups: Vec<BlockGroup>,
    pub coupling_rows: usize,
    pub first_coupling_names: Vec<String>,
    pub linking_columns: usize,
    pub coupling_only_columns: usize,
    pub picture_size: (usize, usize),
    pub picture: Vec<Spot>,
}

fn groups(model: &Model, layout: &Layout) -> Vec<BlockGroup> {
    let (model, mut groups) = (tighten(model), BTreeMap::new());
    let blocks = layout.block_rows.iter().zip(&layout.block_columns);
    let with_rows =
        blocks.map(|(rows, columns)| (BlockKind::of(&model.block(rows, columns)), rows.len(), columns.len()));
    for (kind, rows, columns) in
        with_rows.chain(layout.loose_columns.iter().map(|_| (BlockKind::SingleColumn, 0, 1)))
    {
        let group = groups.entry(kind.key()).or_insert(BlockGroup {
            kind,
            count: 0,
            rows: (rows, rows),
            columns: (columns, columns),
        });
        group.count += 1;
        group.rows = (group.rows.0.min(rows), group.rows.1.max(rows));
        group.columns = (group.columns.0.min(columns), group.columns.1.max(columns));
    }
    BlockKind::all().filter_map(|kind| groups.remove(kind.key())).collect()
}

/// The cells that the `index`-th of `count` things covers, among `cells`.
fn cells_of(index: usize, count: usize, cells: usize) -> std::ops::Range<usize> {
    let edge = |index: usize| (index as u64 * cells as u64 / count as u64) as usize;
    edge(index)..edge(index + 1).max(edge(index) + 1)
}

/// Coupling rows on top, then the blocks along the diagonal, and columns of no single block at the right.
fn picture(model: &Model, layout: &Layout, tied: bool) -> Vec<Spot> {
    let is_linking = |column: &usize| layout.linking_columns.binary_search(column).is_ok();
    let own = layout.block_columns.iter().flatten().filter(|column| !is_linking(column));
    let mut place = vec![0; model.column_count()];
    own.chain(&layout.linking_columns)
        .chain(&layout.loose_columns)
        .enumerate()
        .for_each(|(at, &column)| place[column] = at);

    let inner = layout.block_rows.concat();
    let share = match (layout.coupling_rows.len(), inner.len()) {
        (0, _) => 0.0,
        (_, 0) => 1.0,
        (coupling, inner) => {
            (coupling as f64 / (coupling + inner) as f64).clamp(COUPLING_HEIGHT.0, COUPLING_HEIGHT.1)
        }
    };
    let top = (share * CELLS.1 as f64) as usize;
    let mut cells = vec![[None; CELLS.0]; CELLS.1];
    for (rows, first, height, coupling) in
        [(&layout.coupling_rows, 0, top, tied), (&inner, top, CELLS.1 - top, false)]
    {
        for (index, &row) in rows.iter().enumerate() {
            for line in cells_of(index, rows.len(), height) {
                for (column, _) in model.matrix.line(row) {
                    cells[first + line][cells_of(place[column], place.len(), CELLS.0)]
                        .fill(Some(coupling || is_linking(&column)));
                }
            }
        }
    }
    let mut spots = Vec::new();
    for (line, cells) in cells.iter().enumerate() {
        let mut from = 0;
        for run in cells.chunk_by(|a, b| a == b) {
            spots.extend(run[0].map(|ties| Spot { line, from, to: from + run.len(), ties }));
            from += run.len();
        }
    }
    spots
}

impl Report {
    /// What the blocks' shape says of itself, if a run solves them all together.
    pub fn joint_note(&self) -> Option<&'static str> {
        let mut with_rows = self.groups.iter().filter(|group| group.kind != BlockKind::SingleColumn);
        let group = with_rows.next()?;
        let BlockKind::Shaped(shape) = group.kind else { return None };
        let can_be_joined = group.count > 1 && with_rows.next().is_none() && self.linking_columns == 0;
        shape.joint_note.filter(|_| can_be_joined)
    }

    /// Describes the given decomposition, or looks for one. Returns the one that a run would use.
    pub fn new(
        model: &Model,
        given: Option<&Decomposition>,
    ) -> Result<(Self, Option<Decomposition>), ModelError> {
        model.validate()?;
        let model = &*model.without_idle_sides();
        let (verdict, candidates, decomposition) = match given {
            Some(given) => ("The blocks came with the model.".to_owned(), Vec::new(), Some(given.clone())),
            None => {
                let detection = detect(model, &Deadline::default());
                (detection.verdict(), detection.candidates, detection.decomposition)
            }
        };
        let layout = Layout::new(model, decomposition.as_ref().unwrap_or(&Decomposition::new()))?;
        let shown = if decomposition.is_some() { &layout } else { &Layout::default() };
        let groups = groups(model, shown);
        let meaning = explain_layout(model, shown).map(|explanation| explanation.summary());
        let report = Self {
            rows: model.row_count(),
            columns: model.column_count(),
            integer_columns: model.integer.iter().filter(|&&whole| whole).count(),
            entries: model.matrix.values.len(),
            verdict,
            candidates,
            blocks: shown.block_count(),
            outlook: outlook(model, shown, &groups, meaning.is_some()),
            meaning,
            groups,
            coupling_rows: shown.coupling_rows.len(),
            first_coupling_names: shown
                .coupling_rows
                .iter()
                .take(5)
                .map(|&row| model.row_names.get(row).to_owned())
                .collect(),
            linking_columns: shown.linking_columns.len(),
            coupling_only_columns: shown.loose_columns.len(),
            picture_size: CELLS,
            picture: picture(model, &layout, decomposition.is_some()),
        };
        Ok((report, decomposition))
    }
}

impl std::fmt::Display for BlockGroup {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let range = |(least, most): (usize, usize), noun: &str| match (least, most) {
            (1, 1) => format!("1 {noun}"),
            _ if least == most => format!("{least} {noun}s"),
            _ => format!("{least} to {most} {noun}s"),
        };
        let noun = match self.kind {
            BlockKind::SingleColumn => {
                return write!(formatter, "{} in no block's rows", range((self.count, self.count), "column"));
            }
            BlockKind::Shaped(shape) => shape.noun,
            BlockKind::Milp => "general block",
        };
        let count = range((self.count, self.count), noun);
        write!(formatter, "{count} of {} and {}", range(self.rows, "row"), range(self.columns, "column"))
    }
}
