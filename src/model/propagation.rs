//! Bound propagation on one row: how little and how much its terms can add up to, and the bounds that this implies.
//!
//! No deduction cuts off a point within the columns' bounds whose rows pass the checker.

use super::check::RELATIVE_TOLERANCE;
use super::{FEASIBILITY_TOLERANCE, Model};

/// Bounds can creep toward each other for ever, so propagation goes over the rows at most this often.
pub const MOST_PASSES: usize = 30;
/// The share of the terms' sizes that rounding may take from their sum.
const ROUNDING: f64 = 1e-12;

/// One end of a column's or a row's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Lower,
    Upper,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Upper, Self::Lower];

    #[inline]
    pub fn of(self, (lower, upper): (f64, f64)) -> f64 {
        match self {
            Self::Lower => lower,
            Self::Upper => upper,
        }
    }

    #[inline]
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// The factor that turns this end into an upper one.
    #[inline]
    fn sign(self) -> f64 {
        self.of((-1.0, 1.0))
    }
}

/// One side of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side {
    pub row: usize,
    pub end: End,
}

impl Side {
    /// The bound at which a column leaves this side the most room. What the side implies rests on these bounds alone.
    #[inline]
    pub fn rests_on(self, coefficient: f64) -> End {
        if coefficient > 0.0 { self.end.opposite() } else { self.end }
    }
}

/// A tighter bound for a column.
#[derive(Clone, Copy, Debug)]
pub struct Deduction {
    pub column: usize,
    pub end: End,
    pub value: f64,
    pub reason: Side,
}

impl Deduction {
    /// The column's bounds with this one in its place. They cross if the row cannot hold.
    #[inline]
    pub fn applied_to(&self, (lower, upper): (f64, f64)) -> (f64, f64) {
        match self.end {
            End::Lower => (self.value, upper),
            End::Upper => (lower, self.value),
        }
    }
}

/// A sum that counts its infinite terms apart, so that one of them can be taken out again.
#[derive(Clone, Copy, Default)]
struct Sum {
    finite: f64,
    /// The sum of the finite terms' absolute values.
    size: f64,
    infinite_terms: usize,
}

impl Sum {
    #[inline]
    fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.finite += term;
            self.size += term.abs();
        } else {
            self.infinite_terms += 1;
        }
    }

    fn remove(&mut self, term: f64) {
        if term.is_finite() {
            self.finite -= term;
        } else {
            self.infinite_terms -= 1;
        }
    }
}

/// The least and the most that some terms add up to within their columns' bounds.
#[derive(Clone, Copy, Default)]
pub struct Activity {
    least: Sum,
    most: Sum,
    /// The number of columns that are not fixed.
    pub free_columns: usize,
}

impl Activity {
    #[inline]
    pub fn new(terms: impl Iterator<Item = (usize, f64)>, bounds: impl Fn(usize) -> (f64, f64)) -> Self {
        let mut activity = Self::default();
        for (column, coefficient) in terms {
            activity.add(coefficient, bounds(column));
        }
        activity
    }

    #[inline]
    pub fn add(&mut self, coefficient: f64, (lower, upper): (f64, f64)) {
        let (at_least, at_most) = if coefficient > 0.0 { (lower, upper) } else { (upper, lower) };
        self.least.add(coefficient * at_least);
        self.most.add(coefficient * at_most);
        self.free_columns += usize::from(lower < upper);
    }

    /// Takes out a term that was added. It still counts in the [`size`](Self::size), since its rounding errors stay.
    pub fn remove(&mut self, coefficient: f64, (lower, upper): (f64, f64)) {
        let (at_least, at_most) = if coefficient > 0.0 { (lower, upper) } else { (upper, lower) };
        self.least.remove(coefficient * at_least);
        self.most.remove(coefficient * at_most);
        self.free_columns -= usize::from(lower < upper);
    }

    pub fn least(&self) -> f64 {
        if self.least.infinite_terms == 0 { self.least.finite } else { f64::NEG_INFINITY }
    }

    pub fn most(&self) -> f64 {
        if self.most.infinite_terms == 0 { self.most.finite } else { f64::INFINITY }
    }

    /// The sum of the absolute values of the finite terms in [`least`](Self::least) or [`most`](Self::most).
    pub fn size(&self, end: End) -> f64 {
        end.of((self.least.size, self.most.size))
    }

    /// Whether the terms cannot leave the range.
    pub fn stays_within(&self, (lower, upper): (f64, f64)) -> bool {
        self.least() >= lower && self.most() <= upper
    }

    /// The slack of a side whose row has these terms. Nothing if the row is open at that side.
    #[inline]
    pub fn slack<'a>(&self, model: &'a Model, side: Side) -> Option<Slack<'a>> {
        let limit = side.end.sign() * side.end.of(model.row_bounds(side.row));
        let least = match side.end {
            End::Upper => self.least,
            End::Lower => Sum { finite: -self.most.finite, ..self.most },
        };
        limit.is_finite().then_some(Slack { model, side, limit, least, least_margin: 0.0 })
    }
}

/// The room that the columns' bounds leave under a side. A lower side is negated, so both read `Σ terms ≤ limit`.
#[derive(Clone, Copy)]
pub struct Slack<'a> {
    model: &'a Model,
    side: Side,
    limit: f64,
    least: Sum,
    least_margin: f64,
}

impl<'a> Slack<'a> {
    /// Nothing if the row is open at that side.
    pub fn new(model: &'a Model, side: Side, bounds: &[(f64, f64)]) -> Option<Self> {
        if side.end.of(model.row_bounds(side.row)).is_infinite() {
            return None;
        }
        Activity::new(model.matrix.line(side.row), |column| bounds[column]).slack(model, side)
    }

    /// Lets the side be exceeded by `margin`, where that is more than the checker allows.
    #[must_use]
    pub fn with_margin(self, margin: f64) -> Self {
        Self { least_margin: margin, ..self }
    }

    pub fn side(&self) -> Side {
        self.side
    }

    /// The limit less the least activity, without any margin.
    pub fn room(&self) -> f64 {
        if self.least.infinite_terms == 0 { self.limit - self.least.finite } else { f64::INFINITY }
    }

    /// The sum of the absolute values of the limit and the finite terms.
    pub fn size(&self) -> f64 {
        self.limit.abs() + self.least.size
    }

    /// By how much the side may be exceeded, if the terms that bear on the checker's tolerance have this size.
    #[inline]
    fn margin(&self, size: f64) -> f64 {
        (FEASIBILITY_TOLERANCE + RELATIVE_TOLERANCE * size).max(self.least_margin) + ROUNDING * self.size()
    }

    /// Whether the side cannot hold.
    pub fn is_broken(&self) -> bool {
        self.room() < -self.margin(self.size())
    }

    /// The bound that the side implies for one of its columns, if that is tighter than the column's `bounds`.
    ///
    /// It is never a bound that the side [rests on](Side::rests_on), so the slack stays valid once it is applied.
    #[inline]
    pub fn deduce(&self, column: usize, coefficient: f64, bounds: (f64, f64)) -> Option<Deduction> {
        let resting_end = self.side.rests_on(coefficient);
        let coefficient = self.side.end.sign() * coefficient;
        let term = coefficient * resting_end.of(bounds);
        let finite_term = match self.least.infinite_terms {
            0 => term,
            1 if !term.is_finite() => 0.0,
            _ => return None,
        };
        let others = self.least.finite - finite_term;
        // At the new bound the column has left its old term behind, so a big M there does not widen the margin.
        let margin = self.margin(self.size() - finite_term.abs());
        let value = (self.limit - others + margin) / coefficient;
        let end = resting_end.opposite();
        let is_tighter = end.sign() * value < end.sign() * end.of(bounds);
        is_tighter.then(|| {
            let value = match end {
                _ if !self.model.integer[column] => value,
                End::Lower => value.ceil() + 0.0,
                End::Upper => value.floor(),
            };
            Deduction { column, end, value, reason: self.side }
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::work::Random;

    const COLUMNS: usize = 3;
    const VALUES: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];

    fn grid() -> impl Iterator<Item = [f64; COLUMNS]> {
        VALUES.into_iter().flat_map(|x| VALUES.into_iter().flat_map(move |y| VALUES.map(|z| [x, y, z])))
    }

    /// Columns with bounds among the `ends`, in one row that has no sides yet.
    fn random_row(random: &mut Random, ends: &[f64], unit: f64) -> Model {
        let mut model = Model::default();
        while model.column_count() < COLUMNS {
            let [lower, upper] = [(); 2].map(|()| *ends.choose(random).unwrap());
            if lower < upper || (lower == upper && lower.is_finite()) {
                model.add_column("", 0.0, (lower, upper), random.random_bool(0.7));
            }
        }
        let terms = (0..COLUMNS).map(|column| (column, unit * f64::from(random.random_range(-4..=4))));
        model.push_row("", terms, (f64::NEG_INFINITY, f64::INFINITY));
        model
    }

    fn set_side(model: &mut Model, end: End, limit: f64) -> Side {
        match end {
            End::Lower => model.row_lower[0] = limit,
            End::Upper => model.row_upper[0] = limit,
        }
        Side { row: 0, end }
    }

    /// The bounds that are left, unless the side is broken.
    fn propagated(model: &Model, side: Side) -> Option<Vec<(f64, f64)>> {
        let mut bounds = model.all_bounds();
        let slack = Slack::new(model, side, &bounds).filter(|slack| !slack.is_broken())?;
        for (column, coefficient) in model.matrix.line(side.row) {
            if let Some(deduction) = slack.deduce(column, coefficient, bounds[column]) {
                bounds[column] = deduction.applied_to(bounds[column]);
            }
        }
        Some(bounds)
    }

    #[test]
    fn no_point_that_passes_the_checker_is_cut_off() {
        let random = &mut Random::seed_from_u64(1);
        let ends = [f64::NEG_INFINITY, -2.0, 0.0, 1.0, 2.0, f64::INFINITY];
        for _ in 0..4000 {
            let unit = *[1e-5, 0.1, 1.0, 1e6 / 3.0, 1e10 / 7.0].choose(random).unwrap();
            let mut model = random_row(random, &ends, unit);
            // Some points miss the side by about as much as the checker allows.
            let miss = *[0.0, 0.99e-6, 0.99e-9 * unit, 7.9e-9 * unit].choose(random).unwrap();
            let end = *End::BOTH.choose(random).unwrap();
            let limit = unit * f64::from(random.random_range(-6..=6)) - end.sign() * miss;
            let side = set_side(&mut model, end, limit);
            let bounds = propagated(&model, side);
            for point in grid().filter(|point| model.check(point).is_ok()) {
                let bounds = bounds.as_ref().unwrap_or_else(|| panic!("{model:?} {point:?}"));
                let is_kept = bounds.iter().zip(point).all(|(&(lower, upper), x)| lower <= x && x <= upper);
                assert!(is_kept, "{model:?} {point:?} {bounds:?}");
            }
        }
    }

    #[test]
    fn integers_get_the_bounds_that_enumeration_gives() {
        let random = &mut Random::seed_from_u64(2);
        for _ in 0..2000 {
            let mut model = random_row(random, &VALUES, 1.0);
            model.integer.fill(true);
            let end = *End::BOTH.choose(random).unwrap();
            let side = set_side(&mut model, end, f64::from(random.random_range(-6..=6)));
            let points: Vec<_> = grid().filter(|point| model.check(point).is_ok()).collect();
            let range = |column: usize| {
                let values = || points.iter().map(|point| point[column]);
                values().reduce(f64::min).zip(values().reduce(f64::max))
            };
            assert_eq!(propagated(&model, side), (0..COLUMNS).map(range).collect(), "{model:?}");
        }
    }

    #[test]
    fn a_flow_opens_its_switch_however_big_the_m() {
        let mut model = Model::default();
        let flow = model.add_continuous("flow", 0.0, 5.0..);
        let open = model.add_binary("open", 0.0);
        model.add_row("link", [(flow, 1.0), (open, -1e10)], ..=0.0);
        assert_eq!(propagated(&model, Side { row: 0, end: End::Upper }).unwrap()[1], (1.0, 1.0));
    }

    #[test]
    fn only_the_one_unbounded_term_gets_a_bound() {
        let mut model = Model::default();
        let free = model.add_integer("free", 0.0, ..);
        let other = model.add_integer("other", 0.0, 1.0..);
        model.add_row("row", [(free, 2.0), (other, 1.0)], ..=8.0);
        let bounds = propagated(&model, Side { row: 0, end: End::Upper }).unwrap();
        assert_eq!(bounds, [(f64::NEG_INFINITY, 3.0), (1.0, f64::INFINITY)]);
    }
}
