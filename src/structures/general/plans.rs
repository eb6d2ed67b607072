//! From the blocks as they were marked or found to those that are solved: presolved, split and joined.

use super::TUNING;
use crate::engine::relaxation::{BlockBlueprint, Custom, Customs};
use crate::engine::subproblem::{Subproblem, Subsolver};
use crate::model::wording::counted;
use crate::model::{Layout, Model, NONE, components};
use crate::presolve::Reduction;
use crate::structures::{self, FastSolver, subproblem_for};
use crate::work::{Deadline, Team};

pub struct Plan {
    pub rows: Vec<usize>,
    /// The model's column behind each of the block's.
    pub columns: Vec<usize>,
    pub block: Model,
    /// Given if some structure has recognised the block.
    pub fast: Option<Box<dyn Subproblem>>,
    pub compiled: Option<FastSolver>,
    pub custom: Option<Custom>,
}

impl Plan {
    pub fn blueprint(&self) -> BlockBlueprint {
        BlockBlueprint::new(
            self.rows.clone(),
            self.columns.clone(),
            self.fast.is_some() || self.compiled.is_some(),
        )
    }
}

pub struct Plans {
    pub plans: Vec<Plan>,
    /// The columns that are in no plan: those that were in no block or are still free, and those that presolve fixed.
    pub lone: Vec<usize>,
    pub settled: Vec<usize>,
    pub bounds: Vec<(f64, f64)>,
}

/// Some of the model's rows, and their columns.
#[derive(Default)]
struct Piece {
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl Plans {
    pub fn of_loose_columns(model: &Model, layout: &Layout) -> Self {
        Self {
            plans: Vec::new(),
            lone: layout.loose_columns.clone(),
            settled: Vec::new(),
            bounds: model.all_bounds(),
        }
    }

    pub fn new(
        model: &Model,
        layout: &Layout,
        mut customs: Customs,
        recognise: bool,
        subsolver: Subsolver,
    ) -> Self {
        let fast = |block: &Model| if recognise { subproblem_for(block) } else { None };
        let mut planned = Self::of_loose_columns(model, layout);
        let mut general = Vec::new();
        for (number, (rows, columns)) in layout.block_rows.iter().zip(&layout.block_columns).enumerate() {
            let block = model.block(rows, columns);
            let custom = customs.remove(&number);
            let fast = if custom.is_some() { None } else { fast(&block) };
            if custom.is_none() && subsolver == Subsolver::Auto && fast.is_none() {
                general.push(number);
            } else if !columns.is_empty() {
                planned.plans.push(Plan {
                    rows: rows.clone(),
                    columns: columns.clone(),
                    block,
                    fast,
                    compiled: None,
                    custom,
                });
            }
        }

        // Only block rows take part, so the dual function stays the same. If they clash, a block will say so.
        let rows: Vec<usize> =
            general.iter().flat_map(|&number| &layout.block_rows[number]).copied().collect();
        let Some(reduction) = Reduction::new(model, rows, model.all_bounds()) else {
            planned.add_unreduced(model, layout, &general);
            return planned;
        };
        for Piece { rows, columns } in pieces(model, layout, &reduction, &general) {
            let place = |column: usize| columns.partition_point(|&other| other < column);
            let block = reduction.block(model, &rows, &columns, place);
            planned.plans.push(Plan {
                rows,
                fast: fast(&block),
                columns,
                block,
                compiled: None,
                custom: None,
            });
        }
        planned.add_unplaced_columns(model, &reduction);
        Self { bounds: reduction.bounds, ..planned }
    }

    fn add_unreduced(&mut self, model: &Model, layout: &Layout, blocks: &[usize]) {
        for &number in blocks {
            let rows = layout.block_rows[number].clone();
            let columns = layout.block_columns[number].clone();
            if !columns.is_empty() {
                let block = model.block(&rows, &columns);
                self.plans.push(Plan { rows, columns, block, fast: None, compiled: None, custom: None });
            }
        }
    }

    /// Those that presolve has fixed, or left without a row.
    fn add_unplaced_columns(&mut self, model: &Model, reduction: &Reduction) {
        let mut placed = vec![false; model.column_count()];
        for &column in self.plans.iter().flat_map(|plan| &plan.columns).chain(&self.lone) {
            placed[column] = true;
        }
        for column in (0..placed.len()).filter(|&column| !placed[column]) {
            if reduction.is_free(column) { self.lone.push(column) } else { self.settled.push(column) }
        }
    }
}

/// Has the blocks compiled that have no solver yet, as far as that can be done. Returns a note if any was.
pub fn compile(plans: &mut [Plan], team: &Team, deadline: &Deadline) -> Option<String> {
    let general = plans.iter_mut().filter(|plan| plan.fast.is_none() && plan.custom.is_none());
    let (blocks, solvers): (Vec<&Model>, Vec<_>) =
        general.map(|plan| (&plan.block, &mut plan.compiled)).unzip();
    let compiled = structures::compile(&blocks, team, deadline);
    let (shape, _) = compiled.iter().flatten().next()?;
    let count = compiled.iter().flatten().count();
    let which = if count == blocks.len() {
        counted(count, "block")
    } else {
        format!("{count} of {} blocks", blocks.len())
    };
    let note = format!(
        "Compiled {which} into {}{}.",
        if count == 1 { "a " } else { "" },
        shape.noun.to_owned() + if count == 1 { "" } else { "s" }
    );
    for (solver, compiled) in solvers.into_iter().zip(compiled) {
        *solver = compiled.map(|(_, solver)| solver);
    }
    Some(note)
}

/// What presolve leaves of `blocks`, split into independent parts. Small continuous parts are joined again.
fn pieces(model: &Model, layout: &Layout, reduction: &Reduction, blocks: &[usize]) -> Vec<Piece> {
    let mut needed = vec![false; model.row_count()];
    for &row in &reduction.rows {
        needed[row] = true;
    }
    let is_plain =
        |column: &usize| !model.integer[*column] && layout.linking_columns.binary_search(column).is_err();
    let mut pieces = Vec::new();
    let mut group = Piece::default();
    for &number in blocks {
        let rows = layout.block_rows[number].iter().copied().filter(|&row| needed[row]);
        for piece in split(model, reduction, rows, &layout.block_columns[number]) {
            if !piece.columns.iter().all(is_plain) {
                pieces.push(piece);
                continue;
            }
            if group.columns.len() + piece.columns.len() > TUNING.group_columns && !group.columns.is_empty() {
                pieces.push(std::mem::take(&mut group));
            }
            group.rows.extend(piece.rows);
            group.columns.extend(piece.columns);
            group.columns.sort_unstable();
        }
    }
    if !group.columns.is_empty() {
        pieces.push(group);
    }
    pieces
}

/// The rows and free columns of a block's independent parts. Branching on them together would multiply their trees.
fn split(
    model: &Model,
    reduction: &Reduction,
    rows: impl Iterator<Item = usize> + Clone,
    columns: &[usize],
) -> Vec<Piece> {
    let local = |row: usize| {
        let free = model.matrix.line(row).filter(|&(column, _)| reduction.is_free(column));
        free.map(|(column, _)| columns.partition_point(|&other| other < column))
    };
    let (parts, part_of) = components(columns.len(), rows, local);
    let mut pieces: Vec<_> = parts.into_iter().map(|rows| Piece { rows, columns: Vec::new() }).collect();
    for (&column, part) in columns.iter().zip(part_of) {
        if part != NONE {
            pieces[part].columns.push(column);
        }
    }
    pieces
}
