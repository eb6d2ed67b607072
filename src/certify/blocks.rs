//! A relaxation's blocks as a certificate states them.

use crate::engine::relaxation::{BlockBlueprint, Blueprint};
use crate::model::{Model, NONE};

/// The block's columns in the order in which the checker is to decide them.
pub fn ordered_columns(block: &BlockBlueprint, model: &Model) -> Vec<usize> {
    let mut places: Vec<usize> = (0..block.columns.len()).collect();
    match &block.levels {
        Some(levels) => places.sort_by_key(|&place| levels[place]),
        None => {
            // A switch is in most rows, and once it is decided, those that tie other columns to it are settled.
            let mut heights = vec![0usize; places.len()];
            let terms = block.rows.iter().flat_map(|&row| model.matrix.line(row));
            for place in terms.filter_map(|(column, _)| block.columns.binary_search(&column).ok()) {
                heights[place] += 1;
            }
            places.sort_by_key(|&place| 2 * heights[place] <= block.rows.len());
        }
    }
    places.into_iter().map(|place| block.columns[place]).collect()
}

/// Whether the checker can be expected to find its least cost with no help.
pub fn is_enumerable(block: &BlockBlueprint, whole: &[bool]) -> bool {
    block.has_fast_solver && block.columns.iter().all(|&column| whole[column])
}

/// Gives the blocks back the rows that presolve took from them. The checker takes any other row for one that ties blocks.
pub fn with_all_rows(blueprint: &Blueprint, model: &Model) -> Vec<BlockBlueprint> {
    let mut blocks = blueprint.blocks.clone();
    let mut owners = vec![NONE; model.column_count()];
    let mut is_listed = vec![false; model.row_count()];
    blueprint.priced_rows.iter().for_each(|&row| is_listed[row] = true);
    for (number, block) in blocks.iter().enumerate() {
        block.columns.iter().for_each(|&column| owners[column] = number);
        block.rows.iter().for_each(|&row| is_listed[row] = true);
    }
    for row in (0..model.row_count()).filter(|&row| !is_listed[row]) {
        if let Some(owner) =
            model.matrix.line(row).map(|(column, _)| owners[column]).find(|&owner| owner != NONE)
        {
            blocks[owner].rows.push(row);
        }
    }
    blocks
}

/// The block as a model, in which columns outside it may take any value within their bounds.
pub fn block_model(block: &BlockBlueprint, model: &Model) -> Model {
    let mut local = Model::default();
    for &column in &block.columns {
        local.add_column("", 0.0, model.bounds(column), model.integer[column]);
    }
    for &row in &block.rows {
        let (mut lower, mut upper) = model.row_bounds(row);
        let mut terms = Vec::new();
        for (column, value) in model.matrix.line(row) {
            let ends = [value * model.lower[column], value * model.upper[column]];
            match block.columns.binary_search(&column) {
                Ok(place) => terms.push((place, value)),
                Err(_) => {
                    lower -= ends[0].max(ends[1]);
                    upper -= ends[0].min(ends[1]);
                }
            }
        }
        local.push_row("", terms, (lower, upper));
    }
    local
}
