//! Recognition of blocks that have a fast subproblem. Each function takes the block as a model of its own.

use super::bounded_knapsack::BoundedKnapsack;
use super::lot_sizing::LotSizing;
use super::simple::Choose;
use super::{BlockKind, Subproblem, SwitchedKnapsack};
use crate::model::Model;
use crate::model::numeric::row_allowance;

pub enum Shape {
    Knapsack(Box<BoundedKnapsack>),
    Choose(Choose),
    LotSizing(LotSizing),
    General,
}

impl Shape {
    pub fn of(block: &Model) -> Self {
        if (0..block.column_count()).any(|j| block.bounds(j).0 > block.bounds(j).1) {
            return Self::General;
        }
        if block.integer.contains(&false) {
            return LotSizing::of(block).map_or(Self::General, Self::LotSizing);
        }
        let rows: Vec<usize> = (0..block.row_count()).filter(|&row| !holds_anyway(block, row)).collect();
        let choose = || if let [row] = rows[..] { choose(block, row) } else { None };
        knapsack(block, &rows)
            .map(|own| Self::Knapsack(Box::new(own)))
            .or_else(|| choose().map(Self::Choose))
            .unwrap_or(Self::General)
    }

    pub fn into_subproblem(self) -> Option<Box<dyn Subproblem>> {
        match self {
            Self::Knapsack(own) => Some(own),
            Self::Choose(own) => Some(Box::new(own)),
            Self::LotSizing(own) => Some(Box::new(own)),
            Self::General => None,
        }
    }

    pub fn kind(&self) -> BlockKind {
        match self {
            Self::Knapsack(_) => BlockKind::Knapsack,
            Self::Choose(_) => BlockKind::Choose,
            Self::LotSizing(_) => BlockKind::LotSizing,
            Self::General => BlockKind::Milp,
        }
    }
}

/// The block's kind, for people and for detection.
pub fn kind_of(block: &Model) -> BlockKind {
    match Shape::of(block).kind() {
        BlockKind::Milp if SwitchedKnapsack::of(block).is_some() => BlockKind::Switched,
        kind => kind,
    }
}

/// Whether the columns' bounds alone satisfy the row.
fn holds_anyway(block: &Model, row: usize) -> bool {
    let (mut least, mut most) = (0.0, 0.0);
    for (column, value) in block.matrix.line(row) {
        let ends = [value * block.lower[column], value * block.upper[column]];
        (least, most) = (least + ends[0].min(ends[1]), most + ends[0].max(ends[1]));
    }
    least >= block.row_lower[row] && most <= block.row_upper[row]
}

/// An inequality as `Σ terms ≤ limit`.
pub(super) fn as_at_most(block: &Model, row: usize) -> Option<(impl Iterator<Item = (usize, f64)>, f64)> {
    let (sign, limit) = match block.row_bounds(row) {
        (f64::NEG_INFINITY, upper) => (1.0, upper),
        (lower, f64::INFINITY) => (-1.0, -lower),
        _ => return None,
    };
    Some((block.matrix.line(row).map(move |(column, value)| (column, sign * value)), limit))
}

/// The columns x and y of a row that says no more than "x is 0 unless the binary y is 1".
fn switched(block: &Model, row: usize) -> Option<(usize, usize)> {
    let (terms, limit) = as_at_most(block, row).filter(|_| block.matrix.span(row).len() == 2)?;
    let mut terms: Vec<_> = terms.collect();
    terms.sort_by(|a, b| b.1.total_cmp(&a.1));
    let [(x, up), (y, down)] = terms[..] else { return None };
    let only_switches = up > 0.0 && limit == 0.0 && block.lower[x] == 0.0 && up * block.upper[x] <= -down;
    (only_switches && block.is_binary(y)).then_some((x, y))
}

/// One inequality, with or without an on/off variable, which further rows may tie each item to.
fn knapsack(block: &Model, rows: &[usize]) -> Option<BoundedKnapsack> {
    let mut terms: Vec<_> = (0..block.column_count()).map(|column| (0.0, block.bounds(column))).collect();
    let Some(&main) =
        rows.iter().max_by_key(|&&row| (block.matrix.span(row).len(), switched(block, row).is_none()))
    else {
        return BoundedKnapsack::new(terms, 0.0);
    };
    let (main_terms, mut limit) = as_at_most(block, main)?;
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

fn choose(block: &Model, row: usize) -> Option<Choose> {
    let unit = block.matrix.line(row).next()?.1;
    let bounds: Vec<_> = (0..block.column_count()).map(|column| block.bounds(column)).collect();
    let alike = block
        .matrix
        .line(row)
        .all(|(column, value)| value == unit && bounds[column].1 - bounds[column].0 <= 1.0);
    let ends = [block.row_lower[row] / unit, block.row_upper[row] / unit];
    let whole_block = block.matrix.span(row).len() == bounds.len();
    let give = row_allowance(unit) / unit.abs() + 1e-12 * bounds.len() as f64;
    (alike && whole_block).then(|| Choose::new((ends[0].min(ends[1]) - give, ends[0].max(ends[1]) + give)))
}
