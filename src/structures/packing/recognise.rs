//! Recognition of blocks that are knapsacks, and of models that are packings.

use super::bounded_knapsack::BoundedKnapsack;
use super::form::{PackingBuilder, PackingForm};
use crate::engine::relaxation::Coupling;
use crate::model::{Model, Sparse};
use crate::structures::Marked;

/// The columns x and y of a row that says no more than "x is 0 unless the binary y is 1".
fn switched(block: &Model, row: usize) -> Option<(usize, usize)> {
    let (terms, limit) = block.as_at_most(row).filter(|_| block.matrix.span(row).len() == 2)?;
    let mut terms: Vec<_> = terms.collect();
    terms.sort_by(|a, b| b.1.total_cmp(&a.1));
    let [(x, up), (y, down)] = terms[..] else { return None };
    let only_switches = up > 0.0 && limit == 0.0 && block.lower[x] == 0.0 && up * block.upper[x] <= -down;
    (only_switches && block.is_binary(y)).then_some((x, y))
}

/// One inequality, with or without an on/off variable, which further rows may tie each item to.
pub fn as_knapsack(block: &Model) -> Option<BoundedKnapsack> {
    if block.integer.contains(&false) || block.has_crossed_column() {
        return None;
    }
    let rows = block.binding_rows();
    let mut terms: Vec<_> = (0..block.column_count()).map(|column| (0.0, block.bounds(column))).collect();
    let Some(&main) =
        rows.iter().max_by_key(|&&row| (block.matrix.span(row).len(), switched(block, row).is_none()))
    else {
        return BoundedKnapsack::new(terms, 0.0);
    };
    let (main_terms, mut limit) = block.as_at_most(main)?;
    main_terms.for_each(|(column, value)| terms[column].0 = value);
    let links = rows
        .iter()
        .filter(|&&row| row != main)
        .map(|&row| switched(block, row))
        .collect::<Option<Vec<_>>>()?;
    if let Some(&(_, switch)) = links.first() {
        let is_item = |column: usize| terms[column].0 > 0.0 && terms[column].1.0 == 0.0;
        let items = || {
            (0..terms.len())
                .filter(|&column| column != switch && terms[column] != (terms[column].0, (0.0, 0.0)))
        };
        if !links.iter().all(|&(x, y)| y == switch && is_item(x)) || !items().all(is_item) {
            return None;
        }
        // The links add nothing if the row leaves no room when the switch is off. If they cover every item,
        // the row can be rewritten so that it does.
        let linked: foldhash::HashSet<usize> = links.iter().map(|link| link.0).collect();
        if limit > 0.0 && terms[switch].0 == 0.0 && items().all(|column| linked.contains(&column)) {
            (terms[switch].0, limit) = (-limit, 0.0);
        } else if limit != 0.0 {
            return None;
        }
    }
    BoundedKnapsack::new(terms, limit)
}

/// The packing, and what one item adds to each coupling row.
pub fn as_packing(marked: &Marked<'_>) -> Option<(PackingForm, Vec<f64>)> {
    let Marked { model, layout, .. } = marked;
    if !model.conditions.is_empty() || !layout.linking_columns.is_empty() || layout.block_rows.is_empty() {
        return None;
    }
    let (mut coupling, mut by_row) = (Coupling::default(), Sparse::default());
    for &row in &layout.coupling_rows {
        coupling.push(model.row_bounds(row));
        by_row.push(model.matrix.line(row));
    }
    let by_column = std::mem::take(&mut by_row).transposed(model.column_count());
    let mut builder = PackingBuilder::new(model, &coupling, &by_column);
    for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
        builder.add_bin(columns, || Some(as_knapsack(&model.block(rows, columns))?.shape));
    }
    layout.loose_columns.iter().for_each(|&column| builder.add_loose(column));
    builder.finish()
}
