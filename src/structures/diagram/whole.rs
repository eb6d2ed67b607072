//! A block restated in whole numbers, which is how the compiler reads it.

use crate::model::numeric::{FAR, NOISE, common_step, row_allowance};
use crate::model::{FEASIBILITY_TOLERANCE, Model};

/// Each amount of a column is tried in each state, so a wider range would never compile.
const WIDEST_RANGE: f64 = 1000.0;

/// The values that a diagram gives a column.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub base: f64,
    /// The greatest amount above that.
    pub range: u32,
    /// Whether the block allows more, which would only loosen rows that hold already.
    pub is_capped: bool,
}

/// `Σ coefficient · amount ≤ limit`
pub struct Inequality {
    pub terms: Vec<(usize, i64)>,
    pub limit: i64,
}

pub struct WholeBlock {
    pub domains: Vec<Domain>,
    pub rows: Vec<Inequality>,
}

/// For a column that has no upper bound: the value at which it satisfies all its rows, if it only ever loosens them.
fn sufficient_value(block: &Model, column: usize, rows: impl Iterator<Item = (usize, f64)>) -> Option<f64> {
    let mut sufficient = block.lower[column];
    for (row, _) in rows {
        let (terms, limit) = block.as_at_most(row)?;
        let mut excess = -limit;
        let mut relief = 0.0;
        for (other, value) in terms {
            if other == column {
                relief = -value;
            } else {
                excess += (value * block.lower[other]).max(value * block.upper[other]);
            }
        }
        sufficient = sufficient.max((relief > 0.0).then(|| excess / relief)?);
    }
    Some(sufficient.ceil())
}

fn domains(block: &Model) -> Option<Vec<Domain>> {
    let by_column = block.matrix.transposed(block.column_count());
    let domain = |column: usize| {
        let (lower, upper) = block.bounds(column);
        let is_capped = upper.is_infinite();
        let top = if is_capped { sufficient_value(block, column, by_column.line(column))? } else { upper };
        let base = (lower - FEASIBILITY_TOLERANCE).ceil() + 0.0;
        let range = (top + FEASIBILITY_TOLERANCE).floor() - base;
        (0.0..=WIDEST_RANGE).contains(&range).then_some(Domain { base, range: range as u32, is_capped })
    };
    (0..block.column_count()).map(domain).collect()
}

impl WholeBlock {
    /// Nothing unless all columns are integers or implied ones within a short range, and all rows can be made whole.
    pub fn new(block: &Model) -> Option<Self> {
        if block.implied_integers().contains(&false) {
            return None;
        }
        let mut whole = Self { domains: domains(block)?, rows: Vec::new() };
        for row in 0..block.row_count() {
            whole.add_row(block, row)?;
        }
        Some(whole)
    }

    fn add_row(&mut self, block: &Model, row: usize) -> Option<()> {
        let terms = block.matrix.line(row);
        let sizes = terms.clone().map(|(_, value)| value.abs());
        let smallest = sizes.clone().reduce(f64::min).unwrap_or(1.0);
        let of_ratios = || Some(smallest * common_step(sizes.clone().map(|size| size / smallest))?);
        let step = common_step(sizes.clone()).or_else(of_ratios)?;
        // Beyond that, a step would be lost in the rounding of the sides.
        let is_exact = |(column, value): (usize, f64)| {
            (value * (1.0 + self.domains[column].base.abs())).abs() < FAR * step
        };
        if !terms.clone().all(is_exact) {
            return None;
        }
        let whole = terms.map(|(column, value)| (column, (value / step).round() as i64));
        let at_base: f64 =
            whole.clone().map(|(column, value)| value as f64 * self.domains[column].base).sum();
        for (sign, side) in [(1, block.row_upper[row]), (-1, -block.row_lower[row])] {
            if side.is_finite() {
                let steps = (side + row_allowance(smallest)) / step;
                let limit = (steps + 1e-6 * NOISE * steps.abs()).floor() - sign as f64 * at_base;
                let terms = whole.clone().map(|(column, value)| (column, sign * value)).collect();
                self.rows.push(Inequality { terms, limit: limit.clamp(-FAR * FAR, FAR * FAR) as i64 });
            }
        }
        Some(())
    }
}
