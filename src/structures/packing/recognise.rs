//! Recognition of blocks that are knapsacks, and of models that are packings.

use super::bounded_knapsack::{BoundedKnapsack, Term};
use super::form::{PackingBuilder, PackingForm};
use crate::engine::relaxation::Coupling;
use crate::model::{Model, Sparse};
use crate::structures::Marked;

/// A row that says no more than "the column `item` is 0 unless the binary `switch` is 1".
struct Link {
    item: usize,
    switch: usize,
}

fn as_link(block: &Model, row: usize) -> Option<Link> {
    let (terms, limit) = block.as_at_most(row).filter(|_| block.matrix.span(row).len() == 2)?;
    let mut terms: Vec<_> = terms.collect();
    terms.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let [(item, up), (switch, down)] = terms[..] else { return None };
    let is_zero_when_off = up > 0.0 && limit == 0.0 && block.lower[item] == 0.0;
    let is_free_when_on = up * block.upper[item] <= -down;
    (is_zero_when_off && is_free_when_on && block.is_binary(switch)).then_some(Link { item, switch })
}

/// Makes the knapsack's row say what the links say, and returns its new limit. Nothing if one row cannot.
fn absorb_links(terms: &mut [Term], limit: f64, links: &[Link]) -> Option<f64> {
    let Some(&Link { switch, .. }) = links.first() else { return Some(limit) };
    let is_item = |column: usize| {
        let (lower, _) = terms[column].bounds;
        terms[column].coefficient > 0.0 && lower == 0.0
    };
    let items = || (0..terms.len()).filter(|&column| column != switch && terms[column].bounds != (0.0, 0.0));
    if !links.iter().all(|link| link.switch == switch && is_item(link.item)) || !items().all(is_item) {
        return None;
    }
    // The links add nothing if the row leaves no room when the switch is off. If they cover every item,
    // the row can be rewritten so that it does.
    let linked: foldhash::HashSet<usize> = links.iter().map(|link| link.item).collect();
    if limit > 0.0 && terms[switch].coefficient == 0.0 && items().all(|column| linked.contains(&column)) {
        terms[switch].coefficient = -limit;
        return Some(0.0);
    }
    (limit == 0.0).then_some(limit)
}

/// One inequality, with or without an on/off variable, which further rows may tie each item to.
pub fn as_knapsack(block: &Model) -> Option<BoundedKnapsack> {
    if block.integer.contains(&false) || block.has_crossed_column() {
        return None;
    }
    let rows = block.binding_rows();
    let mut terms: Vec<_> = (0..block.column_count())
        .map(|column| Term { coefficient: 0.0, bounds: block.bounds(column) })
        .collect();
    let Some(&main) =
        rows.iter().max_by_key(|&&row| (block.matrix.span(row).len(), as_link(block, row).is_none()))
    else {
        return BoundedKnapsack::new(terms, 0.0);
    };
    let (main_terms, limit) = block.as_at_most(main)?;
    for (column, coefficient) in main_terms {
        terms[column].coefficient = coefficient;
    }
    let other_rows = rows.iter().filter(|&&row| row != main);
    let links: Vec<Link> = other_rows.map(|&row| as_link(block, row)).collect::<Option<_>>()?;
    let limit = absorb_links(&mut terms, limit, &links)?;
    BoundedKnapsack::new(terms, limit)
}

/// The packing, and what one item adds to each coupling row.
pub fn as_packing(marked: &Marked<'_>) -> Option<(PackingForm, Vec<f64>)> {
    let Marked { model, layout, .. } = marked;
    if !model.conditions.is_empty() || !layout.linking_columns.is_empty() || layout.block_rows.is_empty() {
        return None;
    }
    let mut coupling = Coupling::default();
    let mut by_row = Sparse::default();
    for &row in &layout.coupling_rows {
        coupling.push(model.row_bounds(row));
        by_row.push(model.matrix.line(row));
    }
    let by_column = std::mem::take(&mut by_row).transposed(model.column_count());
    let mut builder = PackingBuilder::new(model, &coupling, &by_column);
    for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
        builder.add_bin(columns, || Some(as_knapsack(&model.block(rows, columns))?.shape));
    }
    for &column in &layout.loose_columns {
        builder.add_loose(column);
    }
    builder.finish()
}
