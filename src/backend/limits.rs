//! The numbers that the back ends can handle, and how a model is brought within them.
//!
//! HiGHS drops coefficients up to 1e-12 on loading, and takes bounds from 1e20 for infinite. Its branch-and-cut holds
//! rows, integers and the objective to an absolute 1e-6, and reduced costs to 1e-7. microlp takes bounds from 2⁵² for
//! infinite and holds integers in 32 bits. Both ask for rows whose coefficients lie within about 1e6 of each other.

use std::cell::LazyCell;

use super::Backend;
use crate::model::propagation::{Activity, End};
use crate::model::{Magnitudes, Model, tighten};

/// Rows with larger coefficients are scaled down, since rounding would come near the absolute tolerances.
const LARGEST_COEFFICIENT: f64 = 16384.0;
/// The ratio within a row beyond which no unverified claim of a back end is believed.
const WIDEST_ROW: f64 = 2e8;
/// A term that never passes this can be dropped without harm.
const HARMLESS_TERM: f64 = 1e-10;
/// Beyond this, neighbouring floating-point numbers are further apart than the tolerance on integers.
const LARGEST_INTEGER: f64 = 8e9;
/// HiGHS's largest cost is raised to this, which makes its tolerance on the objective a billionth of that cost.
const HIGHS_LARGEST_COST: f64 = 1024.0;
/// A cost below this may be overlooked. Costs are raised to a hundred times as much, if the largest stays below 1e8.
pub const FAINT_COST: f64 = 1e-6;

/// What puts a model beyond the back ends' limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The columns of the smallest and the largest coefficient of a row.
    WideRow {
        row: usize,
        small: usize,
        large: usize,
    },
    LargeInteger(usize),
}

impl Doubt {
    pub fn of(model: &Model) -> Option<Self> {
        wide_row(model, WIDEST_ROW).or_else(|| large_integer(model))
    }

    /// The numbers most likely to blame when a back end fails on a model that raised no doubt.
    pub fn likeliest(model: &Model) -> Option<Self> {
        wide_row(model, WIDEST_ROW.sqrt())
    }

    pub fn describe(self, model: &Model) -> String {
        let name = |column: usize| model.column_names.get(column);
        match self {
            Self::WideRow { row, small, large } => {
                let term = |column: usize| {
                    let entry = model.matrix.line(row).find(|&(other, _)| other == column);
                    let value = entry.map_or(0.0, |(_, value)| value);
                    format!("{} has the coefficient {value:e}", name(column))
                };
                format!("In row {}, {} and {}", model.row_names.get(row), term(small), term(large))
            }
            Self::LargeInteger(column) => {
                format!("The coefficients may drive the integer {} past {LARGEST_INTEGER:e}", name(column))
            }
        }
    }
}

/// The ratio of a row's largest coefficient to the smallest that matters, and the columns of the two.
struct Spread {
    ratio: f64,
    small: usize,
    large: usize,
}

impl Spread {
    fn of(model: &Model, row: usize) -> Self {
        let (mut smallest, mut small) = (f64::INFINITY, 0);
        let (mut largest, mut large) = (0.0, 0);
        for (column, value) in model.matrix.line(row) {
            let size = value.abs();
            let reach = model.upper[column].max(-model.lower[column]);
            if size < smallest && size * reach > HARMLESS_TERM {
                (smallest, small) = (size, column);
            }
            if size > largest && reach != 0.0 {
                (largest, large) = (size, column);
            }
        }
        Self { ratio: largest / smallest, small, large }
    }
}

/// The row with the widest spread, if that is above `ratio`.
fn wide_row(model: &Model, ratio: f64) -> Option<Doubt> {
    let spreads = (0..model.row_count()).map(|row| (row, Spread::of(model, row)));
    let wide = spreads.filter(|(_, spread)| spread.ratio > ratio);
    let (row, Spread { small, large, .. }) = wide.max_by(|(_, a), (_, b)| a.ratio.total_cmp(&b.ratio))?;
    Some(Doubt::WideRow { row, small, large })
}

/// An integer that may pass [`LARGEST_INTEGER`], and whose rows suggest that it will.
fn large_integer(model: &Model) -> Option<Doubt> {
    let is_open = |column: usize| {
        model.integer[column] && model.upper[column].max(-model.lower[column]) > LARGEST_INTEGER
    };
    let mut columns = (0..model.column_count()).filter(|&column| is_open(column)).peekable();
    columns.peek()?;
    let magnitudes = Magnitudes::new(model, |column| is_open(column) || !model.integer[column]);
    columns.find(|&column| magnitudes.of(column) > LARGEST_INTEGER).map(Doubt::LargeInteger)
}

/// Lowers an inequality's big M to what the other columns' `bounds` need, and says whether it did.
/// The solutions within those bounds stay the same.
fn tighten_big_m(model: &mut Model, row: usize, bounds: &[(f64, f64)]) -> bool {
    let Some((terms, limit)) = model.as_at_most(row) else { return false };
    let terms: Vec<(usize, f64)> = terms.collect();
    let largest = terms.iter().enumerate().max_by(|(_, (_, a)), (_, (_, b))| a.abs().total_cmp(&b.abs()));
    let Some((place, &(switch, big_m))) = largest else { return false };
    let others = terms.iter().copied().filter(|&(column, _)| column != switch);
    let others = Activity::new(others, |column| bounds[column]);
    // With the switch at its tight end the others get `tight`, and at its loose end they need no more than their most.
    let tight = limit - big_m.max(0.0);
    let needed = (others.most() - tight).max(0.0) + 1e-6 * (others.size(End::Upper) + tight.abs());
    let can_shrink = model.is_binary(switch) && needed > 0.0 && needed < big_m.abs();
    if !can_shrink {
        return false;
    }
    let entry = model.matrix.span(row).start + place;
    model.matrix.values[entry] = needed.copysign(model.matrix.values[entry]);
    let limit = if big_m > 0.0 { tight + needed } else { tight };
    if model.row_upper[row].is_finite() {
        model.row_upper[row] = limit;
    } else {
        model.row_lower[row] = -limit;
    }
    true
}

/// The smallest and the largest absolute value of a row's coefficients.
fn coefficient_range(model: &Model, row: usize) -> (f64, f64) {
    let sizes = model.matrix.line(row).map(|(_, value)| value.abs());
    sizes.fold((f64::INFINITY, 0.0), |(smallest, largest), size| (size.min(smallest), size.max(largest)))
}

/// The back ends' tolerances are absolute, so very small or large costs are multiplied by this power of two.
fn cost_factor(backend: Backend, model: &Model) -> f64 {
    let sizes = || model.cost.iter().map(|cost| cost.abs()).filter(|size| size.is_normal());
    let (Some(smallest), Some(largest)) = (sizes().reduce(f64::min), sizes().reduce(f64::max)) else {
        return 1.0;
    };
    let wanted = if backend == Backend::Highs { HIGHS_LARGEST_COST } else { 1.0 };
    let even = (wanted / largest).max(if smallest > 1e4 { 1.0 / smallest } else { 1.0 });
    // A tiny cost still counts where its column has a long way to go.
    let counts = |column: &usize| {
        model.cost[*column].abs() * (model.upper[*column] - model.lower[*column]) > 1e-7 / even
    };
    let faintest = (0..model.column_count())
        .filter(counts)
        .map(|column| model.cost[column].abs())
        .fold(largest, f64::min);
    even.max((100.0 * FAINT_COST / faintest).min(1e8 / largest)).log2().round().exp2()
}

/// A model with the same solutions as the given one, in numbers that suit a back end.
pub struct Conditioned {
    pub model: Model,
    /// What the costs and each row were multiplied by.
    pub cost_factor: f64,
    pub row_factors: Vec<f64>,
}

impl Conditioned {
    pub fn new(backend: Backend, given: &Model) -> Self {
        let mut model = given.clone();
        let cost_factor = cost_factor(backend, given);
        for cost in model.cost.iter_mut().chain([&mut model.constant]) {
            *cost *= cost_factor;
        }
        let implied_bounds = LazyCell::new(|| tighten(given).all_bounds());
        let mut row_factors = vec![1.0; model.row_count()];
        for (row, factor) in row_factors.iter_mut().enumerate() {
            let (_, largest) = coefficient_range(&model, row);
            if largest <= LARGEST_COEFFICIENT {
                continue;
            }
            let may_have_big_m =
                Spread::of(&model, row).ratio > WIDEST_ROW.sqrt() && model.integer.contains(&true);
            if may_have_big_m && tighten_big_m(&mut model, row, &implied_bounds) {
                // The row may be what implied those bounds, so they are now written down.
                for (column, _) in given.matrix.line(row) {
                    (model.lower[column], model.upper[column]) = implied_bounds[column];
                }
            }
            let (smallest, largest) = coefficient_range(&model, row);
            *factor = (LARGEST_COEFFICIENT / largest).max(1.0 / smallest).min(1.0).log2().round().exp2();
            model.multiply_row(row, *factor);
        }
        Self { model, cost_factor, row_factors }
    }
}
