//! The lines of a certificate. `docs/certificates.md` specifies them.

use std::io::{self, Write};

use crate::model::{Model, Sense};

pub const FIRST_LINE: &str = "slblr-certificate 1";
/// Multipliers are taken for fractions if they are this near to some, with at most that common denominator.
const FRACTION_ERROR: f64 = 1e-13;
const LARGEST_DENOMINATOR: f64 = 1e8;
/// Continuous values and bounds keep about so many digits.
const DIGITS: f64 = 9.0;

fn places_of(number: f64) -> usize {
    if number.fract() == 0.0 {
        0
    } else {
        number.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len())
    }
}

/// Whether each cost, as it is written, is a whole number of steps. 0.1 · 3 is not, in floating point.
pub fn is_exact_step(model: &Model, step: f64) -> bool {
    model.cost.iter().all(|&cost| places_of(cost) <= places_of(step))
}

/// The decimal places that the model needs, and with it a solution and a `bound`.
pub fn places(model: &Model, bound: f64) -> usize {
    let coefficients = || model.cost.iter().chain(&model.matrix.values);
    let ends = [&model.lower, &model.upper, &model.row_lower, &model.row_upper].into_iter().flatten();
    let written = coefficients().chain(ends).chain([&model.constant]).map(|&number| places_of(number)).max();
    let for_bound = if bound.is_normal() { 1.0 / bound.abs() } else { 1.0 };
    let largest = coefficients().fold(for_bound.max(1.0), |most, number| most.max(number.abs()));
    let for_reals = if model.integer.contains(&false) { DIGITS + largest.log10().ceil() } else { 0.0 };
    written.unwrap_or(0).max(for_reals as usize)
}

pub fn rounded(number: f64, places: usize) -> String {
    if places_of(number) <= places { (number + 0.0).to_string() } else { format!("{number:.places$}") }
}

fn end_with_name(out: &mut dyn Write, name: &str) -> io::Result<()> {
    if name.is_empty() { writeln!(out) } else { writeln!(out, " # {}", name.replace(char::is_control, " ")) }
}

/// Each number is the shortest decimal that gives the one that was read.
pub fn write_model(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let sense = if model.sense == Sense::Maximize { "maximize" } else { "minimize" };
    writeln!(out, "{sense} {}", model.constant + 0.0)?;
    for column in 0..model.column_count() {
        let [lower, upper, cost] = [&model.lower, &model.upper, &model.cost].map(|list| list[column] + 0.0);
        write!(out, "column {} {lower} {upper} {cost}", u8::from(model.integer[column]))?;
        end_with_name(out, model.column_names.get(column))?;
    }
    for row in 0..model.row_count() {
        write!(out, "row {} {}", model.row_lower[row] + 0.0, model.row_upper[row] + 0.0)?;
        for (column, value) in model.matrix.line(row) {
            write!(out, " {column} {value}")?;
        }
        end_with_name(out, model.row_names.get(row))?;
    }
    Ok(())
}

/// All that comes before the claim.
pub fn write_head(
    out: &mut dyn Write,
    model: &Model,
    solution: Option<&[f64]>,
    places: usize,
) -> io::Result<()> {
    writeln!(out, "{FIRST_LINE}\nplaces {places}")?;
    write_model(out, model)?;
    let Some(values) = solution else { return Ok(()) };
    write!(out, "solution")?;
    for (column, &value) in values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
        write!(out, " {column} {}", rounded(value, places))?;
    }
    writeln!(out)
}

pub fn write_list(out: &mut dyn Write, start: &str, numbers: &[usize]) -> io::Result<()> {
    write!(out, "{start}")?;
    numbers.iter().try_for_each(|number| write!(out, " {number}"))?;
    writeln!(out)
}

pub fn write_block(
    out: &mut dyn Write,
    is_enumerated: bool,
    columns: &[usize],
    rows: &[usize],
) -> io::Result<()> {
    write_list(out, &format!("block {}", u8::from(is_enumerated)), columns)?;
    write_list(out, "rows", rows)
}

pub fn write_branching(
    out: &mut dyn Write,
    is_up: bool,
    threshold: f64,
    count: usize,
    columns: &[usize],
) -> io::Result<()> {
    write_list(out, &format!("{} {} {count}", if is_up { "up" } else { "down" }, threshold + 0.0), columns)
}

/// Multipliers as whole numbers over one weight.
pub struct Fractions {
    weight: f64,
    numerators: Vec<(usize, f64)>,
}

/// The least whole number that makes this one whole, by its continued fraction.
fn denominator(number: f64) -> Option<f64> {
    let mut rest = number.abs();
    let mut before = 0.0;
    let mut denominator = 1.0;
    loop {
        let multiple = number * denominator;
        if (multiple - multiple.round()).abs() <= FRACTION_ERROR * multiple.abs().max(denominator) {
            return Some(denominator);
        }
        rest = 1.0 / rest.fract();
        let next = Some(rest.floor() * denominator + before).filter(|next| *next <= LARGEST_DENOMINATOR)?;
        before = std::mem::replace(&mut denominator, next);
    }
}

fn common_denominator(mut numbers: impl Iterator<Item = f64>) -> Option<f64> {
    numbers.try_fold(1.0, |common, number| {
        Some(common * denominator(common * number)?).filter(|common| *common <= LARGEST_DENOMINATOR)
    })
}

/// Rounds multipliers as coarsely as it may, since their digits are most of a certificate.
pub struct Rounding {
    /// For each row: about how far a unit of it can be broken, and its sides.
    sizes: Vec<f64>,
    sides: Vec<(f64, f64)>,
    /// A column without bounds needs a reduced cost of exactly 0, so multipliers that are simple fractions must stay so.
    has_open_column: bool,
}

impl Rounding {
    pub fn new(model: &Model) -> Self {
        let reach = |column: usize| {
            let ends = [model.lower[column], model.upper[column]].map(f64::abs);
            ends.into_iter().filter(|end| end.is_finite()).fold(1.0, f64::max)
        };
        let size = |row: usize| {
            model
                .matrix
                .line(row)
                .fold(0.0, |most: f64, (column, value)| most.max(value.abs() * reach(column)))
        };
        let rows = 0..model.row_count();
        Self {
            sizes: rows.clone().map(size).collect(),
            sides: rows.map(|row| model.row_bounds(row)).collect(),
            has_open_column: model.lower.iter().chain(&model.upper).any(|end| end.is_infinite()),
        }
    }

    /// The bound loses well under `tolerance`. Rows past the model's are equations.
    pub fn round(&self, multipliers: impl Iterator<Item = (usize, f64)>, tolerance: f64) -> Fractions {
        let has_side = |&(row, multiplier): &(usize, f64)| {
            let (lower, upper) = self.sides.get(row).copied().unwrap_or_default();
            multiplier.is_normal() && if multiplier > 0.0 { lower } else { upper }.is_finite()
        };
        let mut numerators: Vec<(usize, f64)> = multipliers.filter(has_side).collect();
        let squares: f64 =
            numerators.iter().map(|&(row, _)| self.sizes.get(row).map_or(1.0, |size| size * size)).sum();
        let least = (2.0 * squares.max(1.0).sqrt() / tolerance).clamp(1.0, 1e100);
        let values = numerators.iter().map(|&(_, multiplier)| multiplier);
        let exact = self.has_open_column.then(|| common_denominator(values)).flatten();
        // The rest of the weight is a power of two, by which a numerator is multiplied without error.
        let weight =
            exact.map_or(least.ceil(), |exact| exact * (least / exact).max(1.0).log2().ceil().exp2());
        let whole = exact.unwrap_or(weight);
        numerators
            .iter_mut()
            .for_each(|(_, multiplier)| *multiplier = (*multiplier * whole).round() * (weight / whole));
        numerators.retain(|&(_, numerator)| numerator.is_normal());
        numerators.sort_by_key(|&(row, _)| row);
        Fractions { weight, numerators }
    }
}

impl Fractions {
    pub fn write_leaf(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_step(out, false).and_then(|()| writeln!(out, "close"))
    }

    pub fn write_step(&self, out: &mut dyn Write, has_fixings: bool) -> io::Result<()> {
        self.write(out, &format!("{} {:.0}", if has_fixings { "fix" } else { "price" }, self.weight))
    }

    pub fn write(&self, out: &mut dyn Write, start: &str) -> io::Result<()> {
        write!(out, "{start}")?;
        for &(row, numerator) in &self.numerators {
            // Integers are written several times as fast.
            if numerator.abs() < i64::MAX as f64 {
                write!(out, " {row} {}", numerator as i64)?;
            } else {
                write!(out, " {row} {numerator:.0}")?;
            }
        }
        writeln!(out)
    }
}
