//! The numbers that the back ends can handle, and how a model is brought within them.
//!
//! HiGHS drops coefficients up to 1e-12 on loading, and takes bounds from 1e20 for infinite. Its branch-and-cut holds
//! rows, integers and the objective to an absolute 1e-6, and reduced costs to 1e-7. microlp takes bounds from 2⁵² for
//! infinite and holds integers in 32 bits. Both ask for rows whose coefficients lie within about 1e6 of each other.

use super::Backend;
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
        let wide = (0..model.row_count()).map(|row| spread(model, row)).filter(|own| own.0 > WIDEST_ROW);
        wide.max_by(|a, b| a.0.total_cmp(&b.0)).map(|widest| widest.1).or_else(|| {
            let open = |j: usize| model.integer[j] && model.upper[j].max(-model.lower[j]) > LARGEST_INTEGER;
            let mut columns = (0..model.column_count()).filter(|&column| open(column)).peekable();
            columns.peek()?;
            let magnitudes = Magnitudes::new(model, |column| open(column) || !model.integer[column]);
            columns.find(|&column| magnitudes.of(column) > LARGEST_INTEGER).map(Self::LargeInteger)
        })
    }

    /// The numbers most likely to blame when a back end fails on a model that raised no doubt.
    pub fn likeliest(model: &Model) -> Option<Self> {
        let widest = (0..model.row_count()).map(|row| spread(model, row)).max_by(|a, b| a.0.total_cmp(&b.0));
        widest.filter(|widest| widest.0 > WIDEST_ROW.sqrt()).map(|widest| widest.1)
    }

    pub fn describe(self, model: &Model) -> String {
        let name = |column: usize| model.column_names.get(column);
        match self {
            Self::WideRow { row, small, large } => {
                let term = |column: usize| {
                    let value =
                        model.matrix.line(row).find(|term| term.0 == column).map_or(0.0, |term| term.1);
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

/// The ratio of a row's largest coefficient to the smallest that matters.
fn spread(model: &Model, row: usize) -> (f64, Doubt) {
    let (mut small, mut large) = ((f64::INFINITY, 0), (0.0, 0));
    for (column, value) in model.matrix.line(row) {
        let (size, lower, upper) = (value.abs(), model.lower[column], model.upper[column]);
        if size < small.0 && size * upper.max(-lower) > HARMLESS_TERM {
            small = (size, column);
        }
        if size > large.0 && (lower, upper) != (0.0, 0.0) {
            large = (size, column);
        }
    }
    (large.0 / small.0, Doubt::WideRow { row, small: small.1, large: large.1 })
}

/// Lowers each big M of an inequality to what the other columns' bounds need. The solutions stay the same.
fn tighten_big_m(model: &mut Model, row: usize, bounds: &[(f64, f64)]) {
    let (sign, mut limit) = match model.row_bounds(row) {
        (f64::NEG_INFINITY, upper) => (1.0, upper),
        (lower, f64::INFINITY) => (-1.0, -lower),
        _ => return,
    };
    let span = model.matrix.span(row);
    let Some(entry) =
        span.clone().max_by(|&a, &b| model.matrix.values[a].abs().total_cmp(&model.matrix.values[b].abs()))
    else {
        return;
    };
    let (switch, big_m) = (model.matrix.indices[entry] as usize, sign * model.matrix.values[entry]);
    let others =
        model.matrix.line(row).filter(|term| term.0 != switch).map(|(j, value)| (bounds[j], sign * value));
    let terms = others.map(|((lower, upper), value)| (value * lower).max(value * upper));
    let (most, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    // With the switch at its tight end the others get `tight`, and at its loose end they need no more than `most`.
    let tight = limit - big_m.max(0.0);
    let needed = (most - tight).max(0.0) + 1e-6 * (size + tight.abs());
    if model.is_binary(switch) && needed > 0.0 && needed < big_m.abs() {
        limit = if big_m > 0.0 { tight + needed } else { tight };
        model.matrix.values[entry] = sign * needed.copysign(big_m);
        *(if sign > 0.0 { &mut model.row_upper[row] } else { &mut model.row_lower[row] }) = sign * limit;
    }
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
        let (mut model, cost_factor) = (given.clone(), cost_factor(backend, given));
        model.cost.iter_mut().chain([&mut model.constant]).for_each(|cost| *cost *= cost_factor);
        let (mut row_factors, mut bounds) = (vec![1.0; model.row_count()], None);
        for (row, factor) in row_factors.iter_mut().enumerate() {
            let sizes = |model: &Model| {
                let all = model.matrix.line(row).map(|term| term.1.abs());
                all.fold((f64::INFINITY, 0f64), |(least, most), size| (least.min(size), most.max(size)))
            };
            if sizes(&model).1 <= LARGEST_COEFFICIENT {
                continue;
            }
            if spread(&model, row).0 > WIDEST_ROW.sqrt() && model.integer.contains(&true) {
                let bounds: &Vec<_> = bounds.get_or_insert_with(|| {
                    let implied = tighten(given);
                    (0..given.column_count()).map(|column| implied.bounds(column)).collect()
                });
                let before = model.matrix.values[model.matrix.span(row)].to_vec();
                tighten_big_m(&mut model, row, bounds);
                // The row may be what implied those bounds, so they are now written down.
                if model.matrix.values[model.matrix.span(row)] != before {
                    given.matrix.line(row).for_each(|(j, _)| (model.lower[j], model.upper[j]) = bounds[j]);
                }
            }
            let (smallest, largest) = sizes(&model);
            *factor = (LARGEST_COEFFICIENT / largest).max(1.0 / smallest).min(1.0).log2().round().exp2();
            model.multiply_row(row, *factor);
        }
        Self { model, cost_factor, row_factors }
    }
}
