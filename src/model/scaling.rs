//! Units for rows and columns in which absolute tolerances mean something.
//!
//! A tolerance of 1e-6 lets anything pass a row that is written in billionths. So the solver works on a copy of the
//! model in better units. They are powers of two, which change no digit, and most models need none.

use std::collections::VecDeque;

use super::{Model, Sparse};

/// Rows and continuous columns whose numbers are below two to this power get a finer unit.
const FINEST: i32 = -6;
/// A column whose values lie above two to the first power gets a unit that brings them down to the second. A coarser
/// unit loosens the tolerances, so it is used sparingly.
const COARSEST: (i32, i32) = (16, 8);
/// The first estimate of a column comes from one row. These passes let its other rows outvote that one.
const PASSES: usize = 2;
/// Units stay within two to this power, so that nothing overflows.
const WIDEST: i32 = 300;

/// The whole part of the binary logarithm.
fn exponent(value: f64) -> i32 {
    (value.to_bits() >> 52 & 0x7ff) as i32 - 1023
}

fn power_of_two(exponent: i32) -> f64 {
    2f64.powi(exponent.clamp(-WIDEST, WIDEST))
}

/// The middle value, and of two the one nearer to 0.
fn median(values: &mut [i32]) -> Option<i32> {
    values.sort_unstable();
    let upper = *values.get(values.len() / 2)?;
    Some(0.clamp(values[(values.len() - 1) / 2], upper))
}

/// The two least and the two greatest exponents among a row's terms and sides.
#[derive(Clone, Copy)]
struct Extremes {
    least: [i32; 2],
    greatest: [i32; 2],
}

impl Extremes {
    const NONE: Self = Self { least: [i32::MAX; 2], greatest: [i32::MIN; 2] };

    fn with(self, own: i32) -> Self {
        let ([a, b], [y, z]) = (self.least, self.greatest);
        Self { least: [a.min(own), b.min(a.max(own))], greatest: [y.max(own), z.max(y.min(own))] }
    }

    /// The least and the greatest, but for one that equals `own`.
    fn without(self, own: Option<i32>) -> Option<(i32, i32)> {
        let pick = |pair: [i32; 2]| pair[usize::from(Some(pair[0]) == own)];
        Some((pick(self.least), pick(self.greatest))).filter(|range| range.0 != i32::MAX)
    }
}

/// How large the columns' values are likely to be, as exponents. A term is taken to be about as large as the other
/// terms and the sides of its row, so the estimates follow any change of units.
pub struct Magnitudes<'a> {
    model: &'a Model,
    by_column: Sparse,
    estimates: Vec<Option<i32>>,
    rows: Vec<Extremes>,
}

impl<'a> Magnitudes<'a> {
    /// Estimates the `wanted` columns. The others count as 1, and no integer as less.
    pub fn new(model: &'a Model, wanted: impl Fn(usize) -> bool) -> Self {
        let (columns, by_column) = (0..model.column_count(), model.matrix.transposed(model.column_count()));
        let estimates = columns.clone().map(|column| (!wanted(column)).then_some(0)).collect();
        let mut own = Self { model, by_column, estimates, rows: Vec::new() };
        own.spread((0..model.row_count()).collect());
        // What no side and no known column reaches starts from its bounds, if it has any.
        for bounded in [true, false] {
            for column in columns.clone() {
                let seed = own.bounds(column).max().or((!bounded).then_some(0));
                if let (None, Some(seed)) = (own.estimates[column], seed) {
                    own.set(column, seed);
                    own.spread(own.by_column.line(column).map(|term| term.0).collect());
                }
            }
        }
        let mut votes = Vec::new();
        for _ in 0..PASSES {
            own.rows = (0..model.row_count()).map(|row| own.extremes(row)).collect();
            for column in columns.clone().filter(|&column| wanted(column)) {
                votes.clear();
                votes.extend(own.evidence(column).map(|(least, greatest)| (least + greatest) / 2));
                median(&mut votes).into_iter().for_each(|estimate| own.set(column, estimate));
            }
        }
        own.rows = (0..model.row_count()).map(|row| own.extremes(row)).collect();
        own
    }

    pub fn of(&self, column: usize) -> f64 {
        power_of_two(self.estimates[column].unwrap_or(0))
    }

    fn set(&mut self, column: usize, estimate: i32) {
        let least = if self.model.integer[column] { 0 } else { -WIDEST };
        self.estimates[column] = Some(estimate.clamp(least, WIDEST));
    }

    /// Gives a first estimate to each column that these rows reach.
    fn spread(&mut self, mut rows: VecDeque<usize>) {
        let mut done = foldhash::HashSet::default();
        while let Some(row) = rows.pop_front() {
            let range = (!done.contains(&row)).then(|| self.extremes(row).without(None)).flatten();
            let Some((least, greatest)) = range else { continue };
            done.insert(row);
            for (column, value) in self.model.matrix.line(row) {
                if self.estimates[column].is_none() {
                    self.set(column, (least + greatest) / 2 - exponent(value));
                    rows.extend(self.by_column.line(column).map(|term| term.0));
                }
            }
        }
    }

    fn extremes(&self, row: usize) -> Extremes {
        let (model, mut extremes) = (self.model, Extremes::NONE);
        let sides = [model.row_lower[row], model.row_upper[row]];
        let sides = || sides.into_iter().filter(|side| side.is_normal());
        for (column, value) in model.matrix.line(row) {
            let Some(estimate) = self.estimates[column] else { continue };
            extremes = extremes.with(exponent(value) + estimate);
            // A big M that nearly cancels the side leaves the number that matters.
            for rest in sides().filter(|_| model.integer[column]).map(|side| (side - value).abs()) {
                if rest < 0.5 * value.abs() && rest > 1e-14 * value.abs() {
                    extremes = extremes.with(exponent(rest));
                }
            }
        }
        sides().map(exponent).fold(extremes, Extremes::with)
    }

    fn bounds(&self, column: usize) -> impl Iterator<Item = i32> + use<> {
        let ends = [self.model.lower[column], self.model.upper[column]];
        ends.into_iter().filter(|end| end.is_normal()).map(exponent)
    }

    /// The range of magnitudes that each of the column's rows and bounds suggests.
    fn evidence(&self, column: usize) -> impl Iterator<Item = (i32, i32)> {
        let of_row = move |(row, value): (usize, f64)| {
            let own = self.estimates[column].map(|estimate| estimate + exponent(value));
            let (least, greatest) = self.rows[row].without(own)?;
            Some((least - exponent(value), greatest - exponent(value)))
        };
        self.by_column.line(column).filter_map(of_row).chain(self.bounds(column).map(|own| (own, own)))
    }

    /// The unit for a continuous column. It is coarser only if all the evidence agrees.
    fn unit(&self, column: usize, votes: &mut Vec<i32>) -> f64 {
        let least = self.evidence(column).map(|range| range.0).min().unwrap_or(0);
        votes.clear();
        votes.extend(self.evidence(column).map(|range| range.1));
        let limited = (self.model.upper[column] - self.model.lower[column]).is_normal();
        let cap = self.bounds(column).max().filter(|_| limited).unwrap_or(0);
        match median(votes).unwrap_or(0).min(cap) {
            usual if usual < FINEST => power_of_two(usual),
            _ if least > COARSEST.0 => power_of_two(least - COARSEST.1),
            _ => 1.0,
        }
    }
}

/// What each row is multiplied by, and what one unit of each scaled column is in the original.
#[derive(Clone, Debug)]
pub struct Scaling {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Scaling {
    /// Nothing if the model's own units will do. Integer columns always keep theirs, and without `columns` all do.
    pub fn of(model: &Model, columns: bool) -> Option<Self> {
        let free = |column: usize| columns && !model.integer[column];
        let mut units = vec![1.0; model.column_count()];
        if (0..model.column_count()).any(free) {
            let (magnitudes, mut votes) = (Magnitudes::new(model, free), Vec::new());
            (0..units.len()).filter(|&j| free(j)).for_each(|j| units[j] = magnitudes.unit(j, &mut votes));
        }
        let factor = |row: usize| {
            let mut largest = 0f64;
            for (column, value) in model.matrix.line(row) {
                largest = largest.max(value.abs() * units[column]);
                if exponent(largest) >= FINEST {
                    return 1.0;
                }
            }
            if largest > 0.0 { power_of_two(-exponent(largest)) } else { 1.0 }
        };
        let rows: Vec<f64> = (0..model.row_count()).map(factor).collect();
        rows.iter().chain(&units).any(|&factor| factor != 1.0).then_some(Self { rows, columns: units })
    }

    /// The model in the new units. Each solution keeps its cost.
    pub fn apply(&self, model: &Model) -> Model {
        let mut scaled = model.clone();
        for (column, unit) in self.columns.iter().enumerate() {
            scaled.cost[column] *= unit;
            scaled.lower[column] /= unit;
            scaled.upper[column] /= unit;
        }
        for (value, &column) in scaled.matrix.values.iter_mut().zip(&model.matrix.indices) {
            *value *= self.columns[column as usize];
        }
        self.rows.iter().enumerate().for_each(|(row, &factor)| scaled.multiply_row(row, factor));
        scaled
    }

    pub fn to_original(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.columns).map(|(value, unit)| value * unit).collect()
    }

    pub fn to_scaled(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.columns).map(|(value, unit)| value / unit).collect()
    }
}

impl Model {
    /// `factor` is positive.
    pub(crate) fn multiply_row(&mut self, row: usize, factor: f64) {
        self.matrix.multiply(row, factor);
        self.row_lower[row] *= factor;
        self.row_upper[row] *= factor;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A flow through two arcs, the first of which must be opened.
    fn flow(unit: f64, big_m: f64) -> Model {
        let mut model = Model::default();
        let open = model.add_binary("open", 5.0);
        let [first, second] = ["first", "second"].map(|name| model.add_continuous(name, unit, 0.0..));
        model.add_row("switch", [(first, unit), (open, -big_m)], ..=0.0);
        model.add_row("balance", [(first, unit), (second, -unit)], 0.0..=0.0);
        model.add_row("demand", [(second, unit)], 3.0..);
        model
    }

    #[test]
    fn ordinary_models_keep_their_units_even_with_a_big_m() {
        assert!([10.0, 1e6, 1e12].into_iter().all(|big_m| Scaling::of(&flow(1.0, big_m), true).is_none()));
    }

    #[test]
    fn odd_units_are_undone() {
        for unit in [1e-13, 1e-9, 1e9] {
            let model = flow(unit, 10.0);
            let scaling = Scaling::of(&model, true).unwrap();
            let (scaled, values) = (scaling.apply(&model), scaling.to_scaled(&[1.0, 3.0 / unit, 3.0 / unit]));
            assert!(
                scaled.matrix.values.iter().all(|value| (1e-3..1e3).contains(&value.abs())),
                "{scaled:?}"
            );
            assert!((scaled.check(&values).unwrap().objective() - 11.0).abs() < 1e-12);
        }
    }
}
