//! From the blocks as they were marked or found to those that are solved: presolved, split and joined.

use crate::engine::relaxation::{Custom, Customs};
use crate::engine::subproblem::{Subproblem, Subsolver};
use crate::model::{Layout, Model, NONE, components};
use crate::presolve::Reduction;
use crate::structures::subproblem_for;

/// Blocks with no integer column are joined up to this many columns: a call costs more than their pivots.
const GROUP_COLUMNS: usize = 60;

pub struct Plan {
    pub rows: Vec<usize>,
    /// The model's column behind each of the block's.
    pub columns: Vec<usize>,
    pub block: Model,
    /// Given if some structure has recognised the block.
    pub fast: Option<Box<dyn Subproblem>>,
    pub custom: Option<Custom>,
}

pub struct Plans {
    pub plans: Vec<Plan>,
    /// The columns that are in no plan: those that were in no block or are still free, and those that presolve fixed.
    pub lone: Vec<usize>,
    pub settled: Vec<usize>,
    pub bounds: Vec<(f64, f64)>,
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
        let (mut own, mut general) = (Self::of_loose_columns(model, layout), Vec::new());
        for (number, (rows, columns)) in layout.block_rows.iter().zip(&layout.block_columns).enumerate() {
            let (block, custom) = (model.block(rows, columns), customs.remove(&number));
            let fast = if custom.is_some() { None } else { fast(&block) };
            if custom.is_none() && subsolver == Subsolver::Auto && fast.is_none() {
                general.push(number);
            } else if !columns.is_empty() {
                own.plans.push(Plan { rows: rows.clone(), columns: columns.clone(), block, fast, custom });
            }
        }

        // Only block rows take part, so the dual function stays the same. If they clash, a block will say so.
        let rows: Vec<usize> =
            general.iter().flat_map(|&number| &layout.block_rows[number]).copied().collect();
        let Some(reduction) = Reduction::new(model, rows, model.all_bounds()) else {
            for (rows, columns) in
                general.into_iter().map(|own| (&layout.block_rows[own], layout.block_columns[own].clone()))
            {
                let block = model.block(rows, &columns);
                own.plans.extend((!columns.is_empty()).then_some(Plan {
                    rows: rows.clone(),
                    columns,
                    block,
                    fast: None,
                    custom: None,
                }));
            }
            return own;
        };
        let mut needed = vec![false; model.row_count()];
        reduction.rows.iter().for_each(|&row| needed[row] = true);
        let plan = |rows: &[usize], columns: Vec<usize>| {
            let block = reduction
                .block(model, rows, &columns, |column| columns.partition_point(|&other| other < column));
            Plan { rows: rows.to_vec(), fast: fast(&block), columns, block, custom: None }
        };
        let is_plain =
            |column: &usize| !model.integer[*column] && layout.linking_columns.binary_search(column).is_err();
        let mut group: (Vec<usize>, Vec<usize>) = Default::default();
        for number in general {
            let (rows, columns) = (&layout.block_rows[number], &layout.block_columns[number]);
            for (rows, columns) in
                split(model, &reduction, rows.iter().copied().filter(|&row| needed[row]), columns)
            {
                if !columns.iter().all(is_plain) {
                    own.plans.push(plan(&rows, columns));
                    continue;
                }
                if group.1.len() + columns.len() > GROUP_COLUMNS && !group.1.is_empty() {
                    let (rows, columns) = std::mem::take(&mut group);
                    own.plans.push(plan(&rows, columns));
                }
                group.0.extend(rows);
                group.1.extend(columns);
                group.1.sort_unstable();
            }
        }
        own.plans.extend((!group.1.is_empty()).then(|| plan(&group.0, group.1)));

        let mut placed = vec![false; model.column_count()];
        own.plans
            .iter()
            .flat_map(|plan| &plan.columns)
            .chain(&own.lone)
            .for_each(|&column| placed[column] = true);
        for column in (0..placed.len()).filter(|&column| !placed[column]) {
            if reduction.is_free(column) { own.lone.push(column) } else { own.settled.push(column) }
        }
        Self { bounds: reduction.bounds, ..own }
    }
}

/// The rows and free columns of a block's independent parts. Branching on them together would multiply their trees.
fn split(
    model: &Model,
    reduction: &Reduction,
    rows: impl Iterator<Item = usize> + Clone,
    columns: &[usize],
) -> Vec<(Vec<usize>, Vec<usize>)> {
    let local = |row: usize| {
        let free = model.matrix.line(row).filter(|term| reduction.is_free(term.0));
        free.map(|(column, _)| columns.partition_point(|&other| other < column))
    };
    let (parts, part_of) = components(columns.len(), rows, local);
    let mut parts: Vec<_> = parts.into_iter().map(|rows| (rows, Vec::new())).collect();
    columns
        .iter()
        .zip(part_of)
        .filter(|own| own.1 != NONE)
        .for_each(|(&column, part)| parts[part].1.push(column));
    parts
}
