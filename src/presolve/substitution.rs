//! Substitution of the columns that equations define, such as sums, differences and copies.
//!
//! Modelling languages write many of them. A search that moves one column at a time breaks such an equation with every
//! move, and without them it moves what the modeller would call the decisions.

use super::Reduction;
use crate::model::numeric::NOISE;
use crate::model::propagation::MOST_PASSES;
use crate::model::{Model, Sparse};

/// A column that stands in more rows is substituted only by one other column, since its equation would fill them all.
const MOST_ROWS: usize = 4;
/// No pass begins once the matrix has grown by this factor.
const MOST_GROWTH: usize = 2;

/// A column, as `constant + Σ terms`.
struct Definition {
    column: usize,
    row: usize,
    constant: f64,
    terms: Vec<(usize, f64)>,
}

pub struct Substituted {
    /// It has the same columns, and no names. One that has been substituted is fixed at 0, and stands in no row.
    pub model: Model,
    definitions: Vec<Definition>,
}

/// The model without the rows that cannot bind, and with those of one column as bounds.
fn reduced(model: &Model) -> Option<Model> {
    let reduction = Reduction::of_all_rows(model, model.all_bounds())?;
    let columns: Vec<usize> = (0..model.column_count()).collect();
    Some(Model {
        constant: model.constant,
        ..reduction.block(model, &reduction.rows, &columns, |column| column)
    })
}

/// Whether the equation makes the column whole by itself, so that nothing is lost with its integrality.
fn keeps_whole(model: &Model, row: usize, coefficient: f64) -> bool {
    let is_multiple = |value: f64| (value / coefficient).fract() == 0.0;
    is_multiple(model.row_lower[row])
        && model.matrix.line(row).all(|(column, entry)| model.integer[column] && is_multiple(entry))
}

/// The column that an equation most likely defines, with its coefficient: a continuous one, or else the widest term.
fn defined_by(model: &Model, row: usize, heights: &[usize]) -> Option<(usize, f64)> {
    let is_pair = model.matrix.span(row).len() == 2;
    let rank = |&(column, entry): &(usize, f64)| {
        let width = entry.abs() * (model.upper[column] - model.lower[column]);
        (!model.integer[column], width.to_bits(), std::cmp::Reverse(heights[column]))
    };
    let can_go =
        |&(column, _): &(usize, f64)| is_pair || (heights[column] <= MOST_ROWS && !model.is_binary(column));
    let (column, coefficient) = model.matrix.line(row).filter(can_go).max_by_key(rank)?;
    (!model.integer[column] || keeps_whole(model, row, coefficient)).then_some((column, coefficient))
}

/// Definitions of which none uses another's column, shortest first.
fn independent_definitions(model: &Model) -> Vec<Definition> {
    let mut heights = vec![0; model.column_count()];
    for &column in &model.matrix.indices {
        heights[column as usize] += 1;
    }
    let mut equations: Vec<usize> =
        (0..model.row_count()).filter(|&row| model.row_lower[row] == model.row_upper[row]).collect();
    equations.sort_by_key(|&row| model.matrix.span(row).len());

    let mut is_defined = vec![false; model.column_count()];
    let mut is_used = is_defined.clone();
    let mut definitions = Vec::new();
    for row in equations {
        let Some((column, coefficient)) = defined_by(model, row, &heights) else { continue };
        if is_used[column] || model.matrix.line(row).any(|(other, _)| is_defined[other]) {
            continue;
        }
        let others = model.matrix.line(row).filter(|&(other, _)| other != column);
        let terms: Vec<(usize, f64)> = others.map(|(other, entry)| (other, -entry / coefficient)).collect();
        is_defined[column] = true;
        for &(other, _) in &terms {
            is_used[other] = true;
        }
        definitions.push(Definition { column, row, constant: model.row_lower[row] / coefficient, terms });
    }
    definitions
}

/// Each defining equation becomes a row that keeps its column's bounds.
fn substitute(mut model: Model, definitions: &[Definition]) -> Model {
    let mut of_column = vec![None; model.column_count()];
    let mut of_row = vec![None; model.row_count()];
    for definition @ Definition { column, row, constant, terms } in definitions {
        of_column[*column] = Some(definition);
        of_row[*row] = Some(definition);
        model.row_lower[*row] = std::mem::take(&mut model.lower[*column]) - constant;
        model.row_upper[*row] = std::mem::take(&mut model.upper[*column]) - constant;
        let cost = std::mem::take(&mut model.cost[*column]);
        model.constant += cost * constant;
        for &(other, factor) in terms {
            model.cost[other] += cost * factor;
        }
    }
    let mut matrix = Sparse::with_capacity(model.row_count(), model.matrix.values.len());
    let mut entries: Vec<(usize, f64)> = Vec::new();
    for (row, defines) in of_row.into_iter().enumerate() {
        if let Some(definition) = defines {
            matrix.push(definition.terms.iter().copied());
            continue;
        }
        entries.clear();
        for (column, entry) in model.matrix.line(row) {
            let Some(Definition { constant, terms, .. }) = of_column[column] else {
                entries.push((column, entry));
                continue;
            };
            entries.extend(terms.iter().map(|&(other, factor)| (other, entry * factor)));
            model.row_lower[row] -= entry * constant;
            model.row_upper[row] -= entry * constant;
        }
        matrix.push(without_cancelled(&mut entries));
    }
    Model { matrix, ..model }
}

/// Sums the entries of each column, and drops the sums that are only rounding errors.
fn without_cancelled(entries: &mut [(usize, f64)]) -> impl Iterator<Item = (usize, f64)> {
    entries.sort_by_key(|&(column, _)| column);
    entries.chunk_by(|(a, _), (b, _)| a == b).filter_map(|run| {
        let (column, first) = run[0];
        let sum: f64 = run.iter().map(|&(_, entry)| entry).sum();
        (sum.abs() > NOISE * first.abs()).then_some((column, sum))
    })
}

impl Substituted {
    /// Nothing if presolve shows that there is no solution.
    pub fn new(original: &Model) -> Option<Self> {
        let mut model = reduced(original)?;
        let mut definitions = Vec::new();
        for _ in 0..MOST_PASSES {
            let more = independent_definitions(&model);
            if more.is_empty() || model.matrix.values.len() > MOST_GROWTH * original.matrix.values.len() {
                break;
            }
            model = reduced(&substitute(model, &more))?;
            definitions.extend(more);
        }
        Some(Self { model, definitions })
    }

    /// The way back: gives the substituted columns their values.
    pub fn complete(&self, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        for Definition { column, constant, terms, .. } in self.definitions.iter().rev() {
            values[*column] =
                constant + terms.iter().map(|&(other, factor)| factor * values[other]).sum::<f64>();
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_chain_of_copies_and_a_sum_go() {
        let mut model = Model::default();
        let [a, b, c] = ["a", "b", "c"].map(|name| model.add_binary(name, 0.0));
        let [sum, copy] = ["sum", "copy"].map(|name| model.add_integer(name, 0.0, 0.0..=2.0));
        let cost = model.add_continuous("cost", 1.0, ..);
        model.add_row("", [(a, 1.0), (b, 1.0), (c, 1.0), (sum, -1.0)], 0.0..=0.0);
        model.add_row("", [(sum, 1.0), (copy, -1.0)], 0.0..=0.0);
        model.add_row("", [(cost, 1.0), (copy, -5.0)], 7.0..=7.0);
        let substituted = Substituted::new(&model).unwrap();
        let Substituted { model: left, .. } = &substituted;
        assert_eq!(
            (left.row_count(), &left.cost[..], left.constant),
            (1, &[5.0, 5.0, 5.0, 0.0, 0.0, 0.0][..], 7.0)
        );
        assert_eq!(substituted.complete(&[1.0, 0.0, 1.0, 0.0, 0.0, 0.0]), [1.0, 0.0, 1.0, 2.0, 2.0, 17.0]);
    }

    #[test]
    fn the_solutions_and_their_costs_stay_the_same() {
        let random = &mut crate::work::Random::seed_from_u64(1);
        let mut substitutions = 0;
        for _ in 0..2000 {
            let mut whole = |most: i32| f64::from(random.random_range(-most..=most));
            let mut model = Model::default();
            let columns = [(); 4].map(|()| model.add_integer("", whole(3), 0.0..=2.0));
            for width in [0.0, 0.0, 3.0] {
                let (terms, side) = (columns.map(|column| (column, whole(1) * whole(2))), whole(2));
                model.add_row("", terms, side..=side + width);
            }
            let points = || (0..81).map(|code| [1, 3, 9, 27].map(|digit| f64::from(code / digit % 3)));
            let solutions = points().filter(|point| model.check(point).is_ok()).count();
            let mut left = 0;
            if let Some(substituted) = Substituted::new(&model) {
                substitutions += substituted.definitions.len();
                for solution in points().filter_map(|point| substituted.model.check(&point).ok()) {
                    let whole = model.check(&substituted.complete(solution.values())).unwrap();
                    assert_eq!(whole.objective(), solution.objective(), "{model:?}");
                    left += 1;
                }
            }
            assert_eq!(left, solutions, "{model:?}");
        }
        assert!(substitutions > 100, "{substitutions}");
    }
}
